//! The benchmarks: a program in `benches/programs`, a query, and its number of answers.

use std::path::{Path, PathBuf};

pub struct Benchmark {
    pub file: &'static str,
    pub query: &'static str,
    pub answers: u64,
    /// Whether its tree has alternatives to share among threads.
    pub branches: bool,
}

const fn search(file: &'static str, query: &'static str, answers: u64) -> Benchmark {
    Benchmark { file, query, answers, branches: true }
}

const fn calculation(file: &'static str, query: &'static str) -> Benchmark {
    Benchmark { file, query, answers: 1, branches: false }
}

const SUITE: &[Benchmark] = &[
    search("queens.dod", "queens(12,B)", 14_200),
    search("queens.pl", "queens(12,B)", 14_200),
    search("typed_terms.dod", "typed(10,X,T)", 9_006_364),
    search("hilbert.dod", "theorem(9,P,F)", 9_493_580),
    search("langford.pl", "langford(11,R)", 35_584),
    search("costas.pl", "costas(11,A)", 4_368),
    calculation("tak.dod", "tak(30,20,10) = 11"),
    search("permsort.dod", "permsort(21,S)", 1),
    calculation("half.dod", "half(10000,H)"),
    calculation("primes.dod", "prime(5000) = 48611"),
    calculation("reverse.pl", "reversals(50000)"),
    search("knights.pl", "tour(5,B)", 304),
    search("rewrite.pl", "rewritten(12,R)", 208_012),
    search("street.pl", "street(7,S)", 196_213),
    search("escape.pl", "inside(400,I,J)", 27_550),
    search("pipeline.dod", "divisible(300,L,H)", 7_752),
    search("colouring.dod", "ring(18,Cs)", 259_152),
];

impl Benchmark {
    pub fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(self.file)
    }
}

/// Those whose file begins with one of the command line's words, or all if it has none.
pub fn chosen() -> impl Iterator<Item = &'static Benchmark> {
    chosen_among(SUITE)
}

pub fn chosen_among(benchmarks: &[Benchmark]) -> impl Iterator<Item = &Benchmark> {
    let names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    benchmarks.iter().filter(move |bench| {
        names.is_empty() || names.iter().any(|name| bench.file.starts_with(name))
    })
}
