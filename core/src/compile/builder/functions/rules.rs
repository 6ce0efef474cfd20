//! A function's rules as a decision tree. Each node evaluates one position of the arguments, and
//! narrows it if it is unbound; a leaf applies a rule.

use super::conditional_rules::conditions;
use crate::IBig;
use crate::code::{
    Blob, Case, Cell, FAIL, HANDLE, Item, Label, Op, Operand, Reg, Relation, Routine, Sorts, Tag,
};
use crate::compile::analysis::candidates::{Candidate, Matched, all_candidates, next_position};
use crate::compile::analysis::needs::Needs;
use crate::compile::builder::state::{Fact, Slot};
use crate::compile::builder::{Builder, CurrentFunction, Then};
use crate::compile::compiler::procedure::{Procedure, Version};
use crate::compile::variables::Occurrences;
use crate::ir::trees::pattern_variables;
use crate::ir::{Function, FunctionId, Pattern, Rule, Var};
use crate::nested::descend;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most copies of one rule's right side in line. Further leaves call it as a procedure.
const MOST_COPIES: u32 = 2;

/// What a pattern's outermost layer is: a key for a switch, or an integer too large to be one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named<'p> {
    Key(Cell),
    Big(&'p IBig),
}

/// The rules that name one constructor at a position.
struct Group<'p> {
    named: Named<'p>,
    case: Case,
    /// Their indices among the candidates.
    members: Vec<usize>,
}

/// The function whose decision tree is being emitted.
struct Tree<'p> {
    id: FunctionId,
    function: &'p Function,
    copies: Vec<u32>,
}

impl Tree<'_> {
    /// Counts one more copy of a rule, and says whether that is allowed.
    fn may_copy(&mut self, rule: usize) -> bool {
        self.copies[rule] += 1;
        self.copies[rule] <= MOST_COPIES
    }
}

