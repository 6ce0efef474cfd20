//! The ordered merge: tasks run in any order, and the consumer sees what one thread would give.
//!
//! The *frontier* is a list of nodes in the tree's order, each a live or a finished task. A split
//! goes just right of its donor. The leftmost node, the *front*, streams its events to the output
//! queue. The others buffer theirs, and **nothing counts until its node is at the front**: no
//! answer, error, cut-off or kept branch. (Under `unordered`, a node that cannot be pruned streams
//! too.)
//!
//! Aurora (Lusk and others, 1990) and Muse (Ali and Karlsson, 1990) keep Prolog's order in much the
//! same way: a side effect waits until its branch is leftmost, and a cut must not take effect from
//! a branch that may itself be cut. They find that out from a shared tree of choice points. Here
//! the tree is reduced to one number between each two neighbours.
//!
//! # Levels
//!
//! A *level* is a height in a task's stack of alternatives. The boundary between a donor and its
//! split gets the level of the alternatives given, and the donor's old right boundary moves to the
//! right of the split. Roots are parted by level 0, which nothing crosses.
//!
//! ```text
//! p(1).  p(2).  p(3).
//! q(X) :- p(X), test(X), !.
//! q(none).
//! ?- q(X) ; X = other.
//!
//! Task A is in test(1). It is split three times, oldest alternative first. |n is a boundary.
//!
//! A |1 B                  B has X = other
//! A |2 C |1 B             C has q(none)
//! A |3 D |2 C |1 B        D has p(2) and p(3)
//! ```
//!
//! # Syncs
//!
//! A task that comes to a cut, or to the end of a `findall`, stops with `Sync { level, prune }`.
//! Its *scope* is the nodes that it can reach without crossing a boundary below `level`.
//!
//! 1. The task waits until every node on its left in the scope has finished.
//! 2. Those nodes become part of its own, and the task gets their partial results. Its left
//!    boundary is then the scope's edge, so it can use the same levels again.
//! 3. With `prune`, the nodes on its right in the scope are removed, with all that they found.
//!
//! The cut above removes the alternatives of levels 2 and 3. Say that `test(2)` succeeds first, so
//! that D stops with `Sync { level: 2, prune: true }`. Its scope is A, D and C. It waits for A:
//!
//! ```text
//! test(1) fails:      A finishes, and D prunes C.             D |1 B     X = 2, X = other
//! test(1) succeeds:   A syncs at once, and prunes D and C.    A |1 B     X = 1, X = other
//! ```
//!
//! C may have found `X = none` long before, but that answer never left its buffer.
//!
//! A `findall` syncs without `prune`. Its oldest alternative is the one that builds the list, so
//! the task that has it lies right of all that search the goal:
//!
//! ```text
//! ?- findall(X, p(X), L).
//!
//! A |2 B |1 C     A finishes with the partial result [1], and B with [2, 3]
//! C               C's Sync { level: 1, prune: false } has completed, and L = [1, 2, 3]
//! ```
//!
//! # Why it is right
//!
//! One thread would run a node's work after all that is on its left, and only if no cut there
//! removed it. Step 1 makes a cut wait for every node that could remove the cutting task without
//! also removing what that task prunes. A cut from further left can cross the scope's edge only if
//! its level is lower, and then it removes the whole scope. Hence all that is pruned would be
//! pruned on one thread too. And the front has nothing on its left that could prune it, so what it
//! delivers is final.
//!
//! Two things keep the list short. A finished node that holds nothing is removed, and its two
//! boundaries become their minimum, which stops every sync that either did. Two finished neighbours
//! merge when the boundary between them is at least as high as both outer ones: a scope that
//! reaches one then has both, and boundaries only ever fall.
//!
//! This layer must not know threads, the job's lock, when to split, or how bands follow each other.

pub(crate) mod frontier;
pub(crate) mod node;
pub(crate) mod output;
mod seen;
