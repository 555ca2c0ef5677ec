//! What the quick loop remembers of a table: which rules run which closures, and where a
//! run of reductions that only pass a value on ends.
//!
//! In a grammar with a nonterminal for each level of precedence, such runs are most of all steps.

use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::store::SettingId;
use crate::tables::{State, SymbolNumber};
use alloc::vec::Vec;

const SLOTS: usize = 2048;

/// A run is decided by its first cell and by the state under the top.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ShortcutKey {
    pub cell: u32,
    pub below: State,
}

impl ShortcutKey {
    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = (self.cell ^ self.below.0.rotate_left(11)).wrapping_mul(0x9e37_79b1);
        (mixed >> (u32::BITS - SLOTS.ilog2())) as usize
    }
}

/// A rule that stands for one production, whose value a closure makes.
#[derive(Clone, Copy)]
pub(crate) struct ClosureStep {
    pub production: ProductionId,
    pub setting: SettingId,
    pub len: u32,
    pub goto: SymbolNumber,
    pub head: NonterminalId,
}

/// The runs are in a direct-mapped cache. No reduction is in cell 0, so an empty slot matches no run.
#[derive(Default)]
pub(crate) struct Shortcuts {
    slots: Vec<(ShortcutKey, (State, SymbolId))>,
    /// The slots to empty, so that a change of grammar pays only for what was used.
    filled: Vec<usize>,
    /// By rule.
    closures: Vec<Option<ClosureStep>>,
    rules_with_closures: Vec<usize>,
}

impl Shortcuts {
    #[inline(always)]
    pub fn get(&self, key: ShortcutKey) -> Option<(State, SymbolId)> {
        self.slots.get(key.slot()).filter(|slot| slot.0 == key).map(|slot| slot.1)
    }

    #[cold]
    pub fn set(&mut self, key: ShortcutKey, arrival: (State, SymbolId)) -> (State, SymbolId) {
        self.slots.resize(SLOTS, Default::default());
        let (old, _) = core::mem::replace(&mut self.slots[key.slot()], (key, arrival));
        if old == ShortcutKey::default() {
            self.filled.push(key.slot());
        }
        arrival
    }

    #[inline(always)]
    pub fn closure(&self, rule: u32) -> Option<ClosureStep> {
        *self.closures.get(rule as usize)?
    }

    #[cold]
    pub fn set_closure(&mut self, rule: u32, step: ClosureStep) {
        let rule = rule as usize;
        self.closures.resize(self.closures.len().max(rule + 1), None);
        if self.closures[rule].is_none() {
            self.rules_with_closures.push(rule);
        }
        self.closures[rule] = Some(step);
    }

    /// Needed after every change.
    pub fn forget_closures(&mut self) {
        for rule in self.rules_with_closures.drain(..) {
            self.closures[rule] = None;
        }
    }

    /// Needed when the tables are others, and when a production of the initial grammar has gone.
    pub fn clear(&mut self) {
        self.forget_closures();
        for slot in self.filled.drain(..) {
            self.slots[slot] = Default::default();
        }
    }
}
