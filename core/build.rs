//! Reads the Prolog library when the crate is built, so that no run has to.
//!
//! It uses the crate's own reader, and writes the tables that `src/prolog/library.rs` describes.

#[allow(dead_code, unused_imports)]
#[path = "src/base/mod.rs"]
mod base;
#[allow(dead_code, unused_imports)]
#[path = "src/syntax/mod.rs"]
mod syntax;

// The paths by which those two modules know each other.
use base::{budget, diagnostic, nested, source, symbols};
use dashu_int::IBig;

use rustc_hash::FxHashMap;
use source::{Sources, Span};
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};
use symbols::{Atom, Symbols};
use syntax::parts::{application, conjuncts, spelled};
use syntax::{Dialect, Operators, Reader, Term, TermKind};

/// The library's files, each with whether its clauses add no depth. The last is linked only for
/// implications that are built at run time.
const FILES: &[(&str, bool)] = &[
    ("control", true),
    ("solutions", true),
    ("terms", true),
    ("text", true),
    ("output", true),
    ("system", true),
    ("lists", false),
    ("apply", false),
    ("collections", false),
    ("assumptions", true),
];

fn main() {
    println!("cargo::rerun-if-changed=library");
    let mut library = Library::default();
    for &(file, free) in FILES {
        library.read(file, free);
    }
    let folder = env::var_os("OUT_DIR").expect("Cargo sets it");
    fs::write(Path::new(&folder).join("library.rs"), library.source()).expect("it can be written");
}

struct Predicate {
    name: usize,
    arity: usize,
    free: bool,
    goals: u32,
    /// For each clause, the index of its first node, its number of variables, and its place.
    clauses: Vec<(usize, usize, Span)>,
}

/// What has been read so far. Nodes are held as Rust text.
#[derive(Default)]
struct Library {
    symbols: Symbols,
    sources: Sources,
    names: Vec<Atom>,
    name_indices: FxHashMap<Atom, usize>,
    numbers: Vec<String>,
    nodes: Vec<String>,
    predicates: Vec<Predicate>,
    predicate_indices: FxHashMap<(Atom, usize), usize>,
    /// The names of the variables of the clause at hand, by number.
    variables: Vec<Atom>,
}

impl Library {
    fn read(&mut self, file: &str, free: bool) {
        let path = format!("library/{file}.pl");
        let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        let id = self.sources.add(path, text.clone());
        let operators = Operators::new(Dialect::Prolog, &mut self.symbols);
        let mut reader = Reader::new(&text, id, Dialect::Prolog);
        while let Some(term) = reader.next_clause(&mut self.symbols, &operators) {
            let term = term.unwrap_or_else(|fault| {
                self.refuse(fault.span.unwrap_or_default(), &fault.message)
            });
            match spelled(&term, &self.symbols) {
                Some((":-", [directive])) => self.directive(directive, free),
                _ => self.clause(&term, free),
            }
        }
    }

    /// Stops the build.
    fn refuse(&self, span: Span, message: &str) -> ! {
        let source = self.sources.get(span.source);
        let (line, column) = source.line_and_column(span.start);
        panic!("{}:{line}:{column}: {message}", source.name)
    }

    /// Declares predicates that have no clauses.
    fn directive(&mut self, directive: &Term, free: bool) {
        for goal in conjuncts(directive) {
            let Some((name, arity)) = self.declared(goal) else {
                self.refuse(goal.span, "the library's only directive is `dynamic(Name/Arity)`")
            };
            self.predicate(name, arity, free);
        }
    }

    fn declared(&self, goal: &Term) -> Option<(Atom, usize)> {
        let ("dynamic", [indicator]) = spelled(goal, &self.symbols)? else { return None };
        let ("/", [name, arity]) = spelled(indicator, &self.symbols)? else { return None };
        let TermKind::Integer(arity) = &arity.kind else { return None };
        Some((application(name)?.0, usize::try_from(arity).ok()?))
    }

    fn clause(&mut self, clause: &Term, free: bool) {
        let (head, hidden) = match spelled(clause, &self.symbols) {
            Some((":-", [head, _])) => (head, 0),
            Some(("-->", [head, _])) => (conjuncts(head)[0], 2),
            _ => (clause, 0),
        };
        let Some((name, arguments)) = application(head) else {
            self.refuse(head.span, "a clause's head must be an atom or a compound term")
        };
        let goals = self.goals(arguments);
        let first = self.nodes.len();
        self.variables.clear();
        self.term(clause);
        let entry = (first, self.variables.len(), clause.span);
        let predicate = self.predicate(name, arguments.len() + hidden, free);
        predicate.goals |= goals;
        predicate.clauses.push(entry);
    }

