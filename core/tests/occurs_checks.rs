//! Programs of ordinary shapes whose code needs no occurs check over their growing term.

use dodona_core::code::{Limits, Op};
use dodona_core::load::{Input, Settings, load};
use dodona_core::syntax::Dialect;

/// How many instructions of the code for a program's query may walk a term for a variable.
fn checks(text: &str) -> usize {
    let source = Input::Text { name: "test.pl".to_owned(), text: text.to_owned() };
    let settings = Settings { dialect: Dialect::Prolog, allow_include: false, thorough: true };
    let program = load(vec![source], &settings).program.unwrap();
    let posed = program.own_query(0);
    let code =
        program.compile(&posed.query.unwrap(), &posed.symbols, false, Limits::ORDINARY).unwrap();
    code.ops.iter().filter(|op| matches!(op, Op::Occurs { .. } | Op::Unify { .. })).count()
}

/// The same for clauses of `step/2`, which is given a term and a new variable.
fn checks_of_step(clauses: &str) -> usize {
    checks(&format!("{clauses}\ncons(L, [_|L]).\n?- step(_, _New)."))
}

#[test]
fn an_output_within_a_structure_is_fresh() {
    let step = "step(L, Out) :- push(L, pair(A, _)), Out = A.";
    for push in [
        "push(L, pair([_|L], x)).",
        "push(L, pair(A, x)) :- cons(L, A).",
        "push(L, R) :- R = pair(A, x), cons(L, A).",
        "push(L, R) :- ( var(L) -> R = pair(L, L) ; on(L, R) ). on(L, pair([_|L], x)).",
    ] {
        assert_eq!(checks_of_step(&format!("{step}\n{push}")), 0, "{push}");
    }
}

#[test]
fn a_variable_stays_fresh_through_branches_tests_and_aliases() {
    for step in [
        "step(L, Out) :- ( var(L) -> Out = [_|T] ; Out = T ), cons(L, T).",
        "step(L, Out) :- ( T = Out ; Out = [_|T] ), cons(L, T).",
        "step(L, Out) :- var(Out), \\+ bad(Out), cons(L, Out). bad(_) :- fail.",
        "step(L, Out) :- Out = Other, cons(L, Other).",
        "step(L, Out) :- two(L, Out, _). two(L, A, A) :- cons(L, A).",
    ] {
        assert_eq!(checks_of_step(step), 0, "{step}");
    }
}

#[test]
fn the_tail_of_a_difference_list_stays_fresh() {
    let clauses = "step(L, Out) :- items(L, Out, Tail), cons(L, Tail).
        items(L) --> item(L), ( items(L) ; [] ).
        item(L) --> [open], { true }, [f(L)].";
    assert_eq!(checks_of_step(clauses), 0);
}

#[test]
fn a_variable_that_may_occur_is_looked_for() {
    for step in [
        "step(_, Out) :- push(A, pair(A, _)), Out = A. push(L, pair([_|L], x)).",
        "step(_, _) :- B = f(A), push(B, pair(A, _)). push(L, pair([_|L], x)).",
        "step(L, Out) :- ( var(L) -> Out = [_|T] ; true ), cons(Out, T).",
        "step(_, Out) :- Out = Other, cons(Out, Other).",
        "step(_, Out) :- item(Out, Tail), cons(Out, Tail). item([a|T], T).",
        "step(_, Out) :- item(X, Out, Tail), cons(X, Tail). item(f(T), [a|T], T).",
    ] {
        assert_ne!(checks_of_step(step), 0, "{step}");
    }
}
