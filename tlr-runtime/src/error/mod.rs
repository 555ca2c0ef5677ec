//! Errors as plain data.

mod cited;
mod conflict;
mod grammar;
mod malformed;
mod mismatch;
mod parse;
mod refusal;
mod syntax;

pub use cited::Cited;
pub use conflict::{Conflict, ConflictKind};
pub use grammar::GrammarError;
pub(crate) use malformed::closest;
pub use malformed::{Malformed, MalformedKind};
pub use mismatch::{ActionError, Mismatch};
pub use parse::{Error, ErrorKind};
pub use refusal::{Broken, NoProgress, Reason, Refusal};
pub use syntax::{Expected, SyntaxError};

use alloc::string::String;

/// Input text made fit for one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let printable = |character: char| {
        if character.is_control() { character.escape_default().collect() } else { String::from(character) }
    };
    let words: alloc::vec::Vec<_> = text.split_whitespace().take(LONGEST).collect();
    let line = if words.is_empty() { String::from(text) } else { words.join(" ") };
    line.chars().take(LONGEST).map(printable).chain(line.chars().nth(LONGEST).map(|_| "…".into())).collect()
}
