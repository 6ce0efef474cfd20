//! Where a search's steps went.

use super::{SourceLine, outline};
use dodona_core::source::Sources;
use dodona_worker::{Image, Spender};
use indicatif::HumanCount;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

/// The most entries that are displayed one by one.
const MOST_SHOWN: usize = 30;

/// The steps of a search by predicate and function, those of failed branches and of every band
/// included. Like [`Stats`](crate::Stats), they may vary from run to run. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The greatest first.
    pub costs: Vec<Cost>,
}

/// One entry of a [`Profile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// `name/arity`; or `(built-ins)`, `(lambdas)` or `(guesses)`, for all of those.
    pub name: String,
    /// Its first clause or rule.
    pub source: Option<SourceLine>,
    /// How often one of its clauses or rules was applied.
    pub steps: u64,
}

impl Profile {
    pub(crate) fn new(image: &Image, sources: &Sources) -> Profile {
        let mut totals = BTreeMap::<_, u64>::new();
        for (spender, steps) in image.steps() {
            let key = match spender {
                Spender::Guesses => ("(guesses)".to_owned(), None),
                Spender::Free => ("(built-ins)".to_owned(), None),
                Spender::Definition(owner) => match owner.name {
                    Some(name) => (
                        format!(
                            "{}/{}",
                            super::abridged(image.name(name), 60),
                            owner.written_arity()
                        ),
                        owner.span,
                    ),
                    None => ("(lambdas)".to_owned(), None),
                },
            };
            *totals.entry(key).or_default() += steps;
        }
        let cost = |((name, span), steps): ((_, Option<_>), _)| Cost {
            name,
            source: span.map(|span| SourceLine::new(span, sources)),
            steps,
        };
        let mut costs: Vec<Cost> = totals.into_iter().map(cost).collect();
        costs.sort_by_key(|cost| Reverse(cost.steps));
        Profile { costs }
    }
}

/// The last line has no newline.
impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sum = |costs: &[Cost]| costs.iter().map(|cost| cost.steps).sum::<u64>();
        let total = sum(&self.costs);
        let (shown, others) = self.costs.split_at(self.costs.len().min(MOST_SHOWN));
        let width = HumanCount(total).to_string().len().max("steps".len());
        let row = |steps: u64, name: &str, place: String| {
            let share = 100.0 * steps as f64 / total.max(1) as f64;
            [
                format!("{:>width$}  {share:5.1}%", HumanCount(steps).to_string()),
                name.to_owned(),
                place,
            ]
        };
        let mut rows =
            vec![[format!("{:>width$}   share", "steps"), "of".into(), "defined at".into()]];
        let place =
            |cost: &Cost| cost.source.as_ref().map(SourceLine::to_string).unwrap_or_default();
        rows.extend(shown.iter().map(|cost| row(cost.steps, &cost.name, place(cost))));
        if !others.is_empty() {
            rows.push(row(sum(others), &format!("({} others)", others.len()), String::new()));
        }
        rows.push(row(total, "(all)", String::new()));
        f.write_str(&outline::table(&rows).collect::<Vec<_>>().join("\n"))
    }
}
