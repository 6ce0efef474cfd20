//! Picks the rows of a picture from all the branches that were walked.
//!
//! A *run* is a branch together with its only child, that one's only child, and so on; it makes one
//! row. Runs are unfolded from the root while there are rows to spare: first along the way to one
//! answer or error, then those with the greatest share of the steps and the answers.

use crate::insight::counted;
use dodona_worker::{Branch, Outcome};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt;
use std::ops::{Add, Range};

/// A fork shows at most one child for every so many rows of the picture.
const ROWS_PER_CHILD: usize = 5;

/// What a row is drawn as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Branch(Outcome),
    Folded,
}

/// What a subtree holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub steps: u64,
    pub answers: u64,
    collected: u64,
    failures: u64,
    cut_offs: u64,
    errors: u64,
    is_open: bool,
}

impl Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        Counts {
            steps: self.steps + other.steps,
            answers: self.answers + other.answers,
            collected: self.collected + other.collected,
            failures: self.failures + other.failures,
            cut_offs: self.cut_offs + other.cut_offs,
            errors: self.errors + other.errors,
            is_open: self.is_open || other.is_open,
        }
    }
}

impl Counts {
    /// The pieces of its text, each with the outcome that it counts.
    pub fn pieces(&self) -> Vec<(String, Option<Outcome>)> {
        let ends = [
            (self.answers, "answer", Outcome::Answer),
            (self.collected, "collected solution", Outcome::Collected),
            (self.failures, "failure", Outcome::Failure),
            (self.cut_offs, "cut-off", Outcome::CutOff),
            (self.errors, "error", Outcome::Error),
        ];
        let mut pieces = vec![(counted(self.steps, "step"), None)];
        for (count, noun, outcome) in ends.into_iter().filter(|&(count, ..)| count > 0) {
            pieces.push((if pieces.len() == 1 { ": " } else { ", " }.into(), None));
            pieces.push((counted(count, noun), Some(outcome)));
        }
        if self.is_open && pieces.len() > 1 {
            pieces.push((" so far".into(), None));
        }
        pieces
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces().iter().try_for_each(|(text, _)| f.write_str(text))
    }
}

/// A row, before it has its texts.
pub struct RowPlan {
    pub level: usize,
    pub depth: u64,
    pub mark: Mark,
    pub counts: Counts,
    /// Its place among its parent's children, and how many of those it stands for.
    pub position: usize,
    pub siblings: usize,
    run: Option<(usize, usize)>,
}

impl RowPlan {
    /// The branch whose goal it shows, and its last, if it is one run that the walk reached.
    pub fn run(&self) -> Option<(usize, usize)> {
        self.run
    }
}

/// The first branch of a run, and the one whose goal it is shown with.
#[derive(Clone, Copy, Default)]
struct Child {
    first: usize,
    origin: usize,
    /// The steps of the recursive calls that it is shown in place of.
    inherited: u64,
}

struct Tree<'b> {
    branches: &'b [Branch],
    counts: Vec<Counts>,
    /// The index after each branch's subtree.
    ends: Vec<usize>,
    /// The first error, or else the shallowest answer.
    featured: Option<usize>,
}

impl<'b> Tree<'b> {
    fn new(branches: &'b [Branch]) -> Self {
        let counts = vec![Counts::default(); branches.len()];
        let ends = (1..=branches.len()).collect();
        let ending =
            |outcome| (0..branches.len()).filter(move |&index| branches[index].outcome == outcome);
        let featured = ending(Outcome::Error)
            .next()
            .or(ending(Outcome::Answer).min_by_key(|&index| branches[index].depth));
        let mut tree = Tree { branches, counts, ends, featured };
        for (index, branch) in branches.iter().enumerate().rev() {
            let outcome = tree.outcome(index);
            let counts = &mut tree.counts[index];
            counts.steps += branch.steps;
            match outcome {
                Outcome::Fork => {}
                Outcome::Answer => counts.answers += 1,
                Outcome::Collected => counts.collected += 1,
                Outcome::Failure => counts.failures += 1,
                Outcome::CutOff => counts.cut_offs += 1,
                Outcome::Error => counts.errors += 1,
                Outcome::Open => counts.is_open = true,
            }
            if index > 0 {
                tree.counts[branch.parent] = tree.counts[branch.parent] + tree.counts[index];
                tree.ends[branch.parent] = tree.ends[branch.parent].max(tree.ends[index]);
            }
        }
        tree
    }

    fn is_featured(&self, index: usize) -> bool {
        self.featured.is_some_and(|featured| (index..self.ends[index]).contains(&featured))
    }

    /// A subtree's share of the steps plus its share of the answers, times their common
    /// denominator.
    fn weight(&self, index: usize) -> u64 {
        let all = self.counts[0];
        let own = self.counts[index];
        own.steps * all.answers.max(1) + own.answers * all.steps
    }

