//! An unfolding, written down so that it can be made again with no search and no check.

use super::footing::UnfoldedCopy;
use super::recipe::{Recipe, Stage};
use super::{Store, Unlaid};
use crate::ids::{NonterminalId, ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::limits::Budget;
use crate::notation::Term;
use crate::store::{Body, Journal, StoredProduction};
use crate::util::{Map, PutAll, Set, SortedIds};

use alloc::vec::Vec;

/// Each production is its recipe and then its head. A nonterminal has its number, and how
/// many rests down from that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum RecordedStage {
    Terminal(u32),
    Nonterminal(u32, u32),
    Reduce(u32),
    Widen(u32),
    Head(u32, u32),
}

/// The unfolding of a grammar that will come back, perhaps under other numbers.
#[derive(Default)]
pub(crate) struct Record {
    epoch: u64,
    /// Empty if no conflict was unfolded.
    stages: Vec<RecordedStage>,
    symbols: Map<SymbolId, Term>,
    productions: Map<ProductionId, (NonterminalId, Body)>,
}

impl Record {
    fn renumbered(&self, store: &Store) -> Option<Vec<RecordedStage>> {
        let symbol = |old: SymbolId| store.symbol(self.symbols.get(&old)?);
        let nonterminal = |old| symbol(NonterminalId(old).into())?.nonterminal();
        let production = |old| {
            let (head, body) = self.productions.get(&ProductionId(old))?;
            let mut new_body = Body::new();
            for &old in body {
                new_body.push(symbol(old)?);
            }
            store.find(nonterminal(head.0)?, &new_body)
        };
        let mut stages = Vec::new();
        for &stage in &self.stages {
            stages.push(match stage {
                RecordedStage::Terminal(old) => RecordedStage::Terminal(symbol(TerminalId(old).into())?.terminal()?.0),
                RecordedStage::Nonterminal(old, depth) => RecordedStage::Nonterminal(nonterminal(old)?.0, depth),
                RecordedStage::Head(old, depth) => RecordedStage::Head(nonterminal(old)?.0, depth),
                RecordedStage::Reduce(old) => RecordedStage::Reduce(production(old)?.0),
                RecordedStage::Widen(old) => RecordedStage::Widen(production(old)?.0),
            });
        }
        Some(stages)
    }
}

impl Store {
    /// The derived productions, and the written ones that are laid out beside their own variants.
    fn recorded(&self) -> SortedIds<ProductionId> {
        let mut recorded = self.derived();
        for id in self.unfolding.derived.iter() {
            if let Some(outermost) = self.outermost(id)
                && self.productions[outermost].is_laid_out
            {
                recorded.push(outermost);
            }
        }
        SortedIds::new(recorded)
    }

    pub fn recorded_stages(&self) -> Vec<RecordedStage> {
        self.stages_of(&self.recorded())
    }

    /// The record of all that is laid out for some written productions, which alone have the symbols `own`.
    pub(super) fn stages_of_part(&self, written: &[ProductionId], own: &[SymbolId]) -> Vec<RecordedStage> {
        let mut laid_out = Vec::new();
        for &id in written {
            laid_out.extend_from_slice(&self.laid_out_with(id));
        }
        for symbol in own {
            if let Some(id) = symbol.nonterminal() {
                laid_out.append(&mut self.steps_to_rests(id));
            }
        }
        self.stages_of(&SortedIds::new(laid_out))
    }

    /// Lays out such a record in place of those written productions.
    pub(super) fn lay_out_copy(&mut self, UnfoldedCopy { productions, stages }: UnfoldedCopy, journal: &mut Journal) {
        for &written in &productions {
            for id in self.laid_out_with(written) {
                self.lift(id, journal);
            }
        }
        for (head, recipe) in self.recipes_of(&stages, journal) {
            self.lay_recipe(head, recipe, journal);
        }
    }

    fn stages_of(&self, laid_out: &[ProductionId]) -> Vec<RecordedStage> {
        let locate = |id: NonterminalId| {
            let owner = self.owner(id);
            (owner.0, self.rests(owner).take_while(|&rest| rest != id).count() as u32)
        };
        let mut stages = Vec::new();
        for &id in laid_out {
            stages.put_all(self.recipe(id).into_iter().map(|stage| match stage {
                Stage::Reduce(id) => RecordedStage::Reduce(id.0),
                Stage::Widen(id) => RecordedStage::Widen(id.0),
                Stage::Take(symbol) => match symbol.kind() {
                    SymbolKind::Terminal(id) => RecordedStage::Terminal(id.0),
                    SymbolKind::Nonterminal(id) => RecordedStage::Nonterminal(locate(id).0, locate(id).1),
                },
            }));
            let (head, depth) = locate(self.productions[id].head);
            stages.push(RecordedStage::Head(head, depth));
        }
        stages
    }

