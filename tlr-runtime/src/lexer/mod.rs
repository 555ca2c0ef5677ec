//! Turns text into terminals: a DFA for the initial tokens, and a map beside it for added ones.

mod cursor;
mod lexicon;
mod overruns;
mod scan;

pub(crate) use cursor::Cursor;
pub(crate) use lexicon::Lexicon;
pub(crate) use overruns::Overruns;
pub(crate) use scan::{Lookahead, Scanner};
