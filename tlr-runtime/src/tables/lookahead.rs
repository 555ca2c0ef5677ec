//! LALR(1) lookaheads, for just the items that are asked about.
//!
//! An item's LALR(1) lookahead is the union of its lookaheads in all canonical states with that
//! core. So it answers exactly whether *some* canonical state reduces on a terminal.

use super::automaton::KernelItem;
use super::{Automaton, Column, CoreId, Item};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, BitMatrix, Idx, IndexVec, bits};
use alloc::{vec, vec::Vec};
use smallvec::SmallVec;

pub(super) struct Lookaheads<'a> {
    pub automaton: &'a Automaton,
    pub predecessors: Adjacency<CoreId, CoreId>,
    /// Known for the kernel items that the wanted items inherit from, however indirectly.
    sets: BitMatrix<KernelItem>,
}

impl<'a> Lookaheads<'a> {
    pub fn new(
        automaton: &'a Automaton,
        wanted: &[(CoreId, Item)],
        budget: &mut Budget,
    ) -> Result<Self, LimitExceeded> {
        let predecessors = automaton.predecessors();
        let mut sets = BitMatrix::new(automaton.kernel_item_count(), automaton.words, budget)?;
        let mut seen = IndexVec::filled(false, automaton.kernel_item_count());
        let mut pending = Vec::new();
        let mut need = |core, place, pending: &mut Vec<_>| {
            if !core::mem::replace(&mut seen[automaton.kernel_item(core, place)], true) {
                pending.push((core, place));
            }
        };
        let mut unused = vec![0; automaton.words];
        for &(core, item) in wanted {
            automaton.lookahead_sources(core, item, &mut unused, |place| need(core, place, &mut pending));
        }
        let mut flows = Vec::new();
        while let Some((core, place)) = pending.pop() {
            let node = automaton.kernel_item(core, place);
            if predecessors[core].is_empty() {
                bits::insert(&mut sets[node], Column::END.index());
            }
            for &before in &predecessors[core] {
                budget.spend(automaton.kernel(before).len() + automaton.words)?;
                let item = automaton.kernel(core)[place].previous();
                automaton.lookahead_sources(before, item, &mut sets[node], |source| {
                    flows.push((automaton.kernel_item(before, source), node));
                    need(before, source, &mut pending);
                });
            }
        }
        sets.propagate(&flows, budget)?;
        Ok(Self { automaton, predecessors, sets })
    }

    pub fn of_kernel_item(&self, core: CoreId, place: usize) -> &[u64] {
        &self.sets[self.automaton.kernel_item(core, place)]
    }

    /// The lookahead of a wanted item.
    pub fn of(&self, core: CoreId, item: Item) -> SmallVec<[u64; 4]> {
        let mut set = SmallVec::from_elem(0, self.automaton.words);
        let mut inherited = SmallVec::<[usize; 8]>::new();
        self.automaton.lookahead_sources(core, item, &mut set, |place| inherited.push(place));
        for &place in &inherited {
            bits::union(&mut set, self.of_kernel_item(core, place));
        }
        set
    }
}
