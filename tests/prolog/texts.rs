//! Parts of long texts, and numbers that are too large for floats, against what Rust works out.

use crate::{output, program};
use dodona::{Options, Status};
use fastrand::Rng;

fn written(text: &str, query: &str) -> String {
    let (written, end) = output(&program(text), query, Options::default().threads(1));
    assert_eq!(end.status, Status::Exhausted, "{query}: {:?}", end.error);
    written
}

fn random_text(random: &mut Rng, length: usize) -> Vec<char> {
    let alphabet = &['a', 'b', 'é', '€', '𝄞'][..random.usize(1..=5)];
    (0..length).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

#[test]
fn parts_are_found_by_position_and_by_content() {
    let mut random = Rng::with_seed(1);
    for length in [1, 7, 63, 64, 65, 128, 129, 192, 255, 256, 257, 258, 513, 3000].repeat(3) {
        let text = random_text(&mut random, length);
        let start = random.usize(..length);
        let part = &text[start..length.min(start + random.usize(..4))];
        let places: Vec<_> = (0..=length).filter(|&at| text[at..].starts_with(part)).collect();
        let codes: Vec<_> = text.iter().map(|&character| u32::from(character)).collect();
        let [codes, places] =
            [format!("{codes:?}"), format!("{places:?}")].map(|list| list.replace(' ', ""));
        let [text, part] = [&text, part].map(String::from_iter);
        let query = format!(
            "text(T), atom_length(T, N), findall(C, (between(1, N, I), string_code(I, T, C)), Codes),
             sub_atom(T, {start}, _, 0, Rest), findall(B, sub_atom(T, B, _, _, '{part}'), Places),
             format('~w ~w ~w ~w', [N, Codes, Rest, Places])"
        );
        let wanted =
            format!("{length} {codes} {} {places}", String::from_iter(text.chars().skip(start)));
        // The first atom is in the program's table, and the second is made while it runs.
        for source in [format!("text('{text}')."), format!("text(T) :- atom_codes(T, {codes}).")] {
            assert_eq!(written(&source, &query), wanted);
        }
    }
}

#[test]
fn texts_are_ordered_by_their_characters() {
    let mut random = Rng::with_seed(2);
    let stem = random_text(&mut random, 20);
    let mut texts: Vec<String> = (0..200)
        .map(|n| stem[..n % 20].iter().chain(&random_text(&mut random, n % 3)).collect())
        .collect();
    let known: String = texts.iter().step_by(4).map(|text| format!("known('{text}'). ")).collect();
    let joined = texts.join(",");
    texts.sort();
    let query = format!(
        "atomic_list_concat(L, ',', '{joined}'), msort(L, S), atomic_list_concat(S, ',', A), write(A)"
    );
    assert_eq!(written(&known, &query), texts.join(","));
}

/// Rust reads a decimal number as the nearest float.
#[test]
fn a_quotient_of_integers_is_the_nearest_float() {
    let mut random = Rng::with_seed(3);
    let mut cases = vec![("9007199254740993".to_owned(), 0), ("9007199254740995".to_owned(), 0)];
    cases.extend([("24703282292062327".to_owned(), 340), ("24703282292062328".to_owned(), 340)]);
    for _ in 0..400 {
        let digits: String =
            (0..random.usize(1..300)).map(|_| random.digit(10)).chain(['7']).collect();
        cases.push((digits, random.u32(1..640)));
    }
    let program = program("");
    for (digits, places) in cases {
        let factor = format!("{}^{}", random.u32(2..100), random.u32(..400));
        let query =
            format!("X is float((-{digits} * {factor}) / (10^{places} * {factor})), write(X)");
        let (found, _) = output(&program, &query, Options::default().threads(1));
        assert_eq!(found.parse::<f64>(), format!("-{digits}e-{places}").parse(), "{query}");
    }
}
