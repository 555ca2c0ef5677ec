//! Remembers where a run of reductions that only pass a value on ends.
//!
//! In a grammar with a nonterminal for each level of precedence, such runs are most of all steps.

use crate::ids::Symbol;
use crate::tables::State;
use alloc::vec::Vec;

const SLOTS: usize = 2048;

/// A run is decided by its first cell and by the state under the top.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Departure {
    pub cell: u32,
    pub below: State,
}

impl Departure {
    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = (self.cell ^ self.below.0.rotate_left(11)).wrapping_mul(0x9e37_79b1);
        (mixed >> (u32::BITS - SLOTS.ilog2())) as usize
    }
}

/// A direct-mapped cache. No reduction is in cell 0, so an empty slot matches no run.
#[derive(Default)]
pub(crate) struct Shortcuts {
    slots: Vec<(Departure, (State, Symbol))>,
    /// The slots to empty, so that a change of grammar pays only for what was used.
    filled: Vec<usize>,
}

impl Shortcuts {
    #[inline(always)]
    pub fn get(&self, departure: Departure) -> Option<(State, Symbol)> {
        self.slots.get(departure.slot()).filter(|slot| slot.0 == departure).map(|slot| slot.1)
    }

    #[cold]
    pub fn set(&mut self, departure: Departure, arrival: (State, Symbol)) {
        self.slots.resize(SLOTS, Default::default());
        let (old, _) = core::mem::replace(&mut self.slots[departure.slot()], (departure, arrival));
        self.filled.extend((old == Departure::default()).then(|| departure.slot()));
    }

    /// Needed when the tables are others, and when a production of the initial grammar has gone.
    pub fn clear(&mut self) {
        self.filled.drain(..).for_each(|slot| self.slots[slot] = Default::default());
    }
}
