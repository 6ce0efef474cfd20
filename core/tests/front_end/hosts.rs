//! The declarations of a host's functions.

use crate::{SETTINGS, codes};
use dodona_core::load::{Host, Input, Settings, load_hosted};
use dodona_core::syntax::Dialect;
use std::sync::Arc;

fn faults(text: &str, declarations: &[&str], dialect: Dialect) -> Vec<&'static str> {
    let host = |&declaration: &&str| Host {
        declaration: declaration.to_owned(),
        callback: Arc::new(|_, _| Ok(Vec::new())),
    };
    let input = Input::Text { name: "test".to_owned(), text: text.to_owned() };
    codes(
        &load_hosted(
            vec![input],
            declarations.iter().map(host).collect(),
            &Settings { dialect, ..SETTINGS },
        )
        .diagnostics,
    )
}

#[test]
fn a_declaration_is_checked_with_the_program() {
    for (text, declarations, expected) in [
        ("constructors t => a. g ->> map(f, [a]).", &["f(t) =>> int"][..], &[][..]),
        ("function f(int) =>> int.", &["function f(int) =>> int."], &[]),
        ("p(0, 0). :- equivalent(f/1, p/2).", &["f(int) =>> int"], &[]),
        ("g ->> f(true).", &["f(int) =>> int"], &["type-mismatch"]),
        ("function f(int) =>> bool.", &["f(int) =>> int"], &["duplicate-declaration"]),
        ("", &["f(int) =>> int", "f(int) =>> int"], &["duplicate-declaration"]),
        ("f(N) ->> N.", &["f(int) =>> int"], &["conflicting-definition"]),
        ("", &["f(t) =>> int"], &["unknown-name"]),
        ("", &["f([int] =>> int) =>> int"], &["type-mismatch"]),
        ("", &["f(int)"], &["malformed"]),
        ("", &["f(int) =>> int, g =>> int"], &["malformed"]),
        ("", &["f(int) =>> int. :- include(other)"], &["syntax"]),
    ] {
        assert_eq!(
            faults(text, declarations, Dialect::Dod),
            expected,
            "{text} with {declarations:?}"
        );
    }
    assert_eq!(faults("", &["f(int) =>> int"], Dialect::Prolog), ["unsupported"]);
}
