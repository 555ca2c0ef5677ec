//! A skeleton that has been checked, with its automaton.

use super::merged::pack;
use super::{Automaton, LazyOutline, MergedCells, Skeleton, Table};
use crate::limits::{LimitExceeded, Limits};
use crate::util::fingerprint;
use alloc::{boxed::Box, sync::Arc};
use once_cell::race::OnceBox;

/// A skeleton that has been found to be LR(1).
#[derive(Debug)]
pub(crate) struct Version {
    skeleton: Skeleton,
    fingerprint: u64,
    pub automaton: Arc<Automaton>,
    /// Packed by the first parser that needs it, for all.
    merged: OnceBox<MergedCells>,
    pub outline: LazyOutline,
}

impl Version {
    pub fn new(skeleton: Skeleton, automaton: Arc<Automaton>) -> Arc<Self> {
        let fingerprint = Self::fingerprint(&skeleton);
        Arc::new(Self { fingerprint, skeleton, automaton, merged: OnceBox::new(), outline: LazyOutline::default() })
    }

    pub fn skeleton(&self) -> &Skeleton {
        &self.skeleton
    }

    pub fn merged(&self, limits: &Limits) -> Result<Table, LimitExceeded> {
        let packed = || pack(&self.automaton, limits).map(|cells| Box::new(MergedCells::Packed(cells.into())));
        Ok(Table::Merged(self.merged.get_or_try_init(packed)?.clone()))
    }

    pub fn already_merged(&self) -> Option<Table> {
        self.merged.get().cloned().map(Table::Merged)
    }

    pub fn fingerprint(skeleton: &Skeleton) -> u64 {
        fingerprint(skeleton.after.as_slice())
    }

    pub fn is(&self, skeleton: &Skeleton, fingerprint: u64) -> bool {
        self.fingerprint == fingerprint && self.skeleton == *skeleton
    }
}
