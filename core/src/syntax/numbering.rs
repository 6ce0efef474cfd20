//! Numbers for variables, in order of first occurrence.
//!
//! Most terms have few variables, so the first few are kept in a list that is searched. Only the
//! rest go into a hash table.

use rustc_hash::FxHashMap;

/// How many variables the list holds.
const SEARCHED: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Numbering {
    first: Vec<u64>,
    later: FxHashMap<u64, u64>,
}

impl Numbering {
    /// The number of `variable`, from 0. A variable that is new gets the next number.
    #[inline]
    pub fn number(&mut self, variable: u64) -> u64 {
        if let Some(index) = self.first.iter().position(|&seen| seen == variable) {
            return index as u64;
        }
        let count = (self.first.len() + self.later.len()) as u64;
        if self.first.len() < SEARCHED {
            self.first.push(variable);
            return count;
        }
        *self.later.entry(variable).or_insert(count)
    }

    /// About the most that its table takes while it grows.
    pub fn bytes(&self) -> usize {
        self.later.len() * 4 * size_of::<(u64, u64)>()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.first.clear();
        if !self.later.is_empty() {
            // Clearing costs the table's capacity, so one huge term must not leave a huge table.
            self.later.clear();
            self.later.shrink_to(256);
        }
    }
}
