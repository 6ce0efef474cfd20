//! Lazy functions.

pub(crate) mod arithmetic;
pub(crate) mod backward;
pub(crate) mod equality;
mod foreign;
pub(crate) mod normal_form;
