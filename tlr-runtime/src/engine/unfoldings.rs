//! Lays a staged grammar out, and keeps the unfoldings that a rewind must bring back.
//!
//! A grammar that comes back is neither checked nor searched again, so its unfolding comes from a record.

use super::{Engine, Request};
use crate::error::{GrammarError, Reason};
use crate::explain::{Input, unlaid};
use crate::grammar::Case;
use crate::ids::NonterminalId;
use crate::limits::Budget;
use crate::store::{Checkpoint, Record, Store};
use crate::util::Gather;
use smallvec::SmallVec;

/// Each is `None` while the grammar in force is still that of its checkpoint.
#[derive(Default)]
pub(super) struct Unfoldings {
    baseline: Option<Record>,
    pub input: Option<Record>,
}

impl Unfoldings {
    /// Before a change that a rewind may take back.
    pub fn record(&mut self, store: &Store) {
        self.baseline.get_or_insert_with(|| store.record());
        self.input.get_or_insert_with(|| store.record());
    }
}

impl Engine {
    /// The nonterminals at which a staged change is to end.
    pub(super) fn until(&self, change: Request) -> SmallVec<[NonterminalId; 4]> {
        let Request::Machine(edits, _) = change else { return SmallVec::new() };
        edits.until.iter().filter_map(|name| self.grammar.store().nonterminal_named(name)).gather()
    }

    pub(super) fn lay_out(&mut self, change: Request, input: Input, budget: &mut Budget) -> Result<(), GrammarError> {
        // Only an unfolded grammar is laid out by where scopes end, and most changes are of names.
        let until = if self.grammar.store().is_unfolded() { self.until(change) } else { SmallVec::new() };
        let scope_ends = |head| until.contains(&head) || self.scopes.last_until(head);
        let store = self.grammar.store_mut();
        let mut outcome = store.lay_out(&mut self.journal, &until, &scope_ends, budget);
        let record = match change {
            Request::Rewind(_, Checkpoint::Baseline) => self.unfoldings.baseline.as_mut(),
            Request::Rewind(_, Checkpoint::Input) => self.unfoldings.input.as_mut(),
            _ => None,
        };
        if let Some(record) = record {
            outcome = outcome.and_then(|()| store.restore(record, &mut self.journal, budget));
        }
        outcome.map_err(|why| unlaid(store, why, input))
    }

    /// Searches again if the staged change touches what the unfolding rests on.
    #[inline]
    pub(super) fn unfold_if_needed(
        &mut self,
        change: Request,
        input: Input,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        if self.grammar.store_mut().keep_unfolding(&mut self.journal) {
            return Ok(());
        }
        self.statistics.grammars_checked += 1;
        let until = self.until(change);
        let scope_ends = &|head| until.contains(&head) || self.scopes.last_until(head);
        self.grammar.unfold_anew(&mut self.journal, Case::of_a_change(scope_ends, input), budget)
    }
}
