//! What all requests and jobs of one server share.

use super::http::guard::Guard;
use super::jobs::table::Jobs;
use super::metrics::Metrics;
use super::settings::Caps;
use super::solver::Solver;
use super::store::Store;
use std::sync::Arc;
use tokio::sync::{Semaphore, watch};

/// All that requests and jobs share.
pub struct Service {
    pub caps: Caps,
    pub guard: Guard,
    pub solver: Solver,
    pub store: Store,
    pub jobs: Jobs,
    pub streams: Arc<Semaphore>,
    pub metrics: Metrics,
    pub stopping: watch::Sender<bool>,
}

impl Service {
    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    pub async fn stopped(&self) {
        _ = self.stopping.subscribe().wait_for(|&stopping| stopping).await;
    }
}
