//! Numbers distinct slices in the order they are first seen.

use super::{IdTable, Idx};
use alloc::{vec, vec::Vec};
use core::hash::Hash;
use core::ops::{Index, Range};

#[derive(Clone, Debug)]
pub(crate) struct SliceInterner<I, T> {
    elements: Vec<T>,
    bounds: Vec<u32>,
    table: IdTable<I>,
}

impl<I: Idx, T: Copy + Eq + Hash> SliceInterner<I, T> {
    pub fn with_capacity(slices: usize) -> Self {
        Self { elements: Vec::with_capacity(slices * 2), bounds: vec![0], table: IdTable::with_capacity(slices) }
    }

    /// The slice's number, and whether it is new.
    pub fn intern(&mut self, slice: &[T]) -> (I, bool) {
        if let Some(id) = self.table.find(slice, |id| self[id] == *slice) {
            return (id, false);
        }
        let id = I::new(self.len());
        self.elements.extend_from_slice(slice);
        self.bounds.push(self.elements.len() as u32);
        self.table.insert(slice, id);
        (id, true)
    }

    /// Forgets all but the first `len` slices.
    pub fn truncate(&mut self, len: usize) {
        for id in (len..self.len()).map(I::new) {
            self.table.remove(&self.elements[self.range(id)], id);
        }
        self.bounds.truncate(len + 1);
        self.elements.truncate(self.bounds[self.len()] as usize);
    }
}

impl<I: Idx, T> SliceInterner<I, T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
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
