//! Where the symbols of a handle lie in the input.

use super::Entry;
use crate::span::Span;

/// Where the text before a symbol ends, and where that symbol begins.
#[doc(hidden)]
pub type Gap = [usize; 2];

/// The span of the symbols between two gaps.
#[inline(always)]
#[doc(hidden)]
pub fn between([_, start]: Gap, [end, _]: Gap) -> Span {
    Span { start: start.min(end), end }
}

/// The span of the gap itself.
#[inline(always)]
#[doc(hidden)]
pub fn inside([before, start]: Gap) -> Span {
    Span { start: before, end: start.max(before) }
}

#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Places<'p> {
    handle: &'p [Entry],
    after: Gap,
}

impl<'p> Places<'p> {
    #[inline(always)]
    pub(crate) fn new(handle: &'p [Entry], after: Gap) -> Self {
        Self { handle, after }
    }

    pub(crate) fn len(self) -> usize {
        self.handle.len()
    }

    #[inline(always)]
    pub fn gap_before(self, place: usize) -> Gap {
        self.handle.get(place).map_or(self.after, |entry| [entry.before, entry.start])
    }

    #[inline(always)]
    pub fn gap_after(self) -> Gap {
        self.after
    }

    #[inline(always)]
    pub(crate) fn whole(self) -> Span {
        between(self.gap_before(0), self.after)
    }

    /// Of the symbols `from..to`. If there are none, of the gap before `from`.
    pub(crate) fn span(self, from: usize, to: usize) -> Span {
        if from == to { inside(self.gap_before(from)) } else { between(self.gap_before(from), self.gap_before(to)) }
    }
}
