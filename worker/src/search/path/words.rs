//! The words of a path, and how their runs are squeezed.
//!
//! | word | meaning |
//! | --- | --- |
//! | below [`MOST_GAP`] | pass this many forks, then take the alternative of the next |
//! | `REPEAT + (period - 1 << 27) + times` | repeat the last `period` words `times` times |
//! | any other | a part that was not kept |
//!
//! A loop takes the same turns again and again, so a run-length code keeps its log short:
//!
//! ```text
//! gaps        0 2 1  0 2 1  …  0 2 1              1000 times
//! squeezed    0 2 1  (period 3, 999 times)        4 words
//! ```
//!
//! A repetition refers only to plain gaps, never to another repetition.

/// More forks than this in a row are not counted.
pub const MOST_GAP: u32 = 1 << 29;
/// Stands for words that were dropped for want of room. A path with one cannot be followed.
pub const LOST: u32 = 1 << 30;
const REPEAT: u32 = 1 << 31;
const PERIOD_SHIFT: u32 = 27;
const MOST_TIMES: usize = (1 << PERIOD_SHIFT) - 1;
const MOST_PERIOD: usize = 16;

/// A word's period and times, if it repeats others.
fn repetition(word: u32) -> Option<(usize, usize)> {
    (word >= REPEAT)
        .then(|| (((word - REPEAT) >> PERIOD_SHIFT) as usize + 1, word as usize & MOST_TIMES))
}

/// The last `period` words, if they are all gaps.
fn pattern(words: &[u32], period: usize) -> Option<&[u32]> {
    words
        .get(words.len().checked_sub(period)?..)
        .filter(|pattern| pattern.iter().all(|&word| word < MOST_GAP))
}

/// Whether the words can be followed.
pub fn are_whole(words: &[u32]) -> bool {
    words.iter().enumerate().all(|(at, &word)| match repetition(word) {
        Some((period, times)) => times > 0 && pattern(&words[..at], period).is_some(),
        None => word < MOST_GAP,
    })
}

/// The number of forks along a path.
pub fn forks(words: &[u32]) -> u64 {
    let sum = |gaps: &[u32]| gaps.iter().map(|&gap| u64::from(gap) + 1).sum::<u64>();
    let each = words.iter().enumerate().map(|(at, &word)| match repetition(word) {
        Some((period, times)) => sum(&words[at - period..at]) * times as u64,
        None => sum(&[word]),
    });
    each.fold(0, u64::wrapping_add)
}

/// Appends words that mean the same as `words` to `out`, with long runs written as repetitions.
pub fn squeeze(mut words: &[u32], out: &mut Vec<u32>) {
    let start = out.len();
    while let [first, rest @ ..] = words {
        // How often the last `period` words of `before` are repeated at the start of `words`.
        let times_after = |before: &[u32], period: usize| {
            let starts = before.len() >= period && before[before.len() - period] == *first;
            let pattern = starts.then(|| pattern(before, period)).flatten();
            // A repetition that follows refers to the words just before it, so those must stay.
            let plain = |chunk: &[u32], at: usize| {
                Some(chunk) == pattern
                    && words[(at + 1) * period..]
                        .iter()
                        .take(MOST_PERIOD)
                        .all(|&word| word < REPEAT)
            };
            words
                .chunks_exact(period)
                .enumerate()
                .take_while(|&(at, chunk)| plain(chunk, at))
                .take(MOST_TIMES)
                .count()
        };
        // Lengthen the repetition that was just written, if it goes on.
        if let [before @ .., last] = &mut out[start..]
            && let Some((period, times)) = repetition(*last)
            && let more @ 1.. = times_after(before, period).min(MOST_TIMES - times)
        {
            *last += more as u32;
            words = &words[more * period..];
            continue;
        }
        let mut runs = (1..=MOST_PERIOD).map(|period| (period, times_after(&out[start..], period)));
        if let Some((period, times)) = runs.find(|(period, times)| period * times > 2 * MOST_PERIOD)
        {
            out.push(REPEAT | (period as u32 - 1) << PERIOD_SHIFT | times as u32);
            words = &words[times * period..];
        } else {
            out.push(*first);
            words = rest;
        }
    }
}

/// Gives the gaps of words that [are whole](are_whole).
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    at: usize,
    repeated: usize,
}

impl Cursor {
    pub fn next(&mut self, words: &[u32]) -> Option<u32> {
        let word = *words.get(self.at)?;
        let Some((period, times)) = repetition(word) else {
            self.at += 1;
            return Some(word);
        };
        let gap = words[self.at - period + self.repeated % period];
        self.repeated += 1;
        if self.repeated == period * times {
            self.at += 1;
            self.repeated = 0;
        }
        Some(gap)
    }
}

/// Where two paths part.
pub struct Parting {
    /// The forks along the gaps that they share.
    pub forks: u64,
    /// The next gap of each path, or `None` for one that ends here.
    pub gaps: [Option<u32>; 2],
    /// A place in the second path, just after its next gap.
    pub cursor: Cursor,
}

pub fn parting(first: &[u32], second: &[u32]) -> Parting {
    let mut along_first = Cursor::default();
    let mut cursor = Cursor::default();
    let mut forks = 0u64;
    loop {
        match [along_first.next(first), cursor.next(second)] {
            [Some(gap), Some(same)] if gap == same => {
                forks = forks.wrapping_add(u64::from(gap) + 1)
            }
            gaps => return Parting { forks, gaps, cursor },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squeezing_keeps_the_meaning_of_a_growing_log() {
        let mut gaps = Vec::new();
        let mut words = Vec::new();
        for round in 0..300u32 {
            let period = 1 + round / 3 % 19;
            let more: Vec<u32> =
                (0..round * 37 % 211).map(|at| (gaps.len() as u32 + at) % period % 5).collect();
            gaps.extend(&more);
            squeeze(&[std::mem::take(&mut words), more].concat(), &mut words);
            let mut cursor = Cursor::default();
            assert!(are_whole(&words));
            assert_eq!(std::iter::from_fn(|| cursor.next(&words)).collect::<Vec<_>>(), gaps);
            assert_eq!(forks(&words), forks(&gaps));
        }
        assert!(words.len() < gaps.len() / 2);
    }

    #[test]
    fn a_long_loop_takes_a_few_words() {
        let mut words = Vec::new();
        for _ in 0..100 {
            squeeze(&[std::mem::take(&mut words), [0, 2, 1].repeat(1000)].concat(), &mut words);
        }
        assert_eq!((words.len(), forks(&words)), (4, 600_000));
    }

    #[test]
    fn broken_words_are_not_whole() {
        for words in
            [&[LOST][..], &[REPEAT + 1], &[1, REPEAT], &[1, REPEAT + 1, REPEAT + 1], &[MOST_GAP]]
        {
            assert!(!are_whole(words), "{words:?}");
        }
    }
}
