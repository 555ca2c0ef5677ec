//! The steps of a transaction: to roll it back, to finish it, or to write its inverse.

use super::{
    Nonterminal, NonterminalId, ProductionId, Store, StoredProduction, SymbolKind, Terminal, TerminalId, widen,
};
use crate::notation::{Edit, Kind, Production, Term};
use crate::span::Origin;
use alloc::{sync::Arc, vec::Vec};

#[derive(Debug)]
pub(crate) enum Step {
    /// The record before the transaction first changed it. A new symbol was dead.
    Terminal(TerminalId, Terminal),
    Nonterminal(NonterminalId, Nonterminal),
    Added {
        id: ProductionId,
        /// Which of the transaction's deltas holds the production's closures, and where.
        closures: Option<(usize, u32)>,
        replacing: bool,
    },
    Removed {
        id: ProductionId,
        replaced: bool,
    },
    Templates(Arc<Vec<Production>>),
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    pub steps: Vec<Step>,
}

impl Journal {
    pub fn removed(&self) -> impl Iterator<Item = ProductionId> {
        self.steps.iter().filter_map(|step| if let Step::Removed { id, .. } = step { Some(*id) } else { None })
    }

    /// Each changed terminal, as it was before.
    pub fn terminals(&self) -> impl Iterator<Item = (TerminalId, &Terminal)> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Terminal(id, before) = step { Some((*id, before)) } else { None })
    }
}

impl Store {
    pub(super) fn change_terminal(&mut self, id: TerminalId, journal: &mut Journal) -> &mut Terminal {
        let terminal = &mut self.terminals[id];
        if !terminal.journaled {
            journal.steps.push(Step::Terminal(id, terminal.clone()));
            terminal.journaled = true;
        }
        terminal
    }

    pub(super) fn change_nonterminal(&mut self, id: NonterminalId, journal: &mut Journal) -> &mut Nonterminal {
        let nonterminal = &mut self.nonterminals[id];
        if !nonterminal.journaled {
            journal.steps.push(Step::Nonterminal(id, nonterminal.clone()));
            nonterminal.journaled = true;
        }
        nonterminal
    }

    pub(super) fn insert_production(&mut self, production: StoredProduction) -> ProductionId {
        let hash = self.content_hash(production.head, &production.body);
        let id = self.productions.insert(production);
        self.by_content.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        self.set_live(id, true);
        id
    }

    pub(super) fn set_live(&mut self, id: ProductionId, live: bool) {
        let count = |counter: &mut u32| *counter = if live { *counter + 1 } else { *counter - 1 };
        let production = &mut self.productions[id];
        production.live = live;
        count(&mut self.nonterminals[production.head].productions);
        for symbol in &production.body {
            match symbol.kind() {
                SymbolKind::Terminal(terminal) => count(&mut self.terminals[terminal].mentions),
                SymbolKind::Nonterminal(nonterminal) => count(&mut self.nonterminals[nonterminal].mentions),
            }
        }
    }

    /// Undoes the transaction. It must still be swept.
    pub fn roll_back(&mut self, journal: &Journal) {
        for step in journal.steps.iter().rev() {
            match step {
                Step::Terminal(id, before) => {
                    self.terminals[*id] = Terminal { mentions: self.terminals[*id].mentions, ..before.clone() }
                }
                Step::Nonterminal(id, before) => {
                    let Nonterminal { mentions, productions, .. } = self.nonterminals[*id];
                    self.nonterminals[*id] = Nonterminal { mentions, productions, ..before.clone() };
                }
                Step::Added { id, .. } => self.set_live(*id, false),
                Step::Removed { id, .. } => self.set_live(*id, true),
                Step::Templates(before) => self.templates = before.clone(),
            }
        }
    }

    /// Ends the transaction, and releases the numbers of what it leaves dead.
    pub fn sweep(&mut self, journal: &mut Journal) {
        for step in journal.steps.drain(..) {
            match step {
                Step::Terminal(id, _) => self.sweep_terminal(id),
                Step::Nonterminal(id, _) => {
                    self.nonterminals[id].journaled = false;
                    if !self.nonterminals[id].live {
                        self.heads.remove(&self.nonterminals[id].term);
                        self.nonterminals.release(id);
                    }
                }
                Step::Added { id, .. } | Step::Removed { id, .. } => self.sweep_production(id),
                Step::Templates(_) => {}
            }
        }
        self.generation += 1;
    }

    fn sweep_terminal(&mut self, id: TerminalId) {
        self.terminals[id].journaled = false;
        if !self.terminals[id].live && !self.is_initial_terminal(id) {
            match &self.terminals[id].term {
                Term(Kind::Literal(text)) => self.literals.remove(text),
                term => self.tokens.remove(term),
            };
            self.terminals[id].dfa = None;
            self.terminals.release(id);
        }
    }

    fn sweep_production(&mut self, id: ProductionId) {
        let production = &self.productions[id];
        if production.live || self.is_initial_production(id) {
            return;
        }
        let hash = widen(self.content_hash(production.head, &production.body));
        // A production can be both added and removed by one transaction.
        if let Ok(entry) = self.by_content.find_entry(hash, |&(other, _)| other == id) {
            entry.remove();
            self.productions.release(id);
        }
    }

    /// The edits that undo a transaction of one delta, before it is swept. `export` gives a
    /// production that is to be put back, with its closures.
    pub fn inverse(&self, journal: &Journal, export: &mut dyn FnMut(ProductionId) -> Production) -> Vec<Edit> {
        let mut edits = Vec::with_capacity(journal.steps.len());
        let nowhere = Origin::Unknown;
        for step in &journal.steps {
            match step {
                Step::Terminal(id, before) => {
                    let (term, now) = (before.term.clone(), &self.terminals[*id]);
                    match (before.live, now.live) {
                        (false, true) => edits.push(Edit::RemoveTerminal(term.clone(), nowhere)),
                        (true, false) => {
                            edits.push(Edit::Terminal(term.clone(), before.pattern.as_deref().cloned(), nowhere))
                        }
                        _ => {}
                    }
                    if before.live && before.precedence != now.precedence {
                        edits.push(Edit::Precedence(term, before.precedence, nowhere));
                    }
                }
                Step::Nonterminal(id, before) => match (&before.term.0, before.live, self.nonterminals[*id].live) {
                    (Kind::Name(name), false, true) => edits.push(Edit::RemoveNonterminal(name.clone(), nowhere)),
                    (Kind::Name(name), true, false) => {
                        edits.push(Edit::Nonterminal(name.clone(), Some(before.slot), nowhere))
                    }
                    _ => {}
                },
                Step::Added { id, replacing: false, .. } if self.is_written(*id) => {
                    edits.push(Edit::Remove(self.export(*id)))
                }
                Step::Removed { id, replaced } if self.is_written(*id) => {
                    edits.push(if *replaced { Edit::Replace(export(*id)) } else { Edit::Add(export(*id)) });
                }
                _ => {}
            }
        }
        if let Some(Step::Templates(before)) = journal.steps.iter().find(|step| matches!(step, Step::Templates(_))) {
            super::export::production_differences(&self.templates, before, &mut edits);
        }
        edits
    }
}
