//! Which heads can begin with one column. It is found for the heads that are asked about, since there may be
//! thousands of others.

use super::trie::{Label, Trie};
use crate::tables::Head;
use crate::util::{Map, Set};
use alloc::vec::Vec;
use core::cell::RefCell;

pub(crate) struct Beginners {
    column: Label,
    known: RefCell<Map<Head, bool>>,
}

impl Beginners {
    pub fn of(column: Label) -> Self {
        Self { column, known: RefCell::default() }
    }

    pub fn include(&self, trie: &Trie, head: Head) -> bool {
        let known = &mut *self.known.borrow_mut();
        if let Some(&answer) = known.get(&head) {
            return answer;
        }
        let mut seen = Set::new();
        seen.insert(head);
        let mut pending = Vec::from([head]);
        while let Some(corner) = pending.pop() {
            for prefix in trie.past_nothing(trie.root(corner)) {
                let mut is_found = trie[prefix].child(self.column).is_some();
                for (next, _) in trie[prefix].calls() {
                    match known.get(&next) {
                        Some(&answer) => is_found |= answer,
                        None if seen.insert(next) => pending.push(next),
                        None => {}
                    }
                }
                if is_found {
                    known.insert(corner, true);
                    known.insert(head, true);
                    return true;
                }
            }
        }
        for &other in seen.iter() {
            known.insert(other, false);
        }
        false
    }
}
