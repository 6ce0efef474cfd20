//! Functions of the host, and programs that are saved as bytes.

use crate::*;
use dodona::{Dialect, Engine, Error, HostError, Loader, Term, TermKind};
use std::fs;
use std::sync::{Arc, OnceLock};

const PROGRAM: &str = "constructors shape => dot, box(int, list(atom)).
    function twice([int] =>> int, int) =>> int.
    twice(F, X) ->> apply(F, [apply(F, [X])]).
    pred range(int, int, int).
    range(Lo, Hi, Lo) :- Lo =< Hi.
    range(Lo, Hi, X) :- Lo < Hi, range(Lo + 1, Hi, X).";

fn hosting<T: Into<Term>>(
    declaration: &str,
    function: impl Fn(&[Term]) -> Result<T, HostError> + Send + Sync + 'static,
) -> Result<Program, Error> {
    Loader::default().text("<program>", PROGRAM).function(declaration, function).load()
}

fn integer(term: &Term) -> Result<i64, HostError> {
    term.as_i64().ok_or("too large".into())
}

/// The answers before the error, and its message.
fn failure(program: &Program, query: &str, options: Options) -> (usize, String) {
    let mut answers: Vec<_> = program.solve(query, options).unwrap().collect();
    let Some(Err(Error::Runtime(fault))) = answers.pop() else { panic!("{query} does not fail") };
    assert_eq!(fault.code(), "host-function");
    (answers.len(), fault.message().to_owned())
}

#[test]
fn it_is_called_like_any_function() {
    let program =
        hosting("square(int) =>> int", |arguments| Ok(integer(&arguments[0])?.pow(2))).unwrap();
    assert_eq!(
        first(&program, "X = square(1 + 2), Y = twice(square, 2)").to_string(),
        "X = 9, Y = 16"
    );
    for engine in [Engine::Interpreter, Engine::Native] {
        let options = Options::default().engine(engine).threads(3);
        assert_eq!(
            program.count("range(1, 5000, X), square(X) mod 10 = 6", options).unwrap(),
            1000
        );
    }
    assert_eq!(
        program.query("X = square(dot)").unwrap_err().diagnostics()[0].code(),
        "type-mismatch"
    );
}

#[test]
fn it_takes_and_gives_terms_of_the_programs_types() {
    let program = hosting("label(shape, atom) =>> shape", |arguments| {
        let TermKind::Compound { name: "box", arguments: fields } = arguments[0].kind() else {
            return Ok("dot".into());
        };
        let new = Term::atom(&format!("{} & {}", arguments[0], arguments[1]));
        Ok(Term::compound("box", [fields[0].clone(), Term::list_onto([new], fields[1].clone())]))
    });
    let answer = first(&program.unwrap(), "X = label(box(1 + 1, ['a']), 'b'), Y = label(dot, 'c')");
    assert_eq!(answer.to_string(), "X = box(2,['box(2,[a]) & b',a]), Y = dot");
}

