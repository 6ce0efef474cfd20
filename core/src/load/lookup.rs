//! Which file the name in an `include` means.

use crate::syntax::Dialect;
use std::fs;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

impl Dialect {
    /// The file at `path`, or at `path` with one of the dialect's extensions, in upper or lower
    /// case. A program's text is normalised to NFC, so a name that is decomposed on the disk is
    /// found too.
    pub fn find_file(self, path: &Path) -> Option<PathBuf> {
        let extensions = self.extensions();
        let mut exact = [path.to_owned()]
            .into_iter()
            .chain(extensions.iter().map(|end| path.with_added_extension(end)));
        let is_completion = |rest: &str| {
            rest.is_empty()
                || rest
                    .strip_prefix('.')
                    .is_some_and(|end| extensions.contains(&&*end.to_ascii_lowercase()))
        };
        exact.find(|path| path.is_file()).or_else(|| spelt_otherwise(path, is_completion))
    }
}

/// Finds a file by comparing each part of `path` with the names on the disk, with their accents
/// composed.
fn spelt_otherwise(path: &Path, is_completion: impl Fn(&str) -> bool) -> Option<PathBuf> {
    let wanted = path.file_name()?.to_str()?;
    let mut folder = PathBuf::new();
    for part in path.parent()? {
        folder = match folder.join(part) {
            next if next.is_dir() => next,
            _ => entry(&folder, part.to_str()?, str::is_empty, Path::is_dir)?,
        };
    }
    entry(&folder, wanted, is_completion, Path::is_file)
}

/// The first entry of `folder` that `fits`, and whose name, with its accents composed, is `wanted`
/// followed by something that `is_completion` accepts.
fn entry(
    folder: &Path,
    wanted: &str,
    is_completion: impl Fn(&str) -> bool,
    fits: fn(&Path) -> bool,
) -> Option<PathBuf> {
    let names = fs::read_dir(Path::new(".").join(folder))
        .ok()?
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let names = names.filter(|name| {
        name.nfc().collect::<String>().strip_prefix(wanted).is_some_and(&is_completion)
    });
    names.map(|name| folder.join(name)).filter(|path| fits(path)).min()
}
