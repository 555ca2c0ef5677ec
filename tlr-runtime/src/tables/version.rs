//! A skeleton that has been checked, with its automaton.

use super::{Automaton, Skeleton};
use crate::util::fingerprint;
use alloc::sync::Arc;

/// A skeleton that has been found to be LR(1).
#[derive(Debug)]
pub(crate) struct Version {
    skeleton: Skeleton,
    fingerprint: u64,
    pub automaton: Arc<Automaton>,
}

impl Version {
    pub fn new(skeleton: Skeleton, automaton: Arc<Automaton>) -> Arc<Self> {
        Arc::new(Self { fingerprint: Self::fingerprint(&skeleton), skeleton, automaton })
    }

    pub fn fingerprint(skeleton: &Skeleton) -> u64 {
        fingerprint(skeleton.after.as_slice())
    }

    pub fn is(&self, skeleton: &Skeleton, fingerprint: u64) -> bool {
        self.fingerprint == fingerprint && self.skeleton == *skeleton
    }
}
