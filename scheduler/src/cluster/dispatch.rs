//! What a driver sends out: which paths make the next shard, for how long, and which shards to
//! withdraw.

use super::assignments::{Assignment, Assignments};
use crate::Task;
use crate::job::shard::messages::ShardRequest;
use crate::job::snapshot::segment::{put_found, put_path};
use crate::job::state::State;
use crate::merge::node::{NodeId, Phase};

/// A shard's budget is the band's age divided by this, so that at the band's end workers wait for
/// only a small part of its time.
const AGE_PARTS: u32 = 6;
/// The least budget is the greatest divided by this. It grows with the number of workers, and
/// equals the greatest at `WORKERS_AT_FULL_BUDGET`.
const LEAST_PARTS: u32 = 20;
const WORKERS_AT_FULL_BUDGET: u32 = 1000;
/// A shard may run for this multiple of its budget within a guard.
const GUARDED_BUDGETS: u32 = 4;
/// A shard that has all the work says what hinders it after the greatest budget divided by this.
const PATIENCE_PARTS: u32 = 4;
/// How many paths should be ready or out, for each worker.
const PATHS_PER_WORKER: usize = 3;
/// The most paths that one shard is asked to add, or is given.
pub(super) const MOST_CUTS: usize = 256;
/// The events that one shard may gather. This and the next two are multiples of `Tuning::buffer`.
const ROOM: usize = 8;
/// The events that may wait behind the front.
const WAITING: usize = 256;
/// The events that may wait for the consumer.
const BACKLOG: usize = 32;
/// A path goes out only if the events that wait on its left take at most the free room divided by
/// this. That keeps the workers near the front.
const LEFT_PARTS: usize = 4;
/// The events between a shard's paths go out with it, if they take at most a buffer divided by
/// this.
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
        self.stats.idle += (self.clock - assignments.idle_since) * assignments.idle_workers;
        if assignments.band != self.stats.bands {
            assignments.band = self.stats.bands;
            assignments.band_began = self.clock;
            assignments.histories.clear();
        }
        let dispatch = match self.unwanted(assignments, workers) {
            Some(id) => {
                self.recall(assignments, id);
                Some(Dispatch::Withdraw(id))
            }
            None => self.assign(assignments, workers),
        };
        let idle_workers = workers.saturating_sub(assignments.out.len());
        assignments.idle_workers = idle_workers.try_into().unwrap_or(u32::MAX);
        assignments.idle_since = self.clock;
        dispatch
    }

    fn is_backlogged(&self) -> bool {
        let most = self.settings.tuning.buffer.saturating_mul(BACKLOG).min(self.budgets.total / 8);
        self.backlog() >= most.max(1)
    }

    /// A shard to withdraw: one whose band is over, or else the rightmost overdue one if the
    /// leftmost path has no worker. An overdue shard may never end.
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

    /// Takes back a shard without a result, so that its nodes are as they were before it went out.
    pub(super) fn recall(&mut self, assignments: &mut Assignments, id: u64) {
        let Some(assignment) = assignments.out.remove(&id) else { return };
        for node in assignment.nodes {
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
        if out > workers || self.is_backlogged() {
            return None;
        }
        let first = self.frontier.first(Phase::Ready)?;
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
        let most_paths = if history.shared { 1 } else { assignments.group.min(stock / workers) };
        let (nodes, paths) = self.neighbours(first, most_paths);
        let stock_left = stock.saturating_sub(paths);

        let most = assignments.shard_time;
        let counted_workers =
            u32::try_from(workers).unwrap_or(u32::MAX).min(WORKERS_AT_FULL_BUDGET);
        let least = (most / LEAST_PARTS).max(most / WORKERS_AT_FULL_BUDGET * counted_workers);
        let portion = ((self.clock - assignments.band_began) / AGE_PARTS).clamp(least, most);
        let workers_wait = workers > 1 && stock_left <= workers - out;
        let budget = if workers_wait { least } else { portion };
        let lacking = (PATHS_PER_WORKER * workers).saturating_sub(stock_left + out);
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
            if let Some(open) = &segment.open {
                put_path(open.bound, &open.path, &mut shard);
            }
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
        let mut paths = 0;
        for id in self.frontier.ids() {
            let entry = &self.frontier[id].entry;
            before += entry.found.load().stream;
            if before > bytes {
                break;
            }
            if entry.phase == Phase::Ready {
                paths += 1;
            }
        }
        paths
    }

    fn is_last_task(&self, id: NodeId) -> bool {
        std::iter::successors(self.frontier[id].entry.next, |&next| self.frontier[next].entry.next)
            .all(|next| self.frontier[next].body.is_none())
    }

    /// The adjacent nodes from `first` on that can go in one shard with at most `most` paths, and
    /// the number of those paths.
    fn neighbours(&self, first: NodeId, most: usize) -> (Vec<NodeId>, usize) {
        let mut nodes = vec![first];
        let mut paths = 1;
        let mut length = 1;
        let mut shipped = 0;
        while paths < most
            && let Some(next) = self.frontier[nodes[nodes.len() - 1]].entry.next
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
        // Finished nodes after the last path stay here.
        nodes.truncate(length);
        (nodes, paths)
    }
}
