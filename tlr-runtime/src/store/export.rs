//! Reads the store back as notation.

use super::{ProductionId, Standing, Store, StoredProduction, SymbolId, Terminal, TerminalId};
use crate::dfa::fold_case;
use crate::error::Cited;
use crate::notation::{Definition, Edit, Edits, Kind, Production};
use crate::span::Origin;
use crate::util::{Gather, Map, Name, PutAll, sort_by_cached_key, sort_by_key};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Write;

impl Store {
    /// The symbol as messages and traces write it.
    pub fn name(&self, symbol: SymbolId) -> String {
        if symbol == TerminalId::END.into() { "$end".into() } else { self.term(symbol).to_string() }
    }

    /// The production as messages and traces write it.
    pub fn describe(&self, id: ProductionId) -> String {
        let production = &self.productions[self.outermost(id).unwrap_or(id)];
        let mut text = self.name(production.stated_level.unwrap_or(production.head).into()) + " ->";
        for &symbol in &production.body {
            // Writing to a string cannot fail.
            let _ = write!(text, " {}", self.term(symbol));
        }
        text
    }

    /// Only the input can say where a machine declared it.
    pub fn cite(&self, id: ProductionId) -> Cited {
        let StoredProduction { origin, ref file, ref module, .. } = self.productions[id];
        Cited { production: self.describe(id), origin, file: file.clone(), module: module.clone(), declared: None }
    }

    pub(super) fn cite_same(&self, production: &Production) -> Option<Cited> {
        self.production(production).map(|id| self.cite(id))
    }

    fn plain_name(&self, symbol: SymbolId) -> Name {
        match &self.term(symbol).0 {
            Kind::Name(name) => name.clone(),
            _ => self.name(symbol).into(),
        }
    }

    pub fn export(&self, id: ProductionId) -> Production {
        let stored = &self.productions[id];
        let body = stored.body.iter().map(|&symbol| self.term(symbol).clone()).gather();
        let production = Production::new(self.plain_name(stored.head.into()), body);
        Production {
            attributes: stored.attributes.clone(),
            origin: stored.origin,
            file: stored.file.clone(),
            ..production
        }
    }

    /// Those that the productions would not bring with them, or not with their rank: of caseless literals that
    /// match the same text, the first to be declared wins.
    fn terminals_to_declare(&self) -> Vec<&Terminal> {
        let folded = |terminal: &Terminal| match &terminal.term.0 {
            Kind::Caseless(text) => Some(text.chars().map(fold_case).gather::<String>()),
            _ => None,
        };
        let mut spellings = Map::<String, usize>::new();
        for text in self.live_terminals().filter_map(|(_, terminal)| folded(terminal)) {
            *spellings.get_or_default(text) += 1;
        }
        let in_use = self.symbols_in_use();
        let mut declared = Vec::new();
        for (id, terminal) in self.live_terminals() {
            let has_rival = folded(terminal).is_some_and(|text| spellings[&text] > 1);
            if !terminal.term.is_literal() || !in_use.contains(&SymbolId::from(id)) || has_rival {
                declared.push(terminal);
            }
        }
        declared
    }

    /// The reserved literals by their spelling, and then the soft ones, oldest first.
    pub fn soft_and_reserved(&self) -> Vec<&Terminal> {
        let mut terminals: Vec<_> =
            self.terminals.iter().filter(|it| it.live && it.standing != Standing::Ordinary).gather();
        sort_by_cached_key(&mut terminals, |terminal| (terminal.standing, terminal.term.to_string()));
        terminals
    }

    /// The grammar as it stands.
    pub fn definition(&self) -> Definition {
        let nowhere = Origin::Unknown;
        let mut list = Vec::new();

        let mut declared = self.terminals_to_declare();
        sort_by_key(&mut declared, |terminal| terminal.rank());
        for terminal in declared {
            list.push(Edit::Terminal(terminal.term.clone(), terminal.pattern.as_deref().cloned(), nowhere));
        }
        for nonterminal in self.nonterminals.iter() {
            if nonterminal.live
                && nonterminal.productions == 0
                && let Some(name) = nonterminal.term.name()
            {
                list.push(Edit::Nonterminal(name.clone(), Some(nonterminal.slot), nowhere));
            }
        }

        let mut ranked = Vec::new();
        // `error` can have a level too.
        for terminal in self.terminals.iter() {
            if terminal.live
                && let Some(precedence) = terminal.precedence
            {
                ranked.push((precedence, &terminal.term));
            }
        }
        sort_by_cached_key(&mut ranked, |(precedence, term)| (precedence.level(), term.to_string()));
        for &(precedence, term) in &ranked {
            list.push(Edit::Precedence(term.clone(), Some(precedence), nowhere));
        }

        for terminal in self.soft_and_reserved() {
            list.put_all(terminal.standing.strength().map(|it| Edit::Strength(terminal.term.clone(), it, nowhere)));
        }

        for id in self.written() {
            list.push(Edit::Add(self.export(id)));
        }
        for template in self.templates() {
            list.push(Edit::Add(template.clone()));
        }
        let starts = self.starts.iter().map(|&start| (self.plain_name(start.into()), nowhere)).gather();
        let described = self.descriptions.in_order().into_iter().filter(|(term, _)| self.symbol(term).is_some());
        let hinted = self.repair_hints.iter().filter(|(_, term)| term.is_literal() || self.terminal(term).is_some());
        Definition {
            starts,
            descriptions: described.map(|(term, words)| (term.clone(), words.clone(), nowhere)).gather(),
            repair_hints: hinted.map(|(hint, term)| (*hint, term.clone(), nowhere)).gather(),
            scanning: self.scanning,
            unfolds_conflicts: self.unfolds_conflicts,
            edits: Edits { list, ..Edits::default() },
        }
    }
}
