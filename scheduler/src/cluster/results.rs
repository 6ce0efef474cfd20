//! How a shard's result comes in: its events and open paths take the place of the nodes that went
//! out.

use super::assignments::{Assignment, Assignments, PathHistory};
use super::dispatch::MOST_CUTS;
use crate::events::found::Found;
use crate::job::band::Band;
use crate::job::shard::messages::{ShardOutcome, ShardReport};
use crate::job::snapshot::segment::LoadedSegments;
use crate::job::state::State;
use crate::merge::node::{NodeId, Phase};
use crate::turn::Slice;
use crate::{Status, Task};
use std::io;
use std::time::Duration;

impl<T: Task> State<T> {
    /// Takes in the result of shard `id`. If it cannot be read, the shard is still out.
    pub fn take_result(
        &mut self,
        assignments: &mut Assignments,
        id: u64,
        mut result: &[u8],
    ) -> io::Result<()> {
        let Some(first) = assignments.out.get(&id).map(|assignment| assignment.nodes[0]) else {
            return Ok(());
        };
        if self.frontier[first].entry.phase == Phase::Gone {
            self.recall(assignments, id);
            return Ok(());
        }
        let ShardReport { outcome, lasted, stats } = ShardReport::read(&mut result)?;
        if let ShardOutcome::Panicked(message) = outcome {
            self.end(Status::Panicked(message));
            self.recall(assignments, id);
            return Ok(());
        }
        let band = Band::read(&mut result)?;
        let segments = self.read_segments(&mut result)?;
        self.stats.steps = self.stats.steps.saturating_add(stats.steps);
        self.stats.steals += stats.steals;
        self.stats.bytes_copied += stats.bytes_copied;
        if self.frontier.front() == Some(first) {
            assignments.front_losses = 0;
        }
        if let ShardOutcome::Hindered(hindrance) = outcome
            && !assignments.has_explained
        {
            assignments.hindrance = Some(hindrance);
            assignments.has_explained = true;
        }
        if outcome == ShardOutcome::Memory {
            self.take_out_of_memory(assignments, id, segments);
        } else if let Some(assignment) = assignments.out.remove(&id) {
            // Work beyond the limit as it is now says nothing about the band.
            let steps = if assignment.limit == self.band.window.limit { stats.steps } else { 0 };
            let steps = self.follow_lowering(&band, steps);
            let paths = segments.len() - 1;
            // Put more paths in a shard while shards finish early, and fewer once they leave work.
            assignments.group = match paths {
                0 if lasted <= assignment.budget / 4 || assignment.budget.is_zero() => {
                    (2 * assignments.group).min(MOST_CUTS)
                }
                0 => assignments.group,
                _ => assignments.group.div_ceil(2),
            };
            let history = PathHistory {
                shared: assignment.nodes.len() > 1,
                lasted: if paths == 1 { lasted } else { Duration::ZERO },
            };
            self.replace(assignments, &assignment.nodes, segments, steps, history);
        }
        self.flush();
        if self.output.distinct_bytes() > self.budgets.total {
            self.end(Status::Memory);
        }
        self.save_if_due();
        Ok(())
    }

    /// Puts new segments in the place of a shard's nodes. What the first of those nodes had found
    /// did not go out with the shard, and stays before the new segments.
    fn replace(
        &mut self,
        assignments: &mut Assignments,
        nodes: &[NodeId],
        segments: LoadedSegments<T>,
        mut steps: u64,
        mut history: PathHistory,
    ) {
        let mut left = nodes[nodes.len() - 1];
        let mut spent = nodes.to_vec();
        // The events of the other nodes went out with the shard, and have come back in its result.
        for &node in &nodes[1..] {
            self.frontier.edit_found(Some(node), |found| *found = Found::default());
        }
        for (found, task) in segments {
            let is_open = task.is_some();
            left = self.add_segment(Some(left), task);
            assignments.histories.insert(left, history);
            if !is_open {
                spent.push(left);
            }
            self.take_slice(left, Slice { found, steps, lost_branch: true, ..Slice::default() });
            // The shard's history and steps go to the first segment alone.
            history = PathHistory::default();
            steps = 0;
            if self.status.is_some() {
                return;
            }
        }
        for node in spent {
            self.frontier[node].body = None;
            self.frontier.finish(node, Default::default());
        }
    }

    /// Handles a shard that ran out of memory. As on one machine, that ends the job only for the
    /// leftmost path, and as a last resort.
    fn take_out_of_memory(
        &mut self,
        assignments: &mut Assignments,
        id: u64,
        segments: LoadedSegments<T>,
    ) {
        let Assignment { ref nodes, limit, .. } = assignments.out[&id];
        let first = nodes[0];
        let was_alone = nodes.len() == 1;
        let window = self.band.window;
        self.recall(assignments, id);
        let all_found = self.frontier.all_found().chain(segments.iter().map(|(found, _)| found));
        let deepest_held = all_found.filter_map(|found| Some(found.held().next_back()?.0)).max();
        if !was_alone || limit > window.limit {
            assignments
                .histories
                .insert(first, PathHistory { shared: true, ..PathHistory::default() });
        } else if self.frontier.front() != Some(first) {
            self.frontier.set_phase(first, Phase::AwaitsFront);
        } else if self.is_trial_count() {
            self.count_in_bands();
        } else if let Some(deepest) = deepest_held {
            let limit = if deepest < window.limit {
                deepest
            } else {
                window.streams.midpoint(window.limit)
            };
            self.lower(limit);
        } else {
            let delivered =
                segments.into_iter().try_for_each(|(found, _)| self.output.deliver(found.stream));
            self.end(delivered.err().unwrap_or(Status::Memory));
        }
    }
}
