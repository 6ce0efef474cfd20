//! The predicates through which a program sees itself: its flags, its predicates and its clauses.
//! The library declares them, and they are filled in for a query that reaches them.

use crate::ir::trees::{atom, compound, made_up, variables};
use crate::ir::{Clause, Definitions, Expr, Goal, Predicate, PredicateId};
use crate::nested::descend;
use crate::prolog::database::Database;
use crate::prolog::lower::Lowerer;
use crate::prolog::names::{Key, Namespace, known};
use crate::prolog::terms::{Quotes, spelled};
use crate::symbols::Atom;

/// The most clauses for which `clause/2` gets a predicate of its own beside each of the program's,
/// however small. Those are faster to run than rows of one table, and far slower to compile.
const MOST_APART: usize = 500;
/// The most rows that one predicate has in that table, since a call may try them all.
const MOST_ROWS: usize = 32;

/// The library's predicate `id` with its clauses filled in, if it is one of these. `is_likely` says
/// whether the program is likely to call it.
pub fn table(
    database: &Database,
    definitions: &Definitions,
    id: PredicateId,
    is_likely: bool,
    lowerer: &mut Lowerer,
) -> Option<Predicate> {
    let written = &database.library[id];
    let symbols = lowerer.symbols;
    let word = |text| atom(known(text, symbols));
    let fact = |head| made_up(head, Goal::True);
    let row =
        |(name, arity): Key, kind| fact(vec![atom(name), Expr::Integer(arity.into()), word(kind)]);
    let own = || {
        let mut own: Vec<(PredicateId, Key)> =
            database.names.own.iter().map(|(&key, &id)| (id, key)).collect();
        own.sort_unstable();
        own.into_iter()
    };
    let clauses = match symbols.text(written.key.0) {
        "$flag" => {
            let (quotes, _) =
                Quotes::NAMED.into_iter().find(|&(_, quotes)| quotes == database.flags.quotes)?;
            let unknown = if database.flags.unknown_fails { "fail" } else { "error" };
            let checks = if database.flags.skips_occurs_check { "false" } else { "true" };
            vec![
                fact(vec![word("double_quotes"), word(quotes)]),
                fact(vec![word("unknown"), word(unknown)]),
                fact(vec![word("occurs_check"), word(checks)]),
            ]
        }
        "$own_predicate" => own()
            .map(|(id, key)| {
                row(key, if database.dynamic.contains(&id) { "dynamic" } else { "static" })
            })
            .collect(),
        "$system_name" => {
            let is_seen =
                |key: &Key| database.names.find(*key, Namespace::Program, symbols).is_some();
            let mut keys: Vec<Key> =
                database.names.system.keys().copied().filter(is_seen).collect();
            keys.sort_unstable_by_key(|&(name, arity)| (symbols.text(name), arity));
            keys.into_iter().map(|key| row(key, "built_in")).collect()
        }
        "$clause" => {
            let mut room = if is_likely { MOST_APART } else { 0 };
            let mut clauses = Vec::new();
            for (id, key) in own() {
                let facts = facts_of(database, definitions, id, lowerer);
                if facts.len() > MOST_ROWS {
                    clauses.push(set_apart(key, facts, lowerer));
                } else if facts.len() <= room {
                    room -= facts.len();
                    clauses.push(set_apart(key, facts, lowerer));
                } else {
                    clauses.extend(facts.into_iter().map(|fact| as_row(key.0, fact)));
                }
            }
            clauses
        }
        _ => return None,
    };
    Some(written.with(clauses))
}

/// A fact for each clause of a predicate, with the body as one more argument.
fn facts_of(
    database: &Database,
    definitions: &Definitions,
    id: PredicateId,
    lowerer: &Lowerer,
) -> Vec<Clause> {
    let fact = |(index, clause): (usize, &Clause)| {
        let body = database.bodies.get(&(id, index));
        let body = body.map_or(atom(Atom::TRUE), |body| as_body(&body.term, lowerer));
        let head = clause.head.iter().cloned().chain([body]).collect();
        Clause { head, body: Goal::True, free: true, span: clause.span }
    };
    definitions.predicates[id.0 as usize].clauses.iter().enumerate().map(fact).collect()
}

/// The clause of `'$clause'/2` that calls a new predicate of these facts, so that the head's
/// arguments are indexed.
fn set_apart((name, arity): Key, facts: Vec<Clause>, lowerer: &mut Lowerer) -> Clause {
    let id = lowerer.add(Predicate { name, arity: arity + 1, clauses: facts });
    let head = variables(0..arity + 1);
    let body = Goal::Call(id, head.clone().into());
    as_row(name, made_up(head, body))
}

/// Turns the head `(Arguments..., Body)` into `(name(Arguments...), Body)`.
fn as_row(name: Atom, mut clause: Clause) -> Clause {
    let body = clause.head.pop();
    let head = [compound(name, clause.head)].into_iter().chain(body).collect();
    made_up(head, clause.body)
}

/// A body with `call/1` around each goal that is a variable.
fn as_body(body: &Expr, lowerer: &Lowerer) -> Expr {
    match (body, spelled(body, lowerer.symbols)) {
        (Expr::Variable(_), _) => compound(lowerer.names.call, vec![body.clone()]),
        (Expr::Construct(name, _), Some(("," | ";" | "->" | "*->", goals @ [_, _]))) => {
            compound(*name, descend(|| goals.iter().map(|goal| as_body(goal, lowerer)).collect()))
        }
        _ => body.clone(),
    }
}
