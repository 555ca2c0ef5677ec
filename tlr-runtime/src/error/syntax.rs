//! Syntax errors.

use super::{Expected, ExpectedSet, Repair};
use crate::ids::TerminalId;
use crate::span::{Location, Span};
use crate::util::Gather;
use alloc::string::{String, ToString};
use alloc::{boxed::Box, format, vec::Vec};
use core::fmt;

/// An expected set in the words that the grammar has for its symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub phrases: Vec<String>,
    /// What those leave.
    pub rest: ExpectedSet,
}

impl Summary {
    pub fn add(&mut self, phrase: String) {
        if !self.phrases.contains(&phrase) {
            self.phrases.push(phrase);
        }
    }
}

/// Where the construct began that the first closer would end.
#[derive(Clone, Debug)]
pub(crate) struct Opening {
    pub text: String,
    pub location: Location,
}

/// A word that is one slip away from a keyword or a declared name.
#[derive(Clone, Debug)]
pub(crate) struct Misspelling {
    pub word: String,
    pub span: Span,
    pub meant: String,
    pub terminal: TerminalId,
}

impl fmt::Display for Misspelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "did you mean `{}`, and not `{}`?", self.meant, self.word)
    }
}

/// Input that the grammar in force does not allow.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub(crate) found: String,
    pub(crate) expected: ExpectedSet,
    pub(crate) incomplete: bool,
    pub(crate) hint: Option<String>,
    pub(crate) is_invalid_token: bool,
    pub(crate) span: Span,
    pub(crate) help: Box<Help>,
}

/// What is found out about an error after the fact.
#[derive(Clone, Debug, Default)]
pub(crate) struct Help {
    pub previous_end: usize,
    pub dropped: Vec<Span>,
    pub summary: Option<Summary>,
    /// What would end something that is open, innermost first.
    pub closers: Vec<Expected>,
    pub opening: Option<Opening>,
    pub misspelling: Option<Misspelling>,
    pub repairs: Vec<Repair>,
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

    /// Where the token before that one ends, or 0 if there is none. A token that a repair deleted does not count.
    pub fn previous_end(&self) -> usize {
        self.help.previous_end
    }

    /// In the value of an `error` symbol, the tokens that recovery dropped.
    pub fn dropped(&self) -> &[Span] {
        &self.help.dropped
    }

    /// Where the innermost construct began that one of the expected tokens would close.
    pub fn opening(&self) -> Option<Location> {
        self.help.opening.as_ref().map(|opening| opening.location)
    }

    /// A keyword or declared name that the word here, or one just before, may be a misspelling of.
    pub fn suggestion(&self) -> Option<&str> {
        self.help.misspelling.as_ref().map(|misspelling| misspelling.meant.as_str())
    }

    /// With [`Options::repair`](crate::Options::repair), the best ways past the error. The first was taken. There
    /// are none if the search passed its limit.
    pub fn repairs(&self) -> &[Repair] {
        &self.help.repairs
    }

    /// A note that a word here belongs to syntax that has gone out of scope.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    pub(crate) fn bytes(&self) -> usize {
        512 + self.expected.bytes() + self.help.summary.as_ref().map_or(0, |summary| summary.rest.bytes())
    }

    pub(crate) fn title(&self) -> String {
        format!("unexpected {}", self.found)
    }

    /// What could have come here, as the message says it: "expected an expression". It uses the words that the grammar
    /// has to describe its symbols, and shortens a long list.
    pub fn expectation(&self) -> String {
        let mut rest = self.help.summary.as_ref().map_or(&self.expected, |summary| &summary.rest).clone();
        let closers = self.help.closers.iter().filter(|closer| rest.remove(closer)).map(Expected::in_prose);
        let words = closers.chain(self.help.summary.iter().flat_map(|summary| summary.phrases.clone())).gather();
        rest.in_prose(words)
    }

    /// The first closer, in words.
    pub(crate) fn closer(&self) -> String {
        self.help.closers.first().map(Expected::in_prose).unwrap_or_default()
    }

    /// A suggestion, or else the repairs. A word that the parser has already taken cannot be repaired as
    /// suggested, so the two might disagree.
    pub(crate) fn advice(&self) -> Option<String> {
        if let Some(misspelling) = &self.help.misspelling {
            return Some(misspelling.to_string());
        }
        let repairs: Vec<_> = self.help.repairs.iter().map(Repair::to_string).gather();
        (!repairs.is_empty()).then(|| format!("to go on, {}", repairs.join("; or ")))
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.title(), self.expectation())?;
        if let Some(Opening { text, location }) = &self.help.opening {
            write!(f, "; {} would close the `{text}` at {location}", self.closer())?;
        }
        if let Some(advice) = self.advice() {
            write!(f, "; {advice}")?;
        }
        if let Some(hint) = &self.hint {
            write!(f, "\nhint: {hint}")?;
        }
        Ok(())
    }
}
