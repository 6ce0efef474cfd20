//! A band's nodes in the tree's order, with a level on each boundary between neighbours. The
//! [parent module](super) has the rules, and an example.
//!
//! The frontier is a doubly linked list in a slab. Each node has a *label*, and labels grow to the
//! right, so two nodes are compared without walking the list. Finished nodes leave at the front:
//! what they found is delivered or `settled`, and their partial results go on the `passed` stack,
//! which continues the list to the left.

use super::node::{Body, Node, NodeId, Partials, Phase};
use crate::events::found::{Found, Load};
use crate::events::run::Run;
use crate::sync::{Fault, injected};
use crate::{Level, Task};
use std::collections::BTreeMap;
use std::mem::{replace, take};
use std::ops::{Index, IndexMut};

/// The phases whose nodes are looked up, leftmost first.
const INDEXED: [Phase; 4] =
    [Phase::Ready, Phase::AwaitsFront, Phase::AwaitsConsumer, Phase::Suspended];

fn index_of(phase: Phase) -> Option<usize> {
    INDEXED.iter().position(|&indexed| indexed == phase)
}

/// The memory that a frontier holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Meter {
    /// Events and kept branches. The nodes themselves count against `stream`.
    pub found: Load,
    pub tasks: usize,
    pub partials: usize,
}

pub(crate) struct Frontier<T: Task> {
    slots: Vec<Node<T>>,
    vacant: Vec<NodeId>,
    front: Option<NodeId>,
    /// For each phase in `INDEXED`, its nodes by label.
    indexes: [BTreeMap<u64, NodeId>; INDEXED.len()],
    /// Partial results from left of the front, each with the boundary on its left.
    passed: Vec<(Level, Partials<T::Partial>)>,
    /// What has reached the front and waits for the band's end: held events, the least cut-off and
    /// kept branches.
    settled: Found<T>,
    meter: Meter,
}

impl<T: Task> Index<NodeId> for Frontier<T> {
    type Output = Node<T>;

    fn index(&self, id: NodeId) -> &Node<T> {
        &self.slots[id]
    }
}

impl<T: Task> IndexMut<NodeId> for Frontier<T> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node<T> {
        &mut self.slots[id]
    }
}

impl<T: Task> Frontier<T> {
    pub const NODE_BYTES: usize = size_of::<Node<T>>();

    pub fn new() -> Self {
        Frontier {
            slots: Vec::new(),
            vacant: Vec::new(),
            front: None,
            indexes: Default::default(),
            passed: Vec::new(),
            settled: Found::default(),
            meter: Meter::default(),
        }
    }

    pub fn front(&self) -> Option<NodeId> {
        self.front
    }

    pub fn settled(&self) -> &Found<T> {
        &self.settled
    }

