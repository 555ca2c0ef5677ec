//! The grammar model and its text notation.
//!
//! A grammar is written as the edits that make it from nothing, so grammars and deltas share one
//! reader, one printer and one way of being applied.

mod edit;
mod print;
mod read;
mod term;
mod tokens;

pub use edit::{Associativity, Precedence, Scanning, Slot};
pub(crate) use edit::{Attached, Attributes, Definition, Edit, Edits, Level, Origin, Pattern, Production};
pub(crate) use print::Spelled;
pub(crate) use read::{read_definition, read_deltas, read_term};
pub use term::{Form, Kind, Term};
pub use tokens::{mention, regex_notation};

/// Cheap to clone, and without an allocation when short.
pub type Name = smol_str::SmolStr;