impl<'p> Builder<'_, 'p> {
    /// Compiles one version of a function.
    pub fn function(&mut self, id: FunctionId, version: Version) {
        let function = self.compiler.function(id);
        let arguments: Vec<Reg> = (0..function.arity).map(|_| self.registers(1)).collect();
        let current = CurrentFunction { function: id, version, extra: self.registers(1) };
        self.current = Some(current);
        self.strict = version == Version::Strict;
        self.bounds = self.compiler.analysis.function_bounds(id);
        match (version, Needs::accumulator(self.compiler.definitions, id)) {
            (Version::Strict, _) => {
                self.state.facts.extend(arguments.iter().map(|&reg| (reg, Fact::Ground)))
            }
            (Version::Usual, _) if self.compiler.analysis.strict(id) => {
                self.try_strict_version(id, &arguments)
            }
            (Version::Usual, Some(_)) => return self.start_counting(id, &arguments),
            (Version::Counting, Some(accumulator)) => {
                self.count_round(current, &arguments, accumulator)
            }
            _ => {}
        }
        self.decide(
            &mut Tree { id, function, copies: vec![0; function.rules.len()] },
            all_candidates(function),
        );
    }

    /// Goes on in the strict version if all arguments are integers and nothing is wanted, and else
    /// falls through.
    fn try_strict_version(&mut self, id: FunctionId, arguments: &[Reg]) {
        let lazy = self.label();
        for &on in arguments {
            self.emit(Op::Test { on, sorts: Sorts::INTEGER, otherwise: lazy });
        }
        self.emit(Op::IfWanted(lazy));
        self.call(Procedure::Function(id, Version::Strict), arguments, Then::Return);
        self.place(lazy);
    }

    /// Compiles a rule's right side as a procedure. It takes the variables of the patterns, in
    /// order.
    pub fn lone_rule(&mut self, id: FunctionId, rule: usize) {
        let rule = &self.compiler.function(id).rules[rule];
        self.bounds = self.compiler.analysis.function_bounds(id);
        let bindings: Vec<_> = pattern_variables(&rule.patterns)
            .into_iter()
            .map(|var| (var, self.registers(1)))
            .collect();
        self.apply_rule(Matched { rule, bindings: &bindings });
    }

    fn apply_rule(&mut self, matched: Matched<'p, '_>) {
        self.begin_rule(matched);
        self.step(matched.rule.free, matched.rule.span);
        if matched.rule.condition.is_some() {
            self.note_choice();
        }
        self.goals(conditions(matched.rule), Then::Continue);
        self.give_value(matched.rule);
    }

    pub fn begin_rule(&mut self, Matched { rule, bindings }: Matched) {
        self.begin(Rc::new(Occurrences::new(
            &rule.patterns,
            std::slice::from_ref(&rule.value),
            conditions(rule),
            &[],
        )));
        for &(var, reg) in bindings.iter() {
            self.set(var, Slot::Seen(reg));
        }
    }

    pub fn give_value(&mut self, rule: &'p Rule) {
        self.declare(std::slice::from_ref(&rule.value));
        self.tail(&rule.value);
    }

    /// Emits the subtree for the rules that may still match.
    fn decide(&mut self, tree: &mut Tree<'p>, mut candidates: Vec<Candidate<'p>>) {
        // A leading rule that needs nothing more has matched. Unless it has a condition, it hides
        // the later ones.
        let mut tried = 0;
        while let Some(first) = candidates.get(tried).filter(|first| first.needs.is_empty()) {
            tried += 1;
            if tree.function.rules[first.rule].condition.is_none()
                || tried == candidates.len()
                || self.is_too_large()
            {
                return self.leaf(tree, first);
            }
            self.leaf_before(tree, first, &candidates[tried..]);
        }
        candidates.drain(..tried);
        if candidates.is_empty() || self.is_too_large() {
            return self.emit(Op::Fail);
        }
        if let Some(position) = next_position(&candidates) {
            return descend(|| self.decide_on(tree, position, candidates));
        }
        // No position is needed by all the rules, and no two overlap, so each is an alternative of
        // its own.
        let count = candidates.len();
        for (index, candidate) in candidates.into_iter().enumerate() {
            let next = self.label();
            if index + 1 < count {
                self.emit(Op::Try(next));
            }
            self.decide(tree, vec![candidate]);
            self.place(next);
        }
    }

    /// Applies a rule that has matched.
    fn leaf(&mut self, tree: &mut Tree<'p>, candidate: &Candidate<'p>) {
        let rule = &tree.function.rules[candidate.rule];
        if self.is_too_large() {
            return self.emit(Op::Fail);
        }
        if tree.may_copy(candidate.rule) {
            return self.branch_off(|builder| {
                builder.apply_rule(Matched { rule, bindings: &candidate.bindings })
            });
        }
        let registers: FxHashMap<Var, Reg> = candidate.bindings.iter().copied().collect();
        let arguments: Vec<Reg> =
            pattern_variables(&rule.patterns).iter().map(|var| registers[var]).collect();
        let procedure = Procedure::Rule(tree.id, candidate.rule);
        let Some(current) = self.current.filter(|current| current.version == Version::Summing)
        else {
            return self.call(procedure, &arguments, Then::Return);
        };
        self.call(procedure, &arguments, Then::Continue);
        let value = self.define(Op::Result);
        self.return_with_total(current, Operand::Reg(value));
    }

    /// Applies a conditional rule that has matched, with the `later` rules as its alternative.
    /// Their code must follow.
    fn leaf_before(&mut self, tree: &mut Tree<'p>, first: &Candidate<'p>, later: &[Candidate<'p>]) {
        let next = self.label();
        let function = tree.function;
        if let Some(matched) = first.matched(function).filter(|_| tree.may_copy(first.rule)) {
            self.test_ahead(
                matched,
                later.iter().map(|candidate| candidate.matched(function)),
                next,
            );
        }
        self.emit(Op::Try(next));
        self.leaf(tree, first);
        self.place(next);
    }

    /// Emits a node that switches on one position, and the subtrees below it.
    fn decide_on(&mut self, tree: &mut Tree<'p>, position: Reg, candidates: Vec<Candidate<'p>>) {
        let (groups, any) = self.group(position, &candidates);
        let [bound, unbound, others] = self.labels();
        let others = if any.is_empty() { FAIL } else { others };
        self.dispatch(position, &groups, bound, unbound, others);

        self.place(unbound);
        let first = candidates[0].need(position);
        let rule = &tree.function.rules[candidates[0].rule];
        self.narrow(position, &groups, first.filter(|_| !any.is_empty()), rule, others);

        for group in groups {
            self.place(group.case.target);
            let mut members = [&group.members[..], &any[..]].concat();
            members.sort_unstable();
            self.decide(
                tree,
                members.iter().map(|&m| candidates[m].after(position, group.case.fields)).collect(),
            );
        }
        if !any.is_empty() {
            self.place(others);
            self.decide(tree, any.iter().map(|&member| candidates[member].clone()).collect());
        }
    }

    /// Groups the candidates by their constructor at a position, in the rules' order. Also returns
    /// those that have a variable there.
    fn group(
        &mut self,
        position: Reg,
        candidates: &[Candidate<'p>],
    ) -> (Vec<Group<'p>>, Vec<usize>) {
        let mut groups = Vec::new();
        let mut any = Vec::new();
        let mut numbers = FxHashMap::default();
        for (member, candidate) in candidates.iter().enumerate() {
            let named = match candidate.need(position) {
                Some(Pattern::Integer(value)) => {
                    Cell::try_big(value).map_or(Named::Big(value), Named::Key)
                }
                Some(Pattern::Atom(name)) => Named::Key(Cell::atom(*name)),
                Some(Pattern::Constructor(id, index, _)) => Named::Key(
                    self.compiler.definitions.types[id.0 as usize].constructors[*index as usize]
                        .key(),
                ),
                Some(Pattern::Variable(_)) | None => {
                    any.push(member);
                    continue;
                }
            };
            let number = *numbers.entry(named).or_insert_with(|| {
                let case = self.case(if let Named::Key(key) = named { key } else { Cell::NIL });
                groups.push(Group { named, case, members: Vec::new() });
                groups.len() - 1
            });
            groups[number].members.push(member);
        }
        (groups, any)
    }

    /// Emits the switch to each group's case. Large integers are no keys, so they are compared one
    /// by one at `bound`.
    fn dispatch(
        &mut self,
        position: Reg,
        groups: &[Group<'p>],
        bound: Label,
        unbound: Label,
        others: Label,
    ) {
        let cases = groups
            .iter()
            .filter(|group| matches!(group.named, Named::Key(_)))
            .map(|group| group.case);
        self.switch(position, cases.collect(), bound, unbound, HANDLE);
        self.place(bound);
        for group in groups {
            if let Named::Big(value) = group.named {
                let left = Operand::Reg(position);
                let right = Operand::Reg(self.big(value));
                let otherwise = group.case.target;
                self.emit(Op::Compare {
                    relation: Relation::UNEQUAL,
                    left,
                    right,
                    otherwise,
                    slow: HANDLE,
                });
            }
        }
        self.emit(Op::Jump(others));
    }

    fn big(&mut self, value: &IBig) -> Reg {
        self.build_items(Tag::Struct, Blob::of_integer(value).into_iter().map(Item::Cell), 0)
    }

    /// Binds an unbound position to each value that the rules name. If some rule has a variable
    /// there, the other values of the type are tried too, and `sample` is a pattern that shows
    /// which type that is.
    fn narrow(
        &mut self,
        position: Reg,
        groups: &[Group<'p>],
        sample: Option<&Pattern>,
        rule: &Rule,
        others: Label,
    ) {
        let mut ways: Vec<(Named, Case)> =
            groups.iter().map(|group| (group.named, group.case)).collect();
        if let Some(Pattern::Constructor(id, ..)) = sample {
            let named: rustc_hash::FxHashSet<Named> =
                groups.iter().map(|group| group.named).collect();
            for key in
                self.compiler.definitions.types[id.0 as usize].constructors.iter().map(|c| c.key())
            {
                if !named.contains(&Named::Key(key)) {
                    ways.push((Named::Key(key), Case { target: others, ..self.case(key) }));
                }
            }
        }
        let guesses = matches!(sample, Some(Pattern::Integer(_) | Pattern::Atom(_)));
        for (index, &(named, case)) in ways.iter().enumerate() {
            let next = self.label();
            if guesses || index + 1 < ways.len() {
                self.emit(Op::Try(next));
            }
            let value = match named {
                Named::Key(key) => self
                    .construct(key, (case.fields..case.fields + key.arity()).map(Item::Variable)),
                Named::Big(value) => self.big(value),
            };
            self.state.facts.remove(&value);
            self.emit(Op::Bind { variable: position, value });
            self.emit(Op::Jump(case.target));
            self.place(next);
        }
        match sample {
            Some(Pattern::Integer(_)) => {
                // Guess any integer, and fail on those that have been tried above.
                let fail = |group: &Group<'p>| Group {
                    case: Case { target: FAIL, ..group.case },
                    members: Vec::new(),
                    ..*group
                };
                let named: Vec<Group> = groups.iter().map(fail).collect();
                let bound = self.label();
                self.emit(Op::Integer(position));
                self.dispatch(position, &named, bound, FAIL, others);
            }
            Some(Pattern::Atom(_)) => {
                self.compiler.code.uses.effects = true;
                let site = self.site(rule.span);
                self.call_routine(Routine::GuessAtom, &[site], Then::Return);
            }
            _ => self.emit(Op::Fail),
        }
    }
}
