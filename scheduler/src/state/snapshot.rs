//! A job's open work as bytes, and a job that goes on from them.
//!
//! A snapshot is taken while no task runs. It has the band, the outlet's counts, and the line as a
//! list of *stretches*: what was found, then the path of the task that searches on from there.
//!
//! Tasks that may yet prune or wait for each other are a *cohort*. Its first live task stands for
//! all of it, and takes back the alternatives of the others, whose events are dropped: they cannot
//! have been delivered. So stretches are independent, like the roots of a band.

mod audit;

use super::State;
use crate::found::Found;
use crate::node::{Body, Cohort, Id};
use crate::{Position, Status, Task, snapshot_interval};
use borsh::{BorshDeserialize, BorshSerialize};
use std::io;
use std::time::Duration;

/// How long a job that is stopped waits for its running tasks, for a last snapshot.
const GRACE: Duration = Duration::from_millis(50);

/// What precedes each part of the line.
const FOUND: u8 = 0;
const TASK: u8 = 1;

/// A node, and the path that searches on after what it has found, if any does.
pub(super) struct Stretch {
    pub id: Id,
    pub open: Option<Open>,
}

pub(super) struct Open {
    pub bound: u64,
    pub path: Vec<u8>,
    pub guard: Option<u64>,
}

/// Stretches that have been read. The last, and only that, has no task.
pub(super) type Planting<T> = Vec<(Found<T>, Option<T>)>;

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
    /// How many cohorts there have been, if they are told apart.
    cohorts: Option<u64>,
}

impl Saving {
    pub fn new(interval: Option<Duration>, now: Duration) -> Saving {
        let due = interval.map(|interval| now.saturating_add(interval));
        Saving { due, cohorts: due.map(|_| 0), ..Saving::default() }
    }

    pub fn tell_cohorts_apart(&mut self) {
        self.cohorts.get_or_insert(0);
    }

    /// A new cohort, whose tasks own no alternative before `bound`. Without snapshots, all are one.
    pub fn cohort(&mut self, bound: u64) -> Cohort {
        self.cohorts = self.cohorts.map(|cohorts| cohorts + 1);
        Cohort { number: self.cohorts.unwrap_or(0), bound }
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
        if self.shard.is_some() {
            return self.probe_if_due();
        }
        let has_room = self.outlet.queued_bytes() < self.budgets.queue;
        let is_due = self.saving.due.is_some_and(|due| due <= self.clock) && has_room;
        self.saving.waiting |= is_due || self.saving.stopping.is_some();
        if !self.saving.waiting || self.running > 0 || self.status.is_some() {
            return;
        }
        let snapshot = self.snapshot();
        let wait = snapshot_interval(
            self.settings.snapshots.unwrap_or_default(),
            snapshot.as_ref().map_or(0, Vec::len),
        );
        self.saving.due = Some(self.clock.saturating_add(wait));
        self.saving.waiting = false;
        self.outlet.add_snapshot(snapshot, self.saving.guards.is_some());
        if let Some(status) = self.saving.stopping.take() {
            self.end(status);
        }
    }

