//! Insertions and deletions that let a parse go on.

use super::Expected;
use crate::span::Span;
use alloc::{string::String, vec::Vec};
use core::fmt;

/// One step of a [`Repair`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mend {
    /// A token is put in at this offset.
    Insert(Expected, usize),
    /// The token here is left out.
    Delete(Span),
}

/// One of the cheapest ways past a syntax error. It is displayed as advice: ``insert `)` ``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub(crate) mends: Vec<Mend>,
    pub(crate) words: String,
}

impl Repair {
    /// In the order of the input.
    pub fn mends(&self) -> &[Mend] {
        &self.mends
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}
