//! Connections: how many there may be, and how long one may stall, and how one ends.

use super::pace::{PATIENCE, Paced};
use super::routes;
use crate::service::state::Service;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::{SockRef, TcpKeepalive};
use std::io;
use std::net::Shutdown;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

const LOG: &str = "dodona::cli::serve::listener";

/// Further connections wait in the system's queue.
pub const MOST_CONNECTIONS: usize = 900;
/// How often a connection that has been idle for that long is probed.
const PROBES: Duration = Duration::from_secs(10);
/// What the system may queue for a client beyond what is on its way. Left alone it would queue
/// megabytes, and each byte would earn a client that never reads more time.
#[cfg(target_os = "linux")]
const MOST_UNSENT: u32 = 64 << 10;
const AFTER_FAILURE: Duration = Duration::from_millis(100);

/// Serves until the service stops and every response is complete.
pub async fn accept(socket: TcpListener, service: Arc<Service>) {
    let router = routes::router(&service);
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        let next = async { (places.clone().acquire_owned().await, socket.accept().await) };
        let (place, accepted) = tokio::select! {
            next = next => next,
            () = service.stopped() => break,
        };
        match accepted {
            Ok((stream, _)) => {
                let served = converse(stream, router.clone(), service.clone());
                tokio::spawn(async move {
                    served.await;
                    drop(place);
                });
            }
            Err(error) => {
                tracing::warn!(target: LOG, %error, "cannot take a connection");
                tokio::time::sleep(AFTER_FAILURE).await;
            }
        }
    }
    drop(socket);
    // Every permit is free once the last connection has ended.
    _ = places.acquire_many(MOST_CONNECTIONS as u32).await;
}

async fn converse(stream: TcpStream, router: axum::Router, service: Arc<Service>) {
    if let Err(error) = tune(&stream) {
        tracing::debug!(target: LOG, %error, "cannot set a connection's options");
    }
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    let mut paced = Paced::new(stream);
    let mut connection = Box::pin(
        builder.serve_connection(TokioIo::new(&mut paced), TowerToHyperService::new(router)),
    );
    let ended = tokio::select! {
        ended = connection.as_mut() => ended,
        () = service.stopped() => {
            connection.as_mut().graceful_shutdown();
            connection.as_mut().await
        }
    };
    drop(connection);
    if let Err(error) = ended {
        tracing::debug!(target: LOG, %error, "a connection broke");
        // To hyper, a body that fails part-way is an error of its user.
        if error.is_user() || paced.is_stalled() {
            return;
        }
    }
    if let Err(error) = close(paced).await {
        tracing::debug!(target: LOG, %error, "a connection broke as it was closed");
    }
}

fn tune(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let socket = SockRef::from(stream);
    // Unless `close` ends it, a connection is reset, even if the process is killed. A proxy that
    // speaks HTTP/1.0 would take an ordinary close for the end of a whole response.
    socket.set_linger(Some(Duration::ZERO))?;
    // The system finds the clients that have vanished.
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(PATIENCE).with_interval(PROBES))?;
    #[cfg(target_os = "linux")]
    socket.set_tcp_notsent_lowat(MOST_UNSENT)?;
    Ok(())
}

/// Ends a connection whose responses are whole.
async fn close(paced: Paced) -> io::Result<()> {
    let socket = SockRef::from(&paced.stream);
    socket.set_linger(None)?;
    tokio::time::timeout_at(paced.deadline(), all_sent(&paced.stream)).await??;
    socket.shutdown(Shutdown::Write)
}

/// Linux soon gives up on a slow client once its socket is closed, so the socket is kept until its
/// queue is empty.
#[cfg(target_os = "linux")]
async fn all_sent(stream: &TcpStream) -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    // With this mark, a socket counts as writable only if nothing is unsent.
    SockRef::from(stream).set_tcp_notsent_lowat(1)?;
    let check =
        || match poll(&mut [PollFd::new(stream, PollFlags::OUT)], Some(&Timespec::default()))? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            _ => Ok(()),
        };
    stream.async_io(tokio::io::Interest::WRITABLE, check).await
}

#[cfg(not(target_os = "linux"))]
async fn all_sent(_: &TcpStream) -> io::Result<()> {
    Ok(())
}
