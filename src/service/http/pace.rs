//! Tells a client that reads slowly from one that has stopped.
//!
//! The server cannot see a client read. The client's system takes in far more than was read, and
//! asks for more only when much of that is gone, so a steady reader of 1 kB a second is silent for
//! minutes. Therefore each byte that is sent earns the time that the slowest welcome client needs
//! for it, and a write fails only once that time is over.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep_until};

/// How long a client may take over a request's head or its body, and how far it may lag in reading.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// The slowest welcome client reads 500 bytes a second.
const TIME_PER_BYTE: Duration = Duration::from_millis(2);
/// The most time that a client can have in hand, however much it has read.
const MOST_EARNED: Duration = Duration::from_secs(3600);

/// When the slowest welcome client will have read all that was sent.
#[derive(Clone, Copy)]
struct Due(Instant);

impl Due {
    fn after(self, bytes: usize, now: Instant) -> Due {
        let earned = TIME_PER_BYTE * u32::try_from(bytes).unwrap_or(u32::MAX);
        Due((self.0.max(now) + earned).min(now + MOST_EARNED))
    }

    /// When a wait that begins `now` is given up.
    fn deadline(self, now: Instant) -> Instant {
        self.0.max(now) + PATIENCE
    }
}

/// A connection whose writes fail once its client has stopped reading.
pub struct Paced {
    pub stream: TcpStream,
    due: Due,
    /// Runs while a write waits.
    timer: Option<Pin<Box<Sleep>>>,
}

impl Paced {
    pub fn new(stream: TcpStream) -> Self {
        Paced { stream, due: Due(Instant::now()), timer: None }
    }

    /// Whether it ended with a write still waiting.
    pub fn is_stalled(&self) -> bool {
        self.timer.is_some()
    }

    /// When a client that is still taking what was sent has had time enough.
    pub fn deadline(&self) -> Instant {
        self.due.deadline(Instant::now())
    }

    fn note(
        &mut self,
        written: Poll<io::Result<usize>>,
        context: &mut Context,
    ) -> Poll<io::Result<usize>> {
        match written {
            Poll::Ready(Ok(bytes)) => {
                self.due = self.due.after(bytes, Instant::now());
                self.timer = None;
                written
            }
            Poll::Ready(Err(_)) => written,
            Poll::Pending => {
                let deadline = self.deadline();
                let timer = self.timer.get_or_insert_with(|| Box::pin(sleep_until(deadline)));
                timer.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
            }
        }
    }
}

impl AsyncRead for Paced {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Paced {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        self.note(written, context)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    /// The listener ends the connection, in a way that tells whether the response was whole.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_reader_is_waited_for_however_much_its_system_takes_at_once() {
        for gulp in [1000, 64_000, 400_000, 3_000_000] {
            let mut now = Instant::now();
            let mut due = Due(now);
            for _ in 0..100 {
                due = due.after(gulp, now);
                let deadline = due.deadline(now);
                now += Duration::from_millis(gulp as u64);
                assert!(now < deadline, "a client that reads {gulp} bytes at 1 kB/s is cut off");
            }
        }
    }

    #[test]
    fn a_reader_that_stops_is_not_waited_for_without_end() {
        let now = Instant::now();
        assert_eq!(Due(now).after(100_000, now).deadline(now), now + Duration::from_secs(260));
        assert_eq!(Due(now).after(usize::MAX, now).deadline(now), now + MOST_EARNED + PATIENCE);
    }

    #[tokio::test]
    async fn a_write_that_waits_past_its_deadline_fails() {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let _unread = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let mut paced = Paced::new(listener.accept().await.unwrap().0);
        let error = std::future::poll_fn(|context| {
            loop {
                match Pin::new(&mut paced).poll_write(context, &[0; 65_536]) {
                    Poll::Ready(Ok(_)) => {}
                    Poll::Ready(Err(error)) => return Poll::Ready(error),
                    Poll::Pending => {
                        paced.timer.as_mut().unwrap().as_mut().reset(Instant::now() - PATIENCE);
                        return Poll::Pending;
                    }
                }
            }
        });
        assert_eq!(error.await.kind(), io::ErrorKind::TimedOut);
        assert!(paced.is_stalled());
    }
}
