//! A job's memory: its budgets, what each task may take of them, and what happens when the leftmost
//! runs short.

use super::State;
use crate::found::Found;
use crate::node::{Id, Phase};
use crate::{Settings, Status, Task};

/// One task may buffer one of this many parts of the budget that is free.
const FREE_PARTS: usize = 16;
/// Held events are squeezed once they fill one of this many parts of their budget.
const LOOSE_PARTS: usize = 8;
/// The events of one depth are worth squeezing when they take one of this many parts of a task's
/// buffer.
const BLOCKS_PER_BUFFER: usize = 16;

/// Limits in bytes.
pub(super) struct Budgets {
    pub total: usize,
    /// For the streaming events of one task, and of all.
    buffer: usize,
    stream: usize,
    /// For events that wait for the band's end.
    pub held: usize,
    /// For events that wait for the consumer.
    pub queue: usize,
    /// For kept branches.
    pub kept: usize,
    /// For all tasks but the leftmost.
    side_tasks: usize,
}

impl Budgets {
    pub fn new(settings: &Settings, threads: usize, node_bytes: usize) -> Budgets {
        let total = settings.memory.unwrap_or(usize::MAX);
        let buffer = settings.tuning.buffer.min(total / 128).max(1);
        let stream = buffer.max(node_bytes).saturating_mul(64.max(4 * threads)).min(total / 6);
        Budgets {
            total,
            // Each thread leaves a full buffer behind at several levels of the tree.
            buffer: buffer.min(stream / (32 * threads)).max(1),
            stream,
            held: buffer.saturating_mul(128).min(total / 4),
            queue: buffer.saturating_mul(8),
            kept: total / 8,
            side_tasks: total / 4,
        }
    }
}

impl<T: Task> State<T> {
    /// What only the job's end would free.
    fn fixed_bytes(&self) -> usize {
        self.root.as_ref().map_or(0, |root| root.bytes) + self.outlet.distinct_bytes()
    }

    pub(super) fn bytes(&self) -> usize {
        let meter = self.line.meter();
        let found = meter.found.stream + meter.found.held + meter.found.kept;
        let rest = self.fixed_bytes() + self.kept_root_bytes + self.outlet.queued_bytes();
        meter.tasks.saturating_add(meter.carries + found + rest)
    }

    fn side_task_bytes(&self) -> usize {
        self.line.meter().tasks - self.line.front().map_or(0, |front| self.line[front].place.bytes)
    }

    /// What a node may have of the stream's budget. The second half is kept for nodes near the
    /// front.
    fn free_stream_bytes(&self, id: Id) -> usize {
        let used = self.line.meter().found.stream;
        let entitled = used <= self.budgets.stream / 2
            || self.line.ids().take(4 * self.threads).any(|near| near == id);
        if entitled { self.budgets.stream.saturating_sub(used) } else { 0 }
    }

    fn own_buffer(&self, id: Id) -> usize {
        self.budgets.buffer.saturating_add(self.line[id].extra_buffer)
    }

    /// Wakes one of the first few tasks that have filled their buffers, with a larger one, if the
    /// budget has room.
    pub(super) fn extend_a_buffer(&mut self) {
        let buffered = |id: Id| self.line[id].place.found.load().stream;
        let fits = |&id: &Id| {
            (self.own_buffer(id)..self.free_stream_bytes(id) / FREE_PARTS).contains(&buffered(id))
        };
        let parked = self.line.in_phase(Phase::AwaitsFront).take(4).find(fits);
        if let Some(id) = parked {
            self.line[id].extra_buffer = buffered(id);
            self.line.set_phase(id, Phase::Ready);
        }
    }

