//! The writer's options and limits, and those of the packed form.

use super::*;
use dodona_core::symbols::Atom;

#[test]
fn options_change_quotes_and_brackets() {
    let mut syntax = Syntax::new(Dialect::Prolog);
    let operand = WriteOptions { priority: 699, ..WriteOptions::WRITEQ };
    for (text, options, expected) in [
        ("'a b'-'C' is 'd'", WriteOptions::WRITE, "a b-C is d"),
        ("a:-b,c", operand, "(a:-b,c)"),
        ("+", operand, "(+)"),
        ("+", WriteOptions::WRITEQ, "+"),
        ("1+2", operand, "1+2"),
    ] {
        let term = syntax.query(text).unwrap();
        assert_eq!(syntax.text(&term, options), expected);
    }
}

#[test]
fn variables_are_numbered_until_they_are_forgotten() {
    let syntax = Syntax::new(Dialect::Prolog);
    let mut heap = Heap::default();
    let variables: Vec<_> =
        (0..40).map(|index| heap.add(Shape::Variable(1000 - index), &[])).collect();
    let mut writer = Writer::default();
    let write = |writer: &mut Writer<usize>, node| {
        let mut out = Vec::new();
        writer
            .write(&heap, node, &syntax.symbols, &syntax.operators, WriteOptions::WRITEQ, &mut out)
            .unwrap();
        String::from_utf8(out).unwrap()
    };
    for &node in variables.iter().chain(&variables) {
        assert_eq!(write(&mut writer, node), format!("_{}", node + 1));
    }
    writer.forget_variables();
    assert_eq!(write(&mut writer, variables[39]), "_1");
}

#[test]
fn shared_and_cyclic_terms_meet_the_limit() {
    let syntax = Syntax::new(Dialect::Prolog);
    let mut heap = Heap::default();
    let minus = Shape::Named(Name::Known(Atom::MINUS), 2);
    let one = heap.add(Shape::Small(1), &[]);
    // `X = X-1`, whose left argument is the cell itself, and a term of 2^100 shared leaves.
    let cyclic = heap.add(minus.clone(), &[one + 1, one]);
    let shared = (0..100).fold(one, |half, _| heap.add(minus.clone(), &[half, half]));
    let within = |max_bytes| WriteOptions { max_bytes, ..WriteOptions::WRITEQ };
    for node in [cyclic, shared] {
        assert_eq!(syntax.write(&heap, node, within(1000)), Err(TooLong));
        let mut out = vec![7];
        assert_eq!(packed::Encoder::default().encode(&heap, node, 1000, &mut out), Err(TooLong));
        assert_eq!(out, [7]);
    }
    assert_eq!(syntax.write(&heap, cyclic + 2, within(9)).unwrap(), "1-1-(1-1)");
    assert_eq!(syntax.write(&heap, cyclic + 2, within(8)), Err(TooLong));
}

#[test]
fn names_made_at_run_time_are_written_and_packed() {
    let mut heap = Heap::default();
    let shapes =
        [Shape::Named(Name::Made("New é".into()), 1), Shape::Named(Name::Made("x".into()), 0)];
    let inner = heap.add(shapes[1].clone(), &[]);
    let outer = heap.add(shapes[0].clone(), &[inner]);
    assert_eq!(
        Syntax::new(Dialect::Prolog).write(&heap, outer, WriteOptions::WRITEQ).unwrap(),
        "'New é'(x)"
    );
    assert!(packed::Decoder::new(&pack(&heap, outer)).eq(shapes));
}

#[test]
fn only_variants_pack_alike() {
    let mut syntax = Syntax::new(Dialect::Prolog);
    let [first, variant, other] =
        ["f(X,_,X,\"é\")", "f(B,A,B,[233])", "f(X,X,_,[233])"].map(|text| {
            let term = syntax.query(text).unwrap();
            syntax.pack(&term)
        });
    assert_eq!(first, variant);
    assert_ne!(first, other);
}

#[test]
fn a_message_shows_the_start_of_a_long_term() {
    let mut syntax = Syntax::new(Dialect::Prolog);
    let [short, long] =
        ["f(Xs, _, \"a\")".into(), "é".repeat(500)].map(|text| syntax.query(&text).unwrap());
    assert_eq!(short.describe(&syntax.symbols, &syntax.operators), "f(Xs,_,\"a\")");
    assert_eq!(long.describe(&syntax.symbols, &syntax.operators), "é".repeat(50) + "...");
}
