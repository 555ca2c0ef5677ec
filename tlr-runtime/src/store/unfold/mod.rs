//! Which productions the tables see. Mostly they are the written ones. *Unfolding* puts the bodies
//! of a nonterminal in place of one of its uses, and lays out the results instead.
//!
//! To unfold only some productions of `N`, the others move to a nonterminal of their own, the *rest*
//! of `N`, which `N` derives. Every step keeps one invariant: each derivation of the written grammar
//! is exactly one derivation of the laid-out grammar. So what uses a removed production can simply go.

mod delay;
mod draft;
mod follow;
mod footing;
mod inline;
mod lists;
mod recipe;
mod record;

pub(crate) use delay::{Delay, Delayed};
pub(crate) use draft::Completion;
pub(crate) use follow::{ScopeEnds, Unlaid};
pub(crate) use footing::Footing;
pub(crate) use recipe::Stage;
pub(crate) use record::Record;
pub use record::RecordedStage;

use super::{Journal, NewWord, Placement, Role, Store, StoredProduction};
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::notation::{Attributes, Slot};
use crate::util::{Gather, OrderedIds, OrderedPairs, PutAll};
use alloc::{sync::Arc, vec::Vec};
use recipe::Recipe;
use smallvec::SmallVec;

#[derive(Clone, Debug, Default)]
pub(super) struct Unfolding {
    /// The laid-out productions that nobody wrote.
    derived: OrderedIds<ProductionId>,
    /// Each written production, with the derived ones that have it.
    users: OrderedPairs<ProductionId, ProductionId>,
    /// The live productions that are `inline`, by head.
    inlined: OrderedPairs<NonterminalId, ProductionId>,
    /// The stages of all the derived productions, and the most that one has ever had.
    stages: usize,
    longest_recipe: usize,
    /// Rises whenever conflicts have been unfolded, or that has been forgotten.
    epoch: u64,
    /// As of the last commit. There is one just if some conflict is unfolded.
    footing: Option<Arc<Footing>>,
}

impl Unfolding {
    pub fn set_inlined(&mut self, head: NonterminalId, id: ProductionId, live: bool) {
        self.inlined.set(head, id, live);
    }
}

impl Store {
    /// Whether the tables see other productions than the written ones.
    #[inline]
    pub fn is_unfolded(&self) -> bool {
        !self.unfolding.derived.is_empty() || !self.unfolding.inlined.is_empty()
    }

    /// Whether some unfolding is the answer to a conflict.
    pub fn has_delays(&self) -> bool {
        let shares_a_list = |id| matches!(self.productions[id].recipe.as_deref(), Some([.., Stage::Widen(_)]));
        self.unfolding.derived.iter().any(|id| self.is_delayed(id) || shares_a_list(id))
    }

    /// Carries the unfolding over to the open transaction, unless the search might no longer find it.
    /// Says whether it did.
    #[inline]
    pub fn keep_unfolding(&mut self, journal: &mut Journal) -> bool {
        let Some(footing) = self.unfolding.footing.as_ref().filter(|_| !journal.is_laid_anew) else { return true };
        let Some(copies) = footing.bear(self, journal) else { return false };
        for copy in copies {
            self.lay_out_copy(copy, journal);
        }
        true
    }

    /// Whether some of the nonterminal's productions are written out at its uses.
    pub fn is_unfolded_anywhere(&self, id: NonterminalId) -> bool {
        self.nonterminals[id].rest.is_some() || self.has_inlined(id.into())
    }

    /// Whether the word's `production` would be laid out as it is written, and leave the unfolding as it is.
    pub fn lays_out_plainly(&self, word: &NewWord, production: &StoredProduction) -> bool {
        if !self.is_unfolded() {
            return true;
        }
        let is_lone = |_| word.hole == 0 && word.precedence.is_none();
        !self.is_unfolded_anywhere(word.head)
            && !word.body.iter().any(|&symbol| self.has_inlined(symbol))
            && self.unfolding.footing.as_ref().is_none_or(|footing| footing.is_far_or_name(self, production, &is_lone))
    }

