//! The targets that take a program: the reader, the checker and the compiler.

use crate::corpus::{ALL, SOUND, Sample};
use crate::{Trial, fuzz, grammar, mutate, pick};
use dodona::{
    Diagnostic, Dialect, Engine, Error, Event, Loader, Options, Pool, Program, Search, Severity,
    Status,
};
use dodona::{Strategy, Tuning};
use dodona_core::source::{SourceId, decode};
use dodona_core::symbols::Symbols;
use dodona_core::syntax::{Operators, Reader, read_query};
use fastrand::Rng;
use std::task::Poll;
use std::time::Duration;

const QUERIES_PER_PROGRAM: usize = 8;

#[test]
fn reader() {
    fuzz("reader", 3000, "read", |trial| {
        let rng = &mut trial.rng.fork();
        let sample = pick(&mut trial.rng, &ALL);
        let mut text = excerpt(rng, sample, 4);
        mutate::token(rng, &mut text, &sample.text);
        let mut bytes = match rng.u8(..16) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => "\u{feff}"
                .encode_utf16()
                .chain(text.encode_utf16())
                .flat_map(u16::to_be_bytes)
                .collect(),
            _ => text.into_bytes(),
        };
        for _ in 0..rng.usize(..4) {
            if rng.bool() {
                mutate::bytes(rng, &mut bytes)
            } else {
                mutate::insert_fragment(rng, &mut bytes)
            }
        }
        trial.tries(format_args!("{:?} b\"{}\"", sample.dialect, bytes.escape_ascii()));
        trial.reaches(decode(&bytes).map_or("not text", |text| read(&text, sample.dialect)));
    });
}

fn read(text: &str, dialect: Dialect) -> &'static str {
    let mut symbols = Symbols::default();
    let operators = Operators::new(dialect, &mut symbols);
    let mut reader = Reader::new(text, SourceId(0), dialect);
    let mut clauses =
        Vec::from_iter(std::iter::from_fn(|| reader.next_clause(&mut symbols, &operators)));
    let stage = if clauses.iter().all(Result::is_ok) { "read" } else { "syntax error" };
    clauses.push(read_query(text, SourceId(0), dialect, &mut symbols, &operators));
    for clause in clauses {
        let spans = match clause {
            Ok(term) => vec![term.span],
            Err(fault) => {
                fault.labels.iter().map(|label| label.0).chain([fault.span.unwrap()]).collect()
            }
        };
        assert!(
            spans.iter().all(|span| text.get(span.start as usize..span.end as usize).is_some()),
            "{spans:?}"
        );
    }
    stage
}

#[test]
fn checker() {
    fuzz("checker", 300, "faulted by the checker", |trial| {
        let rng = &mut trial.rng.fork();
        // The typed dialect has far more to check.
        let sample = [(); 3]
            .map(|()| pick(rng, &ALL))
            .into_iter()
            .min_by_key(|it| it.dialect != Dialect::Dod)
            .unwrap();
        let mut text = if rng.bool() { sample.text.clone() } else { excerpt(rng, sample, 30) };
        text.extend(
            sample
                .queries
                .iter()
                .filter(|_| rng.u8(..4) == 0)
                .map(|query| format!("?- {query}.\n")),
        );
        for _ in 0..*pick(rng, &[1, 1, 2, 3, 10]) {
            let donor = if rng.bool() { &sample.text } else { &pick(rng, &ALL).text };
            match rng.u8(..8) {
                0 => mutate::token(rng, &mut text, donor),
                1 | 2 => mutate::line(rng, sample.dialect, &mut text),
                _ => mutate::slot(rng, sample.dialect, &mut text, donor, false),
            }
        }
        trial.tries(format_args!("{:?}\n{text}", sample.dialect));
        let diagnostics = Loader::default().text("fuzz", text).dialect(sample.dialect).check();
        show(&diagnostics);
        let errors =
            || diagnostics.iter().filter(|diagnostic| diagnostic.severity() == Severity::Error);
        trial.reaches(match errors().any(|error| error.code() != "syntax") {
            true => "faulted by the checker",
            false => errors().next().map_or("passed", |_| "syntax error alone"),
        });
    });
}

