//! Connections: how many there may be, and how long one may stall.

use super::{Service, routes};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::{SockRef, TcpKeepalive};
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

/// Any more wait in the system's queue.
pub const MOST_CONNECTIONS: usize = 900;
/// How long a client may take over a request's head or its body, or leave a response unread.
pub const PATIENCE: Duration = Duration::from_secs(60);
const AFTER_FAILURE: Duration = Duration::from_millis(100);

/// Serves until the service stops and every response is complete.
pub async fn accept(socket: TcpListener, service: Arc<Service>) {
    let (router, places) = (routes::router(&service), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    loop {
        let next = async { (places.clone().acquire_owned().await, socket.accept().await) };
        let (place, accepted) = tokio::select! {
            next = next => next,
            () = service.stopped() => break,
        };
        match accepted {
            Ok((stream, _)) => {
                let served = converse(stream, router.clone(), service.clone());
                tokio::spawn(async move { (served.await, place).0 });
            }
            Err(error) => {
                tracing::warn!(%error, "cannot take a connection");
                tokio::time::sleep(AFTER_FAILURE).await;
            }
        }
    }
    drop(socket);
    _ = places.acquire_many(MOST_CONNECTIONS as u32).await;
}

async fn converse(stream: TcpStream, router: axum::Router, service: Arc<Service>) {
    if let Err(error) = tune(&stream) {
        tracing::debug!(%error, "cannot set a connection's options");
    }
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)));
    let ended = tokio::select! {
        ended = connection.as_mut() => ended,
        () = service.stopped() => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = ended {
        tracing::debug!(%error, "a connection broke");
    }
}

/// Has the system find the clients that have vanished or no longer read.
fn tune(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    #[cfg(target_os = "linux")]
    SockRef::from(stream).set_tcp_user_timeout(Some(PATIENCE))?;
    SockRef::from(stream).set_tcp_keepalive(&TcpKeepalive::new().with_time(PATIENCE))
}
