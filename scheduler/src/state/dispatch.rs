//! A job that is a driver: its tasks are never advanced, but stand for their paths, which go out in
//! shards.
//!
//! A node that is out is `Running` and keeps its task, so a snapshot can be taken at any time, and
//! a shard that is lost is just made ready again. A result replaces the shard's nodes by new ones,
//! whose events pass through the same merge as a thread's would: bands, order and limits are
//! decided as on one machine.

use super::snapshot::{Planting, put_found, put_path};
use super::{Band, State};
use crate::brief::{Account, Brief, Outcome};
use crate::node::{Id, Phase};
use crate::turn::Slice;
use crate::{Dispatch, Hindrance, Status, Task};
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::time::Duration;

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
const MOST_CUTS: usize = 256;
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

/// A shard that is out.
struct Loan {
    nodes: Vec<Id>,
    /// The band's limit, and the clock, when it went.
    limit: u64,
    since: Duration,
    budget: Duration,
}

/// What came of the shard that left a path.
#[derive(Clone, Copy, Default)]
struct Past {
    /// It had other paths, and may have stopped for their sake before this one moved.
    shared: bool,
    /// How long it ran, if it left no other.
    lasted: Duration,
}

/// What a driver keeps beside its job's state.
pub(crate) struct Lender {
    shard_time: Duration,
    loans: BTreeMap<u64, Loan>,
    issued: u64,
    pasts: HashMap<Id, Past>,
    /// How many paths to put in a shard.
    group: usize,
    /// The number of the band, and when it began.
    band: (u64, Duration),
    /// The workers that had no shard at the last look, and when that was.
    idle: (u32, Duration),
    front_losses: u32,
    pub hindrance: Option<Hindrance>,
    has_explained: bool,
}

impl Lender {
    pub fn new(shard_time: Duration) -> Lender {
        let (loans, issued, pasts, band, idle, front_losses, hindrance, has_explained) =
            Default::default();
        Lender {
            shard_time,
            loans,
            issued,
            pasts,
            group: 1,
            band,
            idle,
            front_losses,
            hindrance,
            has_explained,
        }
    }
}

impl<T: Task> State<T> {
    /// Makes a new job a driver.
    pub fn give_up_threads(&mut self) {
        self.threads = 0;
    }

