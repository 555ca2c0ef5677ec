//! Why a change may break old programs.

use alloc::string::String;
use core::fmt;

/// How a change reaches an old program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BreachKind {
    /// The scanner reads old text as another token.
    Word,
    /// Precedence, or an operand that reads on, settles a choice against the old reading.
    Precedence,
    /// Something that old programs use is removed or replaced.
    Removal,
    /// The check cannot tell.
    Unknown,
}

impl BreachKind {
    /// `word`, `precedence`, `removal` or `unknown`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Word => "word",
            Self::Precedence => "precedence",
            Self::Removal => "removal",
            Self::Unknown => "unknown",
        }
    }
}

/// One reason why a change is not shown to be *conservative*: an input that parsed before may now be refused, or
/// get another tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    pub(crate) kind: BreachKind,
    pub(crate) culprit: String,
    pub(crate) explanation: String,
    pub(crate) example: Option<ChangedInput>,
    pub(crate) advice: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ChangedInput {
    pub text: String,
    pub is_refused: bool,
}

impl Breach {
    /// How the change reaches old programs.
    pub fn kind(&self) -> BreachKind {
        self.kind
    }

    /// The terminal or production at fault, in the text notation. It is empty if none is.
    pub fn culprit(&self) -> &str {
        &self.culprit
    }

    /// An input that parsed before and is now refused or has another tree, if one was found.
    pub fn example(&self) -> Option<&str> {
        self.example.as_ref().map(|example| example.text.as_str())
    }

    /// What would help.
    pub fn advice(&self) -> &str {
        &self.advice
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.explanation)?;
        if let Some(ChangedInput { text, is_refused }) = &self.example {
            let fate = if *is_refused { "is now a syntax error" } else { "now has another tree" };
            write!(f, "\n  example: `{}` {fate}", super::printable(text.chars()))?;
        }
        write!(f, "\n  help: {}", self.advice)
    }
}
