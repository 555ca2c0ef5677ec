//! Where precedence, or an operand that reads on, takes an old sentence another way.
//!
//! The new parser follows a derivation of old productions until a conflict is settled against it. That does no harm if
//! the same action lost on the same stack among the old rules alone, since the old parser then refused that derivation
//! too. But this needs the old rules to be laid out as they were, wherever they have a weight.

use super::{Inquiry, MOST_ATTEMPTS};
use crate::error::{Breach, BreachKind, GrammarError};
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::layout::Binding;
use crate::store::{Role, Stage, Store};
use crate::tables::{Column, Extension, Overruling, RuleId, Visited, Weight};
use crate::util::{Gather, Idx, IndexVec, Map};
use alloc::{format, string::String, vec::Vec};
use core::cell::OnceCell;

/// The new grammar beside its old rules.
pub(super) struct Comparison<'c> {
    pub extension: Extension<'c>,
    /// What loses among the old rules alone lost in the old grammar.
    trusts_old: bool,
    /// The old productions are unfolded otherwise, or they or their terminals have another precedence.
    pub is_rearranged: bool,
}

/// How a laid-out production is made, in the old grammar's numbers.
#[derive(PartialEq, Eq, Hash)]
struct Makeup {
    /// The written productions. `None` is a symbol that is taken.
    stages: Vec<Option<ProductionId>>,
    is_raised: bool,
}

/// `None` if some ingredient is not old.
fn makeup(store: &Store, id: ProductionId, as_old: &dyn Fn(ProductionId) -> Option<ProductionId>) -> Option<Makeup> {
    let mut stages = Vec::new();
    for stage in store.recipe(id) {
        stages.push(match stage {
            Stage::Take(_) => None,
            Stage::Reduce(written) | Stage::Widen(written) => Some(as_old(written)?),
        });
    }
    Some(Makeup { stages, is_raised: store.placement(id).body != store.productions[id].body })
}

/// Whether it only leads from a level or a rest to its nonterminal.
fn is_link(store: &Store, id: ProductionId) -> bool {
    store.productions[id].role == Role::Step || store.outermost(id).is_none()
}

impl<'i> Inquiry<'i> {
    pub(super) fn compare_rules(&mut self) -> Result<Comparison<'i>, GrammarError> {
        let [old, new] = [self.old.store(), self.new.store()];
        let (_, old_skeleton) = Binding::unshared(old, self.old.sharing());
        // Each old rule's weight, and whether any conflict of it is settled.
        let mut unmatched = Map::new();
        for ((id, production), rule) in old.laid_out().zip(old_skeleton.rules.iter()) {
            if let Some(makeup) = makeup(old, id, &Some).filter(|_| !is_link(old, id)) {
                let has_level = |symbol: &SymbolId| symbol.nonterminal().is_some_and(|it| old.is_level(it));
                let may_read_on = old.is_in_a_family(production.head) || production.body.iter().any(has_level);
                unmatched.insert(makeup, (rule.weight, may_read_on || rule.weight != Weight::default()));
            }
        }
        let mut trusts_old = true;
        let mut is_rearranged = false;
        let mut weights = Vec::new();
        for (rule, &id) in self.new.productions.pairs() {
            if is_link(new, id) {
                weights.push(Some(Weight::default()));
                continue;
            }
            let Some(makeup) = makeup(new, id, &|written| old.counterpart(new, written)) else {
                weights.push(None);
                continue;
            };
            let before = unmatched.remove(&makeup).map(|(weight, _)| weight);
            let now = self.new.automaton.rules[rule].weight;
            trusts_old &= before.is_some() || !(makeup.is_raised || self.new.automaton.may_read_on(rule));
            is_rearranged |= before != Some(now);
            weights.push(Some(before.unwrap_or_default()));
        }
        for (makeup, (_, is_weighed)) in unmatched.entries() {
            let is_kept = makeup.stages.iter().flatten().all(|&written| new.counterpart(old, written).is_some());
            trusts_old &= !(is_kept && *is_weighed);
            is_rearranged |= is_kept;
        }
        let mut precedence = IndexVec::<Column, _>::default();
        for terminal in new.terminals.iter() {
            let before = old.terminal(&terminal.term).map(|id| old.terminals[id].precedence);
            is_rearranged |= terminal.live && before.is_some_and(|before| before != terminal.precedence);
            precedence.add(before.flatten());
        }
        let error = Column(TerminalId::ERROR.0);
        let extension = Extension::new(&self.new.automaton, &weights, precedence, error, self.budget)?;
        Ok(Comparison { extension, trusts_old, is_rearranged })
    }

    pub(super) fn find_choices(&mut self, comparison: &Comparison) -> Result<(), GrammarError> {
        let extension = &comparison.extension;
        let finisher = OnceCell::new();
        // For each culprit, its breach and how many places have been tried for it.
        let mut found = Map::<String, (Breach, usize)>::new();
        for pair in extension.pairs() {
            for overruling in extension.overrulings(pair, comparison.trusts_old) {
                let breach = self.breach_of(extension, &overruling);
                let is_done =
                    |(known, attempts): &(Breach, usize)| known.example.is_some() || *attempts >= MOST_ATTEMPTS;
                if overruling.column.0 == TerminalId::ERROR.0 || found.get(&breach.culprit).is_some_and(is_done) {
                    continue;
                }
                let Some(stack) = extension.search(pair, &overruling.wants, &mut Visited::new(), self.budget)? else {
                    continue;
                };
                let example =
                    finisher.get_or_init(|| self.examples.finisher(Some(&extension.old))).as_ref().and_then(|it| {
                        let next = self.new.store().term(TerminalId(overruling.column.0).into());
                        it.example(&stack, it.samples.text(next).unwrap_or_default())
                    });
                let (known, attempts) = found.get_or_insert_with(breach.culprit.clone(), || (breach.clone(), 0));
                *attempts += 1;
                if example.is_some() {
                    *known = Breach { example, ..breach };
                }
            }
        }
        for (_, (breach, _)) in found.into_entries() {
            self.report(breach);
        }
        Ok(())
    }

    /// The production as it is written. A step between levels has none.
    fn written(&self, rule: RuleId) -> Option<String> {
        let store = self.new.store();
        let &id = self.new.productions.get(rule.index())?;
        (!is_link(store, id)).then(|| store.describe(id))
    }

    fn breach_of(&self, extension: &Extension, &Overruling { pair, column, winner, loser, .. }: &Overruling) -> Breach {
        let next = self.new.store().name(TerminalId(column.0).into());
        let [winner, loser] = [winner, loser].map(|rule| self.written(rule?));
        let ended = loser.map_or("an operand".into(), |production| format!("`{production}`"));
        let new_readers: Vec<_> =
            extension.new_rules_with(pair, column).into_iter().filter_map(|it| self.written(it)).gather();
        let (culprit, explanation) = match (winner, new_readers.into_iter().next()) {
            (Some(winner), _) => {
                let explanation = format!("`{winner}` now ends before {next}, where the parser did something else");
                (winner, explanation)
            }
            (None, Some(reader)) => {
                let explanation = format!("`{reader}` now takes {next}, where {ended} used to end before it");
                (reader, explanation)
            }
            (None, None) => (next.clone(), format!("{ended} no longer ends before {next}")),
        };
        let advice =
            format!("give the new syntax a word of its own, or a level at which the old reading wins at {next}");
        Breach { kind: BreachKind::Precedence, culprit, explanation, example: None, advice }
    }
}
