//! The flags and parsers that several commands share. The doc comments of fields are the text of
//! `--help`.

use crate::request::job::{DialectName, StrategyName};
use clap::builder::{PathBufValueParser, PossibleValue, TypedValueParser};
use clap::{Args, ValueEnum};
use dodona::{Engine, Format, Loader, Options, Pool, Strategy, parse_duration, parse_size};
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

#[derive(Args)]
pub struct Common {
    /// The files that together are the program
    #[arg(required = true, value_name = "FILE", value_parser = program_file())]
    pub files: Vec<PathBuf>,
    /// Text for people, or one JSON event a line
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    format: FormatName,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Solve {
    /// What to solve [default: the files' own ?- queries]
    #[arg(short, long, allow_hyphen_values = true)]
    pub query: Option<String>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub flags: Flags,
    /// Write the answers and the program's output to FILE, or with - to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Save progress in FILE; the same command resumes from it
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Save progress this often
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = parse_duration, requires = "checkpoint")]
    checkpoint_every: Duration,
}

// How to search. `solve` and `repl` take these flags, and `:set` changes them.
#[derive(Args)]
pub struct Flags {
    /// Search on N threads [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = whole(1..=Pool::MAX_THREADS))]
    pub threads: Option<usize>,
    /// Every answer by depth, or Prolog's order [default: deepening for .dod, depth for .pl]
    #[arg(long, value_enum)]
    search: Option<StrategyName>,
    /// Stop after N answers
    #[arg(long, value_name = "N", value_parser = whole(1..=u64::MAX))]
    limit: Option<u64>,
    /// Look no deeper than D
    #[arg(long, value_name = "D", value_parser = whole(0..=u64::MAX))]
    max_depth: Option<u64>,
    /// Stop a query after this long, such as 300ms or 2h
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = parse_duration)]
    pub timeout: Option<Duration>,
    /// Stop a query that needs more than this, such as 64MiB [default: half of what the process may
    /// use]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, value_parser = parse_size)]
    pub memory: Option<usize>,
    /// Print the number of answers alone
    #[arg(long)]
    pub count: bool,
    /// Keep the first of answers that differ only in their variables' names
    #[arg(long)]
    distinct: bool,
    /// Print answers as they are found
    #[arg(long)]
    unordered: bool,
    /// Print each answer's derivation: the clauses and rules that led to it
    #[arg(long)]
    explain: bool,
    /// Print the steps of each predicate and function on standard error
    #[arg(long)]
    profile: bool,
    /// What runs the program; the output is the same
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    /// For tests: make native code after so many instructions
    #[arg(long, hide = true)]
    compile_after: Option<u32>,
    /// Print figures about the search on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Text,
    Jsonl,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Interpreter,
    Native,
}

impl ValueEnum for DialectName {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Dod, Self::Prolog]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::Dod => "dod",
            Self::Prolog => "prolog",
        }))
    }
}

impl ValueEnum for StrategyName {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Deepening, Self::Depth]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::Deepening => "deepening",
            Self::Depth => "depth",
        }))
    }
}

impl Common {
    pub fn loader(&self) -> Loader {
        self.files.iter().fold(Loader::default(), Loader::file)
    }

    pub fn format(&self) -> Format {
        match self.format {
            FormatName::Text => Format::Text,
            FormatName::Jsonl => Format::Jsonl,
        }
    }
}

impl Solve {
    pub fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != "-")
    }

    pub fn options(&self) -> Options {
        self.flags.options().checkpoints(self.checkpoint.as_ref().map(|_| self.checkpoint_every))
    }
}

impl Flags {
    pub fn options(&self) -> Options {
        Options::default()
            .search(self.search.map(Strategy::from))
            .engine(match self.engine {
                EngineName::Auto => Engine::Auto,
                EngineName::Interpreter => Engine::Interpreter,
                EngineName::Native => Engine::Native,
            })
            .compile_after(self.compile_after)
            .limit(self.limit)
            .max_depth(self.max_depth)
            .timeout(self.timeout)
            .memory(self.memory)
            .count(self.count)
            .distinct(self.distinct)
            .unordered(self.unordered)
            .explain(self.explain)
            .profile(self.profile)
    }
}

pub fn program_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(not_a_query)
}

fn not_a_query(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_like_a_goal = path
        .to_str()
        .is_some_and(|text| text.trim_end_matches('.').ends_with(')') || text.contains(" = "));
    if is_like_a_goal && !path.exists() {
        Err("there is no such file; a query goes after -q")
    } else {
        Ok(path)
    }
}

pub fn whole<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            format!("expected a whole number from {} to {}", range.start(), range.end())
        })
    }
}
