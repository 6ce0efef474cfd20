//! `dodona serve`: the solver over HTTP, with durable jobs and a web page.
//!
//! `listener` takes connections, `guard` admits requests and `routes` answers them. A search runs
//! on the `solver`'s pool, either for one response (`stream`) or as one of the `jobs`, whose
//! `runner` writes a `journal` to the `store`. A `sequel` is a job that continues another.
//! `heartbeat` and `pace` keep quiet streams and slow clients connected.

mod guard;
mod heartbeat;
mod jobs;
mod journal;
mod listener;
mod metrics;
mod pace;
mod page;
mod problem;
mod routes;
mod runner;
mod sequel;
mod solver;
mod store;
mod stream;

use super::arguments::whole;
use super::{Outcome, console};
use dodona::{Diagnostic, Pool, parse_duration, parse_size};
use guard::Guard;
use jobs::Jobs;
use metrics::Metrics;
use solver::Solver;
use std::io::{self, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use store::Store;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

/// How long jobs and responses have to wind up after a signal.
const GRACE: Duration = Duration::from_secs(3);
const MOST_NETWORK_THREADS: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to listen; port 0 picks one, and any address but loopback needs a token
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8750", value_parser = address)]
    listen: SocketAddr,
    /// The folder that keeps the jobs
    #[arg(long, value_name = "DIR", default_value = "dodona-data")]
    data: PathBuf,
    /// A file with the token that requests must bear [default: the variable DODONA_TOKEN, if set]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Another name by which a server on loopback is reached, such as a proxy's
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Search on N threads [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = whole(1..=Pool::MAX_THREADS))]
    threads: Option<usize>,
    #[command(flatten)]
    caps: Caps,
}

#[derive(Clone, Copy, clap::Args)]
struct Caps {
    /// The longest that a job may run
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = parse_duration)]
    max_timeout: Duration,
    /// The most memory that a job's search may use
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    max_memory: usize,
    /// The most that a job's answers and output may come to, as JSON
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    max_output: usize,
    /// The largest request
    #[arg(long, value_name = "SIZE", default_value = "1MiB", value_parser = parse_size)]
    max_body: usize,
    /// The most durable jobs that run at once
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = whole(1..=1024usize))]
    max_running: usize,
    /// The most durable jobs that wait to run
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = whole(0..=1_000_000usize))]
    max_queue: usize,
    /// The most requests to solve or check that are served at once
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = whole(1..=listener::MOST_CONNECTIONS))]
    max_streams: usize,
    /// The longest that a stream of events stays silent; then it gets a space, as a sign of life
    #[arg(long, value_name = "TIME", default_value = "15s", value_parser = parse_duration)]
    heartbeat: Duration,
}

/// All that requests and jobs share.
struct Service {
    caps: Caps,
    guard: Guard,
    solver: Solver,
    store: Store,
    jobs: Jobs,
    streams: Arc<Semaphore>,
    metrics: Metrics,
    stopping: watch::Sender<bool>,
}

impl Service {
    fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    async fn stopped(&self) {
        _ = self.stopping.subscribe().wait_for(|&stopping| stopping).await;
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let served = Pool::new(arguments.threads).map_err(|error| error.to_string()).and_then(|pool| {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        builder.worker_threads(pool.threads().min(MOST_NETWORK_THREADS)).enable_all();
        let runtime = builder.build().map_err(|error| format!("cannot start threads: {error}"))?;
        let served = runtime.block_on(serve(arguments, pool));
        runtime.shutdown_background();
        served
    });
    served.map_or_else(
        |why| {
            console::show(&Diagnostic::error("serve", why));
            Outcome::Error
        },
        |()| Outcome::Success,
    )
}

async fn serve(arguments: Arguments, pool: Pool) -> Result<(), String> {
    let Arguments { listen, data, token_file, allow_host, caps, .. } = arguments;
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
    tracing::info!("stopping");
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

fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    found.ok_or_else(|| "expected a host and a port, such as 127.0.0.1:8750".into())
}
