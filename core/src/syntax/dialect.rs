//! Which of the two languages a text is in.

/// The two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Typed clauses with lazy functions, in `.dod` files.
    Dod,
    /// Plain Prolog.
    Prolog,
}

impl Dialect {
    /// The dialect that a file's extension names, in upper or lower case. Any extension that is not
    /// one of Prolog's means the typed dialect.
    pub fn of_file(path: impl AsRef<std::path::Path>) -> Dialect {
        let extension = path.as_ref().extension().unwrap_or_default();
        let is_prolog =
            Dialect::Prolog.extensions().iter().any(|name| extension.eq_ignore_ascii_case(name));
        if is_prolog { Dialect::Prolog } else { Dialect::Dod }
    }

    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self {
            Dialect::Dod => &["dod"],
            Dialect::Prolog => &["pl", "pro", "prolog"],
        }
    }
}
