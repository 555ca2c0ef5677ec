//! A relation between heads that grows in transactions.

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

    /// Takes the head out of the relation, on both sides.
    pub fn forget(&mut self, head: Head) {
        for other in self.lists.ids() {
            if self.lists[other].contains(&head) || (other == head && !self.lists[other].is_empty()) {
                self.lists[other].retain(|listed| other != head && *listed != head);
            }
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
