//! Events and their buffers.

pub(crate) mod chunk;
pub(crate) mod codec;
pub(crate) mod found;
pub(crate) mod run;
