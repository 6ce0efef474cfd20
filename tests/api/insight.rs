//! Derivations, trees and profiles.

use dodona::{
    Checkpoint, Derivation, Dialect, Event, Options, Program, Query, SearchTree, Status, Strategy,
};
use std::time::Duration;

const LISTS: &str = "\
len([]) ->> 0.
len([_|Xs]) ->> 1 + len(Xs).
from(N) ->> [N|from(N+1)].
first([X|_]) ->> X.
same(X, Y) ->> X eq Y.
down(0).
down(N) :- N > 0, down(N-1).
";

fn query(text: &str, dialect: Dialect, query: &str) -> Query {
    Program::from_text(text, dialect).unwrap().query(query).unwrap()
}

fn derivations(query: &Query, options: Options) -> Vec<Derivation> {
    let answers = query.solve(options.explain(true)).unwrap();
    answers.map(|answer| answer.unwrap().derivation().unwrap().clone()).collect()
}

/// The steps of the first answer, each indented by its level and followed by its line.
fn steps(text: &str, dialect: Dialect, goal: &str) -> Vec<String> {
    let derivation =
        derivations(&query(text, dialect, goal), Options::default().limit(1)).remove(0);
    let line = |step: &dodona::Step| {
        let source = step.source.as_ref().filter(|source| source.file == "<program>");
        format!(
            "{:2$}{step}{}",
            "",
            source.map_or(String::new(), |source| format!(" @{}", source.line)),
            step.level
        )
    };
    derivation.steps.iter().map(line).collect()
}