    pub(super) fn follow_word_in_footing(&mut self, id: ProductionId) {
        if let Some(mut footing) = self.unfolding.footing.take() {
            Arc::make_mut(&mut footing).follow_word(self, id);
            self.unfolding.footing = Some(footing);
        }
    }

    /// At a commit, before the sweep.
    pub fn follow_footing(&mut self, journal: &Journal) {
        if journal.is_laid_anew {
            self.unfolding.footing =
                self.has_delays().then(|| journal.footing.clone().unwrap_or_else(|| Arc::new(Footing::new(self, &[]))));
        } else if let Some(mut footing) = self.unfolding.footing.take() {
            Arc::make_mut(&mut footing).follow(self, journal);
            self.unfolding.footing = Some(footing);
        }
        debug_assert!(self.unfolding.footing.is_none() || self.has_delays(), "only a search takes an unfolding back");
    }

    pub fn laid_out(&self) -> impl Iterator<Item = (ProductionId, &StoredProduction)> {
        self.productions.pairs_where(0, |production| production.is_laid_out)
    }

    /// The laid-out productions that have a written one in them, or are it.
    fn laid_out_with(&self, id: ProductionId) -> SmallVec<[ProductionId; 4]> {
        let mut found: SmallVec<_> = self.unfolding.users.paired_with(id).gather();
        if self.productions[id].is_laid_out {
            found.push(id);
        }
        found
    }

    /// A copy of the list, so that the layout can be changed while it is read.
    fn derived(&self) -> Vec<ProductionId> {
        self.unfolding.derived.iter().gather()
    }

    /// For a rest, the nonterminal that it is the rest of.
    pub fn as_written(&self, symbol: SymbolId) -> SymbolId {
        symbol.nonterminal().map_or(symbol, |id| self.owner(id).into())
    }

    fn owner(&self, id: NonterminalId) -> NonterminalId {
        self.nonterminals[id].owner.unwrap_or(id)
    }

    /// The written production that is reduced last. The step from a rest to its nonterminal has none.
    #[inline]
    pub fn outermost(&self, id: ProductionId) -> Option<ProductionId> {
        match &self.productions[id].recipe {
            None => Some(id),
            Some(recipe) => recipe.last()?.reduced(),
        }
    }

    /// The nonterminal whose scopes a reduction ends. No scope lasts until a rest.
    #[inline]
    pub fn completes(&self, id: ProductionId) -> NonterminalId {
        let head = self.productions[id].head;
        match self.outermost(id) {
            Some(outermost) => self.productions[outermost].head,
            None => self.nonterminals[head].rest.unwrap_or(head),
        }
    }

    pub(super) fn set_laid_out(&mut self, id: ProductionId, is_laid_out: bool) {
        let production = &mut self.productions[id];
        production.is_laid_out = is_laid_out;
        let Some(recipe) = &production.recipe else { return };
        self.unfolding.derived.set(id, is_laid_out);
        let stages = &mut self.unfolding.stages;
        *stages = if is_laid_out { *stages + recipe.len() } else { *stages - recipe.len() };
        self.unfolding.longest_recipe = self.unfolding.longest_recipe.max(recipe.len());
        for written in recipe.iter().filter_map(|stage| stage.reduced()) {
            self.unfolding.users.set(written, id, is_laid_out);
        }
    }

    fn lay(&mut self, id: ProductionId, journal: &mut Journal) {
        self.set_laid_out(id, true);
        journal.layout.push((id, true));
    }

    fn lift(&mut self, id: ProductionId, journal: &mut Journal) {
        if self.productions[id].is_laid_out {
            self.set_laid_out(id, false);
            journal.layout.push((id, false));
        }
    }

    pub(super) fn lay_again(&mut self, id: ProductionId, journal: &mut Journal) {
        if self.productions[id].is_laid_out {
            self.lift(id, journal);
            self.lay(id, journal);
        }
    }

