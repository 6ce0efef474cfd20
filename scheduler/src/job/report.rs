//! What a report changes: the task goes back into the frontier, and its events on towards the
//! consumer.

use super::state::State;
use super::work::{Effort, Measured, MeasuredSplit, Report};
use crate::merge::node::{Body, NodeId, Phase};
use crate::turn::Slice;
use crate::{Stop, Task};

impl<T: Task> State<T> {
    /// Takes back the task of node `id`, with what it did.
    pub fn report(&mut self, id: NodeId, report: Report<T>, effort: Effort) {
        self.running -= 1;
        if matches!(report, Report::Split { .. }) {
            self.splitting -= 1;
        }
        if self.status.is_none() {
            self.stats.steps = self.stats.steps.saturating_add(effort.steps);
            self.stats.bytes_copied += effort.bytes_copied as u64;
        }
        if self.frontier[id].entry.phase == Phase::Gone {
            self.frontier.release(id);
            return self.save_if_due();
        }
        match report {
            Report::Split { donor, split } => self.take_split(id, donor, split),
            Report::Stopped { task, stop, slice } => {
                self.take_back(id, task, slice.steps);
                self.take_slice(id, slice);
                self.take_stop(id, stop);
            }
            Report::Finished { partials, slice } => {
                let mut granularity = self.frontier[id].granularity;
                granularity.worked(slice.steps, granularity.copy_bytes());
                if let Some(partner) = granularity.partner_to_back_off() {
                    self.frontier[partner].granularity.back_off(&granularity);
                }
                self.take_slice(id, slice);
                if self.status.is_none() {
                    self.frontier.finish(id, partials);
                }
            }
        }
        self.flush();
        self.save_if_due();
    }

    fn take_back(&mut self, id: NodeId, task: Measured<T>, steps: u64) {
        self.frontier.set_phase(id, Phase::Ready);
        self.frontier.set_bytes(id, task.bytes);
        let node = &mut self.frontier[id];
        node.body = Some(Body::Task(task.task));
        node.granularity.worked(steps, task.copy_bytes);
        node.granularity.paused = false;
        node.steps_since_suspended = node.steps_since_suspended.saturating_add(steps);
    }

    fn take_stop(&mut self, id: NodeId, stop: Stop) {
        if self.status.is_some() {
            return;
        }
        match stop {
            Stop::Paused | Stop::Exhausted => self.frontier[id].granularity.paused = true,
            Stop::NeedsMemory(bytes) => self.frontier[id].needs = bytes,
            Stop::Sync { level, prune } => {
                self.frontier.set_phase(id, Phase::Syncing { level, prune });
                self.frontier.try_sync(id);
            }
        }
    }

    pub(super) fn take_split(
        &mut self,
        id: NodeId,
        donor: Measured<T>,
        split: Option<MeasuredSplit<T>>,
    ) {
        self.take_back(id, donor, 0);
        let Some(MeasuredSplit { task, level, prunable, bound }) = split else {
            self.frontier[id].granularity.had_no_alternatives = true;
            return;
        };
        self.stats.steals += 1;
        let split = self.frontier.insert(Some(id), level, Body::Task(task.task), task.bytes);
        self.frontier[split].prunable = prunable || self.frontier[id].prunable;
        self.frontier[split].prune_group = self.frontier[id].prune_group;
        // A split that nothing can prune is independent of its donor. It has the oldest
        // alternatives of the group, so the donor starts a new group after them.
        if !self.frontier[split].prunable {
            self.frontier[id].prune_group = self.snapshots.prune_group(bound);
        }
        self.frontier[split].granularity = self.frontier[id].granularity.pay_for_split(id, split);
    }

    /// Adds what a slice found to its node.
    pub fn take_slice(&mut self, id: NodeId, mut slice: Slice<T>) {
        self.review_slice(&mut slice);
        if let Some(mut compressed) = slice.compressed {
            compressed.discard_beyond(self.band.window.limit);
            self.frontier.edit_found(Some(id), |found| found.append(*compressed));
        }
        self.frontier.edit_found(Some(id), |found| found.append(slice.found));
        self.lower_if_due();
        // Only under `unordered`. The front's own events are delivered by `flush`.
        if self.frontier.front() != Some(id) && self.streams(id) {
            let run = self.frontier.edit_found(Some(id), |found| std::mem::take(&mut found.stream));
            self.band.out_of_order |= !run.is_empty();
            if let Err(status) = self.output.deliver(run) {
                self.end(status);
            }
        }
    }

    /// Whether a node's streaming events go straight to the consumer.
    pub(super) fn streams(&self, id: NodeId) -> bool {
        self.frontier.front() == Some(id)
            || (self.settings.unordered && !self.frontier[id].prunable && !self.is_trial_count())
    }

    /// Delivers what has reached the front, and ends the band if that was all.
    pub fn flush(&mut self) {
        if self.status.is_some() {
            return;
        }
        let run = self.frontier.flush();
        if self.shard.is_some() {
            return self.keep_for_driver(run);
        }
        // A plain count has no chunks, so this is output or an error, whose place in the order
        // matters.
        if self.is_trial_count() && !run.chunks.is_empty() {
            return self.count_in_bands();
        }
        let mut result = self.output.deliver(run);
        if result.is_ok() && self.frontier.front().is_none() {
            result = self.end_band();
        }
        if let Err(status) = result {
            self.end(status);
        }
    }
}
