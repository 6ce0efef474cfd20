//! Paths: a machine's place in its tree, as the turns that were taken from the root.
//!
//! A path is small and holds no term, so it can be saved in a checkpoint or sent to another
//! computer, where a new machine recomputes the state from it. This is the *oracle* of Clocksin and
//! Alshawi's Delphi (1988).
//!
//! A *fork* is a point where a branch could have gone another way. There are three kinds:
//!
//! - a choice point that is pushed;
//! - an [`Op::Reach`], whose alternative is to refuse to go deeper;
//! - a piece of output. It has no alternative, but counting it tells a replay what has been
//!   printed.
//!
//! A branch meets the same forks whenever it is run, so it is named by the forks whose alternative
//! it took. The *log* has a [word](words) for each of those: the *gap*, or number of forks passed
//! since the previous one. A *mark* is a place on the branch, packed as `words in the log << 32 |
//! forks passed since the last word`.
//!
//! ```text
//! ?- ( X = 1 ; X = 2 ; X = 3 ), ( Y = a ; Y = b ).
//!
//! answer          log          mark      marks of the open choice points
//! X = 1, Y = a    []           (0, 2)    (0, 0) for X = 2,  (0, 1) for Y = b
//! X = 1, Y = b    [1]          (1, 0)    (0, 0) for X = 2
//! X = 2, Y = a    [0]          (1, 2)    (1, 0) for X = 3,  (1, 1) for Y = b
//! X = 2, Y = b    [0, 1]       (2, 0)    (1, 0) for X = 3
//! X = 3, Y = a    [0, 0]       (2, 1)    (2, 0) for Y = b
//! X = 3, Y = b    [0, 0, 0]    (3, 0)
//! ```
//!
//! So passing a fork adds 1 to the mark, and backtracking to the mark `(n, gap)` keeps `n` words
//! and appends `gap`.
//!
//! A fork's *ordinal* is the number of forks before it on its branch: in the third row, 1 and 2 for
//! the two choice points. Squeezing the log changes marks but not ordinals, so ordinals are what
//! other tasks are told.
//!
//! [`replay`] follows a path, a [`fence`] ends a task at a second path, and [`divide`] cuts a
//! task's work into fenced parts. None of them may know where paths are stored or sent.

mod divide;
mod fence;
mod replay;
mod words;

use crate::Machine;
use crate::machine::stack::{CHOICE_SIZE, ChoiceField};
use dodona_core::code::{Op, Routine};
use dodona_core::ir::Builtin;
use fence::Fence;
use replay::{Path, Replay};
use std::hash::BuildHasher;

/// The log is squeezed when it has doubled and grown by this many words.
const SLACK: usize = 4096;
/// The most words that the log keeps after squeezing.
const MOST_WORDS: usize = 4 << 20;
/// It also keeps at most one word for every so many bytes of the memory limit.
const MEMORY_DIVISOR: usize = 256;
/// In place of [`Log::stop`]: no fork needs attention.
const NO_STOP: u64 = u64::MAX;

/// Where a machine is.
pub enum Position {
    /// It has nothing more to find.
    Done,
    /// It has reported all that lies before this.
    At {
        /// For [`Machine::follow`].
        path: Vec<u8>,
        /// A hash of where the outermost open guard began, if following the path has to run all of
        /// that again.
        guard: Option<u64>,
    },
    /// It keeps no path, or this one was too long.
    Unknown,
}

/// An open `findall`, or a guard whose depth is measured, named by its choice point.
#[derive(Clone, Copy)]
struct Guard {
    level: u64,
    ordinal: u64,
    hash: u64,
}

/// The path of the running branch, and the state of any replay or fence.
pub(crate) struct Log {
    /// Whether the search needs paths at all. If not, forks are not counted.
    pub is_kept: bool,
    /// The path. Only as many words as the mark says are in use.
    pub words: Vec<u32>,
    /// Where the branch is now.
    pub mark: u64,
    /// The mark of the next fork at which the replay, or else the fence, has something to do. One
    /// comparison with it is all that they cost at other forks.
    pub stop: u64,
    replay: Option<Box<Replay>>,
    fence: Option<Fence>,
    /// The number of words at which the log is next squeezed.
    squeeze_at: usize,
    /// The alternatives of forks with a lower ordinal belong to other tasks.
    base: u64,
    /// The highest limit that any part of the branch was run under.
    limit: u64,
    /// The limit of the turn, which holds wherever no path is being followed.
    turn_limit: u64,
    /// The outermost guard whose choice point was split off.
    donated: Option<Guard>,
}

/// The number of words in the log at a mark.
fn length(mark: u64) -> usize {
    (mark >> 32) as usize
}

