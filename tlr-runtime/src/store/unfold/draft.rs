//! A copy of the store for a search to unfold, in which some productions may be set aside.

use super::footing::Footing;
use super::{Store, Unlaid};
use crate::ids::{NonterminalId, ProductionId};
use crate::limits::Budget;
use crate::store::Journal;
use crate::util::{Gather, Set};
use alloc::{sync::Arc, vec::Vec};

pub(crate) struct Completion {
    /// Those of the productions that were set aside which the unfolding does not depend on.
    pub spare: Vec<ProductionId>,
    pub footing: Option<Arc<Footing>>,
}

impl Store {
    /// The productions that the unfolding in force did not depend on, before the open transaction.
    pub fn spare_productions(&self, journal: &Journal) -> Vec<ProductionId> {
        let Some(footing) = &self.unfolding.footing else { return Vec::new() };
        let added: Set<_> = journal.added(self).gather();
        let mut old = self.live_production_ids();
        old.retain(|id| !added.contains(id));
        footing.spare(self, &old)
    }

    /// The productions that could be set aside if nothing were unfolded, oldest first.
    pub fn separable_productions(&self) -> Vec<ProductionId> {
        let is_needed = |head: NonterminalId| self.has_inlined(head.into()) || self.is_level(head);
        let separable = self.live_productions().filter(|(_, production)| !is_needed(production.head));
        separable.map(|(id, _)| id).gather()
    }

    /// A copy in which no conflict is unfolded and nothing of `aside` is laid out, with the journal of its layout.
    /// It keeps the numbers of all that is written.
    pub fn draft(&self, aside: &[ProductionId], budget: &mut Budget) -> Result<(Self, Journal), Unlaid> {
        let mut draft = self.clone();
        let forgotten = &mut Journal::default();
        draft.lift_derived(forgotten);
        for (id, _) in self.laid_out() {
            draft.lift(id, forgotten);
        }
        draft.sweep(forgotten);
        for &id in aside {
            draft.productions[id].live = false;
        }
        let mut journal = Journal::default();
        draft.lay_out_anew(&mut journal, budget)?;
        Ok((draft, journal))
    }

    /// Lays out what a draft had set aside.
    pub fn complete_draft(&mut self, aside: &[ProductionId], budget: &mut Budget) -> Result<Completion, Unlaid> {
        let forgotten = &mut Journal::default();
        for &id in aside {
            self.productions[id].live = true;
            match self.lay_written(id, forgotten, budget) {
                Err(Unlaid::Ambiguous { .. }) => return Ok(Completion { spare: Vec::new(), footing: None }),
                outcome => outcome?,
            }
        }
        if aside.is_empty() || !self.has_delays() {
            return Ok(Completion { spare: aside.into(), footing: None });
        }
        let footing = Footing::new(self, aside);
        let spare = footing.spare(self, aside);
        for copy in footing.unfolded_among(&spare) {
            self.lay_out_copy(copy, forgotten);
        }
        Ok(Completion { spare, footing: Some(Arc::new(footing)) })
    }
}
