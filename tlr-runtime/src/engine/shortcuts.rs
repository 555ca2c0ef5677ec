//! What the quick loop remembers of a table: what each rule does, where a run of reductions that only pass a
//! value on ends, and the cells of a table that is made on demand.
//!
//! In a grammar with a nonterminal for each level of precedence, such runs are most of all steps.

use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::store::SettingId;
use crate::tables::{Action, RuleId, State, SymbolNumber};
use crate::util::Idx;
use alloc::{boxed::Box, vec, vec::Vec};

const SLOTS: usize = 4096;
/// A short input is over before the slots would have paid for themselves.
const MISSES_WITHOUT_SLOTS: usize = 128;

/// Two numbers that are not both zero.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct MemoKey(u64);

impl MemoKey {
    #[inline(always)]
    pub fn new(number: u32, state: State) -> Self {
        Self(u64::from(number) << 32 | u64::from(state.0))
    }

    #[inline(always)]
    fn slot(self) -> usize {
        (self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOTS.ilog2())) as usize
    }
}

/// A cache of fixed size, in which a key has two neighbouring slots to choose from.
#[derive(Default)]
pub(crate) struct Memo<T> {
    slots: Option<Box<[(MemoKey, T); SLOTS]>>,
    /// The slots to empty, so that a change of grammar pays only for what was used.
    filled: Vec<u16>,
    early_misses: usize,
}

impl<T: Copy + Default> Memo<T> {
    #[inline(always)]
    pub fn get(&self, key: MemoKey) -> Option<T> {
        let slots = self.slots.as_deref()?;
        let (first, second) = (&slots[key.slot()], &slots[key.slot() ^ 1]);
        if first.0 == key {
            Some(first.1)
        } else if second.0 == key {
            Some(second.1)
        } else {
            None
        }
    }

    #[cold]
    pub fn set(&mut self, key: MemoKey, value: T) -> T {
        if self.early_misses < MISSES_WITHOUT_SLOTS {
            self.early_misses += 1;
            return value;
        }
        let empty = || vec![Default::default(); SLOTS].try_into().ok().expect("it has that length");
        let slots = self.slots.get_or_insert_with(empty);
        let slot = if slots[key.slot()].0 == MemoKey::default() { key.slot() } else { key.slot() ^ 1 };
        if core::mem::replace(&mut slots[slot], (key, value)).0 == MemoKey::default() {
            self.filled.push(slot as u16);
        }
        value
    }

    fn clear(&mut self) {
        if let Some(slots) = &mut self.slots {
            for slot in self.filled.drain(..) {
                slots[usize::from(slot)].0 = MemoKey::default();
            }
        }
    }
}

/// Where a ladder ends, by its first cell and the state under the top.
pub(crate) type Ladders = Memo<(State, SymbolId)>;

/// By symbol and state, what a table that is made on demand does. `None` if that depends on the stack.
pub(crate) type Cells = Memo<Option<Action>>;

/// What makes the value of a reduction.
#[derive(Clone, Copy, Default)]
pub(crate) enum Work {
    /// The compiled reduction with this number.
    Compiled(u32),
    /// Nothing: the one symbol's value is the head's.
    #[default]
    PassesOn,
    Closure(ProductionId, SettingId),
    /// Whatever the production's role says, or the tree's builder.
    Production(ProductionId),
}

/// A reduction that the quick loop can make: one function gives its value.
#[derive(Clone, Copy)]
pub(crate) struct PlainReduction {
    pub work: Work,
    pub len: u32,
    pub goto: SymbolNumber,
    pub head: NonterminalId,
    /// The production, if it is transformative.
    pub machine: Option<ProductionId>,
}

/// What a rule did when it was last reduced.
#[derive(Clone, Copy)]
pub(crate) struct KnownReduction {
    pub reduction: PlainReduction,
    /// If the rule stands for several productions, the terminal that chose this one, and how far under the top it is.
    pub filler: Option<(SymbolId, u32)>,
}

#[derive(Default)]
pub(crate) struct Reductions {
    by_rule: Vec<Option<KnownReduction>>,
    known_rules: Vec<RuleId>,
    early_misses: usize,
    /// Holds the last of those misses.
    spare: Option<KnownReduction>,
}

impl Reductions {
    #[inline(always)]
    pub fn get(&self, rule: RuleId) -> Option<&KnownReduction> {
        self.by_rule.get(rule.index())?.as_ref()
    }

    pub fn set(&mut self, rule: RuleId, known: KnownReduction) -> &KnownReduction {
        if self.early_misses < MISSES_WITHOUT_SLOTS {
            self.early_misses += 1;
            return self.spare.insert(known);
        }
        if self.get(rule).is_none() {
            self.by_rule.resize(self.by_rule.len().max(rule.index() + 1), None);
            self.known_rules.push(rule);
        }
        self.by_rule[rule.index()].insert(known)
    }

    /// Needed when a rule may stand for other productions.
    pub fn clear(&mut self) {
        for rule in self.known_rules.drain(..) {
            self.by_rule[rule.index()] = None;
        }
    }
}

#[derive(Default)]
pub(crate) struct Shortcuts {
    pub ladders: Ladders,
    pub cells: Cells,
    pub reductions: Reductions,
}

impl Shortcuts {
    /// Needed when the tables are others, and when a production with a compiled function has gone.
    pub fn clear(&mut self) {
        self.reductions.clear();
        self.ladders.clear();
        self.cells.clear();
    }
}
