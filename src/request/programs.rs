//! The programs that recent jobs have used, so that each is loaded once. Those unused for longest
//! make room for others.

use dodona::{Budget, Dialect, Error, Loader, Program};
use std::collections::HashMap;
use std::fs::Metadata;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, TryLockError};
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

#[derive(Default)]
pub struct Programs(Mutex<Table>);

#[derive(Default)]
struct Table {
    entries: HashMap<Source, Entry>,
    weight: u64,
    clock: u64,
}

/// Filled outside the table's lock, so that a long load holds up only those who want the same
/// program.
#[derive(Default)]
struct Slot {
    loaded: OnceLock<Result<Program, Error>>,
    loading: Mutex<()>,
}

struct Entry {
    slot: Arc<Slot>,
    weight: u64,
    used: u64,
}

impl Source {
    pub fn text(text: &str, dialect: Option<Dialect>) -> Self {
        Source::Text(text.into(), dialect.unwrap_or(Dialect::Dod))
    }

    pub fn file(path: PathBuf, dialect: Option<Dialect>) -> Self {
        // A pipe can be read only once, so it must stay the same source.
        let file = path.metadata().ok().filter(Metadata::is_file);
        let (size, modified) = file.map_or((0, None), |file| (file.len(), file.modified().ok()));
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
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).slot(source);
        loop {
            if let Some(loaded) = slot.loaded.get() {
                return loaded.clone();
            }
            match slot.loading.try_lock() {
                Err(TryLockError::WouldBlock) => budget.check()?,
                _turn => {
                    return budget
                        .run(|| slot.loaded.get_or_init(|| source.loader().load()).clone());
                }
            }
            thread::sleep(WAIT);
        }
    }
}

impl Table {
    fn slot(&mut self, source: &Source) -> Arc<Slot> {
        self.clock += 1;
        if let Some(entry) = self.entries.get_mut(source) {
            entry.used = self.clock;
            return entry.slot.clone();
        }
        let slot = Arc::<Slot>::default();
        let weight = (source.size() + OVERHEAD).min(CAPACITY / 2);
        self.weight += weight;
        while self.weight > CAPACITY
            && let Some(oldest) = self.entries.values().map(|entry| entry.used).min()
        {
            let evicted = self.entries.extract_if(|_, entry| entry.used == oldest);
            self.weight -= evicted.map(|(_, entry)| entry.weight).sum::<u64>();
        }
        self.entries.insert(source.clone(), Entry { slot: slot.clone(), weight, used: self.clock });
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_in_use_stays_while_others_come_and_go() {
        let mut table = Table::default();
        let source = |number: u64| Source::text(&format!("p({number})."), None);
        let used = table.slot(&source(0));
        let unused = table.slot(&source(1));
        for number in 2..1000 {
            table.slot(&source(number));
            assert!(Arc::ptr_eq(&table.slot(&source(0)), &used));
            assert!(table.entries.len() as u64 <= CAPACITY / OVERHEAD);
        }
        assert!(!Arc::ptr_eq(&table.slot(&source(1)), &unused));
    }
}
