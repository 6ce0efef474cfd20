//! A band's nodes in the tree's order, with a level on each boundary between neighbours.
//!
//! It is a doubly linked list in a slab. Labels that grow to the right compare two nodes at once,
//! and key the sets of those that wait. Finished nodes leave at the front: what they found is
//! delivered or `settled`, and their carries go on the `passed` stack, which continues the list to
//! the left.

use crate::found::{Found, Load};
use crate::node::{Body, Carries, Id, Node, Phase};
use crate::run::Run;
use crate::sync::{Fault, injected};
use crate::{Level, Task};
use std::collections::BTreeMap;
use std::mem::{replace, take};
use std::ops::{Index, IndexMut};

/// The phases whose nodes are looked up, leftmost first.
const INDEXED: [Phase; 4] =
    [Phase::Ready, Phase::AwaitsFront, Phase::AwaitsConsumer, Phase::Shelved];

fn index_of(phase: Phase) -> Option<usize> {
    INDEXED.iter().position(|&indexed| indexed == phase)
}

/// The memory that a line holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Meter {
    /// The nodes themselves count as part of the stream's buffers.
    pub found: Load,
    pub tasks: usize,
    pub carries: usize,
}

pub(crate) struct Line<T: Task> {
    slots: Vec<Node<T>>,
    vacant: Vec<Id>,
    front: Option<Id>,
    indexes: [BTreeMap<u64, Id>; INDEXED.len()],
    /// Carries from left of the front, each with the boundary on its left.
    passed: Vec<(Level, Carries<T::Carry>)>,
    /// What has reached the front, and waits there for the band's end.
    settled: Found<T>,
    meter: Meter,
}

impl<T: Task> Index<Id> for Line<T> {
    type Output = Node<T>;

    fn index(&self, id: Id) -> &Node<T> {
        &self.slots[id]
    }
}

impl<T: Task> IndexMut<Id> for Line<T> {
    fn index_mut(&mut self, id: Id) -> &mut Node<T> {
        &mut self.slots[id]
    }
}

impl<T: Task> Line<T> {
    pub const NODE_BYTES: usize = size_of::<Node<T>>();

    pub fn new() -> Self {
        let (slots, vacant, indexes, passed, settled, meter) = Default::default();
        Line { slots, vacant, front: None, indexes, passed, settled, meter }
    }

    pub fn front(&self) -> Option<Id> {
        self.front
    }

    pub fn meter(&self) -> Meter {
        self.meter
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        std::iter::successors(self.front, |&id| self[id].place.next)
    }

    /// The nodes in an indexed phase, from the left.
    pub fn in_phase(&self, phase: Phase) -> impl Iterator<Item = Id> {
        index_of(phase).into_iter().flat_map(|index| self.indexes[index].values().copied())
    }

    pub fn first(&self, phase: Phase) -> Option<Id> {
        self.in_phase(phase).next()
    }

    /// The number of nodes in an indexed phase.
    pub fn count(&self, phase: Phase) -> usize {
        index_of(phase).map_or(0, |index| self.indexes[index].len())
    }

    pub fn set_phase(&mut self, id: Id, phase: Phase) {
        let place = &mut self.slots[id].place;
        if let Some(index) = index_of(replace(&mut place.phase, phase)) {
            self.indexes[index].remove(&place.label);
        }
        if let Some(index) = index_of(phase) {
            self.indexes[index].insert(place.label, id);
        }
    }

    /// Makes the leftmost node in an indexed phase ready, and says whether there was one.
    pub fn wake_first(&mut self, phase: Phase) -> bool {
        self.first(phase).map(|id| self.set_phase(id, Phase::Ready)).is_some()
    }

    pub fn set_bytes(&mut self, id: Id, bytes: usize) {
        self.meter.tasks =
            self.meter.tasks - replace(&mut self.slots[id].place.bytes, bytes) + bytes;
    }

