//! Keeps a command from writing over a file that it needs, however the two paths are spelt.

use crate::request::faults::refusal;
use dodona::{Error, Program};
use std::path::{self, Path, PathBuf};

/// Refuses an output that is one of the `files` that a program was loaded from, or that those
/// include.
pub fn spare_program(
    program: &Program,
    files: &[PathBuf],
    output: Option<&Path>,
) -> Result<(), Error> {
    // The paths are needed besides the program's names, which lose whatever is not Unicode.
    let mut files = files.iter().map(PathBuf::as_path).chain(program.source_names().map(Path::new));
    match output.filter(|output| output.is_file() && files.any(|file| is_same(file, output))) {
        Some(output) => Err(refusal(
            "io",
            format!("cannot write {}: it is a file of the program", output.display()),
        )),
        None => Ok(()),
    }
}

/// Whether two paths name one file, which need not exist yet.
pub fn is_same(one: &Path, other: &Path) -> bool {
    let resolve = |path: &Path| {
        let in_its_folder = || {
            Some(path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?))
        };
        path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
    };
    resolve(one) == resolve(other)
}
