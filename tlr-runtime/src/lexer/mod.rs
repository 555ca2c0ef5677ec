//! Turns text into terminals: a DFA for the initial tokens, and a map beside it for added ones.

mod build;
mod dfa;
mod lexicon;
mod scan;

pub(crate) use build::{Matcher, build_dfa, check_regex};
pub use dfa::Dfa;
pub(crate) use dfa::{Accept, OwnedDfa};
pub(crate) use lexicon::Lexicon;
pub(crate) use scan::{Hooks, Look, Scanner, is_in_word};

/// Scans what a regex cannot, such as nested comments and raw strings.
///
/// It is called when the token's regex has matched the opening, with the text from the token's
/// first byte on. It returns the token's length in bytes, or `None` if the token is never closed.
pub type Hook = fn(&str) -> Option<usize>;
