//! The lines of a file or a pipe, as people save them, read no further than the line that is asked
//! for.
//!
//! The first two bytes say whether the text is UTF-16. If not, each line is UTF-8 or else
//! Windows-1252. A line ends with LF, CR or both. A byte-order mark, a first line that starts with
//! `#!` and DOS's end-of-file mark are dropped.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, BufRead, BufReader, Cursor, Read};

pub const LONGEST_LINE: usize = 256 << 20;

pub struct LineReader {
    reader: BufReader<Box<dyn Read + Send>>,
    encoding: &'static Encoding,
    is_first: bool,
    /// An LF that comes next ends no line of its own.
    after_return: bool,
    failed: bool,
}

impl LineReader {
    /// Waits for the first two bytes.
    pub fn new(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(2).read_to_end(&mut start)?;
        let encoding = match start[..] {
            [0xff, 0xfe] | [1..=0xff, 0] => UTF_16LE,
            [0xfe, 0xff] | [0, 1..=0xff] => UTF_16BE,
            _ => UTF_8,
        };
        let reader =
            BufReader::new(Box::new(Cursor::new(start).chain(source)) as Box<dyn Read + Send>);
        Ok(LineReader { reader, encoding, is_first: true, after_return: false, failed: false })
    }

    /// The next line without its end, cut to one byte more than the longest.
    fn bytes(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let mut keep =
                |part: &[u8]| line.extend(&part[..part.len().min(LONGEST_LINE + 1 - line.len())]);
            let end = if self.encoding == UTF_8 {
                self.narrow_line(&mut keep)?
            } else {
                self.wide_line(&mut keep)?
            };
            let after_return = std::mem::replace(&mut self.after_return, end == Some(b'\r'));
            match end {
                Some(b'\n') if after_return && line.is_empty() => {}
                None if line.is_empty() => return Ok(None),
                _ => return Ok(Some(line)),
            }
        }
    }

    /// Gives `keep` all up to the next CR or LF. The result says which, unless the text ends first.
    fn narrow_line(&mut self, mut keep: impl FnMut(&[u8])) -> io::Result<Option<u8>> {
        loop {
            let buffer = match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            let length = buffer
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r'))
                .unwrap_or(buffer.len());
            let end = buffer.get(length).copied();
            let exhausted = buffer.is_empty();
            keep(&buffer[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() || exhausted {
                return Ok(end);
            }
        }
    }

    /// As [`narrow_line`](Self::narrow_line), for UTF-16.
    fn wide_line(&mut self, mut keep: impl FnMut(&[u8])) -> io::Result<Option<u8>> {
        let (low, high) = if self.encoding == UTF_16LE { (0, 1) } else { (1, 0) };
        let mut bytes = self.reader.by_ref().bytes();
        while let Some(first) = bytes.next().transpose()? {
            match bytes.next().transpose()?.map(|second| [first, second]) {
                Some(unit) if unit[high] == 0 && matches!(unit[low], b'\n' | b'\r') => {
                    return Ok(Some(unit[low]));
                }
                Some(unit) => keep(&unit),
                None => keep(&[first]),
            }
        }
        Ok(None)
    }

    fn decode(&self, bytes: &[u8]) -> Result<String, String> {
        if bytes.len() > LONGEST_LINE {
            return Err(format!("it is longer than {} MiB", LONGEST_LINE >> 20));
        }
        let text = match self.encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(text) => text,
            None if self.encoding == UTF_8 => WINDOWS_1252.decode_without_bom_handling(bytes).0,
            None => return Err(format!("it is not valid {}", self.encoding.name())),
        };
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
        Ok(if self.is_first && text.starts_with("#!") { "" } else { text }.to_owned())
    }
}

impl Iterator for LineReader {
    /// The error says why the line could not be read. A failure of the source is the last item.
    type Item = Result<String, String>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        let bytes = self.bytes().transpose()?;
        self.failed = bytes.is_err();
        let line = bytes
            .map_err(|error| format!("cannot read it: {error}"))
            .and_then(|bytes| self.decode(&bytes));
        self.is_first = false;
        Some(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pipe that gives one byte at a time, and fails where a real one would wait for more.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            buffer[0] = self.0.next().ok_or(io::ErrorKind::WouldBlock)?;
            Ok(1)
        }
    }

    #[test]
    fn a_line_comes_as_soon_as_it_ends() {
        // In UTF-16, `ਊ` and `č` hold the bytes of LF and CR.
        let text = "a\r\n\rਊč𝄞\n\nb\r";
        let wide =
            |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [text.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            let mut lines = LineReader::new(Trickle(bytes.into_iter())).unwrap();
            assert_eq!(
                lines.by_ref().take(5).map(Result::unwrap).collect::<Vec<_>>(),
                ["a", "", "ਊč𝄞", "", "b"]
            );
            assert!(lines.next().unwrap().is_err() && lines.next().is_none());
        }
    }

    #[test]
    fn broken_utf16_spoils_only_its_line() {
        let lines: Vec<_> =
            LineReader::new(&b"\xff\xfe\x00\xd8\n\0a\0\n\0b"[..]).unwrap().collect();
        let broken = || Err("it is not valid UTF-16LE".to_owned());
        assert_eq!(lines, [broken(), Ok("a".into()), broken()]);
    }
}
