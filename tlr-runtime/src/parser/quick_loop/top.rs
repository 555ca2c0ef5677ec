//! The stack, with its top in registers: most reductions have one symbol, and touch no entry.

use crate::ids::SymbolId;
use crate::lexer::Lookahead;
use crate::stack::{Entry, Places};
use crate::tables::State;

pub(super) struct Top<'t> {
    pub room: &'t mut [Entry],
    pub position: usize,
    pub state: State,
    pub symbol: SymbolId,
    /// The state under the top.
    pub below: State,
    /// A reduction that takes the entries below this needs a closer look.
    pub floor: usize,
    pub look: Lookahead,
    pub read_to: usize,
}

/// The symbols of the stack, apart from the rest of a [`Top`], which must stay in registers.
#[derive(Clone, Copy)]
pub(super) struct Symbols<'s> {
    pub under: &'s [Entry],
    pub top: SymbolId,
}

impl Symbols<'_> {
    /// The symbol so far under the top.
    #[inline(always)]
    pub fn at(self, depth: u32) -> SymbolId {
        if depth == 0 { self.top } else { self.under[self.under.len() - depth as usize].symbol }
    }
}

impl Top<'_> {
    #[inline(always)]
    pub fn store(&mut self) {
        let entry = &mut self.room[self.position];
        entry.state = self.state;
        entry.symbol = self.symbol;
    }

    /// The caller sets the new top's state and symbol.
    #[inline(always)]
    pub fn push(&mut self) {
        self.push_unplaced();
        self.place(self.position);
    }

    #[inline(always)]
    pub fn push_unplaced(&mut self) {
        self.store();
        self.below = self.state;
        self.position += 1;
    }

    /// Notes that the entry at `position` begins at the lookahead.
    #[inline(always)]
    pub fn place(&mut self, position: usize) {
        let entry = &mut self.room[position];
        entry.start = self.look.start;
        entry.before = self.read_to;
    }

    /// Pops a handle that is not empty, all but its first entry.
    #[inline(always)]
    pub fn pop_to_first(&mut self, len: usize) {
        self.position -= len - 1;
        self.below = self.room[self.position - 1].state;
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.position + 1 >= self.room.len()
    }

    #[inline(always)]
    pub fn can_pop(&self, len: usize) -> bool {
        if len == 0 { !self.is_full() } else { self.floor == 0 || self.base(len) >= self.floor }
    }

    /// Where a handle begins.
    #[inline(always)]
    pub fn base(&self, len: usize) -> usize {
        self.position + 1 - len
    }

    #[inline(always)]
    pub fn symbols(&self) -> Symbols<'_> {
        Symbols { under: self.room.get(..self.position).unwrap_or_default(), top: self.symbol }
    }

    #[inline(always)]
    pub fn places_at(&self, position: usize, len: usize) -> Places<'_> {
        let handle = self.room.get(position + 1 - len..position + 1).unwrap_or_default();
        Places::new(handle, [self.read_to, self.look.start])
    }
}
