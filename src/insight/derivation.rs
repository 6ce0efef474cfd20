//! Why an answer holds. The tree is a flat list of steps with their levels, so no depth can
//! overflow a reader's stack.

use super::{SourceLine, counted, outline};
use dodona_core::code::Role;
use dodona_core::source::Sources;
use dodona_worker as worker;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The clauses and rules that led to an answer. It displays as an indented tree, a line for each
/// step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Derivation {
    /// The first 10,000 steps at most, each before those within it.
    pub steps: Vec<Step>,
    /// How many more there are.
    pub omitted: u64,
    /// Whether it could not be rebuilt: its path was too long to keep, or the program's course
    /// depends on the clock.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lost: bool,
}

/// One step of a [`Derivation`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// How many steps it lies within. Its parent is the last one before it with a lower level.
    pub level: usize,
    /// What was done.
    pub kind: StepKind,
    /// The goal or the call as the answer leaves it, or the value that was guessed. Long terms are
    /// cut short with `…`.
    pub goal: String,
    /// The value of a rule or a `lambda`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// What it adds to the depth.
    pub cost: u64,
    /// The clause or the rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<SourceLine>,
}

/// What a [`Step`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StepKind {
    /// It proved a goal by a clause.
    Clause,
    /// It evaluated a call by a rule.
    Rule,
    /// It applied a `lambda`.
    Lambda,
    /// It guessed an integer or a constructor.
    Guess,
}

impl Derivation {
    pub(super) fn new(found: Option<worker::Derivation>, sources: &Sources) -> Derivation {
        let Some(worker::Derivation { steps, omitted }) = found else {
            return Derivation { steps: Vec::new(), omitted: 0, lost: true };
        };
        let step = |worker::Applied { level, role, goal, value, cost, span }| {
            let kind = match role {
                Some(Role::Predicate | Role::Builtin) => StepKind::Clause,
                Some(Role::Function) => StepKind::Rule,
                Some(Role::Lambda) => StepKind::Lambda,
                None => StepKind::Guess,
            };
            Step {
                level,
                kind,
                goal,
                value,
                cost,
                source: span.map(|span| SourceLine::new(span, sources)),
            }
        };
        Derivation { steps: steps.into_iter().map(step).collect(), omitted, lost: false }
    }

    /// The `derivation` of an answer's event.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("it has no map")
    }
}

/// Each line is indented, to stand under its answer. The last has no newline.
impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guides = outline::guides(&Vec::from_iter(self.steps.iter().map(|step| step.level)));
        let row = |(step, guide): (&Step, String)| {
            let (place, text) = step
                .source
                .as_ref()
                .map(|line| (line.to_string(), line.text.clone()))
                .unwrap_or_default();
            [format!("{guide}{step}"), place, text]
        };
        let rows: Vec<_> = self.steps.iter().zip(guides).map(row).collect();
        let last = match self.omitted {
            _ if self.lost => Some("(the derivation could not be rebuilt)".to_owned()),
            0 => self.steps.is_empty().then(|| "(by built-ins alone)".to_owned()),
            omitted => Some(format!("… and {}", counted(omitted, "more step"))),
        };
        let mut lines = outline::table(&rows).chain(last).enumerate();
        lines.try_for_each(|(index, line)| {
            write!(f, "{}  {line}", if index > 0 { "\n" } else { "" })
        })
    }
}

/// `parent(tom,bob)`, `length([a]) ->> 1` or `guess 3`.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, &self.value) {
            (StepKind::Guess, _) => write!(f, "guess {}", self.goal),
            (_, Some(value)) => write!(f, "{} ->> {value}", self.goal),
            (_, None) => f.write_str(&self.goal),
        }
    }
}
