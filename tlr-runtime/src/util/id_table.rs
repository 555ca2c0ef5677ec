//! Finds numbered things by their content, which it does not hold. So it is small, and quick to clone.

use core::hash::{BuildHasher, Hash};
use hashbrown::{DefaultHashBuilder, HashTable};

#[derive(Clone, Debug)]
pub(crate) struct IdTable<I> {
    /// Half of each hash is kept, so that growing reads no content.
    entries: HashTable<(I, u32)>,
    hasher: DefaultHashBuilder,
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<I: Copy> IdTable<I> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: HashTable::with_capacity(capacity), hasher: DefaultHashBuilder::default() }
    }

    /// Among those that may have this content, one that `is_it`.
    #[inline]
    pub fn find(&self, content: impl Hash, is_it: impl Fn(I) -> bool) -> Option<I> {
        let hash = self.hasher.hash_one(content) as u32;
        self.entries.find(widen(hash), |&(id, other)| other == hash && is_it(id)).map(|&(id, _)| id)
    }

    #[inline]
    pub fn insert(&mut self, content: impl Hash, id: I) {
        let hash = self.hasher.hash_one(content) as u32;
        self.entries.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
    }

    /// Says whether it was there.
    pub fn remove(&mut self, content: impl Hash, id: I) -> bool
    where
        I: PartialEq,
    {
        let hash = self.hasher.hash_one(content) as u32;
        self.entries.find_entry(widen(hash), |&(other, _)| other == id).map(|entry| entry.remove()).is_ok()
    }
}

impl<I: Copy> Default for IdTable<I> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}
