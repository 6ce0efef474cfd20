//! Puts the events of jobs that run side by side into the order of the jobs.
//!
//! Each job has a place in a queue. The one at the front writes to standard output. Any other holds
//! its lines, and if it finishes first, leaves them for whoever is at the front to write. Both what
//! is held and what is left are bounded.

use parking_lot::{Condvar, Mutex, MutexGuard};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// The bytes that a running job holds before it waits for its turn.
const MOST_HELD: usize = 4 << 20;
/// The bytes that finished jobs may leave, each counted with an overhead.
const MOST_LEFT: usize = 16 << 20;
const OVERHEAD: usize = 64;

#[derive(Default)]
pub struct Order {
    queue: Mutex<Queue>,
    moved: Condvar,
}

#[derive(Default)]
struct Queue {
    /// How many places have been given out.
    places: u64,
    /// The place whose turn it is to write.
    front: u64,
    /// The lines of jobs that finished before their turn, by place.
    left: BTreeMap<u64, Vec<u8>>,
    left_bytes: usize,
}

/// Takes a job's events as whole lines, and adds its id to each.
pub struct JobOutput<'o> {
    order: &'o Order,
    number: u64,
    /// What replaces the opening brace of each event.
    opening: String,
    /// The phase that its `end` names, if it names any.
    phase: Option<&'static str>,
    held: Vec<u8>,
    has_written: bool,
}

impl Order {
    pub fn next_place(&self, id: &Value) -> JobOutput<'_> {
        let mut queue = self.queue();
        queue.places += 1;
        JobOutput {
            order: self,
            number: queue.places - 1,
            opening: opening(id),
            phase: None,
            held: Vec::new(),
            has_written: false,
        }
    }

    /// Whether all jobs that have a place are written.
    pub fn is_idle(&self) -> bool {
        let queue = self.queue();
        queue.front == queue.places
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock()
    }

    fn queue_when(&self, ready: impl Fn(&Queue) -> bool) -> MutexGuard<'_, Queue> {
        let mut queue = self.queue();
        self.moved.wait_while(&mut queue, |queue| !ready(queue));
        queue
    }
}

impl JobOutput<'_> {
    pub fn name(&mut self, id: &Value) {
        self.opening = opening(id);
    }

    pub fn set_phase(&mut self, phase: &'static str) {
        self.phase = Some(phase);
    }

    /// Writes what is held if it is this job's turn. False if it is not, and no more should be
    /// held.
    pub fn pass_on(&mut self) -> io::Result<bool> {
        if !self.held.is_empty() && self.order.queue().front == self.number {
            self.has_written = true;
            io::stdout().write_all(&self.held)?;
            self.held.clear();
        }
        Ok(self.held.len() < MOST_HELD)
    }

    pub fn await_turn(&self) {
        drop(self.order.queue_when(|queue| queue.front == self.number));
    }

    pub fn mark(&self) -> usize {
        self.held.len()
    }

    /// Forgets the lines since `mark`, unless some have been written.
    pub fn rewind(&mut self, mark: usize) -> bool {
        if !self.has_written {
            self.held.truncate(mark);
        }
        !self.has_written
    }

    pub fn finish(self) -> io::Result<()> {
        let weight = |lines: &Vec<u8>| lines.capacity() + OVERHEAD;
        let mut queue = self
            .order
            .queue_when(|queue| queue.front == self.number || queue.left_bytes < MOST_LEFT);
        queue.left_bytes += weight(&self.held);
        queue.left.insert(self.number, self.held);
        let queue = &mut *queue;
        while let Some(lines) = queue.left.remove(&queue.front) {
            io::stdout().write_all(&lines)?;
            queue.left_bytes -= weight(&lines);
            queue.front += 1;
            self.order.moved.notify_all();
        }
        Ok(())
    }
}

impl Write for JobOutput<'_> {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            self.held.extend_from_slice(self.opening.as_bytes());
            match self.phase.filter(|_| line.starts_with(br#"{"type":"end""#)) {
                Some(phase) => {
                    let fields = &line[1..line.len() - "}\n".len()];
                    self.held.extend_from_slice(fields);
                    writeln!(self.held, r#","phase":"{phase}"}}"#)?;
                }
                None => self.held.extend_from_slice(&line[1..]),
            }
        }
        Ok(lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn opening(id: &Value) -> String {
    format!(r#"{{"id":{id},"#)
}
