//! Terms that a caller builds, and queries whose variables are bound to them.

use crate::*;
use dodona::{Dialect, Error, Event, IBig, Query, Term, TermKind};
use std::time::Duration;

fn prolog() -> Program {
    Program::from_text("p(1). p(2).", Dialect::Prolog).unwrap()
}

fn answers(query: Result<Query, Error>) -> Vec<String> {
    query
        .unwrap()
        .solve(Options::default())
        .unwrap()
        .map(|answer| answer.unwrap().to_string())
        .collect()
}

fn nested(depth: usize) -> Term {
    (0..depth).fold(Term::atom("z"), |inner, _| Term::compound("s", [inner]))
}

#[test]
fn a_built_term_is_like_one_from_an_answer() {
    let answer =
        first(&prolog(), "X = f(A, [1, -2.5, 'a b'|A], 18446744073709551616, true, [], 1 - 2)");
    let items = [1.into(), (-2.5).into(), Term::from("a b")];
    let parts = [
        Term::variable(1),
        Term::list_onto(items.clone(), answer["A"].clone()),
        (IBig::ONE << 64).into(),
        true.into(),
        Vec::<i64>::new().into(),
        Term::compound("-", [1, 2]),
    ];
    let built = Term::compound("f", &parts);
    assert_eq!((&built, built.to_string()), (&answer["X"], answer["X"].to_string()));
    assert_eq!(built.kind(), answer["X"].kind());
    assert_eq!(
        parts[1].kind(),
        TermKind::List { items: items.into(), tail: Some(Term::variable(1)) }
    );
    assert_eq!((parts[3].as_bool(), parts[4].as_bool()), (Some(true), None));
    assert_eq!(Term::compound(".", [1.into(), Term::list([2])]), Term::list([1, 2]));
    assert_eq!(Term::from(IBig::from(7)).as_i64(), Some(7));
}

#[test]
fn a_bound_variable_has_its_value_and_is_not_shown() {
    let query = sample().bind("join(U, V, W)", [("W", vec![1, 2])]);
    assert_eq!(answers(query), ["U = [], V = [1,2]", "U = [1], V = [2]", "U = [1,2], V = []"]);
    assert_eq!(answers(prolog().bind("Y is X * 2", [("X", 0.25)])), ["Y = 0.5"]);
    assert_eq!(
        answers(sample().bind("Y = X + 1", [("X", u64::MAX)])),
        ["Y = 18446744073709551616"]
    );
}

#[test]
fn binding_adds_no_depth() {
    for (program, name) in [(sample(), "digit"), (prolog(), "p")] {
        let bound = program.bind(&format!("{name}(X)"), [("X", 2)]).unwrap();
        let depth =
            bound.solve(Options::default().max_depth(9)).unwrap().next().unwrap().unwrap().depth();
        let mut written =
            program.solve(&format!("{name}(2)"), Options::default().max_depth(9)).unwrap();
        assert_eq!(depth, written.next().unwrap().unwrap().depth());
    }
}

#[test]
fn variables_in_values_are_shared_and_shown() {
    let open = || Term::list([Term::variable(7), Term::variable(8)]);
    for program in [sample(), prolog()] {
        let query = program.bind("C = 1, A = [C|_], B = B", [("B", open()), ("A", open())]);
        assert_eq!(answers(query), ["C = 1, A = [1,_1], B = [1,_1]"]);
    }
}

#[test]
fn values_stay_data() {
    for program in [sample(), prolog()] {
        for text in ["X), spin, (Y", "it's", "Upper", "spin", "upto", "", "e\u{301}\r\n\0"] {
            let query = program.bind("Y = X", [("X", text)]).unwrap();
            let answer = query.solve(Options::default()).unwrap().next().unwrap().unwrap();
            assert_eq!(answer["Y"].as_atom(), Some(text));
        }
    }
    assert_eq!(answers(prolog().bind("Y = X", [("X", Term::compound("+", [1, 2]))])), ["Y = 1+2"]);
    // Where an `atom` is wanted, the name of a constructor is one too.
    assert_eq!(
        answers(sample().bind("join(['a'], X, Y)", [("X", vec!["z", "true"])])),
        ["Y = [a,z,true]"]
    );
}

