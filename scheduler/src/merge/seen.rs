//! The set of the answers that a search has given, for `distinct`.
//!
//! A hash table that grows holds three times its size for a moment, which no limit on memory has
//! room for. So the set is several tables, which grow one at a time.

use hashbrown::HashTable;
use std::hash::{BuildHasher, RandomState};

const TABLES: usize = 16;
/// A table's entry has this many bits of a payload's hash at its low end, and the payload's offset
/// above them.
const HASH_BITS: u32 = 24;
/// A length of this many bytes or more is written as this byte, and then in full.
const LONG: u8 = u8::MAX;

pub(crate) struct Seen {
    /// All payloads, each preceded by its length.
    payloads: Vec<u8>,
    tables: Vec<HashTable<u64>>,
    table_bytes: usize,
    hasher: RandomState,
}

impl Default for Seen {
    fn default() -> Self {
        let tables = vec![HashTable::new(); TABLES];
        Seen { payloads: Vec::new(), tables, table_bytes: 0, hasher: RandomState::new() }
    }
}

fn short_hash(bits: u64) -> u64 {
    bits & ((1 << HASH_BITS) - 1)
}

/// A `HashTable` uses both the high and the low bits of a hash, so the few bits that an entry keeps
/// are spread over the whole word.
fn table_hash(entry: &u64) -> u64 {
    short_hash(*entry).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn payload_of(entry: u64, payloads: &[u8]) -> &[u8] {
    let start = (entry >> HASH_BITS) as usize;
    let rest = &payloads[start + 1..];
    match (payloads[start], rest.split_first_chunk()) {
        (LONG, Some((length, rest))) => &rest[..usize::from_le_bytes(*length)],
        (length, _) => &rest[..length.into()],
    }
}

impl Seen {
    /// Adds a payload, and says whether it is new.
    pub fn insert(&mut self, payload: &[u8]) -> bool {
        let hash = self.hasher.hash_one(payload);
        let table = &mut self.tables[(hash >> HASH_BITS) as usize % TABLES];
        let is_same = |&old: &u64| {
            short_hash(old) == short_hash(hash) && payload_of(old, &self.payloads) == payload
        };
        if table.find(table_hash(&hash), is_same).is_some() {
            return false;
        }
        let entry = (self.payloads.len() as u64) << HASH_BITS | short_hash(hash);
        let before = table.allocation_size();
        table.insert_unique(table_hash(&entry), entry, table_hash);
        self.table_bytes += table.allocation_size() - before;
        self.store(payload);
        true
    }

    fn store(&mut self, payload: &[u8]) {
        let needed = 1 + size_of::<usize>() + payload.len();
        if self.payloads.capacity() - self.payloads.len() < needed {
            self.payloads.reserve_exact(needed + self.payloads.len() / 8);
        }
        let length = u8::try_from(payload.len()).unwrap_or(LONG);
        self.payloads.push(length);
        if length == LONG {
            self.payloads.extend(payload.len().to_le_bytes());
        }
        self.payloads.extend_from_slice(payload);
    }

    pub fn len(&self) -> usize {
        self.tables.iter().map(HashTable::len).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.tables.iter().flatten().map(|&entry| payload_of(entry, &self.payloads))
    }

    /// With room for the next table that grows.
    pub fn bytes(&self) -> usize {
        self.payloads.capacity() + self.table_bytes + 2 * self.table_bytes / TABLES
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn it_holds_each_payload_once_whatever_its_length() {
        let payloads: BTreeSet<Vec<u8>> =
            (0..600).flat_map(|length| [vec![LONG; length], vec![7; length]]).collect();
        let mut seen = Seen::default();
        assert!(payloads.iter().all(|payload| seen.insert(payload)));
        assert!(payloads.iter().all(|payload| !seen.insert(payload)));
        assert_eq!(seen.len(), payloads.len());
        assert_eq!(seen.iter().map(<[u8]>::to_vec).collect::<BTreeSet<_>>(), payloads);
    }
}
