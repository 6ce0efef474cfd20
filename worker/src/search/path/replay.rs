//! Following a path from the root.
//!
//! The machine runs as ever, natively too, but reports nothing, and stops at each fork whose
//! alternative the path takes. There it fails at once, unless the first branch leaves something
//! behind: solutions, a ball or a depth. At the end, its choice points are the alternatives that
//! were open.

use super::words::{self, Cursor};
use super::{NO_STOP, Position};
use crate::{Ending, EventSink, Stop};
use crate::{Image, Machine};
use borsh::BorshDeserialize;
use dodona_core::diagnostic::Diagnostic;
use std::sync::Arc;

pub(super) struct Path {
    pub words: Vec<u32>,
    /// The forks that are passed after the last word.
    pub rest: u32,
    /// The ordinal of the first fork whose alternative belongs to the task.
    pub base: u64,
    /// A limit on depth within which all of it lies.
    pub limit: u64,
    /// The ordinal and the hash of the outermost guard that is open at its end.
    pub guard: Option<(u64, u64)>,
    /// The words of the path at which the task [ends](super::fence), if it has such an end.
    pub fence: Option<Arc<[u32]>>,
}

impl Path {
    pub fn is_whole(&self) -> bool {
        self.rest < words::MOST_GAP
            && words::are_whole(&self.words)
            && self.fence.as_deref().is_none_or(words::are_whole)
    }

    pub fn read(mut bytes: &[u8]) -> Option<Path> {
        let (words, rest, base, limit, guard) = BorshDeserialize::deserialize(&mut bytes).ok()?;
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
        self.fence.as_deref().map_or(Ok(()), |fence| borsh::to_writer(&mut bytes, fence)).ok()?;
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
    /// Its alternative is taken.
    Alternative,
    /// Likewise, and it has been reached.
    Backtracking,
}

pub(super) struct Replay {
    pub path: Path,
    cursor: Cursor,
    aim: Aim,
    /// The forks up to the stop, with that one.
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
        let mut machine = Some(Machine::new(image)).filter(|machine| machine.log.is_kept)?;
        machine.log.base = path.base;
        machine.log.limit = path.limit;
        let replay = Replay { path, cursor: Cursor::default(), aim: Aim::End, forks: 0 };
        machine.log.replay = Some(Box::new(replay));
        machine.aim();
        Some(machine)
    }

    /// Puts the terms of a turn aside, if the machine is still following a path.
    pub(crate) fn begin_replay_turn(&mut self) {
        match &self.log.replay {
            Some(replay) => {
                self.depth.begin_turn(replay.path.limit, false);
                self.output.set_tallies(false);
            }
            None => self.choose_limit(),
        }
    }

    /// Ends a turn within the path. A program that reads the clock may not take the same way twice.
    pub(crate) fn end_replay_turn(&mut self, stop: Stop, sink: &mut impl EventSink) -> Stop {
        let Some(replay) = &self.log.replay else { return stop };
        self.depth.take_needed();
        if stop != Stop::Exhausted
            && (self.log.mark > self.log.stop) == (replay.aim == Aim::Backtracking)
        {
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

    /// Whether the first branch of the newest choice point, which is at the stop, leaves something
    /// behind.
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
