//! Ways to understand a search: an answer's derivation, a picture of the tree, and a profile.
//!
//! | file | answers | how |
//! | --- | --- | --- |
//! | `derivation`, `explaining` | why does this answer hold? | the path to it is run again, with each step recorded |
//! | `tree` | where does the search branch? | a bounded search of its own, on one thread |
//! | `profile` | where do the steps go? | the interpreter counts them |
//!
//! The worker gathers the facts, and this folder words and draws them. It must not know how the
//! machine keeps them.

mod derivation;
mod explaining;
mod outline;
mod profile;
mod tree;

pub use derivation::{Derivation, Step, StepKind};
pub(crate) use explaining::{Explaining, bindings_of};
pub use profile::{Cost, Profile};
pub use tree::SearchTree;

use dodona_core::source::{Sources, Span};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The most characters that are shown of a line of source.
const MOST_SOURCE: usize = 100;

/// Where a clause or a rule begins. It displays as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceLine {
    /// The file's name, as diagnostics give it.
    pub file: String,
    /// The line's number, from 1.
    pub line: usize,
    /// The clause or rule as far as it stands on that line, with `…` for any more.
    pub text: String,
}

impl SourceLine {
    fn new(span: Span, sources: &Sources) -> SourceLine {
        let source = sources.get(span.source);
        let text = abridged(&source.text[span.start as usize..span.end as usize], MOST_SOURCE);
        SourceLine { file: source.name.clone(), line: source.line_and_column(span.start).0, text }
    }
}

impl fmt::Display for SourceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// At most so many characters of a text's first line, with spaces for those that would steer a
/// terminal.
fn abridged(text: &str, most: usize) -> String {
    let line = text.chars().take_while(|&character| character != '\n').take(most);
    let shown: String =
        line.map(|character| if character.is_control() { ' ' } else { character }).collect();
    if text.chars().nth(shown.chars().count()).is_some() {
        format!("{} …", shown.trim_end())
    } else {
        shown
    }
}

/// `1 step`, or `1,024 steps`.
fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/understanding.md")]
struct Manual;
