//! Where a production came from.

use crate::error::Cited;
use crate::ids::ProductionId;
use crate::lexer::Cursor;
use crate::span::{Location, Origin};
use crate::store::Store;

/// Turns origins into locations, as far as the input is still at hand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Whereabouts<'w> {
    pub cursor: Option<&'w dyn Cursor>,
    pub input: u32,
}

impl Whereabouts<'_> {
    pub fn in_input(self, origin: Origin) -> Option<Location> {
        match origin {
            Origin::Declared { span, input } if input == self.input => Some(self.cursor?.locate(span)),
            _ => None,
        }
    }
}

impl Cited {
    pub(crate) fn new(store: &Store, id: ProductionId, whereabouts: Whereabouts) -> Self {
        let origin = store.productions[id].origin;
        Self { production: store.describe(id), origin, declared: whereabouts.in_input(origin) }
    }
}