    /// The held events that the thread which advances a node is to squeeze. What the front finds is
    /// settled at once.
    pub(super) fn take_loose(&mut self, id: Id) -> Option<Box<Found<T>>> {
        // Distinct answers, and those of a band that is redone, are all opened when the band ends.
        if self.line.meter().found.held < self.budgets.held / LOOSE_PARTS
            || self.settings.distinct
            || self.band.solo
        {
            return None;
        }
        let is_settled = self.line.front() == Some(id) && self.line[id].place.found.is_empty();
        let least = (self.settings.tuning.buffer / BLOCKS_PER_BUFFER).max(1);
        let loose =
            self.line.edit_found((!is_settled).then_some(id), |found| found.take_loose(least));
        (!loose.is_empty()).then(|| Box::new(loose))
    }

    /// The bytes that wait for the consumer, less what the last band held: the next one runs while
    /// that drains.
    pub(super) fn backlog(&self) -> usize {
        self.outlet.queued_bytes().saturating_sub(self.band.inherited_bytes)
    }

    /// The bytes of streaming events that a node may add, or else how it must wait.
    pub(super) fn room(&self, id: Id) -> Result<usize, Phase> {
        if self.streams(id) {
            let full = self.backlog() >= self.budgets.queue;
            return if full { Err(Phase::AwaitsConsumer) } else { Ok(self.budgets.buffer) };
        }
        // Buffers shrink as the budget is used, so that pieces get finer instead of there being no
        // more.
        let capacity = self.own_buffer(id).min(self.free_stream_bytes(id) / FREE_PARTS).max(1);
        let buffered = self.line[id].place.found.load().stream;
        if buffered < capacity { Ok(capacity - buffered) } else { Err(Phase::AwaitsFront) }
    }

    /// The bytes that a node's task may hold, unless that is less than it needs.
    pub(super) fn allowance(&self, id: Id) -> Option<usize> {
        let holds = self.line[id].place.bytes;
        let needs = self.line[id].needs;
        let available = self.budgets.total.saturating_sub(self.bytes() - holds);
        if self.line.front() == Some(id) {
            // A task that has grown into all of its allowance gets the chance to shrink when others
            // grow a little.
            return (needs <= available
                && holds <= available.saturating_add(self.budgets.total / 16)
                && available > 0)
                .then_some(available);
        }
        let available =
            available.min(self.budgets.side_tasks.saturating_sub(self.side_task_bytes() - holds));
        let least = holds.max(needs);
        Some(least + available.checked_sub(least)? / self.threads)
    }

    pub(super) fn has_room_for_gift(&self, id: Id) -> bool {
        let gift = self.line[id].appetite.copy_bytes().saturating_mul(2);
        self.backlog() < self.budgets.queue
            && self.side_task_bytes().saturating_add(gift) <= self.budgets.side_tasks
            && self.bytes().saturating_add(gift) <= self.budgets.total / 4 * 3
            && self.free_stream_bytes(id) > 0
    }

    /// The leftmost task has too little: frees what can be freed, cheapest first, or ends the job.
    pub(super) fn relieve(&mut self, front: Id) {
        if self.shard.is_some() {
            return self.relieve_shard(front);
        }
        let needs = self.line[front].needs.max(self.line[front].place.bytes);
        let fits_alone =
            !self.band.solo && needs.saturating_add(self.fixed_bytes()) <= self.budgets.total;
        let deepest_held =
            self.line.all_found().filter_map(|found| Some(found.held().next_back()?.0)).max();
        if self.outlet.queued_bytes() > 0 {
            self.line.set_phase(front, Phase::AwaitsConsumer);
        } else if self.line.meter().found.kept > 0 {
            self.stop_keeping();
        } else if self.is_trial_count() {
            self.count_in_bands();
        } else if self.band.out_of_order {
            // What was delivered is no prefix of the band, so a second attempt could not skip it.
            self.end(Status::Memory);
        } else if let Some(deepest) = deepest_held {
            // A narrower band holds less, and may deliver these events before the task gets this
            // deep.
            let window = self.band.window;
            self.redo_band(if deepest < window.limit {
                deepest
            } else {
                window.streams.midpoint(deepest)
            });
        } else if fits_alone {
            self.redo_band(self.band.window.limit);
        } else {
            self.end(Status::Memory);
        }
    }
}
