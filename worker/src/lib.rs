//! Internal to Dodona: one task on one thread.
