//! Finds rules that overlap, and arguments that no rule covers.
//!
//! A head is spelled out in prefix order as a row of [`Key`]s, and a function's heads share a trie,
//! which is a discrimination tree.
//!
//! ```text
//! f([], _)       []   Any
//! f([_|_], 0)    [|]  Any  Any  0         no rule covers f([_|_], 1)
//! ```
//!
//! A search keeps [`Position`]s in the trie. Both questions can take more than linear time, so each
//! search has a number of steps in proportion to the heads' size, and says nothing of what it did
//! not reach.

use crate::IBig;
use crate::diagnostic::Diagnostic;
use crate::ir::{Pattern, Rule};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::typed::declare::scope::{EntryId, Meaning, Scope};
use crate::typed::declare::show::{indicator, listed};
use rustc_hash::{FxHashMap, FxHashSet};

const STEPS_PER_FUNCTION: usize = 200_000;
const STEPS_PER_KEY: usize = 100;
/// The most uncovered cases that a warning shows, and the most keys of each.
const CASES_SHOWN: usize = 3;
const KEYS_SHOWN: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Any,
    Integer(IBig),
    Atom(Atom),
    Constructor(EntryId),
}

/// A node of the trie.
struct Branch {
    key: Key,
    first_child: Option<usize>,
    next_sibling: Option<usize>,
    /// The head of the first rule that passes here.
    head: Span,
    /// Whether some rule has only variables from here on.
    matches_all: bool,
}

/// A branch, and the number of whole terms to pass over before going on from it.
type Position = (usize, usize);

pub struct Coverage<'a> {
    scope: &'a Scope,
    symbols: &'a Symbols,
    function: EntryId,
    branches: Vec<Branch>,
    children: FxHashMap<(usize, Key), usize>,
    /// How many steps the current search has left.
    steps: usize,
    /// The heads of conditional rules, which cover their cases but hide no later rule.
    conditional: Vec<(Vec<Key>, Span)>,
}

impl<'a> Coverage<'a> {
    pub fn new(scope: &'a Scope, symbols: &'a Symbols, function: EntryId) -> Self {
        Coverage {
            scope,
            symbols,
            function,
            branches: Vec::new(),
            children: FxHashMap::default(),
            steps: STEPS_PER_FUNCTION,
            conditional: Vec::new(),
        }
    }

    fn arity(&self, key: &Key) -> usize {
        if let Key::Constructor(id) = key { self.scope[*id].arity } else { 0 }
    }

    fn child(&self, branch: usize, key: &Key) -> Option<usize> {
        self.children.get(&(branch, key.clone())).copied()
    }

    fn name(&self) -> String {
        indicator(self.symbols, self.scope[self.function].name, self.scope[self.function].arity)
    }

    /// Adds the next head, and gives an earlier one that it overlaps.
    pub fn add_head(
        &mut self,
        patterns: &[Pattern],
        head: Span,
        is_conditional: bool,
    ) -> Option<Span> {
        let keys = self.spell(patterns);
        self.steps += STEPS_PER_KEY * (keys.len() + 1);
        let earlier = self.overlapped(&keys);
        if is_conditional {
            self.conditional.push((keys, head))
        } else {
            self.insert(keys, head)
        }
        earlier
    }

    /// Adds the next rule, and warns if an earlier one hides it somewhere.
    pub fn add(&mut self, rule: &Rule, head: Span) -> Option<Diagnostic> {
        let earlier = self.add_head(&rule.patterns, head, rule.condition.is_some())?;
        let message = format!("this rule of `{}` overlaps an earlier one", self.name());
        Some(
            Diagnostic::warning("overlapping-rules", head, message)
                .label(earlier, "where both match, this one wins")
                .hint("name the remaining constructors, or use one rule with `if ... then ... else ...`"),
        )
    }

