//! `dodona tree`: the top of a query's search tree, as a picture or as text.

use super::arguments::flags::{program_file, whole};
use super::outcome::Outcome;
use super::paths::spare_program;
use super::terminal::console;
use super::terminal::interrupt::Interrupt;
use super::terminal::report;
use super::terminal::report::no_query;
use crate::request::job::StrategyName;
use dodona::{Budget, Diagnostic, Error, Loader, Options, Program, Query, SearchTree, Strategy};
use dodona::{parse_duration, parse_size};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The files that together are the program
    #[arg(required = true, value_name = "FILE", value_parser = program_file())]
    files: Vec<PathBuf>,
    /// What to solve [default: the files' first ?- query]
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    /// Write a picture as SVG to FILE, or with - to standard output [default: print the tree as
    /// text]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show at most N rows, and fold the rest
    #[arg(long, value_name = "N", default_value_t = SearchTree::ROWS, value_parser = whole(1..=SearchTree::MAX_ROWS))]
    rows: usize,
    /// In bands, or in Prolog's order [default: deepening for .dod, depth for .pl]
    #[arg(long, value_enum)]
    search: Option<StrategyName>,
    /// Stop after N answers, or after the band that has them
    #[arg(long, value_name = "N", value_parser = whole(1..=u64::MAX))]
    limit: Option<u64>,
    /// Look no deeper than D
    #[arg(long, value_name = "D", value_parser = whole(0..=u64::MAX))]
    max_depth: Option<u64>,
    /// Show what there is after this long, such as 300ms
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Show what there is rather than use more than this, such as 64MiB
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, value_parser = parse_size)]
    memory: Option<usize>,
}

pub fn run(arguments: Arguments, interrupt: &Interrupt) -> io::Result<Outcome> {
    let output = arguments.output.clone();
    let tree = match interrupt.race(move || grow(&arguments)) {
        None => return Ok(Outcome::Interrupted),
        Some(Ok(tree)) => tree,
        Some(Err(error @ (Error::Timeout | Error::Memory))) => {
            report::unstarted(&error);
            return Ok(Outcome::CutShort);
        }
        Some(Err(error)) => {
            error.diagnostics().iter().for_each(console::show);
            return Ok(Outcome::Error);
        }
    };
    let text = match output {
        None => format!("{tree}\n"),
        Some(path) if path == Path::new("-") => tree.to_svg(),
        Some(path) => return Ok(save(&tree, &path)),
    };
    console::unless_closed(io::stdout().write_all(text.as_bytes()), ()).map(|()| Outcome::Success)
}

fn save(tree: &SearchTree, path: &Path) -> Outcome {
    let Err(error) = std::fs::write(path, tree.to_svg()) else { return Outcome::Success };
    console::show(&Diagnostic::error("io", format!("cannot write {}: {error}", path.display())));
    Outcome::Error
}

fn grow(arguments: &Arguments) -> Result<SearchTree, Error> {
    let budget = Budget::new(arguments.timeout, arguments.memory);
    let program =
        budget.run(|| arguments.files.iter().fold(Loader::default(), Loader::file).load())?;
    spare_program(&program, &arguments.files, arguments.output.as_deref())?;
    program.warnings().iter().for_each(console::show);
    let query = budget.run(|| {
        arguments.query.as_ref().map_or_else(|| first_query(&program), |text| program.query(text))
    })?;
    query.warnings().iter().for_each(console::show);
    let options = Options::default()
        .search(arguments.search.map(Strategy::from))
        .limit(arguments.limit)
        .max_depth(arguments.max_depth)
        .timeout(budget.time_left())
        .memory(arguments.memory);
    query.tree(arguments.rows, options)
}

fn first_query(program: &Program) -> Result<Query, Error> {
    let first = program.queries().find(|query| !query.as_ref().is_ok_and(Query::is_directive));
    first.unwrap_or_else(|| Err(no_query()))
}
