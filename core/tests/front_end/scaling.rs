//! Programs so large that a quadratic or exponential check would not end, or a recursive one would
//! overflow.

use crate::{check, codes, program};
use dodona_core::budget::{Budget, Exceeded};
use dodona_core::code::Limits;
use std::time::{Duration, Instant};

const MANY: usize = 100_000;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn nested(open: &str, middle: &str, close: &str) -> String {
    format!("{}{middle}{}", open.repeat(MANY), close.repeat(MANY))
}

#[test]
fn one_huge_predicate() {
    let program = program(&lines(MANY, |n| format!("edge({n}, 'v{n}', [{n}]).")));
    assert_eq!(program.definitions.predicates.last().unwrap().clauses.len(), MANY);
}

#[test]
fn a_long_chain_of_inferred_definitions_that_pass_a_type() {
    let program = program(
        &(lines(MANY, |n| format!("p{n}(X) :- p{}(X).", n + 1))
            + &format!("p{MANY}(X) :- X eq X.")),
    );
    assert!(
        program
            .definitions
            .predicates
            .iter()
            .rev()
            .take(MANY)
            .all(|predicate| predicate.arity == 2)
    );
}

#[test]
fn one_huge_cycle_through_negation() {
    let loaded = check(&lines(MANY, |n| format!("p{n}(X) :- \\+ p{}(X).", (n + 1) % MANY)));
    assert_eq!(codes(&loaded.diagnostics), ["recursive-negation"; MANY]);
}

#[test]
fn many_unknown_names() {
    let loaded = check(&lines(MANY, |n| format!("known{n} :- unknown{n}.")));
    assert_eq!(codes(&loaded.diagnostics), ["unknown-name"; MANY]);
}

#[test]
fn a_function_of_many_rules() {
    let loaded = check(
        &(lines(MANY, |n| format!("f({n}, true) ->> {n}.")) + "f(_, false) ->> 0. f(7, _) ->> 0."),
    );
    assert_eq!(codes(&loaded.diagnostics), ["missing-case", "overlapping-rules"]);
    assert!(loaded.diagnostics[0].message.contains("`f(100000, true)`"));
}

#[test]
fn a_deadline_ends_the_comparing_of_rules_that_share_no_needed_argument() {
    let program = program(
        &(lines(MANY, |n| format!("f(0, {n}, _) ->> 0.")) + "f(_, -1, 0) ->> 1. f(1, _, 1) ->> 2."),
    );
    let posed = program.query("X = f(0, 1, 2)");
    let start = Instant::now();
    let budget = Budget { deadline: Some(start + Duration::from_millis(500)), ..Budget::default() };
    let outcome = budget.run(|| {
        program.compile(posed.query.as_ref().unwrap(), &posed.symbols, false, Limits::ORDINARY)
    });
    assert!(matches!(outcome, Err(Exceeded::Time)), "{:?}", outcome.map(|compiled| compiled.err()));
    assert!(start.elapsed() < Duration::from_secs(15));
}

#[test]
fn a_type_of_many_constructors() {
    let declaration = format!("constructors t => {} last.\n", lines(MANY, |n| format!("c{n},")));
    let loaded = check(&(declaration + &lines(MANY, |n| format!("f(c{n}) ->> c{n}."))));
    assert_eq!(loaded.diagnostics[0].message, "no rule of `f/1` covers `f(last)`");
}

#[test]
fn rules_whose_coverage_is_a_hard_problem() {
    // Seven holes for eight pigeons: the rules cover everything, and no short search shows it.
    let head = |places: &[usize], value| {
        Vec::from_iter((0..56).map(|n| if places.contains(&n) { value } else { "_" }))
    };
    let homeless = (0..8).map(|pigeon| head(&Vec::from_iter(pigeon * 7..pigeon * 7 + 7), "false"));
    let shared = (0..56).flat_map(|a| (a + 7..56).step_by(7).map(move |b| head(&[a, b], "true")));
    let text: String =
        homeless.chain(shared).map(|head| format!("f({}) ->> 0.\n", head.join(","))).collect();
    assert!(!codes(&check(&text).diagnostics).contains(&"missing-case"));
}

