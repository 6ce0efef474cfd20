//! `dodona serve`: turns its flags into the service's settings, and runs the service.

use super::arguments::flags::whole;
use super::outcome::Outcome;
use super::terminal::console;
use crate::service::{self, MOST_CONNECTIONS, Settings};
use dodona::{Diagnostic, Pool, parse_duration, parse_size};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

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
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = whole(1..=MOST_CONNECTIONS))]
    max_streams: usize,
    /// The longest that a stream of events stays silent; then it gets a space, as a sign of life
    #[arg(long, value_name = "TIME", default_value = "15s", value_parser = parse_duration)]
    heartbeat: Duration,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { listen, data, token_file, allow_host, threads, caps } = arguments;
    let caps = service::Caps {
        max_timeout: caps.max_timeout,
        max_memory: caps.max_memory,
        max_output: caps.max_output,
        max_body: caps.max_body,
        max_running: caps.max_running,
        max_queue: caps.max_queue,
        max_streams: caps.max_streams,
        heartbeat: caps.heartbeat,
    };
    match service::run(Settings { listen, data, token_file, allow_host, threads, caps }) {
        Ok(()) => Outcome::Success,
        Err(why) => {
            console::show(&Diagnostic::error("serve", why));
            Outcome::Error
        }
    }
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    found.ok_or_else(|| "expected a host and a port, such as 127.0.0.1:8750".into())
}
