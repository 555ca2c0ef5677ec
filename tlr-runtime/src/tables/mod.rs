//! The LR(1) generator, used alike by the macro and during a parse.
//!
//! It sees only a [`Skeleton`]: numbered symbols, with no names and no actions.

mod analysis;
mod automaton;
mod canonical;
mod conflicts;
mod dense;
mod lookahead;
mod loops;
mod prediction;
mod skeleton;
mod sources;
mod unusable;
mod version;
mod witness;

pub(crate) use analysis::Analysis;
pub(crate) use automaton::{Automaton, CoreId};
pub(crate) use canonical::{Collection, StateId};
pub(crate) use conflicts::{Clash, Ending, Rival, find_clashes};
pub(crate) use dense::{Action, State, Table};
pub(crate) use skeleton::{Column, Head, Item, RuleId, Skeleton, SymbolNumber, Weight};
pub(crate) use unusable::unusable_rules;
pub(crate) use version::Version;
