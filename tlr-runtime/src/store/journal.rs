//! The steps of a transaction: to roll it back, or to finish it.

use super::{Birth, Footing, Nonterminal, Spelling, Store, StoredProduction, Template, Terminal};
use crate::dfa::Hooks;
use crate::ids::{NonterminalId, ProductionId, SymbolKind, TerminalId};
use crate::notation::{Kind, Term};
use crate::util::Name;
use alloc::{sync::Arc, vec::Vec};

/// A record is noted as it was before each section that changes it. A new symbol was dead.
#[derive(Debug)]
pub(crate) enum Step {
    Terminal(TerminalId, Terminal),
    Nonterminal(NonterminalId, Nonterminal),
    Added(ProductionId),
    Removed(ProductionId),
    Templates(Arc<Vec<Template>>),
    Hooks(Hooks),
    Description(Term, Option<Name>),
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    pub(super) steps: Vec<Step>,
    /// Those that were in force before the transaction.
    removed: Vec<ProductionId>,
    /// Each production that was laid out or lifted, with which of the two.
    pub(super) layout: Vec<(ProductionId, bool)>,
    pub(super) lost: Vec<ProductionId>,
    /// It has decided afresh how conflicts are unfolded.
    pub is_laid_anew: bool,
    /// Of the new unfolding, if the search has worked it out.
    pub(super) footing: Option<Arc<Footing>>,
    /// That of the transaction's first section.
    pub(super) first_generation: u64,
}

