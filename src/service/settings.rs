//! What a server is started with. `docs/service.md` gives the defaults.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

pub struct Settings {
    pub listen: SocketAddr,
    /// The folder of the job database.
    pub data: PathBuf,
    pub token_file: Option<PathBuf>,
    /// Other names by which a server on loopback may be addressed.
    pub allow_host: Vec<String>,
    /// `None` means one for each core.
    pub threads: Option<usize>,
    pub caps: Caps,
}

/// The server's limits. A job may ask for less time or memory, but never gets more.
#[derive(Clone, Copy)]
pub struct Caps {
    pub max_timeout: Duration,
    pub max_memory: usize,
    /// The bytes of one job's answers and output, as JSON.
    pub max_output: usize,
    pub max_body: usize,
    /// The durable jobs that may run at once.
    pub max_running: usize,
    /// The durable jobs that may wait.
    pub max_queue: usize,
    /// The requests to solve or check that are served at once.
    pub max_streams: usize,
    /// The longest silence on a stream of events.
    pub heartbeat: Duration,
}
