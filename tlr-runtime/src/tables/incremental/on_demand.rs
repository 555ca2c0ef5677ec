//! The canonical action, from a trie and the stack.
//!
//! As in a merged table, the states are those of the LR(0) automaton, and whether a rule has the
//! terminal in its lookahead is asked of the stack. Precedence is weighed when the choice comes up.

use super::Kernels;
use super::kernels::WholeRule;
use super::trie::{Label, Trie};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::tables::lookback::{Lookback, Relations, Rise, Rises};
use crate::tables::skeleton::Resolution;
use crate::tables::{Action, Column, Head, RuleId, State, States, SymbolNumber, Vouched};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::cell::{Cell, RefCell};

/// Far down the stack, a question finds and remembers whole sets. That takes as long as so many steps.
const STEPS_IN_A_DEEP_ONE: usize = 2;

/// On whole tables, so many tokens would be quicker by the time of one step.
const QUICK_TOKENS_IN_A_STEP: usize = 4;

/// How much a table has been used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wear {
    steps: usize,
    /// Those among them that were spent far down the stack.
    pub deep_steps: usize,
    /// The tokens that the quick loop has taken by its cache of cells, each with its weight.
    quick_tokens: usize,
}

impl Wear {
    /// In steps.
    #[inline(always)]
    pub fn total(self) -> usize {
        self.steps + self.quick_tokens / QUICK_TOKENS_IN_A_STEP
    }
}

#[derive(Clone, Debug)]
pub(crate) struct OnDemand {
    trie: Arc<Trie>,
    kernels: RefCell<Box<Kernels>>,
    wear: Cell<Wear>,
}

impl OnDemand {
    pub fn new(trie: Arc<Trie>) -> Self {
        let kernels = Box::new(Kernels::new(&trie));
        Self::resume(trie, kernels)
    }

    /// Lets go of the trie, so that it can be edited in place.
    pub fn suspend(self) -> Box<Kernels> {
        self.kernels.into_inner()
    }

    /// The kernels must hold for the trie.
    pub fn resume(trie: Arc<Trie>, kernels: Box<Kernels>) -> Self {
        Self { trie, kernels: RefCell::new(kernels), wear: Cell::default() }
    }

    #[inline]
    pub fn wear(&self) -> Wear {
        self.wear.get()
    }

    #[inline(always)]
    pub fn note_quick_token(&self, weight: usize) {
        self.wear.update(|wear| Wear { quick_tokens: wear.quick_tokens + weight, ..wear });
    }

    pub fn note_step(&self) {
        self.wear.update(|wear| Wear { steps: wear.steps + 1, ..wear });
    }

    pub fn take_deep_steps(&self) -> usize {
        self.wear.replace(Wear { deep_steps: 0, ..self.wear.get() }).deep_steps
    }

    pub fn state_count(&self) -> usize {
        self.kernels.borrow().len()
    }

    pub fn column_count(&self) -> usize {
        self.trie.columns.len()
    }

    pub fn check_size(&self, limits: &Limits) -> Result<(), LimitExceeded> {
        let kernels = self.kernels.borrow();
        limits.check(Limit::States, kernels.len())?;
        limits.check(Limit::TableBytes, kernels.bytes())
    }

    pub fn goto(&self, state: State, symbol: SymbolNumber) -> Option<State> {
        self.kernels.borrow_mut().goto(&self.trie, state, Label(symbol.0))
    }

    /// The one rule that the state reduces if it can do nothing else, or `Some(None)` if it reduces
    /// none. With `None`, only its cells can tell.
    pub fn sole_reduction(&self, state: State) -> Option<Option<RuleId>> {
        let kernels = self.kernels.borrow();
        match kernels.reductions(state) {
            [] => Some(None),
            [only] if !kernels.has_shifts(&self.trie, state) => Some(Some(only.rule)),
            _ => None,
        }
    }

    pub fn may_reduce(&self, state: State, least_len: usize) -> bool {
        self.kernels.borrow().reductions(state).iter().any(|reduction| reduction.rise.len as usize >= least_len)
    }

