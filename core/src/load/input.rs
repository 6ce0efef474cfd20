//! What a program is loaded from, and how.

use crate::syntax::Dialect;
use std::path::PathBuf;

/// One part of a program.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file.
    File(PathBuf),
    /// A text. What it includes is found as if `name` were its path.
    Text {
        /// What messages call it.
        name: String,
        /// The text.
        text: String,
    },
    /// All the parts of a program that was loaded before.
    Recording(Recording),
}

/// How to load a program.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The language of all its parts.
    pub dialect: Dialect,
    /// Whether it may read other files.
    pub allow_include: bool,
    /// Whether to give the warnings that only `check` gives.
    pub thorough: bool,
}

/// For each part of a program and each file that it includes, the name and the text, or nothing if
/// that file had been read already.
pub type Recording = Vec<Option<(String, String)>>;
