//! One slice of a task's work: the limits that it runs under, and a private record of what it
//! finds.
//!
//! Nothing here is shared. The limits are copied from the job before the slice, and the record is
//! merged after it.

use crate::Task;
use crate::events::chunk::Record;
use crate::events::found::Found;

/// A slice ends when it has held back this many bytes of deeper events, so that the job sees its
/// buffers grow in time.
const HELD_PER_TURN: usize = 256 << 10;

/// The depths of a band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    /// Earlier bands reported all that is shallower.
    pub from: u64,
    /// Events down to here stream in the tree's order, and deeper ones are held until the band
    /// ends.
    pub streams: u64,
    /// No branch is searched deeper than this.
    pub limit: u64,
}

/// What a task is told for one slice. The methods of [`Turn`] explain the fields that they return.
#[derive(Clone, Copy)]
pub(crate) struct SliceLimits {
    pub window: Window,
    pub fuel: u64,
    pub counts_only: bool,
    pub tallies: bool,
    pub allowance: usize,
    /// Bytes of streaming events after which to pause.
    pub room: usize,
    /// Streaming answers after which to pause.
    pub answers_wanted: u64,
    /// How many branches may be kept, and how many bytes of them.
    pub keep_slots: usize,
    pub keep_bytes: usize,
}

/// What a slice did.
pub(crate) struct Slice<T> {
    pub found: Found<T>,
    /// Events of earlier slices that this thread has compressed. They come just before `found`.
    pub compressed: Option<Box<Found<T>>>,
    pub steps: u64,
    /// Whether some branch was cut off and not kept, so that the next band must search for it
    /// again.
    pub lost_branch: bool,
    /// The shallowest depth at which an error or a halt ([`Turn::last`]) is held.
    pub last_at: Option<u64>,
    /// The size of the task's partial result, if it has finished.
    pub partial_bytes: usize,
}

impl<T> Default for Slice<T> {
    fn default() -> Self {
        Slice {
            found: Found::default(),
            compressed: None,
            steps: 0,
            lost_branch: false,
            last_at: None,
            partial_bytes: 0,
        }
    }
}

/// What [`Task::advance`] works with. Events at a depth that is not [reported](Turn::reports) are
/// dropped.
pub struct Turn<'a, T> {
    limits: SliceLimits,
    slice: &'a mut Slice<T>,
    pause: bool,
}

impl<'a, T: Task> Turn<'a, T> {
    pub(crate) fn new(limits: SliceLimits, slice: &'a mut Slice<T>) -> Self {
        Turn { limits, slice, pause: false }
    }

    /// The steps left in this slice. A step is some 5 to 20 ns of work.
    #[inline]
    pub fn fuel(&self) -> u64 {
        self.limits.fuel.saturating_sub(self.slice.steps)
    }

    /// Accounts for work done, which may be more than the fuel.
    #[inline]
    pub fn spend(&mut self, steps: u64) {
        self.slice.steps = self.slice.steps.saturating_add(steps);
    }

    /// The deepest depth allowed, or `u64::MAX`. It is fixed for this turn, but may be lower in the
    /// next, even below the depth that the task has reached.
    #[inline]
    pub fn limit(&self) -> u64 {
        self.limits.window.limit
    }

    /// Whether an event at `depth` is wanted: no earlier band reported it, and it is within the
    /// limit.
    #[inline]
    pub fn reports(&self, depth: u64) -> bool {
        self.limits.window.from <= depth && depth <= self.limits.window.limit
    }

    /// Whether answers need no payload, so that [`count`](Turn::count) will do.
    #[inline]
    pub fn counts_only(&self) -> bool {
        self.limits.counts_only
    }

    /// Whether the depths of counted answers do not matter. The task may then add answers up, and
    /// call `count(0, n)` before any other event and before it returns.
    #[inline]
    pub fn tallies(&self) -> bool {
        self.limits.tallies
    }

