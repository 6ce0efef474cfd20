//! ISO's error terms, and what to tell the user of one that nothing catches.

use crate::Machine;
use dodona_core::code::{Cell, Label, Tag};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::ir::Builtin;
use dodona_core::syntax::{WriteOptions, Writer};

/// A message shows this much of a term.
const MOST_SHOWN: usize = 400;

/// The first argument of an `error/2` term.
pub(crate) enum Fault {
    Instantiation,
    Type(&'static str, Cell),
    Domain(&'static str, Cell),
    /// A term of one argument, which is an atom, such as `evaluation_error(undefined)`.
    Plain(&'static str, &'static str),
    /// A term of one argument, which is a message made at run time.
    Explained(&'static str, Box<str>),
}

impl Fault {
    pub const CHARACTER_CODE: Fault = Fault::Plain("representation_error", "character_code");
    pub const CYCLIC: Fault = Fault::Plain("representation_error", "acyclic_term");
    pub const TOO_LARGE: Fault = Fault::Plain("resource_error", "integer_too_large");
}

impl Machine {
    /// The ball that a built-in throws.
    pub(crate) fn error_term(&mut self, fault: Fault, builtin: Builtin) -> Cell {
        let mut term = |name, what: &str, culprit: Option<Cell>| {
            let arguments: Vec<Cell> = [self.new_atom(what)].into_iter().chain(culprit).collect();
            self.new_named(name, &arguments)
        };
        let formal = match fault {
            Fault::Type(wanted, culprit) => term("type_error", wanted, Some(culprit)),
            Fault::Domain(wanted, culprit) => term("domain_error", wanted, Some(culprit)),
            Fault::Plain(name, what) => term(name, what, None),
            Fault::Explained(name, why) => term(name, &why, None),
            Fault::Instantiation => self.new_atom("instantiation_error"),
        };
        let (_, name, arity) = Builtin::ALL[builtin as usize];
        let indicator = [self.new_atom(name), Cell::int(arity.into())];
        let predicate = if name.starts_with('$') {
            self.new_variable()
        } else {
            self.new_named("/", &indicator)
        };
        let context = [predicate, self.new_variable()];
        let context = self.new_named("context", &context);
        self.new_named("error", &[formal, context])
    }

    /// Gives a diagnostic that has no span the span of the innermost running clause outside the
    /// library. `at` is the instruction that raised it.
    pub(crate) fn placed(&self, diagnostic: Diagnostic, at: Label) -> Diagnostic {
        let callers = self
            .stack
            .frames(self.stack.frame())
            .map(|frame| self.stack.label(frame).saturating_sub(1));
        let mut spans =
            [at].into_iter().chain(callers).filter_map(|label| self.image.code.origin(label));
        Diagnostic {
            span: diagnostic
                .span
                .or_else(|| spans.find(|&span| !self.image.program.is_library(span))),
            ..diagnostic
        }
    }

    pub(crate) fn uncaught(&mut self, ball: Cell) -> Diagnostic {
        let mut diagnostic = self.describe_ball(ball);
        if self.is_cyclic(ball) {
            diagnostic.message += " (the term is cyclic)";
        }
        diagnostic
    }

    fn describe_ball(&self, ball: Cell) -> Diagnostic {
        let explanation =
            self.parts(ball, "error").and_then(|[formal, context]| self.explain(formal, context));
        match explanation {
            Some(message) => {
                let guess = self.meant(ball).unwrap_or_default();
                let hint = format!("{guess}the exception is `{}`", self.shown(ball, true));
                Diagnostic::error("uncaught-exception", None, message).hint(hint)
            }
            None => Diagnostic::error(
                "uncaught-exception",
                None,
                format!("uncaught exception: {}", self.shown(ball, true)),
            ),
        }
    }

    /// For the error of an unknown predicate, a line that suggests one with a similar name.
    fn meant(&self, ball: Cell) -> Option<String> {
        let [formal, _] = self.parts(ball, "error")?;
        let [_, indicator] = self.parts(formal, "existence_error")?;
        let [name, arity] = self.parts(indicator, "/")?.map(|part| self.shown(part, false));
        let (name, arity) = self.image.program.nearest_predicate(&name, arity.parse().ok()?)?;
        Some(format!("did you mean `{name}/{arity}`?\n"))
    }

    /// A sentence for `error(Formal, Context)`, if it is one of the standard errors.
    fn explain(&self, formal: Cell, context: Cell) -> Option<String> {
        let (name, arguments) = self.decompose(formal)?;
        let name = self.atom_text(name)?;
        let arguments = arguments.map(|at| self.deref(self.heap[at]));
        let arguments: Vec<Cell> = arguments.collect();
        let word = |index: usize| self.shown(arguments[index], false);
        let term = |i: usize| self.shown(arguments[i], true);
        let known = |cell: &Cell| !cell.is(Tag::Var);
        let context = self.parts::<2>(context, "context");
        let predicate = context.map(|[predicate, _]| predicate).filter(known);
        let remark = context.map(|[_, remark]| remark).filter(known);
        let cause = match (&*name, arguments.len()) {
            ("instantiation_error", 0) => {
                "instantiation error: an argument is still unbound".to_owned()
            }
            ("uninstantiation_error", 1) => format!("expected a variable, found `{}`", term(0)),
            ("type_error", 2) if word(0) == "evaluable" => {
                format!("type error: `{}` is not arithmetic", term(1))
            }
            ("type_error", 2) => format!("type error: expected {}, found `{}`", word(0), term(1)),
            ("domain_error", 2) => {
                format!("domain error: expected {}, found `{}`", word(0), term(1))
            }
            ("existence_error", 2) => format!("unknown {} `{}`", word(0), term(1)),
            ("permission_error", 3) if word(1) == "unsupported" => {
                format!("`{}` is not offered", term(2))
            }
            ("permission_error", 3) => {
                format!("no permission to {} {} `{}`", word(0), word(1), term(2))
            }
            ("representation_error", 1) if word(0) == "acyclic_term" => {
                "the term is cyclic, and only a finite one will do".to_owned()
            }
            ("evaluation_error", 1) if word(0) == "zero_divisor" => "division by zero".to_owned(),
            (
                "evaluation_error"
                | "representation_error"
                | "resource_error"
                | "syntax_error"
                | "format",
                1,
            ) => {
                format!("{}: {}", name.replace('_', " "), word(0))
            }
            _ => return None,
        };
        let predicate = predicate
            .map(|predicate| format!(", in `{}`", self.shown(predicate, true)))
            .unwrap_or_default();
        let remark =
            remark.map(|remark| format!(": {}", self.shown(remark, false))).unwrap_or_default();
        Some(cause + &predicate + &remark)
    }

    pub(crate) fn shown(&self, term: Cell, quoted: bool) -> String {
        let options = WriteOptions { quoted, max_bytes: MOST_SHOWN, ..WriteOptions::WRITE };
        let mut bytes = Vec::new();
        let symbols = &self.image.symbols;
        let operators = &self.image.program.operators;
        let whole = Writer::default()
            .write(&self.terms(), term, symbols, operators, options, &mut bytes)
            .is_ok();
        let text = String::from_utf8_lossy(&bytes);
        if whole {
            text.into_owned()
        } else {
            format!("{}...", &text[..text.floor_char_boundary(MOST_SHOWN)])
        }
    }
}
