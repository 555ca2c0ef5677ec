//! Remembers what can follow a nonterminal at each position deep in a stack.
//!
//! Without this, a question that goes down a long right-recursive list would go down it again at
//! every token.

use super::Head;
use alloc::{sync::Arc, vec::Vec};
use core::cell::RefCell;
use smallvec::SmallVec;

/// A nonterminal that stands on the entry at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HeadAt {
    pub position: usize,
    pub head: Head,
}

type AtPosition = SmallVec<[(Head, Arc<[u64]>); 1]>;

#[derive(Debug, Default)]
pub(crate) struct Follows(RefCell<Vec<AtPosition>>);

impl Follows {
    /// To be called when the entries from `position` up have changed.
    #[inline]
    pub fn forget_from(&self, position: usize) {
        self.0.borrow_mut().truncate(position);
    }

    pub(super) fn get(&self, origin: HeadAt) -> Option<Arc<[u64]>> {
        let positions = self.0.borrow();
        let (_, columns) = positions.get(origin.position)?.iter().find(|(head, _)| *head == origin.head)?;
        Some(columns.clone())
    }

    pub(super) fn set(&self, origin: HeadAt, columns: Arc<[u64]>) {
        let mut positions = self.0.borrow_mut();
        if positions.len() <= origin.position {
            positions.resize_with(origin.position + 1, SmallVec::new);
        }
        positions[origin.position].push((origin.head, columns));
    }
}
