//! All that makes a branch depend on the branches to its left and right: [cut], the limit on
//! [depth], [exceptions], [negation], [output] and the [bag] of `findall`.
//!
//! Those branches may have been split off, and be running in other tasks. Each of these features
//! must still give the result of one thread. As in Aurora (Lusk and others, 1990) and Muse, a task
//! that would affect the others waits until it is the leftmost in the part of the tree concerned.
//! That part is named by a [level](crate::machine::stack#levels).
//!
//! ```text
//! first(X) :- member(X, [1,2,3]), good(X), !.
//!
//!                level 40, saved on entry
//!              /           |           \
//!           X = 1        X = 2        X = 3
//!           task A       task B       task C
//! ```
//!
//! If B comes to the cut first, level 40 lies below its floor, so it stops with
//! [`Stop::Sync`](crate::Stop::Sync). The scheduler lets it go on once A has finished, and then
//! cancels C. If A comes to the cut too, B is cancelled while it waits. The end of a `findall`
//! waits in the same way without cancelling, and takes over the [partial results](partial) of the
//! tasks to its left.
//!
//! A [path] names a branch by the turns that lead to it, so that the search can be saved, sent or
//! explained.
//!
//! This module must not know who the other tasks are, or how they are scheduled.

pub(crate) mod bag;
pub(crate) mod blocks;
pub(crate) mod choices;
mod cut;
pub(crate) mod depth;
mod exceptions;
mod negation;
pub(crate) mod output;
pub(crate) mod partial;
pub(crate) mod path;
