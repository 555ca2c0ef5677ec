//! The stack as a generated parser sees it. Offsets count from the top, and are constants there.

use super::{Entry, Gap};
use crate::ids::{NonterminalId, TerminalId};
use crate::tables::State;

#[doc(hidden)]
pub struct Room<'r> {
    pub(crate) entries: &'r mut [Entry],
    pub(crate) top: usize,
    /// No reduction takes the entries below this.
    pub(crate) floor: usize,
    /// The position of the last token that was shifted, or 0.
    pub(crate) shifted_to: usize,
}

impl Room<'_> {
    #[inline(always)]
    fn position(&self, offset: isize) -> usize {
        self.top.wrapping_add_signed(offset)
    }

    #[inline(always)]
    pub fn reaches(&self, offset: isize) -> bool {
        self.position(offset) < self.entries.len()
    }

    #[inline(always)]
    pub fn can_pop(&self, offset: isize) -> bool {
        self.position(offset) >= self.floor
    }

    /// Nothing that reads can panic, so what no function wants is not read.
    #[inline(always)]
    pub fn state(&self, offset: isize) -> u32 {
        self.entries.get(self.position(offset)).map_or(0, |entry| entry.state.0)
    }

    #[inline(always)]
    pub fn gap(&self, offset: isize) -> Gap {
        self.entries.get(self.position(offset)).map_or([0, 0], |entry| [entry.before, entry.start])
    }

    #[inline(always)]
    pub fn set_terminal(&mut self, offset: isize, state: u32, terminal: u32) {
        let entry = &mut self.entries[self.position(offset)];
        entry.state = State(state);
        entry.symbol = TerminalId(terminal).into();
    }

    #[inline(always)]
    pub fn set_nonterminal(&mut self, offset: isize, state: u32, nonterminal: u32) {
        let entry = &mut self.entries[self.position(offset)];
        entry.state = State(state);
        entry.symbol = NonterminalId(nonterminal).into();
    }

    #[inline(always)]
    pub fn set_gap(&mut self, offset: isize, [before, start]: Gap) {
        let entry = &mut self.entries[self.position(offset)];
        entry.before = before;
        entry.start = start;
    }

    #[inline(always)]
    pub fn note_shift(&mut self, offset: isize) {
        self.shifted_to = self.position(offset);
    }

    #[inline(always)]
    pub fn move_top(&mut self, offset: isize) {
        self.top = self.position(offset);
    }
}
