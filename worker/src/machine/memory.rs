//! When the arrays grow, and when garbage is collected.
//!
//! An instruction never waits for room: its array grows a little at once, which moves no cell. That
//! interrupts the interpreter, and at the next pause the machine collects, or asks for a larger
//! allowance. That has to cover what a waiting built-in has claimed, too; see `prolog/claims.rs`.

use super::Event;
use crate::Machine;
use crate::host::Stop;
use crate::native::MARGIN;
use dodona_core::code::{Cell, Label, Routine};

/// A heap with no more free cells than this counts as full. Native code asks for room when it has
/// less than its margin, and would ask for ever if that were not enough to get any.
const SLACK: usize = 2 * MARGIN;
/// The heap of a new task, in cells.
const FIRST_HEAP: usize = 2 * SLACK;
/// The least that is allocated between collections. It is meant to stay in a core's cache.
const NURSERY: usize = 1 << 16;
/// A task that has taken a few times this many steps collects even if it has room, at ever longer
/// intervals.
const FIRST_TIDY: u64 = 1 << 13;
/// A frame's link has 32 bits for a place in the stack.
const MOST_STACK: usize = (u32::MAX / 2) as usize;
/// The collector's tables and those of walks take about a byte for so many of the heap. Small ones
/// are not counted.
const HEAP_PER_TABLE_BYTE: usize = 16;
const UNCOUNTED_TABLES: usize = 8 << 20;
/// The most cells by which an array shrinks without giving them back.
const MOST_UNUSED: usize = 1 << 18;
/// The most buffer that one long piece of output leaves behind.
const KEPT_OUTPUT: usize = 256 << 10;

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
        grow(&mut self.heap, self.heap_top);
        self.crowd();
    }

    #[cold]
    pub(crate) fn grow_stack(&mut self, cells: usize) {
        let top = self.stack_top();
        grow(&mut self.stack, top + cells);
        self.crowd();
    }

    #[cold]
    pub(crate) fn grow_trail(&mut self) {
        grow(&mut self.trail, self.trail_top);
        self.crowd();
    }

    pub(crate) fn crowd(&mut self) {
        self.crowded = true;
        self.window.is_stale = true;
        self.interrupt();
    }

    /// Notes that something beside the arrays has grown.
    pub(crate) fn note_growth(&mut self) {
        if self.bytes() > self.allowance {
            self.crowd();
        }
    }

    /// The memory that the machine holds.
    pub fn bytes(&self) -> usize {
        let cells = self.heap.len() + self.stack.len() + self.trail.len() + self.registers.len();
        let watched = self.watch.as_ref().map_or(0, |watch| watch.bytes());
        size_of::<Machine>()
            + cells * size_of::<Cell>()
            + self.carry_bytes()
            + self.log.bytes()
            + watched
    }

    /// Stops for good, for want of more memory than any limit allows.
    pub(crate) fn out_of_memory(&mut self) -> Label {
        self.then(Routine::Exhausted, &[]);
        self.reserved = usize::MAX;
        self.crowded = true;
        self.halt(Event::Stop(Stop::Paused))
    }

    /// Makes room to go on in, or says how large an allowance that would take.
    #[inline]
    pub(crate) fn look_after_memory(&mut self) -> Result<(), usize> {
        if self.image.collect_always {
            self.collect();
        }
        if self.image.code.uses.calls
            && self.steps / 4
                > self.tidied_at + 8 * (self.heap_top + self.stack_top()) as u64 + FIRST_TIDY
        {
            // Data that was built lazily is a chain of evaluated calls until a collection takes
            // them out.
            self.tidied_at = self.steps;
            self.collect();
        }
        if self.crowded { self.make_room() } else { Ok(()) }
    }

    fn make_room(&mut self) -> Result<(), usize> {
        if self.reserved > self.image.memory / size_of::<Cell>() || self.stack_top() > MOST_STACK {
            return Err(self.image.memory.saturating_add(1));
        }
        let top = self.stack_top();
        for (array, used) in [(&mut self.stack, top), (&mut self.trail, self.trail_top)] {
            if array.len() > 4 * used + NURSERY {
                resize(array, 2 * used + NURSERY);
            }
        }
        self.scratch.trim();
        self.written.0.shrink_to(KEPT_OUTPUT);
        let others = (self.bytes() - size_of_val(&self.heap[..]))
            .saturating_add(self.scratch.claim.get().most_bytes);
        // The rest of the limit is for the collector's tables and the search's buffers.
        let ceiling = (self.image.memory / 4 * 3).saturating_sub(others) / size_of::<Cell>();
        if self.heap_top + self.reserved + SLACK >= self.collect_at
            || self.collect_at > ceiling + ceiling / 8 + NURSERY
        {
            self.plan_heap(ceiling);
        }
        let heap = self.collect_at * size_of::<Cell>();
        let tables = (heap / HEAP_PER_TABLE_BYTE).saturating_sub(UNCOUNTED_TABLES);
        let bytes = others.saturating_add(heap + tables);
        if bytes > self.allowance {
            return Err(bytes);
        }
        // An instruction cannot be refused, so the system is asked now for what the next growth
        // will take.
        let stack = self.stack.len();
        let trail = self.trail.len();
        for (array, len) in
            [(&mut self.heap, self.collect_at), (&mut self.stack, stack), (&mut self.trail, trail)]
        {
            if len > NURSERY
                && array.try_reserve_exact((len + len / 8).saturating_sub(array.len())).is_err()
            {
                return Err(self.image.memory.saturating_add(1));
            }
        }
        resize(&mut self.heap, self.collect_at);
        self.crowded = false;
        self.reserved = 0;
        Ok(())
    }

    /// Collects unless the heap is small, and decides when to collect next.
    fn plan_heap(&mut self, ceiling: usize) {
        let small = 4 * self.heap_top.max(FIRST_HEAP / 4) + self.reserved;
        if small <= NURSERY.min(ceiling) {
            self.collect_at = small;
            return;
        }
        self.collect();
        // The work of a collection is paid for by allocating more than it had to look at.
        let live = self.heap_top + self.reserved;
        let roots = self.stack_top() + self.trail_top;
        let generous = live + NURSERY.max(2 * (self.heap_top + roots));
        self.collect_at = generous.min(ceiling).max(live + (live + roots) / 8 + FIRST_HEAP);
    }
}
