//! The heads that a head predicts: itself, and those that its rules begin with, however indirectly.

use super::trie::{Prefix, Trie};
use crate::tables::Head;
use crate::util::{Idx, bits, index};
use alloc::vec::Vec;
use core::ops::Index;
use hashbrown::HashMap;
use smallvec::SmallVec;

index!(
    /// A set of heads.
    PredictedSet
);

/// Each is found when it is first asked for. They hold while the trie stays as it is.
#[derive(Clone, Debug, Default)]
pub(super) struct PredictedSets {
    words: Vec<u64>,
    stride: usize,
    of_head: HashMap<Head, PredictedSet>,
    pending: Vec<Head>,
}

impl PredictedSets {
    pub fn new(trie: &Trie) -> Self {
        Self { stride: bits::words_for(trie.heads.len()), ..Self::default() }
    }

    /// Whether the sets are wide enough for the trie's heads.
    pub fn have_room(&self, trie: &Trie) -> bool {
        trie.heads.len() <= self.stride * 64
    }

    /// The sets that have been handed out stay.
    pub fn forget_heads(&mut self) {
        self.of_head.clear();
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 8
    }

    fn add(&mut self) -> PredictedSet {
        let closure = PredictedSet::new(self.words.len());
        self.words.resize(self.words.len() + self.stride, 0);
        closure
    }

    pub fn of(&mut self, trie: &Trie, head: Head) -> PredictedSet {
        if let Some(&known) = self.of_head.get(&head) {
            return known;
        }
        let closure = self.add();
        let set = &mut self.words[closure.index()..];
        bits::insert(set, head.index());
        self.pending.push(head);
        while let Some(member) = self.pending.pop() {
            for (corner, _) in trie[trie.root(member)].calls() {
                if !bits::contains(set, corner.index()) {
                    bits::insert(set, corner.index());
                    self.pending.push(corner);
                }
            }
        }
        self.of_head.insert(head, closure);
        closure
    }

    /// All that some prefixes predict, if that is anything.
    pub fn after(&mut self, trie: &Trie, prefixes: &[Prefix]) -> Option<PredictedSet> {
        let mut parts = SmallVec::<[PredictedSet; 4]>::new();
        for &prefix in prefixes {
            for (head, _) in trie[prefix].calls() {
                if !parts.last().is_some_and(|&last| bits::contains(&self[last], head.index())) {
                    parts.push(self.of(trie, head));
                }
            }
        }
        if parts.len() <= 1 {
            return parts.pop();
        }
        let union = self.add();
        let (known, set) = self.words.split_at_mut(union.index());
        for part in parts {
            bits::union(set, &known[part.index()..][..self.stride]);
        }
        Some(union)
    }
}

impl Index<PredictedSet> for PredictedSets {
    type Output = [u64];

    #[inline(always)]
    fn index(&self, closure: PredictedSet) -> &[u64] {
        &self.words[closure.index()..][..self.stride]
    }
}