/// The number of forks passed at a mark since the last word.
fn gap(mark: u64) -> u32 {
    mark as u32
}

impl Log {
    pub fn new(is_kept: bool) -> Log {
        Log {
            is_kept,
            words: Vec::new(),
            mark: 0,
            stop: NO_STOP,
            replay: None,
            fence: None,
            squeeze_at: SLACK,
            base: 0,
            limit: 0,
            turn_limit: 0,
            donated: None,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.replay.as_ref().map_or(0, |replay| replay.bytes())
    }

    pub fn is_replaying(&self) -> bool {
        self.replay.is_some()
    }

    fn ordinal(&self, mark: u64) -> u64 {
        words::forks(&self.words[..length(mark)]).wrapping_add(gap(mark).into())
    }

    /// A copy of the log as it was at a mark.
    fn up_to(&self, mark: u64) -> Log {
        let words = self.words[..length(mark)].to_vec();
        let stop = if self.stop <= mark { self.stop } else { NO_STOP };
        Log { words, mark, stop, replay: None, fence: self.fence.clone(), ..*self }
    }

    /// The log of a machine that goes on with this branch alone.
    pub fn for_branch(&self) -> Log {
        Log { base: self.ordinal(self.mark), stop: NO_STOP, fence: None, ..self.up_to(self.mark) }
    }

    /// Counts a fork, and returns its mark.
    #[inline(always)]
    fn pass(&mut self) -> u64 {
        self.mark += 1;
        self.mark - 1
    }

    /// Cuts the log to `at` words, and appends one.
    #[inline(always)]
    fn put(&mut self, at: usize, word: u32) {
        if at >= self.words.len() {
            self.words.resize(at + at / 4 + 64, 0);
        }
        self.words[at] = word;
        self.mark = (at as u64 + 1) << 32;
    }
}

impl Machine {
    pub(crate) fn mark_of(&self, choice: usize) -> u64 {
        self.stack[choice - ChoiceField::Mark as usize].0
    }

    fn set_mark(&mut self, choice: usize, mark: u64) {
        self.stack.set_field(choice, ChoiceField::Mark, mark as usize);
    }

    /// Notes the choice point that was just pushed. Returns whether to fail into it at once.
    #[inline(always)]
    pub(crate) fn log_choice(&mut self) -> bool {
        let mark = self.log.pass();
        self.set_mark(self.stack.choice(), mark);
        mark == self.log.stop && self.replay_reaches_fork() && !self.must_search()
    }

    /// A sentinel is no fork, as it depends on how the tree was shared out.
    pub(crate) fn log_sentinel(&mut self) {
        self.set_mark(self.stack.choice(), self.log.mark);
    }

    /// Notes that the alternative at a mark is taken.
    #[inline(always)]
    pub(crate) fn log_alternative(&mut self, mark: u64) {
        self.log.put(length(mark), gap(mark));
        if mark == self.log.stop {
            self.aim();
        }
    }

    /// Notes an [`Op::Reach`], and returns whether it refuses.
    pub(crate) fn log_reach(&mut self) -> bool {
        let mark = self.log.pass();
        let at_limit = self.depth.is_at_limit();
        let path_refuses =
            mark == self.log.stop && (!self.log.is_replaying() || self.replay_reaches_fork());
        let refuses = path_refuses || at_limit;
        if refuses {
            self.log_alternative(mark);
        }
        refuses
    }

    /// Notes a piece of output, and returns whether it was reported before.
    pub(crate) fn log_output(&mut self) -> bool {
        let is_old = self.log.is_replaying();
        if self.log.pass() == self.log.stop {
            self.replay_reaches_fork();
        }
        is_old
    }

    /// Notes the limit that a turn runs under, and keeps the log within bounds.
    pub(crate) fn tend_log(&mut self) {
        self.log.turn_limit = self.depth.limit();
        self.log.limit = self.log.limit.max(self.log.turn_limit);
        if gap(self.log.mark) >= words::MOST_GAP {
            self.log.put(length(self.log.mark), words::LOST);
        }
        if length(self.log.mark) >= self.log.squeeze_at {
            self.squeeze_log();
        }
    }

