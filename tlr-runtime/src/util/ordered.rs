//! Sets of ids that are read in ascending order.
//!
//! A B-tree is a great deal of code for each type of key, so those here all have one.

use super::{Idx, sort_and_dedup};
use alloc::{collections::BTreeSet, vec::Vec};
use core::marker::PhantomData;
use core::ops::Deref;

/// A set that is made once, and then only read.
#[derive(Clone, Debug, Default)]
pub(crate) struct SortedIds<I>(Vec<I>);

impl<I: Idx> SortedIds<I> {
    pub fn new(mut ids: Vec<I>) -> Self {
        sort_and_dedup(&mut ids);
        Self(ids)
    }

    pub fn has(&self, id: I) -> bool {
        self.0.binary_search_by_key(&id.index(), |other| other.index()).is_ok()
    }
}

impl<I> Deref for SortedIds<I> {
    type Target = [I];

    fn deref(&self) -> &[I] {
        &self.0
    }
}

/// A set that changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderedIds<I>(Numbers, PhantomData<I>);

impl<I: Idx> OrderedIds<I> {
    pub fn set(&mut self, id: I, is_member: bool) {
        self.0.set(id.index() as u64, is_member);
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = I> {
        self.0.low_halves(0)
    }
}

/// A relation that changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderedPairs<A, B>(Numbers, PhantomData<(A, B)>);

impl<A: Idx, B: Idx> OrderedPairs<A, B> {
    pub fn set(&mut self, first: A, second: B, is_member: bool) {
        self.0.set((first.index() as u64) << 32 | second.index() as u64, is_member);
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    pub fn paired_with(&self, first: A) -> impl Iterator<Item = B> {
        self.0.low_halves(first.index() as u64)
    }
}

#[derive(Clone, Debug, Default)]
struct Numbers(BTreeSet<u64>);

impl Numbers {
    fn set(&mut self, number: u64, is_member: bool) {
        if is_member {
            self.0.insert(number);
        } else {
            self.0.remove(&number);
        }
    }

    /// Of the numbers that have this high half.
    fn low_halves<I: Idx>(&self, high: u64) -> impl Iterator<Item = I> {
        let mut numbers = self.0.range(high << 32..(high + 1) << 32);
        core::iter::from_fn(move || Some(I::new(*numbers.next()? as u32 as usize)))
    }
}
