//! One job of a file, before it is parsed.

/// The text of one job.
pub struct Entry {
    /// Its id, unless it names one.
    pub number: u64,
    /// Where it starts, from 1.
    pub line: u64,
    /// Whether it is all of that line, and no more.
    pub is_line: bool,
    /// The error says why it could not be read.
    pub text: Result<String, String>,
}

impl Entry {
    /// The message for a fault in it.
    pub fn blame(&self, why: &str) -> String {
        let is_relative = !self.is_line && why.contains("column ");
        let origin = if is_relative { " (counted from the start of the job)" } else { "" };
        format!("line {}: {why}{origin}", self.line)
    }
}
