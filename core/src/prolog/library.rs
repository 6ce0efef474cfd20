//! The library, as `build.rs` has read it: tables that are part of the binary.
//!
//! Loading a program enters only the library's names, and its predicates' names and arities. They
//! are the same for every program, and so are their numbers. A predicate's clauses are unpacked
//! when they are first needed, so those that no query reaches cost nothing.
//!
//! ```text
//! halt :- halt(0).
//!
//! NAMES        ":-", "halt"
//! NUMBERS      "0"
//! PREDICATES   name 1, arity 0, clauses 0..1
//! CLAUSES      first node 0, no variables
//! NODES        Named(0, 2), Named(1, 0), Named(1, 1), Integer(0)
//! ```

use super::names::{Key, Meaning, Names};
use super::written::{WrittenClause, head_and_body};
use crate::ir::trees::{atom, compound};
use crate::ir::{Clause, Expr, Predicate, PredicateId, Var};
use crate::source::{SourceId, Span};
use crate::symbols::{Atom, Symbols};
use std::ops::{Index, Range};
use std::slice::Iter;
use std::sync::OnceLock;

/// A row of `PREDICATES`; see [`LibraryPredicate`].
struct StoredPredicate {
    /// An index into `NAMES`.
    name: u32,
    arity: u32,
    free: bool,
    goals: u32,
    /// Its rows of `CLAUSES`.
    clauses: Range<u32>,
}

/// A row of `CLAUSES`.
struct StoredClause {
    /// Where its term starts in `NODES`.
    first: u32,
    variables: u32,
    span: Span,
}

/// A part of a term. Its own parts follow it.
#[derive(Clone, Copy)]
enum Node {
    Variable(u32),
    /// An index into `NUMBERS`.
    Integer(u32),
    /// An index into `NUMBERS`.
    #[allow(dead_code, reason = "the library need not have a float")]
    Float(u32),
    /// An index into `NAMES`, and the number of arguments.
    Named(u32, u16),
    /// The number of items, and one more for the tail.
    List(u32),
}

include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The name and the text of each of the library's files. They are a program's first sources.
pub(crate) fn library_files() -> &'static [(&'static str, &'static str)] {
    FILES
}

/// A predicate of the library.
#[derive(Debug)]
pub struct LibraryPredicate {
    pub key: Key,
    /// Whether its clauses add no depth, as those of the built-ins do not.
    pub free: bool,
    /// A bit for each argument that is a goal. The library marks one by a variable in the head
    /// whose name starts with `Goal`.
    pub goals: u32,
    clauses: OnceLock<Vec<WrittenClause>>,
}

impl LibraryPredicate {
    /// The predicate with these lowered clauses.
    pub fn with(&self, clauses: Vec<Clause>) -> Predicate {
        Predicate { name: self.key.0, arity: self.key.1, clauses }
    }
}

/// The library, in the names of one program. Its predicates have the first numbers.
#[derive(Debug)]
pub(crate) struct Library {
    /// The atom for each of `NAMES`.
    atoms: Vec<Atom>,
    predicates: Vec<LibraryPredicate>,
}

impl Library {
    /// Adds the library's names to `symbols`.
    pub fn new(symbols: &mut Symbols) -> Library {
        let atoms: Vec<Atom> = NAMES.iter().map(|name| symbols.intern(name)).collect();
        let predicates = PREDICATES.iter().map(|stored| LibraryPredicate {
            key: (atoms[stored.name as usize], stored.arity),
            free: stored.free,
            goals: stored.goals,
            clauses: OnceLock::new(),
        });
        let predicates = predicates.collect();
        Library { atoms, predicates }
    }

    /// Gives its predicates' names their meanings.
    pub(super) fn define(&self, names: &mut Names, symbols: &Symbols) {
        names.system.reserve(self.predicates.len());
        names.arities.reserve(self.predicates.len());
        for (id, predicate) in (0..).map(PredicateId).zip(&self.predicates) {
            names.define(predicate.key, Meaning::Library(id), symbols);
        }
    }

    pub(super) fn predicates(&self) -> &[LibraryPredicate] {
        &self.predicates
    }

    pub(super) fn has(&self, id: PredicateId) -> bool {
        (id.0 as usize) < self.predicates.len()
    }

    /// The clauses of a predicate, in the order of the files.
    pub(super) fn clauses(&self, id: PredicateId, symbols: &Symbols) -> &[WrittenClause] {
        self[id].clauses.get_or_init(|| {
            stored_clauses(id).iter().map(|stored| self.clause(stored, symbols)).collect()
        })
    }

