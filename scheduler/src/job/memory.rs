//! What each task may take of the job's memory, and what happens when the leftmost runs short.
//!
//! Memory that suffices for one thread must suffice for many. So a task behind the front that is
//! refused is only parked until it is leftmost, and the leftmost ends the job only after all that
//! parallel search and bands have added is freed.

use super::state::State;
use crate::events::found::Found;
use crate::merge::node::{NodeId, Phase};
use crate::{Status, Task};

/// One task may buffer at most the free part of the stream's budget divided by this.
const FREE_PARTS: usize = 16;
/// Held events are compressed once they fill their budget divided by this.
const UNCOMPRESSED_PARTS: usize = 8;
/// The events of one depth are worth compressing when they fill a task's buffer divided by this.
const BLOCKS_PER_BUFFER: usize = 16;

impl<T: Task> State<T> {
    /// What only the job's end would free.
    fn fixed_bytes(&self) -> usize {
        self.root.as_ref().map_or(0, |root| root.bytes) + self.output.distinct_bytes()
    }

    /// All the memory that counts against the job's limit.
    pub(super) fn bytes(&self) -> usize {
        let meter = self.frontier.meter();
        let found = meter.found.stream + meter.found.held + meter.found.kept;
        let rest = self.fixed_bytes() + self.kept_root_bytes + self.output.queued_bytes();
        meter.tasks.saturating_add(meter.partials + found + rest)
    }

    /// What all tasks but the leftmost hold.
    fn side_task_bytes(&self) -> usize {
        self.frontier.meter().tasks
            - self.frontier.front().map_or(0, |front| self.frontier[front].entry.bytes)
    }

    /// What a node may have of the stream's budget. The second half is kept for nodes near the
    /// front.
    fn free_stream_bytes(&self, id: NodeId) -> usize {
        let used = self.frontier.meter().found.stream;
        let entitled = used <= self.budgets.stream / 2
            || self.frontier.ids().take(4 * self.threads).any(|near| near == id);
        if entitled { self.budgets.stream.saturating_sub(used) } else { 0 }
    }

    fn own_buffer(&self, id: NodeId) -> usize {
        self.budgets.buffer.saturating_add(self.frontier[id].extra_buffer)
    }

    /// Wakes one of the first few tasks that have filled their buffers, with a larger one, if the
    /// budget has room.
    pub(super) fn extend_a_buffer(&mut self) {
        let buffered = |id: NodeId| self.frontier[id].entry.found.load().stream;
        let fits = |&id: &NodeId| {
            (self.own_buffer(id)..self.free_stream_bytes(id) / FREE_PARTS).contains(&buffered(id))
        };
        let parked = self.frontier.in_phase(Phase::AwaitsFront).take(4).find(fits);
        if let Some(id) = parked {
            self.frontier[id].extra_buffer = buffered(id);
            self.frontier.set_phase(id, Phase::Ready);
        }
    }

    /// Takes out the held events that the thread which advances this node is to compress. What the
    /// front finds is settled at once, so the front's thread gets the settled events.
    pub(super) fn take_uncompressed(&mut self, id: NodeId) -> Option<Box<Found<T>>> {
        // Under `distinct`, and in a band that is redone, all events are decompressed when the band
        // ends, so compressing them would not lower the peak.
        if self.frontier.meter().found.held < self.budgets.held / UNCOMPRESSED_PARTS
            || self.settings.distinct
            || self.band.solo
        {
            return None;
        }
        let is_settled =
            self.frontier.front() == Some(id) && self.frontier[id].entry.found.is_empty();
        let least = (self.settings.tuning.buffer / BLOCKS_PER_BUFFER).max(1);
        let uncompressed = self
            .frontier
            .edit_found((!is_settled).then_some(id), |found| found.take_uncompressed(least));
        (!uncompressed.is_empty()).then(|| Box::new(uncompressed))
    }

    /// The bytes that wait for the consumer. What the last band held is left out, so that the next
    /// band runs while that drains.
    pub fn backlog(&self) -> usize {
        self.output.queued_bytes().saturating_sub(self.band.inherited_bytes)
    }

    /// The bytes of streaming events that a node may add, or else how it must wait.
    pub(super) fn room(&self, id: NodeId) -> Result<usize, Phase> {
        if self.streams(id) {
            let full = self.backlog() >= self.budgets.queue;
            return if full { Err(Phase::AwaitsConsumer) } else { Ok(self.budgets.buffer) };
        }
        // Buffers shrink as the budget is used up, so that more tasks can still run, each for less
        // long.
        let capacity = self.own_buffer(id).min(self.free_stream_bytes(id) / FREE_PARTS).max(1);
        let buffered = self.frontier[id].entry.found.load().stream;
        if buffered < capacity { Ok(capacity - buffered) } else { Err(Phase::AwaitsFront) }
    }

    /// The bytes that a node's task may hold, unless that is less than it needs.
    pub(super) fn allowance(&self, id: NodeId) -> Option<usize> {
        let holds = self.frontier[id].entry.bytes;
        let needs = self.frontier[id].needs;
        let available = self.budgets.total.saturating_sub(self.bytes() - holds);
        if self.frontier.front() == Some(id) {
            // A task may have grown into all of its allowance before others grew a little. It may
            // still run, which gives it the chance to shrink.
            let tolerated = available.saturating_add(self.budgets.total / 16);
            let fits = needs <= available && holds <= tolerated && available > 0;
            return fits.then_some(available);
        }
        let available =
            available.min(self.budgets.side_tasks.saturating_sub(self.side_task_bytes() - holds));
        let least = holds.max(needs);
        let spare = available.checked_sub(least)?;
        // All threads may be growing at once.
        Some(least + spare / self.threads)
    }

    /// Whether memory allows a split: there must be room for twice the bytes to be copied.
    pub(super) fn has_room_for_split(&self, id: NodeId) -> bool {
        let bytes = self.frontier[id].granularity.copy_bytes().saturating_mul(2);
        self.backlog() < self.budgets.queue
            && self.side_task_bytes().saturating_add(bytes) <= self.budgets.side_tasks
            && self.bytes().saturating_add(bytes) <= self.budgets.total / 4 * 3
            && self.free_stream_bytes(id) > 0
    }

    /// The leftmost task has too little: frees what can be freed, cheapest first, or ends the job.
    pub(super) fn relieve_memory(&mut self, front: NodeId) {
        if self.shard.is_some() {
            return self.relieve_shard_memory(front);
        }
        let needs = self.frontier[front].needs.max(self.frontier[front].entry.bytes);
        let fits_alone =
            !self.band.solo && needs.saturating_add(self.fixed_bytes()) <= self.budgets.total;
        let deepest_held =
            self.frontier.all_found().filter_map(|found| Some(found.held().next_back()?.0)).max();
        if self.output.queued_bytes() > 0 {
            self.frontier.set_phase(front, Phase::AwaitsConsumer);
        } else if self.frontier.meter().found.kept > 0 {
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
            let limit =
                if deepest < window.limit { deepest } else { window.streams.midpoint(deepest) };
            self.redo_band(limit);
        } else if fits_alone {
            self.redo_band(self.band.window.limit);
        } else {
            self.end(Status::Memory);
        }
    }
}
