//! A job's open work as bytes, and a job that goes on from them.
//!
//! A task is saved as its *path*: the alternatives that it took from the root. Following the path
//! computes its stacks again, so no machine state is stored. A snapshot is taken while no task
//! runs. It has the band, the output queue's counts, and the frontier as a list of *segments*: what
//! was found, then the path of the task that searches on from there.
//!
//! Levels and partial results are not saved. So tasks that may yet prune or wait for each other,
//! a *prune group*, are saved as one. The group's first live task stands for all of it, and takes
//! back the alternatives of the others. Their events are dropped, and none can have been delivered.
//! Segments are therefore independent, like the roots of a band.
//!
//! Take the example of [`merge`](crate::merge), where a cut in A could prune D and C, but not B:
//!
//! ```text
//! frontier      A |3 D |2 C |1 B
//! prune group   x    x    x    y
//!
//! snapshot      band, counts, settled events,
//!               A's events, A's path with the bound of x,
//!               B's events, B's path with the bound of y
//!
//! restored      A' |0 B'
//! ```
//!
//! A group's *bound* is the first fork on the path whose alternatives it owns. That of x lies just
//! after the fork of level 1. So A' gets the choice points of levels 2 and 3 back, and does the
//! work of D and C again, while `X = other` stays with B'.
//!
//! A snapshot may be damaged or belong to another search, so `audit` checks what is read. This
//! module must not know what a path's bytes mean, or where snapshots are stored.

mod audit;
pub(crate) mod schedule;
pub(crate) mod segment;

use super::band::Band;
use super::state::State;
use crate::events::codec::take;
use crate::events::found::Found;
use crate::merge::node::{Body, NodeId, Partials};
use crate::{Position, Status, Task, snapshot_interval};
use segment::{FOUND, LoadedSegments, OpenPath, Segment, put_found, put_path};
use std::io;
use std::time::Duration;

/// How long a job that is stopped waits for its running tasks, for a last snapshot.
const GRACE: Duration = Duration::from_millis(50);

impl<T: Task> State<T> {
    /// Ends the job early, after a last snapshot if it takes any.
    pub(super) fn stop(&mut self, status: Status) {
        if self.snapshots.due.is_none() {
            self.end(status);
        } else if self.snapshots.stopping.is_none() {
            self.snapshots.stopping = Some(status);
            self.deadline = Some(self.clock + GRACE);
            self.save_if_due();
        }
    }

    /// Once a snapshot is due, holds back new work items, and takes it when the last running task
    /// has reported.
    pub fn save_if_due(&mut self) {
        if self.shard.is_some() {
            return self.probe_if_due();
        }
        let has_room = self.output.queued_bytes() < self.budgets.queue;
        let is_due = self.snapshots.due.is_some_and(|due| due <= self.clock) && has_room;
        self.snapshots.waiting |= is_due || self.snapshots.stopping.is_some();
        if !self.snapshots.waiting || self.running > 0 || self.status.is_some() {
            return;
        }
        let snapshot = self.snapshot();
        let wait = snapshot_interval(
            self.settings.snapshots.unwrap_or_default(),
            snapshot.as_ref().map_or(0, Vec::len),
        );
        self.snapshots.due = Some(self.clock.saturating_add(wait));
        self.snapshots.waiting = false;
        self.output.add_snapshot(snapshot, self.snapshots.guards.is_some());
        if let Some(status) = self.snapshots.stopping.take() {
            self.end(status);
        }
    }

    /// The job as bytes. `None` if a task cannot say where it is, or if all tasks are within the
    /// same guards as last time. Following a path runs its guards again, on one thread, so such a
    /// snapshot would be no better than the last.
    fn snapshot(&mut self) -> Option<Vec<u8>> {
        let segments = self.list_segments()?;
        let mut out = Vec::new();
        self.band.save(&mut out);
        self.output.save(&mut out);
        put_found(self.frontier.settled(), &mut out);
        for Segment { id, open } in &segments {
            put_found(&self.frontier[*id].entry.found, &mut out);
            if let Some(open) = open {
                put_path(open.bound, &open.path, &mut out);
            }
        }

        let paths = segments.iter().flat_map(|segment| &segment.open);
        // This is `None` if any task is outside all guards.
        let guards: Option<Vec<u64>> = paths.map(|open| open.guard).collect();
        let guards = guards.filter(|guards| !guards.is_empty());
        let guards = guards.map(|guards| (self.band.window.from, guards));
        let is_unchanged = guards.is_some() && guards == self.snapshots.guards;
        self.snapshots.guards = guards;
        if is_unchanged { None } else { Some(out) }
    }

