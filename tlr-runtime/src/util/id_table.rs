//! Finds numbered things by their content, which it does not hold. So it is small, and quick to clone.

use super::Idx;
use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;
use hashbrown::{DefaultHashBuilder, HashTable};

#[derive(Clone, Debug, Default)]
pub(crate) struct IdTable<I> {
    numbers: NumberTable,
    id: PhantomData<fn(I)>,
}

impl<I: Idx> IdTable<I> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { numbers: NumberTable::with_capacity(capacity), id: PhantomData }
    }

    /// Among those that may have this content, one that `is_it`.
    #[inline]
    pub fn find(&self, content: impl Hash, is_it: impl Fn(I) -> bool) -> Option<I> {
        self.numbers.find(self.numbers.hash(&content), &|number| is_it(I::new(number))).map(I::new)
    }

    #[inline]
    pub fn insert(&mut self, content: impl Hash, id: I) {
        self.numbers.insert(self.numbers.hash(&content), id.index());
    }

    /// Says whether it was there.
    pub fn remove(&mut self, content: impl Hash, id: I) -> bool {
        self.numbers.remove(self.numbers.hash(&content), id.index())
    }
}

/// A hash table is much code. This one is not generic, so it is compiled once for all that is built on it.
#[derive(Clone, Debug, Default)]
pub(super) struct NumberTable {
    /// Half of each hash is kept, so that growing reads no content.
    entries: HashTable<(u32, HalfHash)>,
    hasher: DefaultHashBuilder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct HalfHash(u32);

impl HalfHash {
    fn whole(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

impl NumberTable {
    #[inline(never)]
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: HashTable::with_capacity(capacity), hasher: DefaultHashBuilder::default() }
    }

    #[inline]
    pub fn hash<T: Hash + ?Sized>(&self, content: &T) -> HalfHash {
        HalfHash(self.hasher.hash_one(content) as u32)
    }

    #[inline]
    pub fn find(&self, hash: HalfHash, is_it: &dyn Fn(usize) -> bool) -> Option<usize> {
        let &(number, _) =
            self.entries.find(hash.whole(), |&(number, other)| other == hash && is_it(number as usize))?;
        Some(number as usize)
    }

    /// The same, as one copy for all callers.
    #[inline(never)]
    pub fn find_apart(&self, hash: HalfHash, is_it: &dyn Fn(usize) -> bool) -> Option<usize> {
        self.find(hash, is_it)
    }

    /// The number that `is_it`, or else `new`, which is then in the table.
    #[inline(never)]
    pub fn find_or_insert(&mut self, hash: HalfHash, is_it: &dyn Fn(usize) -> bool, new: usize) -> usize {
        self.find(hash, is_it).unwrap_or_else(|| {
            self.insert(hash, new);
            new
        })
    }

    pub fn insert(&mut self, hash: HalfHash, number: usize) {
        self.entries.insert_unique(hash.whole(), (number as u32, hash), |&(_, hash)| hash.whole());
    }

    /// Says whether it was there.
    pub fn remove(&mut self, hash: HalfHash, number: usize) -> bool {
        let Ok(entry) = self.entries.find_entry(hash.whole(), |&(other, _)| other as usize == number) else {
            return false;
        };
        entry.remove();
        true
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
