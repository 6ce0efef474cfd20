//! The scheduler's tests. They search trees that have no language behind them.

mod reference;
#[cfg_attr(dodona_loom, expect(dead_code, reason = "the models need few kinds of node"))]
mod tree;
mod walker;

#[cfg(dodona_loom)]
mod interleavings;
#[cfg(not(dodona_loom))]
mod jobs;
#[cfg(not(dodona_loom))]
mod properties;
#[cfg(not(dodona_loom))]
mod scaling;
#[cfg(not(dodona_loom))]
mod shapes;