    fn spell(&self, patterns: &[Pattern]) -> Vec<Key> {
        let mut keys = Vec::new();
        let mut pending = patterns.iter().rev().collect::<Vec<_>>();
        while let Some(pattern) = pending.pop() {
            keys.push(match pattern {
                Pattern::Variable(_) => Key::Any,
                Pattern::Integer(value) => Key::Integer(value.clone()),
                Pattern::Atom(name) => Key::Atom(*name),
                Pattern::Constructor(data, index, arguments) => {
                    pending.extend(arguments.iter().rev());
                    Key::Constructor(self.scope.constructors(*data)[*index as usize])
                }
            });
        }
        keys
    }

    fn insert(&mut self, keys: Vec<Key>, head: Span) {
        let new = |key, next_sibling| Branch {
            key,
            first_child: None,
            next_sibling,
            head,
            matches_all: false,
        };
        if self.branches.is_empty() {
            self.branches.push(new(Key::Any, None));
        }
        let tested = keys.iter().rposition(|key| *key != Key::Any).map_or(0, |last| last + 1);
        let mut at = 0;
        self.branches[at].matches_all |= tested == 0;
        for (index, key) in keys.into_iter().enumerate() {
            at = *self.children.entry((at, key.clone())).or_insert_with(|| {
                let child = self.branches.len();
                let sibling = self.branches[at].first_child.replace(child);
                self.branches.push(new(key, sibling));
                child
            });
            self.branches[at].matches_all |= index + 1 >= tested;
        }
    }

    /// The head of a rule that unifies with `keys`.
    fn overlapped(&mut self, keys: &[Key]) -> Option<Span> {
        if self.branches.is_empty() {
            return None;
        }
        // For each key, the index just past the term that it starts.
        let mut ends = vec![0; keys.len()];
        for index in (0..keys.len()).rev() {
            ends[index] = (0..self.arity(&keys[index])).fold(index + 1, |end, _| ends[end]);
        }
        // Each entry has a branch, the index of the next key, and how many of the trie's terms a
        // variable of the new head has yet to pass over. While that count is above 0, the entry
        // stands for the branch's later siblings too, and the branch's own key has not been passed
        // yet.
        let mut pending = vec![(0, 0, 0)];
        while let Some((at, next, mut skip)) = pending.pop() {
            self.steps = self.steps.checked_sub(1)?;
            let branch = &self.branches[at];
            if skip > 0 {
                pending.extend(branch.next_sibling.map(|sibling| (sibling, next, skip)));
                skip = skip - 1 + self.arity(&branch.key);
            }
            match keys.get(next) {
                _ if skip > 0 => {
                    pending.extend(branch.first_child.map(|child| (child, next, skip)))
                }
                None => return Some(branch.head),
                Some(Key::Any) => {
                    pending.extend(branch.first_child.map(|child| (child, next + 1, 1)))
                }
                Some(key) => {
                    pending.extend(self.child(at, key).map(|child| (child, next + 1, 0)));
                    pending.extend(self.child(at, &Key::Any).map(|child| (child, ends[next], 0)));
                }
            }
        }
        None
    }

    /// Warns, at `place`, of arguments that the rules added so far do not cover.
    pub fn missing(mut self, place: Span) -> Option<Diagnostic> {
        for (keys, head) in std::mem::take(&mut self.conditional) {
            self.insert(keys, head);
        }
        self.steps = STEPS_PER_FUNCTION + STEPS_PER_KEY * self.branches.len();
        let mut cases = self.uncovered();
        if cases.is_empty() {
            return None;
        }
        if let Some(extra) = cases.get_mut(CASES_SHOWN) {
            *extra = "more".to_owned();
        }
        let message = format!("no rule of `{}` covers {}", self.name(), listed(cases, "or"));
        Some(
            Diagnostic::warning("missing-case", place, message)
                .hint("such a call fails; add a rule if it should not"),
        )
    }

