//! Finding a character by its position in a long text, without counting from the start.
//!
//! A ruler marks the byte offset of every 64th character. To find character 200, start at the third
//! mark, which is character 192, and step over eight more.

/// A text's number of characters, and where some of them start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ruler {
    /// How many characters the text has.
    pub characters: usize,
    /// The byte offset of the character after each whole stride. ASCII needs none, as positions are
    /// offsets there.
    pub marks: Vec<u32>,
}

impl Ruler {
    /// The characters from one mark to the next.
    pub const STRIDE: usize = 64;

    /// Measures a text of less than 4 GiB.
    #[inline]
    pub fn of(text: &str) -> Ruler {
        if text.is_ascii() {
            return Ruler { characters: text.len(), marks: Vec::new() };
        }
        let starts = text.char_indices().map(|(offset, _)| offset as u32);
        let marks = starts.step_by(Ruler::STRIDE).skip(1).collect();
        Ruler { characters: text.chars().count(), marks }
    }
}
