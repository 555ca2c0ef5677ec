//! Containers that the other modules share.

mod adjacency;
pub(crate) mod bits;
mod gather;
mod id_table;
mod index;
mod interner;
mod late_box;
mod map;
mod ordered;
mod paged;
mod sort;

pub(crate) use adjacency::Adjacency;
pub(crate) use bits::BitMatrix;
pub(crate) use gather::{Gather, PutAll};
pub(crate) use id_table::IdTable;
pub(crate) use index::{Idx, IndexVec, Slab, index};
pub(crate) use interner::SliceInterner;
pub(crate) use late_box::LateBox;
pub(crate) use map::{Map, Set};
pub(crate) use ordered::{OrderedIds, OrderedPairs, SortedIds};
pub(crate) use paged::Paged;
pub(crate) use sort::{sort, sort_and_dedup, sort_by, sort_by_cached_key, sort_by_key, sort_by_number, sort_ids};

use core::hash::{BuildHasher, Hash};

/// A hash that is the same in every run, for putting things in a reproducible order.
pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// Cheap to clone, and without an allocation when short.
pub type Name = smol_str::SmolStr;

/// A little-endian `i32`. Bytes let the macro emit a table as one string, which compiles quickly.
pub type Cell = [u8; 4];

pub(crate) fn to_cells(numbers: &[u32]) -> alloc::vec::Vec<Cell> {
    numbers.iter().map(|number| number.to_le_bytes()).collect()
}

/// Marks a branch as seldom taken. It then stays a branch, where the compiler would compute both sides.
#[cold]
#[inline]
pub(crate) fn rarely() {}

pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(crate) fn splits_word(text: &str, at: usize) -> bool {
    text[..at].ends_with(is_in_word) && text[at..].starts_with(is_in_word)
}
