//! How to search: the flags of `dodona solve`.

/// What runs a program. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Whichever suits the search.
    #[default]
    Auto,
    /// The interpreter.
    Interpreter,
    /// Native code.
    Native,
}
