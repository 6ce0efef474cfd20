//! What a worker must know of a search besides its query, as bytes.
//!
//! They start with the version, in a form that no version may change, so that any other can refuse
//! them by name.

use super::refuse;
use crate::run::encoding::Form;
use crate::run::ledger::{engine_hash, search_hash};
use crate::run::plan::strategy;
use crate::run::task::QueryTask;
use crate::{Engine, Error, Options, Query, Strategy};
use borsh::BorshDeserialize;

const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const SAME_BUILD: &str = "install the same build of Dodona for the driver and for every worker";
const FORMS: [Form; 3] = [Form::Text, Form::Json, Form::Packed];
const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Interpreter, Engine::Native];

/// Hashes of the search and of its compiled code. A path means the same on two machines only if
/// both hashes agree.
pub type Fingerprint = (u128, u64);

pub fn fingerprint(query: &Query, form: Form, options: &Options, root: &QueryTask) -> Fingerprint {
    (search_hash(query, options, strategy(query, options)), engine_hash(&root.image(), form))
}

pub fn write(query: &Query, form: Form, options: &Options, root: &QueryTask) -> Vec<u8> {
    let &Options {
        limit,
        max_depth,
        threads,
        memory,
        count,
        distinct,
        explain,
        confined,
        engine,
        ..
    } = options;
    let flags = [strategy(query, options) == Strategy::Depth, count, distinct, explain, confined];
    let choices = [
        FORMS.iter().position(|&known| known == form),
        ENGINES.iter().position(|&known| known == engine),
    ];
    let setup = (
        VERSION,
        fingerprint(query, form, options, root),
        flags,
        choices,
        [limit, max_depth],
        [threads, memory],
    );
    borsh::to_vec(&setup).expect("a vector takes any write")
}

/// The driver's options over a worker's `own`, and the rest of the setup.
pub fn read(mut bytes: &[u8], own: Options) -> Result<(Options, Form, Fingerprint), Error> {
    let unreadable = || refuse("the setup of the search cannot be read", SAME_BUILD);
    let version = String::deserialize(&mut bytes).map_err(|_| unreadable())?;
    if version != VERSION {
        return Err(refuse(
            format!("the driver has Dodona {version}, but the worker has {VERSION}"),
            SAME_BUILD,
        ));
    }
    type Fields =
        (Fingerprint, [bool; 5], [Option<usize>; 2], [Option<u64>; 2], [Option<usize>; 2]);
    let (
        fingerprint,
        [is_depth, count, distinct, explain, confined],
        [form, engine],
        [limit, max_depth],
        [threads, memory],
    ): Fields = borsh::from_slice(bytes).map_err(|_| unreadable())?;
    let form = *form.and_then(|at| FORMS.get(at)).ok_or_else(unreadable)?;
    let engine = *engine.and_then(|at| ENGINES.get(at)).ok_or_else(unreadable)?;
    let search = Some(if is_depth { Strategy::Depth } else { Strategy::Deepening });
    let threads = threads.into_iter().chain(own.threads).min();
    let memory = memory.or(own.memory);
    let options = Options {
        search,
        limit,
        max_depth,
        threads,
        memory,
        count,
        distinct,
        explain,
        confined,
        engine,
        ..own
    };
    Ok((options, form, fingerprint))
}
