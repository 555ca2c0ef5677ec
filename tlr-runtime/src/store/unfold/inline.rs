//! Writes out the productions that are `inline` at each use.

use super::Store;
use super::recipe::{Recipe, Stage, body, joined};
use crate::error::MalformedKind::Inline;
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::limits::{Budget, Limit};
use crate::store::Journal;
use crate::store::apply::{Result, malformed};
use crate::util::PutAll;
use alloc::{format, vec, vec::Vec};

/// In the steps of [`Limit::Work`], for each stage of a recipe.
const WORK_OF_A_STAGE: usize = 64;

impl Store {
    #[inline]
    pub fn has_inline_productions(&self) -> bool {
        !self.unfolding.inlined.is_empty()
    }

    pub(in crate::store) fn inlined(&self, head: NonterminalId) -> impl Iterator<Item = ProductionId> {
        self.unfolding.inlined.paired_with(head)
    }

    pub(super) fn has_inlined(&self, symbol: SymbolId) -> bool {
        symbol.nonterminal().is_some_and(|head| self.inlined(head).next().is_some())
    }

    pub(super) fn check_inline(&self, id: ProductionId, ends_scopes: bool) -> Result {
        let production = &self.productions[id];
        let why = match () {
            () if production.attributes.transformative => "it is transformative, so it must be reduced where it ends",
            () if ends_scopes => "a scope lasts until its head, so it must be reduced where it ends",
            () if self.starts.contains(&production.head) => "its head is a start symbol",
            () => return Ok(()),
        };
        Err(self.not_inline(id, why))
    }

    fn not_inline(&self, id: ProductionId, why: &str) -> crate::error::GrammarError {
        malformed(Inline, format!("`{}` cannot be inline: {why}", self.describe(id))).at(self.productions[id].origin)
    }

    /// An older inline production of the same head, which is written out just where this one is. Neither may have
    /// inline productions in it, and no conflict may be unfolded.
    pub(super) fn model_for(&self, id: ProductionId, added: &[ProductionId]) -> Option<ProductionId> {
        const MOST_TRIED: usize = 8;
        let is_flat = |id: ProductionId| !self.productions[id].body.iter().any(|&symbol| self.has_inlined(symbol));
        if self.unfolding.footing.is_some() || !is_flat(id) {
            return None;
        }
        self.inlined(self.productions[id].head).take(MOST_TRIED).find(|other| !added.contains(other) && is_flat(*other))
    }

    /// Whether an older production of the head is not inline, so that its uses keep the head beside what is written out.
    /// No conflict may be unfolded.
    pub(super) fn stays_a_symbol(&self, head: NonterminalId, added: &[ProductionId]) -> bool {
        let is_new_and_plain = |id: &&ProductionId| {
            let production = &self.productions[**id];
            production.head == head && !production.attributes.inline
        };
        let others = self.inlined(head).count() + added.iter().filter(is_new_and_plain).count();
        self.unfolding.footing.is_none() && others < self.nonterminals[head].productions as usize
    }

    /// Lays out each way of putting a new inline production in the place of its model. Says whether it could. If not,
    /// laying all out anew says why.
    pub(super) fn write_out_like_model(
        &mut self,
        id: ProductionId,
        added: &[ProductionId],
        journal: &mut Journal,
        budget: &mut Budget,
    ) -> bool {
        let Some(model) = self.model_for(id, added) else { return false };
        for user in self.laid_out_with(model) {
            let head = self.productions[user].head;
            let Ok(recipes) = self.with_replacements(&self.recipe(user), model, id, budget) else { return false };
            // The first has none.
            for recipe in recipes.into_iter().skip(1) {
                let limits = &budget.limits;
                let fits = body(&recipe).len() <= limits.get(Limit::ProductionLength)
                    && self.productions.occupied() <= limits.get(Limit::Productions)
                    && self.work_of_writing_out(recipe.len()) <= limits.get(Limit::Work);
                if !fits || self.find_laid_out(head, &recipe).is_some() {
                    return false;
                }
                self.lay_recipe(head, recipe, journal);
            }
        }
        true
    }

    /// At least what reading the grammar from nothing would spend on it, with one more recipe. A grammar that was
    /// reached within the limits must load within them.
    fn work_of_writing_out(&self, more_stages: usize) -> usize {
        let steps = self.unfolding.longest_recipe.max(more_stages);
        (self.unfolding.stages + more_stages).saturating_mul(steps).saturating_mul(2 * WORK_OF_A_STAGE)
    }

    /// The recipe with each choice of the uses of `old` replaced by `new`.
    fn with_replacements(
        &self,
        recipe: &[Stage],
        old: ProductionId,
        new: ProductionId,
        budget: &mut Budget,
    ) -> Result<Vec<Recipe>> {
        let mut recipes = vec![Recipe::new()];
        for &stage in recipe {
            budget.spend(recipes.len() * WORK_OF_A_STAGE)?;
            for place in 0..recipes.len() {
                if stage == Stage::Reduce(old) {
                    let before = &recipes[place][..recipes[place].len() - self.productions[old].body.len()];
                    recipes.push(joined(before, &self.recipe(new)));
                }
                recipes[place].push(stage);
            }
        }
        Ok(recipes)
    }

    /// The ways of writing out a production. `path` has those that it is being written into.
    pub(super) fn written_out(
        &self,
        id: ProductionId,
        path: &mut Vec<ProductionId>,
        budget: &mut Budget,
    ) -> Result<Vec<Recipe>> {
        if path.contains(&id) {
            return Err(self.not_inline(id, "it would be written into itself without end"));
        }
        budget.limits.check(Limit::Nesting, path.len())?;
        path.push(id);
        let mut recipes = vec![Recipe::new()];
        for &symbol in &self.productions[id].body {
            let mut inlined = Vec::new();
            let mut all = 0;
            if let Some(head) = symbol.nonterminal() {
                inlined.put_all(self.inlined(head));
                all = self.nonterminals[head].productions as usize;
            }
            let mut ways = Vec::new();
            if inlined.is_empty() || inlined.len() < all {
                ways.push(Recipe::from_slice(&[Stage::Take(symbol)]));
            }
            for inner in inlined {
                ways.append(&mut self.written_out(inner, path, budget)?);
            }
            if let [only] = &ways[..] {
                budget.spend(recipes.len() * only.len() * WORK_OF_A_STAGE)?;
                for recipe in recipes.iter_mut() {
                    recipe.extend_from_slice(only);
                }
                continue;
            }
            let mut longer = Vec::new();
            for recipe in &recipes {
                for way in &ways {
                    budget.spend((1 + recipe.len() + way.len()) * WORK_OF_A_STAGE)?;
                    longer.push(joined(recipe, way));
                }
            }
            recipes = longer;
        }
        path.pop();
        for recipe in &mut recipes {
            budget.limits.check(Limit::ProductionLength, recipe.iter().filter_map(|stage| stage.taken()).count())?;
            recipe.push(Stage::Reduce(id));
        }
        Ok(recipes)
    }
}
