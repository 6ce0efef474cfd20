//! The listing that opens the compiler's documentation is what the compiler emits.

use crate::SETTINGS;
use dodona_core::code::{Limits, Op};
use dodona_core::load::{Input, Settings, load};
use dodona_core::syntax::Dialect;

const COMPILER: &str = include_str!("../../src/compile/mod.rs");

/// The lines of each `text` block in the module's opening comment.
fn blocks() -> Vec<Vec<&'static str>> {
    let blocks = COMPILER.split("```").filter_map(|block| block.strip_prefix("text"));
    blocks
        .map(|block| block.lines().filter_map(|line| line.strip_prefix("//! ")).collect())
        .collect()
}

#[test]
fn the_listing_has_the_instructions_of_its_predicate() {
    let blocks = blocks();
    let source = Input::Text { name: "app.pl".to_owned(), text: blocks[0].join("\n") };
    let program =
        load(vec![source], &Settings { dialect: Dialect::Prolog, ..SETTINGS }).program.unwrap();
    let posed = program.own_query(0);
    let code =
        program.compile(&posed.query.unwrap(), &posed.symbols, false, Limits::ORDINARY).unwrap();

    let predicate = code.ops.iter().skip_while(|op| !matches!(op, Op::Switch { .. }));
    let emitted: Vec<String> = predicate.map(|op| format!("{op:?}")).collect();
    let emitted: Vec<_> = emitted.iter().filter_map(|op| op.split([' ', '(']).next()).collect();
    let is_label = |word: &&str| word.ends_with(':');
    let listed: Vec<_> = blocks[1]
        .iter()
        .filter_map(|line| line.split_whitespace().find(|w| !is_label(w)))
        .collect();
    assert!(!listed.is_empty());
    assert_eq!(emitted, listed);
}
