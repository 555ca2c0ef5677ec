//! Where a production came from.

use crate::error::Cited;
use crate::ids::ProductionId;
use crate::lexer::Cursor;
use crate::span::{Location, Origin};
use crate::store::Store;

/// Turns origins into locations, as far as the input is still at hand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Input<'w> {
    pub cursor: Option<&'w dyn Cursor>,
    /// Counts the parser's inputs.
    pub number: u32,
}

impl Input<'_> {
    pub fn locate(self, origin: Origin) -> Option<Location> {
        match origin {
            Origin::Declared { span, input } if input == self.number => Some(self.cursor?.locate(span)),
            _ => None,
        }
    }
}

impl Cited {
    pub(crate) fn new(store: &Store, id: ProductionId, input: Input) -> Self {
        Self { declared: input.locate(store.productions[id].origin), ..store.cite(id) }
    }
}
