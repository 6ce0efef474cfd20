//! Terms as data: [`Expr`]s with numbered variables, and ways to look into them.

use crate::ir::trees::{atom, compound};
use crate::ir::{Expr, Var};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::{Term, TermKind};
use rustc_hash::FxHashMap;

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Quotes {
    #[default]
    Codes,
    Chars,
    Atom,
}

impl Quotes {
    pub const NAMED: [(&str, Quotes); 3] =
        [("codes", Quotes::Codes), ("chars", Quotes::Chars), ("atom", Quotes::Atom)];
}

/// A query whose goal is still a term.
#[derive(Debug)]
pub struct WrittenQuery {
    pub goal: Expr,
    pub variables: u32,
    pub shown: Vec<(String, Var)>,
    pub span: Span,
    /// For a directive, the predicate of the library that runs the goal.
    pub runner: Option<Atom>,
}

/// A term that was read on its own.
#[derive(Debug)]
pub struct Data {
    /// The term.
    pub term: Expr,
    /// How many variables it has.
    pub variables: u32,
    /// Those that have names, in order.
    pub names: Vec<(String, Var)>,
}

/// Turns terms as they were read into expressions, and numbers the variables of each clause from 0.
pub struct Converter {
    anonymous: Atom,
    named: FxHashMap<Atom, Var>,
    /// How many variables the last clause has.
    pub variables: u32,
}

impl Converter {
    pub fn new(symbols: &mut Symbols) -> Self {
        Converter { anonymous: symbols.intern("_"), named: FxHashMap::default(), variables: 0 }
    }

    /// Converts a term with a new numbering of variables.
    pub fn clause(&mut self, term: &Term, quotes: Quotes, symbols: &mut Symbols) -> Expr {
        if !self.named.is_empty() {
            self.named = FxHashMap::default();
        }
        self.variables = 0;
        self.term(term, quotes, symbols)
    }

    pub fn data(&mut self, term: &Term, quotes: Quotes, symbols: &mut Symbols) -> Data {
        let term = self.clause(term, quotes, symbols);
        let mut names: Vec<_> =
            self.named().map(|(name, var)| (symbols.text(name).to_owned(), var)).collect();
        names.sort_by_key(|&(_, var)| var);
        Data { term, variables: self.variables, names }
    }

    pub fn question(&mut self, term: &Term, quotes: Quotes, symbols: &mut Symbols) -> WrittenQuery {
        let Data { term: goal, variables, names: mut shown } = self.data(term, quotes, symbols);
        shown.retain(|(name, _)| !name.starts_with('_'));
        WrittenQuery { goal, variables, shown, span: term.span, runner: None }
    }

    /// The names of the last clause's variables.
    pub fn named(&self) -> impl Iterator<Item = (Atom, Var)> {
        self.named.iter().map(|(&name, &var)| (name, var))
    }

    /// Converts with a stack of its own, which takes far less for each level than recursion does.
    fn term(&mut self, root: &Term, quotes: Quotes, symbols: &mut Symbols) -> Expr {
        // The terms around the present one, each with its parts that are done.
        let mut outer: Vec<(&Term, Vec<Expr>)> = Vec::new();
        let mut term = root;
        let mut done = Vec::with_capacity(parts(root).len());
        loop {
            crate::budget::poll();
            let expr = match (parts(term).get(done.len()), &term.kind) {
                (Some(part), _) if parts(part).is_empty() => {
                    done.push(self.leaf(&part.kind, quotes, symbols));
                    continue;
                }
                (Some(part), _) => {
                    outer.push((
                        term,
                        std::mem::replace(&mut done, Vec::with_capacity(parts(part).len())),
                    ));
                    term = part;
                    continue;
                }
                (None, TermKind::Compound(name, _)) => compound(*name, done),
                (None, TermKind::List(_)) => Expr::List(done.into()),
                (None, leaf) => self.leaf(leaf, quotes, symbols),
            };
            let Some(around) = outer.pop() else { return expr };
            (term, done) = around;
            done.push(expr);
        }
    }