    /// Lays out those productions, and the written ones that they do not stand for. What is already so stays.
    pub fn lay_out_as(&mut self, stages: &[RecordedStage], journal: &mut Journal) {
        let steps_before = journal.layout.len();
        let wanted = self.recipes_of(stages, journal);
        let mut kept = Set::new();
        let mut outermost = Set::new();
        for (head, recipe) in &wanted {
            kept.put_all(self.find_laid_out(*head, recipe).filter(|&id| self.recipe(id) == *recipe));
            outermost.put_all(recipe.last().and_then(|stage| stage.reduced()));
        }
        let mut divided = Vec::new();
        for id in self.derived() {
            if kept.contains(&id) {
                continue;
            }
            self.lift(id, journal);
            divided.push(self.owner(self.productions[id].head));
        }
        self.drop_rests_beyond(stages, divided, journal);
        for id in self.live_production_ids() {
            if kept.contains(&id) {
                continue;
            }
            let production = &self.productions[id];
            if production.attributes.inline || outermost.contains(&id) {
                self.lift(id, journal);
            } else if !production.is_laid_out {
                self.lay(id, journal);
            }
        }
        for (head, recipe) in wanted {
            if self.find_laid_out(head, &recipe).is_none() {
                self.lay_recipe(head, recipe, journal);
            }
        }
        journal.note_new_layout(None);
        if journal.layout.len() > steps_before {
            self.unfolding.epoch += 1;
        }
    }

    /// Drops those rests of the `owners` that the record does not have.
    fn drop_rests_beyond(&mut self, stages: &[RecordedStage], owners: Vec<NonterminalId>, journal: &mut Journal) {
        let mut depths = Map::<u32, u32>::new();
        for &stage in stages {
            if let RecordedStage::Nonterminal(owner, depth) | RecordedStage::Head(owner, depth) = stage {
                let deepest = depths.get_or_default(owner);
                *deepest = depth.max(*deepest);
            }
        }
        for owner in owners {
            let last = self.rest_at(owner.0, depths.get(&owner.0).copied().unwrap_or(0), journal);
            self.drop_rests(last, journal);
        }
    }

    /// Each with its head. It makes the rests that they need.
    fn recipes_of(&mut self, stages: &[RecordedStage], journal: &mut Journal) -> Vec<(NonterminalId, Recipe)> {
        let mut productions = Vec::new();
        let mut recipe = Recipe::new();
        for &stage in stages {
            match stage {
                RecordedStage::Terminal(id) => recipe.push(Stage::Take(TerminalId(id).into())),
                RecordedStage::Nonterminal(id, depth) => {
                    recipe.push(Stage::Take(self.rest_at(id, depth, journal).into()))
                }
                RecordedStage::Reduce(id) => recipe.push(Stage::Reduce(ProductionId(id))),
                RecordedStage::Widen(id) => recipe.push(Stage::Widen(ProductionId(id))),
                RecordedStage::Head(id, depth) => {
                    productions.push((self.rest_at(id, depth, journal), core::mem::take(&mut recipe)));
                }
            }
        }
        productions
    }

    fn rest_at(&mut self, owner: u32, depth: u32, journal: &mut Journal) -> NonterminalId {
        let rest = |id: NonterminalId, _| self.nonterminals[id].rest.unwrap_or_else(|| self.add_rest(id, journal));
        (0..depth).fold(NonterminalId(owner), rest)
    }

    pub fn record(&self) -> Record {
        let mut record = Record { epoch: self.unfolding.epoch, ..Record::default() };
        if !self.has_delays() {
            return record;
        }
        record.stages = self.recorded_stages();
        let mut note_symbols = |head: NonterminalId, body: &[SymbolId]| {
            for &symbol in body.iter().chain([&head.into()]) {
                let symbol = self.as_written(symbol);
                record.symbols.insert(symbol, self.term(symbol).clone());
            }
        };
        for &derived in self.recorded().iter() {
            note_symbols(self.productions[derived].head, &self.productions[derived].body);
            for id in self.ingredients(derived) {
                let StoredProduction { head, body, .. } = &self.productions[id];
                note_symbols(*head, body);
                record.productions.insert(id, (*head, body.clone()));
            }
        }
        record
    }

    /// After a transaction that brought the recorded grammar back, and was laid out.
    pub fn restore(&mut self, record: &mut Record, journal: &mut Journal, budget: &mut Budget) -> Result<(), Unlaid> {
        let is_untouched = record.epoch == self.unfolding.epoch && journal.added(self).next().is_none();
        if is_untouched || (record.stages.is_empty() && !self.has_delays()) {
            if !self.keep_unfolding(journal) {
                journal.note_new_layout(None);
            }
            return Ok(());
        }
        if record.stages.is_empty() {
            self.lay_out_anew(journal, budget)?;
        } else {
            let stages = record.renumbered(self).expect("the recorded grammar is back");
            self.lay_out_as(&stages, journal);
        }
        record.epoch = self.unfolding.epoch;
        Ok(())
    }
}
