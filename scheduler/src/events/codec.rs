//! Values as bytes, in the Borsh encoding, for snapshots and shards.

use borsh::{BorshDeserialize, BorshSerialize};
use std::io;

/// No search counts more answers, bytes or depths than this, so a larger number in a snapshot is
/// damage.
pub const MOST_COUNTED: u64 = 1 << 56;

/// Appends a value to `out`.
pub(crate) fn put(value: &impl BorshSerialize, out: &mut Vec<u8>) {
    value.serialize(out).expect("a vector takes any write, and no one buffer has 4 GiB");
}

/// Reads a value from the start of `bytes`, and moves `bytes` past it.
pub(crate) fn take<V: BorshDeserialize>(bytes: &mut &[u8]) -> io::Result<V> {
    V::deserialize(bytes)
}
