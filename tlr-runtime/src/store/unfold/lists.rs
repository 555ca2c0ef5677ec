//! Reads `X*` as nothing or `X+`. Otherwise, where both can begin, no delay would tell which it is.

use super::Store;
use super::recipe::{Recipe, Stage};
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::notation::Form;
use crate::store::Journal;
use alloc::vec::Vec;

impl Store {
    /// `X+` for `X*`, if the grammar has it.
    fn plus_list(&self, star: NonterminalId) -> Option<NonterminalId> {
        let Form::Repeat { item, at_least_one: false, separator: None, .. } = self.nonterminals[star].term.form()?
        else {
            return None;
        };
        self.nonterminal(&item.clone().repeat(true, None, false))
    }

    /// Each `X* -> X* X` where the written productions use both `X*` and `X+`.
    pub fn steps_of_shareable_lists(&self) -> Vec<ProductionId> {
        let in_use = self.symbols_in_use();
        let is_in_use = |list: NonterminalId| in_use.contains(&SymbolId::from(list));
        let mut steps = Vec::new();
        for (id, production) in self.live_productions() {
            let has_plus = self.plus_list(production.head).is_some_and(is_in_use);
            if has_plus && is_in_use(production.head) && !production.body.is_empty() {
                steps.push(id);
            }
        }
        steps
    }

    /// Lays out `X* -> X+` in place of such a production. No conflict may have been unfolded.
    pub fn share_list(&mut self, step: ProductionId, journal: &mut Journal) {
        let star = self.productions[step].head;
        let Some(plus) = self.plus_list(star) else { return };
        for id in self.laid_out_with(step) {
            self.lift(id, journal);
        }
        self.lay_recipe(star, Recipe::from_slice(&[Stage::Take(plus.into()), Stage::Widen(step)]), journal);
    }
}
