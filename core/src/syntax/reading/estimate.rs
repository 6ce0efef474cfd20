//! The memory that reading a text will take, found without building its term.

use super::lexer::{Lexer, Token, TokenKind};
use crate::source::SourceId;
use crate::symbols::Symbols;
use crate::syntax::{Term, TermKind};

/// A term in its parent's block, and on the parser's stack before that; or else what waits there
/// for its parts.
const TERM_BYTES: usize = 2 * size_of::<Term>();
/// A name in the table, besides its text.
const NAME_BYTES: usize = 112;
/// No text takes more than this for each of its bytes.
const MOST_PER_BYTE: usize = size_of::<Token>() + TERM_BYTES + NAME_BYTES;

/// About the most bytes that are held while `text` is read as one term. A number up to `negligible`
/// may be far too high, and the count stops once it is above `limit`.
pub fn reading_bytes(text: &str, negligible: usize, limit: usize) -> usize {
    let worst = text.len().saturating_mul(MOST_PER_BYTE);
    if worst <= negligible {
        return worst;
    }
    let mut lexer = Lexer::new(text, SourceId::default());
    let mut symbols = Symbols::default();
    // Names and integers are copied out of the text.
    let mut bytes = 2 * text.len();
    while bytes <= limit {
        let names = symbols.count();
        lexer.skip_layout();
        let Some(kind) = lexer.token(&mut symbols) else { continue };
        let terms = match (kind, lexer.literals.pop()) {
            (TokenKind::EndOfText, _) => break,
            (
                TokenKind::Close(_)
                | TokenKind::Comma
                | TokenKind::Bar
                | TokenKind::FullStop
                | TokenKind::Open(b'('),
                _,
            ) => 0,
            (_, Some(TermKind::Text(quoted))) => 1 + quoted.len(),
            (TokenKind::Literal(_) | TokenKind::Open(b'['), _) => 2,
            _ => 1,
        };
        bytes += size_of::<Token>()
            + terms * TERM_BYTES
            + (symbols.count() - names) as usize * NAME_BYTES;
    }
    bytes
}