    /// Reports `answers` answers without payloads.
    #[inline]
    pub fn count(&mut self, depth: u64, answers: u64) {
        if answers > 0 {
            self.record(depth, Record::Counted(answers), answers);
        }
    }

    /// Reports an answer.
    #[inline]
    pub fn answer(&mut self, depth: u64, payload: &[u8]) {
        let record = if self.limits.counts_only {
            Record::Counted(1)
        } else {
            Record::Answer(depth, payload)
        };
        self.record(depth, record, 1);
    }

    /// Reports output.
    #[inline]
    pub fn output(&mut self, depth: u64, payload: &[u8]) {
        if !payload.is_empty() {
            self.record(depth, Record::Output(depth, payload), 0);
        }
    }

    /// Reports an error or a halt, which takes its place in the order and ends the job there.
    ///
    /// If this returns true, nothing that the task could still find comes before it, and the task
    /// may stop as exhausted. If false, which happens only under bands, the task **must backtrack
    /// and go on**: shallower events to its right come first.
    #[must_use = "under bands the task may have to go on"]
    pub fn last(&mut self, depth: u64, payload: &[u8]) -> bool {
        self.record(depth, Record::Last(payload), 0);
        self.pause = true;
        let streams = depth <= self.limits.window.streams;
        if self.reports(depth) && !streams {
            self.slice.last_at = Some(self.slice.last_at.map_or(depth, |least| least.min(depth)));
        }
        self.reports(depth) && streams
    }

    /// Reports an error that comes next in the order, whatever the task's depth. The task may then
    /// stop as exhausted.
    pub fn abort(&mut self, payload: &[u8]) {
        self.slice.found.stream.push(Record::Last(payload));
    }

    #[inline]
    fn record(&mut self, depth: u64, record: Record<'_>, answers: u64) {
        if !self.reports(depth) {
            return;
        }
        let found = &mut self.slice.found;
        if depth <= self.limits.window.streams {
            found.stream.push(record);
            self.limits.answers_wanted = self.limits.answers_wanted.saturating_sub(answers);
            self.pause |=
                found.stream.bytes() >= self.limits.room || self.limits.answers_wanted == 0;
        } else {
            found.hold(depth, record);
            self.pause |= found.load().held >= HELD_PER_TURN;
        }
    }

    /// Whether to return [`Stop::Paused`](crate::Stop::Paused) with fuel left. Only an event makes
    /// it true.
    #[inline]
    pub fn should_pause(&self) -> bool {
        self.pause
    }

    /// Reports that the limit refused a step, and that nothing behind it is shallower than
    /// `needed_depth`.
    #[inline]
    pub fn cut_off(&mut self, needed_depth: u64) {
        self.slice.found.mark_cut_off(needed_depth);
        self.slice.lost_branch = true;
    }

    /// Whether a branch that is cut off might be worth keeping.
    #[inline]
    pub fn keeps_branches(&self) -> bool {
        !self.slice.lost_branch && self.slice.found.kept() < self.limits.keep_slots
    }

    /// Whether a cut-off branch of this size is worth keeping.
    #[inline]
    pub fn keeps_branch_of(&self, bytes: usize) -> bool {
        self.keeps_branches()
            && self.slice.found.load().kept.saturating_add(bytes) <= self.limits.keep_bytes
    }

    /// Reports a cut-off together with a task that would search just that branch.
    pub fn keep_branch(&mut self, needed_depth: u64, branch: T) {
        let bytes = branch.bytes();
        if self.keeps_branch_of(bytes) {
            self.slice.found.mark_cut_off(needed_depth);
            self.slice.found.keep(branch, bytes);
        } else {
            self.cut_off(needed_depth);
        }
    }

    /// The bytes that the task may hold.
    #[inline]
    pub fn allowance(&self) -> usize {
        self.limits.allowance
    }

    /// Says, before [`Stop::Exhausted`](crate::Stop::Exhausted), how large the task's partial
    /// result is, so that it counts against the memory limit while it waits.
    pub fn leaves_partial_of(&mut self, bytes: usize) {
        self.slice.partial_bytes = bytes;
    }
}
