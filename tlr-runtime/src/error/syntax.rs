//! Syntax errors.

use super::{Expected, ExpectedSet};
use crate::span::Span;
use alloc::{format, string::String, vec::Vec};
use core::fmt;

/// Input that the grammar in force does not allow.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub(crate) found: String,
    pub(crate) expected: ExpectedSet,
    pub(crate) incomplete: bool,
    pub(crate) hint: Option<String>,
    pub(crate) is_invalid_token: bool,
    pub(crate) span: Span,
    pub(crate) dropped: Vec<Span>,
}

/// The same fault in two places is equal.
impl PartialEq for SyntaxError {
    fn eq(&self, other: &Self) -> bool {
        (&self.found, &self.expected, self.incomplete, &self.hint)
            == (&other.found, &other.expected, other.incomplete, &other.hint)
    }
}

impl Eq for SyntaxError {}

impl SyntaxError {
    /// Exactly what could have come here, sorted.
    pub fn expected(&self) -> &[Expected] {
        self.expected.all()
    }

    /// Whether the input only stops too early: at its end, or inside a token.
    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    /// Whether what was found is no token of the grammar at all.
    pub fn is_invalid_token(&self) -> bool {
        self.is_invalid_token
    }

    /// Where the token is that was not expected.
    pub fn span(&self) -> Span {
        self.span
    }

    /// In the value of an `error` symbol, the tokens that recovery dropped.
    pub fn dropped(&self) -> &[Span] {
        &self.dropped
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
