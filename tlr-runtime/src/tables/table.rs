//! The parse table in any form. All act as the canonical LR(1) table does.

use super::{
    Action, Automaton, Dense, Head, Label, Merged, MergedEntry, OnDemand, State, States, SymbolNumber, Vouched,
};
use crate::limits::{LimitExceeded, Limits};
use crate::util::{Cell, Idx};
use alloc::sync::Arc;
use core::ops::Range;

/// How a grammar's parse table is held. Every form gives the same parses, errors and expected sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableForm {
    /// Canonical while that is small, and otherwise merged.
    #[default]
    Automatic,
    /// A full row for each canonical LR(1) state. This is the quickest, and can be huge.
    Canonical,
    /// A packed row for each LR(0) state. Lookaheads are checked against the stack.
    Merged,
}

impl TableForm {
    /// The form with this name, as the macro and the command spell it.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        [Self::Automatic, Self::Canonical, Self::Merged].into_iter().find(|form| form.name() == name)
    }

    /// `automatic`, `canonical` or `merged`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Canonical => "canonical",
            Self::Merged => "merged",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum MergedCells {
    Compiled(&'static [Cell]),
    Packed(Arc<[Cell]>),
}

impl MergedCells {
    #[inline(always)]
    pub fn open(&self) -> Merged<'_> {
        Merged::open(match self {
            Self::Compiled(cells) => cells,
            Self::Packed(cells) => cells,
        })
    }

    #[inline(never)]
    fn action(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        self.open().action(stack, symbol, vouched)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Table {
    Dense(Dense),
    Merged(MergedCells),
    OnDemand(OnDemand),
}

/// A table with no states, which stands in while another is being made.
impl Default for Table {
    fn default() -> Self {
        Self::Dense(Dense::compiled(&[], 1))
    }
}

/// Whether a state can push a symbol.
pub(crate) enum Push {
    To(State),
    Never,
    /// That depends on the rest of the stack.
    Contested,
}

impl Table {
    pub fn lazy(automaton: Arc<Automaton>) -> Self {
        Self::Dense(Dense::lazy(automaton))
    }

    /// The numbers of its columns, the first of which is `first`.
    pub fn columns(&self, first: SymbolNumber) -> Range<usize> {
        match self {
            Self::Dense(dense) => first.index()..dense.width(),
            Self::Merged(cells) => first.index()..cells.open().width(),
            Self::OnDemand(table) => first.index()..first.index() + table.column_count(),
        }
    }

    /// The states that it has so far.
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.rows(),
            Self::Merged(cells) => cells.open().state_count(),
            Self::OnDemand(table) => table.state_count(),
        }
    }

    /// Canonical states built at run time.
    pub fn built_states(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.built_states(),
            Self::Merged(_) | Self::OnDemand(_) => 0,
        }
    }

    /// What was built at run time.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.bytes(),
            Self::Merged(MergedCells::Packed(cells)) => size_of_val(&**cells),
            Self::Merged(MergedCells::Compiled(_)) | Self::OnDemand(_) => 0,
        }
    }

    pub fn start(&self, start: usize) -> State {
        match self {
            Self::Dense(dense) => dense.start(start),
            Self::Merged(_) | Self::OnDemand(_) => State::new(start),
        }
    }

    /// Whether the canonical state of `stack` has an action on the terminal.
    #[inline(always)]
    pub fn allows(&self, stack: &dyn States, symbol: SymbolNumber) -> bool {
        match self {
            Self::Dense(dense) => dense.allows(stack.top_state(), symbol),
            Self::Merged(cells) => cells.action(stack, symbol, Vouched::No) != Action::Error,
            Self::OnDemand(table) => table.action(stack, symbol, Vouched::No) != Action::Error,
        }
    }

    /// The action, without building the target of a shift, which is then meaningless.
    pub fn peek(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        match self {
            Self::Dense(dense) => dense.peek(stack.top_state(), symbol),
            Self::Merged(cells) => cells.action(stack, symbol, vouched),
            Self::OnDemand(table) => table.action(stack, symbol, vouched),
        }
    }

    /// What `state` does if the terminal can come, unless that depends on the stack.
    pub fn peek_anywhere(&self, state: State, symbol: SymbolNumber) -> Option<Action> {
        match self {
            Self::Dense(dense) => Some(dense.peek(state, symbol)),
            Self::Merged(cells) => match cells.open().entry(state, symbol) {
                MergedEntry::Plain(action) => Some(action),
                MergedEntry::Contested(_) => None,
            },
            Self::OnDemand(table) => table.action_anywhere(state, symbol),
        }
    }

    #[inline(always)]
    pub fn action(
        &mut self,
        stack: &dyn States,
        symbol: SymbolNumber,
        vouched: Vouched,
        limits: &Limits,
    ) -> Result<Action, LimitExceeded> {
        match self {
            Self::Dense(dense) => dense.action(stack.top_state(), symbol, limits),
            Self::Merged(cells) => Ok(cells.action(stack, symbol, vouched)),
            Self::OnDemand(table) => table.check_size(limits).map(|()| table.action(stack, symbol, vouched)),
        }
    }

    /// The state after a reduction, which always has one.
    #[inline(always)]
    pub fn after_reduction(
        &mut self,
        state: State,
        head: SymbolNumber,
        limits: &Limits,
    ) -> Result<State, LimitExceeded> {
        match self {
            Self::Dense(dense) => dense.after_reduction(state, head, limits),
            Self::Merged(cells) => Ok(cells.open().goto(state, Head(head.0))),
            Self::OnDemand(table) => Ok(table.goto(state, head).expect("the head was predicted")),
        }
    }

    /// For any symbol. A merged table does not say which gotos there are, so `automaton` is asked.
    pub fn push(
        &mut self,
        state: State,
        symbol: SymbolNumber,
        automaton: &dyn Fn() -> Option<Arc<Automaton>>,
        limits: &Limits,
    ) -> Result<Push, LimitExceeded> {
        let action = match self {
            Self::Dense(dense) => Some(dense.action(state, symbol, limits)?),
            Self::Merged(cells) if cells.open().is_head(symbol) => {
                let target = automaton().and_then(|automaton| automaton.goto(super::CoreId(state.0), symbol));
                Some(target.map_or(Action::Error, |core| Action::Shift(State(core.0))))
            }
            Self::OnDemand(table) if Label(symbol.0).head().is_some() => {
                Some(table.goto(state, symbol).map_or(Action::Error, Action::Shift))
            }
            Self::Merged(_) | Self::OnDemand(_) => self.peek_anywhere(state, symbol),
        };
        Ok(match action {
            Some(Action::Shift(target)) => Push::To(target),
            Some(_) => Push::Never,
            None => Push::Contested,
        })
    }
}
