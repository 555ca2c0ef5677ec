//! The input, behind any kind of source.

use super::{Lookahead, Vocabulary};
use crate::ids::TerminalId;
use crate::span::{Location, Span};

/// The input, as far as a change of grammar needs it.
pub(crate) trait Cursor {
    /// The lookahead under this vocabulary. Nothing is consumed.
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead;
    fn locate(&self, span: Span) -> Location;
    /// `None` for text that is no longer at hand, or never was.
    fn text(&self, span: Span) -> Option<&str>;
}
