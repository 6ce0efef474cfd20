//! What holds of every term and every text.

use super::*;
use dodona_core::IBig;
use dodona_core::source::{decode, normalise};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const NAMES: &[&str] = &[
    "a", "e", "x", "b1", "-", "+", "*", "=", "\\+", ":-", ",", "|", ";", "!", ".", "[]", "{}", "",
    "A b", "/*", "/", "⊥", "é", "mod", "if", "then", "else", "'", "?-",
];

const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", " ", "\n", ". ", "\"", "`", "\\", "0'", "0", "1", "16'", "0x",
    "1.5", "_", "X", "%", "*/", "\\x", "\\u", "\\c", "’", "\u{301}", "\u{a0}", "\0", "f(", " if ",
    " then ", " else ",
];

#[derive(Clone, Debug)]
enum Tree {
    Leaf(Shape),
    Named(String, Vec<Tree>),
}

impl Tree {
    /// Stores the tree, and lists its shapes in prefix order.
    fn store(&self, heap: &mut Heap, symbols: &mut Symbols, shapes: &mut Vec<Shape>) -> usize {
        let (shape, parts) = match self {
            Tree::Leaf(shape) => (shape.clone(), &[][..]),
            Tree::Named(name, parts) => {
                (Shape::Named(Name::Known(symbols.intern(name)), parts.len() as u32), &parts[..])
            }
        };
        shapes.push(shape.clone());
        let parts: Vec<_> = parts.iter().map(|part| part.store(heap, symbols, shapes)).collect();
        heap.add(shape, &parts)
    }
}

fn trees() -> impl Strategy<Value = Tree> {
    let name = || {
        prop_oneof![
            9 => select(NAMES).prop_map(String::from),
            1 => "(?s).{0,3}|[n\n=e\u{301}\u{338}]{2}",
        ]
    };
    let leaf = prop_oneof![
        (0..3u64).prop_map(Shape::Variable),
        (-2..3i64).prop_map(Shape::Small),
        any::<i64>().prop_map(Shape::Small),
        (any::<i64>(), 64..200usize)
            .prop_map(|(value, shift)| Shape::Big(IBig::from(value | 1) << shift)),
        any::<f64>().prop_map(Shape::Float),
    ];
    let leaf = prop_oneof![
        leaf.prop_map(Tree::Leaf),
        name().prop_map(|name| Tree::Named(name, Vec::new()))
    ];
    leaf.prop_recursive(5, 30, 2, move |part| {
        (name(), prop_oneof![9 => vec(part.clone(), 1..3), 1 => vec(part, 3)])
            .prop_map(|(name, parts)| Tree::Named(name, parts))
    })
}

/// A dialect, and operators to declare in it. Few priorities make for many ties.
fn tables() -> impl Strategy<Value = (Dialect, Vec<(u32, &'static str, &'static str)>)> {
    let priority = select(&[0, 1, 200, 200, 200, 700, 999, 1000, 1100, 1200][..]);
    let fixity = select(&["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"][..]);
    (select(&[Dialect::Dod, Dialect::Prolog][..]), vec((priority, fixity, select(NAMES)), 0..40))
}

fn syntax_of((dialect, declarations): (Dialect, Vec<(u32, &str, &str)>)) -> Syntax {
    let mut syntax = Syntax::new(dialect);
    for (priority, fixity, name) in declarations {
        // A refused declaration leaves a table that is as good for these tests.
        let _ = syntax.declare(priority, fixity, name);
    }
    syntax
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 4096,
        ..ProptestConfig::default()
    })]

    #[test]
    fn quoted_text_reads_back_as_the_same_term(
        table in tables(),
        tree in trees(),
        ignore_ops: bool,
    ) {
        let mut syntax = syntax_of(table);
        let mut heap = Heap::default();
        let node = tree.store(&mut heap, &mut syntax.symbols, &mut Vec::new());
        let options = WriteOptions { ignore_ops, ..WriteOptions::WRITEQ };
        let text = syntax.write(&heap, node, options).unwrap();
        let clauses = syntax.clauses(&normalise(&format!("{text} .")));
        let written = pack(&heap, node);
        let reads_back = matches!(&clauses[..], [Ok(term)] if syntax.pack(term) == written);
        prop_assert!(reads_back, "{text}\n{clauses:?}");
    }

    #[test]
    fn packed_terms_decode_to_their_shapes(trees in vec(trees(), 1..3)) {
        let mut heap = Heap::default();
        let mut symbols = Symbols::default();
        let mut shapes = Vec::new();
        let mut encoder = packed::Encoder::default();
        let mut bytes = Vec::new();
        let mut seen = Vec::new();
        for tree in trees {
            let node = tree.store(&mut heap, &mut symbols, &mut shapes);
            encoder.encode(&heap, node, usize::MAX, &mut bytes).unwrap();
        }
        for shape in &mut shapes {
            if let Shape::Variable(variable) = shape {
                if !seen.contains(variable) {
                    seen.push(*variable);
                }
                *variable = seen.iter().position(|earlier| earlier == variable).unwrap() as u64;
            }
        }
        prop_assert_eq!(packed::Decoder::new(&bytes).collect::<Vec<_>>(), shapes);
    }

    #[test]
    fn any_text_gives_terms_or_placed_faults(
        table in tables(),
        pieces in vec(prop_oneof![select(NAMES), select(FRAGMENTS), Just(" ")], 0..14),
        bytes in vec(any::<u8>(), 0..12),
    ) {
        let mut syntax = syntax_of(table);
        for text in decode(&bytes).into_iter().chain([pieces.concat()]) {
            for clause in syntax.clauses(&text).into_iter().chain([syntax.query(&text)]) {
                let spans = match clause {
                    Ok(term) => vec![term.span],
                    Err(fault) => {
                        let labelled = fault.labels.iter().map(|label| label.0);
                        labelled.chain([fault.span.unwrap()]).collect()
                    }
                };
                for span in spans {
                    prop_assert!(text.get(span.start as usize..span.end as usize).is_some());
                }
            }
        }
    }
}