    /// A bit for the first argument that holds each variable whose name starts with `Goal`.
    fn goals(&self, arguments: &[Term]) -> u32 {
        let mut goals = 0;
        for (position, argument) in arguments.iter().enumerate() {
            if let TermKind::Variable(name) = argument.kind
                && self.symbols.text(name).starts_with("Goal")
                && arguments[..position].iter().all(|earlier| earlier.kind != argument.kind)
            {
                goals |= 1 << position;
            }
        }
        goals
    }

    /// The predicate of this name and arity, which is made if it is new.
    fn predicate(&mut self, name: Atom, arity: usize, free: bool) -> &mut Predicate {
        let new = self.predicates.len();
        let index = *self.predicate_indices.entry((name, arity)).or_insert(new);
        if index == new {
            let name = self.name(name);
            self.predicates.push(Predicate { name, arity, free, goals: 0, clauses: Vec::new() });
        }
        &mut self.predicates[index]
    }

    fn name(&mut self, name: Atom) -> usize {
        *self.name_indices.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        })
    }

    fn number(&mut self, text: String) -> usize {
        self.numbers.push(text);
        self.numbers.len() - 1
    }

    /// Variables are numbered in the order in which they first occur, and each `_` is a new one.
    fn variable(&mut self, name: Atom) -> usize {
        let is_anonymous = self.symbols.text(name) == "_";
        let earlier = self.variables.iter().position(|&other| other == name && !is_anonymous);
        earlier.unwrap_or_else(|| {
            self.variables.push(name);
            self.variables.len() - 1
        })
    }

    /// Adds the nodes of a term, in prefix order.
    fn term(&mut self, term: &Term) {
        let node = match &term.kind {
            TermKind::Variable(name) => format!("Variable({})", self.variable(*name)),
            TermKind::Integer(value) => format!("Integer({})", self.number(value.to_string())),
            TermKind::Float(value) => format!("Float({})", self.number(value.to_string())),
            TermKind::Atom { name, .. } => format!("Named({}, 0)", self.name(*name)),
            TermKind::Compound(name, parts) => {
                format!("Named({}, {})", self.name(*name), parts.len())
            }
            TermKind::List(parts) => format!("List({})", parts.len()),
            TermKind::Text(_) => self.refuse(term.span, "the library has no double quotes"),
        };
        self.nodes.push(node);
        if let TermKind::Compound(_, parts) | TermKind::List(parts) = &term.kind {
            for part in parts.iter() {
                self.term(part);
            }
        }
    }

    /// The tables, as Rust.
    fn source(&self) -> String {
        let mut predicates = Vec::new();
        let mut clauses = Vec::new();
        for Predicate { name, arity, free, goals, clauses: own } in &self.predicates {
            let range = clauses.len()..clauses.len() + own.len();
            predicates.push(format!(
                "StoredPredicate {{ name: {name}, arity: {arity}, free: {free}, goals: {goals}, \
                 clauses: {range:?} }}"
            ));
            clauses.extend(own.iter().map(|(first, variables, span)| {
                format!("StoredClause {{ first: {first}, variables: {variables}, span: {span:?} }}")
            }));
        }
        let files = self
            .sources
            .iter()
            .zip(FILES)
            .map(|(source, (file, _))| format!("(\"<library/{file}>\", {:?})", source.text));
        let names = self.names.iter().map(|&name| format!("{:?}", self.symbols.text(name)));
        let numbers = self.numbers.iter().map(|number| format!("{number:?}"));
        let nodes = self.nodes.iter().map(|node| format!("Node::{node}"));
        let mut out = String::new();
        table(&mut out, "FILES: &[(&str, &str)]", files);
        table(&mut out, "NAMES: &[&str]", names);
        table(&mut out, "NUMBERS: &[&str]", numbers);
        table(&mut out, "PREDICATES: &[StoredPredicate]", predicates);
        table(&mut out, "CLAUSES: &[StoredClause]", clauses);
        table(&mut out, "NODES: &[Node]", nodes);
        out
    }
}

fn table(out: &mut String, declaration: &str, rows: impl IntoIterator<Item = String>) {
    let rows: Vec<String> = rows.into_iter().collect();
    writeln!(out, "static {declaration} = &[\n{}\n];", rows.join(",\n"))
        .expect("a string takes any write");
}
