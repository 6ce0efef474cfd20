//! The solver over HTTP, with durable jobs and a web page.
//!
//! ```text
//! POST /v1/solve ─▶ http ─▶ solver ─▶ one response, which ends with its client
//! POST /v1/jobs  ─▶ http ─▶ jobs ─▶ solver ─▶ store ◀─ GET /v1/jobs/1/events
//! ```
//!
//! Every search runs on the one pool of the `solver`. The page's files are in `web/`.
//!
//! The service uses the solver only through the public API, and must not know the command line: it
//! is given [`Settings`]. Users select its log by `RUST_LOG=dodona::cli`, though, so every line
//! that it logs names a target under `dodona::cli::serve`.

mod http;
mod jobs;
mod metrics;
mod settings;
mod solver;
mod state;
mod store;

pub use http::listener::MOST_CONNECTIONS;
pub use settings::{Caps, Settings};

use dodona::Pool;
use http::guard::Guard;
use http::listener;
use jobs::table::Jobs;
use metrics::Metrics;
use solver::Solver;
use state::Service;
use std::io::{self, Write};

use std::sync::Arc;
use std::time::Duration;
use store::Store;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

/// How long jobs and responses have to wind up after a signal.
const GRACE: Duration = Duration::from_secs(3);
const MOST_NETWORK_THREADS: usize = 8;

/// Serves until SIGTERM or Ctrl-C. The error says why the server could not start.
pub fn run(settings: Settings) -> Result<(), String> {
    let pool = Pool::new(settings.threads).map_err(|error| error.to_string())?;
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    builder.worker_threads(pool.threads().min(MOST_NETWORK_THREADS)).enable_all();
    let runtime = builder.build().map_err(|error| format!("cannot start threads: {error}"))?;
    let served = runtime.block_on(serve(settings, pool));
    runtime.shutdown_background();
    served
}

async fn serve(settings: Settings, pool: Pool) -> Result<(), String> {
    let Settings { listen, data, token_file, allow_host, caps, .. } = settings;
    let guard = Guard::new(listen.ip(), token_file.as_deref(), allow_host)?;
    let signal = signals().map_err(|error| format!("cannot watch for signals: {error}"))?;
    let in_data = |why: String| format!("cannot keep jobs in {}: {why}", data.display());
    let store = Store::open(&data).map_err(in_data)?;
    let jobs = Jobs::recover(&store).map_err(|error| in_data(error.to_string()))?;
    let unbound = |error| format!("cannot listen on {listen}: {error}");
    let socket = TcpListener::bind(listen).await.map_err(unbound)?;
    let address = socket.local_addr().map_err(unbound)?;
    let service = Arc::new(Service {
        caps,
        guard,
        solver: Solver::new(pool, caps),
        store,
        jobs,
        streams: Arc::new(Semaphore::new(caps.max_streams)),
        metrics: Metrics::default(),
        stopping: watch::Sender::new(false),
    });
    _ = writeln!(io::stdout(), "listening on http://{address}");
    service.dispatch();
    let connections = tokio::spawn(listener::accept(socket, service.clone()));

    signal.await;
    tracing::info!(target: "dodona::cli::serve", "stopping");
    service.stopping.send_replace(true);
    let wound_up = async {
        service.jobs.idle().await;
        _ = connections.await;
    };
    _ = tokio::time::timeout(GRACE, wound_up).await;
    Ok(())
}

/// Ends at SIGTERM or Ctrl-C.
#[cfg(unix)]
fn signals() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // With a handler, a write past the limit on a file's size fails as on a full disk, rather than
    // kills.
    drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn signals() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
