//! The classes of characters, on which the lexer and the writer must agree.

/// The part that a character plays at the start of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// Separates tokens.
    Layout,
    /// Starts a name: a letter that is not a capital.
    Small,
    /// Starts a variable: a capital or `_`.
    Capital,
    /// `0` to `9`.
    Digit,
    /// Joins other symbol characters in a name such as `=..`.
    Symbol,
    /// A name by itself: `!`, `;`, or a sign outside ASCII such as `⊥`.
    Solo,
    /// A bracket, a quote, `,`, `|` or `%`.
    Punctuation,
    /// Allowed only in quotes and comments.
    Stray,
}

pub(super) const ASCII: [Class; 128] = {
    let mut classes = [Class::Stray; 128];
    let mut byte = 0u8;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b' ' | b'\t'..=b'\r' => Class::Layout,
            b'a'..=b'z' => Class::Small,
            b'A'..=b'Z' | b'_' => Class::Capital,
            b'0'..=b'9' => Class::Digit,
            b'!' | b';' => Class::Solo,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b'|' | b'%' | b'\'' | b'"' | b'`' => {
                Class::Punctuation
            }
            b'!'..=b'~' => Class::Symbol,
            _ => Class::Stray,
        };
        byte += 1;
    }
    classes
};

#[inline]
pub(super) fn class(character: char) -> Class {
    ASCII.get(character as usize).copied().unwrap_or_else(|| class_beyond_ascii(character))
}

fn class_beyond_ascii(character: char) -> Class {
    if character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}') {
        Class::Layout
    } else if unicode_ident::is_xid_start(character) {
        if character.is_uppercase() { Class::Capital } else { Class::Small }
    } else if is_invisible(character)
        || continues_word(character)
        || plain_form(character).is_some()
    {
        Class::Stray
    } else {
        Class::Solo
    }
}

/// Whether `character` may follow the first one of a name or a variable.
#[inline]
pub(super) fn continues_word(character: char) -> bool {
    match ASCII.get(character as usize) {
        Some(class) => matches!(class, Class::Small | Class::Capital | Class::Digit),
        None => unicode_ident::is_xid_continue(character),
    }
}

#[inline]
pub(super) fn is_symbol(byte: u8) -> bool {
    ASCII.get(byte as usize) == Some(&Class::Symbol)
}

/// Controls, and the marks that steer line breaking and the direction of text.
pub(super) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{ad}' | '\u{feff}' | '\u{200b}'..='\u{200f}')
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
}

/// The ASCII character that a word processor replaced with `character`.
pub(super) fn plain_form(character: char) -> Option<char> {
    match character {
        '‘' | '’' | '‚' | '‛' => Some('\''),
        '“' | '”' | '„' | '‟' => Some('"'),
        '‐' | '‑' | '–' | '—' | '−' => Some('-'),
        _ => None,
    }
}
