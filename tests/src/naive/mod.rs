//! A slow implementation that follows the definitions and shares no code with the runtime.
//!
//! After every change it builds Knuth's whole collection from nothing and replays the whole stack.

mod conservation;
mod grammar;
mod history;
mod parser;
mod tables;

pub use grammar::{Delta, Edit, Grammar, Production, Rule, Symbol};
pub use history::History;
pub use parser::{Mode, Parser, Step, World};
pub use tables::{Disagreement, Tables};
