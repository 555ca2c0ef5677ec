//! Containers that the table generator and the grammar store share.

mod adjacency;
pub(crate) mod bits;
mod index;
mod interner;

pub(crate) use adjacency::Adjacency;
pub(crate) use bits::BitMatrix;
pub(crate) use index::{Idx, IndexVec, Slab, index};
pub(crate) use interner::SliceInterner;

use core::hash::{BuildHasher, Hash};

/// A hash that is the same in every run, for putting things in a reproducible order.
pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}
