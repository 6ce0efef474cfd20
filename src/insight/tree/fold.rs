//! Picks the rows of a picture from all the branches that were walked.
//!
//! A *run* is a branch together with its only child, that one's only child, and so on; it makes one row. Runs are
//! unfolded from the root, those that lead to answers sooner, while there are rows to spare.

use super::super::counted;
use super::Mark;
use dodona_worker::{Branch, Outcome};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt;
use std::ops::{Add, Range};

/// A fork shows at most one child for every so many rows of the picture.
const ROWS_PER_CHILD: usize = 5;
/// A run without answers is unfolded as late as one with answers that is so many times as far down.
const BARREN_DELAY: usize = 4;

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

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counts { answers, collected, failures, cut_offs, errors, .. } = *self;
        let ends = [
            (answers, "answer"),
            (collected, "solution"),
            (failures, "failure"),
            (cut_offs, "cut-off"),
            (errors, "error"),
        ];
        let ends: Vec<_> =
            ends.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect();
        f.write_str(&counted(self.steps, "step"))?;
        if !ends.is_empty() {
            write!(f, ": {}{}", ends.join(", "), if self.is_open { " so far" } else { "" })?;
        }
        Ok(())
    }
}

/// A row, before it has its texts.
pub struct Part {
    pub level: usize,
    pub depth: u64,
    pub mark: Mark,
    pub counts: Counts,
    /// Its place among its parent's children, and how many of those it stands for.
    pub position: usize,
    pub siblings: usize,
    run: Option<(usize, usize)>,
}

impl Part {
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
}

struct Tree<'b> {
    branches: &'b [Branch],
    counts: Vec<Counts>,
    /// The index after each branch's subtree.
    ends: Vec<usize>,
}

impl<'b> Tree<'b> {
    fn new(branches: &'b [Branch]) -> Self {
        let (counts, ends) = (vec![Counts::default(); branches.len()], (1..=branches.len()).collect());
        let mut tree = Tree { branches, counts, ends };
        for (index, branch) in branches.iter().enumerate().rev() {
            let (outcome, counts) = (tree.outcome(index), &mut tree.counts[index]);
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

    /// A fork at which no clause matched is a failure.
    fn outcome(&self, index: usize) -> Outcome {
        match self.branches[index].outcome {
            Outcome::Fork if self.ends[index] == index + 1 => Outcome::Failure,
            outcome => outcome,
        }
    }

    /// A last child that only recurs gives way to its own children, so that `member/2` has one for each item.
    fn children(&self, mut index: usize) -> Vec<Child> {
        let (mut children, mut origin) = (Vec::<Child>::new(), None);
        loop {
            let within = |child: usize| (child < self.ends[index]).then_some(child);
            let own = std::iter::successors(within(index + 1), |&child| within(self.ends[child]));
            children.extend(own.map(|first| Child { first, origin: origin.unwrap_or(first) }));
            let recurs =
                |last: &mut Child| self.branches[last.first].recurs && self.outcome(last.first) == Outcome::Fork;
            let Some(last) = children.pop_if(recurs) else { return children };
            (index, origin) = (last.first, Some(last.origin));
        }
    }

    fn last_of_run(&self, first: usize) -> usize {
        let has_only_child = |index: usize| index + 1 < self.ends[index] && self.ends[index + 1] == self.ends[index];
        (first..).find(|&index| !has_only_child(index)).expect("a run ends within its subtree")
    }

    /// Groups children into rows: at most `most` on their own, and those between them together.
    fn groups(&self, children: &[Child], most: usize) -> Vec<Range<usize>> {
        let is_notable = |&at: &usize| {
            let Counts { answers, errors, is_open, .. } = self.counts[children[at].first];
            answers + errors > 0 || is_open
        };
        let mut alone: Vec<usize> = (0..children.len()).filter(is_notable).take(most / 2).collect();
        let others: Vec<usize> =
            (0..children.len()).filter(|at| !alone.contains(at)).take(most - alone.len()).collect();
        alone.extend(others);
        let mut edges: Vec<usize> = alone.iter().flat_map(|&at| [at, at + 1]).chain([0, children.len()]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// At most so many rows, each before its children, and what the whole tree holds.
pub fn fold(branches: &[Branch], rows: usize) -> (Vec<Part>, Counts) {
    let tree = Tree::new(branches);
    let (mut unfolded, mut spare) = (HashMap::new(), rows - 1);
    let mut waiting = BinaryHeap::from([Reverse((0, 0, 0))]);
    while let Some(Reverse((_, first, level))) = waiting.pop() {
        let children = tree.children(tree.last_of_run(first));
        let mut ways = [(rows / ROWS_PER_CHILD).max(2), 2].into_iter().map(|most| tree.groups(&children, most));
        let Some(groups) = ways.find(|groups| groups.len() <= spare).filter(|groups| !groups.is_empty()) else {
            continue;
        };
        spare -= groups.len();
        for child in groups.iter().filter(|group| group.len() == 1).map(|group| children[group.start].first) {
            let delay = if tree.counts[child].answers + tree.counts[child].errors > 0 { 1 } else { BARREN_DELAY };
            waiting.push(Reverse(((level + 1) * delay, child, level + 1)));
        }
        unfolded
            .insert(first, groups.into_iter().map(|group| (group.start, children[group].to_vec())).collect::<Vec<_>>());
    }

    let (mut parts, mut pending) = (Vec::new(), vec![(0, 0, vec![Child::default()])]);
    while let Some((level, position, members)) = pending.pop() {
        let (Child { first, origin }, siblings) = (members[0], members.len());
        let (last, groups) = (tree.last_of_run(first), unfolded.remove(&first));
        let counts = members.iter().map(|member| tree.counts[member.first]).fold(Counts::default(), Counts::add);
        let is_folded = siblings > 1 || tree.outcome(last) == Outcome::Fork && groups.is_none();
        let mark = if is_folded { Mark::Folded } else { Mark::Branch(tree.outcome(last)) };
        let depth = branches[if siblings > 1 { branches[first].parent } else { last }].depth;
        let seen = (first..=last).rev().find(|&index| branches[index].is_reached());
        let run = seen.filter(|_| siblings == 1).map(|last| (origin, last));
        parts.push(Part { level, depth, mark, counts, position, siblings, run });
        pending.extend(groups.into_iter().flatten().rev().map(|(position, members)| (level + 1, position, members)));
    }
    (parts, tree.counts[0])
}