#[test]
fn a_list_of_a_million_items() {
    let items = "1,".repeat(1_000_000);
    assert_eq!(check(&format!("long([{items}1]).")).diagnostics, []);
    assert_eq!(codes(&check(&format!("long([{items}1]) ->> 1.")).diagnostics), ["missing-case"]);
}

#[test]
fn a_clause_of_many_goals_and_variables() {
    assert_eq!(
        check(&format!("p(X0) :- {} X{MANY} = 0.", lines(MANY, |n| format!("X{n} = X{},", n + 1))))
            .diagnostics,
        []
    );
    assert_eq!(
        check(&format!("p :- {} true.", lines(MANY, |n| format!("X{n} = 1,")))).diagnostics.len(),
        MANY
    );
}

#[test]
fn deep_terms() {
    for statement in [
        format!("p({}).", nested("s(", "z", ")")),
        format!("p({0}). q :- p({0}), {0} eq _.", nested("[", "1", "]")),
        format!("p(X) ->> {}.", nested("head(", "X", ")")),
        format!("p(X) ->> {}.", nested("(X + ", "1", ")")),
        format!("p ->> {}.", nested("lambda([_], ", "1", ")")),
        format!("p :- {}.", nested("\\+ (", "true", ")")),
        format!("pred p({}).", nested("list(", "int", ")")),
    ] {
        assert_eq!(check(&format!("constructors nat => z, s(nat). {statement}")).diagnostics, []);
    }
    let pattern = format!("constructors nat => z, s(nat). f({}) ->> 1.", nested("s(", "z", ")"));
    assert_eq!(codes(&check(&pattern).diagnostics), ["missing-case"]);
    assert_eq!(
        codes(&check(&format!("p :- {} = 1.", nested("[", "1", "]"))).diagnostics),
        ["type-mismatch"]
    );
}

#[test]
fn types_that_double_stay_shared() {
    let doubled =
        |name: &str| lines(200, |n| format!("{name}{} = pair({name}{n}, {name}{n}),", n + 1));
    let clause = |last: &str| {
        codes(
            &check(&format!("p(X0, Y0) :- {} {} {last}.", doubled("X"), doubled("Y"))).diagnostics,
        )
    };
    assert_eq!(clause("X200 = Y200"), [""; 0]);
    assert_eq!(clause("X200 = [Y200]"), ["type-mismatch"]);
    assert_eq!(clause("X200 eq Y200"), ["type-too-large"]);
}

#[test]
fn types_that_square_meet_the_limit() {
    let text = "f0(X) ->> pair(X, X).\n".to_owned()
        + &lines(60, |n| format!("f{}(X) ->> f{n}(f{n}(X)).", n + 1));
    assert_eq!(codes(&check(&text).diagnostics), ["type-too-large"]);
}

/// How many predicates a program has beyond the library's.
fn predicates(text: &str) -> usize {
    program(text).definitions.predicates.len() - program("").definitions.predicates.len()
}

#[test]
fn a_predicate_of_many_definitions() {
    assert!(predicates(&lines(MANY / 10, |n| format!("edge({n}, X) <-> X > {n}."))) <= MANY);
}

#[test]
fn negations_that_alternate_deeply() {
    let body = format!("{}X{}", "neg((".repeat(MANY / 10), ", X))".repeat(MANY / 10));
    assert!(predicates(&format!("p(X) <-> {body}.")) <= MANY);
}

#[test]
fn a_long_body_that_is_reordered() {
    let body = lines(MANY / 10, |n| format!("q(X{n}, X{}),", n + 1));
    assert_eq!(predicates(&format!(":- reorder(p/1). q(1, 1). p(X0) :- {body} true.")), 3);
}