    /// Calls that no rule covers, as text. It stops at one more than a warning shows.
    fn uncovered(&mut self) -> Vec<String> {
        let mut cases = Vec::new();
        let mut path = Vec::new();
        let start = self.branches.first().map(|_| (0, 0));
        // Each entry has the length of the path so far, the path's next key, and the positions
        // after that key.
        let mut pending = vec![(0, None, Vec::from_iter(start))];
        while let Some((length, key, positions)) = pending.pop() {
            path.truncate(length);
            path.extend(key);
            if positions.is_empty() {
                let mut case = String::from("`");
                let function = Key::Constructor(self.function);
                self.write(&mut std::iter::once(&function).chain(&path).enumerate(), &mut case);
                cases.push(case + "`");
                if cases.len() > CASES_SHOWN {
                    break;
                }
            } else if !positions.iter().any(|&(at, _)| self.branches[at].matches_all) {
                for key in self.cases(&positions).into_iter().rev() {
                    let Some(steps) = self.steps.checked_sub(positions.len()) else { return cases };
                    self.steps = steps;
                    let after = self.advance(&positions, &key);
                    pending.push((path.len(), Some(key), after));
                }
            }
        }
        cases
    }

    /// The keys to try next. If some key is named by no rule, only such keys are tried: the rules
    /// that cover one have a variable here, so they cover every other key too.
    fn cases(&mut self, positions: &[Position]) -> Vec<Key> {
        let mut named = FxHashSet::default();
        for &(at, _) in positions.iter().filter(|&&(_, skip)| skip == 0) {
            for child in std::iter::successors(self.branches[at].first_child, |&at| {
                self.branches[at].next_sibling
            }) {
                self.steps = self.steps.saturating_sub(1);
                named.insert(&self.branches[child].key);
            }
        }
        named.remove(&Key::Any);
        let unnamed = |key: &Key| !named.contains(key);
        match named.iter().next() {
            Some(Key::Integer(_)) => {
                (0usize..).map(|value| Key::Integer(value.into())).filter(unnamed).take(1).collect()
            }
            Some(Key::Constructor(id))
                if let Meaning::Constructor(data, _) = self.scope[*id].meaning =>
            {
                let all = self.scope.constructors(data).iter().copied().map(Key::Constructor);
                if all.len() == named.len() {
                    all.collect()
                } else {
                    all.filter(unnamed).take(CASES_SHOWN + 1).collect()
                }
            }
            _ => vec![Key::Any],
        }
    }

    /// The positions that are left once `key` has been read.
    fn advance(&self, positions: &[Position], key: &Key) -> Vec<Position> {
        let mut after = Vec::new();
        let arity = self.arity(key);
        for &(at, skip) in positions {
            if skip > 0 {
                after.push((at, skip - 1 + arity));
                continue;
            }
            after.extend(self.child(at, &Key::Any).map(|child| (child, arity)));
            after.extend(self.child(at, key).filter(|_| *key != Key::Any).map(|child| (child, 0)));
        }
        after
    }

    /// Writes the next term of a row of keys, with `_` for what the row leaves open.
    fn write<'k>(&self, keys: &mut impl Iterator<Item = (usize, &'k Key)>, out: &mut String) {
        match keys.next() {
            Some((KEYS_SHOWN.., _)) => out.push_str("..."),
            Some((_, Key::Integer(value))) => out.push_str(&value.to_string()),
            Some((_, Key::Constructor(id))) => {
                let entry = &self.scope[*id];
                let is_cell = entry.name == Atom::CONS && entry.arity == 2;
                let (open, between, close) =
                    if is_cell { ("[", "|", "]") } else { ("(", ", ", ")") };
                out.push_str(if is_cell { "" } else { self.symbols.text(entry.name) });
                for index in 0..entry.arity {
                    out.push_str(if index == 0 { open } else { between });
                    let start = out.len();
                    self.write(keys, out);
                    // A tail that is itself a list is merged in: `[a|[b|_]]` is written `[a,b|_]`.
                    if is_cell && index == 1 && out[start..].starts_with('[') {
                        let ends_here = &out[start..] == "[]";
                        return out
                            .replace_range(start - 1..=start, if ends_here { "" } else { "," });
                    }
                }
                out.push_str(if entry.arity > 0 { close } else { "" });
            }
            _ => out.push('_'),
        }
    }
}
