//! The parts of a saved frontier, and their bytes. Each part is a tag and then events or a path.

use crate::events::codec::put;
use crate::events::found::Found;
use crate::merge::node::NodeId;

/// The tags.
pub(super) const FOUND: u8 = 0;
const TASK: u8 = 1;

/// A node, and the path that searches on after what it has found, if any does.
pub(crate) struct Segment {
    pub id: NodeId,
    pub open: Option<OpenPath>,
}

/// Where a task is, as in [`Position::At`](crate::Position::At), with the bound of its prune group.
pub(crate) struct OpenPath {
    pub bound: u64,
    pub path: Vec<u8>,
    pub guard: Option<u64>,
}

/// Segments that have been read, each as its events and its task. The last, and only that, has no
/// task.
pub(crate) type LoadedSegments<T> = Vec<(Found<T>, Option<T>)>;

pub(crate) fn put_found<T>(found: &Found<T>, out: &mut Vec<u8>) {
    out.push(FOUND);
    found.save(out);
}

pub(crate) fn put_path(bound: u64, path: &[u8], out: &mut Vec<u8>) {
    put(&(TASK, bound, path), out);
}
