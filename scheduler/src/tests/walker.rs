//! A task that searches a [`Shape`], with a stack of choices whose heights are its levels.

use super::tree::{Node, Shape, mix};
use crate::{Level, Split, Stop, Task, Turn};

const BASE_BYTES: usize = 256;

#[derive(Clone)]
enum Guard<S> {
    If { level: Level, then: S },
    Gather { level: Level },
}

/// All that backtracking restores.
#[derive(Clone)]
struct Branch<S> {
    depth: u64,
    tag: u8,
    held: usize,
    guards: Vec<Guard<S>>,
}

#[derive(Clone)]
enum Goal<S> {
    Search(S),
    /// Ends the gather at this level.
    Collect(Level, S),
    /// Drops the choices from this level up, and goes on. It follows the sync of a cut, and
    /// `Collected`.
    Commit(Level, S),
    /// Mixes the gathered successes into the tag, after the sync of a gather.
    Collected(Level, S),
}

#[derive(Clone)]
struct Choice<S> {
    branch: Branch<S>,
    /// Rightmost first.
    open: Vec<Goal<S>>,
    prunable: bool,
}

#[derive(Clone)]
pub struct Walker<S> {
    goal: Option<Goal<S>>,
    branch: Branch<S>,
    choices: Vec<Choice<S>>,
    /// The choices below this height have no open alternatives.
    spent: usize,
    /// Successes, each with its gather's level.
    bag: Vec<(Level, u8)>,
    /// No less than the level of the boundary on its right.
    right: Level,
    /// The work left in the current step.
    busy: u64,
}

impl<S: Shape> Walker<S> {
    pub fn new(root: S) -> Self {
        Self::at(Branch { depth: 0, tag: 0, held: 0, guards: Vec::new() }, Some(Goal::Search(root)))
    }

    fn at(branch: Branch<S>, goal: Option<Goal<S>>) -> Self {
        Walker { goal, branch, choices: Vec::new(), spent: 0, bag: Vec::new(), right: 0, busy: 0 }
    }

    fn push(&mut self, open: Vec<Goal<S>>, is_else: bool) -> Level {
        let prunable =
            is_else || self.branch.guards.iter().any(|guard| matches!(guard, Guard::If { .. }));
        self.spent = self.spent.min(self.choices.len());
        self.choices.push(Choice { branch: self.branch.clone(), open, prunable });
        self.choices.len() as Level
    }

    fn backtrack(&mut self) -> Option<Goal<S>> {
        loop {
            let choice = self.choices.last_mut()?;
            if let Some(goal) = choice.open.pop() {
                self.branch = choice.branch.clone();
                return Some(goal);
            }
            self.choices.pop();
        }
    }

    fn visit(&mut self, shape: S, turn: &mut Turn<'_, Self>) -> Option<Stop> {
        let Branch { depth, tag, .. } = self.branch;
        let next = match shape.node() {
            Node::Answer(value) => return self.succeed(value, turn),
            Node::Error(value) => {
                return turn.last(depth, &[value, tag]).then_some(Stop::Exhausted);
            }
            Node::Output(value, next) => {
                turn.output(depth, &[value, tag]);
                next
            }
            Node::Step { depth: cost, work, next } => {
                let needed = if self.branch.guards.is_empty() { depth + cost } else { depth };
                if needed > depth && needed > turn.limit() {
                    if turn.keeps_branches() {
                        turn.keep_branch(
                            needed,
                            Self::at(self.branch.clone(), Some(Goal::Search(shape))),
                        );
                    } else {
                        turn.cut_off(needed);
                    }
                    return None;
                }
                self.branch.depth = needed;
                self.busy = work.saturating_sub(1);
                next
            }
            Node::Hold(bytes, _) if self.bytes() + bytes > turn.allowance() => {
                self.goal = Some(Goal::Search(shape));
                return Some(Stop::NeedsMemory(self.bytes() + bytes));
            }
            Node::Hold(bytes, next) => {
                self.branch.held += bytes;
                next
            }
            Node::Choice(alternatives) => {
                self.push(alternatives.into_iter().rev().map(Goal::Search).collect(), false);
                self.goal = self.backtrack();
                return None;
            }
            Node::If(guard, then, otherwise) => {
                let level = self.push(vec![Goal::Search(otherwise)], true);
                self.branch.guards.push(Guard::If { level, then });
                guard
            }
            Node::Gather(guard, then) => {
                let level =
                    self.push(vec![Goal::Collect(self.choices.len() as Level + 1, then)], false);
                self.branch.guards.push(Guard::Gather { level });
                guard
            }
        };
        self.goal = Some(Goal::Search(next));
        None
    }

