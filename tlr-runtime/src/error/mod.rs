//! Errors as plain data.

mod breach;
pub(crate) mod causes;
mod cited;
mod conflict;
mod diagnostic;
mod expected;
mod grammar;
mod malformed;
mod mismatch;
mod parse;
mod refusal;
mod repair;
mod syntax;

pub(crate) use breach::ChangedInput;
pub use breach::{Breach, BreachKind};
pub use cited::Cited;
pub use conflict::{Advice, Conflict, ConflictKind};
pub(crate) use conflict::{Report, Wording};
pub use diagnostic::{Diagnostic, Fix, Label};
pub use expected::Expected;
pub(crate) use expected::{ExpectedSet, Roll};
pub use grammar::GrammarError;
pub(crate) use malformed::closest;
pub use malformed::{Malformed, MalformedKind};
pub use mismatch::{ActionError, Mismatch};
pub use parse::{Error, ErrorKind};
pub use refusal::{Broken, NoProgress, Reason, Refusal};
pub use repair::{Mend, Repair};
pub use syntax::SyntaxError;
pub(crate) use syntax::{Misspelling, Opening, Summary};

use crate::util::PutAll;
use alloc::string::String;

/// Input text made fit for one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let mut line = String::new();
    for word in text.split_whitespace().take(LONGEST) {
        line += if line.is_empty() { "" } else { " " };
        line += word;
    }
    printable(shortened(if line.is_empty() { text } else { &line }, LONGEST))
}

/// With control characters escaped.
pub(crate) fn printable(text: impl Iterator<Item = char>) -> String {
    let mut printable = String::new();
    for character in text {
        if character.is_control() {
            printable.put_all(character.escape_default());
        } else {
            printable.push(character);
        }
    }
    printable
}

/// The first `most` characters, and an ellipsis if there are more.
fn shortened(text: &str, most: usize) -> impl Iterator<Item = char> {
    text.chars().take(most).chain(text.chars().nth(most).map(|_| '…'))
}
