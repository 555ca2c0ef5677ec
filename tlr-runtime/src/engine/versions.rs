//! The tables of grammars that were in force before, kept so that coming back is cheap.

use crate::tables::{Table, Version};
use alloc::{collections::VecDeque, sync::Arc};

const MOST_TABLES: usize = 64;
const MOST_BYTES: usize = 32 << 20;

/// The least recently used are first, and are dropped first.
#[derive(Default)]
pub(super) struct SpareTables {
    tables: VecDeque<(Arc<Version>, Table, usize)>,
    bytes: usize,
    dropped_states: usize,
}

impl SpareTables {
    pub fn take(&mut self, wanted: impl Fn(&Arc<Version>) -> bool) -> Option<(Arc<Version>, Table)> {
        let place = self.tables.iter().rposition(|(version, ..)| wanted(version))?;
        let (version, table, bytes) = self.tables.remove(place)?;
        self.bytes -= bytes;
        Some((version, table))
    }

    pub fn take_for(&mut self, version: &Arc<Version>) -> Option<Table> {
        self.take(|other| Arc::ptr_eq(other, version)).map(|(_, table)| table)
    }

    /// A table that is compiled, or made on demand, has no version and needs no keeping.
    pub fn put(&mut self, version: Option<Arc<Version>>, table: Table) {
        let Some(version) = version else { return };
        let bytes = table.bytes();
        self.bytes += bytes;
        self.tables.push_back((version, table, bytes));
        // The newest is always kept: it is what the innermost scope replaced.
        while self.tables.len() > MOST_TABLES || (self.bytes > MOST_BYTES && self.tables.len() > 1) {
            if let Some((_, table, bytes)) = self.tables.pop_front() {
                self.bytes -= bytes;
                self.dropped_states += table.built_states();
            }
        }
        debug_assert_eq!(
            self.bytes,
            self.tables.iter().map(|(.., bytes)| bytes).sum::<usize>(),
            "the bound counts every table"
        );
    }

    pub fn states_built(&self) -> usize {
        self.dropped_states + self.tables.iter().map(|(_, table, _)| table.built_states()).sum::<usize>()
    }
}
