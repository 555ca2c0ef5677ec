//! What a debug build asserts of each change. `docs/architecture.md` lists the invariants.

use super::Engine;
use super::change::{Accepted, Refused};
use crate::validity::{Configuration, progress};

/// Longer runs of reductions are not counted, so that a change stays cheap.
const LONGEST_RUN: usize = 8;

/// How things stand before a change.
pub(super) struct Census {
    /// The numbers of terminals, nonterminals and productions that are taken.
    numbers: [usize; 3],
    reductions: Option<usize>,
}

impl Engine {
    pub(super) fn census(&mut self, at: &Configuration) -> Census {
        let store = self.grammar.store();
        let numbers = [store.terminals.occupied(), store.nonterminals.occupied(), store.productions.occupied()];
        Census { numbers, reductions: self.reductions_before_the_lookahead(at) }
    }

    fn reductions_before_the_lookahead(&mut self, at: &Configuration) -> Option<usize> {
        let column = self.grammar.column(at.lookahead.terminal);
        let run = progress::run(at.stack, &mut self.table, self.grammar.binding(), column, LONGEST_RUN, &self.limits);
        Some(run.ok()??.reductions)
    }

    pub(super) fn assert_invariants(
        &mut self,
        before: &Census,
        outcome: &Result<Accepted, Refused>,
        at: &Configuration,
    ) {
        debug_assert!(self.journal.is_empty() && self.attempt.is_none(), "a change ends its transaction");
        match outcome {
            Ok(Accepted { next, .. }) if next.is_held => {
                let counts = before.reductions.zip(self.reductions_before_the_lookahead(at));
                debug_assert!(counts.is_none_or(|(old, new)| new <= old), "no change puts a held lookahead off");
            }
            Ok(_) => {}
            Err(_) => debug_assert_eq!(self.census(at).numbers, before.numbers, "a refused change leaves no trace"),
        }
    }
}
