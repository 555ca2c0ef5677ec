//! Puts off reductions that conflict, by unfolding the uses that they lead to.

use super::recipe::{Recipe, Stage, joined, last_terminal};
use crate::ids::{NonterminalId, ProductionId};
use crate::limits::{Budget, Limit, LimitExceeded};
use crate::notation::Level;
use crate::store::{Journal, Placement, Store};
use crate::util::{Map, SortedIds};

use alloc::{vec, vec::Vec};

/// How many times the productions of one nonterminal can be divided.
const MOST_RESTS: usize = 8;
/// Written productions in one derived production.
const MOST_INGREDIENTS: usize = 24;
/// In the steps of [`Limit::Work`].
const WORK_OF_A_VARIANT: usize = 256;

/// A use of a nonterminal: a laid-out production, and a place in its body.
pub(crate) type Site = (ProductionId, usize);

/// The productions to delay, and the uses of their heads to unfold.
#[derive(Default)]
pub(crate) struct Delay {
    pub productions: SortedIds<ProductionId>,
    /// Ascending.
    pub sites: Vec<Site>,
}

/// What one round of the search has unfolded.
pub(crate) enum Delayed {
    Some,
    Nothing,
    OutOfRoom,
}

/// What can stand in place of each divided nonterminal.
type Ways = Map<NonterminalId, Vec<Recipe>>;

impl Store {
    /// Whether the uses of its head can be unfolded without dividing the head's productions again.
    pub fn is_delayed(&self, id: ProductionId) -> bool {
        self.nonterminals[self.productions[id].head].rest.is_some()
    }

    pub fn can_delay(&self, id: ProductionId) -> bool {
        let Some(outermost) = self.outermost(id) else { return true };
        let head = self.productions[outermost].head;
        (self.unfolds_conflicts || self.is_of_shorthand(outermost))
            && !self.is_in_a_family(head)
            && !self.productions[id].attributes.transformative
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

    /// Makes one round of the search. The sites may become `room` productions.
    /// Writing the productions of its nonterminals once into a written site takes no room.
    pub fn delay(
        &mut self,
        Delay { productions, sites }: &Delay,
        room: &mut usize,
        journal: &mut Journal,
        budget: &mut Budget,
    ) -> Result<Delayed, LimitExceeded> {
        self.unfolding.epoch += 1;
        journal.note_new_layout(None);
        let mut ways = Ways::new();
        let mut undivided = Vec::new();
        for &id in productions.iter() {
            let head = self.productions[id].head;
            ways.get_or_default(head);
            if !self.is_delayed(id) {
                undivided.push(head);
            }
        }
        let moved = self.divide(&SortedIds::new(undivided), productions, journal);
        for (id, production) in self.laid_out() {
            if let Some(ways) = ways.get_mut(&production.head) {
                ways.push(self.recipe(id));
            }
        }

        let mut unfolded = Vec::new();
        let mut makers = Map::<Placement, usize>::new();
        for places in sites.chunk_by(|a, b| a.0 == b.0) {
            let id = moved.get(&places[0].0).copied().unwrap_or(places[0].0);
            let Some(variants) = self.variants(id, places, &ways, room, budget)? else { return Ok(Delayed::OutOfRoom) };
            if variants.iter().all(|variant| self.is_sound(id, variant)) {
                for variant in &variants {
                    *makers.get_or_default(self.placement_of(self.productions[id].head, variant)) += 1;
                }
                unfolded.push((id, variants));
            }
        }
        // One body made in two ways shows the grammar to be ambiguous. Neither goes first, so that order plays no part.
        unfolded.retain(|(id, variants)| {
            variants.iter().all(|it| makers[&self.placement_of(self.productions[*id].head, it)] == 1)
        });
        if unfolded.is_empty() {
            return Ok(Delayed::Nothing);
        }
        for (id, variants) in unfolded {
            self.lift(id, journal);
            for recipe in variants {
                self.lay_recipe(self.productions[id].head, recipe, journal);
            }
        }
        Ok(Delayed::Some)
    }

    /// Gives each of the `heads` a rest, for its productions that are not `delayed`. Returns
    /// what those have become.
    fn divide(
        &mut self,
        heads: &SortedIds<NonterminalId>,
        delayed: &SortedIds<ProductionId>,
        journal: &mut Journal,
    ) -> Map<ProductionId, ProductionId> {
        let mut others = Vec::new();
        for (id, production) in self.laid_out() {
            if heads.has(production.head) && !delayed.has(id) {
                others.push(id);
            }
        }
        for &head in heads.iter() {
            let rest = self.add_rest(head, journal);
            self.lay_recipe(head, Recipe::from_slice(&[Stage::Take(rest.into())]), journal);
        }
        let mut moved = Map::new();
        for id in others {
            self.lift(id, journal);
            moved.insert(id, self.lay_recipe(self.last_rest(self.productions[id].head), self.recipe(id), journal));
        }
        moved
    }

    /// What a site becomes. `None` if there is no room for it.
    fn variants(
        &self,
        id: ProductionId,
        places: &[Site],
        ways: &Ways,
        room: &mut usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Recipe>>, LimitExceeded> {
        let is_as_written = self.ingredients(id).nth(1).is_none();
        let mut variants = vec![Recipe::new()];
        let mut free = 0;
        let mut place = 0;
        let recipe = self.recipe(id);
        for &stage in &recipe {
            let used =
                stage.taken().and_then(|symbol| symbol.nonterminal()).filter(|_| places.iter().any(|it| it.1 == place));
            place += usize::from(stage.taken().is_some());
            let Some(ways) = used.and_then(|head| ways.get(&head)) else {
                for variant in variants.iter_mut() {
                    variant.push(stage);
                }
                continue;
            };
            if is_as_written {
                free += ways.len();
            }
            let count = variants.len().saturating_mul(ways.len());
            if count > room.saturating_add(free) {
                return Ok(None);
            }
            budget.limits.check(Limit::Productions, count)?;
            budget.spend(count.saturating_mul(WORK_OF_A_VARIANT + recipe.len()))?;
            let mut longer = Vec::new();
            for variant in &variants {
                for way in ways {
                    longer.push(joined(variant, way));
                }
            }
            variants = longer;
        }
        *room -= variants.len().saturating_sub(free).min(*room);
        Ok(Some(variants))
    }

    /// It is not if it is too large, or if another production has its body, which shows the grammar to be ambiguous.
    fn is_sound(&self, site: ProductionId, variant: &Recipe) -> bool {
        variant.iter().filter_map(|stage| stage.reduced()).count() <= MOST_INGREDIENTS
            && self.find_alike(self.productions[site].head, variant).is_none_or(|other| other == site)
    }
}
