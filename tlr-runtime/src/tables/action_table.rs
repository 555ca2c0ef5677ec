//! What a trial run of the parser asks of a table.

use super::{Action, Head, Merged, State, States, SymbolNumber, Table, Vouched};
use crate::limits::{LimitExceeded, Limits};
use crate::util::{Cell, Idx};

/// A [`Table`] is one. So are compiled cells by themselves, which spares a program with a fixed grammar the code
/// that builds states.
pub(crate) trait ActionTable {
    /// See [`Table::peek`].
    fn peek(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action;

    fn action(
        &mut self,
        stack: &dyn States,
        symbol: SymbolNumber,
        vouched: Vouched,
        _: &Limits,
    ) -> Result<Action, LimitExceeded> {
        Ok(self.peek(stack, symbol, vouched))
    }

    fn after_reduction(&mut self, state: State, head: SymbolNumber, limits: &Limits) -> Result<State, LimitExceeded>;

    fn allows(&self, stack: &dyn States, symbol: SymbolNumber) -> bool {
        self.peek(stack, symbol, Vouched::No) != Action::Error
    }

    /// Whether the state may reduce a rule of at least that length. A `false` spares asking about each terminal.
    fn may_reduce(&self, _: State, _least_len: usize) -> bool {
        true
    }
}

impl ActionTable for Table {
    fn peek(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        Table::peek(self, stack, symbol, vouched)
    }

    fn action(
        &mut self,
        stack: &dyn States,
        symbol: SymbolNumber,
        vouched: Vouched,
        limits: &Limits,
    ) -> Result<Action, LimitExceeded> {
        Table::action(self, stack, symbol, vouched, limits)
    }

    fn after_reduction(&mut self, state: State, head: SymbolNumber, limits: &Limits) -> Result<State, LimitExceeded> {
        Table::after_reduction(self, state, head, limits)
    }

    fn may_reduce(&self, state: State, least_len: usize) -> bool {
        match self {
            Table::OnDemand(table) => table.may_reduce(state, least_len),
            Table::Dense(_) | Table::Merged(_) => true,
        }
    }
}

/// The cells of a dense table in which none is pending.
pub(crate) struct CompleteDense<'c>(pub &'c [Cell]);

impl CompleteDense<'_> {
    fn cell(&self, state: State, symbol: SymbolNumber) -> i32 {
        i32::from_le_bytes(self.0[state.index() + symbol.index()])
    }
}

impl ActionTable for CompleteDense<'_> {
    fn peek(&self, stack: &dyn States, symbol: SymbolNumber, _: Vouched) -> Action {
        Action::decode(self.cell(stack.top_state(), symbol))
    }

    fn after_reduction(&mut self, state: State, head: SymbolNumber, _: &Limits) -> Result<State, LimitExceeded> {
        Ok(State(self.cell(state, head) as u32))
    }
}

impl ActionTable for Merged<'_> {
    fn peek(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        Merged::action(self, stack, symbol, vouched)
    }

    fn after_reduction(&mut self, state: State, head: SymbolNumber, _: &Limits) -> Result<State, LimitExceeded> {
        Ok(self.goto(state, Head(head.0)))
    }
}