    /// The frontier's segments, leaving out the nodes that an earlier one of their prune group
    /// stands for. `None` if a task cannot say where it is.
    pub(super) fn list_segments(&self) -> Option<Vec<Segment>> {
        let mut segments = Vec::new();
        let mut covered = None;
        for id in self.frontier.ids() {
            let prune_group = Some(self.frontier[id].prune_group.number);
            if covered != prune_group {
                let segment = self.segment(id)?;
                if segment.open.is_some() {
                    covered = prune_group;
                }
                segments.push(segment);
            }
        }
        Some(segments)
    }

    /// One node as a segment. `None` if its task cannot say where it is.
    pub fn segment(&self, id: NodeId) -> Option<Segment> {
        let node = &self.frontier[id];
        // A task that wants more than the whole limit may have passed an answer that was too large
        // to report, and its path would skip that answer.
        if self.settings.memory.is_some_and(|memory| node.needs > memory) {
            return None;
        }
        let position = match &node.body {
            Some(Body::Task(task)) => task.position(),
            Some(Body::Template(template)) => template.lock().position(),
            None => Position::Done,
        };
        match position {
            Position::Unknown => None,
            Position::Done => Some(Segment { id, open: None }),
            Position::At { path, guard } => Some(Segment {
                id,
                open: Some(OpenPath { bound: node.prune_group.bound, path, guard }),
            }),
        }
    }

    /// Takes up the work in a snapshot. If that cannot be read, nothing has changed.
    pub(super) fn restore(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let bytes = &mut bytes;
        let band = Band::read(bytes)?;
        let output = self.output.read(bytes)?;
        let segments = self.read_segments(bytes)?;
        if !self.could_search(&band, &segments) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.band = band;
        self.output = output;
        self.stats.bands = 1;
        self.install_segments(segments);
        self.flush();
        Ok(())
    }

    /// Reads segments up to the end of `bytes`, and makes a task of each path.
    pub fn read_segments(&self, bytes: &mut &[u8]) -> io::Result<LoadedSegments<T>> {
        let root = self.root.as_ref().ok_or(io::ErrorKind::InvalidData)?;
        let mut segments = Vec::new();
        let mut found = Found::default();
        while !bytes.is_empty() {
            if take::<u8>(bytes)? == FOUND {
                let read = Found::read(bytes)?;
                if !self.could_find(&read) {
                    return Err(io::ErrorKind::InvalidData.into());
                }
                found.append(read);
            } else {
                let (bound, path): (u64, Vec<u8>) = take(bytes)?;
                let task = root.follow(&path, bound).ok_or(io::ErrorKind::InvalidData)?;
                segments.push((std::mem::take(&mut found), Some(task)));
            }
        }
        segments.push((found, None));
        Ok(segments)
    }

    /// Fills an empty frontier.
    pub(super) fn install_segments(&mut self, segments: LoadedSegments<T>) {
        let mut left = None;
        for (found, task) in segments {
            left = Some(self.add_segment(left, task));
            self.frontier.edit_found(left, |own| *own = found);
        }
        if let Some(last) = left {
            self.frontier.finish(last, Partials::default());
        }
    }

    /// Adds a node that nothing can prune. One without a task is for events alone, and must then be
    /// finished.
    pub fn add_segment(&mut self, left: Option<NodeId>, task: Option<T>) -> NodeId {
        let Some(task) = task else {
            let root = self.root.as_ref().expect("a job that runs has its root");
            let id = self.add_root(left, root.body(), 0);
            self.frontier[id].body = None;
            return id;
        };
        let bytes = task.bytes();
        self.add_root(left, Body::Task(Box::new(task)), bytes)
    }
}
