//! From files to a checked program, and from text to a checked query.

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

/// Likewise, with functions of the host.
pub fn load_hosted(inputs: Vec<Input>, hosts: Vec<Host>, settings: &Settings) -> Loaded {
    match settings.dialect {
        Dialect::Dod => typed::load(inputs, hosts, settings),
        Dialect::Prolog if !hosts.is_empty() => typed::refuse_hosts(),
        Dialect::Prolog => load_prolog(inputs, settings),
    }
}

fn load_prolog(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    let mut files = Files::new(settings);
    let library = prolog::LIBRARY.iter().map(|&(name, text, _)| Input::Text { name: name.into(), text: text.into() });
    let library = library.map(|input| files.read(vec![input])).collect();
    let text = prolog::Text { library, program: files.read(inputs), queries: std::mem::take(&mut files.queries) };
    let (database, definitions, diagnostics) = Database::load(text, &mut files.symbols, settings.thorough);
    finish(files, definitions, FrontEnd::Prolog(database), diagnostics)
}
