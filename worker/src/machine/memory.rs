//! When the arrays grow, and when garbage is collected.
//!
//! An instruction never waits for room: its array grows a little at once, which moves no cell. That
//! interrupts the interpreter, and at the next pause the machine collects, or asks for a larger
//! allowance. The allowance must also cover what a waiting built-in has claimed; see
//! `builtins/claims.rs`.

use crate::native::MARGIN;
use crate::{Machine, Stop};
use dodona_core::code::{Cell, Label, Routine};

/// A heap with no more free cells than this counts as full. Native code asks for room when it has
/// less than its margin, and would ask for ever if that were not enough to get any.
const SLACK: usize = 2 * MARGIN;
/// The heap of a new task, in cells.
const FIRST_HEAP: usize = 2 * SLACK;
/// The least that is allocated between collections. It is meant to stay in a core's cache.
const NURSERY: usize = 1 << 16;
/// A lazy program collects now and then even if it has room, at ever longer intervals. The first
/// time comes after a few times this many steps.
const FIRST_TIDY: u64 = 1 << 13;
/// A frame's link has 32 bits for a place in the stack.
const MOST_STACK: usize = (u32::MAX / 2) as usize;
/// The tables of the collector and of walks take about one byte for every so many bytes of the
/// heap.
const HEAP_PER_TABLE_BYTE: usize = 16;
/// So many bytes of those tables are not counted against the allowance.
const UNCOUNTED_TABLES: usize = 8 << 20;
/// The most cells by which an array shrinks without giving them back.
const MOST_UNUSED: usize = 1 << 18;
/// The most buffer that one long piece of output leaves behind.
const KEPT_OUTPUT: usize = 256 << 10;

/// When the machine must next look after its memory.
pub(crate) struct Memory {
    /// Something has grown, so the next pause must make room.
    is_crowded: bool,
    /// The size of the heap at which garbage is collected.
    pub(super) collect_at: usize,
    /// The bytes that the machine may hold in this turn.
    pub(super) allowance: usize,
    /// The fuel that had been burnt at the last collection for locality.
    tidied_at: u64,
    /// The free cells that the next instruction is waiting for.
    reserved: usize,
}

impl Default for Memory {
    /// A new machine has no arrays yet, and so starts out crowded.
    fn default() -> Memory {
        Memory { is_crowded: true, collect_at: 0, allowance: 0, tidied_at: 0, reserved: 0 }
    }
}

impl Memory {
    pub fn allowance(&self) -> usize {
        self.allowance
    }

    /// Asks the next pause to make room.
    pub fn note_growth(&mut self) {
        self.is_crowded = true;
    }

    /// Asks for so many free cells on the heap by the end of the next pause.
    pub fn wait_for(&mut self, cells: usize) {
        self.reserved = cells;
        self.is_crowded = true;
    }

    /// Whether the machine waits for more than any limit allows.
    pub fn is_hopeless(&self) -> bool {
        self.reserved == usize::MAX
    }
}

fn resize(array: &mut Vec<Cell>, len: usize) {
    let former = array.len();
    array.reserve_exact(len.saturating_sub(array.len()));
    array.resize(len, Cell::default());
    // Cells that were in use stay in memory until they are given back, so a large array keeps few
    // of them.
    if array.capacity() > len + len / 2 || former > len + MOST_UNUSED {
        array.shrink_to_fit();
    }
}

/// Lengthens an array to a little more than is needed.
fn grow(array: &mut Vec<Cell>, needed: usize) {
    resize(array, needed + needed / 16 + 256);
}

impl Machine {
    #[cold]
    pub(crate) fn grow_heap(&mut self) {
        grow(&mut self.heap.cells, self.heap.top);
        self.crowd();
    }

    #[cold]
    pub(crate) fn grow_stack(&mut self, cells: usize) {
        let top = self.stack.top();
        grow(&mut self.stack.cells, top + cells);
        self.crowd();
    }

    #[cold]
    pub(crate) fn grow_trail(&mut self) {
        grow(&mut self.trail.entries, self.trail.top);
        self.crowd();
    }

    /// Makes the interpreter pause soon, to make room.
    pub(crate) fn crowd(&mut self) {
        self.memory.is_crowded = true;
        self.window.is_stale = true;
        self.fuel.interrupt();
    }

    /// Notes that something beside the arrays has grown.
    pub(crate) fn note_growth(&mut self) {
        if self.bytes() > self.memory.allowance {
            self.crowd();
        }
    }

