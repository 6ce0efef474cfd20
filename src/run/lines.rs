//! A program's output, cut into events at places that depend on its text alone.
//!
//! Output arrives in pieces whose borders vary with the threads and the bands. An event is a line
//! with its newline, or less of one where an answer or the end comes first, or where the line grows
//! too long.

/// The most bytes in one event.
const LONGEST: usize = 4096;

#[derive(Default)]
pub(crate) struct Lines {
    pub unfinished: Vec<u8>,
}

impl Lines {
    /// Takes more text, and gives the events that it completes.
    pub fn add(&mut self, text: &[u8], mut give: impl FnMut(&[u8])) {
        for part in text.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished.extend_from_slice(part);
            let mut rest = &self.unfinished[..];
            while rest.len() > LONGEST {
                let starts_character = |&at: &usize| rest[at] & 0xc0 != 0x80;
                let (piece, after) =
                    rest.split_at((1..=LONGEST).rfind(starts_character).unwrap_or(LONGEST));
                give(piece);
                rest = after;
            }
            self.unfinished.drain(..self.unfinished.len() - rest.len());
            if part.ends_with(b"\n") {
                self.flush(&mut give);
            }
        }
    }

    /// Gives the unfinished line, if there is one.
    #[inline]
    pub fn flush(&mut self, give: impl FnOnce(&[u8])) {
        if !self.unfinished.is_empty() {
            give(&self.unfinished);
            self.unfinished.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn events(text: &str, piece_length: usize) -> Vec<String> {
        let mut lines = Lines::default();
        let mut events = Vec::new();
        let mut give = |event: &[u8]| events.push(String::from_utf8(event.into()).unwrap());
        text.as_bytes().chunks(piece_length).for_each(|piece| lines.add(piece, &mut give));
        lines.flush(give);
        events
    }

    #[test]
    fn the_pieces_do_not_show() {
        let full = "x".repeat(LONGEST);
        let wide = "字".repeat(LONGEST / 3);
        let expected = ["one\n", "\n", &full, "\n", &wide, &wide, "字\n", "last"];
        for piece_length in [1, 2, 3, 7, LONGEST, LONGEST + 1, usize::MAX] {
            assert_eq!(events(&expected.concat(), piece_length), expected, "{piece_length}");
        }
    }
}
