//! A search as its caller sees it: the options that go in, and the events that come out.
//!
//! There are three ways to read one. For `write(hi), nl, X = 1`:
//!
//! ```text
//! Search       Output("hi\n"), Answer(X = 1), End     every event, as a value
//! Answers      Ok(X = 1)                              the answers alone
//! Transcript   hi⏎X = 1⏎                              the bytes that the command line prints
//! ```
//!
//! `Search` and `Transcript` each read a job of `run`, and `Answers` reads a `Search`. This folder
//! must not know of machines, nor how the work was shared among threads.

pub mod answer;
pub mod answers;
pub mod checkpoint;
pub mod checkpoint_file;
pub mod end;
pub mod event;
pub mod options;
pub mod pool;
pub mod transcript;

use crate::run::encoding::Vocabulary;
use crate::run::job::{Job, Report};
use crate::run::lines::Lines;
use crate::{Answer, Canceller, Checkpoint, Event, Progress};
use dodona_scheduler::{self as scheduler, Chunk};
use std::collections::VecDeque;
use std::iter::FusedIterator;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

/// The events of a running search, in order. The last is [`Event::End`]. Dropping it stops the
/// search.
#[must_use = "dropping a search stops it"]
pub struct Search {
    job: Job,
    vocabulary: Arc<Vocabulary>,
    /// The latest events from the job.
    chunk: Chunk,
    /// How far the chunk has been read.
    position: usize,
    lines: Lines,
    ready: VecDeque<Event>,
    ended: bool,
}

impl Search {
    pub(crate) fn new(job: Job, vocabulary: Arc<Vocabulary>) -> Self {
        Search {
            vocabulary,
            chunk: Chunk::default(),
            position: 0,
            lines: Lines { unfinished: job.start.line.clone() },
            job,
            ready: VecDeque::new(),
            ended: false,
        }
    }

    /// Like `next`, but waits at most `patience`.
    pub fn poll(&mut self, patience: Duration) -> Poll<Option<Event>> {
        self.wait(Some(patience))
    }

    /// How far the search has come.
    pub fn progress(&self) -> Progress {
        self.job.search.progress()
    }

    /// A checkpoint before its first event, if it gives checkpoints or was resumed. It holds no
    /// work, so a search that resumes from it repeats all that came before.
    pub fn origin(&self) -> Option<Checkpoint> {
        self.job.origin()
    }

    /// A way to stop the search from another thread.
    pub fn canceller(&self) -> Canceller {
        self.job.search.canceller()
    }

    /// Runs `meanwhile` with the search at rest: it uses no thread, and the time does not count
    /// against its timeout.
    pub fn while_paused<T>(&mut self, meanwhile: impl FnOnce() -> T) -> T {
        self.job.search.while_paused(meanwhile)
    }

    fn wait(&mut self, patience: Option<Duration>) -> Poll<Option<Event>> {
        let mut started: Option<Instant> = None;
        while self.ready.is_empty() && !self.ended {
            let output = |text: &[u8]| {
                self.ready.push_back(Event::Output(String::from_utf8_lossy(text).into()))
            };
            match self.chunk.next_event(&mut self.position) {
                Some(scheduler::Event::Output { payload, .. }) => self.lines.add(payload, output),
                Some(scheduler::Event::Answer { depth, payload }) => {
                    self.lines.flush(output);
                    let answer =
                        Answer::unpack(depth, payload, self.vocabulary.clone(), self.job.explains);
                    self.ready.push_back(Event::Answer(answer));
                }
                None => {
                    // A chunk may complete no event, and an endless run of such must not outlast
                    // the patience.
                    let waited = started.map(|started| started.elapsed());
                    if patience.zip(waited).is_some_and(|(patience, waited)| waited >= patience) {
                        return Poll::Pending;
                    }
                    started.get_or_insert_with(Instant::now);
                    match self
                        .job
                        .receive(patience.map(|patience| patience - waited.unwrap_or_default()))
                    {
                        None => return Poll::Pending,
                        Some(Report::Events(chunk)) => {
                            self.chunk = chunk;
                            self.position = 0;
                        }
                        Some(Report::Checkpoint(point)) => {
                            let line = self.lines.unfinished.clone();
                            self.ready.push_back(Event::Checkpoint(Checkpoint { line, ..point }));
                        }
                        Some(Report::End(end)) => {
                            if !self.job.is_suspended() {
                                self.lines.flush(output);
                            }
                            if let Some(error) = &end.error {
                                self.ready.push_back(Event::Diagnostic(error.clone()));
                            }
                            self.ready.push_back(Event::End(end));
                            self.ended = true;
                        }
                    }
                }
            }
        }
        Poll::Ready(self.ready.pop_front())
    }
}

impl Iterator for Search {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        loop {
            if let Poll::Ready(event) = self.wait(None) {
                return event;
            }
        }
    }
}

impl FusedIterator for Search {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dialect, Options, Program};

    #[test]
    fn dropping_frees_every_task() {
        let program = Program::from_text("spin :- spin.", Dialect::Dod).unwrap();
        let query = program.query("true ; spin ; spin ; spin").unwrap();
        let mut search = query.search(Options::default()).unwrap();
        drop(query);
        assert!(matches!(search.next(), Some(Event::Answer(_))));
        // Each task holds the vocabulary, and the program keeps their pool alive.
        let held_by_tasks = Arc::downgrade(&search.vocabulary);
        drop(search);
        let dropped = Instant::now();
        while held_by_tasks.strong_count() > 0 {
            assert!(dropped.elapsed() < Duration::from_secs(60), "the search goes on");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
