//! Policies.

pub(crate) mod budgets;
pub(crate) mod granularity;
pub(crate) mod plan;