    pub fn dispatch(&mut self, lender: &mut Lender, workers: usize) -> Option<Dispatch> {
        self.stats.idle += (self.clock - lender.idle.1) * lender.idle.0;
        if lender.band.0 != self.stats.bands {
            lender.band = (self.stats.bands, self.clock);
            lender.pasts.clear();
        }
        let dispatch = match self.unwanted(lender, workers) {
            Some(id) => {
                self.recall(lender, id);
                Some(Dispatch::Withdraw(id))
            }
            None => self.lend(lender, workers),
        };
        lender.idle =
            (workers.saturating_sub(lender.loans.len()).try_into().unwrap_or(u32::MAX), self.clock);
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
    fn unwanted(&self, lender: &Lender, workers: usize) -> Option<u64> {
        let place = |loan: &Loan| &self.line[loan.nodes[0]].place;
        if let Some((&id, _)) =
            lender.loans.iter().find(|(_, loan)| place(loan).phase == Phase::Gone)
        {
            return Some(id);
        }
        let waits =
            self.line[self.line.front()?].place.phase == Phase::Ready && !self.is_backlogged();
        let overdue = lender
            .loans
            .iter()
            .filter(|(_, loan)| self.clock - loan.since >= loan.budget.saturating_mul(2));
        let rightmost = overdue.max_by_key(|(_, loan)| place(loan).label);
        rightmost.filter(|_| waits && lender.loans.len() >= workers).map(|(&id, _)| id)
    }

    /// Ends a loan with nothing to show for it.
    fn recall(&mut self, lender: &mut Lender, id: u64) {
        for node in lender.loans.remove(&id).into_iter().flat_map(|loan| loan.nodes) {
            match self.line[node].place.phase {
                Phase::Gone => self.line.release(node),
                _ if self.line[node].body.is_none() => self.line.set_phase(node, Phase::Finished),
                _ => self.line.set_phase(node, Phase::Ready),
            }
        }
    }

    pub fn put_back(&mut self, lender: &mut Lender, id: u64) -> u32 {
        if lender.loans.get(&id).is_some_and(|loan| self.line.front() == Some(loan.nodes[0])) {
            lender.front_losses += 1;
        }
        self.recall(lender, id);
        lender.front_losses
    }

    /// Makes a shard of the leftmost paths that are ready.
    fn lend(&mut self, lender: &mut Lender, workers: usize) -> Option<Dispatch> {
        let out = lender.loans.len() + 1;
        let first =
            self.line.first(Phase::Ready).filter(|_| out <= workers && !self.is_backlogged())?;
        let buffer = self.settings.tuning.buffer;
        let waiting =
            buffer.saturating_mul(WAITING.max(ROOM * workers)).min(self.budgets.total / 4);
        let free = waiting.saturating_sub(self.line.meter().found.stream);
        let stock = self.paths_in_stock(free / LEFT_PARTS);
        let is_front = self.line.front() == Some(first);
        if !is_front && (stock == 0 || free == 0) {
            return None;
        }
        let past = lender.pasts.get(&first).copied().unwrap_or_default();
        let (nodes, paths) =
            self.neighbours(first, if past.shared { 1 } else { lender.group.min(stock / workers) });
        let left = stock.saturating_sub(paths);

        let most = lender.shard_time;
        let crowd = u32::try_from(workers).unwrap_or(u32::MAX).min(WORKERS_AT_FULL_BUDGET);
        let least = (most / LEAST_PARTS).max(most / WORKERS_AT_FULL_BUDGET * crowd);
        let portion = ((self.clock - lender.band.1) / AGE_PARTS).clamp(least, most);
        let hungry = workers > 1 && left <= workers - out;
        let budget = if hungry { least } else { portion };
        let lacking = (PATHS_PER_WORKER * workers).saturating_sub(left + out);
        // In a long row of alternatives, all new paths come from the rightmost.
        let makers =
            if nodes.last().is_some_and(|&last| self.is_last_task(last)) { 1 } else { out };
        let is_all = out == 1 && self.line.count(Phase::Ready) == 1;
        let room = buffer.saturating_mul(ROOM).min(self.budgets.total / 8);
        let brief = Brief {
            budget,
            guarded_budget: if most.is_zero() {
                most
            } else {
                budget.saturating_mul(GUARDED_BUDGETS).max(2 * past.lasted)
            },
            portion,
            cuts: if workers > 1 { lacking.div_ceil(makers).min(MOST_CUTS) } else { 0 },
            hungry,
            patience: (is_all && workers > 1 && !lender.has_explained)
                .then_some(most / PATIENCE_PARTS),
            room: if is_front { room } else { room.min(free / (2 * workers)) }.max(1),
            wanted: self
                .settings
                .limit
                .filter(|_| self.outlet.takes_every_answer())
                .map(|_| self.outlet.answers_wanted()),
        };

        let mut shard = Vec::new();
        brief.save(&mut shard);
        self.band.save(&mut shard);
        for &node in &nodes {
            if node != first {
                put_found(&self.line[node].place.found, &mut shard);
            }
            let stretch = self.stretch(node).expect("a task that has not run knows where it is");
            stretch.open.iter().for_each(|open| put_path(open.bound, &open.path, &mut shard));
            self.line.set_phase(node, Phase::Running);
        }
        lender.issued += 1;
        lender.loans.insert(
            lender.issued,
            Loan { nodes, limit: self.band.window.limit, since: self.clock, budget },
        );
        Some(Dispatch::Run { id: lender.issued, shard })
    }

    /// How many paths are ready and have at most `bytes` of streaming events waiting before them.
    fn paths_in_stock(&self, bytes: usize) -> usize {
        let mut before = 0;
        let near = self.line.ids().map(|id| &self.line[id].place).take_while(|place| {
            before += place.found.load().stream;
            before <= bytes
        });
        near.filter(|place| place.phase == Phase::Ready).count()
    }

    fn is_last_task(&self, id: Id) -> bool {
        std::iter::successors(self.line[id].place.next, |&next| self.line[next].place.next)
            .all(|next| self.line[next].body.is_none())
    }

    /// The nodes from `first` up to at most so many paths, and their number.
    fn neighbours(&self, first: Id, most: usize) -> (Vec<Id>, usize) {
        let mut nodes = vec![first];
        let mut paths = 1;
        let mut length = 1;
        let mut shipped = 0;
        while let Some(next) = self.line[nodes[nodes.len() - 1]].place.next.filter(|_| paths < most)
        {
            let phase = self.line[next].place.phase;
            let load = self.line[next].place.found.load();
            shipped += load.stream + load.held;
            // Held answers that came back would count twice towards the limit.
            let may_go = shipped <= self.settings.tuning.buffer / SHIPPED_PARTS
                && (load.held == 0 || self.settings.limit.is_none());
            if !may_go || !matches!(phase, Phase::Ready | Phase::Finished) {
                break;
            }
            nodes.push(next);
            if phase == Phase::Ready {
                paths = paths + 1;
                length = nodes.len();
            }
        }
        nodes.truncate(length);
        (nodes, paths)
    }

    /// If the result cannot be read, the shard is still out.
    pub fn take_result(
        &mut self,
        lender: &mut Lender,
        id: u64,
        mut result: &[u8],
    ) -> io::Result<()> {
        let Some(first) = lender.loans.get(&id).map(|loan| loan.nodes[0]) else { return Ok(()) };
        if self.line[first].place.phase == Phase::Gone {
            self.recall(lender, id);
            return Ok(());
        }
        let Account { outcome, lasted, stats } = Account::read(&mut result)?;
        if let Outcome::Panicked(message) = outcome {
            self.end(Status::Panicked(message));
            self.recall(lender, id);
            return Ok(());
        }
        let band = Band::read(&mut result)?;
        let stretches = self.read_stretches(&mut result)?;
        self.stats.steps = self.stats.steps.saturating_add(stats.steps);
        self.stats.steals += stats.steals;
        self.stats.bytes_copied += stats.bytes_copied;
        if self.line.front() == Some(first) {
            lender.front_losses = 0;
        }
        if let (Outcome::Hindered(hindrance), false) = (&outcome, lender.has_explained) {
            lender.hindrance = Some(*hindrance);
            lender.has_explained = true;
        }
        if outcome == Outcome::Memory {
            self.take_shortage(lender, id, stretches);
        } else if let Some(loan) = lender.loans.remove(&id) {
            // Work beyond the limit as it is now says nothing about the band.
            let steps = if loan.limit == self.band.window.limit { stats.steps } else { 0 };
            let steps = self.follow_lowering(&band, steps);
            let paths = stretches.len() - 1;
            lender.group = match paths {
                0 if lasted <= loan.budget / 4 || loan.budget.is_zero() => {
                    (2 * lender.group).min(MOST_CUTS)
                }
                0 => lender.group,
                _ => lender.group.div_ceil(2),
            };
            let past = Past {
                shared: loan.nodes.len() > 1,
                lasted: if paths == 1 { lasted } else { Duration::ZERO },
            };
            self.replace(lender, &loan.nodes, stretches, steps, past);
        }
        self.flush();
        if self.outlet.distinct_bytes() > self.budgets.total {
            self.end(Status::Memory);
        }
        self.save_if_due();
        Ok(())
    }

    /// Puts new stretches in the place of a shard's nodes. What the first of those had found stays
    /// before them.
    fn replace(
        &mut self,
        lender: &mut Lender,
        nodes: &[Id],
        stretches: Planting<T>,
        mut steps: u64,
        mut past: Past,
    ) {
        let mut left = nodes[nodes.len() - 1];
        let mut spent = nodes.to_vec();
        nodes[1..].iter().for_each(|&node| drop(self.line.edit_found(Some(node), std::mem::take)));
        for (found, task) in stretches {
            let is_open = task.is_some();
            left = self.add_stretch(Some(left), task);
            lender.pasts.insert(left, std::mem::take(&mut past));
            spent.extend((!is_open).then_some(left));
            self.take_slice(
                left,
                Slice {
                    found,
                    steps: std::mem::take(&mut steps),
                    lost_branch: true,
                    ..Slice::default()
                },
            );
            if self.status.is_some() {
                return;
            }
        }
        for node in spent {
            self.line[node].body = None;
            self.line.finish(node, Default::default());
        }
    }

    /// A shard has run out of memory. As on one machine, that counts only for the leftmost path,
    /// and as a last resort.
    fn take_shortage(&mut self, lender: &mut Lender, id: u64, stretches: Planting<T>) {
        let Loan { ref nodes, limit, .. } = lender.loans[&id];
        let first = nodes[0];
        let was_alone = nodes.len() == 1;
        let window = self.band.window;
        self.recall(lender, id);
        let all_found = self.line.all_found().chain(stretches.iter().map(|(found, _)| found));
        let deepest_held = all_found.filter_map(|found| Some(found.held().next_back()?.0)).max();
        if !was_alone || limit > window.limit {
            lender.pasts.insert(first, Past { shared: true, ..Past::default() });
        } else if self.line.front() != Some(first) {
            self.line.set_phase(first, Phase::AwaitsFront);
        } else if self.is_trial_count() {
            self.count_in_bands();
        } else if let Some(deepest) = deepest_held {
            self.lower(if deepest < window.limit {
                deepest
            } else {
                window.streams.midpoint(window.limit)
            });
        } else {
            let delivered =
                stretches.into_iter().try_for_each(|(found, _)| self.outlet.deliver(found.stream));
            self.end(delivered.err().unwrap_or(Status::Memory));
        }
    }
}
