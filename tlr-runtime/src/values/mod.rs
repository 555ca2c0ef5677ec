//! The values of added productions: typed handles and parts, and values read one by one.

mod aside;
mod dynamic;
pub mod parts;
mod symbol;

pub(crate) use aside::Aside;
pub use dynamic::Values;
pub(crate) use dynamic::{discard, widen};
pub use symbol::{Handle, Symbol, Text, UnitSymbol, Valued};

use crate::span::Span;
use crate::stack::Places;
use core::ops::Range;

/// What an added production's action can see beside its values.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduction<'r, C> {
    /// The parser's context.
    pub context: &'r mut C,
    /// The input that the production covers.
    pub span: Span,
    pub(crate) places: Places<'r>,
}

impl<'r, C> Reduction<'r, C> {
    #[inline(always)]
    pub(crate) fn new(context: &'r mut C, places: Places<'r>) -> Self {
        Self { context, span: places.whole(), places }
    }

    /// The input that some terms of the body cover, counted from 0. An empty range gives the gap
    /// before that term, and one that the body does not have gives `None`.
    pub fn span_of(&self, terms: Range<usize>) -> Option<Span> {
        (terms.start <= terms.end && terms.end <= self.places.len()).then(|| self.places.span(terms.start, terms.end))
    }
}