    fn clause(&self, stored: &StoredClause, symbols: &Symbols) -> WrittenClause {
        let mut variables = stored.variables;
        let parts = head_and_body(self.whole(stored), &mut variables, symbols);
        let Ok((Expr::Construct(_, head), body)) = parts else {
            unreachable!("the library's clauses are well formed")
        };
        let body = (body != atom(Atom::TRUE)).then_some(body);
        WrittenClause { head: head.into_vec(), body, variables, span: stored.span }
    }

    /// A clause as one term.
    fn whole(&self, stored: &StoredClause) -> Expr {
        self.term(&mut NODES[stored.first as usize..].iter())
    }

    /// Takes one term from the front of `nodes`.
    fn term(&self, nodes: &mut Iter<Node>) -> Expr {
        let node = *nodes.next().expect("a node's parts follow it");
        let mut parts = |count: u32| (0..count).map(|_| self.term(nodes)).collect::<Vec<_>>();
        let number = |index: u32| NUMBERS[index as usize];
        match node {
            Node::Variable(var) => Expr::Variable(Var(var)),
            Node::Integer(index) => Expr::Integer(number(index).parse().expect("it is an integer")),
            Node::Float(index) => Expr::Float(number(index).parse().expect("it is a float")),
            Node::Named(name, arity) => compound(self.atoms[name as usize], parts(arity.into())),
            Node::List(count) => Expr::List(parts(count).into()),
        }
    }
}

impl Index<PredicateId> for Library {
    type Output = LibraryPredicate;

    fn index(&self, id: PredicateId) -> &LibraryPredicate {
        &self.predicates[id.0 as usize]
    }
}

fn stored_clauses(id: PredicateId) -> &'static [StoredClause] {
    let Range { start, end } = PREDICATES[id.0 as usize].clauses;
    &CLAUSES[start as usize..end as usize]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prolog::terms::{Converter, Quotes};
    use crate::prolog::{Database, Text};
    use crate::syntax::{Dialect, Operators, Reader, Term, parts::spelled};
    use std::iter::from_fn;

    fn read(text: &str, source: u32, symbols: &mut Symbols) -> Vec<Term> {
        let operators = Operators::new(Dialect::Prolog, symbols);
        let mut reader = Reader::new(text, SourceId(source), Dialect::Prolog);
        from_fn(|| reader.next_clause(symbols, &operators)).map(Result::unwrap).collect()
    }

    #[test]
    fn the_tables_hold_what_reading_the_files_gives() {
        let mut symbols = Symbols::default();
        let library = Library::new(&mut symbols);
        let mut converter = Converter::new(&mut symbols);
        let mut expected = Vec::new();
        for (source, (_, text)) in (0..).zip(FILES) {
            for term in read(text, source, &mut symbols) {
                if !matches!(spelled(&term, &symbols), Some((":-", [_]))) {
                    let clause = converter.clause(&term, Quotes::Codes, &mut symbols);
                    expected.push((term.span, converter.variables, clause));
                }
            }
        }
        let mut found: Vec<_> = CLAUSES
            .iter()
            .map(|stored| (stored.span, stored.variables, library.whole(stored)))
            .collect();
        found.sort_by_key(|&(span, ..)| span);
        assert_eq!(found, expected);

        for (id, predicate) in (0..).map(PredicateId).zip(library.predicates()) {
            for clause in library.clauses(id, &symbols) {
                assert_eq!(clause.head.len() as u32, predicate.key.1);
            }
        }
    }

    /// The predicates whose clauses are unpacked once a program is loaded and a query is linked.
    fn unpacked(program: &str, query: &str) -> Vec<String> {
        let mut symbols = Symbols::default();
        let library = Library::new(&mut symbols);
        let program = read(program, FILES.len() as u32, &mut symbols);
        let query = read(query, FILES.len() as u32 + 1, &mut symbols);
        let text = Text { library, program, queries: Vec::new() };
        let (database, definitions, _) = Database::load(text, &mut symbols, false);
        database.query(&query[0], &definitions, &mut symbols);
        let unpacked = database.library.predicates.iter().filter(|it| it.clauses.get().is_some());
        unpacked.map(|it| format!("{}/{}", symbols.text(it.key.0), it.key.1)).collect()
    }

    #[test]
    fn only_what_is_reached_is_unpacked() {
        let program = "p(1). joined(X) :- append(X, X, [a, a]).";
        assert_eq!(unpacked(program, "p(X)."), [""; 0]);
        assert_eq!(unpacked(program, "joined(X)."), ["append/3"]);
        assert_eq!(unpacked(program, "maplist(p, [X])."), ["maplist/2"]);
    }
}
