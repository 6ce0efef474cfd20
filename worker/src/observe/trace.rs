//! The calls along a watched machine's branch, in the order in which they began.
//!
//! A call begins at its procedure's first instruction, gets its clause from the next step in the
//! same frame, and is over once that frame has been popped. Last calls share a frame and a value:
//! they form a *chain*, whose first call holds that value. Each choice point has a shadow here, so
//! that backtracking takes calls back.
//!
//! ```text
//! len([_|T]) ->> 1 + len(T).    size(L) ->> len(L).    evaluating size([a])
//!
//! call   goal        parent   chain
//! 0      size([a])   none     0
//! 1      len([a])    0        0        a last call, so its value is that of call 0
//! 2      len([])     1        2
//! ```

use crate::Machine;
use dodona_core::code::{Cell, Label, Owner, Role};
use dodona_core::source::Span;
use dodona_core::syntax::Dialect;

/// Stands for a value that has not been returned. No term is a level.
const NO_VALUE: Cell = Cell::level(0);

pub(super) struct Call {
    /// The procedure that it began in; none for a guess.
    procedure: Option<usize>,
    /// The call that was running when it began.
    pub parent: Option<usize>,
    /// The first call of its chain.
    chain: usize,
    /// The frame that it returns to.
    frame: usize,
    /// Where its value is among the trace's cells. Its arguments follow.
    cells: usize,
    /// The depth that it has added: none until a clause or rule applies.
    pub cost: Option<u64>,
    pub span: Option<Span>,
}

impl Call {
    pub fn owner<'m>(&self, machine: &'m Machine) -> Option<&'m Owner> {
        machine.image.code.owners[self.procedure?].as_ref()
    }

    pub fn role(&self, machine: &Machine) -> Option<Role> {
        self.owner(machine).map(|owner| owner.role)
    }

    /// Whether it is a last call of the same definition, straight from `outer` or through more such
    /// calls.
    pub fn continues(&self, outer: &Call, machine: &Machine) -> bool {
        self.chain == outer.chain
            && self.owner(machine).is_some_and(|owner| outer.is_of(owner, machine))
    }

    fn is_of(&self, other: &Owner, machine: &Machine) -> bool {
        self.owner(machine).is_some_and(|owner| {
            (owner.role, owner.name, owner.arity) == (other.role, other.name, other.arity)
        })
    }
}

/// A change to a call that is older than a choice point. A list of these is the trace's own trail.
enum Change {
    Applied(usize),
    Returned(usize),
}

/// The trace as it was when the choice points above `below` were pushed.
struct Shadow {
    below: usize,
    calls: usize,
    changes: usize,
    running: Option<usize>,
    omitted: u64,
    fork: usize,
}

#[derive(Default)]
pub(super) struct Trace {
    pub calls: Vec<Call>,
    pub cells: Vec<Cell>,
    /// The innermost call that is not over.
    pub running: Option<usize>,
    /// The steps of calls for which there was no room.
    pub omitted: u64,
    /// How many calls a derivation keeps. A survey has `None`: it drops the calls that are over,
    /// and counts built-ins as calls.
    room: Option<usize>,
    changes: Vec<Change>,
    shadows: Vec<Shadow>,
    /// The number of calls at the last fork. These must stay, and changes to them must be recorded.
    pinned: usize,
}

impl Trace {
    pub fn of_derivation(room: usize) -> Trace {
        Trace { room: Some(room), ..Trace::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.calls[..])
            + size_of_val(&self.cells[..])
            + size_of_val(&self.changes[..])
            + size_of_val(&self.shadows[..])
    }

    pub fn arguments(&self, call: &Call, owner: &Owner) -> &[Cell] {
        &self.cells[call.cells + 1..][..owner.arity as usize]
    }

    pub fn value(&self, call: &Call) -> Option<Cell> {
        Some(self.cells[self.calls[call.chain].cells]).filter(|&value| value != NO_VALUE)
    }

    /// The forks whose alternatives are open, from the newest.
    pub fn open_forks(&self) -> impl Iterator<Item = usize> {
        self.shadows.iter().rev().map(|shadow| shadow.fork)
    }

    fn is_full(&self) -> bool {
        self.room.is_some_and(|room| self.calls.len() >= room)
    }

    /// The running call, if its procedure runs in this frame.
    fn running_in(&self, frame: usize) -> Option<usize> {
        self.running.filter(|&index| self.calls[index].frame == frame)
    }

