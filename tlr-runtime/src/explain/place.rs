//! Where a production came from.

use crate::engine::Cursor;
use crate::notation::Origin;
use crate::span::Location;
use crate::store::{ProductionId, Store};
use alloc::string::String;
use core::fmt;

/// Turns origins into locations, as far as the input is still at hand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Whereabouts<'w> {
    pub cursor: Option<&'w dyn Cursor>,
    pub input: u32,
}

impl Whereabouts<'_> {
    pub fn in_input(self, origin: Origin) -> Option<Location> {
        match origin {
            Origin::Declared { span, input } if input == self.input => Some(self.cursor?.locate(span)),
            _ => None,
        }
    }
}

/// A production named in a message, with where it was written or declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cited {
    production: String,
    origin: Origin,
    declared: Option<Location>,
}

impl Cited {
    pub(crate) fn new(store: &Store, id: ProductionId, whereabouts: Whereabouts) -> Self {
        let origin = store.productions[id].origin;
        Self { production: store.describe(id), origin, declared: whereabouts.in_input(origin) }
    }

    /// The production in the text notation.
    pub fn production(&self) -> &str {
        &self.production
    }

    /// Its place in the text of the grammar, if it was written there.
    pub fn written(&self) -> Option<Location> {
        self.origin.written()
    }

    /// The part of this input whose machine added it, if one did.
    pub fn declared(&self) -> Option<Location> {
        self.declared
    }
}

impl fmt::Display for Cited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.production)?;
        match (self.declared, self.origin, self.written().and_then(|written| written.line())) {
            (Some(declared), ..) => write!(f, " (declared at {declared})"),
            (_, Origin::Declared { .. }, _) => f.write_str(" (declared in an earlier input)"),
            (.., Some(line)) => write!(f, " (line {line} of the grammar)"),
            _ => Ok(()),
        }
    }
}
