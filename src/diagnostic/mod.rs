//! A fault together with the texts that it points into, so that it can show its place by itself.
//!
//! `core` reports a fault with byte offsets alone. Here it is joined with its sources, for `render`
//! to draw it and for an `Error` to carry it. This folder must not know which pass found the fault.

pub mod error;
mod render;

use dodona_core::diagnostic as inner;
use dodona_core::source::Sources;
use std::fmt;
use std::sync::Arc;

pub use inner::Severity;

/// An error or a warning about a program or a query. `Display` shows it with its source lines,
/// without colour.
#[derive(Clone)]
pub struct Diagnostic {
    fault: Arc<inner::Diagnostic>,
    sources: Sources,
}

impl Diagnostic {
    /// An error that has no place in a source text.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::new(inner::Diagnostic::error(code, None, message), &Sources::default())
    }

    /// Sets the hint.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.fault).hint = Some(hint.into());
        self
    }

    /// A warning that has no place in a source text.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        let fault = inner::Diagnostic {
            severity: Severity::Warning,
            ..inner::Diagnostic::error(code, None, message)
        };
        Diagnostic::new(fault, &Sources::default())
    }

    pub(crate) fn new(fault: inner::Diagnostic, sources: &Sources) -> Self {
        Diagnostic { fault: Arc::new(fault), sources: sources.clone() }
    }

    pub(crate) fn all(faults: Vec<inner::Diagnostic>, sources: &Sources) -> Vec<Self> {
        faults.into_iter().map(|fault| Diagnostic::new(fault, sources)).collect()
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.fault.severity
    }

    /// A stable name for its kind, such as `type-mismatch`.
    pub fn code(&self) -> &'static str {
        self.fault.code
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.fault.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.fault.hint.as_deref()
    }

    /// Where it is. A file that cannot be read, for one, has no place.
    pub fn place(&self) -> Option<Place<'_>> {
        let span = self.fault.span?;
        let source = self.sources.get(span.source);
        let (line, column) = source.line_and_column(span.start);
        Some(Place { file: &source.name, line, column })
    }

    /// The message with its source lines and hint, for a person to read. Long lines are cut to the
    /// part at fault.
    pub fn render(&self, colour: bool) -> String {
        render::render(&self.fault, &self.sources, colour)
    }

    /// The `diagnostic` event, as one line of JSON without its newline.
    pub fn to_json(&self) -> String {
        use serde_json::json;
        let severity = match self.severity() {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let place = self.place();
        format!(
            r#"{{"type":"diagnostic","severity":"{severity}","code":{},"file":{},"line":{},"column":{},"message":{}{}}}"#,
            json!(self.code()),
            json!(place.map(|place| place.file)),
            json!(place.map(|place| place.line)),
            json!(place.map(|place| place.column)),
            json!(self.message()),
            self.hint().map(|hint| format!(r#","hint":{}"#, json!(hint))).unwrap_or_default(),
        )
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Place { file, line, column }) = self.place() {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        write!(f, "{:?}[{}]: {}", self.severity(), self.code(), self.message())
    }
}

/// A point in a source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place<'a> {
    /// A path as it was given, the name of a text, or `<query>`.
    pub file: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}
