//! Changes of grammar, as values.

mod build;
mod compose;

pub use build::Added;

use crate::error::{GrammarError, Malformed};
use crate::language::Language;
use crate::limits::Limits;
use crate::notation::{Edit, Edits, read_deltas};
use crate::parser::{Delta, Threading};
use crate::util::Gather;
use alloc::{format, vec::Vec};
use core::fmt;

impl<'a, L: Language<'a>> Delta<'a, L> {
    /// The delta that changes nothing.
    pub fn new() -> Self {
        Self::empty()
    }
}

impl<'a, L: Language<'a>, M: Threading> Delta<'a, L, M> {
    /// The delta that changes nothing, for a parser of either [`Threading`].
    pub fn empty() -> Self {
        Self::from_edits(Edits::default())
    }

    pub(crate) fn from_edits(edits: Edits) -> Self {
        Self { edits, closures: Vec::new() }
    }

    /// Reads every `delta { … }` of `text`.
    ///
    /// # Errors
    ///
    /// It fails if the text is not in the notation, or passes a limit. Whether the deltas fit a grammar shows only when
    /// they are applied.
    pub fn read_all(text: &str, limits: &Limits) -> Result<Vec<Self>, GrammarError> {
        Ok(read_deltas(text, limits)?.into_iter().map(Self::from_edits).gather())
    }

    pub(crate) fn read_one(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        let not_one =
            |all: Vec<Self>| Malformed::notation(format!("expected one `delta {{ … }}`, found {}", all.len()));
        let [delta] = Self::read_all(text, limits)?.try_into().map_err(|all| GrammarError::malformed(not_one(all)))?;
        Ok(delta)
    }

    /// Whether it has no edits.
    pub fn is_empty(&self) -> bool {
        !self.edits.list.iter().any(Edit::is_written)
    }

    /// Takes back every edit.
    pub fn clear(&mut self) {
        self.edits.list.clear();
        self.edits.until.clear();
        self.closures.clear();
    }
}

impl<'a, L: Language<'a>> Default for Delta<'a, L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, L: Language<'a>, M: Threading> Clone for Delta<'a, L, M> {
    fn clone(&self) -> Self {
        Self { edits: self.edits.clone(), closures: self.closures.clone() }
    }
}

impl<'a, L: Language<'a>, M: Threading> core::str::FromStr for Delta<'a, L, M> {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read_one(text, &Limits::new())
    }
}

impl<'a, L: Language<'a>, M: Threading> fmt::Display for Delta<'a, L, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.edits.fmt(f)
    }
}

impl<'a, L: Language<'a>, M: Threading> fmt::Debug for Delta<'a, L, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
