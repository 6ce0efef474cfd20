//! What clauses lead to, by calling, by assuming a module, and by mentioning a name that `call/N`
//! may be given.

use super::names::{Key, Names};
use crate::ir::Builtin;
use crate::ir::{Assumption, Clause, Expr, Goal, ModuleId, PredicateId};
use crate::symbols::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that has clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClauseOwner {
    Predicate(PredicateId),
    Module(ModuleId),
}

/// What some clauses lead to.
#[derive(Debug, Default)]
pub struct Summary {
    callees: FxHashSet<PredicateId>,
    modules: FxHashSet<ModuleId>,
    /// The names of predicates that occur in their terms, each with its fewest arguments there.
    mentions: FxHashMap<Atom, u32>,
    /// Whether they call a goal that is known only at run time.
    calls_terms: bool,
    /// Whether they use a built-in that makes names from text.
    makes_names: bool,
    /// Whether they may get at a compound term's name, by taking it apart or by catching an error.
    pub takes_names: bool,
}

impl Summary {
    pub fn of<'c>(clauses: impl IntoIterator<Item = &'c Clause>, names: &Names) -> Summary {
        let mut summary = Summary::default();
        for clause in clauses {
            summary.add(&clause.head, &clause.body, names);
        }
        summary
    }

    pub fn add(&mut self, head: &[Expr], body: &Goal, names: &Names) {
        self.mention(head, names);
        let mut next = Some(body);
        let mut pending = Vec::new();
        while let Some(goal) = next {
            let (exprs, goals) = goal.parts();
            match goal {
                Goal::Call(callee, _) => {
                    self.callees.insert(*callee);
                }
                Goal::Builtin(builtin, _) => {
                    self.calls_terms |= *builtin == Builtin::CallTerm;
                    self.makes_names |= builtin.makes_names();
                    self.takes_names |=
                        matches!(builtin, Builtin::Functor | Builtin::Univ | Builtin::Caught);
                }
                _ => {}
            }
            for assumption in goal.assumptions() {
                if let Assumption::Module(id, _) = assumption {
                    self.modules.insert(*id);
                }
                self.mention(assumption.parts().0, names);
                pending.extend(assumption.parts().1);
            }
            self.mention(exprs, names);
            pending.extend(goals);
            next = pending.pop();
        }
    }

    fn mention(&mut self, exprs: &[Expr], names: &Names) {
        for expr in exprs {
            if let Expr::Construct(name, arguments) = expr
                && names.arities.contains_key(name)
            {
                let fewest = self.mentions.entry(*name).or_insert(u32::MAX);
                *fewest = (*fewest).min(arguments.len() as u32);
            }
            if !expr.parts().0.is_empty() {
                crate::nested::descend(|| self.mention(expr.parts().0, names));
            }
        }
    }
}

/// What has been reached so far.
#[derive(Default)]
pub struct Reach {
    pub seen: FxHashSet<ClauseOwner>,
    /// What has been seen, and whose clauses are yet to be followed.
    pub pending: Vec<ClauseOwner>,
    /// The fewest arguments that each name has been mentioned with.
    mentioned: FxHashMap<Atom, u32>,
    /// The entries of `mentioned` whose predicates are not callable yet.
    pub waiting: Vec<Key>,
    pub calls_terms: bool,
    pub makes_names: bool,
    takes_names: bool,
    /// The name `=>`, as long as it is not callable. Making it callable slows every `call/N`, so a
    /// mention in the library does not count.
    withheld: Option<Atom>,
    /// Whether a term of the program mentions the withheld name.
    pub has_arrow: bool,
}

impl Reach {
    pub fn new(withheld: Option<Atom>) -> Reach {
        Reach { withheld, ..Reach::default() }
    }

    /// Adds clauses that are not the library's.
    pub fn add_own(&mut self, summary: &Summary) {
        self.has_arrow |= self.withheld.is_some_and(|arrow| summary.mentions.contains_key(&arrow));
        self.add(summary);
    }

    pub fn add(&mut self, summary: &Summary) {
        for &callee in summary.callees.iter() {
            self.visit(ClauseOwner::Predicate(callee));
        }
        for &module in summary.modules.iter() {
            self.visit(ClauseOwner::Module(module));
        }
        if summary.takes_names && !self.takes_names {
            self.takes_names = true;
            let names: Vec<Key> = self.mentioned.keys().map(|&name| (name, 0)).collect();
            self.mention(names.into_iter());
        }
        self.mention(summary.mentions.iter().map(|(&name, &arity)| (name, arity)));
        self.calls_terms |= summary.calls_terms;
        self.makes_names |= summary.makes_names;
    }

    pub fn visit(&mut self, part: ClauseOwner) {
        if self.seen.insert(part) {
            self.pending.push(part);
        }
    }

    /// Notes terms with these names and numbers of arguments.
    pub fn mention(&mut self, terms: impl Iterator<Item = Key>) {
        for (name, arity) in terms.filter(|&(name, _)| Some(name) != self.withheld) {
            let arity = if self.takes_names { 0 } else { arity };
            let fewest = self.mentioned.entry(name).or_insert(u32::MAX);
            if arity < *fewest {
                *fewest = arity;
                self.waiting.push((name, arity));
            }
        }
    }
}