#[test]
fn a_faulty_value_is_refused_at_its_variable() {
    let faults = [
        ("digit(X)", Term::from("one"), "expected `int`, found `atom`"),
        ("digit(X)", 1.5.into(), "no floating-point numbers"),
        ("digit(X)", Term::compound("+", [1, 2]), "expected a constructor, found `+/2`"),
        ("s(z) =X", Term::compound("nested", [3]), "expected a constructor, found `nested/1`"),
        ("s(z) =X", "y".into(), "expected a constructor, found `y/0`"),
        ("[1] = X", Term::list([1.into(), Term::from(true)]), "expected `int`, found `bool`"),
        (
            "_Y  = X",
            Term::list([Term::variable(1), Term::list([Term::variable(1)])]),
            "expected `A`, found `list(A)`",
        ),
    ];
    for (query, value, cause) in faults {
        let error = sample().bind(query, [("X", value)]).unwrap_err();
        let [fault] = error.diagnostics() else { panic!("{error}") };
        assert_eq!((fault.code(), fault.place().unwrap().column), ("type-mismatch", 7));
        assert!(
            fault.message().contains(cause) && fault.message().ends_with("bound to `X`"),
            "{error}"
        );
    }
}

#[test]
fn only_a_free_variable_of_the_query_can_be_bound_and_only_once() {
    let code = |program: &Program, query, names: &[&str]| {
        program.bind(query, names.iter().map(|name| (name, 1))).unwrap_err().diagnostics()[0].code()
    };
    for program in [sample(), prolog()] {
        for names in [&["Y"][..], &["_"], &["digit"], &["X", "X"]] {
            assert_eq!(code(&program, "X = _", names), "bad-binding");
        }
    }
    assert_eq!(code(&sample(), "Y = eta(X, digit(X))", &["X"]), "bad-binding");
}

#[test]
fn a_value_settles_the_type_that_eq_guesses_at() {
    let query = sample().bind("(X eq Y) = false", [("X", true)]);
    assert_eq!(answers(query), ["Y = false"]);
}

#[test]
fn huge_values_need_no_stack() {
    let run = || {
        let deep_list = (0..100_000).fold(Term::from(1), |inner, _| Term::list([inner]));
        for program in [sample(), prolog()] {
            for value in [Term::list(0..1_000_000), nested(100_000), deep_list.clone()] {
                let query = program.bind("Y = X", [("X", &value)]).unwrap();
                assert!(
                    query.solve(Options::default()).unwrap().next().unwrap().unwrap()["Y"] == value
                );
            }
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_checkpoint_belongs_to_its_values() {
    let query = |values: [(&str, i64); 2]| sample().bind("from(A + B, N)", values).unwrap();
    let mut search =
        query([("A", 1), ("B", 2)]).search(Options::default().checkpoints(Duration::ZERO)).unwrap();
    let point = search
        .find_map(|event| if let Event::Checkpoint(point) = event { Some(point) } else { None });
    let resume = |values| query(values).search(Options::default().resume(point.clone())).map(drop);
    resume([("B", 2), ("A", 1)]).unwrap();
    assert_eq!(
        resume([("A", 2), ("B", 1)]).unwrap_err().diagnostics()[0].code(),
        "foreign-checkpoint"
    );
}

#[test]
fn binding_nothing_changes_no_checkpoint() {
    let options = Options::default().limit(2).checkpoints(Duration::from_secs(60));
    let origin = sample().query("digit(X)").unwrap().search(options.clone()).unwrap().origin();
    let unbound = sample().bind("digit(X)", Vec::<(&str, Term)>::new()).unwrap();
    assert!(origin.is_some());
    assert_eq!(unbound.solve(options.resume(origin)).unwrap().count(), 2);
}
