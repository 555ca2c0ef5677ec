//! Bit sets as slices of words, and many sets of one width in one allocation.
//!
//! The loops index by hand because a procedural macro runs this code unoptimised.

use super::{Adjacency, Idx};
use crate::limits::{Budget, LimitExceeded};
use alloc::{collections::VecDeque, vec, vec::Vec};
use core::marker::PhantomData;
use core::ops::{Index, IndexMut};

pub(crate) fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

#[inline(always)]
pub(crate) fn contains(set: &[u64], bit: usize) -> bool {
    set[bit / 64] >> (bit % 64) & 1 != 0
}

#[inline(always)]
pub(crate) fn insert(set: &mut [u64], bit: usize) {
    set[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub(crate) fn remove(set: &mut [u64], bit: usize) {
    set[bit / 64] &= !(1 << (bit % 64));
}

#[inline(always)]
pub(crate) fn set(set: &mut [u64], bit: usize, is_member: bool) {
    if is_member { insert(set, bit) } else { remove(set, bit) }
}

pub(crate) fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// The members of both.
#[inline]
pub(crate) fn common<'s>(one: &'s [u64], other: &'s [u64]) -> impl Iterator<Item = usize> + 's {
    let mut words = one.iter().zip(other).map(|(one, other)| one & other).enumerate();
    let mut word = 0;
    let mut pending = 0u64;
    core::iter::from_fn(move || {
        while pending == 0 {
            (word, pending) = words.next()?;
        }
        let bit = pending.trailing_zeros() as usize;
        pending &= pending - 1;
        Some(word * 64 + bit)
    })
}

/// Adds `other`, which may be narrower, and says whether `set` grew.
#[inline]
pub(crate) fn union(set: &mut [u64], other: &[u64]) -> bool {
    let mut grown = 0;
    let mut word = other.len();
    while word > 0 {
        word -= 1;
        grown |= other[word] & !set[word];
        set[word] |= other[word];
    }
    grown != 0
}

#[inline]
pub(crate) fn members(set: &[u64]) -> Members<'_> {
    Members { set, next_word: 0, pending: 0 }
}

pub(crate) struct Members<'s> {
    set: &'s [u64],
    next_word: usize,
    pending: u64,
}

impl Iterator for Members<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.pending == 0 {
            if self.next_word == self.set.len() {
                return None;
            }
            self.pending = self.set[self.next_word];
            self.next_word += 1;
        }
        let bit = self.pending.trailing_zeros() as usize;
        self.pending &= self.pending - 1;
        Some((self.next_word - 1) * 64 + bit)
    }
}

/// One set for each index.
#[derive(Clone, Debug)]
pub(crate) struct BitMatrix<I> {
    words: Vec<u64>,
    stride: usize,
    rows: usize,
    row: PhantomData<fn(I)>,
}

impl<I: Idx> BitMatrix<I> {
    pub fn new(rows: usize, stride: usize, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        budget.spend(rows.saturating_mul(stride))?;
        Ok(Self { words: vec![0; rows * stride], stride, rows, row: PhantomData })
    }

    /// Adds row `from` to row `to`, and says whether `to` grew.
    #[inline]
    pub fn merge(&mut self, to: I, from: I) -> bool {
        let to = to.index() * self.stride;
        let from = from.index() * self.stride;
        let words = self.words.as_mut_slice();
        let mut grown = 0;
        let mut word = self.stride;
        while word > 0 {
            word -= 1;
            grown |= words[from + word] & !words[to + word];
            words[to + word] |= words[from + word];
        }
        grown != 0
    }

    /// Grows the sets until each includes every set that flows into it.
    pub fn propagate(&mut self, flows: &[(I, I)], budget: &mut Budget) -> Result<(), LimitExceeded>
    where
        I: Default,
    {
        let targets = Adjacency::new(self.rows, flows);
        let mut queued = vec![false; self.rows];
        let mut queue = VecDeque::new();
        // Flows are usually found by searching backwards, so the last found are the sources.
        for &(from, _) in flows.iter().rev() {
            if !core::mem::replace(&mut queued[from.index()], true) {
                queue.push_back(from);
            }
        }
        while let Some(from) = queue.pop_front() {
            queued[from.index()] = false;
            budget.spend(targets[from].len() * self.stride.div_ceil(4))?;
            for &to in &targets[from] {
                if self.merge(to, from) && !core::mem::replace(&mut queued[to.index()], true) {
                    queue.push_back(to);
                }
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 8
    }
}

impl<I: Idx> Index<I> for BitMatrix<I> {
    type Output = [u64];

    #[inline(always)]
    fn index(&self, row: I) -> &[u64] {
        let start = row.index() * self.stride;
        &self.words.as_slice()[start..start + self.stride]
    }
}

impl<I: Idx> IndexMut<I> for BitMatrix<I> {
    #[inline(always)]
    fn index_mut(&mut self, row: I) -> &mut [u64] {
        let start = row.index() * self.stride;
        &mut self.words.as_mut_slice()[start..start + self.stride]
    }
}
