//! Small changes to bytes, and to a program's text.
//!
//! A text is cut into *slots* by its brackets and commas, with no knowledge of operators. A
//! slot's *role* is the name before its bracket and its place within that, so a slot with the same
//! role is likely to have the same type.

use crate::{grammar, pick};
use dodona::Dialect;
use fastrand::Rng;
use std::ops::Range;

const EDGES: [u64; 12] = [
    0,
    1,
    2,
    127,
    255,
    65_535,
    (1 << 31) - 1,
    1 << 31,
    u32::MAX as u64,
    1 << 32,
    i64::MAX as u64,
    u64::MAX,
];

/// What readers stumble on.
#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", "|", ".", ". ", "'", "\"", "`", "\\", "/*", "*/", "%", "\n", "\r", "\t", "\0",
    "0'", "0''", "0'\\", "0x", "0b2", "36'z", "99'9", "1e", "1.0e999", "1.5e-999", "1_000", "1.0Inf", "- 1", "-(", "\\x", "\\x110000\\",
    "\\xd800\\", "\\u12", "\\U0010FFFF", "\\777777777777\\", "\\\n", ":-", "?-", "-->", "->>", "=>>", "<->", "=>", "\\+",
    "\u{feff}", "\u{a0}", "\u{2018}", "\u{201d}", "e\u{301}", "\u{2028}", "\u{1f600}", "É", "⊥", "#!", "\x1a", "_",
    "end_of_file.", ":- op(200, xfy, p).", ":- op(700, xf, =).", ":- op(0, yfx, +).", ":- op(1200, fy, [a,b]).",
];

pub fn bytes(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let at = rng.usize(..=bytes.len());
    let run = at..bytes.len().min(at + rng.usize(1..=16));
    match rng.u8(..8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(run)),
        2 => {
            let copy = bytes[run].repeat(rng.usize(1..20));
            let to = rng.usize(..=bytes.len());
            bytes.splice(to..to, copy);
        }
        3 => bytes.insert(at, rng.u8(..)),
        4 | 5 => {
            let number = pick(rng, &EDGES).to_le_bytes();
            bytes[at..]
                .iter_mut()
                .zip(&number[..*pick(rng, &[1, 4, 8])])
                .for_each(|(byte, new)| *byte = *new);
        }
        6 => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << rng.u8(..8)),
        _ => bytes
            .get_mut(at)
            .into_iter()
            .for_each(|byte| *byte = byte.wrapping_add_signed(rng.i8(-3..=3))),
    }
}

pub fn insert_fragment(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let at = rng.usize(..=bytes.len());
    bytes.splice(at..at, pick(rng, FRAGMENTS).bytes());
}

/// Puts another word of `donor` in the place of a word, or other punctuation in the place of
/// punctuation.
pub fn token(rng: &mut Rng, text: &mut String, donor: &str) {
    let own = tokens(text);
    let mut others = tokens(donor);
    let Some(place) = rng.choice(own) else { return };
    others.retain(|other| {
        donor[other.clone()].starts_with(is_word) == text[place.clone()].starts_with(is_word)
    });
    text.replace_range(place, rng.choice(others).map_or("", |other| &donor[other]));
}

/// Changes a goal or an argument, in a way that often leaves the program well formed.
pub fn slot(rng: &mut Rng, dialect: Dialect, text: &mut String, donor: &str, is_query: bool) {
    let Some(Slot { role, range }) = rng.choice(slots(text, is_query)) else { return };
    let old = &text[range.clone()];
    let new = match rng.u8(..8) {
        0..=2 => {
            let alike = slots(donor, false)
                .into_iter()
                .filter(|slot| slot.role == role)
                .collect::<Vec<_>>();
            rng.choice(alike).map_or("_", |slot| &donor[slot.range]).to_owned()
        }
        3 => {
            let mut variables = tokens(&text[..range.start]);
            variables.retain(|token| text[token.clone()].starts_with(char::is_uppercase));
            rng.choice(variables.into_iter().rev().take(4).collect::<Vec<_>>())
                .map_or("_", |it| &text[it])
                .to_owned()
        }
        _ if role == GOAL => grammar::expand(rng, dialect, 'G', old),
        _ if old.parse::<i64>().is_ok() => grammar::expand(rng, dialect, 'I', old),
        _ => grammar::expand(rng, dialect, 'T', old),
    };
    text.replace_range(range, &new);
}

/// Drops, repeats or moves a line, or adds a statement.
pub fn line(rng: &mut Rng, dialect: Dialect, text: &mut String) {
    let mut lines: Vec<String> = text.split_inclusive(".\n").map(str::to_owned).collect();
    let [from, to] = [(); 2].map(|()| rng.usize(..lines.len().max(1)));
    match rng.u8(..5) {
        0 if !lines.is_empty() => drop(lines.remove(from)),
        1 if !lines.is_empty() => lines[from] = lines[from].repeat(*pick(rng, &[2, 3, 40])),
        2 if !lines.is_empty() => lines.swap(from, to),
        _ => lines.insert(to, grammar::expand(rng, dialect, 'S', "true") + ".\n"),
    }
    *text = lines.concat();
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn tokens(text: &str) -> Vec<Range<usize>> {
    let class = |character| (is_word(character), "+-*/\\<>=:".contains(character));
    let mut tokens = Vec::<Range<usize>>::new();
    let mut last = (false, false);
    for (at, character) in text.char_indices() {
        let end = at + character.len_utf8();
        match tokens.last_mut() {
            Some(token) if class(character) == last && last != (false, false) => token.end = end,
            _ => tokens.extend((!character.is_whitespace()).then_some(at..end)),
        }
        last = class(character);
    }
    tokens
}

type Role<'t> = (&'t str, usize);
const GOAL: Role = (":-", 0);

struct Slot<'t> {
    role: Role<'t>,
    range: Range<usize>,
}

/// Those of clauses, rules and queries, and not of declarations.
fn slots(text: &str, is_query: bool) -> Vec<Slot<'_>> {
    // The slots that have begun, and where.
    let mut open: Vec<(Role, usize)> = Vec::from_iter(is_query.then_some((GOAL, 0)));
    let mut slots = Vec::new();
    let mut previous = "";
    let mut declares = false;
    for token in tokens(text).into_iter().chain(std::iter::once(text.len()..text.len())) {
        let word = &text[token.clone()];
        let closed = open.pop_if(|_| matches!(word, "," | "|" | ")" | "]" | "." | ":-" | ""));
        if let Some((role, start)) = closed.filter(|_| !declares) {
            slots.push(Slot {
                role,
                range: token.start - text[start..token.start].trim_start().len()..token.start,
            });
        }
        let opened = match (word, closed) {
            ("(", _) if previous.starts_with(is_word) => Some((previous, 0)),
            ("(", _) => Some(open.last().map_or(("", 0), |&(role, _)| role)),
            ("[", _) => Some(("[", 0)),
            (":-" | "<->", _) => Some(GOAL),
            ("->>", _) => Some((word, 0)),
            (",", Some((role @ (GOAL | ("[", _)), _))) => Some(role),
            ("," | "|", Some(((name, place), _))) => Some((name, place + 1)),
            _ => None,
        };
        open.extend(opened.map(|role| (role, token.end)));
        declares =
            word != "." && (declares || matches!(word, "pred" | "function" | "constructors"));
        previous = word;
    }
    slots
}
