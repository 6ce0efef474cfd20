//! The programs that inputs are made from: the examples and the tests' own, each with its queries.

use dodona::Dialect;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Programs that are meant to pass.
pub static SOUND: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let mut samples = read(&["examples", "tests/cases", "tests/programs"]);
    samples.retain(|sample| !sample.queries.is_empty() && !sample.has_faults);
    samples
});

/// Those, the library, and programs that show the diagnostics.
pub static ALL: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    read(&["examples", "tests/cases", "tests/programs", "core/library", "core/tests"])
});

pub struct Sample {
    pub dialect: Dialect,
    /// Without the queries and the lines of comment.
    pub text: String,
    pub queries: Vec<String>,
    has_faults: bool,
}

fn read(folders: &[&str]) -> Vec<Sample> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    folders
        .iter()
        .flat_map(|folder| files_under(root.join(folder)))
        .filter_map(|path| sample(&path))
        .collect()
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&path) else { return vec![path] };
    let mut files: Vec<_> = entries.flat_map(|entry| files_under(entry.unwrap().path())).collect();
    files.sort();
    files
}

fn sample(path: &Path) -> Option<Sample> {
    let dialect = match path.extension()?.to_str()? {
        "dod" => Dialect::Dod,
        "pl" => Dialect::Prolog,
        _ => return None,
    };
    let mut text = String::new();
    let mut queries = Vec::new();
    for line in fs::read_to_string(path).unwrap().lines() {
        match line.strip_prefix("%? ").or_else(|| line.strip_prefix("?- ")?.strip_suffix('.')) {
            Some(query) => queries.push(query.to_owned()),
            None if line.starts_with('%') => {}
            None => text.extend([line, "\n"]),
        }
    }
    let has_faults =
        text.contains("%! ") && dodona::Program::from_text(text.as_str(), dialect).is_err();
    Some(Sample { dialect, text, queries, has_faults })
}
