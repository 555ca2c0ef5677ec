//! Where the symbols of a handle lie in the input.

use super::Entry;
use crate::span::Span;

#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Places<'p> {
    handle: &'p [Entry],
    /// Where the handle ends, and where what follows it begins.
    after: [usize; 2],
}

impl<'p> Places<'p> {
    #[inline(always)]
    pub(crate) fn new(handle: &'p [Entry], after: [usize; 2]) -> Self {
        Self { handle, after }
    }

    pub(crate) fn len(self) -> usize {
        self.handle.len()
    }

    /// Where the text before the symbol at `place` ends, and where that symbol begins.
    #[inline(always)]
    pub(crate) fn gap_before(self, place: usize) -> [usize; 2] {
        self.handle.get(place).map_or(self.after, |entry| [entry.before, entry.start])
    }

    /// Of the symbols `from..to`. If there are none, of the gap before `from`.
    #[inline(always)]
    pub fn span(self, from: usize, to: usize) -> Span {
        let ([before, start], [end, _]) = (self.gap_before(from), self.gap_before(to));
        if from == to { Span { start: before, end: start.max(before) } } else { Span { start: start.min(end), end } }
    }
}