    /// The memory that the machine holds.
    pub fn bytes(&self) -> usize {
        let cells =
            self.heap.len() + self.stack.len() + self.trail.entries.len() + self.registers.len();
        let watched = self.watch.as_ref().map_or(0, |watch| watch.bytes());
        size_of::<Machine>()
            + cells * size_of::<Cell>()
            + self.partial_bytes()
            + self.log.bytes()
            + watched
    }

    /// Stops for good, for want of more memory than any limit allows.
    pub(crate) fn out_of_memory(&mut self) -> Label {
        self.then(Routine::Exhausted, &[]);
        self.memory.wait_for(usize::MAX);
        self.pause()
    }

    /// Makes room to go on in, or says how large an allowance that would take.
    #[inline]
    pub(crate) fn look_after_memory(&mut self) -> Result<(), usize> {
        if self.image.collect_always {
            self.collect("always, for tests");
        }
        let tidy_at =
            self.memory.tidied_at + 8 * (self.heap.top + self.stack.top()) as u64 + FIRST_TIDY;
        if self.image.code.uses.thunks && self.fuel.burnt() / 4 > tidy_at {
            // Data that was built lazily is a chain of evaluated thunks until a collection takes
            // them out.
            self.memory.tidied_at = self.fuel.burnt();
            self.collect("to drop evaluated thunks");
        }
        if self.memory.is_crowded { self.make_room() } else { Ok(()) }
    }

    /// Ends the turn with a request for an allowance of so many bytes.
    #[cold]
    #[inline(never)]
    pub(super) fn ask_for_memory(&self, bytes: usize) -> Stop {
        tracing::debug!(bytes, allowance = self.memory.allowance, "asking for more memory");
        Stop::NeedsMemory(bytes)
    }

    /// Trims, collects and resizes the arrays. The error is the allowance that this needs.
    fn make_room(&mut self) -> Result<(), usize> {
        if self.memory.reserved > self.image.memory / size_of::<Cell>()
            || self.stack.top() > MOST_STACK
        {
            return Err(self.image.memory.saturating_add(1));
        }
        let top = self.stack.top();
        for (array, used) in
            [(&mut self.stack.cells, top), (&mut self.trail.entries, self.trail.top)]
        {
            if array.len() > 4 * used + NURSERY {
                resize(array, 2 * used + NURSERY);
            }
        }
        self.scratch.trim();
        self.output.shrink_to(KEPT_OUTPUT);
        let others = (self.bytes() - size_of_val(&self.heap[..]))
            .saturating_add(self.scratch.claim.get().most_bytes);
        // The rest of the limit is for the collector's tables and the search's buffers.
        let ceiling = (self.image.memory / 4 * 3).saturating_sub(others) / size_of::<Cell>();
        if self.heap.top + self.memory.reserved + SLACK >= self.memory.collect_at
            || self.memory.collect_at > ceiling + ceiling / 8 + NURSERY
        {
            self.plan_heap(ceiling);
        }
        let heap = self.memory.collect_at * size_of::<Cell>();
        let tables = (heap / HEAP_PER_TABLE_BYTE).saturating_sub(UNCOUNTED_TABLES);
        let bytes = others.saturating_add(heap + tables);
        if bytes > self.memory.allowance {
            return Err(bytes);
        }
        // An instruction cannot be refused, so the system is asked now for what the next growth
        // will take.
        let stack = self.stack.len();
        let trail = self.trail.entries.len();
        for (array, len) in [
            (&mut self.heap.cells, self.memory.collect_at),
            (&mut self.stack.cells, stack),
            (&mut self.trail.entries, trail),
        ] {
            if len > NURSERY
                && array.try_reserve_exact((len + len / 8).saturating_sub(array.len())).is_err()
            {
                return Err(self.image.memory.saturating_add(1));
            }
        }
        resize(&mut self.heap.cells, self.memory.collect_at);
        self.memory.is_crowded = false;
        self.memory.reserved = 0;
        Ok(())
    }

    /// Collects unless the heap is small, and decides when to collect next.
    fn plan_heap(&mut self, ceiling: usize) {
        let small = 4 * self.heap.top.max(FIRST_HEAP / 4) + self.memory.reserved;
        if small <= NURSERY.min(ceiling) {
            self.memory.collect_at = small;
            return;
        }
        self.collect("the heap is full or must shrink");
        // The work of a collection is paid for by allocating more than it had to look at.
        let live = self.heap.top + self.memory.reserved;
        let roots = self.stack.top() + self.trail.top;
        let generous = live + NURSERY.max(2 * (self.heap.top + roots));
        self.memory.collect_at = generous.min(ceiling).max(live + (live + roots) / 8 + FIRST_HEAP);
    }
}
