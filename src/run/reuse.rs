//! A program's compiled code, kept for its later queries.
//!
//! Queries with the same [`Outline`] share their instructions, and the native code that any of them
//! has earned. When the cache is full, code that is seldom used makes room for new code.

use crate::Query;
use dodona_core::code::{Cell, Code, Limits};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::load::{self, Outline};
use dodona_worker::{Compiled, Engine};
use quick_cache::unsync::Cache;
use quick_cache::{OptionsBuilder, Weighter};
use std::hash::{Hash, Hasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Each entry counts for at least this fraction of the capacity, which bounds their number.
const MOST_ENTRIES: usize = 64;
/// The instructions that a program may keep, besides one for each byte of its source.
const LEAST_CAPACITY: usize = 20_000;

/// What code depends on besides its query.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Purpose {
    pub depth_limit: bool,
    pub confined: bool,
    pub keeps_paths: bool,
    pub engine: Engine,
    /// The bytes that making native code may take.
    pub memory: usize,
}

/// A query's outline, and the values that this query gives its parameters.
pub(crate) struct Outlined {
    pub outline: Arc<Outline>,
    pub data: Vec<Cell>,
}

/// The cache of one program. Its lock is the standard library's, since a forked Python child goes
/// on using its programs; `default_pool.rs` says why parking_lot would not do.
pub(crate) struct KeptCode(Mutex<Entries>);

type Entries = Cache<Key, Entry, ByInstructions, RandomState>;

#[derive(PartialEq)]
struct Key {
    purpose: Purpose,
    outline: Arc<Outline>,
}

// An outline that holds a NaN equals nothing, so its code is simply never found again.
impl Eq for Key {}

// Outlines can be compared but not hashed. There are few entries, so a weak hash is enough.
impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.outline.size.hash(state);
    }
}

struct Entry {
    compiled: Compiled,
    weight: usize,
}

#[derive(Clone)]
struct ByInstructions {
    least: usize,
}

impl Weighter<Key, Entry> for ByInstructions {
    fn weight(&self, _: &Key, entry: &Entry) -> u64 {
        entry.weight.max(self.least) as u64
    }
}

impl KeptCode {
    pub fn new(program: &load::Program) -> Self {
        let source_bytes: usize = program.sources.iter().map(|source| source.text.len()).sum();
        let capacity = LEAST_CAPACITY + source_bytes;
        // The cache refuses an entry that outweighs its hot part, and one may need all the room.
        let options = OptionsBuilder::new()
            .weight_capacity(capacity as u64)
            .hot_allocation(1.0)
            .build()
            .expect("the capacity is set");
        let weighter = ByInstructions { least: capacity / MOST_ENTRIES };
        let entries =
            Cache::with_options(options, weighter, RandomState::new(), Default::default());
        KeptCode(Mutex::new(entries))
    }

    /// The code for a query of its program.
    pub fn compile(&self, query: &Query, purpose: Purpose) -> Result<Compiled, Diagnostic> {
        let program = query.program.checked();
        let compile = |checked| {
            tracing::debug!(target: "dodona::reuse", "compiling a query");
            let limits = if purpose.confined { Limits::CONFINED } else { Limits::ORDINARY };
            let mut code =
                program.compile(checked, &query.vocabulary.symbols, purpose.depth_limit, limits)?;
            code.uses.paths = purpose.keeps_paths;
            Ok::<_, Diagnostic>(Compiled::new(code, purpose.engine, purpose.memory))
        };
        let Some(Outlined { outline, .. }) = query.outline() else {
            return compile(&query.checked);
        };
        let key = Key { purpose, outline: outline.clone() };
        if let Some(entry) = self.entries().get(&key) {
            return Ok(entry.compiled.clone());
        }
        let compiled = compile(&outline.query)?;
        let weight = weight(compiled.code(), outline);
        self.entries().insert(key, Entry { compiled: compiled.clone(), weight });
        Ok(compiled)
    }

    /// A budget may unwind out of a comparison of keys. That poisons the lock, but leaves the
    /// entries whole.
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The room that code takes, in instructions. One instruction with its profile takes about as much
/// as eight of the other items.
fn weight(code: &Code, outline: &Outline) -> usize {
    let own_rows = code
        .indexed_calls
        .iter()
        .map(|table| &table.rows)
        .filter(|rows| Arc::strong_count(rows) == 1);
    let cells: usize = own_rows.map(|rows| rows.cells.len() + rows.keys.len()).sum();
    code.ops.len()
        + (code.items.len() + code.registers.len() + code.cases.len() + cells) / 8
        + outline.size / 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dialect, Program};

    const PURPOSE: Purpose = Purpose {
        depth_limit: true,
        confined: false,
        keeps_paths: false,
        engine: Engine::Auto,
        memory: 1 << 30,
    };
    const TEXT: &str = "p(_, _). f(X) ->> X. size([]) ->> 0. size([_|Xs]) ->> 1 + size(Xs).";

    fn compile(kept: &KeptCode, program: &Program, text: &str) -> Compiled {
        kept.compile(&program.query(text).unwrap(), PURPOSE).unwrap()
    }

    fn share(program: &Program, queries: [&str; 2]) -> bool {
        let kept = KeptCode::new(program.checked());
        let [first, second] = queries.map(|text| compile(&kept, program, text));
        std::ptr::eq(first.code(), second.code())
    }

    #[test]
    fn queries_that_differ_in_data_and_names_share_their_code() {
        let typed = Program::from_text(TEXT, Dialect::Dod).unwrap();
        assert!(share(&typed, ["p(1, X)", "p([['new']], Other)"]));
        assert!(share(&typed, ["X = size([1]), X + 2 > 0", "Y = size([]), Y + 30 > -4"]));
        assert!(!share(&typed, ["p(X, X)", "p(X, Y)"]));
        assert!(!share(&typed, ["X = f(1)", "X = f(2)"]), "the bounds of the calls differ");
        let prolog = Program::from_text("", Dialect::Prolog).unwrap();
        assert!(share(
            &prolog,
            ["append(X, Y, [a]), Z is 1 + 2", "append(U, V, [b,c]), W is 7.5 + 2"]
        ));
        assert!(!share(&prolog, ["X is 1 * 0.0", "X is 1 * -0.0"]));
        assert!(!share(&prolog, ["X = novel(X)", "X = fresh(X)"]));
    }

    #[test]
    fn code_in_use_stays_while_other_code_comes_and_goes() {
        let program = Program::from_text(TEXT, Dialect::Dod).unwrap();
        let kept = KeptCode::new(program.checked());
        let used = compile(&kept, &program, "p(1, X)");
        for number in 0..3 * MOST_ENTRIES {
            compile(&kept, &program, &format!("X = f({number})"));
            assert!(std::ptr::eq(compile(&kept, &program, "p(1, X)").code(), used.code()));
        }
        assert_eq!(kept.entries().len(), MOST_ENTRIES);
    }

    #[test]
    fn a_full_cache_comes_to_keep_the_queries_that_are_asked_now() {
        let program = Program::from_text(TEXT, Dialect::Dod).unwrap();
        let kept = KeptCode::new(program.checked());
        let round = |numbers: std::ops::Range<usize>| -> Vec<_> {
            numbers.map(|number| compile(&kept, &program, &format!("X = f({number})"))).collect()
        };
        round(0..2 * MOST_ENTRIES);
        for _ in 0..3 {
            round(1000..1010);
        }
        let earlier = round(1000..1010);
        let later = round(1000..1010);
        assert!(
            earlier.iter().zip(&later).all(|(one, other)| std::ptr::eq(one.code(), other.code()))
        );
    }
}
