//! A job that is a driver: its tasks are never advanced, but stand for their paths, which go out in
//! shards.
//!
//! A node that is out is `Running` and keeps its task, so a snapshot can be taken at any time, and
//! a shard that is lost is just made ready again. A result replaces the shard's nodes by new ones,
//! whose events pass through the same merge as a thread's would: bands, order and limits are
//! decided as on one machine.

use super::assignments::{Assignment, Assignments};
use crate::Task;
use crate::job::shard::messages::ShardRequest;
use crate::job::snapshot::segment::{put_found, put_path};
use crate::job::state::State;
use crate::merge::node::{NodeId, Phase};

/// A budget is this part of the band's age, so that workers wait for little of it at its end.
const AGE_PARTS: u32 = 6;
/// The least budget is this part of the greatest, and grows to all of it with this many workers.
const LEAST_PARTS: u32 = 20;
const WORKERS_AT_FULL_BUDGET: u32 = 1000;
/// A shard may run this multiple of its budget within a guard. After this part of the greatest it
/// says what hinders it.
const GUARDED_BUDGETS: u32 = 4;
const PATIENCE_PARTS: u32 = 4;
/// The paths to have in hand or out, for each worker, and the most that one shard is asked to add.
const PATHS_PER_WORKER: usize = 3;
pub(super) const MOST_CUTS: usize = 256;
/// In buffers of one task: a shard's room, all that waits for its turn, and all that waits for the
/// consumer.
const ROOM: usize = 8;
const WAITING: usize = 256;
const BACKLOG: usize = 32;
/// A path goes out only if what waits to its left is at most this part of the free room. So parts
/// near the front run.
const LEFT_PARTS: usize = 4;
/// The events between a shard's paths go out with it, if they take at most this part of a buffer.
const SHIPPED_PARTS: usize = 16;

/// What a driver wants done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Dispatch {
    /// Give a shard to a worker that has none.
    Run {
        /// The number by which to speak of it. None is used twice.
        id: u64,
        /// What the worker needs.
        shard: Vec<u8>,
    },
    /// The shard with this number is no longer wanted, and its worker is free.
    Withdraw(u64),
}

impl<T: Task> State<T> {
    /// Makes a new job a driver.
    pub fn give_up_threads(&mut self) {
        self.threads = 0;
    }

    pub fn dispatch(&mut self, assignments: &mut Assignments, workers: usize) -> Option<Dispatch> {
        self.stats.idle += (self.clock - assignments.idle.1) * assignments.idle.0;
        if assignments.band.0 != self.stats.bands {
            assignments.band = (self.stats.bands, self.clock);
            assignments.histories.clear();
        }
        let dispatch = match self.unwanted(assignments, workers) {
            Some(id) => {
                self.recall(assignments, id);
                Some(Dispatch::Withdraw(id))
            }
            None => self.assign(assignments, workers),
        };
        assignments.idle = (
            workers.saturating_sub(assignments.out.len()).try_into().unwrap_or(u32::MAX),
            self.clock,
        );
        dispatch
    }

    fn is_backlogged(&self) -> bool {
        self.backlog()
            >= self
                .settings
                .tuning
                .buffer
                .saturating_mul(BACKLOG)
                .min(self.budgets.total / 8)
                .max(1)
    }

    /// A shard of a band that is over, or one that may never end while the leftmost path has no
    /// worker.
    fn unwanted(&self, assignments: &Assignments, workers: usize) -> Option<u64> {
        let entry = |assignment: &Assignment| &self.frontier[assignment.nodes[0]].entry;
        if let Some((&id, _)) =
            assignments.out.iter().find(|(_, assignment)| entry(assignment).phase == Phase::Gone)
        {
            return Some(id);
        }
        let waits = self.frontier[self.frontier.front()?].entry.phase == Phase::Ready
            && !self.is_backlogged();
        let overdue = assignments.out.iter().filter(|(_, assignment)| {
            self.clock - assignment.since >= assignment.budget.saturating_mul(2)
        });
        let rightmost = overdue.max_by_key(|(_, assignment)| entry(assignment).label);
        rightmost.filter(|_| waits && assignments.out.len() >= workers).map(|(&id, _)| id)
    }

    /// Ends a assignment with nothing to show for it.
    pub(super) fn recall(&mut self, assignments: &mut Assignments, id: u64) {
        for node in assignments.out.remove(&id).into_iter().flat_map(|assignment| assignment.nodes)
        {
            match self.frontier[node].entry.phase {
                Phase::Gone => self.frontier.release(node),
                _ if self.frontier[node].body.is_none() => {
                    self.frontier.set_phase(node, Phase::Finished)
                }
                _ => self.frontier.set_phase(node, Phase::Ready),
            }
        }
    }

    pub fn put_back(&mut self, assignments: &mut Assignments, id: u64) -> u32 {
        if assignments
            .out
            .get(&id)
            .is_some_and(|assignment| self.frontier.front() == Some(assignment.nodes[0]))
        {
            assignments.front_losses += 1;
        }
        self.recall(assignments, id);
        assignments.front_losses
    }

