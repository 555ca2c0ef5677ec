//! The LR(1) generator, used alike by the macro and during a parse.
//!
//! It sees only a [`Skeleton`]: numbered symbols, with no names and no actions.

mod action;
mod action_table;
mod analysis;
mod automaton;
mod canonical;
mod conflicts;
mod dense;
#[cfg(feature = "breaches")]
mod extension;
mod follows;
mod incremental;
mod lookahead;
mod lookback;
mod loops;
mod merged;
mod prediction;
mod reading_on;
mod sentences;
mod skeleton;
mod sources;
mod table;
pub(crate) mod trials;
mod unusable;
mod uses;
mod version;
mod whole;
mod witness;

pub(crate) use action::{Action, State, States, StatesBy};
pub(crate) use action_table::{ActionTable, CompleteDense};
pub(crate) use analysis::Analysis;
pub(crate) use automaton::{Automaton, CoreId};
pub(crate) use canonical::{Collection, StateId};
pub(crate) use conflicts::{Clash, Clashes, Endlessness, Occurrence, Rival, find_clashes, find_occurrences};
pub(crate) use dense::Dense;
pub use dense::dense_cell;
#[cfg(feature = "breaches")]
pub(crate) use extension::{Extension, MergedSets, Overruling, PairId, Side, StackOfSymbols, Visited, Want};
pub(crate) use follows::Follows;
pub(crate) use incremental::{Beginners, Carried, Kernels, Label, LazyOutline, OnDemand, Outline, Prefix, Trie};
pub(crate) use merged::{Merged, MergedEntry, Vouched};
pub(crate) use sentences::Sentences;
pub(crate) use skeleton::{Column, Head, Item, RuleId, Skeleton, SymbolNumber, Weight};
pub use table::TableForm;
pub(crate) use table::{MergedCells, Push, Table};
pub(crate) use unusable::{unfinishable_rules, unusable_rules};
pub(crate) use uses::{Reductions, uses_after};
pub(crate) use version::Version;
pub use whole::MOST_COMPILED_BYTES;
pub(crate) use whole::{WholeTable, whole_table};
