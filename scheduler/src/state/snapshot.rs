//! A job's open work as bytes, and a job that goes on from them.
//!
//! A snapshot is taken while no task runs. It has the band, the outlet's counts, and the line as a list of
//! *stretches*: what was found, then the path of the task that searches on from there.
//!
//! Tasks that may yet prune or wait for each other are a *cohort*. Its first live task stands for all of it, and takes
//! back the alternatives of the others, whose events are dropped: they cannot have been delivered. So stretches are
//! independent, like the roots of a band.

use super::State;
use crate::found::Found;
use crate::node::{Body, Cohort};
use crate::{Position, Status, Task, snapshot_interval};
use borsh::{BorshDeserialize, BorshSerialize};
use std::io;
use std::time::Duration;

/// How long a job that is stopped waits for its running tasks, for a last snapshot.
const GRACE: Duration = Duration::from_millis(50);

/// What precedes each part of the line.
const FOUND: u8 = 0;
const TASK: u8 = 1;

#[derive(Default)]
pub(super) struct Saving {
    /// When the next snapshot is due, if any are taken.
    due: Option<Duration>,
    /// No task is started until it has been taken.
    pub waiting: bool,
    /// The job then ends like this.
    pub stopping: Option<Status>,
    /// The last one's band and guards, if all its tasks were within guards.
    guards: Option<(u64, Vec<u64>)>,
    cohorts: u64,
}

impl Saving {
    pub fn new(interval: Option<Duration>, now: Duration) -> Saving {
        Saving { due: interval.map(|interval| now.saturating_add(interval)), ..Saving::default() }
    }

    /// A new cohort, whose tasks own no alternative before `bound`. Without snapshots, all are one.
    pub fn cohort(&mut self, bound: u64) -> Cohort {
        self.cohorts += u64::from(self.due.is_some());
        Cohort { number: self.cohorts, bound }
    }
}

impl<T: Task> State<T> {
    /// Ends the job early, after a last snapshot if it takes any.
    pub(super) fn stop(&mut self, status: Status) {
        if self.saving.due.is_none() {
            self.end(status);
        } else if self.saving.stopping.is_none() {
            self.saving.stopping = Some(status);
            self.deadline = Some(self.clock + GRACE);
            self.save_if_due();
        }
    }

    pub(super) fn save_if_due(&mut self) {
        let has_room = self.outlet.queued_bytes() < self.budgets.queue;
        let is_due = self.saving.due.is_some_and(|due| due <= self.clock) && has_room;
        self.saving.waiting |= is_due || self.saving.stopping.is_some();
        if !self.saving.waiting || self.running > 0 || self.status.is_some() {
            return;
        }
        let snapshot = self.snapshot();
        let wait =
            snapshot_interval(self.settings.snapshots.unwrap_or_default(), snapshot.as_ref().map_or(0, Vec::len));
        (self.saving.due, self.saving.waiting) = (Some(self.clock.saturating_add(wait)), false);
        self.outlet.add_snapshot(snapshot);
        if let Some(status) = self.saving.stopping.take() {
            self.end(status);
        }
    }

    /// None if a task cannot say where it is, or if all are within the same guards as last time: following a path
    /// runs its guards again, and does so on one thread.
    fn snapshot(&mut self) -> Option<Vec<u8>> {
        let (mut out, mut guards) = (Vec::new(), Vec::new());
        self.band.save(&mut out);
        self.outlet.save(&mut out);
        let put_found = |found: &Found<T>, out: &mut Vec<u8>| {
            out.push(FOUND);
            found.save(out);
        };
        put_found(self.line.all_found().next()?, &mut out);
        let mut covered = None;
        for node in self.line.ids().map(|id| &self.line[id]) {
            if covered == Some(node.cohort.number) {
                continue;
            }
            put_found(&node.place.found, &mut out);
            let position = match &node.body {
                // It may have passed an answer that was too large.
                _ if self.settings.memory.is_some_and(|memory| node.needs > memory) => Position::Unknown,
                Some(Body::Task(task)) => task.position(),
                Some(Body::Seed(seed)) => seed.lock().position(),
                None => Position::Done,
            };
            match position {
                Position::Unknown => return None,
                Position::Done => {}
                Position::At { path, guard } => {
                    put(&(TASK, node.cohort.bound, path), &mut out);
                    guards.push(guard);
                    covered = Some(node.cohort.number);
                }
            }
        }
        let guards = guards.into_iter().collect::<Option<Vec<u64>>>().filter(|guards| !guards.is_empty());
        let before = std::mem::replace(&mut self.saving.guards, guards.map(|guards| (self.band.window.from, guards)));
        (before.is_none() || before != self.saving.guards).then_some(out)
    }

    /// Takes up the work in a snapshot. If that cannot be read, nothing has changed.
    pub(super) fn restore(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let bytes = &mut bytes;
        let (band, outlet) = (super::Band::read(bytes)?, self.outlet.read(bytes)?);
        let (root, mut stretches, mut found) = (self.root.as_ref(), Vec::new(), Found::default());
        while !bytes.is_empty() {
            if take::<u8>(bytes)? == FOUND {
                found.append(Found::read(bytes)?);
            } else {
                let (bound, path): (u64, Vec<u8>) = take(bytes)?;
                let task = root.and_then(|root| root.follow(&path, bound)).ok_or(io::ErrorKind::InvalidData)?;
                stretches.push((std::mem::take(&mut found), task));
            }
        }
        let last = root.ok_or(io::ErrorKind::InvalidData)?.body();
        (self.band, self.outlet, self.stats.bands) = (band, outlet, 1);
        let mut left = None;
        for (found, task) in stretches {
            let bytes = task.bytes();
            left = Some(self.add_root(left, Body::Task(Box::new(task)), bytes));
            self.line.edit_found(left, |own| *own = found);
        }
        let last = self.add_root(left, last, 0);
        self.line.edit_found(Some(last), |own| *own = found);
        self.line[last].body = None;
        self.line.finish(last, Default::default());
        self.flush();
        Ok(())
    }
}

pub(crate) fn put(value: &impl BorshSerialize, out: &mut Vec<u8>) {
    value.serialize(out).expect("a vector takes any write, and no one buffer has 4 GiB");
}

pub(crate) fn take<V: BorshDeserialize>(bytes: &mut &[u8]) -> io::Result<V> {
    V::deserialize(bytes)
}
