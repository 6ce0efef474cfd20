//! Finding the rule for a call, by evaluating and narrowing its arguments.
//!
//! A table has a row for each rule that may still match, and a column for each term that is yet to
//! be looked at.

use super::store::{Cell, Env, Node};
use super::{Flow, Solver, Then};
use crate::outcome::Event;
use dodona_core::IBig;
use dodona_core::ir::{Pattern, Rule};
use dodona_core::symbols::Atom;

/// The rest of a derivation, given the rule and its variables.
type Matched<'a, 'p> = &'a dyn Fn(&mut Solver<'p>, &'p Rule, &Env) -> Flow;

#[derive(Clone)]
struct Row<'p> {
    rule: &'p Rule,
    /// None under a variable.
    patterns: Vec<Option<&'p Pattern>>,
    env: Env,
}

impl<'p> Row<'p> {
    fn needs(&self, column: usize) -> Option<&'p Pattern> {
        self.patterns[column].filter(|pattern| !matches!(pattern, Pattern::Variable(_)))
    }

    fn bind(&mut self, column: usize, node: Node) {
        if let Some(Pattern::Variable(var)) = self.patterns[column] {
            self.env.insert(*var, node);
        }
    }

    fn overlaps(&self, other: &Row) -> bool {
        self.patterns
            .iter()
            .zip(&other.patterns)
            .all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| overlap(a, b)))
    }
}

fn overlap(a: &Pattern, b: &Pattern) -> bool {
    match (a, b) {
        (Pattern::Variable(_), _) | (_, Pattern::Variable(_)) => true,
        (Pattern::Constructor(_, a, lefts), Pattern::Constructor(_, b, rights)) => {
            a == b && lefts.iter().zip(rights.iter()).all(|(a, b)| overlap(a, b))
        }
        _ => a == b,
    }
}

/// The outermost layer of a pattern or a value.
#[derive(PartialEq)]
enum Head {
    Integer(IBig),
    Data(Atom, usize),
}

impl<'p> Solver<'p> {
    pub(super) fn select_rule(
        &mut self,
        rules: &'p [Rule],
        arguments: &[Node],
        then: Matched<'_, 'p>,
    ) -> Flow {
        let row = |rule: &'p Rule| Row {
            rule,
            patterns: rule.patterns.iter().map(Some).collect(),
            env: Env::new(),
        };
        self.select(&rules.iter().map(row).collect::<Vec<_>>(), arguments, then)
    }

    fn select(&mut self, rows: &[Row<'p>], terms: &[Node], then: Matched<'_, 'p>) -> Flow {
        let Some(first) = rows.first() else { return Ok(()) };
        let needed: Vec<usize> =
            (0..terms.len()).filter(|&column| first.needs(column).is_some()).collect();
        let Some(&leftmost) = needed.first() else {
            let mut row = first.clone();
            terms.iter().enumerate().for_each(|(column, &term)| row.bind(column, term));
            if row.rule.condition.is_none() {
                return then(self, row.rule, &row.env);
            }
            self.tree.has_conditions = true;
            self.branch(|s| then(s, row.rule, &row.env))?;
            return self.select(&rows[1..], terms, then);
        };
        let column = match needed
            .iter()
            .find(|&&column| rows.iter().all(|row| row.needs(column).is_some()))
        {
            Some(&column) => column,
            None if (1..rows.len()).any(|n| rows[..n].iter().any(|row| row.overlaps(&rows[n]))) => {
                leftmost
            }
            None => {
                return rows
                    .chunks(1)
                    .try_for_each(|row| self.branch(|s| s.select(row, terms, then)));
            }
        };
        let descend = |s: &mut Self| s.descend_into(column, rows, terms, then);
        self.evaluate(terms[column], None, &|s| match s.store.get(terms[column]) {
            Cell::Unknown => {
                let patterns: Vec<_> = rows.iter().map(|row| row.needs(column)).collect();
                s.narrow(s.store.resolve(terms[column]), &patterns, &descend)
            }
            _ => descend(s),
        })
    }

    /// Replaces an evaluated column by its arguments, and drops the rules that name another
    /// constructor.
    fn descend_into(
        &mut self,
        column: usize,
        rows: &[Row<'p>],
        terms: &[Node],
        then: Matched<'_, 'p>,
    ) -> Flow {
        let (head, parts) = match self.store.get(terms[column]).clone() {
            Cell::Integer(value) => (Head::Integer(value), Vec::new()),
            Cell::Data(name, parts) => (Head::Data(name, parts.len()), parts),
            other => unreachable!("no pattern matches {other:?}"),
        };
        let mut rows = rows.to_vec();
        rows.retain(|row| row.needs(column).is_none_or(|pattern| self.head(pattern) == head));
        for row in &mut rows {
            row.bind(column, terms[column]);
            let inner = match row.needs(column) {
                Some(Pattern::Constructor(_, _, inner)) => inner.iter().map(Some).collect(),
                _ => vec![None; parts.len()],
            };
            row.patterns.splice(column..=column, inner);
        }
        self.select(&rows, &[&terms[..column], &parts, &terms[column + 1..]].concat(), then)
    }

    fn head(&self, pattern: &Pattern) -> Head {
        match pattern {
            Pattern::Integer(value) => Head::Integer(value.clone()),
            Pattern::Atom(name) => Head::Data(*name, 0),
            Pattern::Constructor(ty, index, parts) => Head::Data(
                self.program.definitions.types[ty.0 as usize].constructors[*index as usize].name,
                parts.len(),
            ),
            Pattern::Variable(_) => unreachable!("a variable names nothing"),
        }
    }

    /// Binds `unknown` to each thing that `patterns` name and then, if one is a variable, to the
    /// others of its type.
    fn narrow(&mut self, unknown: Node, patterns: &[Option<&Pattern>], then: Then<'_, 'p>) -> Flow {
        let mut heads: Vec<Head> =
            patterns.iter().flatten().map(|pattern| self.head(pattern)).collect();
        let open = patterns[0].filter(|_| patterns.contains(&None));
        if let Some(Pattern::Constructor(ty, ..)) = open {
            let constructors = &self.program.definitions.types[ty.0 as usize].constructors;
            heads.extend(
                constructors
                    .iter()
                    .map(|constructor| Head::Data(constructor.name, constructor.fields.len())),
            );
        }
        for (_, head) in
            heads.iter().enumerate().filter(|(index, head)| !heads[..*index].contains(head))
        {
            self.branch(|s| {
                let cell = match head {
                    Head::Integer(value) => Cell::Integer(value.clone()),
                    Head::Data(name, arity) => Cell::Data(*name, s.store.unknowns(*arity)),
                };
                s.store.set(unknown, cell);
                then(s)
            })?;
        }
        match open {
            Some(Pattern::Integer(_)) => {
                self.guess(unknown, None, &|n| !heads.contains(&Head::Integer(n.clone())), then)
            }
            Some(Pattern::Atom(_)) => self.raise(Event::Error { unsound: false }),
            _ => Ok(()),
        }
    }
}
