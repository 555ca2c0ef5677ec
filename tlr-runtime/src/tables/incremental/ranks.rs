//! The order in which heads were found to be productive, or nullable. `derivations` keeps it up to date.

use crate::tables::Head;
use crate::util::{IndexVec, Set};
use alloc::vec::Vec;

pub(super) type FoundAt = u64;
/// That of a head without the property.
pub(super) const UNRANKED: FoundAt = FoundAt::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Ranks {
    pub ranks: IndexVec<Head, FoundAt>,
    pub next: FoundAt,
    /// The ranks that the open transaction has overwritten.
    before: Vec<(Head, FoundAt)>,
}

impl Ranks {
    #[inline]
    pub fn holds(&self, head: Head) -> bool {
        self.ranks[head] != UNRANKED
    }

    /// Those whose rank the open transaction has set.
    pub fn changed(&self) -> impl Iterator<Item = Head> {
        self.before.iter().map(|&(head, _)| head)
    }

    /// Those that have the property now and did not before the open transaction.
    pub fn gained(&self) -> impl Iterator<Item = Head> {
        let mut seen = Set::new();
        let firsts = self.before.iter().filter(move |(head, _)| seen.insert(*head));
        firsts.filter(|&&(head, rank)| rank == UNRANKED && self.holds(head)).map(|&(head, _)| head)
    }

    pub fn set(&mut self, head: Head, rank: FoundAt) {
        self.before.push((head, core::mem::replace(&mut self.ranks[head], rank)));
    }

    pub fn commit(&mut self) {
        self.before.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some((head, rank)) = self.before.pop() {
            self.ranks[head] = rank;
        }
    }
}
