//! Following a path from the root, to rebuild the machine that was there.
//!
//! The machine runs as usual, natively too, but reports nothing. At each fork whose alternative the
//! path takes, it fails at once. Only if the first branch leaves something behind (solutions, a
//! ball or a depth) is that branch searched again. At the end of the path, the machine's choice
//! points are the alternatives that were open.
//!
//! ```text
//! ?- ( X = 1 ; X = 2 ; X = 3 ), ( Y = a ; Y = b ).          following [0, 1]
//!
//! word 0    pass no fork; at the next, skip X = 1
//! word 1    pass one fork, which leaves a choice point for X = 3; at the next, skip Y = a
//! the end   about to run Y = b with X = 2, and reporting again
//! ```
//!
//! Choice points whose ordinal is below the path's *base* belong to other tasks, and are given up
//! on arrival. With a base of 2, the machine above would not go on to `X = 3`.

use super::words::{self, Cursor};
use super::{NO_STOP, Position};
use crate::{Ending, EventSink, Stop};
use crate::{Image, Machine};
use borsh::BorshDeserialize;
use dodona_core::diagnostic::Diagnostic;
use std::sync::Arc;

/// A path, with what a replay needs beside its words. Checkpoints store [`Path::to_bytes`], so that
/// layout must not change.
pub(super) struct Path {
    pub words: Vec<u32>,
    /// The forks that are passed after the last word.
    pub rest: u32,
    /// The ordinal of the first fork whose alternative belongs to the task.
    pub base: u64,
    /// No step of this path goes deeper than this.
    pub limit: u64,
    /// The ordinal and the hash of the outermost guard that is open at its end.
    pub guard: Option<(u64, u64)>,
    /// The words of the path at which the task [ends](super::fence), if it has such an end.
    pub fence: Option<Arc<[u32]>>,
}

impl Path {
    /// Whether the path can be followed: no word of it was lost or is malformed.
    pub fn is_whole(&self) -> bool {
        self.rest < words::MOST_GAP
            && words::are_whole(&self.words)
            && self.fence.as_deref().is_none_or(words::are_whole)
    }

    pub fn read(mut bytes: &[u8]) -> Option<Path> {
        let (words, rest, base, limit, guard) = BorshDeserialize::deserialize(&mut bytes).ok()?;
        // The fence has no flag: it is there if any bytes are left.
        let fence = if bytes.is_empty() {
            None
        } else {
            Some(borsh::from_slice::<Vec<u32>>(bytes).ok()?.into())
        };
        Some(Path { words, rest, base, limit, guard, fence }).filter(Path::is_whole)
    }

    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        let mut bytes =
            borsh::to_vec(&(&self.words, self.rest, self.base, self.limit, self.guard)).ok()?;
        if let Some(fence) = self.fence.as_deref() {
            borsh::to_writer(&mut bytes, fence).ok()?;
        }
        Some(bytes)
    }

    pub fn position(&self) -> Position {
        self.to_bytes().map_or(Position::Unknown, |path| Position::At {
            path,
            guard: self.guard.map(|(_, hash)| hash),
        })
    }
}

/// What happens at the log's stop.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// The path ends just after that fork.
    End,
    /// The path takes that fork's alternative.
    Alternative,
    /// The fork has been passed, and the machine has yet to backtrack into its alternative.
    Backtracking,
}

pub(super) struct Replay {
    pub path: Path,
    cursor: Cursor,
    aim: Aim,
    /// The number of forks from the root to the stop, including the one at the stop.
    forks: u64,
}

impl Replay {
    pub fn bytes(&self) -> usize {
        size_of::<Replay>() + size_of_val(&self.path.words[..])
    }
}

