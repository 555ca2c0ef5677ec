//! Syntax errors.

use alloc::string::String;
use alloc::{format, vec::Vec};
use core::fmt;

/// Something that may come next. It is displayed as the notation writes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Expected {
    /// A token, by name.
    Token(String),
    /// A nonterminal that has no productions at present, such as `Variable` before any is
    /// declared. No input can supply it.
    Open(String),
    /// A literal, by its text.
    Literal(String),
    /// A literal that matches in any case.
    Caseless(String),
    /// The end of input.
    End,
}

impl Expected {
    fn in_prose(&self) -> String {
        match self {
            Self::Token(name) => name.clone(),
            Self::Open(name) => format!("{name} (none is declared)"),
            Self::Literal(text) | Self::Caseless(text) => format!("`{}`", super::excerpt(text)),
            Self::End => "the end of input".into(),
        }
    }
}

/// Input that the grammar in force does not allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub(crate) found: String,
    pub(crate) expected: Vec<Expected>,
    pub(crate) incomplete: bool,
    pub(crate) hint: Option<String>,
}

impl SyntaxError {
    /// Exactly what could have come here, sorted.
    pub fn expected(&self) -> &[Expected] {
        &self.expected
    }

    /// Whether the input only stops too early: at its end, or inside a token.
    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    /// A note that a word here belongs to syntax that has gone out of scope.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// Roughly, with the allocator's share.
    pub(crate) fn bytes(&self) -> usize {
        let text = |expected: &Expected| match expected {
            Expected::Token(text) | Expected::Open(text) | Expected::Literal(text) | Expected::Caseless(text) => {
                text.len()
            }
            Expected::End => 0,
        };
        256 + self.expected.iter().map(|expected| 2 * size_of::<Expected>() + text(expected)).sum::<usize>()
    }

    pub(crate) fn title(&self) -> String {
        format!("unexpected {}", self.found)
    }

    pub(crate) fn expectation(&self) -> String {
        const SHOWN: usize = 8;
        let cut = if self.expected.len() > SHOWN + 1 { SHOWN } else { self.expected.len() };
        let mut words: Vec<_> = self.expected[..cut].iter().map(Expected::in_prose).collect();
        if cut < self.expected.len() {
            words.push(format!("one of {} others", self.expected.len() - cut));
        }
        match words.split_last() {
            None => "nothing can come here".into(),
            Some((only, [])) => format!("expected {only}"),
            Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.title(), self.expectation())?;
        self.hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}
