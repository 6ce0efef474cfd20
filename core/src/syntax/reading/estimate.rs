//! The memory that reading a text will take, found without building its term.

use super::lexer::{Lexer, Token, TokenKind};
use crate::source::SourceId;
use crate::symbols::Symbols;
use crate::syntax::{Term, TermKind};

/// A term is held twice: on the parser's stack, and then among its parent's children. This also
/// covers the pending operator or the bracket that waits for the term's parts.
const TERM_BYTES: usize = 2 * size_of::<Term>();
/// A name in the table, besides its text.
const NAME_BYTES: usize = 112;
/// No text takes more than this for each of its bytes.
const MOST_PER_BYTE: usize = size_of::<Token>() + TERM_BYTES + NAME_BYTES;

/// Estimates the most bytes that are held while `text` is read as one term.
///
/// If even the worst case for a text of this length is at most `negligible`, that is returned at
/// once. Otherwise the tokens are counted, until the sum is above `limit`.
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
        let literal = lexer.literals.pop();
        // How many terms the token can make. A text may become a list of its codes.
        let terms = match (kind, literal) {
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
        let new_names = (symbols.count() - names) as usize;
        bytes += size_of::<Token>() + terms * TERM_BYTES + new_names * NAME_BYTES;
    }
    bytes
}