impl Journal {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.layout.is_empty() && !self.is_laid_anew
    }

    pub fn note_new_layout(&mut self, footing: Option<Arc<Footing>>) {
        self.is_laid_anew = true;
        self.footing = footing;
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn layout(&self) -> &[(ProductionId, bool)] {
        &self.layout
    }

    /// The productions that were laid out before the transaction, and went with a removed one.
    pub fn lost(&self) -> impl Iterator<Item = ProductionId> {
        self.lost.iter().copied()
    }

    pub fn has_made(&self, born: Birth) -> bool {
        born.generation >= self.first_generation
    }

    /// The productions that were in force before the transaction, and are not now.
    pub fn removed(&self) -> impl Iterator<Item = ProductionId> {
        self.removed.iter().copied()
    }

    /// The productions that are in force, and were not before.
    pub fn added(&self, store: &Store) -> impl Iterator<Item = ProductionId> {
        self.steps.iter().filter_map(|step| match *step {
            Step::Added(id) if store.productions[id].live => Some(id),
            _ => None,
        })
    }

    /// Each changed terminal, as it was before the transaction.
    pub fn terminals(&self) -> impl Iterator<Item = (TerminalId, &Terminal)> {
        self.steps.iter().filter_map(|step| match step {
            Step::Terminal(id, before) if before.changed_in < self.first_generation => Some((*id, before)),
            _ => None,
        })
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = (NonterminalId, &Nonterminal)> {
        self.steps.iter().filter_map(|step| match step {
            Step::Nonterminal(id, before) if before.changed_in < self.first_generation => Some((*id, before)),
            _ => None,
        })
    }

    /// The rules with parameters, if the transaction has changed them.
    pub fn templates_before(&self) -> Option<&[Template]> {
        self.steps.iter().find_map(|step| match step {
            Step::Templates(before) => Some(before.as_slice()),
            _ => None,
        })
    }
}

impl Store {
    pub(super) fn change_terminal(&mut self, id: TerminalId, journal: &mut Journal) -> &mut Terminal {
        let terminal = &mut self.terminals[id];
        if terminal.changed_in != self.generation {
            journal.steps.push(Step::Terminal(id, terminal.clone()));
            terminal.changed_in = self.generation;
        }
        terminal
    }

    pub(super) fn change_nonterminal(&mut self, id: NonterminalId, journal: &mut Journal) -> &mut Nonterminal {
        let nonterminal = &mut self.nonterminals[id];
        if nonterminal.changed_in != self.generation {
            journal.steps.push(Step::Nonterminal(id, nonterminal.clone()));
            nonterminal.changed_in = self.generation;
        }
        nonterminal
    }

    pub(super) fn insert_production(&mut self, production: StoredProduction, journal: &mut Journal) -> ProductionId {
        self.by_content.insert((production.head, &production.body[..]), self.productions.next_id());
        let id = self.productions.insert(production);
        debug_assert!(!self.is_initial_production(id), "the number of an initial production is never given to another");
        self.set_live(id, true);
        journal.steps.push(Step::Added(id));
        id
    }

    pub(super) fn remove_production(&mut self, id: ProductionId, journal: &mut Journal) {
        self.set_live(id, false);
        journal.steps.push(Step::Removed(id));
        if self.productions[id].added_in < journal.first_generation {
            journal.removed.push(id);
        }
    }

    pub(super) fn set_live(&mut self, id: ProductionId, live: bool) {
        let count = |counter: &mut u32| *counter = if live { *counter + 1 } else { *counter - 1 };
        let production = &mut self.productions[id];
        production.live = live;
        if production.attributes.inline {
            self.unfolding.set_inlined(production.head, id, live);
        }
        count(&mut self.nonterminals[production.head].productions);
        if let Some(level) = production.stated_level {
            count(&mut self.nonterminals[level].mentions);
        }
        for symbol in &production.body {
            match symbol.kind() {
                SymbolKind::Terminal(terminal) => count(&mut self.terminals[terminal].mentions),
                SymbolKind::Nonterminal(nonterminal) => count(&mut self.nonterminals[nonterminal].mentions),
            }
        }
    }

    /// Undoes the transaction. It must still be swept.
    pub fn roll_back(&mut self, journal: &Journal) {
        for &(id, is_laid_out) in journal.layout.iter().rev() {
            self.set_laid_out(id, !is_laid_out);
        }
        for step in journal.steps.iter().rev() {
            match step {
                Step::Terminal(id, before) => {
                    self.terminals[*id] = Terminal { mentions: self.terminals[*id].mentions, ..before.clone() }
                }
                Step::Nonterminal(id, before) => {
                    let Nonterminal { mentions, productions, .. } = self.nonterminals[*id];
                    self.nonterminals[*id] = Nonterminal { mentions, productions, ..before.clone() };
                }
                Step::Added(id) => self.set_live(*id, false),
                Step::Removed(id) => self.set_live(*id, true),
                Step::Templates(before) => self.templates = before.clone(),
                Step::Hooks(before) => self.hooks = before.clone(),
                Step::Description(term, before) => _ = self.descriptions.set(term, before.clone()),
            }
        }
    }

    /// Ends the transaction, and releases the numbers of what it leaves dead. A number can come up
    /// in several steps, and is released when it is taken out of its map.
    pub fn sweep(&mut self, journal: &mut Journal) {
        journal.removed.clear();
        journal.lost.clear();
        journal.is_laid_anew = false;
        journal.footing = None;
        for (id, _) in journal.layout.drain(..) {
            self.sweep_production(id);
        }
        for step in journal.steps.drain(..) {
            match step {
                Step::Terminal(id, _) => self.sweep_terminal(id),
                Step::Nonterminal(id, _) => self.sweep_nonterminal(id),
                Step::Added(id) | Step::Removed(id) => self.sweep_production(id),
                Step::Templates(_) | Step::Hooks(_) | Step::Description(..) => {}
            }
        }
    }

    fn sweep_terminal(&mut self, id: TerminalId) {
        if self.terminals[id].live || self.is_initial_terminal(id) {
            return;
        }
        let was_there = match &self.terminals[id].term {
            Term(Kind::Literal(text)) => self.literals.remove(Spelling(text.as_bytes()), id),
            term => self.tokens.remove(term).is_some(),
        };
        if was_there {
            self.terminals[id].dfa = None;
            self.terminals.release(id);
        }
    }

    fn sweep_nonterminal(&mut self, id: NonterminalId) {
        let stays = self.nonterminals[id].live || self.is_initial_nonterminal(id);
        if !stays && self.heads.remove(&self.nonterminals[id].term).is_some() {
            self.nonterminals.release(id);
        }
    }

    fn sweep_production(&mut self, id: ProductionId) {
        let production = &self.productions[id];
        if production.live || production.is_laid_out || self.is_initial_production(id) {
            return;
        }
        if self.by_content.remove((production.head, &production.body[..]), id) {
            self.productions.release(id);
        }
    }
}
