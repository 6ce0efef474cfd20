//! A sign of life on a quiet stream of events, so that a proxy does not take it for dead.
//!
//! It is a space, which becomes the start of the next line. JSON allows that, whereas an empty line
//! or a new type of event would break a client that parses every line.

use futures_util::{Stream, StreamExt, stream};
use std::time::Duration;
use tokio::time::timeout;

/// `pieces` must be whole lines, and one more must be sure to follow a wait.
pub fn between<E>(
    pieces: impl Stream<Item = Result<Vec<u8>, E>>,
    interval: Duration,
) -> impl Stream<Item = Result<Vec<u8>, E>> {
    stream::unfold(Box::pin(pieces), move |mut pieces| async move {
        let piece =
            timeout(interval, pieces.next()).await.unwrap_or_else(|_| Some(Ok(b" ".into())))?;
        Some((piece, pieces))
    })
}