#[test]
fn compiler() {
    let pool = Pool::new(2).unwrap();
    fuzz("compiler", 100, "compiled and run", |trial| {
        let rng = &mut trial.rng.fork();
        let sample = pick(&mut trial.rng, &SOUND);
        let mut text = sample.text.clone();
        for _ in 0..rng.usize(..if sample.dialect == Dialect::Dod { 3 } else { 8 }) {
            match rng.u8(..6) {
                0 => mutate::line(rng, sample.dialect, &mut text),
                _ => mutate::slot(rng, sample.dialect, &mut text, &sample.text, false),
            }
        }
        trial.tries(format_args!("{:?}\n{text}", sample.dialect));
        let program = match Program::from_text(text, sample.dialect) {
            Ok(program) => program,
            Err(error) => return refused(trial, &error, "program refused"),
        };
        for _ in 0..QUERIES_PER_PROGRAM {
            let mut query = pick(rng, &sample.queries).clone();
            match rng.u8(..4) {
                0 => {}
                1 => query = grammar::expand(rng, sample.dialect, 'G', &query),
                _ => (0..rng.u8(1..3)).for_each(|_| {
                    mutate::slot(rng, sample.dialect, &mut query, &sample.text, true)
                }),
            }
            let options = any_options(rng).pool(&pool);
            trial.tries(format_args!("?- {query}.\n"));
            match program.query(&query).and_then(|query| query.search(options)) {
                Ok(search) => {
                    run(search, 20_000);
                    trial.reaches("compiled and run");
                }
                Err(error) => refused(trial, &error, "query refused"),
            }
        }
    });
}

fn any_options(rng: &mut Rng) -> Options {
    let tuning = Tuning {
        always_split: rng.u8(..4) == 0,
        fuel: *pick(rng, &[200, 2000]),
        ..Tuning::default()
    };
    Options::default()
        .search(*pick(rng, &[None, None, Some(Strategy::Depth), Some(Strategy::Deepening)]))
        .max_depth((rng.u8(..4) == 0).then(|| rng.u64(..30)))
        .engine(if rng.u8(..200) == 0 { Engine::Native } else { Engine::Interpreter })
        .checkpoints((rng.u8(..8) == 0).then_some(Duration::ZERO))
        .count(rng.u8(..8) == 0)
        .explain(rng.u8(..8) == 0)
        .limit(50)
        .memory(8 << 20)
        .confined(true)
        .tuning(tuning)
}

fn refused(trial: &mut Trial, error: &Error, stage: &'static str) {
    show(error.diagnostics());
    trial.reaches(stage);
}

/// Follows a search for about so many steps, and says how it ended. It must not end by a fault of
/// Dodona's.
pub fn run(mut search: Search, steps: u64) -> Status {
    loop {
        if search.progress().steps > steps {
            search.canceller().cancel();
        }
        match search.poll(Duration::from_millis(1)) {
            Poll::Ready(Some(Event::End(end))) => {
                show(end.error.as_slice());
                return end.status;
            }
            Poll::Ready(event) => drop(event.expect("a search has an end").to_json()),
            Poll::Pending => {}
        }
    }
}

/// Showing a diagnostic tries its places.
fn show(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics.iter().take(20) {
        assert_ne!(diagnostic.code(), "internal", "{diagnostic}");
        assert!(diagnostic.to_string().contains(diagnostic.code()), "{}", diagnostic.to_json());
    }
}

/// A run of up to `most` statements.
fn excerpt(rng: &mut Rng, sample: &Sample, most: usize) -> String {
    let statements: Vec<&str> = sample.text.split_inclusive(".\n").collect();
    statements
        .iter()
        .skip(rng.usize(..statements.len().max(1)))
        .take(rng.usize(1..=most))
        .copied()
        .collect()
}
