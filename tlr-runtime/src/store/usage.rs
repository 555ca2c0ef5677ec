//! Which symbols the written productions use.

use super::{Store, Terminal};
use crate::ids::{NonterminalId, SymbolId, SymbolKind, TerminalId};
use crate::util::{Adjacency, Gather, IndexVec, PutAll, Set, sort_by_key};
use alloc::vec::Vec;

impl Store {
    /// Those that a start symbol leads to.
    pub fn reachable_nonterminals(&self) -> IndexVec<NonterminalId, bool> {
        let pairs: Vec<_> = self.live_productions().map(|(id, production)| (production.head, id)).gather();
        let productions = Adjacency::new(self.nonterminals.len(), &pairs);
        let mut is_reached = IndexVec::filled(false, self.nonterminals.len());
        let mut pending = self.starts.clone();
        while let Some(head) = pending.pop() {
            if !core::mem::replace(&mut is_reached[head], true) {
                for &id in &productions[head] {
                    pending.put_all(self.productions[id].body.iter().filter_map(|symbol| symbol.nonterminal()));
                }
            }
        }
        is_reached
    }

    /// The symbols in the bodies of the written productions and of their helpers. A helper of the initial
    /// grammar outlives its uses, so not all that is mentioned is in use.
    pub fn symbols_in_use(&self) -> Set<SymbolId> {
        let mut in_use = Set::new();
        let mut pending = self.live_production_ids();
        pending.retain(|&id| self.is_written(id));
        while let Some(id) = pending.pop() {
            let production = &self.productions[id];
            for symbol in production.body.iter().copied().chain(production.stated_level.map(SymbolId::from)) {
                if let (true, Some(helper)) = (in_use.insert(symbol), symbol.nonterminal()) {
                    pending.extend_from_slice(&self.nonterminals[helper].alternatives);
                }
            }
        }
        in_use
    }

    /// The terminals that the written productions use, in an order that the printed grammar shows: tokens by
    /// rank, operators by level, and otherwise as the productions first have them.
    pub fn terminals_as_written(&self) -> Vec<TerminalId> {
        let mut seen = Set::new();
        let mut terminals = Vec::new();
        let mut helpers = Vec::new();
        for written in self.written() {
            let mut productions = core::slice::from_ref(&written);
            loop {
                for &id in productions {
                    for &symbol in &self.productions[id].body {
                        if symbol == TerminalId::ERROR.into() || !seen.insert(symbol) {
                            continue;
                        }
                        match symbol.kind() {
                            SymbolKind::Terminal(terminal) => terminals.push(terminal),
                            SymbolKind::Nonterminal(helper) => helpers.push(helper),
                        }
                    }
                }
                let Some(helper) = helpers.pop() else { break };
                productions = &self.nonterminals[helper].alternatives;
            }
        }
        sort_by_key(&mut terminals, |&id| match &self.terminals[id] {
            token if !token.term.is_literal() => (0, Some(token.rank()), 0),
            Terminal { precedence: Some(precedence), .. } => (1, None, precedence.level()),
            _ => (2, None, 0),
        });
        terminals
    }
}
