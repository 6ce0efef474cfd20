//! Unification, which evaluates calls on demand and has an occurs check that looks into them.

use super::store::{Cell, Node};
use super::{Flow, Solver, Stop, Then};
use dodona_core::IBig;
use dodona_core::nested::descend;

impl<'p> Solver<'p> {
    pub(super) fn unify(&mut self, left: Node, right: Node, then: Then<'_, 'p>) -> Flow {
        let again = |s: &mut Self| s.step(|s| s.unify(left, right, then));
        let cells = (self.look(left)?, self.look(right)?);
        let left = self.store.resolve(left);
        let right = self.store.resolve(right);
        match cells {
            (Cell::Unknown, Cell::Unknown) if left == right => then(self),
            (Cell::Unknown, Cell::Unknown) if self.store.is_older(left, right) => {
                self.bind(right, left, then)
            }
            (Cell::Unknown, cell) if !(cell.is_call() && self.holds(right, left)?) => {
                self.bind(left, right, then)
            }
            (cell, Cell::Unknown) if !(cell.is_call() && self.holds(left, right)?) => {
                self.bind(right, left, then)
            }
            (Cell::Integer(a), Cell::Integer(b)) if a == b => then(self),
            (Cell::Data(a, lefts), Cell::Data(b, rights))
                if a == b && lefts.len() == rights.len() =>
            {
                self.step(|s| s.unify_all(&lefts, &rights, then))
            }
            (Cell::Type(a, lefts), Cell::Type(b, rights)) if a == b => {
                self.unify_all(&lefts, &rights, then)
            }
            (Cell::Integer(wanted), cell) if cell.is_call() => self.aim(right, &wanted, &again),
            (cell, Cell::Integer(wanted)) if cell.is_call() => self.aim(left, &wanted, &again),
            (a, b) if b.is_call() && (!a.is_call() || self.is_open_arithmetic(left)) => {
                self.evaluate(right, None, &again)
            }
            (cell, _) if cell.is_call() => self.evaluate(left, None, &again),
            (Cell::Function(..), _) => Err(Stop::OutOfReach),
            _ => Ok(()),
        }
    }

    pub(super) fn unify_all(
        &mut self,
        lefts: &[Node],
        rights: &[Node],
        then: Then<'_, 'p>,
    ) -> Flow {
        let Some(&left) = lefts.first() else { return then(self) };
        self.unify(left, rights[0], &|s| s.unify_all(&lefts[1..], &rights[1..], then))
    }

    fn aim(&mut self, call: Node, wanted: &IBig, then: Then<'_, 'p>) -> Flow {
        let outer = self.bounded;
        self.enter_bounded();
        self.evaluate(call, Some(wanted), &|s| {
            s.bounded = outer;
            then(s)
        })
    }

    /// Whether `node` is `+`, `-` or `*` on an unknown.
    fn is_open_arithmetic(&self, node: Node) -> bool {
        let is_open = |operand| {
            matches!(self.store.get(operand), Cell::Unknown) || self.is_open_arithmetic(operand)
        };
        self.store.invertible(node).is_some_and(|(_, left, right)| is_open(left) || is_open(right))
    }

    /// Whether `variable` can be reached from `node`. A call keeps only those assumptions that it
    /// may use, which takes an analysis to tell.
    fn holds(&self, node: Node, variable: Node) -> Result<bool, Stop> {
        let reaches = |node, through| self.store.reach(&[node], through).contains(&variable);
        if !reaches(node, true) {
            return Ok(false);
        }
        let parts = self.store.reach(&[node], false);
        let is_kept = |&part: &Node| {
            self.store.get(part).is_call() && reaches(part, true) && !reaches(part, false)
        };
        if parts.contains(&variable) && !parts.iter().any(is_kept) {
            Ok(true)
        } else {
            Err(Stop::OutOfReach)
        }
    }

    fn bind(&mut self, variable: Node, term: Node, then: Then<'_, 'p>) -> Flow {
        let mut replaced = Vec::new();
        let Some(term) = self.without(variable, term, &mut replaced)? else { return Ok(()) };
        self.store.set(variable, Cell::Link(term));
        let (stand_ins, calls): (Vec<_>, Vec<_>) = replaced.into_iter().unzip();
        self.unify_all(&stand_ins, &calls, then)
    }

    /// `term` with a new unknown for each call that holds `variable`, or none if constructors alone
    /// lead to that.
    fn without(
        &mut self,
        variable: Node,
        term: Node,
        replaced: &mut Vec<(Node, Node)>,
    ) -> Result<Option<Node>, Stop> {
        if !self.holds(term, variable)? {
            return Ok(Some(term));
        }
        self.spend(1)?;
        let term = self.store.resolve(term);
        if let Some(&(stand_in, _)) = replaced.iter().find(|&&(_, call)| call == term) {
            return Ok(Some(stand_in));
        }
        match self.store.get(term).clone() {
            Cell::Data(name, parts) => {
                let parts: Result<Option<_>, _> = descend(|| {
                    parts.iter().map(|&n| self.without(variable, n, replaced)).collect()
                });
                Ok(parts?.map(|parts| self.store.add(Cell::Data(name, parts))))
            }
            cell if cell.is_call() => {
                let stand_in = self.store.add(Cell::Unknown);
                replaced.push((stand_in, term));
                Ok(Some(stand_in))
            }
            _ => Ok(None),
        }
    }
}
