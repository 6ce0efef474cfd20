//! The parser's error messages.
//!
//! The token at which parsing stops is often not where the mistake is, so these look at the tokens
//! and the layout around it for the likeliest cause:
//!
//! ```text
//! a :- b        the full stop is missing here,
//! c(1).         as `c` starts a line and is indented no further than `a`
//! ```

use super::lexer::{Token, TokenKind};
use super::parser::{MAX_NESTING, Parser, closer, starts_term};
use crate::base::Cell;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::symbols::Atom;
use crate::syntax::characters::{Class, class};
use crate::syntax::{Dialect, MAX_PRIORITY};

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", span, message)
}

impl Parser<'_> {
    /// A term is complete, and the next token neither continues it nor closes `opener`.
    #[cold]
    pub fn cannot_continue(&self, opener: Option<Token>) -> Box<Diagnostic> {
        let previous = self.tokens[self.at - 1];
        let next = self.next();
        let found = self.show(next.span);
        Box::new(match (opener, next.kind) {
            (
                Some(Token { kind: TokenKind::Open(bracket), span }),
                TokenKind::Close(_) | TokenKind::FullStop | TokenKind::EndOfText,
            ) => {
                let open = char::from(bracket);
                let close = char::from(closer(bracket));
                error(span, format!("this `{open}` is never closed"))
                    .label(next.span, format!("expected `{close}` before {found}"))
                    .hint(format!("add the missing `{close}`"))
            }
            (_, TokenKind::Close(_)) => error(next.span, format!("this {found} closes nothing"))
                .hint("remove it, or add the bracket that opens it"),
            (_, TokenKind::EndOfText) => missing_full_stop(previous.span),
            (None, kind)
                if starts_term(kind) && (self.starts_clause(self.at) || self.repeats_fact()) =>
            {
                self.runs_into_clause(self.at)
            }
            (
                Some(Token { kind: TokenKind::Open(b'['), .. }),
                TokenKind::Comma | TokenKind::Bar,
            ) => error(next.span, format!("expected `]` after the list's tail, found {found}"))
                .hint("only one term may follow `|`, as in `[A, B | Rest]`"),
            _ => return self.missing_operator(),
        })
    }

    fn missing_operator(&self) -> Box<Diagnostic> {
        let next = self.next();
        let found = self.show(next.span);
        if let (TokenKind::Name { name, .. }, Some(outermost)) = (next.kind, self.outermost)
            && let Some(operator) = self.after_operand(name)
        {
            return self.clash(outermost, operator.priority);
        }
        if self.next_is(|words| words.then) || self.next_is(|words| words.else_) {
            return Box::new(
                error(next.span, format!("this {found} belongs to no `if`")).hint(CONDITIONAL_FORM),
            );
        }
        let hint = match self.foreign_habit() {
            Some(hint) => hint.into(),
            None => self.missing_operator_hint(),
        };
        let fault = error(next.span, format!("expected an operator or a comma, found {found}"));
        Box::new(fault.hint(hint))
    }

    /// How to mend two terms that stand side by side.
    fn missing_operator_hint(&self) -> String {
        let previous = self.tokens[self.at - 1];
        let next = self.next();
        let before = self.show(previous.span);
        let found = self.show(next.span);
        match (previous.kind, next.kind) {
            (_, TokenKind::Name { name: Atom::CONS, quoted: false }) => {
                "a full stop ends a clause only if a space or a new line follows it".into()
            }
            (TokenKind::Variable(_), TokenKind::Open(b'(')) if self.touches_next(self.at - 1) => {
                "a variable takes no arguments: write `apply(F, [X])`, \
                 or start the name with a small letter"
                    .into()
            }
            (TokenKind::Name { .. }, TokenKind::Open(b'(')) => {
                format!("remove the space between {before} and its `(`")
            }
            (_, TokenKind::Name { name, quoted: false })
                if !self.symbols.text(name).starts_with(char::is_alphabetic)
                    && !self.operators.is_operator(name) =>
            {
                match self.symbols.text(name) {
                    "!" => "put a comma before it".into(),
                    text if text.ends_with('.') => "put a space before the full stop".into(),
                    _ => {
                        format!(
                            "{found} is not an operator: separate its signs with a space, \
                             or declare it with `op`"
                        )
                    }
                }
            }
            _ => format!("a comma or an operator may be missing after {before}"),
        }
    }

    /// A hint, if the tokens here look like the syntax of another language, such as `!=` or a `//`
    /// comment.
    fn foreign_habit(&self) -> Option<&'static str> {
        let text = |index: usize| {
            let span = self.tokens[index].span;
            &self.text[span.start as usize..span.end as usize]
        };
        let is_typed = self.dialect == Dialect::Dod;
        let starts_comment =
            |index| ["//", "#", "--"].iter().any(|start| text(index).starts_with(start));
        let is_unequal = text(self.at) == "!" && text(self.at + 1).starts_with('=');
        Some(match text(self.at) {
            _ if starts_comment(0) || starts_comment(self.at - 1) => "a comment starts with `%`",
            "#" => "a comment starts with `%`",
            _ if is_typed && matches!(text(0), "type" | "data") => {
                "declare a type as in `constructors bit => off, on.`"
            }
            _ if is_unequal && is_typed => "`A != B` is written `not(A eq B)`",
            _ if is_unequal => r"`!=` is written `\=`",
            "<=" => "\"at most\" is written `=<`",
            "++" => "join lists with `append`",
            "&&" if is_typed => "join goals with a comma, and `bool` values with `and`",
            "&&" => "join goals with a comma",
            ":" | "::" if self.depth > 0 => "a list's first item and the rest are written `[X|Xs]`",
            _ => return None,
        })
    }

    /// The next token, an operator of `priority`, cannot take or be an operand of an earlier one.
    #[cold]
    pub fn clash(
        &self,
        (earlier, earlier_priority): (Span, u32),
        priority: u32,
    ) -> Box<Diagnostic> {
        if let Some(start) = self.swallowed_clause(priority) {
            return Box::new(self.runs_into_clause(start));
        }
        let next = self.next().span;
        let first = self.show(earlier);
        let second = self.show(next);
        let hint = if priority == MAX_PRIORITY {
            "end the clause before with a full stop, or add brackets"
        } else {
            "add brackets to say which applies first"
        };
        let fault = error(
            next,
            format!("operator priority clash: {second} cannot follow {first} without brackets"),
        );
        let fault = fault.label(earlier, format!("this has priority {earlier_priority}"));
        Box::new(fault.label(next, format!("this has priority {priority}")).hint(hint))
    }

    /// A term should start with the next token, and none can.
    #[cold]
    pub fn missing_term(&self) -> Box<Diagnostic> {
        let next = self.next();
        let found = self.show(next.span);
        let Some(previous) = self.tokens[..self.at].last() else {
            let fault = error(next.span, format!("expected a term, found {found}"));
            return Box::new(match next.kind {
                TokenKind::EndOfText => fault.hint("write a goal, such as `member(X, [1, 2])`"),
                _ => fault.hint("remove it, or the full stop before it"),
            });
        };
        let before = self.show(previous.span);
        let hint = match (previous.kind, next.kind) {
            (TokenKind::Open(b'('), TokenKind::Close(b')')) => {
                "a name without arguments has no brackets".into()
            }
            _ => format!("add a term, or remove the {before}"),
        };
        let span = if next.kind == TokenKind::EndOfText { previous.span } else { next.span };
        Box::new(error(span, format!("expected a term after {before}, found {found}")).hint(hint))
    }

    #[cold]
    pub fn incomplete_conditional(&self, start: Span, keyword: &str) -> Box<Diagnostic> {
        let next = self.next().span;
        let fault = error(start, format!("this `if` has no `{keyword}`"));
        Box::new(
            fault
                .label(next, format!("expected `{keyword}`, found {}", self.show(next)))
                .hint(CONDITIONAL_FORM),
        )
    }

    #[cold]
    pub fn too_deep(&self) -> Box<Diagnostic> {
        let fault =
            error(self.next().span, format!("this term is nested more than {MAX_NESTING} deep"));
        Box::new(fault.hint("use a list, which may have any length"))
    }

    #[cold]
    pub fn too_wide(&self) -> Box<Diagnostic> {
        let message = format!("this term has more than {} arguments", Cell::MAX_ARITY - 1);
        Box::new(error(self.next().span, message).hint("use a list, which may have any length"))
    }

    /// Whether the token at `index` is the first of its line, which is indented no further than the
    /// clause's first.
    fn starts_clause(&self, index: usize) -> bool {
        let start = |index: usize| self.tokens[index].span.start as usize;
        let indentation = |index| {
            let line = self.text[..start(index)].rsplit('\n').next().unwrap_or_default();
            line.chars().take_while(|&character| class(character) == Class::Layout).count()
        };
        self.starts_line(index) && indentation(index) <= indentation(0)
    }

    /// Whether a line ends between the token at `index` and the one before it.
    fn starts_line(&self, index: usize) -> bool {
        let previous_end = self.tokens[index - 1].span.end as usize;
        let start = self.tokens[index].span.start as usize;
        self.text[previous_end..start].contains('\n')
    }

    /// Whether a whole fact is followed by its own name, as in `p(1) p(2).`
    fn repeats_fact(&self) -> bool {
        self.outermost.is_none() && self.at > 1 && self.next().kind == self.tokens[0].kind
    }

    /// If the next token is a second `:-` or the like, the first token of the clause that it seems
    /// to belong to.
    fn swallowed_clause(&self, priority: u32) -> Option<usize> {
        let joins_head = priority == MAX_PRIORITY || self.show(self.next().span) == "`->>`";
        let first_of_line = (1..=self.at).rfind(|&index| self.starts_line(index));
        first_of_line.filter(|&index| joins_head && self.depth == 0 && self.starts_clause(index))
    }

    /// Checks a clause that has parsed. A fact without its full stop, followed by a directive such
    /// as `:- dynamic p/1.`, reads as one rule, and would otherwise go unnoticed.
    pub fn swallowed_directive(&self) -> Option<Box<Diagnostic>> {
        const DIRECTIVES: [&str; 6] = [
            "initialization",
            "include",
            "ensure_loaded",
            "use_module",
            "dynamic",
            "discontiguous",
        ];
        let (neck, _) = self.outermost.filter(|&(_, priority)| priority == MAX_PRIORITY)?;
        let index = self.tokens.partition_point(|token| token.span.start < neck.start);
        let TokenKind::Name { name, .. } = self.tokens[index + 1].kind else { return None };
        let is_directive =
            DIRECTIVES.contains(&self.symbols.text(name)) && self.show(neck) == "`:-`";
        // A goal with variables is more likely a real call, as of `include/3`, which filters a
        // list.
        let is_filter = || {
            self.tokens[index..].iter().any(|token| matches!(token.kind, TokenKind::Variable(_)))
        };
        (is_directive && index > 0 && self.starts_clause(index) && !is_filter())
            .then(|| Box::new(self.runs_into_clause(index)))
    }

    /// Reports a missing full stop before the token at `index`, which seems to start a new clause.
    fn runs_into_clause(&self, index: usize) -> Diagnostic {
        let last = self.tokens[index - 1];
        let fault = missing_full_stop(last.span)
            .label(self.tokens[index].span, "the next clause seems to start here");
        match self.show(last.span).as_str() {
            joint @ ("`,`" | "`;`") => {
                fault.hint(format!("end the clause with `.` in place of this {joint}"))
            }
            _ => fault,
        }
    }

    /// A token, as a message names it.
    fn show(&self, span: Span) -> String {
        const LONGEST: usize = 30;
        match &self.text[span.start as usize..span.end as usize] {
            "" => "the end of the text".into(),
            "." if !starts_term(self.next().kind) => "the full stop".into(),
            text => {
                let mut characters = text.char_indices().enumerate();
                let cut = characters.find(|&(count, (_, c))| count == LONGEST || c.is_control());
                match cut {
                    Some((_, (end, _))) => format!("`{}...`", &text[..end]),
                    None => format!("`{text}`"),
                }
            }
        }
    }
}

const CONDITIONAL_FORM: &str =
    "write `if Condition then A else B`; join conditions with `and` and `or`";

fn missing_full_stop(last: Span) -> Diagnostic {
    error(last, "missing full stop at the end of this clause").hint("end the clause with `.`")
}
