//! Files as people save them.

use super::*;
use dodona_core::source::decode;

const CLEAN: &str = "café('€').\nb.\n";

#[test]
fn every_form_reads_as_the_clean_one() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{CLEAN}");
    let files = [
        CLEAN.into(),
        marked.clone().into(),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        b"caf\xe9('\x80').\r\nb.\r\n\x1a".into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('é', "e\u{301}").into(),
    ];
    for file in files {
        assert_eq!(decode(&file).as_deref(), Ok(CLEAN), "{file:?}");
    }
    assert_eq!(decode(b"").as_deref(), Ok(""));
}

#[test]
fn an_interpreter_line_is_left_blank() {
    assert_eq!(decode(b"#!/usr/bin/env dodona\r\na.").as_deref(), Ok("\na."));
}

#[test]
fn what_is_not_text_is_refused() {
    let every_byte: Vec<u8> = (0..=255).collect();
    for file in [
        &b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..],
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        &every_byte,
        &every_byte[1..],
    ] {
        assert!(decode(file).unwrap_err().contains("binary file"), "{file:?}");
    }
    assert!(decode(b"\xef\xbb\xbfcaf\xe9.").unwrap_err().contains("not valid UTF-8"));
}

#[test]
fn the_lexer_composes_names_and_skips_unusual_spaces() {
    let mut syntax = Syntax::new(Dialect::Prolog);
    let term = syntax.query("cafe\u{301}\u{a0}=\u{202f}1").unwrap();
    assert_eq!(syntax.text(&term, WriteOptions::WRITEQ), "café=1");
}

/// A walk along the line for each place would be quadratic.
#[test]
fn every_place_on_a_long_line_is_found() {
    let mut sources = dodona_core::source::Sources::default();
    let id = sources.add("a".into(), format!("é\n{}\n", "aé字𝄞".repeat(100_000)));
    let source = sources.get(id);
    for (column, (offset, _)) in (1..).zip(source.text.char_indices().skip(2)) {
        assert_eq!(source.line_and_column(offset as u32), (2, column));
    }
    assert_eq!(source.line_and_column(source.text.len() as u32), (3, 1));
}
