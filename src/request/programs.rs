//! The programs that recent jobs have used, so that each is loaded once. Those that are seldom used
//! make room for others.

use dodona::{Budget, Dialect, Error, Loader, Program};
use parking_lot::Mutex;
use quick_cache::unsync::Cache;
use quick_cache::{OptionsBuilder, Weighter};
use std::collections::BTreeSet;
use std::fs::Metadata;
use std::hash::RandomState;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, SystemTime};

/// The most bytes of source to keep loaded. No program counts for more than half of it.
const CAPACITY: u64 = 8 << 20;
/// What each program counts for besides its source: it holds the library too.
const OVERHEAD: u64 = 64 << 10;
/// How often a job looks whether another has loaded its program.
const WAIT: Duration = Duration::from_millis(1);

/// What a program is loaded from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    /// It can include no file.
    Text(Arc<str>, Dialect),
    /// Without a dialect, its extension decides. Once it has changed, it is another source.
    File { path: PathBuf, dialect: Option<Dialect>, size: u64, modified: Option<SystemTime> },
}

pub struct Programs(Mutex<Cache<Source, Arc<Slot>, BySize, RandomState>>);

#[derive(Clone)]
struct BySize;

impl Weighter<Source, Arc<Slot>> for BySize {
    fn weight(&self, source: &Source, _: &Arc<Slot>) -> u64 {
        (source.size() + OVERHEAD).min(CAPACITY / 2)
    }
}

/// Filled outside the cache's lock, so that a long load holds up only those who want the same
/// program.
#[derive(Default)]
struct Slot {
    loaded: OnceLock<Loaded>,
    loading: Mutex<()>,
}

struct Loaded {
    result: Result<Program, Error>,
    /// The files that it includes, as they were then.
    included: Vec<(PathBuf, Stamp)>,
}

/// A file's size and time of change.
type Stamp = (u64, Option<SystemTime>);

fn stamp(path: &Path) -> Stamp {
    // A pipe can be read only once, so it must never seem to have changed.
    let file = path.metadata().ok().filter(Metadata::is_file);
    file.map_or((0, None), |file| (file.len(), file.modified().ok()))
}

impl Loaded {
    fn new(source: &Source) -> Self {
        let result = source.loader().load();
        // A text includes nothing, and a pipe could not be loaded again.
        let Source::File { path: main, modified: Some(_), .. } = source else {
            return Loaded { result, included: Vec::new() };
        };
        // Of a program that was refused, only the files with faults are known.
        let names: BTreeSet<&str> = match &result {
            Ok(program) => program.source_names().collect(),
            Err(error) => {
                error.diagnostics().iter().filter_map(|fault| Some(fault.place()?.file)).collect()
            }
        };
        let paths = names.into_iter().map(Path::new).filter(|path| path != main);
        let included = paths.map(|path| (path.to_owned(), stamp(path))).collect();
        Loaded { result, included }
    }

    fn is_stale(&self) -> bool {
        self.included.iter().any(|(path, then)| stamp(path) != *then)
    }
}

impl Default for Programs {
    fn default() -> Self {
        // Half of the room is for programs that have been used only once so far, so that one which
        // is still loading is not pushed out by the next. The other half admits the heaviest entry.
        let options = OptionsBuilder::new()
            .weight_capacity(CAPACITY)
            .hot_allocation(0.5)
            .build()
            .expect("the capacity is set");
        Programs(Mutex::new(Cache::with_options(
            options,
            BySize,
            RandomState::new(),
            Default::default(),
        )))
    }
}

impl Source {
    pub fn text(text: &str, dialect: Option<Dialect>) -> Self {
        Source::Text(text.into(), dialect.unwrap_or(Dialect::Dod))
    }

    pub fn file(path: PathBuf, dialect: Option<Dialect>) -> Self {
        let (size, modified) = stamp(&path);
        Source::File { path, dialect, size, modified }
    }

    pub fn loader(&self) -> Loader {
        match self {
            Source::Text(text, dialect) => {
                Loader::default().text("<program>", &**text).dialect(*dialect)
            }
            Source::File { path, dialect: Some(dialect), .. } => {
                Loader::default().file(path).dialect(*dialect)
            }
            Source::File { path, dialect: None, .. } => Loader::default().file(path),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Source::Text(text, _) => text.len() as u64,
            Source::File { size, .. } => *size,
        }
    }
}

impl Programs {
    /// If one job's budget ends the loading, the next job starts it again with its own.
    pub fn load(&self, source: &Source, budget: &Budget) -> Result<Program, Error> {
        let mut slot = self.slot(source);
        if slot.loaded.get().is_some_and(Loaded::is_stale) {
            self.forget(source, &slot);
            slot = self.slot(source);
        }
        loop {
            if let Some(loaded) = slot.loaded.get() {
                return loaded.result.clone();
            }
            if let Some(_turn) = slot.loading.try_lock() {
                return budget
                    .run(|| slot.loaded.get_or_init(|| Loaded::new(source)).result.clone());
            }
            budget.check()?;
            thread::sleep(WAIT);
        }
    }

    /// Drops a stale slot, unless another job has replaced it already.
    fn forget(&self, source: &Source, stale: &Arc<Slot>) {
        let mut slots = self.0.lock();
        if slots.peek(source).is_some_and(|slot| Arc::ptr_eq(slot, stale)) {
            slots.remove(source);
        }
    }

    fn slot(&self, source: &Source) -> Arc<Slot> {
        let mut slots = self.0.lock();
        if let Some(slot) = slots.get(source) {
            return slot.clone();
        }
        let slot = Arc::<Slot>::default();
        slots.insert(source.clone(), slot.clone());
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_in_use_stays_while_others_come_and_go() {
        let programs = Programs::default();
        let source = |number: u64| Source::text(&format!("p({number})."), None);
        let used = programs.slot(&source(0));
        for number in 1..1000 {
            programs.slot(&source(number));
            assert!(Arc::ptr_eq(&programs.slot(&source(0)), &used));
            assert!(programs.0.lock().len() as u64 <= CAPACITY / OVERHEAD);
        }
    }

    #[test]
    fn two_programs_of_any_size_are_kept_in_a_full_cache() {
        let programs = Programs::default();
        for number in 0..1000 {
            programs.slot(&Source::text(&format!("p({number})."), None));
        }
        let large = ["a", "b"].map(|letter| Source::text(&letter.repeat(CAPACITY as usize), None));
        let round = || large.each_ref().map(|source| programs.slot(source));
        for _ in 0..3 {
            round();
        }
        assert!(round().iter().zip(&round()).all(|(one, other)| Arc::ptr_eq(one, other)));
    }
}
