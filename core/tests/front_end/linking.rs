//! What a Prolog query makes callable, and how much code that takes.

use dodona_core::code::{Code, Limits};
use dodona_core::load::{Input, Program, Settings, load};
use dodona_core::syntax::Dialect;

fn prolog(text: &str) -> Program {
    let settings = Settings { dialect: Dialect::Prolog, allow_include: false, thorough: false };
    let input = Input::Text { name: "test.pl".to_owned(), text: text.to_owned() };
    load(vec![input], &settings).program.unwrap()
}

/// The predicates that `call/N` can find, sorted.
fn callable(program: &Program, query: &str) -> Vec<String> {
    let posed = program.query(query);
    let keys = posed.query.unwrap().callable.into_keys();
    let mut all: Vec<_> =
        keys.map(|(name, arity)| format!("{}/{arity}", posed.symbols.text(name))).collect();
    all.sort();
    all
}

fn is_callable(program: &Program, query: &str, indicator: &str) -> bool {
    callable(program, query).iter().any(|found| found == indicator)
}

fn code(program: &Program, query: &str) -> Code {
    let posed = program.query(query);
    program.compile(&posed.query.unwrap(), &posed.symbols, false, Limits::ORDINARY).unwrap()
}

#[test]
fn a_closure_that_is_handed_on_is_all_that_is_callable() {
    let program = prolog(
        "twice(P, X, Z) :- call(P, X, Y), call(P, Y, Z).
         four_times(P, X, Z) :- twice(P, X, Y), twice(P, Y, Z).
         mark(X, Y) :- atom_concat(X, x, Y).
         mark(_).
         square(X, Y) :- twice(plus(X), 0, Y).",
    );
    assert_eq!(callable(&program, "four_times(mark, a, X)"), ["mark/2"]);
    assert_eq!(callable(&program, "twice(square, 1, X)"), ["plus/3", "square/2"]);
    assert!(is_callable(&program, "mark(a, P), twice(P, 1, X)", "sum_list/2"));
}

#[test]
fn a_term_calls_nothing_with_fewer_arguments_unless_its_name_is_taken() {
    let program = prolog("p(_). p(_, _). p(_, _, _).");
    let query = "G = p(1, 2), call(G)";
    let found = ["p/1", "p/2", "p/3"].map(|indicator| is_callable(&program, query, indicator));
    assert_eq!(found, [false, true, true]);
    for taker in ["functor(G, _, _)", "G =.. _", "catch(true, _, true)"] {
        assert!(is_callable(&program, &format!("{query}, {taker}"), "p/1"), "{taker}");
    }
}

#[test]
fn reading_clauses_does_not_make_the_library_callable() {
    let program = prolog("p(X) :- last([1], X).");
    let query = "clause(p(X), Body), call(Body)";
    assert!(is_callable(&program, query, "last/2"));
    assert!(!is_callable(&program, query, "sum_list/2"));
}

#[test]
fn an_unknown_goal_takes_few_procedures_for_each_predicate() {
    let procedures = |count: usize, query: &str| {
        let predicate = |n| format!("name(p{n}). p{n}([]). p{n}([X|Xs]) :- X > 0, p{n}(Xs).\n");
        code(&prolog(&(0..count).map(predicate).collect::<String>()), query).procedures.len()
    };
    for (query, each) in [
        ("atom_concat(p, 1, P), call(P, [])", 1),
        ("clause(p1(_), Body), name(P), call(P, [])", 1),
        ("name(P), call(P, []), _ = (a => b)", 3),
    ] {
        assert_eq!(procedures(1500, query) - procedures(1200, query), 300 * each, "{query}");
    }
}

#[test]
fn code_does_not_depend_on_earlier_queries() {
    let text = "p(X) :- member(G, [succ(1), last([2])]), call(G, X).";
    let used = prolog(text);
    code(&used, "atom_concat(a, b, G), call(G)");
    let instructions = |program| format!("{:?}", code(program, "p(X)").ops);
    assert_eq!(instructions(&used), instructions(&prolog(text)));
}
