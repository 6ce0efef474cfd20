//! Functions.

mod conditional_rules;
mod expressions;
mod extensions;
mod loops;
mod rules;