    fn succeed(&mut self, value: u8, turn: &mut Turn<'_, Self>) -> Option<Stop> {
        let Branch { depth, tag, .. } = self.branch;
        match self.branch.guards.pop() {
            None if turn.tallies() => turn.count(0, 1),
            None => turn.answer(depth, &[value, tag]),
            Some(Guard::Gather { level }) => self.bag.push((level, mix(tag, [value]))),
            Some(Guard::If { level, then }) => {
                self.branch.tag = mix(tag, [value]);
                self.goal = Some(Goal::Commit(level, then));
                return Some(Stop::Sync { level, prune: true });
            }
        }
        None
    }

    fn pursue(&mut self, goal: Goal<S>, turn: &mut Turn<'_, Self>) -> Option<Stop> {
        match goal {
            Goal::Search(shape) => return self.visit(shape, turn),
            Goal::Collect(level, then) => {
                self.goal = Some(Goal::Collected(level, then));
                return Some(Stop::Sync { level, prune: false });
            }
            Goal::Collected(level, then) => {
                let gathered = self.bag.extract_if(.., |(of, _)| *of == level);
                self.branch.tag = mix(self.branch.tag, gathered.map(|(_, value)| value));
                self.goal = Some(Goal::Commit(level, then));
            }
            Goal::Commit(level, then) => {
                self.choices.truncate(level as usize - 1);
                self.goal = Some(Goal::Search(then));
            }
        }
        None
    }
}

impl<S: Shape> Task for Walker<S> {
    /// The task's `right`, by which `synced` checks the scope, and its bag.
    type Partial = (Level, Vec<(Level, u8)>);

    fn advance(&mut self, turn: &mut Turn<'_, Self>) -> Stop {
        while turn.fuel() > 0 && !turn.should_pause() {
            let work = self.busy.min(turn.fuel());
            self.busy -= work;
            turn.spend(work.max(1));
            if work == 0 {
                let goal = self.goal.take().or_else(|| self.backtrack());
                let stop = goal.map_or(Some(Stop::Exhausted), |goal| self.pursue(goal, turn));
                if let Some(stop) = stop {
                    turn.leaves_partial_of(size_of_val(&self.bag[..]));
                    return stop;
                }
            }
        }
        Stop::Paused
    }

    fn split(&mut self, most: usize) -> Option<Split<Self>> {
        while self.choices.get(self.spent)?.open.is_empty() {
            self.spent += 1;
        }
        let open = &mut self.choices[self.spent].open;
        let given = open.drain(..most.min(open.len())).collect();
        let mut task = Self::at(self.choices[self.spent].branch.clone(), None);
        task.choices = self.choices[..=self.spent].to_vec();
        task.choices[self.spent].open = given;
        task.right = self.right;
        self.right = self.spent as Level + 1;
        Some(Split {
            task,
            level: self.right,
            prunable: self.choices[self.spent].prunable,
            bound: 0,
        })
    }

    fn duplicate(&self) -> Self {
        self.clone()
    }

    fn bytes(&self) -> usize {
        BASE_BYTES + self.branch.held + size_of_val(&self.bag[..])
    }

    fn copy_bytes(&self) -> usize {
        BASE_BYTES + self.branch.held
    }

    fn into_partial(self) -> Option<Self::Partial> {
        Some((self.right, self.bag)).filter(|(_, bag)| !bag.is_empty())
    }

    fn synced(&mut self, partials: Vec<Self::Partial>) {
        let Some(Goal::Commit(level, _) | Goal::Collected(level, _)) = self.goal else {
            panic!("it did not sync")
        };
        assert!(
            partials.iter().all(|&(right, _)| right >= level),
            "a partial result from outside the scope"
        );
        self.bag.splice(..0, partials.into_iter().flat_map(|(_, bag)| bag));
    }
}