    pub fn meter(&self) -> Meter {
        self.meter
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.front, |&id| self[id].entry.next)
    }

    /// The nodes in an indexed phase, from the left.
    pub fn in_phase(&self, phase: Phase) -> impl Iterator<Item = NodeId> {
        index_of(phase).into_iter().flat_map(|index| self.indexes[index].values().copied())
    }

    pub fn first(&self, phase: Phase) -> Option<NodeId> {
        self.in_phase(phase).next()
    }

    /// The number of nodes in an indexed phase.
    pub fn count(&self, phase: Phase) -> usize {
        index_of(phase).map_or(0, |index| self.indexes[index].len())
    }

    pub fn set_phase(&mut self, id: NodeId, phase: Phase) {
        let entry = &mut self.slots[id].entry;
        if let Some(index) = index_of(entry.phase) {
            self.indexes[index].remove(&entry.label);
        }
        entry.phase = phase;
        if let Some(index) = index_of(phase) {
            self.indexes[index].insert(entry.label, id);
        }
    }

    /// Makes the leftmost node in an indexed phase ready, and says whether there was one.
    pub fn wake_first(&mut self, phase: Phase) -> bool {
        let Some(id) = self.first(phase) else { return false };
        self.set_phase(id, Phase::Ready);
        true
    }

    pub fn set_bytes(&mut self, id: NodeId, bytes: usize) {
        let before = replace(&mut self.slots[id].entry.bytes, bytes);
        self.meter.tasks = self.meter.tasks - before + bytes;
    }

    /// Puts a ready task just right of `left`, or alone in an empty frontier. The boundary between
    /// them is `level`, and the one that was right of `left` now follows the new node.
    pub fn insert(
        &mut self,
        left: Option<NodeId>,
        level: Level,
        body: Body<T>,
        bytes: usize,
    ) -> NodeId {
        let label = left.map_or(0, |left| self.label_after(left));
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Node::vacant());
            self.slots.len() - 1
        });
        let next = left.and_then(|left| self[left].entry.next);
        self[id].body = Some(body);
        self[id].entry.label = label;
        self[id].entry.boundary = level;
        self.link(left, Some(id));
        self.link(Some(id), next);
        self.set_phase(id, Phase::Ready);
        self.set_bytes(id, bytes);
        self.meter.found.stream += Self::NODE_BYTES;
        id
    }

    fn link(&mut self, left: Option<NodeId>, right: Option<NodeId>) {
        match left {
            Some(left) => self[left].entry.next = right,
            None => self.front = right,
        }
        if let Some(right) = right {
            self[right].entry.previous = left;
        }
    }

    /// A label between that of `left` and that of its right neighbour.
    fn label_after(&mut self, left: NodeId) -> u64 {
        let gap = |frontier: &Self| {
            frontier[left].entry.next.map_or(u64::MAX, |next| frontier[next].entry.label)
                - frontier[left].entry.label
        };
        if gap(self) < 2 {
            self.spread_labels();
        }
        self[left].entry.label + gap(self) / 2
    }

    /// Labels all nodes again at even distances, when two neighbours have no label left between
    /// them.
    fn spread_labels(&mut self) {
        let ids: Vec<NodeId> = self.ids().collect();
        let step = u64::MAX / ids.len() as u64;
        self.indexes = Default::default();
        for (position, id) in ids.into_iter().enumerate() {
            self[id].entry.label = position as u64 * step;
            self.set_phase_afresh(id);
        }
    }

    /// Puts a node back in the index of its phase, after the indexes have been emptied.
    fn set_phase_afresh(&mut self, id: NodeId) {
        let phase = replace(&mut self[id].entry.phase, Phase::Gone);
        self.set_phase(id, phase);
    }

    /// Takes a node out, leaving the boundary on its right as it is.
    fn remove(&mut self, id: NodeId) -> Node<T> {
        let running = self[id].entry.phase == Phase::Running;
        self.set_phase(id, Phase::Gone);
        let node = replace(&mut self.slots[id], Node::vacant());
        self.link(node.entry.previous, node.entry.next);
        self.meter.found -= node.entry.found.load();
        self.meter.found.stream -= Self::NODE_BYTES;
        self.meter.tasks -= node.entry.bytes;
        self.meter.partials -= node.entry.partials.bytes;
        // A thread still has the id of a running node, and frees the slot when it comes to report.
        if !running {
            self.vacant.push(id);
        }
        node
    }

    /// Takes a node out, and leaves the lower of its two boundaries in the gap.
    fn close_up(&mut self, id: NodeId) -> Node<T> {
        let node = self.remove(id);
        if let Some(next) = node.entry.next {
            let boundary = &mut self[next].entry.boundary;
            *boundary = node.entry.boundary.min(*boundary);
        }
        node
    }

    /// Frees the slot of a node that was removed while it ran.
    pub fn release(&mut self, id: NodeId) {
        self.slots[id] = Node::vacant();
        self.vacant.push(id);
    }

    /// Cancels all nodes, and returns what was settled.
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
        for (_, partials) in self.passed.drain(..) {
            self.meter.partials -= partials.bytes;
        }
    }

    /// Changes what a node has found, or with `None` what is settled, and keeps the meter right.
    pub fn edit_found<R>(
        &mut self,
        id: Option<NodeId>,
        edit: impl FnOnce(&mut Found<T>) -> R,
    ) -> R {
        let found = id.map_or(&mut self.settled, |id| &mut self.slots[id].entry.found);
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
            next = self[id].entry.next;
        }
    }

    /// What is settled, and then what each node has found, from the left.
    pub fn all_found(&self) -> impl Iterator<Item = &Found<T>> {
        std::iter::once(&self.settled).chain(self.ids().map(|id| &self[id].entry.found))
    }

    /// Passes `id` through if that node has finished.
    fn finished(&self, id: Option<NodeId>) -> Option<NodeId> {
        id.filter(|&id| self[id].entry.phase == Phase::Finished)
    }

    /// Marks a node finished, which may complete the scope of the next live one.
    pub fn finish(&mut self, id: NodeId, partials: Partials<T::Partial>) {
        self.set_phase(id, Phase::Finished);
        self.set_bytes(id, 0);
        self.meter.partials += partials.bytes;
        self[id].entry.partials = partials;
        let mut live = self[id].entry.next;
        while let Some(finished) = self.finished(live) {
            live = self[finished].entry.next;
        }
        self.compact(id);
        if let Some(live) = live {
            self.try_sync(live);
        }
    }

    /// Keeps the frontier short by dropping a finished node that holds nothing, or merging it with
    /// its neighbours.
    fn compact(&mut self, mut id: NodeId) {
        if self[id].entry.found.is_empty() && self[id].entry.partials.items.is_empty() {
            self.close_up(id);
            return;
        }
        loop {
            if let Some(left) =
                self.finished(self[id].entry.previous).filter(|&left| self.inseparable(left, id))
            {
                self.merge(left, id);
                id = left;
            } else if let Some(right) =
                self.finished(self[id].entry.next).filter(|&right| self.inseparable(id, right))
            {
                self.merge(id, right);
            } else {
                return;
            }
        }
    }

    /// Whether every sync and prune that reaches one of two neighbours reaches both. Boundaries
    /// only fall, so this stays true.
    fn inseparable(&self, left: NodeId, right: NodeId) -> bool {
        let beyond = self[right].entry.next.map_or(0, |next| self[next].entry.boundary);
        // A snapshot may drop what a prunable node has found, with the rest of its prune group.
        self[right].entry.boundary >= self[left].entry.boundary.max(beyond)
            && (!self[left].prunable
                || self[left].prune_group.number == self[right].prune_group.number)
    }

    fn merge(&mut self, left: NodeId, right: NodeId) {
        let right = self.remove(right).entry;
        self.edit_found(Some(left), |found| found.append(right.found));
        self.meter.partials += right.partials.bytes;
        self[left].entry.partials.append(right.partials);
    }

    /// Completes a node's sync, if it is waiting in one and its scope has finished.
    pub fn try_sync(&mut self, id: NodeId) {
        let Phase::Syncing { level, prune } = self[id].entry.phase else { return };
        // Nothing crosses the boundaries between roots.
        let level = level.max(1);
        let mut edge = id;
        while let Some(left) = self[edge].entry.previous
            && self[edge].entry.boundary >= level
        {
            if self[left].entry.phase != Phase::Finished {
                return;
            }
            edge = left;
        }
        self.gather(edge, id, level);
        if prune {
            self.prune_right_of(id, level);
        }
        self.set_phase(id, Phase::Ready);
    }

    /// Removes the nodes that follow `id` across boundaries of `level` or higher.
    fn prune_right_of(&mut self, id: NodeId, level: Level) {
        while let Some(next) = self[id].entry.next
            && self[next].entry.boundary >= level
        {
            if self[next].entry.phase == Phase::Running && injected(Fault::PruneSparesRunning) {
                break;
            }
            self.remove(next);
        }
    }

    /// Makes the finished nodes from `edge` up to `id` part of `id`, whose task gets their partial
    /// results.
    fn gather(&mut self, edge: NodeId, id: NodeId, level: Level) {
        // The scope may go on beyond the front, among the nodes that have been passed.
        let mut boundary = self[edge].entry.boundary;
        let mut start = self.passed.len();
        while boundary >= level && start > 0 {
            start -= 1;
            boundary = self.passed[start].0;
        }
        let mut partials = Partials::default();
        for (_, passed) in self.passed.drain(start..) {
            partials.append(passed);
        }
        self.meter.partials -= partials.bytes;

        // The task takes the place of the scope's first node, and only what could prune that node
        // can prune it.
        self[id].prunable &= self[edge].prunable;
        let mut earlier = Found::default();
        let mut next = Some(edge);
        while let Some(finished) = next.filter(|&next| next != id) {
            let entry = self.remove(finished).entry;
            earlier.append(entry.found);
            partials.append(entry.partials);
            next = entry.next;
        }
        self.edit_found(Some(id), |found| {
            let own = replace(found, earlier);
            found.append(own);
        });
        self[id].entry.boundary = boundary;
        self[id].synced = Some(partials.items);
    }

    /// Settles all that is found up to the first live node, which it wakes, and returns the
    /// streaming events.
    pub fn flush(&mut self) -> Run {
        while let Some(id) = self.front {
            let found = self.edit_found(Some(id), take);
            self.edit_found(None, |settled| settled.append(found));
            self[id].prunable = false;
            match self[id].entry.phase {
                Phase::Finished => {
                    self.pass(id);
                    continue;
                }
                Phase::AwaitsFront if injected(Fault::LostWake) => {}
                Phase::AwaitsFront | Phase::Suspended => self.set_phase(id, Phase::Ready),
                _ => {}
            }
            break;
        }
        self.edit_found(None, |settled| take(&mut settled.stream))
    }

    /// Removes the finished node at the front, keeping its partial results for as long as a sync
    /// can reach them.
    fn pass(&mut self, id: NodeId) {
        if self[id].entry.partials.items.is_empty() {
            self.close_up(id);
        } else {
            let entry = self.remove(id).entry;
            self.meter.partials += entry.partials.bytes;
            self.passed.push((entry.boundary, entry.partials));
        }
        let boundary = self.front.map_or(0, |front| self[front].entry.boundary);
        if boundary == 0 {
            self.forget_passed();
        }
        // If the boundary between the top two entries is at least the front's, any sync that
        // reaches the upper entry reaches the lower one too.
        while let [.., (_, below), (between, top)] = &mut self.passed[..]
            && *between >= boundary
        {
            below.append(take(top));
            self.passed.pop();
        }
    }
}
