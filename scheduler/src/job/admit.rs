//! Which ready task a thread gets next, and whether it is advanced, split or parked.
//!
//! A thread keeps its task if it can, and otherwise takes the leftmost that is ready. With many
//! threads, some tasks are split off ahead of need, as a *stock*. Work that a prune or the limit on
//! answers may make needless is *speculative*, and is suspended after a while, so that its thread
//! helps further left.

use super::state::State;
use super::work::WorkItem;
use crate::Task;
use crate::merge::node::{NodeId, Phase};
use crate::turn::SliceLimits;

/// Speculative work is suspended after this many slices.
const SPECULATIVE_SLICES: u64 = 256;
/// Every slice ends at the job's lock. To keep that lock free, a slice gets another `Tuning::fuel`
/// of steps for each this many threads at work.
const THREADS_PER_SLICE: usize = 64;
const THREADS_PER_STOCKED_TASK: usize = 4;
/// A tree that keeps this many threads at work has plenty to share, whatever became of one task's
/// last splits.
const MANY_THREADS: usize = 6;

impl<T: Task> State<T> {
    /// The next work item for a thread that last ran `previous`. `slack` is the number of the
    /// pool's idle threads less the tickets in its queue.
    pub fn next_item(
        &mut self,
        previous: Option<NodeId>,
        slack: isize,
    ) -> Option<(NodeId, WorkItem<T>)> {
        let mut preferred = previous.filter(|&id| self.may_stay_with(id, slack));
        while self.running < self.threads && !self.snapshots.waiting && !self.paused {
            let id = preferred.take().or_else(|| self.frontier.first(Phase::Ready))?;
            if let Some(item) = self.admit(id, slack) {
                self.frontier.set_phase(id, Phase::Running);
                self.running += 1;
                return Some((id, item));
            }
        }
        None
    }

    /// Whether a thread may go on with the task that it just ran. It may if every other ready task,
    /// apart from the stock, has a thread coming. The front never counts as stock.
    fn may_stay_with(&self, previous: NodeId, slack: isize) -> bool {
        let is_ready = |id: NodeId| self.frontier[id].entry.phase == Phase::Ready;
        if slack < 0 || !is_ready(previous) {
            return false;
        }
        let front_waits =
            self.frontier.front().is_some_and(|front| front != previous && is_ready(front));
        let may_wait = if front_waits { 0 } else { self.stock() };
        let unserved = self.frontier.count(Phase::Ready).saturating_sub(may_wait);
        // Threads for the job's tickets, idle threads, and this one.
        let coming = self.tickets + slack as usize + 1;
        unserved <= coming.min(self.threads - self.running)
    }