    /// None if a task cannot say where it is, or if all are within the same guards as last time:
    /// following a path runs its guards again, and does so on one thread.
    fn snapshot(&mut self) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        let stretches = self.survey()?;
        self.band.save(&mut out);
        self.outlet.save(&mut out);
        put_found(self.line.all_found().next()?, &mut out);
        for Stretch { id, open } in &stretches {
            put_found(&self.line[*id].place.found, &mut out);
            open.iter().for_each(|open| put_path(open.bound, &open.path, &mut out));
        }
        let guards = stretches.iter().flat_map(|stretch| &stretch.open).map(|open| open.guard);
        let guards = guards.collect::<Option<Vec<u64>>>().filter(|guards| !guards.is_empty());
        let before = std::mem::replace(
            &mut self.saving.guards,
            guards.map(|guards| (self.band.window.from, guards)),
        );
        (before.is_none() || before != self.saving.guards).then_some(out)
    }

    /// The line's nodes, but for those that another of their cohort stands for. None if one cannot
    /// say where it is.
    pub(super) fn survey(&self) -> Option<Vec<Stretch>> {
        let mut stretches = Vec::new();
        let mut covered = None;
        for id in self.line.ids() {
            let cohort = Some(self.line[id].cohort.number);
            if covered != cohort {
                let stretch = self.stretch(id)?;
                covered = if stretch.open.is_some() { cohort } else { covered };
                stretches.push(stretch);
            }
        }
        Some(stretches)
    }

    pub(super) fn stretch(&self, id: Id) -> Option<Stretch> {
        let node = &self.line[id];
        let position = match &node.body {
            // It may have passed an answer that was too large.
            _ if self.settings.memory.is_some_and(|memory| node.needs > memory) => {
                Position::Unknown
            }
            Some(Body::Task(task)) => task.position(),
            Some(Body::Seed(seed)) => seed.lock().position(),
            None => Position::Done,
        };
        match position {
            Position::Unknown => None,
            Position::Done => Some(Stretch { id, open: None }),
            Position::At { path, guard } => {
                Some(Stretch { id, open: Some(Open { bound: node.cohort.bound, path, guard }) })
            }
        }
    }

    /// Takes up the work in a snapshot. If that cannot be read, nothing has changed.
    pub(super) fn restore(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let bytes = &mut bytes;
        let band = super::Band::read(bytes)?;
        let outlet = self.outlet.read(bytes)?;
        let stretches = self.read_stretches(bytes)?;
        if !self.could_search(&band, &stretches) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.band = band;
        self.outlet = outlet;
        self.stats.bands = 1;
        self.plant(stretches);
        self.flush();
        Ok(())
    }

    pub(super) fn read_stretches(&self, bytes: &mut &[u8]) -> io::Result<Planting<T>> {
        let root = self.root.as_ref().ok_or(io::ErrorKind::InvalidData)?;
        let mut stretches = Vec::new();
        let mut found = Found::default();
        while !bytes.is_empty() {
            if take::<u8>(bytes)? == FOUND {
                found.append(
                    Some(Found::read(bytes)?)
                        .filter(|read| self.could_find(read))
                        .ok_or(io::ErrorKind::InvalidData)?,
                );
            } else {
                let (bound, path): (u64, Vec<u8>) = take(bytes)?;
                let task = root.follow(&path, bound).ok_or(io::ErrorKind::InvalidData)?;
                stretches.push((std::mem::take(&mut found), Some(task)));
            }
        }
        stretches.push((found, None));
        Ok(stretches)
    }

    /// Fills an empty line.
    pub(super) fn plant(&mut self, stretches: Planting<T>) {
        let mut left = None;
        for (found, task) in stretches {
            left = Some(self.add_stretch(left, task));
            self.line.edit_found(left, |own| *own = found);
        }
        left.into_iter().for_each(|last| self.line.finish(last, Default::default()));
    }

    /// Adds a node that nothing can prune. One without a task is for events alone, and must then be
    /// finished.
    pub(super) fn add_stretch(&mut self, left: Option<Id>, task: Option<T>) -> Id {
        let Some(task) = task else {
            let id = self.add_root(
                left,
                self.root.as_ref().expect("a job that runs has its root").body(),
                0,
            );
            self.line[id].body = None;
            return id;
        };
        let bytes = task.bytes();
        self.add_root(left, Body::Task(Box::new(task)), bytes)
    }
}

pub(super) fn put_found<T>(found: &Found<T>, out: &mut Vec<u8>) {
    out.push(FOUND);
    found.save(out);
}

pub(super) fn put_path(bound: u64, path: &[u8], out: &mut Vec<u8>) {
    put(&(TASK, bound, path), out);
}

pub(crate) fn put(value: &impl BorshSerialize, out: &mut Vec<u8>) {
    value.serialize(out).expect("a vector takes any write, and no one buffer has 4 GiB");
}

pub(crate) fn take<V: BorshDeserialize>(bytes: &mut &[u8]) -> io::Result<V> {
    V::deserialize(bytes)
}
