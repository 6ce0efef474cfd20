//! The durable jobs that are not done: which wait, which run, and how others hear of them.
//!
//! A job is here from before it is stored until after its end is. So whoever does not find it here,
//! and then reads the store, finds all of it.

use crate::service::store::{Id, Store};
use dodona::Progress;
use parking_lot::{Mutex, MutexGuard};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tokio::sync::watch;

pub struct Jobs {
    table: Mutex<Table>,
    /// Held while a job is taken in, so that a key or the queue's last place goes to one request.
    pub(super) last_id: Mutex<Id>,
    pub(super) running: watch::Sender<usize>,
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) live: HashMap<Id, Arc<Live>>,
    pub(super) queue: VecDeque<Arc<Live>>,
}

pub struct Live {
    pub id: Id,
    pub(super) cancelled: AtomicBool,
    /// Marked as changed when events are stored, and closed when the job is done.
    pub news: watch::Sender<News>,
}

#[derive(Clone, Default)]
pub struct News {
    pub running: bool,
    pub progress: Option<Progress>,
    /// Why not even the job's failure can be stored.
    pub fault: Option<String>,
}

impl Live {
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Notes the progress without waking any follower: it is read only when a client asks for it.
    pub fn report(&self, progress: Progress) {
        self.news.send_if_modified(|news| {
            news.progress = Some(progress);
            false
        });
    }
}

impl Table {
    pub(super) fn add(&mut self, id: Id) -> Arc<Live> {
        let job = Arc::new(Live {
            id,
            cancelled: AtomicBool::new(false),
            news: watch::Sender::default(),
        });
        self.live.insert(id, job.clone());
        job
    }
}

impl Jobs {
    /// Queues the jobs that an earlier server left unfinished.
    pub fn recover(store: &Store) -> rusqlite::Result<Self> {
        let mut table = Table::default();
        table.queue = store.unfinished()?.into_iter().map(|id| table.add(id)).collect();
        Ok(Jobs {
            table: Mutex::new(table),
            last_id: Mutex::new(store.last_id()?),
            running: watch::Sender::new(0),
        })
    }

    /// `None` if the job is done, or there is none.
    pub fn watch(&self, id: Id) -> Option<watch::Receiver<News>> {
        self.table().live.get(&id).map(|job| job.news.subscribe())
    }

    /// How many run, and how many wait.
    pub fn counts(&self) -> (usize, usize) {
        let table = self.table();
        (*self.running.borrow(), table.queue.len())
    }

    pub async fn idle(&self) {
        _ = self.running.subscribe().wait_for(|&running| running == 0).await;
    }

    pub(super) fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock()
    }
}
