//! Errors as values, and the words that explain them.

mod ambiguity;
mod conflict;
mod error;
mod malformed;
mod names;
mod place;
mod refusal;
#[cfg(feature = "snippets")]
mod snippet;
mod syntax;

pub use conflict::{Conflict, ConflictKind};
pub use error::{Error, ErrorKind, GrammarError};
pub(crate) use malformed::closest;
pub use malformed::{Malformed, MalformedKind};
pub(crate) use names::Names;
pub use place::Cited;
pub(crate) use place::Whereabouts;
pub(crate) use refusal::Necessity;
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