    /// Squeezes the log piece by piece between choice points, since backtracking must still be able
    /// to cut it at each. A piece for which there is no room becomes [`words::LOST`].
    #[cold]
    fn squeeze_log(&mut self) {
        let choices: Vec<usize> = self.stack.choices().collect();
        let room = (self.image.memory / MEMORY_DIVISOR).min(MOST_WORDS);
        let mut squeezed = Vec::new();
        let mut done = 0;
        let stop = self.log.stop;
        for choice in choices.iter().rev().copied().map(Some).chain([None]) {
            let mark = choice.map_or(self.log.mark, |choice| self.mark_of(choice));
            let start = squeezed.len();
            words::squeeze(&self.log.words[done..length(mark)], &mut squeezed);
            done = length(mark);
            let is_being_followed = stop != NO_STOP && done <= length(stop);
            if squeezed.len() > room.max(start + 1) && !is_being_followed {
                squeezed.truncate(start);
                squeezed.push(words::LOST);
            }
            let moved = |mark: u64| (squeezed.len() as u64) << 32 | u64::from(gap(mark));
            if done == length(stop) {
                self.log.stop = moved(stop);
            }
            match choice {
                Some(choice) => self.set_mark(choice, moved(mark)),
                None => self.log.mark = moved(mark),
            }
        }
        self.log.squeeze_at = 2 * squeezed.len() + choices.len() + SLACK;
        self.log.words = squeezed;
    }

    /// Returns the log of a split that takes the `donated` choice points (oldest first), and the
    /// ordinal of the fork after them.
    pub(crate) fn log_split(&mut self, donated: &[usize], newest: usize) -> (Log, u64) {
        if !self.log.is_kept {
            return (Log::new(false), 0);
        }
        let split_log =
            Log { donated: self.outermost_guard(&[]), ..self.log.up_to(self.mark_of(newest)) };
        self.log.donated = self.outermost_guard(donated);
        // The fence's stop goes with its choice point.
        if split_log.stop != NO_STOP {
            self.log.stop = NO_STOP;
        }
        (split_log, self.log.ordinal(self.mark_of(newest)).wrapping_add(1))
    }

    /// The instructions of a choice point's alternative, if it begins by gathering what the first
    /// branch has left: solutions, a ball or a depth.
    fn gathering(&self, choice: usize) -> Option<&[Op]> {
        let alternative = &self.image.code.ops[self.stack.label(choice - CHOICE_SIZE) as usize..];
        matches!(alternative[0], Op::Gather(_)).then_some(alternative)
    }

    /// The outermost open guard among the choice points that were split off and `choices` (oldest
    /// first).
    fn outermost_guard(&self, choices: &[usize]) -> Option<Guard> {
        let is_measured = self.image.code.uses.depth_limit;
        if is_measured && !self.depth.is_in_guard() {
            return None;
        }
        let level = |choice| self.stack.level_of(self.stack.field(choice, ChoiceField::Previous));
        let builtin =
            |op: &Op| if let Op::Builtin { builtin, .. } = *op { Some(builtin) } else { None };
        let is_guard = |&&choice: &&usize| match self.gathering(choice) {
            Some(_) if is_measured => level(choice) >= self.depth.guard(),
            // A `catch/3` gathers too, but only a ball.
            Some(ops) => ops.iter().take(4).find_map(builtin) != Some(Builtin::Caught),
            None => false,
        };
        self.log.donated.filter(|guard| guard.level < self.stack.floor()).or_else(|| {
            let choice = *choices.iter().find(is_guard)?;
            let mark = self.mark_of(choice);
            let hash = rustc_hash::FxBuildHasher.hash_one((&self.log.words[..length(mark)], mark));
            Some(Guard { level: level(choice), ordinal: self.log.ordinal(mark), hash })
        })
    }

    /// Where it is, between turns.
    pub fn position(&self) -> Position {
        if let Some(replay) = &self.log.replay {
            return replay.path.position();
        }
        self.own_path().map_or_else(|position| position, |path| path.position())
    }

    /// The path to where a machine is that is not replaying. If there is no such path, the error
    /// says why.
    fn own_path(&self) -> Result<Path, Position> {
        if !self.log.is_kept || self.memory.is_hopeless() {
            return Err(Position::Unknown);
        }
        let mut choices = self.stack.open_choices();
        // After a failure, the machine is as good as in the alternative of its newest choice point.
        let (words, rest) = if self.status.has_failed {
            let mark = self.mark_of(choices.pop().ok_or(Position::Done)?);
            ([&self.log.words[..length(mark)], &[gap(mark)]].concat(), 0)
        } else if self.stack.label(self.stack.frame()) == Routine::Exhausted.label() {
            return Err(Position::Done);
        } else {
            (self.log.words[..length(self.log.mark)].to_vec(), gap(self.log.mark))
        };
        let guard = self.outermost_guard(&choices).map(|guard| (guard.ordinal, guard.hash));
        let fence = self.log.fence.as_ref().map(|fence| fence.words.clone());
        let path = Path { words, rest, base: self.log.base, limit: self.log.limit, guard, fence };
        if path.is_whole() { Ok(path) } else { Err(Position::Unknown) }
    }
}
