//! Plain Prolog: against SWI-Prolog, at scale, and as scripts.

mod assumptions;
mod differential;
mod programs;
mod scale;
mod scripts;
mod texts;

use dodona::{Dialect, End, Event, Options, Program};

fn program(text: &str) -> Program {
    Program::from_text(text, Dialect::Prolog).unwrap_or_else(|error| panic!("{error}"))
}

/// All that a query writes, and how it ends.
fn output(program: &Program, query: &str, options: Options) -> (String, End) {
    let mut text = String::new();
    for event in program.query(query).unwrap().search(options).unwrap() {
        match event {
            Event::Output(piece) => text += &piece,
            Event::End(end) => return (text, end),
            _ => {}
        }
    }
    panic!("{query} has no end")
}
