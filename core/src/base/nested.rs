//! Trees as deep as a user cares to write them.
//!
//! A pass over such a tree wraps its recursive step in [`descend`], and a tree holds its children
//! in [`Nested`], so that neither a pass nor `drop` nor `clone` can overflow the thread's stack.

use crate::budget::{self, Charge};
use std::fmt;
use std::ops::{Deref, DerefMut};

/// The bytes of stack that one level of a recursion may use.
const HEADROOM: usize = 128 << 10;
/// The bytes of a new stack segment.
const SEGMENT: usize = 4 << 20;

/// Runs one level of a recursion, on a new heap-allocated stack segment if this one is nearly full.
/// A [budget] may end the recursion here.
#[inline]
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    budget::poll();
    with_headroom(level)
}

/// [`descend`] without the poll, which must not unwind out of a `drop`.
#[inline]
fn with_headroom<R>(level: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= HEADROOM) {
        return level();
    }
    let _segment = Charge::new(SEGMENT);
    stacker::grow(SEGMENT, level)
}

/// The children of a tree's node.
pub struct Nested<T>(Box<[T]>);

impl<T> Nested<T> {
    /// Takes the children out.
    pub(crate) fn into_vec(mut self) -> Vec<T> {
        std::mem::take(&mut self.0).into_vec()
    }
}

impl<T> Default for Nested<T> {
    fn default() -> Self {
        Nested(Box::default())
    }
}

impl<T> Drop for Nested<T> {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            with_headroom(|| drop(std::mem::take(&mut self.0)));
        }
    }
}

impl<T: Clone> Clone for Nested<T> {
    fn clone(&self) -> Self {
        descend(|| Nested(self.0.clone()))
    }
}

impl<T: PartialEq> PartialEq for Nested<T> {
    fn eq(&self, other: &Self) -> bool {
        descend(|| self.0 == other.0)
    }
}

impl<T: fmt::Debug> fmt::Debug for Nested<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| self.0.fmt(f))
    }
}

impl<T> Deref for Nested<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Nested<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> From<Vec<T>> for Nested<T> {
    fn from(children: Vec<T>) -> Self {
        Nested(children.into_boxed_slice())
    }
}

impl<T, const N: usize> From<[T; N]> for Nested<T> {
    fn from(children: [T; N]) -> Self {
        Nested(Box::new(children))
    }
}

impl<T> FromIterator<T> for Nested<T> {
    fn from_iter<I: IntoIterator<Item = T>>(children: I) -> Self {
        Nested(children.into_iter().collect())
    }
}
