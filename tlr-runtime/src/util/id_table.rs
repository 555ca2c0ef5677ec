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

/// So many things are quicker to compare than to hash.
const FEW: usize = 6;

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

    /// For a table that has all the numbers below `len`, or is empty while they are few.
    #[inline(never)]
    pub fn find_among(
        &self,
        len: usize,
        hash: &dyn Fn(&Self) -> HalfHash,
        is_it: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        if self.entries.is_empty() { (0..len).find(|&number| is_it(number)) } else { self.find(hash(self), is_it) }
    }

    /// The same, but if no number is it, `len` is added. `hash_of` that is the hash that is looked for.
    #[inline(never)]
    pub fn find_or_add(
        &mut self,
        len: usize,
        hash_of: &dyn Fn(&Self, usize) -> HalfHash,
        is_it: &dyn Fn(usize) -> bool,
    ) -> usize {
        if self.entries.is_empty() {
            if len < FEW {
                return (0..len).find(|&number| is_it(number)).unwrap_or(len);
            }
            self.entries = HashTable::with_capacity(3 * FEW);
            for number in 0..len {
                self.insert(hash_of(self, number), number);
            }
        }
        let hash = hash_of(self, len);
        self.find(hash, is_it).unwrap_or_else(|| {
            self.insert(hash, len);
            len
        })
    }

    #[inline]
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
