//! The ordered merge.

pub(crate) mod frontier;
pub(crate) mod node;
pub(crate) mod output;
mod seen;
