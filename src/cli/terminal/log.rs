//! The log, which goes to standard error.

use std::io::{self, IsTerminal};

/// Logs what `RUST_LOG` selects or, without that, what the filter `default` does.
pub fn start_tracing(default: Option<&str>) {
    use tracing_subscriber::{EnvFilter, fmt::format::FmtSpan};
    if let Some(filter) = std::env::var(EnvFilter::DEFAULT_ENV).ok().as_deref().or(default) {
        tracing_subscriber::fmt()
            .with_env_filter(EnvFilter::new(filter))
            .with_span_events(FmtSpan::CLOSE)
            .with_ansi(io::stderr().is_terminal())
            .with_writer(io::stderr)
            .init();
    }
}
