//! Brings the laid-out productions in line with the written ones, after the edits of a transaction.

use super::Store;
use crate::error::GrammarError;
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::limits::{Budget, Limit};
use crate::store::{Body, Journal, Role};
use crate::util::{Gather, Map};
use alloc::vec::Vec;
use smallvec::SmallVec;

/// Says whether some scope lasts until a nonterminal.
pub(crate) type ScopeEnds<'e> = &'e dyn Fn(NonterminalId) -> bool;

/// Why a grammar cannot be laid out.
pub(crate) enum Unlaid {
    Refused(GrammarError),
    /// Two ways of writing out productions give one body. Each has its productions, innermost first.
    Ambiguous {
        body: Body,
        ways: [Vec<ProductionId>; 2],
    },
}

impl From<GrammarError> for Unlaid {
    fn from(error: GrammarError) -> Self {
        Self::Refused(error)
    }
}

impl Store {
    /// `until` has the nonterminals at which the transaction itself is to end.
    pub fn lay_out(
        &mut self,
        journal: &mut Journal,
        until: &[NonterminalId],
        scope_ends: ScopeEnds,
        budget: &mut Budget,
    ) -> Result<(), Unlaid> {
        let added: SmallVec<[_; 4]> = journal.added(self).gather();
        let removed: SmallVec<[_; 4]> = journal.removed().gather();
        for &id in &removed {
            for lost in self.laid_out_with(id) {
                if self.productions[lost].role != Role::Step {
                    journal.lost.push(lost);
                }
                self.lift(lost, journal);
            }
        }
        self.drop_orphans(journal);
        if self.has_had_levels {
            self.follow_chains(journal);
            self.check_inline_beside_levels(journal)?;
        }
        let is_inline = |id: &ProductionId| self.productions[*id].attributes.inline;
        if !self.is_unfolded() && !removed.iter().any(is_inline) {
            for &id in &added {
                self.lay(id, journal);
            }
            return Ok(());
        }

        for &id in &added {
            if is_inline(&id) {
                self.check_inline(id, scope_ends(self.productions[id].head))?;
            }
        }
        for &head in until {
            for id in self.inlined(head) {
                self.check_inline(id, scope_ends(head))?;
            }
        }
        let changes_uses = |&id: &ProductionId| {
            let head = self.productions[id].head;
            if is_inline(&id) {
                self.model_for(id, &added).is_none()
            } else {
                self.has_inlined(head.into()) && !self.stays_a_symbol(head, &added)
            }
        };
        if added.iter().any(changes_uses)
            || removed.iter().any(changes_uses)
            || until.iter().any(|&head| self.nonterminals[head].rest.is_some())
        {
            return self.lay_out_anew(journal, budget);
        }
        self.follow_levels(&added, journal);
        for &id in &added {
            if self.productions[id].attributes.inline && !self.write_out_like_model(id, &added, journal, budget) {
                return self.lay_out_anew(journal, budget);
            }
        }
        for &id in &added {
            match self.lay_written(id, journal, budget) {
                // Laid out plainly, that is a conflict like any other.
                Err(Unlaid::Ambiguous { .. }) if self.has_delays() => return self.lay_out_anew(journal, budget),
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Forgets how conflicts were unfolded.
    pub fn lay_out_anew(&mut self, journal: &mut Journal, budget: &mut Budget) -> Result<(), Unlaid> {
        self.lift_derived(journal);
        let mut pending = Vec::new();
        for id in self.live_production_ids() {
            let production = &self.productions[id];
            if production.body.iter().any(|&symbol| self.has_inlined(symbol)) || !production.is_laid_out {
                self.lift(id, journal);
                pending.push(id);
            }
        }
        for id in pending {
            self.lay_written(id, journal, budget)?;
        }
        Ok(())
    }

    pub(super) fn lift_derived(&mut self, journal: &mut Journal) {
        self.unfolding.epoch += 1;
        journal.note_new_layout(None);
        for id in self.derived() {
            self.lift(id, journal);
            self.drop_rests(self.productions[id].head, journal);
        }
    }

    pub(super) fn lay_written(
        &mut self,
        id: ProductionId,
        journal: &mut Journal,
        budget: &mut Budget,
    ) -> Result<(), Unlaid> {
        let production = &self.productions[id];
        if production.attributes.inline {
            return Ok(());
        }
        let head = self.last_rest(production.head);
        let origin = production.origin;
        let recipes = match production.body.iter().any(|&symbol| self.has_inlined(symbol)) {
            true => budget
                .portion(|budget| self.written_out(id, &mut Vec::new(), budget))
                .map_err(|error| error.at(origin))?,
            false => alloc::vec![self.recipe(id)],
        };
        for recipe in recipes {
            if let Some(other) = self.find_alike(head, &recipe) {
                let ways = [self.ingredients(other).gather(), recipe.iter().filter_map(|it| it.reduced()).gather()];
                return Err(Unlaid::Ambiguous { body: self.productions[other].body.clone(), ways });
            }
            budget.limits.check(Limit::Productions, self.productions.occupied()).map_err(GrammarError::from)?;
            self.lay_recipe(head, recipe, journal);
        }
        Ok(())
    }

    /// A nonterminal that is removed takes its rests with it.
    fn drop_orphans(&mut self, journal: &mut Journal) {
        let is_orphaning = |&id: &NonterminalId| !self.nonterminals[id].live && self.nonterminals[id].rest.is_some();
        for gone in journal.nonterminals().map(|(id, _)| id).filter(is_orphaning).gather::<Vec<_>>() {
            // Its own productions have gone, and only the steps to its rests are left.
            for id in self.steps_to_rests(gone) {
                self.lift(id, journal);
            }
            self.drop_rests(gone, journal);
        }
    }

    /// A derived production may hold the level of a terminal as a number.
    fn follow_levels(&mut self, added: &[ProductionId], journal: &mut Journal) {
        // The added productions are not laid out yet, so a new operator touches nothing.
        let mut new_mentions = Map::<SymbolId, u32>::new();
        for &id in added {
            for &symbol in &self.productions[id].body {
                *new_mentions.get_or_default(symbol) += 1;
            }
        }
        let moves_an_old_use = journal.terminals().any(|(id, before)| {
            let after = &self.terminals[id];
            let new_mentions = new_mentions.get(&id.into()).copied().unwrap_or(0);
            before.live && before.precedence != after.precedence && after.mentions > new_mentions
        });
        if !moves_an_old_use {
            return;
        }
        for id in self.derived() {
            let recipe = self.recipe(id);
            if self.level_of(&recipe) != self.productions[id].attributes.level {
                self.lift(id, journal);
                self.lay_recipe(self.productions[id].head, recipe, journal);
            }
        }
    }
}
