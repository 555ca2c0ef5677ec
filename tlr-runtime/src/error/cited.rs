//! Where a production came from.

use crate::span::{Location, Origin};
use crate::util::Name;
use alloc::{string::String, sync::Arc};
use core::fmt;

/// A production named in a message, with where it was written or declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cited {
    pub(crate) production: String,
    pub(crate) origin: Origin,
    pub(crate) file: Option<Arc<Name>>,
    pub(crate) module: Option<Name>,
    pub(crate) declared: Option<Location>,
}

impl Cited {
    /// The production in the text notation.
    pub fn production(&self) -> &str {
        &self.production
    }

    /// Its place in the text of the grammar, if it was written there.
    pub fn written(&self) -> Option<Location> {
        self.origin.written()
    }

    /// The [module](crate::Delta::load) that added it, if one did.
    pub fn module(&self) -> Option<&str> {
        self.module.as_deref()
    }

    /// The part of this input whose machine added it, if one did.
    pub fn declared(&self) -> Option<Location> {
        self.declared
    }

    /// The file and the place of its declaration, if it came in that file's [exports](crate::Parser::exports).
    pub fn imported(&self) -> Option<(&str, Location)> {
        match (&self.file, self.origin) {
            (Some(file), Origin::Imported(location)) => Some((file, location)),
            _ => None,
        }
    }
}

impl fmt::Display for Cited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.production)?;
        if let Some((file, location)) = self.imported() {
            return write!(f, " (declared in {}, at {location})", super::printable(file.chars()));
        }
        if let Some(module) = &self.module {
            write!(f, " of the module {module:?}")?;
        }
        match (self.declared, self.origin, self.written().and_then(|written| written.line())) {
            (Some(declared), ..) => write!(f, " (declared at {declared})"),
            (_, Origin::Declared { .. }, _) => f.write_str(" (declared in an earlier input)"),
            (.., Some(line)) if self.module.is_none() => write!(f, " (line {line} of the grammar)"),
            _ => Ok(()),
        }
    }
}
