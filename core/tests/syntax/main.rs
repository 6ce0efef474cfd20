//! The reader, the writer, the packed form and the decoding of files, through their public
//! interface.

mod encodings;
mod examples;
mod faults;
mod large;
mod properties;
mod writing;

use dodona_core::diagnostic::Diagnostic;
use dodona_core::source::SourceId;
use dodona_core::symbols::Symbols;
use dodona_core::syntax::*;

/// A dialect with its tables.
struct Syntax {
    dialect: Dialect,
    symbols: Symbols,
    operators: Operators,
}

impl Syntax {
    fn new(dialect: Dialect) -> Self {
        let mut symbols = Symbols::default();
        Syntax { dialect, operators: Operators::new(dialect, &mut symbols), symbols }
    }

    fn declare(&mut self, priority: u32, fixity: &str, name: &str) -> Result<(), OperatorError> {
        self.operators.declare(priority, Fixity::parse(fixity).unwrap(), self.symbols.intern(name))
    }

    fn query(&mut self, text: &str) -> Result<Term, Diagnostic> {
        read_query(text, SourceId(0), self.dialect, &mut self.symbols, &self.operators)
    }

    fn clauses(&mut self, text: &str) -> Vec<Result<Term, Diagnostic>> {
        let mut reader = Reader::new(text, SourceId(0), self.dialect);
        std::iter::from_fn(|| reader.next_clause(&mut self.symbols, &self.operators)).collect()
    }

    fn write<V: TermView>(
        &self,
        view: &V,
        node: V::Node,
        options: WriteOptions,
    ) -> Result<String, TooLong> {
        let mut out = Vec::new();
        Writer::default().write(view, node, &self.symbols, &self.operators, options, &mut out)?;
        Ok(String::from_utf8(out).unwrap())
    }

    fn text(&self, term: &Term, options: WriteOptions) -> String {
        self.write(&ReadTerms(&self.symbols), ReadNode::Term(term), options).unwrap()
    }

    fn pack(&self, term: &Term) -> Vec<u8> {
        pack(&ReadTerms(&self.symbols), ReadNode::Term(term))
    }
}

fn pack<V: TermView>(view: &V, node: V::Node) -> Vec<u8> {
    let mut out = Vec::new();
    packed::Encoder::default().encode(view, node, usize::MAX, &mut out).unwrap();
    out
}

/// Terms as cells that point to each other, so that they can share parts and have cycles.
#[derive(Debug, Default)]
struct Heap(Vec<(Shape, Vec<usize>)>);

impl Heap {
    fn add(&mut self, shape: Shape, arguments: &[usize]) -> usize {
        self.0.push((shape, arguments.to_vec()));
        self.0.len() - 1
    }
}

impl TermView for Heap {
    type Node = usize;

    fn shape(&self, node: usize) -> Shape {
        self.0[node].0.clone()
    }

    fn argument(&self, node: usize, index: u32) -> usize {
        self.0[node].1[index as usize]
    }
}