    /// A work item for a ready node. If there is none, the node has been parked, or the band has
    /// changed.
    fn admit(&mut self, id: NodeId, slack: isize) -> Option<WorkItem<T>> {
        let is_front = self.frontier.front() == Some(id);
        let room = match self.room(id) {
            Ok(room) => room,
            Err(phase) => {
                self.frontier.set_phase(id, phase);
                return None;
            }
        };
        let Some(allowance) = self.allowance(id) else {
            if is_front {
                self.relieve_memory(id)
            } else {
                self.frontier.set_phase(id, Phase::AwaitsFront)
            }
            return None;
        };
        if !is_front && self.should_suspend(id) {
            self.frontier[id].steps_since_suspended = 0;
            self.frontier.set_phase(id, Phase::Suspended);
            return None;
        }

        let tuning = &self.settings.tuning;
        let mut fuel =
            tuning.fuel.max(1).saturating_mul(1 + (self.running / THREADS_PER_SLICE) as u64);
        let always_split = tuning.always_split;
        if self.running >= MANY_THREADS {
            self.frontier[id].granularity.ease_back_off();
        }
        let granularity = self.frontier[id].granularity;
        let thread_is_idle = self.has_idle_thread(slack);
        let stocks = slack >= 0 && granularity.seems_large() && self.is_short_of_stock();
        let offers = (thread_is_idle || stocks || always_split) && self.may_split(id);
        // If this many threads are idle, splitting alone is not keeping up, so a parked task is
        // woken.
        if thread_is_idle && self.threads - self.running > 2 + self.threads / 16 {
            let resumed = self.frontier.wake_first(Phase::Suspended);
            if !resumed {
                self.extend_a_buffer();
            }
        }
        if offers && granularity.paused && (always_split || granularity.owed() == 0) {
            self.splitting += 1;
            return Some(WorkItem::Split {
                body: self.frontier[id].body.take()?,
                most: granularity.most(),
            });
        }
        // If the front has nothing to share soon, an idle thread may as well speculate.
        let shares_soon =
            offers && granularity.steps_to_next_offer() <= fuel.saturating_mul(SPECULATIVE_SLICES);
        if thread_is_idle && is_front && !shares_soon {
            self.frontier.wake_first(Phase::Suspended);
        }
        // End the slice when a split is paid for. The job's first slice is whole, so that a tiny
        // job wakes no second thread.
        if offers && (thread_is_idle || always_split) && self.stats.steps > 0 {
            fuel = fuel.min(granularity.steps_to_next_offer());
        }
        let limits = self.limits(fuel, room, allowance);
        // Memory that the task asked for counts as taken from now on, so that no other task is
        // promised it.
        let needs = std::mem::take(&mut self.frontier[id].needs);
        self.frontier.set_bytes(id, needs.max(self.frontier[id].entry.bytes));
        let uncompressed = self.take_uncompressed(id);
        let node = &mut self.frontier[id];
        Some(WorkItem::Advance {
            body: node.body.take()?,
            synced: node.synced.take(),
            limits,
            uncompressed,
        })
    }

    fn limits(&self, fuel: u64, room: usize, allowance: usize) -> SliceLimits {
        let (keep_slots, keep_bytes) = self.room_for_branches();
        SliceLimits {
            window: self.band.window,
            fuel,
            counts_only: self.settings.count && !self.settings.distinct,
            tallies: self.band.tallies,
            allowance,
            // The first event after a silence goes out at once: what follows it might not stop for
            // a long time.
            room: if self.band.silent { 1 } else { room },
            answers_wanted: self.output.answers_wanted(),
            keep_slots,
            keep_bytes,
        }
    }

    /// Whether a thread would stay idle when all ready tasks, and the splits under way, have one.
    fn has_idle_thread(&self, slack: isize) -> bool {
        let ready = self.frontier.count(Phase::Ready);
        let unserved = (ready - 1).saturating_sub(self.tickets);
        slack > (unserved + self.splitting) as isize
            && self.running + ready + self.splitting < self.threads
    }

    /// How many tasks to keep ready beyond the threads, so that one that finishes need not sleep
    /// and be woken.
    fn stock(&self) -> usize {
        self.running / THREADS_PER_STOCKED_TASK
    }

    fn is_short_of_stock(&self) -> bool {
        self.stock() > 0
            && self.running + self.frontier.count(Phase::Ready) + self.splitting
                < self.threads + self.stock()
    }

    /// Whether a node may be split at all. One to the right of suspended work may not, as that work
    /// has the better claim to a thread.
    fn may_split(&self, id: NodeId) -> bool {
        let label = |id: NodeId| self.frontier[id].entry.label;
        !self.band.solo
            && self
                .frontier
                .first(Phase::Suspended)
                .is_none_or(|suspended| label(id) < label(suspended))
            && self.has_room_for_split(id)
    }

    /// Whether a task is speculative and has had its share of slices.
    fn should_suspend(&self, id: NodeId) -> bool {
        let node = &self.frontier[id];
        let speculative = node.prunable || (self.settings.limit.is_some() && !self.streams(id));
        speculative
            && node.steps_since_suspended
                >= self.settings.tuning.fuel.max(1).saturating_mul(SPECULATIVE_SLICES)
    }
}
