//! Looking inside answers.

use crate::*;
use dodona::{Dialect, IBig, Term, TermKind};
use std::collections::HashSet;

fn texts(terms: &[Term]) -> Vec<String> {
    terms.iter().map(Term::to_string).collect()
}

#[test]
fn each_kind_can_be_told_apart() {
    let query =
        "I = -3, B = 18446744073709551616, A = 'a b', E = [], L = [1,2|T], P = pair(z, [I])";
    let answer = first(&sample(), query);
    assert_eq!(answer.bindings().map(|(name, _)| name).collect::<String>(), "IBAELTP");
    assert_eq!(answer["I"].as_i64(), Some(-3));
    assert_eq!(
        (answer["B"].kind(), answer["B"].as_i64()),
        (TermKind::Integer(IBig::ONE << 64), None)
    );
    assert_eq!(
        (answer["A"].kind(), answer["A"].to_string()),
        (TermKind::Atom("a b"), "'a b'".into())
    );
    assert_eq!(answer["E"].kind(), TermKind::List { items: vec![], tail: None });
    assert_eq!(answer["T"].kind(), TermKind::Variable(1));

    let TermKind::List { items, tail } = answer["L"].kind() else { panic!() };
    assert_eq!((texts(&items), tail.as_ref()), (vec!["1".into(), "2".into()], answer.get("T")));
    assert_eq!(answer["L"].as_list(), None);

    let TermKind::Compound { name: "pair", arguments } = answer["P"].kind() else { panic!() };
    assert_eq!(arguments[0].as_atom(), Some("z"));
    assert_eq!(arguments[1].as_list(), Some(vec![answer["I"].clone()]));
    assert_eq!(answer.get("Absent"), None);
}

#[test]
fn a_part_keeps_the_answers_numbering_and_the_programs_operators() {
    let program =
        Program::from_text("op(400, yfx, &). constructors t => t & t, o.", Dialect::Dod).unwrap();
    let answer = first(&program, "X = A & (B & o)");
    assert_eq!(answer.to_string(), "X = _1&(_2&o), A = _1, B = _2");
    let TermKind::Compound { arguments, .. } = answer["X"].kind() else { panic!() };
    assert_eq!(texts(&arguments), ["_1", "_2&o"]);
    assert_eq!(answer["B"].to_string(), "_2");
}

#[test]
fn terms_of_different_programs_compare_by_their_text() {
    let other = Program::from_text("constructors t => extra, s(t), z.", Dialect::Dod).unwrap();
    let mine = first(&sample(), "X = [s(z)], Y = [z]");
    let theirs = first(&other, "Y = [s(extra)], X = [s(z)]");
    assert_eq!(mine["X"], theirs["X"]);
    assert_eq!(HashSet::from([&mine["X"], &mine["Y"], &theirs["X"], &theirs["Y"]]).len(), 3);
}

#[test]
fn huge_terms_need_no_stack() {
    let answer = first(&sample(), "D = nested(100000), L = upto(1, 1000000)");
    let inspect = move || {
        let copy = answer.clone();
        assert!(copy["D"] == answer["D"] && copy["D"] != answer["L"]);
        assert_eq!(
            format!("{:?}", answer["D"]),
            format!("{}z{}", "s(".repeat(100_000), ")".repeat(100_000))
        );
        assert!(
            answer["L"]
                .as_list()
                .unwrap()
                .iter()
                .map(|item| item.as_i64().unwrap())
                .eq(1..=1_000_000)
        );
        let inner = |term: &Term| match term.kind() {
            TermKind::Compound { mut arguments, .. } => arguments.pop(),
            _ => None,
        };
        assert_eq!(std::iter::successors(Some(answer["D"].clone()), inner).count(), 100_001);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(inspect).unwrap().join().unwrap();
}
