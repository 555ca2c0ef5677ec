//! Which heads a start symbol has ever reached. Nothing is known of the others, and they have no conflict.

use super::Additions;
use super::relation::Relation;
use crate::tables::Head;
use crate::tables::incremental::trie::{Prefix, Trie, TrieEdit};
use crate::util::{IndexVec, PutAll};
use alloc::vec::Vec;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Reached {
    #[default]
    Never,
    /// In the open transaction.
    Now,
    Before,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    heads: IndexVec<Head, Reached>,
    /// For each head, those that the kernel of some state has an edge on beside it.
    pub called_together: Relation,
    /// The heads that the open transaction has reached.
    new: Vec<Head>,
}

impl Reach {
    #[inline]
    pub fn is_reached(&self, head: Head) -> bool {
        self.heads[head] != Reached::Never
    }

    pub fn was_reached(&self, head: Head) -> bool {
        self.heads[head] == Reached::Before
    }

    /// Whether no fork through the prefix has been looked at before.
    pub fn is_fresh(&self, trie: &Trie, prefix: Prefix) -> bool {
        trie[prefix].is_new || self.heads[trie[prefix].head] == Reached::Now
    }

    pub fn make_room(&mut self, trie: &Trie) {
        let heads = self.heads.len().max(trie.heads.len());
        self.heads.resize(heads, Reached::Never);
    }

    /// Notes that these heads are reached, and adds to `added` all that had not been.
    pub fn extend(&mut self, trie: &Trie, heads: &[Head], added: &mut Additions) {
        let mut pending = SmallVec::<[Head; 8]>::from_slice(heads);
        while let Some(head) = pending.pop() {
            if self.is_reached(head) {
                continue;
            }
            self.heads[head] = Reached::Now;
            self.new.push(head);
            for prefix in trie.descendants(trie.root(head), |_| true) {
                added.prefixes.push(prefix);
                if trie[prefix].ending.is_some() {
                    added.endings.push(prefix);
                }
                pending.put_all(trie[prefix].label.head());
            }
        }
    }

    pub fn commit(&mut self, trie: &Trie) {
        for head in self.new.drain(..) {
            self.heads[head] = Reached::Before;
        }
        self.called_together.commit();
        for &step in &trie.steps {
            if let TrieEdit::RetiredHead(head) = step {
                self.heads[head] = Reached::Never;
                self.called_together.forget(head);
            }
        }
    }

    pub fn roll_back(&mut self) {
        self.called_together.roll_back();
        for head in self.new.drain(..) {
            self.heads[head] = Reached::Never;
        }
    }
}
