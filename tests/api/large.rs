//! Programs, queries and answers so large that a quadratic pass would not end, or a recursive one
//! would overflow.

use dodona::{Dialect, Engine, Error, Options, Program};

const MANY: usize = 100_000;
const BOTH: [Dialect; 2] = [Dialect::Dod, Dialect::Prolog];

fn joined(count: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(piece)).join(separator)
}

fn nested(open: &str, middle: &str, close: &str) -> String {
    format!("{}{middle}{}", open.repeat(MANY), close.repeat(MANY))
}

fn answers(
    dialect: Dialect,
    text: &str,
    query: &str,
    options: Options,
) -> Result<Vec<String>, Error> {
    let types = if dialect == Dialect::Dod { "constructors nat => z, s(nat).\n" } else { "" };
    let program = Program::from_text(format!("{types}{text}"), dialect)?;
    program
        .solve(query, options.threads(1).memory(2 << 30))?
        .map(|answer| Ok(answer?.to_string()))
        .collect()
}

#[track_caller]
fn assert_answer(dialect: Dialect, text: &str, query: &str, wanted: &str) {
    let found =
        answers(dialect, text, query, Options::default()).unwrap_or_else(|error| panic!("{error}"));
    assert!(found == [wanted], "{dialect:?}, {text:.60}, {query:.60}: {:.60}", found.join("; "));
}

#[test]
fn a_list_of_a_million_items() {
    let list = format!("[{}]", joined(1_000_000, ",", |n| (n % 10).to_string()));
    for dialect in BOTH {
        let table = format!("p(1, {list}). {}", "p(0, []). ".repeat(40));
        assert_answer(dialect, &table, &format!("X = {list}, p(1, X)"), &format!("X = {list}"));
    }
}

#[test]
fn a_deep_term() {
    let term = nested("s(", "z", ")");
    let open = nested("s(", "Y", ")");
    for dialect in BOTH {
        assert_answer(
            dialect,
            &format!("p({open}, Y)."),
            &format!("X = {term}, p(X, z)"),
            &format!("X = {term}"),
        );
    }
}

#[test]
fn many_facts_and_many_predicates() {
    let facts = joined(MANY, "\n", |n| format!("edge({n}, {}).", n + 1));
    let chain = joined(MANY / 4, "\n", |n| format!("p{}(X) :- p{n}(X).", n + 1));
    for dialect in BOTH {
        assert_answer(
            dialect,
            &format!("{facts}\np0(X) :- edge(X, 7).\n{chain}"),
            "p25000(X)",
            "X = 6",
        );
    }
}

#[test]
fn long_bodies() {
    let steps =
        joined(MANY / 5, ", ", |n| format!("(X{n} < 0 -> X{0} = 0 ; X{0} is X{n} + 1)", n + 1));
    let cases = joined(MANY / 5, " ; ", |n| format!("X = {n} -> Y = {}", 2 * n));
    for dialect in BOTH {
        assert_answer(dialect, &format!("p(X0, X20000) :- {steps}."), "p(1, Y)", "Y = 20001");
        assert_answer(dialect, &format!("p(X, Y) :- {cases}."), "p(19999, Y)", "Y = 39998");
        assert_answer(
            dialect,
            &format!("p(X, Y) :- Y is {}0.", "X + ".repeat(MANY)),
            "p(2, Y)",
            "Y = 200000",
        );
    }
}

#[test]
fn long_and_deep_expressions() {
    let sums = format!("f(X) ->> [{}].", joined(MANY, ",", |n| format!("X + {n}")));
    assert_answer(
        Dialect::Dod,
        &sums,
        "Y = f(1)",
        &format!("Y = [{}]", joined(MANY, ",", |n| (n + 1).to_string())),
    );
    assert_answer(
        Dialect::Dod,
        &format!("f(X) ->> {}.", nested("lambda([_], ", "X", ")")),
        "_F is f(1)",
        "yes",
    );
}

#[test]
fn a_wide_switch_is_left_to_the_interpreter() {
    let rules = joined(MANY, "\n", |n| format!("f({n}) ->> {}.", n + 1));
    let found =
        answers(Dialect::Dod, &rules, "X = f(f(7))", Options::default().engine(Engine::Native));
    assert_eq!(found.unwrap(), ["X = 9"]);
}

#[test]
fn a_number_that_is_too_large_is_refused_before_it_is_made() {
    let powers =
        ["9 ** (9 ** 12)", "9 ^ (9 ^ 12)", "(-2) ^ (10 ^ 30)", "1 << (1 << 40)", "1 >> -(1 << 70)"];
    for power in powers.into_iter().chain(["(1 << 60000000) * (1 << 60000000)"]) {
        let error =
            answers(Dialect::Prolog, "", &format!("_ is {power}"), Options::default()).unwrap_err();
        assert!(error.to_string().contains("too_large"), "{power}: {error}");
    }
    let typed =
        answers(Dialect::Dod, "", "_ is power(9, power(9, 12))", Options::default().confined(true));
    assert!(matches!(typed, Err(Error::Memory)));
    assert_answer(
        Dialect::Dod,
        "",
        "X = power(-1, power(10, 30) + 1) * power(3, 1001) mod 1000",
        "X = 997",
    );
}
