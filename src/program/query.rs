//! A checked query, and the four ways to run it.

use crate::run::encoding::{Form, Vocabulary};
use crate::run::job::Job;
use crate::run::reuse::Outlined;
use crate::{Answers, Diagnostic, Error, Format, Options, Program, Search, Transcript};
use dodona_core::load::Posed;
use dodona_core::source::Sources;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A checked query of one program. It can be run any number of times, and clones share it.
#[derive(Clone)]
pub struct Query {
    pub(crate) program: Program,
    pub(crate) checked: Arc<dodona_core::ir::Query>,
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) sources: Sources,
    /// Its place among the program's own queries. Any other has its text in `sources`.
    pub(crate) own: Option<usize>,
    /// A hash of the values that its variables are bound to, if any are.
    pub(crate) bound: Option<u128>,
    warnings: Arc<[Diagnostic]>,
    outline: Arc<OnceLock<Option<Outlined>>>,
}

impl Query {
    pub(crate) fn new(program: &Program, posed: Posed, own: Option<usize>) -> Result<Self, Error> {
        let Posed { query, diagnostics, sources, symbols } = posed;
        let diagnostics = Diagnostic::all(diagnostics, &sources);
        let Some(checked) = query else { return Err(Error::Refused(diagnostics)) };
        let variables = checked.shown.iter().map(|(name, _)| name.clone()).collect();
        let vocabulary = Arc::new(Vocabulary {
            variables,
            symbols,
            operators: program.checked().operators.clone(),
        });
        Ok(Query {
            program: program.clone(),
            checked: Arc::new(checked),
            vocabulary,
            sources,
            own,
            bound: None,
            warnings: diagnostics.into(),
            outline: Arc::default(),
        })
    }

    /// The query with its data taken out, by which it shares code. A long query has no outline.
    pub(crate) fn outline(&self) -> Option<&Outlined> {
        let make = || {
            let (outline, data) =
                self.program.checked().outline(&self.checked, &self.vocabulary.symbols)?;
            Some(Outlined { outline: Arc::new(outline), data })
        };
        self.outline.get_or_init(make).as_ref()
    }

    /// The program that it was put to.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Its place among [the program's own queries](Program::queries), if it is one of those.
    pub fn own_index(&self) -> Option<usize> {
        self.own
    }

    /// Its text, without any values that were bound to it.
    pub fn text(&self) -> &str {
        match self.own {
            Some(index) => self.program.checked().own_queries()[index],
            None => self.sources.iter().last().map_or("", |source| &source.text),
        }
    }

    /// The variables that its answers show, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.vocabulary.variables.iter().map(String::as_str)
    }

    /// Whether it is the goal of a Prolog directive, such as `:- initialization(main).` That has at
    /// most one answer, which a transcript in text leaves out.
    pub fn is_directive(&self) -> bool {
        self.checked.is_directive
    }

    /// The warnings about it. Those about a program's own query are among the program's.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Starts a search for its answers. What the program writes is dropped.
    pub fn solve(&self, options: Options) -> Result<Answers, Error> {
        self.search(options).map(Answers::new)
    }

    /// The number of its answers, within the limits on answers and depth. It fails where
    /// [`Answers`] would.
    pub fn count(&self, options: Options) -> Result<u64, Error> {
        let mut answers = self.solve(options.count(true))?;
        answers.try_for_each(|answer| answer.map(drop))?;
        Ok(answers.end().map_or(0, |end| end.answers))
    }

    /// Starts a search that reports each of its events.
    pub fn search(&self, options: Options) -> Result<Search, Error> {
        Ok(Search::new(Job::start(self, Form::Packed, options)?, self.vocabulary.clone()))
    }

    /// Starts a search that is written out as on the command line. This is the fastest way to many
    /// answers.
    pub fn transcript(&self, format: Format, options: Options) -> Result<Transcript, Error> {
        let counting = options.count;
        let form = match format {
            _ if counting => Form::Packed,
            Format::Text => Form::Text,
            Format::Jsonl => Form::Json,
        };
        Ok(Transcript::new(Job::start(self, form, options)?, format, counting, self.is_directive()))
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("variables", &self.vocabulary.variables)
            .finish_non_exhaustive()
    }
}
