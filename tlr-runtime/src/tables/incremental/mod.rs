//! Tables that follow a change of grammar at the cost of what it touches.
//!
//! The rules are kept as a [`Trie`], which is edited in place. Nothing is derived from it ahead of
//! time: [`OnDemand`] works out each state and cell when the parser comes to it. The quick check
//! decides whether an edit keeps the grammar LR(1), or says that it cannot tell.

mod beginners;
mod check;
mod closures;
mod derivations;
mod edit;
mod kernels;
mod on_demand;
mod outline;
mod ranks;
mod trie;

pub(crate) use beginners::Beginners;
pub(crate) use kernels::{Carried, Kernels};
pub(crate) use on_demand::OnDemand;
pub(crate) use outline::{LazyOutline, Outline};
pub(crate) use trie::{Label, Prefix, Trie};
