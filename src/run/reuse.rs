//! A program's compiled code, kept for its later queries.
//!
//! Queries with the same [`Outline`] share their instructions, and the native code that any of them
//! has earned. The code that was unused for longest makes room for new code.

use crate::Query;
use dodona_core::code::{Cell, Code, Limits};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::load::Outline;
use dodona_worker::{Compiled, Engine};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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
    /// For making native code.
    pub memory: usize,
}

/// A query's outline, and the values of that one's parameters.
pub(crate) struct Outlined {
    pub outline: Arc<Outline>,
    pub data: Vec<Cell>,
}

/// The one used last is first.
#[derive(Default)]
pub(crate) struct KeptCode(Mutex<VecDeque<Entry>>);

struct Entry {
    purpose: Purpose,
    outline: Arc<Outline>,
    compiled: Compiled,
    weight: usize,
}

impl KeptCode {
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
        if let Some(compiled) = self.find(purpose, outline) {
            return Ok(compiled);
        }
        let compiled = compile(&outline.query)?;
        let weight = weight(compiled.code(), outline);
        let source = program.sources.iter().map(|it| it.text.len());
        self.keep(
            Entry { purpose, outline: outline.clone(), compiled: compiled.clone(), weight },
            LEAST_CAPACITY + source.sum::<usize>(),
        );
        Ok(compiled)
    }

    fn find(&self, purpose: Purpose, outline: &Outline) -> Option<Compiled> {
        let mut entries = self.entries();
        let place = entries
            .iter()
            .position(|entry| entry.purpose == purpose && *entry.outline == *outline)?;
        let entry = entries.remove(place)?;
        entries.push_front(entry);
        Some(entries[0].compiled.clone())
    }

    fn keep(&self, entry: Entry, capacity: usize) {
        if entry.weight <= capacity {
            let mut entries = self.entries();
            entries.push_front(entry);
            while entries.len() > MOST_ENTRIES
                || entries.iter().map(|entry| entry.weight).sum::<usize>() > capacity
            {
                entries.pop_back();
            }
        }
    }

    /// A budget may end a comparison, which leaves the entries whole.
    fn entries(&self) -> MutexGuard<'_, VecDeque<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// In instructions. One of those, with its profile, takes the room of some eight of anything else.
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
        let kept = KeptCode::default();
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
        let kept = KeptCode::default();
        let program = Program::from_text(TEXT, Dialect::Dod).unwrap();
        let used = compile(&kept, &program, "p(1, X)");
        for number in 0..3 * MOST_ENTRIES {
            compile(&kept, &program, &format!("X = f({number})"));
            assert!(std::ptr::eq(compile(&kept, &program, "p(1, X)").code(), used.code()));
        }
        assert_eq!(kept.entries().len(), MOST_ENTRIES);
    }
}
