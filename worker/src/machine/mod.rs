//! The abstract machine: one task's state, as plain data that can be copied, parked, and resumed on
//! any thread.
//!
//! It descends from Warren's abstract machine (1983; Aït-Kaci's *Tutorial Reconstruction*, 1991): a
//! [heap and a trail](heap), a [stack] and registers. It is made to be copied, as in Muse (Ali and
//! Karlsson, 1990), where a worker gets its work as a copy of another's stacks. No cell holds an
//! address, so a [split] is three copies of arrays.
//!
//! In outline, for `?- member(X, [a,b]), ok(X).`, as `member` returns for the first time:
//!
//! ```text
//! heap    0: →1 (the query's data)   1: [a|→3]   3: [b|[]]   5: a (X, now bound)
//! trail   →5
//! stack   sentinel | frame: call ok(X) | choice point: member(X, [b]), heap 6, trail 0
//! ```
//!
//! A split now hands the choice point to a copy, in which the trail has reset `X`.
//!
//! Between runs of the interpreter no register is live: all that matters hangs from the newest
//! frame and from the choice points. That is when the machine [collects garbage](collector),
//! [grows](memory), is split or is parked.
//!
//! Each part keeps its own rules, and only this module writes to the arrays' bookkeeping. It must
//! not know what a built-in does, nor which other tasks there are.

mod collector;
mod frames;
pub(crate) mod fuel;
pub(crate) mod heap;
mod memory;
pub(crate) mod scratch;
pub(crate) mod split;
pub(crate) mod stack;
mod terms;
pub(crate) mod turn;
pub(crate) mod view;

use crate::Image;
use crate::native::Window;
use crate::observe::Watch;
use crate::search::bag::Bag;
use crate::search::depth::Depth;
use crate::search::output::Output;
use crate::search::path::Log;
use dodona_core::code::Cell;
use fuel::Fuel;
use heap::{Heap, Trail};
use memory::Memory;
use scratch::Scratch;
use stack::Stack;
use std::sync::Arc;
use turn::Status;

/// A depth-first search of one part of a query's tree.
// Two machines that shared a cache line would slow each other at every step. The order is fixed so
// that the fields which native code uses most have short offsets.
#[repr(C, align(128))]
pub struct Machine {
    pub(crate) heap: Heap,
    pub(crate) stack: Stack,
    pub(crate) trail: Trail,
    /// The number of thunks that were made and not evaluated, and in its high bits the state of
    /// [`crate::search::choices`].
    pub(crate) thunks: u64,
    pub(crate) fuel: Fuel,
    pub(crate) depth: Depth,
    pub(crate) window: Window,
    pub(crate) registers: Vec<Cell>,
    /// The value of the function that is returning.
    pub(crate) result: Cell,
    pub(crate) image: Arc<Image>,

    pub(crate) status: Status,
    pub(crate) memory: Memory,
    pub(crate) output: Output,
    pub(crate) bag: Bag,
    pub(crate) scratch: Scratch,
    pub(crate) log: Log,
    pub(crate) watch: Option<Box<Watch>>,
}

impl Machine {
    /// A machine that is about to run the image's query.
    pub fn new(image: Arc<Image>) -> Machine {
        let mut machine = Machine::blank(image.clone());
        let entry = image.code.entry;
        let start = machine.import_cells(&image.data);
        let parameters: Vec<Cell> =
            image.code.live(entry).iter().map(|&reg| machine.heap[start + reg as usize]).collect();
        machine.push_frame(entry, &parameters);
        machine.push_sentinel();
        machine
    }

    /// What it runs.
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    /// A machine with empty arrays, which has nothing to run yet.
    fn blank(image: Arc<Image>) -> Machine {
        Machine {
            heap: Heap::default(),
            stack: Stack::default(),
            trail: Trail::default(),
            thunks: 0,
            fuel: Fuel::default(),
            depth: Depth::at(0),
            window: Window::default(),
            registers: vec![Cell::NIL; image.code.register_count as usize],
            result: Cell::NIL,
            status: Status::default(),
            memory: Memory::default(),
            output: Output::default(),
            bag: Bag::default(),
            scratch: Scratch::default(),
            log: Log::new(image.code.uses.paths),
            watch: None,
            image,
        }
    }
}
