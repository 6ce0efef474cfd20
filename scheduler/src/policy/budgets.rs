//! How a job's memory limit is divided. `job::memory` enforces the parts.

use crate::Settings;

/// Limits in bytes.
pub(crate) struct MemoryBudgets {
    /// For the whole job.
    pub total: usize,
    /// For the streaming events of one task.
    pub buffer: usize,
    /// For the streaming events of all tasks.
    pub stream: usize,
    /// For events that wait for the band's end.
    pub held: usize,
    /// For events that wait for the consumer.
    pub queue: usize,
    /// For kept branches.
    pub kept: usize,
    /// For all tasks but the leftmost.
    pub side_tasks: usize,
}

impl MemoryBudgets {
    pub fn new(settings: &Settings, threads: usize, node_bytes: usize) -> MemoryBudgets {
        let total = settings.memory.unwrap_or(usize::MAX);
        // The other budgets for events are multiples of this.
        let buffer = settings.tuning.buffer.min(total / 128).max(1);
        let stream = buffer.max(node_bytes).saturating_mul(64.max(4 * threads)).min(total / 6);
        MemoryBudgets {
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
