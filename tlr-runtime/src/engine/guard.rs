//! Refuses deltas that may break old programs.

use super::Engine;
use crate::error::{Breach, Reason, Refusal};
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::notation::Edits;
use crate::stack::Stack;
use alloc::vec::Vec;

/// Holds each delta to the old programs. It is a pointer, so that a program which never asks links no such check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    find_breaches: fn(&Grammar, &Grammar, &Limits) -> Vec<Breach>,
    /// It refuses a delta without breaches too.
    only_asks: bool,
}

impl Guard {
    #[cfg(feature = "breaches")]
    pub const CONSERVATIVE: Self = Self { find_breaches: Grammar::breaches, only_asks: false };

    pub(super) fn check(self, old: &Grammar, new: &Grammar, limits: &Limits) -> Result<(), Reason> {
        let breaches = (self.find_breaches)(old, new, limits);
        if breaches.is_empty() && !self.only_asks { Ok(()) } else { Err(Reason::NotConservative(breaches)) }
    }
}

impl PartialEq for Guard {
    fn eq(&self, other: &Self) -> bool {
        self.only_asks == other.only_asks
    }
}

impl Eq for Guard {}

impl Engine {
    /// Stages the edits, asks the guard, and takes them back.
    pub fn breaches(&mut self, edits: &Edits, guard: Guard, stack: &mut Stack) -> Result<Vec<Breach>, Refusal> {
        let before = self.mode.guard.replace(Guard { only_asks: true, ..guard });
        let outcome = self.set_up(edits, stack);
        self.mode.guard = before;
        let Err(refusal) = outcome else { unreachable!("that guard refuses all") };
        if let Reason::NotConservative(breaches) = refusal.reason() { Ok(breaches.clone()) } else { Err(refusal) }
    }
}
