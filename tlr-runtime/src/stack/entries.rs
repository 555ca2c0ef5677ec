//! The entries of the parser's stack.

use crate::ids::SymbolId;
use crate::tables::State;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    /// Stale while the entry is frozen.
    pub state: State,
    pub symbol: SymbolId,
    /// Where the symbol's text begins. For an empty symbol, where the next token does.
    pub start: usize,
    /// Where the text before it ends.
    pub before: usize,
}

/// A vector whose spare room is initialised, so that a loop can push through a plain slice and keep
/// the depth in a register.
#[derive(Debug, Default)]
pub(crate) struct Entries {
    room: Vec<Entry>,
    depth: usize,
}

impl Entries {
    /// Room is made a page at a time, so that a deep stack touches no memory that it does not use.
    const STEP: usize = 256;
    /// As many as the quick loop pushes before it knows that they stay.
    pub const FEW: usize = 32;

    /// Makes room for a few more entries, and says whether there was none.
    #[inline]
    pub fn make_room(&mut self) -> bool {
        let is_full = self.depth + Self::FEW > self.room.len();
        if is_full {
            self.room.resize(self.room.len() + Self::STEP, Entry::default());
        }
        is_full
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        self.make_room();
        self.room[self.depth] = entry;
        self.depth += 1;
    }

    /// The entries and the room above them, up to a depth of `deepest + 1`.
    #[inline(always)]
    pub fn room(&mut self, deepest: usize) -> &mut [Entry] {
        let len = self.room.len().min(deepest + 1).max(self.depth);
        &mut self.room[..len]
    }

    #[inline(always)]
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }
}

impl Deref for Entries {
    type Target = [Entry];

    #[inline(always)]
    fn deref(&self) -> &[Entry] {
        &self.room[..self.depth]
    }
}

impl DerefMut for Entries {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Entry] {
        &mut self.room[..self.depth]
    }
}