    /// A fork at which no clause matched is a failure.
    fn outcome(&self, index: usize) -> Outcome {
        match self.branches[index].outcome {
            Outcome::Fork if self.ends[index] == index + 1 => Outcome::Failure,
            outcome => outcome,
        }
    }

    /// The children that a fork is shown with. A last child that only recurs is replaced by its own
    /// children, so that `member/2` has one child for each item.
    fn children(&self, mut index: usize) -> Vec<Child> {
        let mut children = Vec::<Child>::new();
        let mut origin = None;
        let mut inherited = 0;
        loop {
            let within = |child: usize| (child < self.ends[index]).then_some(child);
            let own = std::iter::successors(within(index + 1), |&child| within(self.ends[child]));
            children.extend(own.map(|first| Child {
                first,
                origin: origin.unwrap_or(first),
                inherited: std::mem::take(&mut inherited),
            }));
            let recurs = |last: &mut Child| {
                self.branches[last.first].recurs && self.outcome(last.first) == Outcome::Fork
            };
            let Some(last) = children.pop_if(recurs) else { return children };
            index = last.first;
            origin = Some(last.origin);
            inherited = last.inherited + self.branches[index].steps;
        }
    }

    fn last_of_run(&self, first: usize) -> usize {
        let has_only_child =
            |index: usize| index + 1 < self.ends[index] && self.ends[index + 1] == self.ends[index];
        (first..).find(|&index| !has_only_child(index)).expect("a run ends within its subtree")
    }

    /// Groups children into rows: at most `most` on their own, and those between them together.
    fn groups(&self, children: &[Child], most: usize) -> Vec<Range<usize>> {
        let counts = |at: usize| self.counts[children[at].first];
        let mean = (0..children.len()).map(|at| counts(at).steps).sum::<u64>()
            / children.len().max(1) as u64;
        let is_notable = |&at: &usize| {
            counts(at).answers > 0 || counts(at).is_open || counts(at).steps > 3 * mean
        };
        let featured = (0..children.len()).find(|&at| self.is_featured(children[at].first));
        let notable = (0..children.len()).filter(is_notable).take(most / 2);
        let mut alone = Vec::new();
        for at in featured.into_iter().chain(notable).chain(0..children.len().min(most)) {
            if alone.len() < most && !alone.contains(&at) {
                alone.push(at);
            }
        }
        let mut edges: Vec<usize> =
            alone.iter().flat_map(|&at| [at, at + 1]).chain([0, children.len()]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// At most so many rows, each before its children, and what the whole tree holds.
pub fn fold(branches: &[Branch], rows: usize) -> (Vec<RowPlan>, Counts) {
    let tree = Tree::new(branches);
    let mut unfolded = HashMap::new();
    let mut spare = rows - 1;
    let mut waiting = BinaryHeap::from([(true, 0, Reverse(0))]);
    while let Some((_, _, Reverse(first))) = waiting.pop() {
        let children = tree.children(tree.last_of_run(first));
        let mut ways = [(rows / ROWS_PER_CHILD).max(2), 2]
            .into_iter()
            .map(|most| tree.groups(&children, most));
        let Some(groups) =
            ways.find(|groups| groups.len() <= spare).filter(|groups| !groups.is_empty())
        else {
            continue;
        };
        spare -= groups.len();
        for child in
            groups.iter().filter(|group| group.len() == 1).map(|group| children[group.start].first)
        {
            waiting.push((
                tree.is_featured(child) && spare > rows / 4,
                tree.weight(child),
                Reverse(child),
            ));
        }
        unfolded.insert(
            first,
            groups
                .into_iter()
                .map(|group| (group.start, children[group].to_vec()))
                .collect::<Vec<_>>(),
        );
    }

    let mut parts = Vec::new();
    let mut pending = vec![(0, 0, vec![Child::default()])];
    while let Some((level, position, members)) = pending.pop() {
        let Child { first, origin, .. } = members[0];
        let siblings = members.len();
        let last = tree.last_of_run(first);
        let groups = unfolded.remove(&first);
        let counts = members
            .iter()
            .map(|member| {
                tree.counts[member.first] + Counts { steps: member.inherited, ..Counts::default() }
            })
            .fold(Counts::default(), Counts::add);
        let is_folded = siblings > 1 || tree.outcome(last) == Outcome::Fork && groups.is_none();
        let mark = if is_folded { Mark::Folded } else { Mark::Branch(tree.outcome(last)) };
        let depth = branches[if siblings > 1 { branches[first].parent } else { last }].depth;
        let seen = (first..=last).rev().find(|&index| branches[index].is_reached());
        let run = seen.filter(|_| siblings == 1).map(|last| (origin, last));
        parts.push(RowPlan { level, depth, mark, counts, position, siblings, run });
        pending.extend(
            groups
                .into_iter()
                .flatten()
                .rev()
                .map(|(position, members)| (level + 1, position, members)),
        );
    }
    (parts, tree.counts[0])
}
