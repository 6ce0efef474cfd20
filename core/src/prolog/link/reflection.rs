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

/// The library's predicate `id` with its clauses filled in, if it is one of these.
pub fn table(
    database: &Database,
    definitions: &Definitions,
    id: PredicateId,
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
            vec![
                fact(vec![word("double_quotes"), word(quotes)]),
                fact(vec![word("unknown"), word(unknown)]),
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
            own().map(|(id, key)| clauses_of(database, definitions, id, key, lowerer)).collect()
        }
        _ => return None,
    };
    Some(written.with(clauses))
}

/// The clause of `'$clause'/2` for one predicate. It calls a new predicate that has a fact for each
/// clause, with the body as one more argument, so that the head's arguments are still indexed.
fn clauses_of(
    database: &Database,
    definitions: &Definitions,
    id: PredicateId,
    key: Key,
    lowerer: &mut Lowerer,
) -> Clause {
    let (name, arity) = key;
    let facts =
        definitions.predicates[id.0 as usize].clauses.iter().enumerate().map(|(index, clause)| {
            let body = database
                .bodies
                .get(&(id, index))
                .map_or(atom(Atom::TRUE), |body| as_body(&body.term, lowerer));
            let head = clause.head.iter().cloned().chain([body]).collect();
            Clause { head, body: Goal::True, free: true, span: clause.span }
        });
    let facts = Predicate { name, arity: arity + 1, clauses: facts.collect() };
    let mut head = variables(0..arity + 1);
    let body = Goal::Call(lowerer.add(facts), head.clone().into());
    let shown = head.split_off(arity as usize);
    let head = [compound(name, head)].into_iter().chain(shown).collect();
    made_up(head, body)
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