    /// Begins a call if one begins at this instruction.
    pub fn arrive(&mut self, machine: &Machine, at: Label) {
        let code = &machine.image.code;
        let Ok(procedure) = code.procedures.binary_search(&at) else { return };
        let Some(owner) = code.owners[procedure].as_ref().filter(|owner| owner.is_entry) else {
            return;
        };
        if self.is_full()
            || owner.role == Role::Builtin && (self.room.is_some() || !is_public(owner, machine))
        {
            return;
        }
        let mut parent = self.running;
        let mut chain = self.calls.len();
        if let Some(last) = self.running_in(machine.stack.frame()) {
            // This is no new call if the running one has just been resumed at its first
            // instruction, or passed on to another procedure of the same definition (a strict
            // version, or the clauses that follow the assumed ones).
            if self.calls[last].cost.is_none() && self.calls[last].is_of(owner, machine) {
                return;
            }
            chain = self.calls[last].chain;
            if self.room.is_none() && last >= self.pinned {
                parent = self.calls[last].parent;
                self.truncate(last);
            }
        }
        self.running = Some(self.calls.len());
        let frame = machine.stack.frame();
        let cells = self.cells.len();
        self.calls.push(Call {
            procedure: Some(procedure),
            parent,
            chain,
            frame,
            cells,
            cost: None,
            span: None,
        });
        self.cells.push(NO_VALUE);
        self.cells
            .extend_from_slice(&machine.registers[owner.first as usize..][..owner.arity as usize]);
    }

    /// The clause or rule at `span` has been applied in `frame`.
    pub fn apply(&mut self, frame: usize, span: Option<Span>) {
        let Some(index) = self.running_in(frame).filter(|&index| self.calls[index].cost.is_none())
        else {
            self.omitted += u64::from(self.is_full());
            return;
        };
        self.calls[index].cost = Some(1);
        self.calls[index].span = span;
        if index < self.pinned {
            self.changes.push(Change::Applied(index));
        }
    }

    pub fn guess(&mut self, key: Cell, cost: u64) {
        if self.is_full() {
            self.omitted += 1;
        } else if self.room.is_some() {
            let parent = self.running;
            let chain = self.calls.len();
            let cells = self.cells.len();
            let cost = Some(cost);
            self.calls.push(Call {
                procedure: None,
                parent,
                chain,
                frame: 0,
                cells,
                cost,
                span: None,
            });
            self.cells.push(key);
        }
    }

    /// Ends the calls whose frame has been popped.
    pub fn leave(&mut self, machine: &Machine) {
        while let Some(last) =
            self.running.filter(|&index| self.calls[index].frame > machine.stack.frame())
        {
            let first = self.calls[last].chain;
            self.running = self.calls[first].parent;
            if matches!(self.calls[first].role(machine), Some(Role::Function | Role::Lambda)) {
                self.cells[self.calls[first].cells] = machine.result;
                if first < self.pinned {
                    self.changes.push(Change::Returned(first));
                }
            }
            if self.room.is_none() {
                self.truncate(first.max(self.pinned));
            }
        }
    }

    fn truncate(&mut self, calls: usize) {
        if let Some(call) = self.calls.get(calls) {
            self.cells.truncate(call.cells);
            self.calls.truncate(calls);
        }
    }

    /// Choice points have been pushed above `below`, for this fork.
    pub fn save(&mut self, below: usize, fork: usize) {
        let calls = self.calls.len();
        let changes = self.changes.len();
        self.shadows.push(Shadow {
            below,
            calls,
            changes,
            running: self.running,
            omitted: self.omitted,
            fork,
        });
        self.pinned = calls;
    }

    /// Drops the shadows of the choice points above the newest.
    pub fn cut_to(&mut self, choice: usize) {
        while self.shadows.pop_if(|shadow| shadow.below >= choice).is_some() {}
    }

    /// Goes back to the newest choice point, and returns its fork, unless there is none.
    pub fn backtrack(&mut self) -> Option<usize> {
        let Some(&Shadow { calls, changes, running, omitted, fork, .. }) = self.shadows.last()
        else {
            *self = Trace { room: self.room, ..Trace::default() };
            return None;
        };
        for change in self.changes.drain(changes..) {
            match change {
                Change::Applied(index) => {
                    self.calls[index].cost = None;
                    self.calls[index].span = None;
                }
                Change::Returned(index) => self.cells[self.calls[index].cells] = NO_VALUE,
            }
        }
        self.truncate(calls);
        self.running = running;
        self.omitted = omitted;
        self.pinned = calls;
        Some(fork)
    }
}

/// Whether a built-in is one that programs call by this name, and no auxiliary. The typed dialect
/// has none.
fn is_public(owner: &Owner, machine: &Machine) -> bool {
    let name = owner.name.map_or("", |name| machine.image.symbols.text(name));
    let is_auxiliary = name.starts_with('$') || name == "call" || owner.span.is_none();
    machine.image.program.dialect == Dialect::Prolog && !is_auxiliary
}
