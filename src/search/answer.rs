//! One answer: the values of the variables that its query shows.

use crate::run::encoding::{Encoder, Form, Vocabulary};
use crate::term::Forest;
use crate::{Derivation, Term};
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// One answer. It displays as on the command line: `U = [], V = [1,2]`, or `yes`.
#[derive(Clone)]
pub struct Answer {
    depth: u64,
    forest: Arc<Forest>,
    terms: Vec<Term>,
    derivation: Option<Arc<Derivation>>,
}

impl Answer {
    pub(crate) fn unpack(
        depth: u64,
        bytes: &[u8],
        vocabulary: Arc<Vocabulary>,
        is_explained: bool,
    ) -> Self {
        let mut bindings = bytes;
        let mut derivation = None;
        if is_explained {
            let (rest, found) = Derivation::unpack(bytes);
            bindings = rest;
            derivation = Some(Arc::new(found));
        }
        let forest = Forest::unpack(bindings, vocabulary);
        Answer { depth, terms: forest.terms(), forest, derivation }
    }

    /// The depth of its derivation.
    pub fn depth(&self) -> u64 {
        self.depth
    }

    /// The clauses and rules that led to it, if that was [asked for](crate::Options::explain).
    pub fn derivation(&self) -> Option<&Derivation> {
        self.derivation.as_deref()
    }

    /// The value of a variable, if the query shows one of that name.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, term)| term)
    }

    /// The shown variables with their values, in the query's order.
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = (&str, &Term)> {
        self.forest.vocabulary.variables.iter().map(String::as_str).zip(&self.terms)
    }

    pub(crate) fn encode(&self, form: Form) -> Vec<u8> {
        let mut encoder = Encoder::new(form, self.forest.vocabulary.clone());
        encoder
            .encode(&*self.forest, self.forest.roots(), usize::MAX)
            .expect("there is no limit")
            .to_vec()
    }
}

impl Index<&str> for Answer {
    type Output = Term;

    /// Like [`Answer::get`], but panics if the query shows no such variable.
    fn index(&self, variable: &str) -> &Term {
        let shown = &self.forest.vocabulary.variables;
        self.get(variable)
            .unwrap_or_else(|| panic!("the query shows no variable {variable}, only {shown:?}"))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.encode(Form::Text)))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} (depth {})", self.depth)
    }
}
