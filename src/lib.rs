//! A parallel solver for logic programs with lazy functions.
