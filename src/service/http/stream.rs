//! A search that lives as long as one response. It is read only as fast as the client reads, and
//! holds no thread while it waits; when the client leaves, the response is dropped and the search
//! with it.

use super::heartbeat;
use crate::request::faults::{closing_lines, internal_fault};
use crate::request::job::Request;
use crate::service::state::Service;
use axum::body::Body;
use dodona::{Error, Format, Transcript};
use futures_util::future::Either;
use futures_util::{FutureExt, stream};
use std::convert::Infallible;
use std::future::{poll_fn, ready};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::timeout;

/// The longest wait without a look at the time limit, and at whether the server is stopping.
const TICK: Duration = Duration::from_millis(100);
/// Events that are ready are gathered into pieces of about this size.
const PIECE: usize = 64 << 10;
const ANSWER: &[u8] = br#"{"type":"answer""#;
const OUTPUT: &[u8] = br#"{"type":"output""#;

struct Stream {
    service: Arc<Service>,
    /// `None` once the end is among `lines`.
    transcript: Option<Transcript>,
    lines: Vec<u8>,
    answers: u64,
    output_bytes: usize,
    _place: OwnedSemaphorePermit,
}

pub async fn events(service: Arc<Service>, request: Request, place: OwnedSemaphorePermit) -> Body {
    let interval = service.caps.heartbeat;
    let mut starting = Box::pin(start(service, request, place));
    // The response's head goes out with the first events, unless loading takes so long that a sign
    // of life is due.
    let started = match timeout(interval, &mut starting).await {
        Ok(stream) => Either::Left(ready(stream)),
        Err(_) => Either::Right(starting),
    };
    let pieces = started.map(|stream| {
        stream::unfold(stream, |mut stream| async {
            let piece = stream.next_piece().await;
            (!piece.is_empty()).then_some((Ok::<_, Infallible>(piece), stream))
        })
    });
    Body::from_stream(heartbeat::between(pieces.flatten_stream(), interval))
}

async fn start(service: Arc<Service>, request: Request, place: OwnedSemaphorePermit) -> Stream {
    let started = Instant::now();
    let limit = service.solver.timeout(&request);
    let shared = service.clone();
    let start = service.solver.aside(service.solver.budget(&request), move |budget| {
        let (warnings, query) = shared.solver.prepare(&request, budget);
        let options = shared.solver.options(&request, started.elapsed());
        (warnings, query.and_then(|query| budget.run(|| query.transcript(Format::Jsonl, options))))
    });
    let (warnings, transcript) = match timeout(limit, start).await {
        Ok(Ok(started)) => started,
        Ok(Err(_)) => (String::new(), Err(internal_fault())),
        Err(_) => (String::new(), Err(Error::Timeout)),
    };
    let lines = warnings.into_bytes();
    let mut stream =
        Stream { service, transcript: None, lines, answers: 0, output_bytes: 0, _place: place };
    match transcript {
        Ok(transcript) => stream.transcript = Some(transcript),
        Err(error) => stream.close(&error),
    }
    stream
}

impl Stream {
    /// Whole lines; none after the end.
    async fn next_piece(&mut self) -> Vec<u8> {
        while let Some(transcript) = self.transcript.as_mut().filter(|_| self.lines.len() < PIECE) {
            if self.service.is_stopping() {
                transcript.canceller().cancel();
            }
            let before = self.lines.len();
            if let Ok(Some(end)) = transcript.write_next(&mut self.lines, Duration::ZERO) {
                self.transcript = None;
                if self.meter(before) {
                    self.service.metrics.count_end(end.status);
                }
            } else if self.lines.len() > before {
                self.meter(before);
            } else if before == 0 {
                _ = timeout(TICK, poll_fn(|context| transcript.poll_ready(context))).await;
            } else {
                break;
            }
        }
        std::mem::take(&mut self.lines)
    }

    /// Counts the lines from `start` on. If one would pass the cap on output, the job ends there,
    /// and this is false.
    fn meter(&mut self, mut start: usize) -> bool {
        for line in self.lines[start..].split_inclusive(|&byte| byte == b'\n') {
            if line.starts_with(ANSWER) || line.starts_with(OUTPUT) {
                self.output_bytes += line.len();
                if self.output_bytes > self.service.caps.max_output {
                    self.lines.truncate(start);
                    self.close(&self.service.solver.too_much_output());
                    return false;
                }
            }
            self.answers += u64::from(line.starts_with(ANSWER));
            start += line.len();
        }
        true
    }

    fn close(&mut self, error: &Error) {
        self.transcript = None;
        self.lines.extend_from_slice(closing_lines(error, self.answers).as_bytes());
        self.service.metrics.count_end(dodona::End::before_start(error).status);
    }
}