    /// Puts a ready task just right of `left`, or alone in an empty line. The boundary between them
    /// is `level`, and the one that was right of `left` now follows the new node.
    pub fn insert(&mut self, left: Option<Id>, level: Level, body: Body<T>, bytes: usize) -> Id {
        let label = left.map_or(0, |left| self.label_after(left));
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Node::vacant());
            self.slots.len() - 1
        });
        let next = left.and_then(|left| self[left].place.next);
        self[id].body = Some(body);
        self[id].place.label = label;
        self[id].place.boundary = level;
        self.link(left, Some(id));
        self.link(Some(id), next);
        self.set_phase(id, Phase::Ready);
        self.set_bytes(id, bytes);
        self.meter.found.stream += Self::NODE_BYTES;
        id
    }

    fn link(&mut self, left: Option<Id>, right: Option<Id>) {
        match left {
            Some(left) => self[left].place.next = right,
            None => self.front = right,
        }
        if let Some(right) = right {
            self[right].place.previous = left;
        }
    }

    fn label_after(&mut self, left: Id) -> u64 {
        let gap = |line: &Self| {
            line[left].place.next.map_or(u64::MAX, |next| line[next].place.label)
                - line[left].place.label
        };
        if gap(self) < 2 {
            self.spread_labels();
        }
        self[left].place.label + gap(self) / 2
    }

    fn spread_labels(&mut self) {
        let ids: Vec<Id> = self.ids().collect();
        let step = u64::MAX / ids.len() as u64;
        self.indexes = Default::default();
        for (position, id) in ids.into_iter().enumerate() {
            self[id].place.label = position as u64 * step;
            self.set_phase_afresh(id);
        }
    }

    fn set_phase_afresh(&mut self, id: Id) {
        let phase = replace(&mut self[id].place.phase, Phase::Gone);
        self.set_phase(id, phase);
    }

    /// Takes a node out, leaving the boundary on its right as it is.
    fn remove(&mut self, id: Id) -> Node<T> {
        let running = self[id].place.phase == Phase::Running;
        self.set_phase(id, Phase::Gone);
        let node = replace(&mut self.slots[id], Node::vacant());
        self.link(node.place.previous, node.place.next);
        self.meter.found -= node.place.found.load();
        self.meter.found.stream -= Self::NODE_BYTES;
        self.meter.tasks -= node.place.bytes;
        self.meter.carries -= node.place.carries.bytes;
        if !running {
            self.vacant.push(id);
        }
        node
    }

    /// Takes a node out so that what could not cross it cannot cross its gap.
    fn close_up(&mut self, id: Id) -> Node<T> {
        let node = self.remove(id);
        if let Some(next) = node.place.next {
            let boundary = &mut self[next].place.boundary;
            *boundary = node.place.boundary.min(*boundary);
        }
        node
    }

    /// Frees the slot of a node that was removed while it ran.
    pub fn release(&mut self, id: Id) {
        self.slots[id] = Node::vacant();
        self.vacant.push(id);
    }

    /// Cancels all nodes, and gives up what had reached the front.
    pub fn clear(&mut self) -> Found<T> {
        while let Some(id) = self.front {
            self.remove(id);
        }
        self.forget_passed();
        self.meter.found -= self.settled.load();
        debug_assert_eq!(self.meter, Meter::default());
        take(&mut self.settled)
    }

    fn forget_passed(&mut self) {
        self.meter.carries -=
            self.passed.drain(..).map(|(_, carries)| carries.bytes).sum::<usize>();
    }

    /// Changes what a node has found, or with `None` what is settled.
    pub fn edit_found<R>(&mut self, id: Option<Id>, edit: impl FnOnce(&mut Found<T>) -> R) -> R {
        let found = id.map_or(&mut self.settled, |id| &mut self.slots[id].place.found);
        self.meter.found -= found.load();
        let result = edit(found);
        self.meter.found += found.load();
        result
    }

    pub fn edit_all_found(&mut self, edit: impl Fn(&mut Found<T>)) {
        self.edit_found(None, &edit);
        let mut next = self.front;
        while let Some(id) = next {
            self.edit_found(next, &edit);
            next = self[id].place.next;
        }
    }

    pub fn all_found(&self) -> impl Iterator<Item = &Found<T>> {
        std::iter::once(&self.settled).chain(self.ids().map(|id| &self[id].place.found))
    }

    fn finished(&self, id: Option<Id>) -> Option<Id> {
        id.filter(|&id| self[id].place.phase == Phase::Finished)
    }

    /// Marks a node finished, which may complete the scope of the next live one.
    pub fn finish(&mut self, id: Id, carries: Carries<T::Carry>) {
        self.set_phase(id, Phase::Finished);
        self.set_bytes(id, 0);
        self.meter.carries += carries.bytes;
        self[id].place.carries = carries;
        let mut live = self[id].place.next;
        while let Some(finished) = self.finished(live) {
            live = self[finished].place.next;
        }
        self.compact(id);
        if let Some(live) = live {
            self.try_sync(live);
        }
    }

    /// Keeps the line short by dropping a finished node that holds nothing, or merging it with its
    /// neighbours.
    fn compact(&mut self, mut id: Id) {
        if self[id].place.found.is_empty() && self[id].place.carries.items.is_empty() {
            self.close_up(id);
            return;
        }
        loop {
            if let Some(left) =
                self.finished(self[id].place.previous).filter(|&left| self.inseparable(left, id))
            {
                self.merge(left, id);
                id = left;
            } else if let Some(right) =
                self.finished(self[id].place.next).filter(|&right| self.inseparable(id, right))
            {
                self.merge(id, right);
            } else {
                return;
            }
        }
    }

    /// Whether every sync and prune that reaches one of two neighbours reaches both. Boundaries
    /// only fall, so this stays true.
    fn inseparable(&self, left: Id, right: Id) -> bool {
        let beyond = self[right].place.next.map_or(0, |next| self[next].place.boundary);
        // A snapshot may drop what a prunable node has found, with the rest of its cohort.
        self[right].place.boundary >= self[left].place.boundary.max(beyond)
            && (!self[left].prunable || self[left].cohort.number == self[right].cohort.number)
    }

    fn merge(&mut self, left: Id, right: Id) {
        let right = self.remove(right).place;
        self.edit_found(Some(left), |found| found.append(right.found));
        self.meter.carries += right.carries.bytes;
        self[left].place.carries.append(right.carries);
    }

    /// Completes a node's sync, if it is waiting in one and its scope has finished.
    pub fn try_sync(&mut self, id: Id) {
        let Phase::Syncing { level, prune } = self[id].place.phase else { return };
        // Nothing crosses the boundaries between roots.
        let level = level.max(1);
        let mut edge = id;
        while let Some(left) =
            self[edge].place.previous.filter(|_| self[edge].place.boundary >= level)
        {
            let Some(left) = self.finished(Some(left)) else { return };
            edge = left;
        }
        self.gather(edge, id, level);
        while let Some(next) =
            self[id].place.next.filter(|&next| prune && self[next].place.boundary >= level)
        {
            if self[next].place.phase == Phase::Running && injected(Fault::PruneSparesRunning) {
                break;
            }
            self.remove(next);
        }
        self.set_phase(id, Phase::Ready);
    }

    /// Makes the finished nodes from `edge` up to `id` part of `id`, whose task gets their carries.
    fn gather(&mut self, edge: Id, id: Id, level: Level) {
        let mut boundary = self[edge].place.boundary;
        let mut start = self.passed.len();
        while boundary >= level && start > 0 {
            start -= 1;
            boundary = self.passed[start].0;
        }
        let mut carries = Carries::default();
        self.passed.drain(start..).for_each(|(_, passed)| carries.append(passed));
        self.meter.carries -= carries.bytes;

        self[id].prunable &= self[edge].prunable;
        let mut earlier = Found::default();
        let mut next = Some(edge);
        while let Some(finished) = next.filter(|&next| next != id) {
            let place = self.remove(finished).place;
            earlier.append(place.found);
            carries.append(place.carries);
            next = place.next;
        }
        self.edit_found(Some(id), |found| {
            let own = replace(found, earlier);
            found.append(own);
        });
        self[id].place.boundary = boundary;
        self[id].synced = Some(carries.items);
    }

    /// Settles all that is found up to the first live node, which it wakes, and returns the
    /// streaming events.
    pub fn flush(&mut self) -> Run {
        while let Some(id) = self.front {
            let found = self.edit_found(Some(id), take);
            self.edit_found(None, |settled| settled.append(found));
            self[id].prunable = false;
            match self[id].place.phase {
                Phase::Finished => {
                    self.pass(id);
                    continue;
                }
                Phase::AwaitsFront if injected(Fault::LostWake) => {}
                Phase::AwaitsFront | Phase::Shelved => self.set_phase(id, Phase::Ready),
                _ => {}
            }
            break;
        }
        self.edit_found(None, |settled| take(&mut settled.stream))
    }

    /// Removes the finished node at the front, keeping its carries for as long as a sync can reach
    /// them.
    fn pass(&mut self, id: Id) {
        if self[id].place.carries.items.is_empty() {
            self.close_up(id);
        } else {
            let place = self.remove(id).place;
            self.meter.carries += place.carries.bytes;
            self.passed.push((place.boundary, place.carries));
        }
        let boundary = self.front.map_or(0, |front| self[front].place.boundary);
        if boundary == 0 {
            self.forget_passed();
        }
        while let [.., (_, below), (between, top)] = &mut self.passed[..]
            && *between >= boundary
        {
            below.append(take(top));
            self.passed.pop();
        }
    }
}