    fn leaf(&mut self, leaf: &TermKind, quotes: Quotes, symbols: &mut Symbols) -> Expr {
        match leaf {
            TermKind::Compound(..) | TermKind::List(_) => unreachable!("a leaf has no parts"),
            TermKind::Variable(name) => {
                let new = Var(self.variables);
                let var = if *name == self.anonymous {
                    new
                } else {
                    *self.named.entry(*name).or_insert(new)
                };
                if var == new {
                    self.variables += 1;
                }
                Expr::Variable(var)
            }
            TermKind::Integer(value) => Expr::Integer(value.clone()),
            TermKind::Float(value) => Expr::Float(*value),
            TermKind::Atom { name, .. } => atom(*name),
            TermKind::Text(text) => match quotes {
                Quotes::Codes => {
                    list(text.chars().map(|character| Expr::Integer((character as u32).into())))
                }
                Quotes::Chars => {
                    list(text.chars().map(|c| atom(symbols.intern(c.encode_utf8(&mut [0; 4])))))
                }
                Quotes::Atom => atom(symbols.intern(text)),
            },
        }
    }
}

fn parts(term: &Term) -> &[Term] {
    if let TermKind::Compound(_, parts) | TermKind::List(parts) = &term.kind { parts } else { &[] }
}

pub fn list(items: impl IntoIterator<Item = Expr>) -> Expr {
    list_onto(items, atom(Atom::NIL))
}

pub fn list_onto(items: impl IntoIterator<Item = Expr>, tail: Expr) -> Expr {
    let mut parts: Vec<Expr> = items.into_iter().collect();
    if parts.is_empty() {
        return tail;
    }
    parts.push(tail);
    Expr::List(parts.into())
}

/// The name, as text, and the arguments of an atom or a compound term other than a list cell.
pub fn spelled<'e, 's>(expr: &'e Expr, symbols: &'s Symbols) -> Option<(&'s str, &'e [Expr])> {
    if let Expr::Construct(name, arguments) = expr {
        Some((symbols.text(*name), arguments))
    } else {
        None
    }
}

/// The items of a list that is known to its end.
pub fn items(mut expr: &Expr) -> Option<Vec<&Expr>> {
    let mut items = Vec::new();
    while let Expr::List(parts) = expr {
        items.extend(&parts[..parts.len() - 1]);
        expr = &parts[parts.len() - 1];
    }
    (*expr == atom(Atom::NIL)).then_some(items)
}

/// A term without the `Module:` before it.
pub fn unqualified<'e>(mut expr: &'e Expr, symbols: &Symbols) -> &'e Expr {
    while let Some((":", [_, inner])) = spelled(expr, symbols) {
        expr = inner;
    }
    expr
}

/// The goals that a body's control constructs join.
pub fn leaves<'e>(body: &'e Expr, symbols: &Symbols) -> impl Iterator<Item = &'e Expr> {
    let mut pending = vec![body];
    std::iter::from_fn(move || {
        loop {
            let goal = pending.pop()?;
            match spelled(goal, symbols) {
                Some(("," | ";" | "|" | "->" | "*->", [left, right])) => {
                    pending.extend([right, left])
                }
                _ => return Some(goal),
            }
        }
    })
}

pub fn is_number(expr: &Expr) -> bool {
    matches!(expr, Expr::Integer(_) | Expr::Float(_))
}

/// A copy of a term with each variable replaced.
pub fn substitute(expr: &Expr, replace: &mut impl FnMut(Var) -> Expr) -> Expr {
    let mut all =
        |parts: &[Expr]| descend(|| parts.iter().map(|part| substitute(part, replace)).collect());
    match expr {
        Expr::Construct(name, arguments) => Expr::Construct(*name, all(arguments)),
        Expr::List(parts) => Expr::List(all(parts)),
        Expr::Variable(var) => replace(*var),
        _ => expr.clone(),
    }
}

/// Takes parts out of terms, and leaves variables that count from 0 in their place.
#[derive(Default)]
pub struct Abstraction {
    numbers: FxHashMap<Var, Expr>,
    /// What each new variable stands for.
    pub taken: Vec<Expr>,
}

impl Abstraction {
    /// Takes out a whole term.
    pub fn whole(&mut self, expr: &Expr) -> Expr {
        self.taken.push(expr.clone());
        Expr::Variable(Var(self.count() - 1))
    }

    /// Takes out a term's variables.
    pub fn variables(&mut self, expr: &Expr) -> Expr {
        substitute(expr, &mut |var| {
            self.numbers.get(&var).cloned().unwrap_or_else(|| {
                let new = self.whole(&Expr::Variable(var));
                self.numbers.insert(var, new.clone());
                new
            })
        })
    }

    /// How many new variables there are.
    pub fn count(&self) -> u32 {
        self.taken.len() as u32
    }
}
