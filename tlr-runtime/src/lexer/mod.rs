//! Turns text into terminals: a DFA for the initial tokens, and a map beside it for added ones.

#[cfg(feature = "editor")]
mod comments;
mod cursor;
mod fixed;
mod lexicon;
mod overruns;
mod refinement;
mod scan;
mod scanner;

#[cfg(feature = "editor")]
pub(crate) use comments::{end_of_skipped, is_blank, next_comment};
pub(crate) use cursor::{Accepts, Ahead, Cursor, Peeked};
pub(crate) use fixed::fixed_records;
pub use fixed::{Finder, FixedTerminals};
pub(crate) use lexicon::Lexicon;
pub(crate) use overruns::Overruns;
pub use refinement::{Closing, Following, Refinement};
pub(crate) use scan::{Effects, Lookahead, Search, Vocabulary};
pub(crate) use scanner::{AddedTerminals, Scanner};
