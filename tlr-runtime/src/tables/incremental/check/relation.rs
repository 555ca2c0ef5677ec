//! A symmetric relation between heads that grows in transactions.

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

    pub fn insert(&mut self, one: Head, other: Head) {
        if one != other && !self.of(one).contains(&other) {
            self.lists.grown(one).push(other);
            self.lists.grown(other).push(one);
            self.extended.extend_from_slice(&[one, other]);
        }
    }

    pub fn forget(&mut self, head: Head) {
        while let Some(&other) = self.of(head).last() {
            self.lists[head].pop();
            self.lists[other].retain(|listed| *listed != head);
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
