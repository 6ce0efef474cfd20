//! Small, repeatable measurements of each part of the engine on one thread:
//! `cargo bench --bench engine`.

use criterion::Criterion;
use dodona::{Engine, Options, Pool, Program};
use std::path::Path;

const SEARCHES: [(&str, &str); 7] = [
    ("queens.dod", "queens(9,B)"),
    ("typed_terms.dod", "typed(8,X,T)"),
    ("hilbert.dod", "theorem(6,P,F)"),
    ("tak.dod", "tak(24,16,8) = 9"),
    ("permsort.dod", "permsort(15,S)"),
    ("primes.dod", "prime(1500) = 12553"),
    ("costas.pl", "costas(9,A)"),
];

fn main() -> Result<(), dodona::Error> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let pool = Pool::new(1)?;
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    for (file, query) in SEARCHES {
        let mut group = criterion.benchmark_group(file);
        let path = folder.join(file);
        group
            .bench_function("load", |timer| timer.iter(|| Program::load(&path).expect("it loads")));
        let query = Program::load(&path)?.query(query)?;
        for (name, engine) in [("interpreter", Engine::Interpreter), ("auto", Engine::Auto)] {
            let count =
                || query.count(Options::default().pool(&pool).engine(engine)).expect("it runs");
            group.bench_function(name, |timer| timer.iter(count));
        }
    }
    criterion.final_summary();
    Ok(())
}
