//! Which ready task a thread gets next, and whether it is advanced, split or parked.

use super::State;
use crate::Task;
use crate::errand::Order;
use crate::node::{Id, Phase};
use crate::turn::Terms;

/// The slices for which work that may be needless keeps its thread, while the leftmost task might
/// use that.
const LEASE: u64 = 256;
/// Every slice ends at the job's lock, so slices grow by their own length for each this many
/// threads at work.
const THREADS_PER_SLICE: usize = 64;
const THREADS_PER_STOCKED_TASK: usize = 4;
/// A tree that keeps this many threads at work has plenty to share, whatever became of one task's
/// last splits.
const CROWD: usize = 6;

impl<T: Task> State<T> {
    /// The next order for a thread that last ran `previous`. `slack` is the pool's idle threads
    /// less its queue.
    pub fn next_order(&mut self, previous: Option<Id>, slack: isize) -> Option<(Id, Order<T>)> {
        // A thread stays with its task only if every other that is ready has a thread coming.
        let is_ready = |id: &Id| self.line[*id].place.phase == Phase::Ready;
        let front_waits =
            self.line.front().filter(is_ready).is_some_and(|front| Some(front) != previous);
        let unserved = self.line.count(Phase::Ready).saturating_sub(if front_waits {
            0
        } else {
            self.stock()
        });
        let uncontested = slack >= 0
            && unserved <= (self.threads - self.running).min(self.tickets + slack as usize + 1);
        let mut preferred = previous.filter(|id| uncontested && is_ready(id));
        while self.running < self.threads && !self.saving.waiting && !self.paused {
            let id = preferred.take().or_else(|| self.line.first(Phase::Ready))?;
            if let Some(order) = self.admit(id, slack) {
                self.line.set_phase(id, Phase::Running);
                self.running += 1;
                return Some((id, order));
            }
        }
        None
    }

    /// An order for a ready node. If there is none, the node has been parked, or the band has
    /// changed.
    fn admit(&mut self, id: Id, slack: isize) -> Option<Order<T>> {
        let is_front = self.line.front() == Some(id);
        let room = self.room(id).map_err(|phase| self.line.set_phase(id, phase)).ok()?;
        let Some(allowance) = self.allowance(id) else {
            if is_front {
                self.relieve(id)
            } else {
                self.line.set_phase(id, Phase::AwaitsFront)
            }
            return None;
        };
        if !is_front && self.has_outstayed(id) {
            self.line[id].leased = 0;
            self.line.set_phase(id, Phase::Shelved);
            return None;
        }

        let tuning = &self.settings.tuning;
        let mut fuel =
            tuning.fuel.max(1).saturating_mul(1 + (self.running / THREADS_PER_SLICE) as u64);
        let always_split = tuning.always_split;
        if self.running >= CROWD {
            self.line[id].appetite.take_heart();
        }
        let appetite = self.line[id].appetite;
        let hungry = self.has_idle_thread(slack);
        let stocks = slack >= 0 && appetite.seems_large() && self.is_short_of_stock();
        let offers = (hungry || stocks || always_split) && self.may_split(id);
        // So many are idle that splitting alone is not keeping up.
        if hungry
            && self.threads - self.running > 2 + self.threads / 16
            && !self.line.wake_first(Phase::Shelved)
        {
            self.extend_a_buffer();
        }
        if offers && appetite.paused && (always_split || appetite.owed() == 0) {
            self.splitting += 1;
            return Some(Order::Split { body: self.line[id].body.take()?, most: appetite.most() });
        }
        if hungry
            && is_front
            && (!offers || appetite.steps_to_next_offer() > fuel.saturating_mul(LEASE))
        {
            self.line.wake_first(Phase::Shelved);
        }
        // The first slice is whole, so that a tiny job wakes no second thread.
        if offers && (hungry || always_split) && self.stats.steps > 0 {
            fuel = fuel.min(appetite.steps_to_next_offer());
        }
        let terms = self.terms(fuel, room, allowance);
        let needs = std::mem::take(&mut self.line[id].needs);
        self.line.set_bytes(id, needs.max(self.line[id].place.bytes));
        let loose = self.take_loose(id);
        let node = &mut self.line[id];
        Some(Order::Advance { body: node.body.take()?, synced: node.synced.take(), terms, loose })
    }

    fn terms(&self, fuel: u64, room: usize, allowance: usize) -> Terms {
        let (keep_slots, keep_bytes) = self.room_for_branches();
        Terms {
            window: self.band.window,
            fuel,
            counts_only: self.settings.count && !self.settings.distinct,
            tallies: self.band.tallies,
            allowance,
            // The first event after a silence goes out at once: what follows it might not stop for
            // a long time.
            room: if self.band.silent { 1 } else { room },
            answers_wanted: self.outlet.answers_wanted(),
            keep_slots,
            keep_bytes,
        }
    }

    /// Whether a thread would stay idle when all ready tasks, and the splits under way, have one.
    fn has_idle_thread(&self, slack: isize) -> bool {
        let ready = self.line.count(Phase::Ready);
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
            && self.running + self.line.count(Phase::Ready) + self.splitting
                < self.threads + self.stock()
    }

    fn may_split(&self, id: Id) -> bool {
        let label = |id: Id| self.line[id].place.label;
        !self.band.solo
            && self.line.first(Phase::Shelved).is_none_or(|shelved| label(id) < label(shelved))
            && self.has_room_for_gift(id)
    }

    /// Whether a task that a prune or the limit may make needless should let its thread look
    /// further left.
    fn has_outstayed(&self, id: Id) -> bool {
        let node = &self.line[id];
        let speculative = node.prunable || self.settings.limit.is_some() && !self.streams(id);
        speculative && node.leased >= self.settings.tuning.fuel.max(1).saturating_mul(LEASE)
    }
}
