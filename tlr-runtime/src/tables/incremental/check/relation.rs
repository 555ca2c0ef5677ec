//! A relation between heads that only grows, unless a transaction is rolled back.

use crate::tables::Head;
use crate::util::Paged;
use alloc::vec::Vec;
use smallvec::SmallVec;

#[derive(Clone, Debug, Default)]
pub(super) struct Relation {
    lists: Paged<Head, SmallVec<[Head; 4]>>,
    /// The heads whose lists the open transaction has added to.
    extended: Vec<Head>,
}

impl Relation {
    pub fn of(&self, head: Head) -> &[Head] {
        self.lists.get(head).map_or(&[], |list| list)
    }

    pub fn insert(&mut self, head: Head, other: Head) {
        if head != other && !self.of(head).contains(&other) {
            self.lists.grown(head).push(other);
            self.extended.push(head);
        }
    }

    /// Others may go on listing it.
    pub fn forget(&mut self, head: Head) {
        if !self.of(head).is_empty() {
            self.lists[head].clear();
        }
    }

    pub fn commit(&mut self) {
        self.extended.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some(head) = self.extended.pop() {
            self.lists[head].pop();
        }
    }
}
