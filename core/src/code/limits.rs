//! Bounds on the work that cannot be interrupted: compiling a query, and single operations on
//! integers and text.

/// The limits for compiling one query, and for running it.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most instructions that the query may compile to.
    pub instructions: usize,
    /// The most variables that compiling may visit or list. This can grow as the square of a
    /// clause's size.
    pub effort: usize,
    /// The bits of the largest integer that arithmetic takes or gives.
    pub integer_bits: usize,
    /// The bits of all the big integers within one of Prolog's arithmetic expressions, its partial
    /// results included.
    pub expression_bits: usize,
    /// The bytes of the longest text that a running program reads as a term or a number.
    pub read_bytes: usize,
}

impl Limits {
    /// For a program that is trusted. Integers have up to some 20 million digits.
    pub const ORDINARY: Limits = Limits {
        instructions: 20_000_000,
        effort: 400_000_000,
        integer_bits: 1 << 26,
        expression_bits: usize::MAX,
        read_bytes: usize::MAX,
    };

    /// For a program that is not trusted.
    pub const CONFINED: Limits = Limits {
        instructions: 1_000_000,
        effort: 20_000_000,
        integer_bits: 1 << 20,
        expression_bits: 1 << 23,
        read_bytes: 1 << 19,
    };
}

impl Default for Limits {
    fn default() -> Self {
        Limits::ORDINARY
    }
}
