//! The library, through its public API alone.

mod binding;
mod budget;
mod checkpoints;
mod hosting;
mod insight;
mod large;
mod loading;
mod searching;
mod terms;

use dodona::{Answer, Options, Program};

fn sample() -> Program {
    Program::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sample.dod")).unwrap()
}

fn first(program: &Program, query: &str) -> Answer {
    program.solve(query, Options::default()).unwrap().next().unwrap().unwrap()
}
