//! Runs the tables `prolog.txt` and `dod.txt`. A row has one of these forms:
//!
//! ```text
//! TEXT  ⇒  CANONICAL
//! TEXT  ⇒  CANONICAL  ⇒  WRITEQ
//! TEXT  ⇒  error: PART OF THE MESSAGE OR HINT
//! op PRIORITY FIXITY NAME                        holds up to the next blank line
//! % a comment
//! ```
//!
//! In a text, `⏎` stands for a newline.

use super::*;

fn run(table: &str, dialect: Dialect) {
    let mut syntax = Syntax::new(dialect);
    let mut wrong = Vec::new();
    for row in table.lines().filter(|row| !row.starts_with('%')) {
        if row.is_empty() {
            syntax = Syntax::new(dialect);
        } else if let ["op", priority, fixity, name] = row.split(' ').collect::<Vec<_>>()[..] {
            syntax.declare(priority.parse().unwrap(), fixity, name.trim_matches('\'')).unwrap();
        } else {
            let (text, expected) = row.split_once("  ⇒  ").expect(row);
            let (found, agrees) = match syntax.query(&text.replace('⏎', "\n")) {
                Ok(term) => {
                    let mut found = syntax.text(&term, WriteOptions::CANONICAL);
                    if expected.contains("  ⇒  ") {
                        found = format!("{found}  ⇒  {}", syntax.text(&term, WriteOptions::WRITEQ));
                    }
                    let agrees = found == expected;
                    (found, agrees)
                }
                Err(fault) => {
                    let found = format!("{}; {}", fault.message, fault.hint.unwrap());
                    let part = expected.strip_prefix("error: ");
                    let agrees = part.is_some_and(|part| found.contains(part));
                    (found, agrees)
                }
            };
            if !agrees {
                wrong.push(format!("{row}\n    but found {found}"));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn prolog() {
    run(include_str!("prolog.txt"), Dialect::Prolog);
}

#[test]
fn dod() {
    run(include_str!("dod.txt"), Dialect::Dod);
}

#[test]
fn some_operators_cannot_be_declared() {
    let mut syntax = Syntax::new(Dialect::Prolog);
    assert_eq!(syntax.declare(1201, "xfx", "a"), Err(OperatorError::Priority));
    assert_eq!(syntax.declare(0, "xfy", ","), Err(OperatorError::Comma));
    assert_eq!(syntax.declare(200, "fy", "[]"), Err(OperatorError::Brackets));
    assert_eq!(syntax.declare(200, "fy", "{}"), Err(OperatorError::Brackets));
    assert_eq!(syntax.declare(1000, "xfy", "|"), Err(OperatorError::Bar));
    assert_eq!(syntax.declare(1100, "fy", "|"), Err(OperatorError::Bar));
    assert_eq!(syntax.declare(200, "xf", "*"), Err(OperatorError::InfixAndPostfix));
    assert_eq!(syntax.declare(0, "yfx", "*"), Ok(()));
    assert_eq!(syntax.declare(200, "xf", "*"), Ok(()));
    let star = syntax.symbols.intern("*");
    let meanings: Vec<_> = syntax.operators.iter().filter(|(name, _)| *name == star).collect();
    assert_eq!(meanings, [(star, Operator { priority: 200, fixity: Fixity::Xf })]);
}
