//! Lays the grammar in force out for the generator: which terminals share a column, and which
//! number each symbol and production has in the tables.

mod binding;
mod patch;
mod sharing;

pub(crate) use binding::{Binding, BoundRule};
pub(crate) use patch::{Edited, Patch};
pub(crate) use sharing::{ClassId, Moves, ShapeId, ShapeKey, Sharing};