    /// What `state` does if the terminal can come, unless that depends on the stack.
    pub fn action_anywhere(&self, state: State, symbol: SymbolNumber) -> Option<Action> {
        let terminal = Label(symbol.0);
        let kernels = &mut *self.kernels.borrow_mut();
        let shift = self.shift(kernels, state, terminal);
        let mut rivals =
            kernels.reductions(state).iter().filter_map(|it| Some((it.rise.head, self.against(it, shift, terminal)?)));
        let Some((head, action)) = rivals.next() else { return Some(shift) };
        // A head's own operators follow it wherever it stands.
        let is_sure = shift == Action::Error || self.trie.find(head, &[head.into(), terminal]).is_some();
        (is_sure && rivals.next().is_none()).then_some(action)
    }

    /// The grammar has been checked, so the first rule that beats the shift and has the terminal wins.
    #[inline(never)]
    pub fn action(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        self.note_step();
        let terminal = Label(symbol.0);
        let kernels = &mut *self.kernels.borrow_mut();
        let state = stack.top_state();
        let shift = self.shift(kernels, state, terminal);
        let count = kernels.reductions(state).len();
        for place in 0..count {
            let reduction = kernels.reductions(state)[place];
            let Some(action) = self.against(&reduction, shift, terminal) else { continue };
            let is_last_hope = vouched == Vouched::Yes && shift == Action::Error && place + 1 == count;
            if is_last_hope || self.follows(kernels, stack, reduction.rise, terminal) {
                return action;
            }
        }
        shift
    }

    /// What happens if no rule has the terminal in its lookahead.
    #[inline]
    fn shift(&self, kernels: &mut Kernels, state: State, terminal: Label) -> Action {
        match kernels.goto(&self.trie, state, terminal) {
            None => Action::Error,
            Some(_) if terminal == Column::END.into() => Action::Accept,
            Some(target) => Action::Shift(target),
        }
    }

    /// What happens if this one has, unless that makes no difference.
    #[inline]
    fn against(&self, reduction: &WholeRule, shift: Action, terminal: Label) -> Option<Action> {
        let resolution = match shift {
            Action::Error => Resolution::Reduce,
            _ => reduction.weight.against(self.trie.precedence(terminal.column())),
        };
        match resolution {
            Resolution::Reduce => Some(Action::Reduce(reduction.rule)),
            Resolution::Neither => Some(Action::Error),
            Resolution::Shift | Resolution::Unresolved => None,
        }
    }

    /// Whether the terminal can follow the head of a rule that is whole on top of the stack.
    fn follows(&self, kernels: &mut Kernels, stack: &dyn States, rule: Rise, terminal: Label) -> bool {
        let relations = &mut KernelRelations { trie: &self.trie, kernels };
        let mut lookback = Lookback::new(relations, stack);
        let is_read = lookback.has(rule, terminal.column());
        let deep_steps = lookback.deep_steps * STEPS_IN_A_DEEP_ONE;
        let steps = lookback.near_steps + deep_steps;
        self.wear.update(|wear| Wear { steps: wear.steps + steps, deep_steps: wear.deep_steps + deep_steps, ..wear });
        is_read
    }
}

struct KernelRelations<'k> {
    trie: &'k Trie,
    kernels: &'k mut Kernels,
}

impl Relations for KernelRelations<'_> {
    fn goto(&mut self, state: State, head: Head) -> State {
        self.kernels.goto(self.trie, state, head.into()).expect("the head was predicted")
    }

    fn reads(&mut self, state: State, column: Column) -> bool {
        self.kernels.reads(self.trie, state, column.into())
    }

    fn read_set(&mut self, state: State) -> Vec<u64> {
        self.kernels.read_set(self.trie, state)
    }

    fn add_rises(&self, state: State, rises: &mut Rises) {
        rises.extend_from_slice(self.kernels.rises(state));
    }
}
