//! Mutated programs never make the front end panic, and those that pass have a well-formed result.

use crate::elaboration::statements;
use crate::{cases, check, in_package};
use dodona_core::diagnostic::Severity;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use std::sync::LazyLock;

/// Runs of lines from the cases and the library, cut into words and punctuation.
static CORPUS: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    let library = std::fs::read_to_string(in_package("library/standard.dod")).unwrap();
    let texts = cases().into_iter().map(|(_, text)| text).chain([library]);
    let pieces = |block: &str| {
        let code = block.lines().map(|line| line.split('%').next().unwrap()).collect::<Vec<_>>().join("\n");
        let characters: Vec<char> = code.chars().collect();
        let class = |c: &char| (c.is_alphanumeric() || *c == '_', "-+<>=:\\".contains(*c));
        characters.chunk_by(|a, b| class(a) == class(b) && class(a) != (false, false)).map(String::from_iter).collect()
    };
    texts.flat_map(|text| text.split("\n\n").map(pieces).collect::<Vec<_>>()).collect()
});

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn mutated_programs_are_checked(
        blocks in prop::collection::vec(any::<Index>(), 1..4),
        edits in prop::collection::vec(any::<[Index; 3]>(), 0..5),
    ) {
        let mut pieces: Vec<&str> = Vec::new();
        for block in blocks {
            pieces.extend(block.get(&CORPUS).iter().map(String::as_str).chain(["\n"]));
        }
        for [place, block, piece] in edits {
            // A word mostly replaces a word, so that most programs get past the reader.
            let is_word = |text: &str| text.starts_with(|c: char| c.is_alphanumeric());
            let place = place.index(pieces.len());
            let donors = block.get(&CORPUS).iter().filter(|donor| is_word(donor) == is_word(pieces[place]));
            let donors: Vec<_> = donors.collect();
            if !donors.is_empty() && pieces[place] != " " {
                pieces[place] = donors[piece.index(donors.len())];
            }
        }
        let loaded = check(&pieces.concat());
        prop_assert_eq!(loaded.program.is_none(), loaded.diagnostics.iter().any(|d| d.severity == Severity::Error));
        for diagnostic in &loaded.diagnostics {
            for span in diagnostic.span.iter().chain(diagnostic.labels.iter().map(|(span, _)| span)) {
                prop_assert!(loaded.sources.get(span.source).text.get(span.start as usize..span.end as usize).is_some());
            }
        }
        if let Some(program) = loaded.program {
            statements(&program);
        }
    }
}
