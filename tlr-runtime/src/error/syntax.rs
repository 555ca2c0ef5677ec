//! Syntax errors.

use super::{Expected, ExpectedSet};
use alloc::{format, string::String};
use core::fmt;

/// Input that the grammar in force does not allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub(crate) found: String,
    pub(crate) expected: ExpectedSet,
    pub(crate) incomplete: bool,
    pub(crate) hint: Option<String>,
}

impl SyntaxError {
    /// Exactly what could have come here, sorted.
    pub fn expected(&self) -> &[Expected] {
        self.expected.all()
    }

    /// Whether the input only stops too early: at its end, or inside a token.
    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    /// A note that a word here belongs to syntax that has gone out of scope.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    pub(crate) fn bytes(&self) -> usize {
        256 + self.expected.bytes()
    }

    pub(crate) fn title(&self) -> String {
        format!("unexpected {}", self.found)
    }

    pub(crate) fn expectation(&self) -> String {
        self.expected.in_prose()
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.title(), self.expectation())?;
        self.hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}
