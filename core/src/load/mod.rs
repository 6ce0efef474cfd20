//! From files to a checked program, and from text to a checked query. This is the crate's way in:
//! it joins the reader, the two front ends and the compiler.
//!
//! ```text
//! load([File("queens.dod")])      `files` reads the terms, and obeys `op` and `include`;
//!                                 the dialect's front end checks them, after the library
//! program.query("queens(6, B)")   reads and checks the query against the program
//! program.compile(query)          compiles what the query can reach
//! ```
//!
//! A loaded program never changes, so any number of threads can put queries to it. Each query has
//! its own extension of the program's names and texts.
//!
//! This layer must not know how either front end works inside, or how code is run.

mod bound;
mod describe;
mod files;
mod imports;
mod input;
mod loaded;
mod lookup;
mod recording;
mod typed;

pub use crate::compile::Outline;
pub use crate::prolog::Data;
pub use input::{Input, Recording, Settings};
pub use loaded::{Loaded, Posed, Program};
pub use typed::Host;

use crate::prolog::{self, Database};
use crate::syntax::Dialect;
use files::Files;
use loaded::{FrontEnd, finish};

/// Reads and checks `inputs` as one program.
pub fn load(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    load_hosted(inputs, Vec::new(), settings)
}

/// Reads and checks `inputs` as one program, which may call these functions of the host.
pub fn load_hosted(inputs: Vec<Input>, hosts: Vec<Host>, settings: &Settings) -> Loaded {
    match settings.dialect {
        Dialect::Dod => typed::load(inputs, hosts, settings),
        Dialect::Prolog if !hosts.is_empty() => typed::refuse_hosts(),
        Dialect::Prolog => load_prolog(inputs, settings),
    }
}

fn load_prolog(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    let mut files = Files::new(settings);
    for &(name, text) in prolog::library_files() {
        files.add_source(name.to_owned(), text.to_owned());
    }
    let library = prolog::Library::new(&mut files.symbols);
    let text = prolog::Text {
        library,
        program: files.read(inputs),
        queries: std::mem::take(&mut files.queries),
    };
    let (database, definitions, diagnostics) =
        Database::load(text, &mut files.symbols, settings.thorough);
    finish(files, definitions, FrontEnd::Prolog(database), diagnostics)
}