fn tree(text: &str, dialect: Dialect, goal: &str, options: Options) -> String {
    let tree = query(text, dialect, goal).tree(SearchTree::ROWS, options).unwrap().to_string();
    tree.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

#[test]
fn calls_show_as_the_answer_leaves_them() {
    let steps = |goal| steps(LISTS, Dialect::Dod, goal);
    assert_eq!(steps("Y = Z, len(Xs) = 1"), ["len([_2]) ->> 1 @2", " len([]) ->> 0 @1"]);
    assert_eq!(
        steps("X = first(from(5))"),
        ["first([5|from(6)]) ->> 5 @4", " from(5) ->> [5|from(6)] @3"]
    );
    assert_eq!(steps("same([1], [1])"), ["same([1],[1]) ->> true @5"]);
    assert_eq!(steps("X = apply(lambda([N], N*N), [3])"), ["lambda(3) ->> 9"]);
    assert_eq!(steps("X * X = 4"), ["guess 2"]);
}

#[test]
fn a_guard_leaves_only_the_steps_that_are_kept() {
    let text = "p(1).\np(2).\nq(X) :- p(X), X > 1, !.\nr(L) :- findall(X, p(X), L), \\+ p(3), catch(s, ball, q(_)).\n\
                s :- p(_), throw(ball).\n";
    assert_eq!(steps(text, Dialect::Prolog, "r(L)"), ["r([1,2]) @4", " q(2) @3", "  p(2) @2"]);
}

#[test]
fn a_goal_that_is_passed_to_the_library_shows_as_it_was_written() {
    let steps =
        steps("add(X, Y, Z) :- Z is X+Y.\n", Dialect::Prolog, "N = 1, maplist(add(N), [5], L)");
    assert_eq!(steps, ["maplist(add(1),[5],[6])", " add(1,5,6) @1", " maplist(add(1),[],[])"]);
}

#[test]
fn a_fact_of_a_large_predicate_has_its_own_line() {
    let facts: String =
        (1..=100).map(|number| format!("square({number}, {}).\n", number * number)).collect();
    for dialect in [Dialect::Dod, Dialect::Prolog] {
        assert_eq!(steps(&facts, dialect, "square(X, Y), Y > 4900"), ["square(71,5041) @71"]);
    }
}

#[test]
fn assumptions_and_translated_forms_show_as_they_were_written() {
    let text = "pred wet(atom).\npred slips(atom).\nslips(X) :- wet(X).\nif_wet(X) :-\n  wet(X) => slips(X).\n\
                half(N) ->> M :- M + M = N.\nones ->> let(Xs, [1|Xs], Xs).\ntwins(X, Y) <-> X = Y.\n";
    let dod = |goal| steps(text, Dialect::Dod, goal);
    assert_eq!(dod("if_wet('road')"), ["if_wet(road) @4", " slips(road) @3", "  wet(road) @5"]);
    assert_eq!(dod("X = half(2)")[0], "half(2) ->> 1 @6");
    assert_eq!(dod("neg twins([true], [false])"), ["neg twins([true],[false]) @8"]);
    assert!(dod("X = head(ones)")[1].ends_with(",1,1|…] @7"));

    let facts: String = (1..=40).map(|number| format!("item({number}).\n")).collect();
    let text = format!("item(0).\nmodule stock.\n{facts}");
    assert_eq!(steps(&text, Dialect::Prolog, "stock => item(X), X = 33"), ["item(33) @35"]);
    let built = |goal| steps("q(2).\n", Dialect::Prolog, goal);
    assert_eq!(built("_D = (p(X) :- q(X)), (_D => p(_))"), ["p(2)", " q(2) @1"]);
    assert_eq!(built("atom_codes(_P, [0'z, 0'z]), _D =.. [_P, 1], (_D => call(_P, _))"), ["zz(1)"]);
}

#[test]
fn a_long_derivation_is_cut_short_and_its_text_grows_in_step() {
    let long =
        derivations(&query(LISTS, Dialect::Dod, "down(200000)"), Options::default()).remove(0);
    assert_eq!((long.steps.len(), long.omitted, long.steps[9999].level), (10_000, 190_001, 9999));
    let text = long.to_string();
    assert!(
        text.lines().all(|line| line.len() < 200) && text.ends_with("… and 190,001 more steps")
    );
}

#[test]
fn huge_terms_are_cut_short() {
    let text =
        "grow(0, T, T).\ngrow(N, T, U) :- N > 0, M is N-1, grow(M, f(T,T), U).\nbig(_, _).\n";
    let steps = steps(
        text,
        Dialect::Prolog,
        "grow(200, a, _), length(_L, 100000), _N is 7 ** 99999, big(_L, _N)",
    );
    assert!(steps.len() == 202 && steps.iter().all(|step| step.trim_start().len() < 200));
    assert!(steps[201].ends_with("|…],…) @3"), "{}", steps[201]);
}

#[test]
fn distinct_answers_keep_their_first_derivations() {
    let kept = derivations(
        &query("p(1).\np(2).\np(1).\n", Dialect::Dod, "p(X)"),
        Options::default().distinct(true),
    );
    assert_eq!(
        Vec::from_iter(kept.iter().map(|kept| kept.steps[0].source.as_ref().unwrap().line)),
        [1, 2]
    );
}

#[test]
fn an_explained_search_resumes_from_any_checkpoint_of_its_own() {
    let query = query("p(X) :- between(1, 12, X), q(X).\nq(_).\n", Dialect::Prolog, "p(X)");
    let options = Options::default().explain(true);
    let all = derivations(&query, Options::default());
    let events = query.search(options.checkpoints(Duration::ZERO)).unwrap();
    let points: Vec<Checkpoint> = events
        .filter_map(|event| if let Event::Checkpoint(point) = event { Some(point) } else { None })
        .collect();
    assert!(query.solve(Options::default().resume(points[0].clone())).is_err());
    for point in points {
        assert_eq!(
            all[point.answers() as usize..],
            derivations(&query, Options::default().resume(point))
        );
    }
}

#[test]
fn a_tree_shows_each_way_that_a_branch_can_end() {
    let text = "p(1).\np(2).\np(3).\np(4).\nq(1).\nq(2) :- q(2).\nq(4) :- throw(up).\n";
    let tree = tree(text, Dialect::Prolog, "p(X), q(X)", Options::default().max_depth(5));
    let rows = [
        "├ p(1) 2 line 1 answer: X = 1\n├ p(2) 5 line 2 cut off in q(2)\n",
        "├ p(3) 1 line 3 fails in q(3)\n└ p(4) 2 line 4 error in ",
        "10 steps: 1 answer, 1 failure, 1 cut-off, 1 error",
    ];
    assert_has(&tree, &rows);
}

#[test]
fn a_generator_is_one_fork_and_its_many_children_are_folded() {
    let tree = tree(
        "",
        Dialect::Prolog,
        "numlist(1, 500, _L), member(X, _L), X =:= 300",
        Options::default(),
    );
    assert_has(
        &tree,
        &[
            "├ member(2,[1,2,3,",
            "├ 293 more branches 508 293 steps: 293 failures",
            "├ member(300,[1,2,3,",
            "answer: X = 300",
        ],
    );
}

#[test]
fn what_a_built_in_tries_within_itself_is_no_branch() {
    let text = "p(1).\nq(X) :- p(X), missing(X).\ns(G) :- call(G).\n";
    for goal in [
        "missing(X)",
        "q(X)",
        "s(missing)",
        "maplist(missing, [1])",
        "assertz(a)",
        "atom_length(_, _)",
    ] {
        let tree = tree(text, Dialect::Prolog, goal, Options::default());
        assert!(tree.contains(": 1 error") && !tree.contains('├'), "{tree}");
    }
    let caught = tree(text, Dialect::Prolog, "catch(missing, _, true)", Options::default());
    assert!(caught.contains("1 answer") && !caught.contains("more branches"), "{caught}");
    // An alternative that a built-in hands to the program is a branch, wherever the goal stands.
    for goal in [
        "between(1, 5, X), X > 4",
        "findall(X, (between(1, 5, X), X > 4), _)",
        "s((between(1, 5, X), X > 4))",
    ] {
        assert_has(&tree(text, Dialect::Prolog, goal, Options::default()), &["4 failures"]);
    }
}

#[test]
fn each_guess_is_a_branch() {
    let tree = tree("", Dialect::Dod, "X * Y = 2, X < Y", Options::default());
    assert_has(
        &tree,
        &[
            "├ guess 1 1 answer: X = 1, Y = 2\n├ guess -1 1 fails\n",
            "└ guess -2 2 answer: X = -2, Y = -1\n",
        ],
    );
}

#[test]
fn the_rows_go_to_where_the_steps_are() {
    let text = "work(N) :- between(1, N, X), between(1, N, _), odd(X), fail.\nodd(X) :- X mod 2 =:= 1.\nsize(40, 30) :- !.\nsize(_, 2).\n";
    let tree =
        tree(text, Dialect::Prolog, "between(1, 50, K), size(K, N), work(N)", Options::default());
    assert_has(&tree, &["├ between(1,50,40)", "between(1,30,1)"]);
}

#[test]
fn the_tree_of_an_endless_search_takes_bounded_work() {
    let text = "spin :- spin.\nwide :- wide ; wide.\n";
    let stopped = ["still running after", "The search was stopped: it takes more work"];
    assert_has(&tree(text, Dialect::Prolog, "spin", Options::default()), &stopped);
    assert_has(
        &tree(text, Dialect::Dod, "wide", Options::default()),
        &["band 3 depth 9 to 16", "to depth 32 was given up"],
    );
    let small = Options::default().search(Strategy::Depth).memory(1 << 20);
    assert_has(&tree(text, Dialect::Dod, "wide", small), &["memory ran out", "not searched"]);
}

#[test]
fn a_picture_holds_the_programs_text_as_text() {
    let query = query(
        "p('</text><script>&').\np('\\x01\\\u{ffff}').\n",
        Dialect::Prolog,
        "p(X), X \\== '<b>\u{1}'",
    );
    let svg = query.tree(SearchTree::ROWS, Options::default()).unwrap().to_svg();
    assert_has(&svg, &["&lt;/text&gt;&lt;script&gt;&amp;", "&lt;b&gt;"]);
    assert!(
        !svg.contains("<script") && !svg.contains("<b>") && !svg.contains(['\u{1}', '\u{ffff}'])
    );
}

#[test]
fn a_profile_counts_each_definition_at_any_number_of_threads() {
    let query = query(LISTS, Dialect::Dod, "between(1, 20, N), down(N), same(len([N, N]), 2)");
    for threads in [1, 4] {
        let options = Options::default().search(Strategy::Depth).threads(threads).profile(true);
        let Some(Event::End(end)) = query.search(options).unwrap().last() else {
            panic!("the end comes last")
        };
        let costs = end.profile.unwrap().costs;
        let steps = |name: &str| costs.iter().find(|cost| cost.name == name).map(|cost| cost.steps);
        assert_eq!(
            (end.status, steps("len/1"), steps("same/2")),
            (Status::Exhausted, Some(60), Some(20))
        );
        assert_eq!((&*costs[0].name, costs[0].source.as_ref().unwrap().line), ("down/1", 6));
    }
}

#[test]
fn progress_estimates_a_band_but_not_a_search_without_bands() {
    let query = query("wide :- wide ; wide.\n", Dialect::Dod, "wide");
    let watch = |strategy, enough: fn(dodona::Progress) -> bool| {
        let mut search =
            query.search(Options::default().search(strategy).max_depth(60).threads(1)).unwrap();
        while !enough(search.progress()) {
            assert!(
                search.poll(Duration::from_millis(1)).is_pending()
                    && search.progress().steps < 1 << 32
            );
        }
        search.progress()
    };
    assert!(
        watch(Strategy::Deepening, |progress| matches!(progress.percent, Some(10..100))).band > 1
    );
    assert_eq!(watch(Strategy::Depth, |progress| progress.steps > 0).percent, None);
}
