//! Reads the store back as notation.

use super::{ProductionId, Store, SymbolId, TerminalId};
use crate::notation::{Definition, Edit, Edits, Kind, Production, Term};
use crate::span::Origin;
use crate::util::Name;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Write;
use hashbrown::HashMap;

impl Store {
    /// The symbol as messages and traces write it.
    pub fn name(&self, symbol: SymbolId) -> String {
        if symbol == TerminalId::END.into() { "$end".into() } else { self.term(symbol).to_string() }
    }

    /// The production as messages and traces write it.
    pub fn describe(&self, id: ProductionId) -> String {
        let production = &self.productions[id];
        let mut text = self.name(production.head.into()) + " ->";
        for &symbol in &production.body {
            // Writing to a string cannot fail.
            let _ = write!(text, " {}", self.term(symbol));
        }
        text
    }

    fn plain_name(&self, symbol: SymbolId) -> Name {
        match &self.term(symbol).0 {
            Kind::Name(name) => name.clone(),
            _ => self.name(symbol).into(),
        }
    }

    pub fn export(&self, id: ProductionId) -> Production {
        let stored = &self.productions[id];
        let body = stored.body.iter().map(|&symbol| self.term(symbol).clone()).collect();
        let production = Production::new(self.plain_name(stored.head.into()), body);
        Production { attributes: stored.attributes.clone(), origin: stored.origin, ..production }
    }

    /// The grammar as it stands. `export` gives each production.
    pub fn definition(&self, export: impl FnMut(ProductionId) -> Production) -> Definition {
        let nowhere = Origin::Unknown;
        let mut terminals: Vec<_> = self.live_terminals().map(|(_, terminal)| terminal).collect();
        terminals.sort_by_key(|terminal| terminal.rank());
        let mut list = Vec::new();
        for terminal in terminals.iter().filter(|terminal| terminal.mentions == 0 || !terminal.term.is_literal()) {
            list.push(Edit::Terminal(terminal.term.clone(), terminal.pattern.as_deref().cloned(), nowhere));
        }
        for (id, nonterminal) in self.nonterminals.pairs().filter(|(_, known)| known.live && known.productions == 0) {
            list.push(Edit::Nonterminal(self.plain_name(id.into()), Some(nonterminal.slot), nowhere));
        }
        terminals.push(&self.terminals[TerminalId::ERROR]);
        terminals.retain(|terminal| terminal.precedence.is_some());
        terminals.sort_by_cached_key(|terminal| (terminal.precedence.map(|it| it.level()), terminal.term.to_string()));
        list.extend(
            terminals.iter().map(|terminal| Edit::Precedence(terminal.term.clone(), terminal.precedence, nowhere)),
        );
        let written = self.live_productions().map(|(id, _)| id).filter(|&id| self.is_written(id));
        list.extend(written.map(export).chain(self.templates.iter().cloned()).map(Edit::Add));
        let starts = self.starts.iter().map(|&start| (self.plain_name(start.into()), nowhere)).collect();
        Definition { starts, scanning: self.scanning, edits: Edits { list, ..Edits::default() } }
    }

    /// The edits that turn this grammar into `target`. `export` gives a production of `target`.
    pub fn differences(&self, target: &Store, mut export: impl FnMut(ProductionId) -> Production) -> Vec<Edit> {
        let nowhere = Origin::Unknown;
        let mut edits = Vec::new();
        let mut terminals: Vec<_> = target.live_terminals().map(|(_, terminal)| terminal).collect();
        terminals.sort_by_key(|terminal| terminal.rank());
        for terminal in terminals {
            let before = self.terminal(&terminal.term).map(|id| &self.terminals[id]);
            if before.is_none_or(|before| before.pattern != terminal.pattern) {
                edits.push(Edit::Terminal(terminal.term.clone(), terminal.pattern.as_deref().cloned(), nowhere));
            }
            if before.and_then(|before| before.precedence) != terminal.precedence {
                edits.push(Edit::Precedence(terminal.term.clone(), terminal.precedence, nowhere));
            }
        }
        let gone = self.live_terminals().filter(|(_, terminal)| target.terminal(&terminal.term).is_none());
        edits.extend(gone.map(|(_, terminal)| Edit::RemoveTerminal(terminal.term.clone(), nowhere)));
        for (name, slot) in target.nonterminals_missing_from(self) {
            edits.push(Edit::Nonterminal(name, slot, nowhere));
        }
        edits.extend(self.nonterminals_missing_from(target).map(|(name, _)| Edit::RemoveNonterminal(name, nowhere)));

        let written = |store: &Store| -> Vec<_> {
            store.live_productions().map(|(id, _)| id).filter(|&id| store.is_written(id)).collect()
        };
        let before = written(self).into_iter().map(|id| self.export(id)).chain(self.templates.iter().cloned());
        let after = written(target).into_iter().map(&mut export).chain(target.templates.iter().cloned());
        production_differences(&before.collect::<Vec<_>>(), &after.collect::<Vec<_>>(), &mut edits);
        edits
    }

    fn nonterminals_missing_from<'s>(
        &'s self,
        other: &'s Store,
    ) -> impl Iterator<Item = (Name, Option<crate::notation::Slot>)> {
        self.nonterminals.iter().filter_map(|known| match &known.term {
            term @ Term(Kind::Name(name)) if known.live && other.nonterminal(term).is_none() => {
                Some((name.clone(), Some(known.slot).filter(|slot| *slot != Default::default())))
            }
            _ => None,
        })
    }
}

pub(super) fn production_differences(before: &[Production], after: &[Production], edits: &mut Vec<Edit>) {
    let mut unmatched: HashMap<_, _> = before.iter().map(|production| (production.identity(), production)).collect();
    for production in after {
        match unmatched.remove(&production.identity()) {
            None => edits.push(Edit::Add(production.clone())),
            Some(old) if old.attributes != production.attributes || production.attached.is_some() => {
                edits.push(Edit::Replace(production.clone()));
            }
            Some(_) => {}
        }
    }
    let removed = before.iter().filter(|production| unmatched.contains_key(&production.identity()));
    edits.extend(removed.cloned().map(Edit::Remove));
}
