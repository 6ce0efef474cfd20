//! A program's texts, kept so that it can be loaded again where its files are not.
//!
//! Reading is deterministic, so a recording needs no paths: it is the outcome of each request for a
//! text, in order.

use super::files::Files;
use super::input::Recording;
use super::loaded::Program;
use crate::nested::descend;
use std::path::Path;

impl Program {
    /// The names of its parts and of the files that they include.
    pub fn source_names(&self) -> impl Iterator<Item = &str> {
        self.reads[self.library_texts()..].iter().flatten().map(|&id| &*self.sources.get(id).name)
    }

    /// What [`Input::Recording`](super::input::Input::Recording) loads it again from.
    pub fn recording(&self) -> Recording {
        let sources = self.reads[self.library_texts()..]
            .iter()
            .map(|read| read.map(|id| self.sources.get(id)));
        sources
            .map(|source| source.map(|source| (source.name.clone(), source.text.clone())))
            .collect()
    }
}

impl Files {
    pub(super) fn replay(&mut self, recording: Recording) {
        self.replaying = Some(recording.into_iter());
        while self.replay_next() {}
        self.replaying = None;
    }

    /// Reads the next text of the recording, and says whether there was one.
    pub(super) fn replay_next(&mut self) -> bool {
        match self.replaying.as_mut().and_then(Iterator::next) {
            Some(Some((name, text))) => descend(|| self.read_text(Path::new(&name), text)),
            Some(None) => self.reads.push(None),
            None => return false,
        }
        true
    }
}
