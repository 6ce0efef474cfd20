//! Whether a query can reach both a choice and a guard that must not share it.

/// What compiling has met.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    /// An `eta` or a conditional rule.
    pub has_choice: bool,
    /// A `\+`, a `forall` or a `class`.
    pub has_guard: bool,
    /// A function value that may make a choice.
    pub closures_choose: bool,
}

impl Choices {
    /// Whether the code must be compiled again, to track them.
    pub fn may_meet(self) -> bool {
        self.has_choice && self.has_guard
    }
}
