//! Grammars and deltas that do not make sense, whatever their tables would be.

use super::Cited;
use crate::span::Location;
use crate::util::{Name, PutAll};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt;

/// What is wrong with a [`Malformed`] grammar or delta.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MalformedKind {
    /// The text is not in the notation.
    Notation,
    /// The grammar has no start symbol, or not the one asked for.
    NoStart,
    /// A symbol is neither declared nor the head of a production.
    UnknownSymbol,
    /// A name is given two meanings.
    NameClash,
    /// A token's regex or text cannot be used.
    BadToken,
    /// A rule with parameters is misused.
    Parameters,
    /// A production to be added is there already.
    ProductionExists,
    /// A production to be removed or replaced is not there.
    NoSuchProduction,
    /// A transformative production of the initial grammar would be removed.
    Protected,
    /// A symbol to be removed is still used.
    InUse,
    /// An action's types do not fit its production.
    TypeMismatch,
    /// An action, a machine or a hook has not been supplied.
    Unbound,
    /// Strict mode allows only the paper's transformations.
    NotStrict,
    /// A [module](crate::Delta::load) would change the meaning of what is not its own.
    Clash,
    /// A module to be unloaded is not loaded.
    NoSuchModule,
    /// A production cannot be `inline`.
    Inline,
    /// A level of an operand is misused.
    Levels,
}

/// A fault in the form of a grammar or a delta.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    kind: MalformedKind,
    message: String,
    pub(super) symbol: Option<Name>,
    pub(super) written: Option<Location>,
    /// The production that the change clashes with.
    pub(crate) rival: Option<Box<Cited>>,
}

impl Malformed {
    pub(crate) fn new(kind: MalformedKind, message: String) -> Self {
        Self { kind, message, symbol: None, written: None, rival: None }
    }

    pub(crate) fn notation(message: String) -> Self {
        Self::new(MalformedKind::Notation, message)
    }

    pub(crate) fn at(self, written: Option<Location>) -> Self {
        Self { written, ..self }
    }

    /// Which fault.
    pub fn kind(&self) -> MalformedKind {
        self.kind
    }

    /// The name that is unknown or misapplied, if that is the fault.
    pub fn symbol(&self) -> Option<&str> {
        self.symbol.as_deref()
    }

    /// The place in the text of the grammar or delta, if it was read from text.
    pub fn written(&self) -> Option<Location> {
        self.written
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        match &self.rival {
            Some(rival) if rival.imported().is_some() => write!(f, "; see {rival}"),
            _ => Ok(()),
        }
    }
}

impl core::error::Error for Malformed {}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn closest<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let letters = |text: &str| {
        let mut letters = Vec::new();
        for letter in text.chars() {
            letters.put_all(letter.to_lowercase());
        }
        letters
    };
    let name = letters(name);
    // One letter wrong, missing or extra, or two swapped: all that differs is a short middle.
    let distance = |other: &str| {
        let other = letters(other);
        let front = name.iter().zip(&other).take_while(|(a, b)| a == b).count();
        let back = name[front..].iter().rev().zip(other[front..].iter().rev()).take_while(|(a, b)| a == b).count();
        name.len().max(other.len()) - front - back
    };
    let near = known
        .map(|other| (distance(other), other))
        .filter(|&(distance, _)| distance <= 2 && distance * 2 <= name.len());
    near.min().map(|(_, other)| other)
}
