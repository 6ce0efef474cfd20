//! Source texts, and places in them.

use std::sync::Arc;

/// A text's index in its [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A range of bytes in one source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The text.
    pub source: SourceId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// A file, or a query.
#[derive(Debug)]
pub struct Source {
    /// What messages call it: a path as the user gave it, or `<query>`.
    pub name: String,
    /// All of its text.
    pub text: String,
    line_starts: std::sync::OnceLock<Vec<u32>>,
}

impl Source {
    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, self.text[starts[line - 1] as usize..offset as usize].chars().count() + 1)
    }
}

/// The texts that spans point into. Cloning shares them.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a text, which must be shorter than 4 GiB.
    pub fn add(&mut self, name: String, text: String) -> SourceId {
        self.0.push(Arc::new(Source { name, text, line_starts: Default::default() }));
        SourceId(self.0.len() as u32 - 1)
    }

    /// A text that was added.
    pub fn get(&self, id: SourceId) -> &Arc<Source> {
        &self.0[id.0 as usize]
    }
}
