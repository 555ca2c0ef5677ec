//! Numbers distinct slices in the order they are first seen.

use super::Idx;
use alloc::{vec, vec::Vec};
use core::hash::{BuildHasher, Hash};
use core::ops::{Index, Range};
use hashbrown::{DefaultHashBuilder, HashTable};

#[derive(Clone, Debug)]
pub(crate) struct SliceInterner<I, T> {
    elements: Vec<T>,
    bounds: Vec<u32>,
    table: HashTable<(I, u32)>,
    hasher: DefaultHashBuilder,
}

impl<I: Idx, T: Copy + Eq + Hash> SliceInterner<I, T> {
    pub fn with_capacity(slices: usize) -> Self {
        Self {
            elements: Vec::with_capacity(slices * 2),
            bounds: vec![0],
            table: HashTable::with_capacity(slices),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// The slice's number, and whether it is new.
    pub fn intern(&mut self, slice: &[T]) -> (I, bool) {
        // Half of the hash is kept beside each number, so that growing reads no slice.
        let hash = self.hasher.hash_one(slice) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |&(id, other): &(I, u32)| other == hash && self[id] == *slice;
        if let Some(&(id, _)) = self.table.find(widen(hash), same) {
            return (id, false);
        }
        let id = I::new(self.len());
        self.elements.extend_from_slice(slice);
        self.bounds.push(self.elements.len() as u32);
        self.table.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        (id, true)
    }
}

impl<I: Idx, T> SliceInterner<I, T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn clear(&mut self) {
        self.elements.clear();
        self.bounds.truncate(1);
        self.table.clear();
    }

    /// Where the slice lies in [`Self::elements`].
    #[inline(always)]
    pub fn range(&self, id: I) -> Range<usize> {
        self.bounds[id.index()] as usize..self.bounds[id.index() + 1] as usize
    }

    #[inline(always)]
    pub fn elements(&self) -> &[T] {
        &self.elements
    }

    /// Where each slice begins, and the last ends.
    pub fn bounds(&self) -> &[u32] {
        &self.bounds
    }

    pub fn bytes(&self) -> usize {
        self.elements.len() * size_of::<T>() + self.len() * 16
    }
}

impl<I: Idx, T> Index<I> for SliceInterner<I, T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, id: I) -> &[T] {
        &self.elements.as_slice()[self.range(id)]
    }
}
