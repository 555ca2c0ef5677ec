//! The tables whose states are LR(0) cores, as the quick loop reads them.

use crate::engine::{Cells, MemoKey, Patience};
use crate::limits::Limits;
use crate::tables::{Action, Head, Label, Merged, MergedEntry, OnDemand, State, States, SymbolNumber, Vouched};
use crate::util::Idx;

pub(super) trait Cores: Copy {
    /// What `state` does if the terminal can come, unless that depends on the stack.
    fn entry(self, state: State, symbol: SymbolNumber, cells: &mut Cells) -> Option<Action>;

    fn goto(self, state: State, head: Head, cells: &mut Cells) -> State;

    /// The canonical action.
    fn action(self, stack: &dyn States, symbol: SymbolNumber) -> Action;

    /// A number that no other cell has, and is not zero.
    fn number_of_cell(self, state: State, symbol: SymbolNumber) -> Option<u32>;

    /// Counts a token. Says whether the loop is to take it, and not stop for better tables.
    #[inline(always)]
    fn take_token(self) -> bool {
        true
    }
}

impl Cores for Merged<'_> {
    #[inline(always)]
    fn entry(self, state: State, symbol: SymbolNumber, _: &mut Cells) -> Option<Action> {
        match Merged::entry(&self, state, symbol) {
            MergedEntry::Plain(action) => Some(action),
            MergedEntry::Contested(_) => None,
        }
    }

    #[inline(always)]
    fn goto(self, state: State, head: Head, _: &mut Cells) -> State {
        Merged::goto(&self, state, head)
    }

    fn action(self, stack: &dyn States, symbol: SymbolNumber) -> Action {
        Merged::action(&self, stack, symbol, Vouched::No)
    }

    #[inline(always)]
    fn number_of_cell(self, state: State, symbol: SymbolNumber) -> Option<u32> {
        Some((state.index() * self.width() + symbol.index()) as u32)
    }
}

/// One loop serves both kinds, so that a user's grammar does not have it compiled twice.
#[derive(Clone, Copy)]
pub(super) enum AnyCores<'c> {
    Packed(Merged<'c>),
    /// It is read through a cache of cells, until its wear passes `patience`.
    OnDemand {
        table: &'c OnDemand,
        limits: &'c Limits,
        patience: Patience,
    },
}

#[inline(always)]
fn key_of_cell(state: State, symbol: SymbolNumber) -> MemoKey {
    MemoKey::new(!symbol.0, state)
}

/// A table that has grown too large stops the loop, and the general one says why.
#[cold]
#[inline(never)]
fn find_entry(
    table: &OnDemand,
    limits: &Limits,
    state: State,
    symbol: SymbolNumber,
    cells: &mut Cells,
) -> Option<Action> {
    if table.check_size(limits).is_err() {
        return Some(Action::Error);
    }
    table.note_step();
    cells.set(key_of_cell(state, symbol), table.action_anywhere(state, symbol))
}

#[cold]
#[inline(never)]
fn find_goto(table: &OnDemand, state: State, head: Head, cells: &mut Cells) -> State {
    let target = table.goto(state, head.into()).expect("the head was predicted");
    cells.set(key_of_cell(state, head.into()), Some(Action::Shift(target)));
    target
}

impl Cores for AnyCores<'_> {
    #[inline(always)]
    fn entry(self, state: State, symbol: SymbolNumber, cells: &mut Cells) -> Option<Action> {
        match self {
            Self::Packed(table) => Cores::entry(table, state, symbol, cells),
            Self::OnDemand { table, limits, .. } => match cells.get(key_of_cell(state, symbol)) {
                Some(known) => known,
                None => find_entry(table, limits, state, symbol, cells),
            },
        }
    }

    #[inline(always)]
    fn goto(self, state: State, head: Head, cells: &mut Cells) -> State {
        match self {
            Self::Packed(table) => Cores::goto(table, state, head, cells),
            Self::OnDemand { table, .. } => match cells.get(key_of_cell(state, head.into())) {
                Some(Some(Action::Shift(target))) => target,
                _ => find_goto(table, state, head, cells),
            },
        }
    }

    fn action(self, stack: &dyn States, symbol: SymbolNumber) -> Action {
        match self {
            Self::Packed(table) => Cores::action(table, stack, symbol),
            Self::OnDemand { table, .. } => table.action(stack, symbol, Vouched::No),
        }
    }

    #[inline(always)]
    fn number_of_cell(self, state: State, symbol: SymbolNumber) -> Option<u32> {
        match self {
            Self::Packed(table) => table.number_of_cell(state, symbol),
            Self::OnDemand { .. } => {
                let state = u16::try_from(state.0).ok()?;
                let column = u16::try_from(Label(symbol.0).column().0 + 1).ok()?;
                Some(u32::from(state) << u16::BITS | u32::from(column))
            }
        }
    }

    #[inline(always)]
    fn take_token(self) -> bool {
        let Self::OnDemand { table, patience, .. } = self else { return true };
        table.note_quick_token(patience.weight_of_a_token);
        table.wear().total() <= patience.steps
    }
}
