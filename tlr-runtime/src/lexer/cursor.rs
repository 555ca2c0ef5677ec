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

/// A token that is looked at ahead of its time.
#[derive(Clone, Copy)]
pub(crate) struct Peeked {
    pub look: Lookahead,
    /// Where the one after it is, if that can be seen.
    pub next: Option<Ahead>,
}

/// A place in a source, at or after its current token. Later places are greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ahead(pub usize);

pub(crate) type Accepts<'a> = &'a dyn Fn(TerminalId) -> bool;
