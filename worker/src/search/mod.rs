//! What depends on the branches to the left and right.

pub(crate) mod bag;
pub(crate) mod choices;
pub(crate) mod guards;
pub(crate) mod path;
