//! Puts off reductions that conflict, by unfolding the uses that they lead to.

use super::recipe::{Recipe, Stage, body, last_terminal, product};
use super::{ScopeEnds, Store};
use crate::ids::{NonterminalId, ProductionId};
use crate::notation::Level;
use crate::store::Journal;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{vec, vec::Vec};
use hashbrown::HashSet;

/// How many times the productions of one nonterminal can be divided.
const MOST_RESTS: usize = 8;
/// Written productions in one derived production.
const MOST_INGREDIENTS: usize = 24;

/// A use of a nonterminal: a laid-out production, and a place in its body.
pub(crate) type Site = (ProductionId, usize);

impl Store {
    /// Whether the uses of its head can be unfolded without dividing the head's productions again.
    pub fn is_delayed(&self, id: ProductionId) -> bool {
        self.nonterminals[self.productions[id].head].rest.is_some()
    }

    pub fn can_delay(&self, id: ProductionId, scope_ends: ScopeEnds) -> bool {
        let Some(outermost) = self.outermost(id) else { return true };
        let head = self.productions[outermost].head;
        (self.unfolds_conflicts || self.is_of_shorthand(outermost))
            && !self.productions[id].attributes.transformative
            && !scope_ends(head)
            && !self.is_weighed(id)
            && (self.is_delayed(id) || self.rests(head).count() <= MOST_RESTS)
    }

    /// Whether precedence may decide where it ends. Inside another production it no longer would.
    fn is_weighed(&self, id: ProductionId) -> bool {
        let production = &self.productions[id];
        let is_open_ended = production.body.last().is_some_and(|last| last.terminal().is_none());
        let has_level = match production.attributes.level {
            Level::Fixed(_) => true,
            Level::Borrowed(_) => is_open_ended,
            Level::None => false,
            Level::OfLastTerminal => {
                is_open_ended
                    && last_terminal(&production.body).is_some_and(|it| self.terminals[it].precedence.is_some())
            }
        };
        has_level || production.attributes.yields || production.attributes.priority.is_some()
    }

    /// Unfolds the `sites`, which use the heads of `delayed`, into as many productions as there is
    /// `room` for. Says whether it unfolded any.
    pub fn delay(
        &mut self,
        delayed: &BTreeSet<ProductionId>,
        sites: &BTreeSet<Site>,
        room: &mut usize,
        journal: &mut Journal,
    ) -> bool {
        self.unfolding.epoch += 1;
        let mut ways: BTreeMap<_, Vec<Recipe>> =
            delayed.iter().map(|&id| (self.productions[id].head, vec![])).collect();
        let undivided: Vec<_> = ways.keys().copied().filter(|&head| self.nonterminals[head].rest.is_none()).collect();
        let moved = self.divide(&undivided, delayed, journal);
        for (id, production) in self.laid_out() {
            if let Some(ways) = ways.get_mut(&production.head) {
                ways.push(self.recipe(id));
            }
        }
        let sites: Vec<_> = sites.iter().copied().collect();
        let mut has_unfolded = false;
        for places in sites.chunk_by(|a, b| a.0 == b.0) {
            let id = moved.get(&places[0].0).copied().unwrap_or(places[0].0);
            let Some(variants) = self.variants(id, places, &ways, *room) else { continue };
            *room -= variants.len();
            self.lift(id, journal);
            for recipe in variants {
                self.lay_recipe(self.productions[id].head, recipe, journal);
            }
            has_unfolded = true;
        }
        has_unfolded
    }

    /// Gives each of the sorted `heads` a rest, for its productions that are not `delayed`. Returns
    /// what those have become.
    fn divide(
        &mut self,
        heads: &[NonterminalId],
        delayed: &BTreeSet<ProductionId>,
        journal: &mut Journal,
    ) -> BTreeMap<ProductionId, ProductionId> {
        let of_heads = self.laid_out().filter(|(_, production)| heads.binary_search(&production.head).is_ok());
        let others: Vec<_> = of_heads.map(|(id, _)| id).filter(|id| !delayed.contains(id)).collect();
        for &head in heads {
            let rest = self.add_rest(head, journal);
            self.lay_recipe(head, Recipe::from_slice(&[Stage::Take(rest.into())]), journal);
        }
        let mut moved = BTreeMap::new();
        for id in others {
            self.lift(id, journal);
            moved.insert(id, self.lay_recipe(self.last_rest(self.productions[id].head), self.recipe(id), journal));
        }
        moved
    }

    /// `None` if they are too many or too large, or if two productions would have one body, which
    /// shows the grammar to be ambiguous.
    fn variants(
        &self,
        id: ProductionId,
        places: &[Site],
        ways: &BTreeMap<NonterminalId, Vec<Recipe>>,
        room: usize,
    ) -> Option<Vec<Recipe>> {
        let mut variants = vec![Recipe::new()];
        let mut place = 0;
        for stage in self.recipe(id) {
            let used =
                stage.taken().and_then(|symbol| symbol.nonterminal()).filter(|_| places.iter().any(|it| it.1 == place));
            place += usize::from(stage.taken().is_some());
            match used.and_then(|head| ways.get(&head)) {
                Some(ways) if variants.len() * ways.len() > room => return None,
                Some(ways) => variants = product(&variants, ways).collect(),
                None => variants.iter_mut().for_each(|variant| variant.push(stage)),
            }
        }
        let mut bodies = HashSet::new();
        let is_sound = |variant: &Recipe| {
            variant.iter().filter_map(|stage| stage.reduced()).count() <= MOST_INGREDIENTS
                && self.twin(self.productions[id].head, variant).is_none_or(|twin| twin == id)
                && bodies.insert(body(variant))
        };
        (variants.len() <= room && variants.iter().all(is_sound)).then_some(variants)
    }
}
