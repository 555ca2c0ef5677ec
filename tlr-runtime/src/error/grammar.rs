//! The error of reading a grammar.

use super::{Cited, Conflict, Malformed, Reason};
use crate::limits::LimitExceeded;
use crate::span::{Location, Origin};
use crate::util::Name;
use alloc::{boxed::Box, string::String};
use core::fmt;

/// A grammar, delta or term that cannot be read, or a grammar that is not LR(1).
#[derive(Clone, PartialEq, Eq)]
pub struct GrammarError(Box<(Reason, Option<Location>)>);

impl GrammarError {
    pub(crate) fn new(reason: Reason) -> Self {
        Self(Box::new((reason, None)))
    }

    pub(crate) fn malformed(malformed: Malformed) -> Self {
        let written = malformed.written;
        Self(Box::new((Reason::Malformed(malformed), written)))
    }

    pub(crate) fn limit(exceeded: LimitExceeded, location: Option<Location>) -> Self {
        Self(Box::new((Reason::Limit(exceeded), location)))
    }

    pub(crate) fn at(mut self, origin: Origin) -> Self {
        self.0.1 = self.0.1.or(origin.written());
        if let Reason::Malformed(malformed) = &mut self.0.0 {
            malformed.written = self.0.1;
        }
        self
    }

    pub(crate) fn about(mut self, symbol: &Name) -> Self {
        if let Reason::Malformed(malformed) = &mut self.0.0 {
            malformed.symbol = Some(symbol.clone());
        }
        self
    }

    pub(crate) fn against(mut self, rival: Option<Cited>) -> Self {
        if let Reason::Malformed(malformed) = &mut self.0.0 {
            malformed.rival = rival.map(Box::new);
        }
        self
    }

    /// Moves the place of a malformed grammar.
    pub(crate) fn relocated(mut self, location: Location) -> Self {
        self.0.1 = None;
        self.at(Origin::Written(location))
    }

    pub(crate) fn into_reason(self) -> Reason {
        self.0.0
    }

    /// The same error, with each conflict's fix in another notation.
    #[doc(hidden)]
    pub fn advising(mut self, fix: &dyn Fn(&Conflict) -> String) -> Self {
        if let Reason::Conflict(conflicts) = &mut self.0.0 {
            for conflict in conflicts.iter_mut() {
                *conflict = conflict.with_fix(fix(conflict));
            }
        }
        self
    }

    /// What is wrong.
    pub fn reason(&self) -> &Reason {
        &self.0.0
    }

    /// Where in the text. Conflicts have a place for each of their productions instead.
    pub fn location(&self) -> Option<Location> {
        self.0.1
    }
}

impl From<LimitExceeded> for GrammarError {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::limit(exceeded, None)
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        self.reason().fmt(f)
    }
}

/// The message, since this is what `main` and `unwrap` print.
impl fmt::Debug for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for GrammarError {}
