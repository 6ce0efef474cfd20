//! Terms too large for recursion on a thread's stack, or for quadratic time.

use super::*;

fn round_trip(text: &str) {
    let mut syntax = Syntax::new(Dialect::Prolog);
    let term = syntax.query(text).unwrap();
    assert!(syntax.text(&term, WriteOptions::WRITEQ) == text);
    // The packed form is one whole term: each shape fills a place, and opens one for each argument.
    let mut unfilled: i64 = 1;
    for shape in packed::Decoder::new(&syntax.pack(&term)) {
        unfilled -= 1;
        if let Shape::Named(_, arity) = shape {
            unfilled += i64::from(arity);
        }
    }
    assert_eq!(unfilled, 0);
}

#[test]
fn deep_terms() {
    for (open, close) in [("f(", ")"), ("[", "]"), ("{", "}"), ("a-(", "-b)")] {
        round_trip(&format!("{}x{}", open.repeat(100_000), close.repeat(100_000)));
    }
}

#[test]
fn brackets_take_no_stack() {
    let text = format!("{}x{}", "f([{(".repeat(100_000), ")}])".repeat(100_000));
    // With no allocator to count for it, a budget sees only the segments of stack.
    let budget = dodona_core::budget::Budget { memory: Some(0), ..Default::default() };
    let mut syntax = Syntax::new(Dialect::Prolog);
    assert_eq!(budget.run(|| syntax.query(&text).unwrap().dismantle()), Ok(()));
}

#[test]
fn long_lists_and_chains() {
    round_trip(&format!("[{}x]", "a,".repeat(1_000_000)));
    round_trip(&format!("{}x", "a,".repeat(1_000_000)));
    round_trip(&format!("{}x", "1+".repeat(1_000_000)));
}

#[test]
fn huge_integers() {
    round_trip(&"1234567890".repeat(20_000));
}

#[test]
fn nesting_has_a_limit() {
    let fault = Syntax::new(Dialect::Prolog)
        .query(&format!("{}x", "- ".repeat(MAX_NESTING + 1)))
        .err()
        .unwrap();
    assert_eq!(fault.message, "this term is nested more than 2000000 deep");
}
