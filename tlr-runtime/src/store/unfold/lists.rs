//! Reads `X*` as nothing or `X+`. Otherwise, where both can begin, no delay would tell which it is.

use super::recipe::{Recipe, Stage};
use super::{Store, paired_with};
use crate::ids::{NonterminalId, ProductionId};
use crate::notation::Form;
use crate::store::Journal;
use alloc::vec::Vec;

impl Store {
    /// `X+` for `X*`, and `X*` for `X+`, if the grammar has it.
    pub(super) fn other_list(&self, list: NonterminalId) -> Option<NonterminalId> {
        let Form::Repeat { item, at_least_one, separator: None, .. } = self.nonterminals[list].term.form()? else {
            return None;
        };
        self.nonterminal(&item.clone().repeat(!at_least_one, None, false))
    }

    /// Whether it is `X* -> X* X`, and the grammar has `X+` too.
    pub fn can_share_list(&self, id: ProductionId) -> bool {
        let production = &self.productions[id];
        let is_star =
            matches!(self.nonterminals[production.head].term.form(), Some(Form::Repeat { at_least_one: false, .. }));
        is_star && !production.body.is_empty() && self.other_list(production.head).is_some()
    }

    /// Lays out `X* -> X+` in place of such a production. No conflict may have been unfolded.
    pub fn share_list(&mut self, step: ProductionId, journal: &mut Journal) {
        let star = self.productions[step].head;
        let Some(plus) = self.other_list(star) else { return };
        for id in paired_with(&self.unfolding.users, step).chain([step]).collect::<Vec<_>>() {
            self.lift(id, journal);
        }
        self.lay_recipe(star, Recipe::from_slice(&[Stage::Take(plus.into()), Stage::Widen(step)]), journal);
    }
}
