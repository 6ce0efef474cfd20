//! Makes a failing program small enough to read, by edits to its text. An edit that spoils its
//! syntax or types is simply one that no longer fails.

use std::ops::Range;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(10);

/// A shorter text that still `fails`.
pub fn shrink(mut text: String, fails: impl Fn(&str) -> bool) -> String {
    let start = Instant::now();
    loop {
        let length = text.len();
        for edits in [without_lines, with_smaller_terms] {
            let mut tried = 0;
            while let Some((index, shorter)) = edits(&text)
                .into_iter()
                .enumerate()
                .skip(tried)
                .find_map(|(index, (range, replacement))| {
                    let shorter = [&text[..range.start], &replacement, &text[range.end..]].concat();
                    (shorter.len() < text.len() && start.elapsed() < PATIENCE && fails(&shorter))
                        .then_some((index, shorter))
                })
            {
                tried = index;
                text = shorter;
            }
        }
        if text.len() == length {
            return text;
        }
    }
}

type Edit = (Range<usize>, String);

/// Runs of lines, longest first.
fn without_lines(text: &str) -> Vec<Edit> {
    let starts: Vec<usize> =
        [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let runs = [17, 6, 5, 4, 3, 2].into_iter().flat_map(|width| starts.windows(width));
    runs.map(|run| (run[0]..run[run.len() - 1], String::new())).collect()
}

/// Each term replaced by a constant, or by one of the terms within it.
fn with_smaller_terms(text: &str) -> Vec<Edit> {
    let mut terms = Vec::new();
    let mut open = Vec::new();
    let mut word = 0;
    for (at, character) in
        text.char_indices().filter(|(_, c)| !c.is_alphanumeric() && !"_'\\+".contains(*c))
    {
        match character {
            '(' | '[' => open.push(word),
            _ if word < at => terms.push(word..at),
            _ => {}
        }
        if ")]".contains(character) {
            terms.extend(open.pop().map(|start| start..at + 1));
        }
        word = at + 1;
    }
    terms.sort_by_key(|term| term.start);
    let edits =
        terms.iter().filter(|term| text[(*term).clone()].ends_with([')', ']'])).flat_map(|term| {
            let inner =
                terms.iter().filter(|inner| term.start < inner.start && inner.end < term.end);
            let constants = ["true", "_", "0", "z", "[]", "red", "leaf"].into_iter();
            constants
                .chain(inner.map(|inner| &text[inner.clone()]))
                .map(|smaller| (term.clone(), smaller.to_owned()))
        });
    edits.collect()
}

#[test]
fn shrinking_keeps_only_what_fails() {
    let text = "p(1).\nq(f(g(X, bad(2)), [a,b])).\nr(3).\n".to_owned();
    assert_eq!(shrink(text, |text| text.contains("bad(")), "bad(2).\n");
}
