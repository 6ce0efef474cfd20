//! A query some of whose variables are given values.

use crate::term::{Layer, View};
use crate::{Error, Program, Query, Term};
use xxhash_rust::xxh3::Xxh3;

impl Program {
    /// Reads and checks a query in which these variables have these values.
    ///
    /// The values stay data: no name in them is parsed or called, and in `.dod` each must have its
    /// variable's type. An answer shows a bound variable only if its value has variables of its
    /// own.
    pub fn bind(
        &self,
        text: &str,
        values: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Term>)>,
    ) -> Result<Query, Error> {
        let mut values: Vec<(String, Term)> = values
            .into_iter()
            .map(|(name, value)| (name.as_ref().to_owned(), value.into()))
            .collect();
        values.sort_by(|a, b| a.0.cmp(&b.0));
        let nodes: Vec<_> =
            values.iter().map(|(name, value)| (name.as_str(), value.cursor())).collect();
        let posed = self.checked().query_with(text, &View::new(&self.checked().symbols), &nodes);
        let mut query = Query::new(self, posed, None)?;
        query.bound = (!values.is_empty()).then(|| digest(&values));
        Ok(query)
    }
}

/// A hash of the bound values. Checkpoints hold it, so it must stay the same from version to
/// version, and on any machine.
fn digest(values: &[(String, Term)]) -> u128 {
    let mut hash = Xxh3::new();
    let mut put = |tag: u8, number: u64, bytes: &[u8]| {
        hash.update(&[tag]);
        hash.update(&number.to_le_bytes());
        hash.update(&(bytes.len() as u64).to_le_bytes());
        hash.update(bytes);
    };
    for (name, value) in values {
        put(b'=', 0, name.as_bytes());
        for layer in value.layers() {
            match layer {
                Layer::Variable(number) => put(b'v', number, &[]),
                Layer::Small(value) => put(b'i', value as u64, &[]),
                Layer::Big(value) => put(b'b', 0, format!("{value:x}").as_bytes()),
                Layer::Float(bits) => put(b'f', bits, &[]),
                Layer::Named(name, arity) => put(b'n', arity.into(), name.as_bytes()),
            }
        }
    }
    hash.digest128()
}
