//! What a task has written or counted, and has not yet handed over.
//!
//! Under deepening, each piece of output has a depth, like an answer, so that one band prints it.
//! Output within a guard has no depth until the outermost guard ends, and is *held* until then.

use crate::{EventSink, Machine};
use std::mem::offset_of;

/// Output is handed over once there is this much of it, or at the end of the turn.
const BATCH: usize = 16 << 10;

#[derive(Default)]
pub(crate) struct Output {
    /// What has been written within the outermost guard.
    held: Vec<u8>,
    /// What has been written outside guards.
    text: Vec<u8>,
    /// The depth of each piece of that text, and where the piece ends.
    pieces: Vec<(u64, usize)>,
    /// Whether the turn wants only the number of answers.
    tallies: bool,
    tally: u64,
}

impl Output {
    /// Where native code finds the tally.
    pub const TALLY: usize = offset_of!(Output, tally);

    pub fn set_tallies(&mut self, tallies: bool) {
        self.tallies = tallies;
    }

    /// Whether an answer may just be counted. The tally is handed over ahead of the text, so it
    /// must not count an answer that comes after some.
    #[inline(always)]
    pub fn may_tally(&self) -> bool {
        self.tallies && self.pieces.is_empty()
    }

    #[inline(always)]
    pub fn tally(&mut self) {
        self.tally += 1;
    }

    #[inline(always)]
    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.held.len()
    }

    pub(super) fn hold(&mut self, text: &[u8]) {
        self.held.extend_from_slice(text);
    }

    pub(super) fn take_held(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }

    fn add(&mut self, depth: u64, text: &[u8]) {
        self.text.extend_from_slice(text);
        // Neighbours of the same depth become one piece.
        self.pieces.pop_if(|&mut (last, _)| last == depth);
        self.pieces.push((depth, self.text.len()));
    }

    /// Returns whether there was any text.
    pub fn hand_over(&mut self, sink: &mut impl EventSink) -> bool {
        if self.tally > 0 {
            sink.tally(std::mem::take(&mut self.tally));
        }
        let wrote = !self.pieces.is_empty();
        let mut start = 0;
        for (depth, end) in self.pieces.drain(..) {
            sink.output(depth, &self.text[start..end]);
            start = end;
        }
        self.text.clear();
        wrote
    }

    /// Gives back the room that a long text has left.
    pub fn shrink_to(&mut self, bytes: usize) {
        self.text.shrink_to(bytes);
    }
}

impl Machine {
    pub(crate) fn write(&mut self, text: &[u8]) {
        self.spend(64 + text.len());
        if self.is_looking_ahead() {
            return;
        }
        self.window.is_stale = true;
        if self.image.deepening && self.depth.is_in_guard() {
            self.output.hold(text);
            return self.note_growth();
        }
        let was_reported = self.log.is_kept && self.log_output();
        if was_reported {
            return;
        }
        self.output.add(self.depth.current(), text);
        if self.output.text.len() >= BATCH {
            self.fuel.interrupt();
        }
    }
}
