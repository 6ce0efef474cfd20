//! The top of a search tree, to be looked at. `walk` searches, `fold` picks the rows, and `svg`
//! draws them.

mod fold;
mod svg;
mod walk;

use super::{abridged, counted, outline};
use crate::{Error, Options, Query};
use dodona_core::source::Span;
use dodona_worker::{Outcome, Scene};
use fold::{Counts, Mark, RowPlan};
use std::fmt;
use walk::{Band, Walker};

/// The top of a query's search tree, with the rest folded into counts. It displays as text.
#[derive(Clone, Debug)]
pub struct SearchTree {
    query: String,
    /// Each before its children.
    rows: Vec<Row>,
    /// None for a depth-first search.
    bands: Vec<Band>,
    counts: Counts,
    /// How far the search went, as a sentence.
    extent: String,
}

/// A branch, or several that are folded.
#[derive(Clone, Debug)]
struct Row {
    level: usize,
    /// The depth at which it forks or ends.
    depth: u64,
    mark: Mark,
    leads_to_answer: bool,
    /// The choice that it stands for, and the line of the clause or rule that was chosen.
    label: String,
    place: String,
    /// What comes of it, in pieces, each with the outcome that it tells of.
    result: Vec<(String, Option<Outcome>)>,
}

impl SearchTree {
    /// The number of rows that suits a screen.
    pub const ROWS: usize = 40;
    /// The most that a tree has.
    pub const MAX_ROWS: usize = 1000;

    /// A picture that needs no other file, and has no script or style sheet.
    pub fn to_svg(&self) -> String {
        svg::draw(self)
    }

    /// The lines that stand under the tree.
    fn summary(&self) -> Vec<String> {
        let band = |(index, band): (usize, &Band)| {
            let steps = counted(band.steps, "step");
            let answers = counted(band.answers, "new answer");
            [
                format!("band {}", index + 1),
                format!("depth {} to {}", band.from, band.to),
                steps,
                answers,
            ]
        };
        let bands: Vec<_> = self.bands.iter().enumerate().map(band).collect();
        [format!("In all, {}.", self.counts), self.extent.clone()]
            .into_iter()
            .chain(outline::table(&bands))
            .collect()
    }
}

impl Query {
    /// Searches for a bounded while, on this thread, and keeps about `rows` rows of the tree's top.
    ///
    /// Of the options, `search`, `max_depth`, `limit`, `timeout`, `memory` and `confined` count.
    /// What the program writes is dropped, and a run-time error is part of the tree.
    pub fn tree(&self, rows: usize, options: Options) -> Result<SearchTree, Error> {
        let walker = Walker::new(self, &options)?;
        let walk = walker.walk();
        let (parts, counts) = fold::fold(&walk.branches, rows.clamp(1, SearchTree::MAX_ROWS));
        let mut scenes = walker.look(&walk, parts.iter().filter_map(RowPlan::run)).into_iter();
        let row = |part: &RowPlan| {
            self.row(part, part.run().and_then(|_| scenes.next()).unwrap_or_default())
        };
        let mut rows: Vec<Row> = parts.iter().map(row).collect();
        let query =
            abridged(&self.text().split_whitespace().take(100).collect::<Vec<_>>().join(" "), 100);
        rows[0].label = abridged(&query, 60);
        Ok(SearchTree { query, rows, bands: walk.bands, counts, extent: walk.extent })
    }

    fn row(&self, part: &RowPlan, Scene { goal, span, guess, within, values }: Scene) -> Row {
        let label = match (goal, guess) {
            _ if part.siblings > 1 => {
                format!("{} more branches", indicatif::HumanCount(part.siblings as u64))
            }
            _ if part.run().is_none() => "the rest".into(),
            (Some(goal), Some(guess)) => format!("{goal}, guess {guess}"),
            (Some(goal), None) => goal,
            (None, Some(guess)) => format!("guess {guess}"),
            (None, None) => format!("alternative {}", part.position + 1),
        };
        let with_goal =
            |what: &str| within.as_ref().map_or(what.into(), |goal| format!("{what} in {goal}"));
        let result = match part.mark {
            Mark::Folded | Mark::Branch(Outcome::Fork) => String::new(),
            Mark::Branch(Outcome::Answer) if values.is_empty() => "yes".into(),
            Mark::Branch(Outcome::Answer) => {
                let bindings =
                    self.variables().zip(values).map(|(name, value)| format!("{name} = {value}"));
                abridged(&bindings.collect::<Vec<_>>().join(", "), 80)
            }
            Mark::Branch(Outcome::Collected) => "collected".into(),
            Mark::Branch(Outcome::Failure) => with_goal("fails"),
            Mark::Branch(Outcome::CutOff) => with_goal("cut off"),
            Mark::Branch(Outcome::Error) => with_goal("error"),
            Mark::Branch(Outcome::Open) if part.counts.steps == 0 => "not searched".into(),
            Mark::Branch(Outcome::Open) => {
                with_goal(&format!("still running after {}", part.counts))
            }
        };
        let result = match part.mark {
            Mark::Folded => part.counts.pieces(),
            Mark::Branch(outcome) => vec![(result, Some(outcome))],
        };
        let place = span.map(|span| self.place(span)).unwrap_or_default();
        let level = part.level;
        let depth = part.depth;
        let mark = part.mark;
        Row { level, depth, mark, leads_to_answer: part.counts.answers > 0, label, place, result }
    }

    /// A line, with its file's name if the program has several, but without the folder.
    fn place(&self, span: Span) -> String {
        let program = self.program.checked();
        let source = self.sources.get(span.source);
        let line = source.line_and_column(span.start).0;
        let first = program.library_texts();
        if span.source.0 as usize == first && program.sources.iter().count() == first + 1 {
            return format!("line {line}");
        }
        let name =
            if program.is_library(span) { None } else { source.name.rsplit(['/', '\\']).next() };
        format!("{}:{line}", abridged(name.unwrap_or(&source.name), 40))
    }
}

/// A line for each row, then the summary. The last has no newline.
impl fmt::Display for SearchTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guides = outline::guides(&Vec::from_iter(self.rows.iter().map(|row| row.level)));
        let mut lines =
            vec![["branch", "depth", "clause or rule", "what comes of it"].map(String::from)];
        for (row, guide) in self.rows.iter().zip(guides) {
            let kind = if row.mark == Mark::Branch(Outcome::Answer) { "answer: " } else { "" };
            let label = format!("{guide}{}", row.label);
            let result = row.result.iter().fold(kind.to_owned(), |all, (text, _)| all + text);
            lines.push([label, format!("{:>5}", row.depth), row.place.clone(), result]);
        }
        outline::table(&lines).try_for_each(|line| writeln!(f, "{line}"))?;
        write!(f, "\n{}", self.summary().join("\n"))
    }
}
