//! What is *dirty*: the heads and columns for which a hazard that was cleared must be cleared again.
//!
//! A head can be dirty though its FOLLOW has not grown:
//!
//! ```text
//! S -> "p" A "x" | "q" A "y" | "q" "a" "x";
//! A -> "a";
//! ```
//!
//! `"x"` follows `A` already. `S -> "q" A "x"` lets it do so after `"q"`, where that is a conflict.

use crate::tables::incremental::trie::{Prefix, Trie};
use crate::tables::{Column, Head};
use crate::util::{Idx, bits};
use alloc::{vec, vec::Vec};
use core::ops::Range;
use smallvec::SmallVec;

pub(super) struct Dirty {
    /// Only these can be the lookahead of such a conflict.
    pub columns: Vec<u64>,
    /// The words of `columns` that are not empty lie here.
    pub words: Range<usize>,
    /// The heads that may have a new lookahead somewhere.
    pub followed: Vec<u64>,
    /// The heads that may begin with a new shift.
    pub widened: Vec<u64>,
    /// The old prefixes that have a new shift.
    pub shifters: SmallVec<[Prefix; 4]>,
    /// Some shifts have another precedence.
    pub is_reranked: bool,
    /// A new column may be a lookahead in an old fork where no old one was: a head is called in
    /// a new way inside the fork, or nothing could follow its head.
    pub is_unprecedented: bool,
}

impl Dirty {
    pub fn new(trie: &Trie) -> Self {
        let heads = bits::words_for(trie.heads.len());
        Self {
            columns: vec![0; bits::words_for(trie.columns.len())],
            words: 0..0,
            followed: vec![0; heads],
            widened: vec![0; heads],
            shifters: SmallVec::new(),
            is_reranked: false,
            is_unprecedented: false,
        }
    }

    pub fn add(&mut self, word: usize, columns: u64) {
        if columns != 0 {
            self.columns[word] |= columns;
            self.words = hull(&self.words, word);
        }
    }

    pub fn add_all(&mut self, columns: &[u64]) {
        for (word, &set) in columns.iter().enumerate() {
            self.add(word, set);
        }
    }

    pub fn add_column(&mut self, column: Column) {
        self.add(column.index() / 64, 1 << (column.index() % 64));
    }

    pub fn remove_column(&mut self, column: Column) {
        bits::remove(&mut self.columns, column.index());
    }

    pub fn rerank(&mut self, column: Column) {
        self.add_column(column);
        self.is_reranked = true;
    }

    pub fn follow(&mut self, head: Head) {
        bits::insert(&mut self.followed, head.index());
    }

    pub fn widen(&mut self, head: Head) {
        bits::insert(&mut self.widened, head.index());
    }

    pub fn is_followed(&self, head: Head) -> bool {
        bits::contains(&self.followed, head.index())
    }

    pub fn is_widened(&self, head: Head) -> bool {
        bits::contains(&self.widened, head.index())
    }

    pub fn meets(&self, set: &[u64]) -> bool {
        (self.words.start..self.words.end.min(set.len())).any(|word| set[word] & self.columns[word] != 0)
    }
}

/// The shortest range that has `words` and one more.
pub(super) fn hull(words: &Range<usize>, word: usize) -> Range<usize> {
    if words.is_empty() { word..word + 1 } else { words.start.min(word)..words.end.max(word + 1) }
}
