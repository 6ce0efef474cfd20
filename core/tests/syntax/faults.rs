//! Where terms and faults are placed, and where reading resumes.

use super::*;
use dodona_core::source::Span;

fn at(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

/// Each clause's own text, or its fault's message and the text from the fault to the line's end.
fn outline(text: &str) -> Vec<String> {
    let describe = |clause: Result<Term, Diagnostic>| match clause {
        Ok(term) => at(text, term.span).to_owned(),
        Err(fault) => {
            assert_eq!(fault.code, "syntax");
            let rest = &text[fault.span.unwrap().start as usize..];
            format!("{} @ {}", fault.message, rest.lines().next().unwrap())
        }
    };
    Syntax::new(Dialect::Prolog).clauses(text).into_iter().map(describe).collect()
}

#[test]
fn reading_resumes_after_the_next_full_stop() {
    assert_eq!(outline("a(b(c) :- d.\ne."), ["this `(` is never closed @ (b(c) :- d.", "e"]);
    assert_eq!(
        outline("a(don't). % x\ne."),
        ["this quote is not closed on its line @ 't). % x", "e"]
    );
    assert_eq!(outline("a('\\q. ').\ne."), ["unknown escape sequence `\\q` @ \\q. ').", "e"]);
    assert_eq!(outline("a.\n.\ne."), ["a", "expected a term, found the full stop @ .", "e"]);
    assert_eq!(outline("a. /* b.\nc."), ["a", "this comment is never closed @ /* b."]);
}

#[test]
fn a_missing_full_stop_is_placed_where_it_belongs() {
    assert_eq!(
        outline("a :- b\n\nc(1).\nd."),
        ["missing full stop at the end of this clause @ b", "d"]
    );
    assert_eq!(outline("a.\nb\n"), ["a", "missing full stop at the end of this clause @ b"]);
    assert_eq!(outline("a :- b\n  c."), ["expected an operator or a comma, found `c` @ c."]);
}

#[test]
fn a_text_may_end_in_several_ways() {
    for text in ["a.", "a.% b", "a.\u{a0}", "a.\n/**/", "a. end_of_file. )"] {
        assert_eq!(outline(text), ["a"], "{text}");
    }
}

#[test]
fn a_broken_clause_tells_its_names() {
    let mut syntax = Syntax::new(Dialect::Dod);
    let mut reader = Reader::new("pred broken(X, nat.", SourceId(0), Dialect::Dod);
    assert!(reader.next_clause(&mut syntax.symbols, &syntax.operators).unwrap().is_err());
    assert!(
        reader.broken_names().map(|name| syntax.symbols.text(name)).eq(["pred", "broken", "nat"])
    );
}

#[test]
fn every_part_has_its_place() {
    let text = "f( (a+b)*c , -1, [x|Y], - z, if p then q else r, 'é' )";
    let TermKind::Compound(_, parts) = Syntax::new(Dialect::Dod).query(text).unwrap().kind else {
        panic!()
    };
    let places: Vec<_> = parts.iter().map(|part| at(text, part.span)).collect();
    assert_eq!(places, ["(a+b)*c", "-1", "[x|Y]", "- z", "if p then q else r", "'é'"]);
}