    /// Makes a shard of the leftmost paths that are ready.
    fn assign(&mut self, assignments: &mut Assignments, workers: usize) -> Option<Dispatch> {
        let out = assignments.out.len() + 1;
        let first = self
            .frontier
            .first(Phase::Ready)
            .filter(|_| out <= workers && !self.is_backlogged())?;
        let buffer = self.settings.tuning.buffer;
        let waiting =
            buffer.saturating_mul(WAITING.max(ROOM * workers)).min(self.budgets.total / 4);
        let free = waiting.saturating_sub(self.frontier.meter().found.stream);
        let stock = self.paths_in_stock(free / LEFT_PARTS);
        let is_front = self.frontier.front() == Some(first);
        if !is_front && (stock == 0 || free == 0) {
            return None;
        }
        let history = assignments.histories.get(&first).copied().unwrap_or_default();
        let (nodes, paths) = self.neighbours(
            first,
            if history.shared { 1 } else { assignments.group.min(stock / workers) },
        );
        let left = stock.saturating_sub(paths);

        let most = assignments.shard_time;
        let counted_workers =
            u32::try_from(workers).unwrap_or(u32::MAX).min(WORKERS_AT_FULL_BUDGET);
        let least = (most / LEAST_PARTS).max(most / WORKERS_AT_FULL_BUDGET * counted_workers);
        let portion = ((self.clock - assignments.band.1) / AGE_PARTS).clamp(least, most);
        let workers_wait = workers > 1 && left <= workers - out;
        let budget = if workers_wait { least } else { portion };
        let lacking = (PATHS_PER_WORKER * workers).saturating_sub(left + out);
        // In a long row of alternatives, all new paths come from the rightmost.
        let makers =
            if nodes.last().is_some_and(|&last| self.is_last_task(last)) { 1 } else { out };
        let is_all = out == 1 && self.frontier.count(Phase::Ready) == 1;
        let room = buffer.saturating_mul(ROOM).min(self.budgets.total / 8);
        let request = ShardRequest {
            budget,
            guarded_budget: if most.is_zero() {
                most
            } else {
                budget.saturating_mul(GUARDED_BUDGETS).max(2 * history.lasted)
            },
            portion,
            cuts: if workers > 1 { lacking.div_ceil(makers).min(MOST_CUTS) } else { 0 },
            workers_wait,
            patience: (is_all && workers > 1 && !assignments.has_explained)
                .then_some(most / PATIENCE_PARTS),
            room: if is_front { room } else { room.min(free / (2 * workers)) }.max(1),
            wanted: self
                .settings
                .limit
                .filter(|_| self.output.takes_every_answer())
                .map(|_| self.output.answers_wanted()),
        };

        let mut shard = Vec::new();
        request.save(&mut shard);
        self.band.save(&mut shard);
        for &node in &nodes {
            if node != first {
                put_found(&self.frontier[node].entry.found, &mut shard);
            }
            let segment = self.segment(node).expect("a task that has not run knows where it is");
            segment.open.iter().for_each(|open| put_path(open.bound, &open.path, &mut shard));
            self.frontier.set_phase(node, Phase::Running);
        }
        assignments.issued += 1;
        assignments.out.insert(
            assignments.issued,
            Assignment { nodes, limit: self.band.window.limit, since: self.clock, budget },
        );
        Some(Dispatch::Run { id: assignments.issued, shard })
    }

    /// How many paths are ready and have at most `bytes` of streaming events waiting before them.
    fn paths_in_stock(&self, bytes: usize) -> usize {
        let mut before = 0;
        let near = self.frontier.ids().map(|id| &self.frontier[id].entry).take_while(|entry| {
            before += entry.found.load().stream;
            before <= bytes
        });
        near.filter(|entry| entry.phase == Phase::Ready).count()
    }

    fn is_last_task(&self, id: NodeId) -> bool {
        std::iter::successors(self.frontier[id].entry.next, |&next| self.frontier[next].entry.next)
            .all(|next| self.frontier[next].body.is_none())
    }

    /// The nodes from `first` up to at most so many paths, and their number.
    fn neighbours(&self, first: NodeId, most: usize) -> (Vec<NodeId>, usize) {
        let mut nodes = vec![first];
        let mut paths = 1;
        let mut length = 1;
        let mut shipped = 0;
        while let Some(next) =
            self.frontier[nodes[nodes.len() - 1]].entry.next.filter(|_| paths < most)
        {
            let phase = self.frontier[next].entry.phase;
            let load = self.frontier[next].entry.found.load();
            shipped += load.stream + load.held;
            // Held answers that came back would count twice towards the limit.
            let may_go = shipped <= self.settings.tuning.buffer / SHIPPED_PARTS
                && (load.held == 0 || self.settings.limit.is_none());
            if !may_go || !matches!(phase, Phase::Ready | Phase::Finished) {
                break;
            }
            nodes.push(next);
            if phase == Phase::Ready {
                paths += 1;
                length = nodes.len();
            }
        }
        nodes.truncate(length);
        (nodes, paths)
    }
}