    /// How the tables would see what the recipe gives.
    fn placement_of(&self, head: NonterminalId, recipe: &[Stage]) -> Placement {
        let body = recipe::body(recipe);
        match recipe.last().and_then(|stage| stage.reduced()) {
            Some(outermost) => self.place(&self.productions[outermost], head, &body),
            None => Placement { head, body },
        }
    }

    /// A laid-out production that the tables could not tell from what the recipe gives.
    fn find_alike(&self, head: NonterminalId, recipe: &[Stage]) -> Option<ProductionId> {
        self.find_laid_out(head, recipe).or_else(|| {
            let outermost = &self.productions[recipe.last()?.reduced().filter(|_| self.is_in_a_family(head))?];
            self.twin(outermost, head, &recipe::body(recipe), &|other| other.is_laid_out)
        })
    }

    /// The laid-out production that has this head, and the body that the recipe gives.
    fn find_laid_out(&self, head: NonterminalId, recipe: &[Stage]) -> Option<ProductionId> {
        self.find_where(head, &recipe::body(recipe), |id| self.productions[id].is_laid_out)
    }

    /// Lays out what the recipe gives, which must not be laid out yet.
    fn lay_recipe(&mut self, head: NonterminalId, recipe: Recipe, journal: &mut Journal) -> ProductionId {
        let outermost = recipe.last().and_then(|stage| stage.reduced());
        let is_as_written = |&id: &ProductionId| self.productions[id].head == head && self.recipe(id) == recipe;
        let id = outermost.filter(is_as_written).unwrap_or_else(|| self.derive(head, recipe, outermost));
        self.lay(id, journal);
        id
    }

    fn derive(&mut self, head: NonterminalId, recipe: Recipe, outermost: Option<ProductionId>) -> ProductionId {
        let attributes = outermost.map(|id| self.productions[id].attributes.clone()).unwrap_or_default();
        let production = StoredProduction {
            head,
            stated_level: outermost.and_then(|id| self.productions[id].stated_level),
            body: recipe::body(&recipe),
            role: Role::Pass,
            live: false,
            is_laid_out: false,
            attributes: Attributes { level: self.level_of(&recipe), inline: false, ..attributes },
            origin: Default::default(),
            file: None,
            module: None,
            born: Default::default(),
            added_in: self.generation,
            recipe: Some(recipe[..].into()),
        };
        self.by_content.insert((head, &production.body[..]), self.productions.next_id());
        self.productions.insert(production)
    }

    /// The nonterminal, its rest, the rest of that, and so on.
    fn rests(&self, id: NonterminalId) -> impl Iterator<Item = NonterminalId> {
        core::iter::successors(Some(id), |&id| self.nonterminals[id].rest)
    }

    /// The laid-out productions that only lead from the nonterminal, or from one of its rests, to a later rest.
    fn steps_to_rests(&self, owner: NonterminalId) -> Vec<ProductionId> {
        let mut steps = Vec::new();
        for holder in self.rests(owner) {
            steps.put_all(
                self.rests(holder).skip(1).filter_map(|rest| self.find_laid_out(holder, &[Stage::Take(rest.into())])),
            );
        }
        steps
    }

    /// Where a new production of `head` is laid out.
    fn last_rest(&self, head: NonterminalId) -> NonterminalId {
        self.rests(head).last().unwrap_or(head)
    }

    fn add_rest(&mut self, of: NonterminalId, journal: &mut Journal) -> NonterminalId {
        let term = self.nonterminals[of].term.clone().rest();
        let owner = self.owner(of);
        let rest = self.create_nonterminal(&term, Slot::Unit, journal);
        self.nonterminals[rest].owner = Some(owner);
        self.change_nonterminal(of, journal).rest = Some(rest);
        rest
    }

    /// Nothing that is laid out may have them.
    fn drop_rests(&mut self, of: NonterminalId, journal: &mut Journal) {
        let mut holder = of;
        while let Some(rest) = self.nonterminals[holder].rest {
            self.change_nonterminal(holder, journal).rest = None;
            self.change_nonterminal(rest, journal).live = false;
            holder = rest;
        }
    }
}
