//! Knuth's canonical collection of LR(1) states, built as far as it is asked for.

use super::{Automaton, Column, CoreId, Item};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::util::{Idx, SliceInterner, bits, index};
use alloc::{sync::Arc, vec::Vec};

index!(
    /// A canonical state. The start states come first.
    StateId
);

#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub automaton: Arc<Automaton>,
    /// Each state is its core's number, then a lookahead set for each kernel item.
    states: SliceInterner<StateId, u64>,
    scratch: Vec<u64>,
}

impl Collection {
    pub fn new(automaton: Arc<Automaton>) -> Self {
        let mut states = SliceInterner::with_capacity(32);
        let mut scratch = alloc::vec![0; 1 + automaton.words];
        bits::insert(&mut scratch[1..], Column::END.index());
        for core in 0..automaton.starts.len() {
            scratch[0] = core as u64;
            states.intern(&scratch);
        }
        Self { automaton, states, scratch }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes()
    }

    #[inline]
    pub fn core(&self, state: StateId) -> CoreId {
        CoreId(self.states[state][0] as u32)
    }

    /// The lookahead of the kernel item at `place`.
    #[inline]
    fn kernel_lookahead(&self, state: StateId, place: usize) -> &[u64] {
        let words = self.automaton.words;
        &self.states[state][1 + place * words..1 + (place + 1) * words]
    }

    /// Adds to `set` the lookahead of any item of the state.
    #[inline]
    pub fn add_lookahead(&self, state: StateId, item: Item, set: &mut [u64]) {
        let mut inherited = smallvec::SmallVec::<[usize; 8]>::new();
        self.automaton.lookahead_sources(self.core(state), item, set, |place| inherited.push(place));
        for &place in &inherited {
            bits::union(set, self.kernel_lookahead(state, place));
        }
    }

    /// The state that follows `state` along its core's edge to `target`, and whether it is new.
    pub fn successor(
        &mut self,
        state: StateId,
        target: CoreId,
        limits: &Limits,
    ) -> Result<(StateId, bool), LimitExceeded> {
        // Checked before, so that an error leaves no state without its row.
        limits.check(Limit::States, self.len() - 1)?;
        limits.check(Limit::TableBytes, self.bytes())?;
        let mut scratch = core::mem::take(&mut self.scratch);
        let kernel = self.automaton.kernel(target);
        let words = self.automaton.words;
        scratch.clear();
        scratch.resize(1 + kernel.len() * words, 0);
        scratch[0] = u64::from(target.0);
        for (place, item) in kernel.iter().enumerate() {
            let set = &mut scratch.as_mut_slice()[1 + place * words..1 + (place + 1) * words];
            self.add_lookahead(state, item.previous(), set);
        }
        let found = self.states.intern(&scratch);
        self.scratch = scratch;
        Ok(found)
    }

    /// Builds every state, calling `edge` for each transition. Precedence removes none.
    pub fn complete(
        &mut self,
        limits: &Limits,
        mut edge: impl FnMut(StateId, super::SymbolNumber, StateId),
    ) -> Result<(), LimitExceeded> {
        let automaton = self.automaton.clone();
        let mut next = 0;
        while next < self.len() {
            let state = StateId::new(next);
            for &(sym, target) in automaton.edges(self.core(state)) {
                edge(state, sym, self.successor(state, target, limits)?.0);
            }
            next += 1;
        }
        limits.check(Limit::States, self.len())
    }
}
