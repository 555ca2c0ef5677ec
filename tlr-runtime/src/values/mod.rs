//! The values of added productions: typed handles and parts, and values read one by one.

mod aside;
mod dynamic;
pub mod parts;
mod symbol;

pub(crate) use aside::Aside;
pub use dynamic::Values;
pub(crate) use dynamic::discard;
pub use symbol::{Handle, Symbol, Text, UnitSymbol, Valued};

use crate::span::Span;

/// What an added production's action can see beside its values.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduction<'r, C> {
    /// The parser's context.
    pub context: &'r mut C,
    /// The input that the production covers.
    pub span: Span,
}
