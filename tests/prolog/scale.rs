//! Large programs and large terms. Work is measured in steps, which grow with the time taken.

use crate::{output, program};
use dodona::{Options, Pool, Status, Tuning};
use std::fmt::Write;

fn steps(program: &dodona::Program, query: &str) -> u64 {
    let (_, end) = output(program, query, Options::default().threads(1));
    assert_eq!((end.status, end.answers), (Status::Exhausted, 1), "{query}: {:?}", end.error);
    end.stats.steps
}

#[test]
fn a_large_table_is_looked_up_by_any_argument() {
    let mut text = String::new();
    (0..50_000).for_each(|n| writeln!(text, "row({n}, name{n}, {n}.5).").unwrap());
    let program = program(&text);
    for lookup in [
        "row(N, _, _)",
        "atom_concat(name, N, A), row(_, A, N2), N2 > N",
        "F is N+0.5, row(N3, _, F), N3 == N",
    ] {
        assert!(
            steps(&program, &format!("forall(between(49000, 49999, N), ({lookup}))")) < 200_000,
            "{lookup}"
        );
    }
    assert!(
        steps(&program, "forall(between(49000, 49999, N), clause(row(N, _, _), true))") < 200_000
    );
}

/// So many small predicates, and a fact `name/1` for each.
fn many_predicates(count: usize) -> String {
    (0..count).map(|n| format!("name(p{n}). p{n}(1). p{n}(X) :- X = {n}, !. p{n}(3).\n")).collect()
}

#[test]
fn every_clause_of_a_large_program_can_be_read() {
    let program = program(&many_predicates(1000));
    let show = "_H =.. [P, X], forall(clause(_H, B), (numbervars(X), print(X-B), nl))";
    for n in [0, 500, 999] {
        let query = format!("P = p{n}, {show}");
        let (text, _) = output(&program, &query, Options::default());
        assert_eq!(text, format!("1-true\nA-(A={n},!)\n3-true\n"));
    }
    let query = "forall(name(P), (H =.. [P, 3], aggregate_all(count, clause(H, _), 2)))";
    assert!(steps(&program, query) < 500_000);
}

#[test]
fn a_term_can_assume_any_of_many_predicates() {
    let program = program(&many_predicates(100));
    for (assumed, answers) in [("New", "[-1,1]"), ("(New :- !)", "[-1]")] {
        let query = format!(
            "forall(name(P), (New =.. [P, -1], Goal =.. [P, X], G = ({assumed} => Goal), \
             findall(X, G, [A|Rest]), (Rest = [B|_] -> print([A, B]) ; print([A]))))"
        );
        assert_eq!(output(&program, &query, Options::default()).0, answers.repeat(100));
    }
}

#[test]
fn deep_terms_and_long_lists_take_linear_work() {
    let program = program(
        "left(0, 0) :- !.
         left(N, T+1) :- M is N-1, left(M, T).
         chain(0, true) :- !.
         chain(N, (true, G)) :- M is N-1, chain(M, G).
         put(K, A, B) :- put_assoc(K, A, K, B).",
    );
    let goals = [
        "left(N, _T), N =:= _T, copy_term(_T-_, _U-_), _T == _U, ground(_T), term_to_atom(_T, _A), atom_length(_A, _)",
        "chain(N, _G), call(_G)",
        "numlist(1, N, _L), reverse(_L, _R), msort(_R, _L), sum_list(_L, _), last(_L, N), nth1(N, _L, N)",
        "length(_L, N), term_variables(_L, _V), _V == _L, numbervars(_L, 0, N), _T =.. [f|_L], functor(_T, _, N)",
        "findall(X, between(1, N, X), _L), maplist(succ, _L, _M), include(<(0), _M, _M), list_to_set(_L, _L)",
        "setof(X, between(1, N, X), _L), atomic_list_concat(_L, ',', _A), atomic_list_concat(_P, ',', _A), length(_P, N)",
        "numlist(1, N, _L), empty_assoc(_E), foldl(put, _L, _E, _T), get_assoc(N, _T, N), assoc_to_keys(_T, _L)",
        "numlist(1, N, _L), empty_assoc(_E), foldl([K, A, B]>>put_assoc(K, A, K, B), _L, _E, _T), max_assoc(_T, N, N)",
        "numlist(1, N, _L), predsort(compare, _L, _L), ord_union(_L, _L, _L), flatten([_L], _L)",
    ];
    for goal in goals {
        let [small, large] =
            [10_000, 100_000].map(|size| steps(&program, &format!("N = {size}, {goal}")));
        assert!(large < 20 * small, "{goal}: {small} steps, then {large}");
    }
}

#[test]
fn scanning_a_text_takes_linear_work() {
    let program = program(
        "text(N, Piece, T) :- findall(Piece, between(1, N, _), L), atomic_list_concat(L, T).",
    );
    let scans = [
        "sub_atom(_T, _, 1, _, _)",
        "sub_string(_T, _, _, _, ' ')",
        "between(1, N, _I), string_code(_I, _T, _)",
        "between(1, N, _), atom_length(_T, _), string_length(_T, _), _T @> ' '",
        "between(1, N, _), once(sub_atom(_T, _, _, _, ' '))",
        "between(1, N, _I), call([I]>>sub_atom(_T, I, 1, _, _), _I)",
    ];
    for (scan, piece) in scans.iter().flat_map(|scan| [(scan, "'word '"), (scan, "'слово '")])
    {
        let query = |size| format!("N = {size}, text(N, {piece}, _T), forall(({scan}), true)");
        let [small, large] = [1_000, 10_000].map(|size| steps(&program, &query(size)));
        assert!(large < 20 * small, "{scan}: {small} steps, then {large}");
    }
}

#[test]
fn long_and_deep_clauses_load() {
    let nested =
        |open: &str, close: &str, depth| open.repeat(depth) + "true" + &close.repeat(depth);
    let bodies = [
        "X = X, ".repeat(20_000) + "true",
        "fail ; ".repeat(5_000) + "true",
        nested("call(", ")", 20_000),
        nested("findall(a, ", ", _)", 200),
        nested("catch(", ", _, fail)", 200),
    ];
    for body in bodies {
        steps(&program(&format!("p :- {body}.")), "p");
    }
}

#[test]
fn search_is_shared_under_each_kind_of_guard() {
    let program = program("work(N) :- between(1, 300, N), numlist(1, 200, L), sum_list(L, _).");
    let pool = Pool::new(2).unwrap();
    let queries = [
        "findall(N, work(N), _L), length(_L, 300)",
        "aggregate_all(count, work(_), 300)",
        "forall(work(N), N > 0)",
        "once((work(N), N =:= 300))",
        "work(N), N =:= 300, !",
        "catch((work(N), N =:= 300, throw(up)), up, true)",
        "work(N), write(N), fail ; true",
    ];
    for query in queries {
        let tuning = Tuning { always_split: true, fuel: 1000, ..Tuning::default() };
        let (_, end) = output(&program, query, Options::default().pool(&pool).tuning(tuning));
        assert_eq!((end.status, end.answers), (Status::Exhausted, 1), "{query}");
        assert!(end.stats.steals > 3, "{query}");
    }
}
