//! Why a grammar is not LR(1).

use super::Cited;
use alloc::{format, string::String, vec::Vec};
use core::fmt;

/// Which choice the parser could not make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConflictKind {
    /// Whether a production ends here or the input goes on.
    ShiftReduce,
    /// Which of two productions ends here.
    ReduceReduce,
    /// When to stop: a nonterminal derives itself, or begins with itself behind empty symbols.
    Endless,
}

/// One cause of a grammar not being LR(1), however many states share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub(crate) kind: ConflictKind,
    pub(crate) title: String,
    pub(crate) productions: Vec<Cited>,
    pub(crate) details: String,
    pub(crate) fix: String,
    pub(crate) ambiguous: bool,
}

impl Conflict {
    /// Which choice.
    pub fn kind(&self) -> ConflictKind {
        self.kind
    }

    /// The productions that take part.
    pub fn productions(&self) -> &[Cited] {
        &self.productions
    }

    /// The message without its [`fix`](Self::fix).
    pub fn explanation(&self) -> String {
        format!("{}\n{}", self.title, self.details)
    }

    /// A likely fix, in the terms of the text notation. A language whose users declare syntax may
    /// want to give one in its own terms.
    pub fn fix(&self) -> &str {
        &self.fix
    }

    /// All that follows the title.
    pub(crate) fn body(&self) -> String {
        format!("{}\n  fix: {}", self.details, self.fix)
    }

    /// Whether an input with two trees was found. If not, there may still be one.
    pub fn is_ambiguity(&self) -> bool {
        self.ambiguous
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.title, self.body())
    }
}
