//! A running search as an iterator of its answers alone.

use crate::{Answer, Canceller, End, Error, Event, Progress, Search};
use std::iter::FusedIterator;

/// The answers of a running search, in order. Dropping it stops the search.
///
/// If an error, a timeout, lack of memory or cancelling ends the search, the last item is that
/// [`Error`].
#[must_use = "dropping the answers stops the search"]
pub struct Answers {
    search: Search,
    end: Option<End>,
}

impl Answers {
    pub(crate) fn new(search: Search) -> Self {
        Answers { search, end: None }
    }

    /// How the search ended, once the iterator has said that it did.
    pub fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    /// How far the search has come.
    pub fn progress(&self) -> Progress {
        self.search.progress()
    }

    /// A way to stop the search from another thread.
    pub fn canceller(&self) -> Canceller {
        self.search.canceller()
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.search.find_map(|event| match event {
            Event::Answer(answer) => Some(Ok(answer)),
            Event::End(end) => self.end.insert(end).result().err().map(Err),
            Event::Output(_) | Event::Diagnostic(_) | Event::Checkpoint(_) => None,
        })
    }
}

impl FusedIterator for Answers {}