#[test]
fn huge_terms_pass_both_ways() {
    let program =
        Loader::default().file(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sample.dod"));
    let program =
        program.function("same(A) =>> A", |arguments| Ok(arguments[0].clone())).load().unwrap();
    let query = "same(upto(1, 200000)) = upto(1, 200000), same(nested(100000)) = nested(100000)";
    assert_eq!(program.count(query, Options::default()).unwrap(), 1);
}

#[test]
fn a_failure_or_a_panic_is_an_error_of_that_query_alone() {
    let program = hosting("check(int) =>> bool", |arguments| match integer(&arguments[0])? {
        100 => Err("a hundred".into()),
        200 => panic!("two hundred"),
        _ => Ok(true),
    });
    let program = program.unwrap();
    for threads in [1, 4] {
        for (from, cause) in [(1, "a hundred"), (101, "two hundred")] {
            let query = format!("range({from}, 300, X), check(X)");
            let (answers, message) = failure(&program, &query, Options::default().threads(threads));
            assert!(
                answers == 99 && message.contains("check") && message.contains(cause),
                "{answers}: {message}"
            );
        }
    }
    assert_eq!(program.count("check(1)", Options::default()).unwrap(), 1);
}

#[test]
fn a_result_of_another_type_is_an_error() {
    let wrong = [
        ("int", Term::atom("one")),
        ("int", 1.0.into()),
        ("int", Term::variable(1)),
        ("bool", 1.into()),
        ("atom", Term::list([1])),
        ("list(int)", Term::list_onto([1], 2.into())),
        ("shape", Term::compound("box", [1])),
        ("shape", Term::compound("box", [1.into(), Term::list([2])])),
        ("shape", Term::compound("twice", [1, 2])),
    ];
    for (ty, value) in wrong {
        let program = hosting(&format!("f(int) =>> {ty}"), move |_| Ok(value.clone())).unwrap();
        assert_eq!(failure(&program, "X = f(1)", Options::default()).0, 0);
    }
}

#[test]
fn a_type_variable_is_checked_at_the_type_of_each_call() {
    let loader = Loader::default().text("p", "through(X) ->> ones(X).");
    let program = loader
        .function("ones(A) =>> list(A)", |_| Ok(vec![1]))
        .function("seven =>> int", |_| Ok(7));
    let program = program.load().unwrap();
    assert_eq!(first(&program, "X = ones(seven), Y = through(2)").to_string(), "X = [1], Y = [1]");
    for query in ["X = ones('a')", "X = through([1])", "X = map(ones, [true])"] {
        assert!(
            failure(&program, query, Options::default()).1.contains("gave `1` where its type has")
        );
    }
    let refusal = program.query("X = ones(abs)").unwrap_err();
    assert!(refusal.to_string().contains("cannot take or give a function"), "{refusal}");
}

#[test]
fn a_faulty_declaration_is_refused() {
    let faults = [
        ("f(int) =>>", "syntax"),
        ("f(shap) =>> int", "unknown-name"),
        ("dot =>> int", "duplicate-declaration"),
    ];
    for (declaration, code) in faults {
        assert_eq!(hosting(declaration, |_| Ok(1)).unwrap_err().diagnostics()[0].code(), code);
    }
    let prolog = Loader::default()
        .text("p", "")
        .dialect(Dialect::Prolog)
        .function("f(int) =>> int", |_| Ok(1));
    assert!(matches!(prolog.load(), Err(Error::Refused(_))));
}

#[test]
fn it_may_search_its_own_program() {
    let cell = Arc::new(OnceLock::<Program>::new());
    let own = Arc::downgrade(&cell);
    let program = hosting("size(int) =>> int", move |arguments| {
        let program =
            own.upgrade().and_then(|cell| cell.get().cloned()).ok_or("the program is gone")?;
        Ok(program.bind("range(1, N, _)", [("N", &arguments[0])])?.count(Options::default())?)
    });
    let program = cell.get_or_init(|| program.unwrap());
    assert_eq!(program.count("range(1, 200, X), size(X) = X", Options::default()).unwrap(), 200);
}

#[test]
fn a_saved_program_needs_no_files() {
    for (extension, dialect) in [("dod", Dialect::Dod), ("pl", Dialect::Prolog)] {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name).with_extension(extension);
        fs::write(path("main"), "p(1). :- include('left'). p(4). :- include('right').").unwrap();
        fs::write(path("left"), ":- include('both'). p(3).").unwrap();
        fs::write(path("right"), ":- include('both'). p(5).").unwrap();
        fs::write(path("both"), "p(2).").unwrap();
        let saved = Loader::default().file(path("main")).file(path("left")).text("last", "p(6).");
        let saved = saved.allow_include(true).load().unwrap().to_bytes();
        drop(folder);
        let program = Loader::from_bytes(&saved).unwrap().load().unwrap();
        let values = program
            .solve("p(X)", Options::default())
            .unwrap()
            .map(|answer| answer.unwrap()["X"].as_i64());
        assert_eq!(values.flatten().collect::<Vec<_>>(), [1, 2, 3, 4, 5, 6]);
        assert_eq!((program.dialect(), &program.to_bytes()), (dialect, &saved));
        assert_eq!(
            Loader::from_bytes(&saved[..saved.len() - 1]).unwrap_err().diagnostics()[0].code(),
            "bad-program"
        );
    }
}

#[test]
fn a_saved_program_is_given_its_functions_again() {
    let saved = hosting("one(int) =>> int", |_| Ok(1)).unwrap().to_bytes();
    let program =
        Loader::from_bytes(&saved).unwrap().function("one(int) =>> int", |_| Ok(2)).load().unwrap();
    assert_eq!(first(&program, "X = one(0)").to_string(), "X = 2");
}
