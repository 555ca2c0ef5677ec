//! The grammar model and its text notation.
//!
//! A grammar is written as the edits that make it from nothing, so grammars and deltas share one
//! reader, one printer and one way of being applied.

mod edit;
mod pattern;
mod print;
mod read;
mod section;
mod term;
mod tokens;

pub use edit::{Associativity, Precedence, Scanning, Slot};
pub(crate) use edit::{
    Attached, Attributes, Condition, Definition, Edit, Edits, Identity, Level, Production, RepairHint, Strength,
};
pub use pattern::TokenPattern;
pub(crate) use pattern::{Ending, Pattern};
pub(crate) use print::{Quoted, Spelled};
pub(crate) use read::{read_definition, read_deltas, read_term};
pub(crate) use section::{Boundary, ChangeNumber, Ticket, Undo, sections};
pub(crate) use term::terms;
pub use term::{Body, Form, Kind, Term};
#[cfg(feature = "encodings")]
pub use tokens::literals_and_regexes;
pub use tokens::{comments, regex_notation};

use crate::span::Origin;
use crate::util::Name;