impl Machine {
    /// A machine that goes on from a [`Position`], with the alternatives along its path from the
    /// ordinal `bound` on. `None` if the bytes are no path.
    pub fn follow(image: Arc<Image>, path: &[u8], bound: u64) -> Option<Machine> {
        let mut path = Path::read(path)?;
        path.base = path.base.max(bound);
        let mut machine = Machine::new(image);
        if !machine.log.is_kept {
            return None;
        }
        machine.log.base = path.base;
        machine.log.limit = path.limit;
        let replay = Replay { path, cursor: Cursor::default(), aim: Aim::End, forks: 0 };
        machine.log.replay = Some(Box::new(replay));
        machine.aim();
        Some(machine)
    }

    /// Chooses the turn's limit on depth. A replay runs under its path's own limit, and neither
    /// keeps branches nor tallies answers.
    pub(crate) fn begin_replay_turn(&mut self) {
        match &self.log.replay {
            Some(replay) => {
                self.depth.begin_turn(replay.path.limit, false);
                self.output.set_tallies(false);
            }
            None => self.choose_limit(),
        }
    }

    /// Checks at the end of a turn that a replay is still on its path. A program that reads the
    /// clock may not take the same way twice.
    pub(crate) fn end_replay_turn(&mut self, stop: Stop, sink: &mut impl EventSink) -> Stop {
        let Some(replay) = &self.log.replay else { return stop };
        self.depth.take_needed();
        let is_past_stop = self.log.mark > self.log.stop;
        let should_be_past = replay.aim == Aim::Backtracking;
        if stop != Stop::Exhausted && is_past_stop == should_be_past {
            return stop;
        }
        let fault = Diagnostic::error(
            "bad-checkpoint",
            None,
            "the program does not run as it did before the checkpoint",
        );
        sink.abort(&Ending::Error(
            fault.hint("a search that depends on the clock cannot be resumed"),
        ));
        Stop::Exhausted
    }

    /// Sets the next stop, just after an alternative was taken.
    #[cold]
    pub(super) fn aim(&mut self) {
        let Some(replay) = &mut self.log.replay else { return self.approach_fence() };
        let (gap, aim) =
            match (replay.cursor.next(&replay.path.words), replay.path.rest.checked_sub(1)) {
                (Some(gap), _) => (gap, Aim::Alternative),
                (None, Some(gap)) => (gap, Aim::End),
                (None, None) => return self.arrive(),
            };
        replay.aim = aim;
        replay.forks = replay.forks.wrapping_add(u64::from(gap) + 1);
        self.log.stop = self.log.mark + u64::from(gap);
    }

    /// The fork at the stop has been passed. Returns whether its alternative is to be taken.
    #[cold]
    pub(super) fn replay_reaches_fork(&mut self) -> bool {
        match &mut self.log.replay {
            Some(replay) if replay.aim != Aim::End => replay.aim = Aim::Backtracking,
            Some(_) => self.arrive(),
            None => self.choose_limit(),
        }
        self.log.is_replaying()
    }

    /// Whether a replay must search the first branch of the newest choice point, which is at the
    /// stop, for the solutions, ball or depth that it leaves behind.
    #[cold]
    pub(super) fn must_search(&self) -> bool {
        let in_bag =
            |replay: &Replay| replay.path.guard.is_some_and(|(ordinal, _)| replay.forks > ordinal);
        self.depth.is_in_guard()
            || self.gathering(self.stack.choice()).is_some()
            || self.log.replay.as_deref().is_some_and(in_bag)
    }

    /// Whether the path takes the alternative of the newest choice point.
    pub(crate) fn awaits_newest_choice(&self) -> bool {
        self.log.stop != NO_STOP && self.mark_of(self.stack.choice()) == self.log.stop
    }

    /// Ends the replay, and gives up the alternatives that belong to other tasks.
    fn arrive(&mut self) {
        let Some(replay) = self.log.replay.take() else { return };
        self.depth.take_needed();
        self.log.stop = NO_STOP;
        let choices: Vec<usize> = self.stack.choices().collect();
        let own = choices
            .partition_point(|&choice| self.log.ordinal(self.mark_of(choice)) >= self.log.base);
        if let Some(&newest_of_others) = choices.get(own) {
            self.stack.make_sentinel(newest_of_others);
        }
        self.put_up_fence(replay.path);
        self.choose_limit();
    }
}
