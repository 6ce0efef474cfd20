//! Whether a query can reach both a choice and a guard that must not share it.

/// The kinds of construct that compiling has met.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    /// Whether it met an `eta` or a conditional rule.
    pub has_choice: bool,
    /// Whether it met a `\+`, a `forall` or a `class`.
    pub has_guard: bool,
    /// Whether it met a function value that may make a choice.
    pub closures_choose: bool,
    /// Whether it met a `class`, whose goal may write, or a function of the host.
    pub has_effect: bool,
}

impl Choices {
    /// Whether evaluating a thunk can neither write nor branch, unless it holds an unbound
    /// variable.
    pub fn thunks_are_plain(self) -> bool {
        !self.has_choice && !self.has_effect
    }

    /// Whether a guard may meet a choice, so that the query must be compiled again to track
    /// choices.
    pub fn may_meet(self) -> bool {
        self.has_choice && self.has_guard
    }
}
