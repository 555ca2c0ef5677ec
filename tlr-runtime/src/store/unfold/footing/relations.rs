//! How the symbols of the written grammar stand to each other.

use crate::ids::{NonterminalId, ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::store::Store;
use crate::util::{Adjacency, Gather, IndexVec, PutAll, Set};
use alloc::vec::Vec;

pub(super) type Symbols = Set<SymbolId>;

pub(super) struct Relations<'s> {
    store: &'s Store,
    productions: Adjacency<NonterminalId, ProductionId>,
    /// Each production that has the symbol, with the place.
    uses_of_terminals: Adjacency<TerminalId, (ProductionId, usize)>,
    uses_of_nonterminals: Adjacency<NonterminalId, (ProductionId, usize)>,
    nullable: IndexVec<NonterminalId, bool>,
}

/// Adds all that `neighbours` leads to.
fn close(mut set: Symbols, neighbours: &dyn Fn(SymbolId, &mut Vec<SymbolId>)) -> Symbols {
    let mut pending = Vec::new();
    for &symbol in set.iter() {
        neighbours(symbol, &mut pending);
    }
    while let Some(symbol) = pending.pop() {
        if set.insert(symbol) {
            neighbours(symbol, &mut pending);
        }
    }
    set
}

impl<'s> Relations<'s> {
    pub fn new(store: &'s Store) -> Self {
        let mut by_head = Vec::new();
        let mut terminals = Vec::new();
        let mut nonterminals = Vec::new();
        for (id, production) in store.live_productions() {
            by_head.push((production.head, id));
            for (place, symbol) in production.body.iter().enumerate() {
                match symbol.kind() {
                    SymbolKind::Terminal(terminal) => terminals.push((terminal, (id, place))),
                    SymbolKind::Nonterminal(nonterminal) => nonterminals.push((nonterminal, (id, place))),
                }
            }
        }
        let mut relations = Self {
            store,
            productions: Adjacency::new(store.nonterminals.len(), &by_head),
            uses_of_terminals: Adjacency::new(store.terminals.len(), &terminals),
            uses_of_nonterminals: Adjacency::new(store.nonterminals.len(), &nonterminals),
            nullable: IndexVec::filled(false, store.nonterminals.len()),
        };
        relations.find_nullable(by_head.into_iter().map(|(_, id)| id).gather());
        relations
    }

    fn find_nullable(&mut self, mut pending: Vec<ProductionId>) {
        while let Some(id) = pending.pop() {
            let head = self.store.productions[id].head;
            if !self.nullable[head] && self.are_nullable(self.body(id)) {
                self.nullable[head] = true;
                pending.put_all(self.uses(head.into()).iter().map(|&(user, _)| user));
            }
        }
    }

    fn body(&self, id: ProductionId) -> &'s [SymbolId] {
        &self.store.productions[id].body
    }

    fn head(&self, id: ProductionId) -> SymbolId {
        self.store.productions[id].head.into()
    }

    fn uses(&self, symbol: SymbolId) -> &[(ProductionId, usize)] {
        match symbol.kind() {
            SymbolKind::Terminal(id) => &self.uses_of_terminals[id],
            SymbolKind::Nonterminal(id) => &self.uses_of_nonterminals[id],
        }
    }

    fn productions_of(&self, symbol: SymbolId) -> &[ProductionId] {
        symbol.nonterminal().map_or(&[], |head| &self.productions[head])
    }

    pub fn is_nullable(&self, symbol: SymbolId) -> bool {
        symbol.nonterminal().is_some_and(|id| self.nullable[id])
    }

    fn are_nullable(&self, symbols: &[SymbolId]) -> bool {
        symbols.iter().all(|&symbol| self.is_nullable(symbol))
    }

    /// The symbols up to the first that cannot be empty.
    fn first_of<'b>(&self, symbols: &'b [SymbolId]) -> &'b [SymbolId] {
        let last = symbols.iter().position(|&symbol| !self.is_nullable(symbol));
        last.map_or(symbols, |last| &symbols[..=last])
    }

    /// The symbols from the last that cannot be empty.
    fn last_of<'b>(&self, symbols: &'b [SymbolId]) -> &'b [SymbolId] {
        &symbols[symbols.iter().rposition(|&symbol| !self.is_nullable(symbol)).unwrap_or(0)..]
    }

    /// The symbols that can begin right after one of these.
    pub fn after(&self, symbols: &Symbols) -> Symbols {
        let ending_in_one = close(symbols.clone(), &|symbol, found| {
            for &(id, place) in self.uses(symbol) {
                if self.are_nullable(&self.body(id)[place + 1..]) {
                    found.push(self.head(id));
                }
            }
        });
        let mut next = Symbols::new();
        for &symbol in ending_in_one.iter() {
            for &(id, place) in self.uses(symbol) {
                next.put_all(self.first_of(&self.body(id)[place + 1..]).iter().copied());
            }
        }
        if self.store.starts.iter().any(|&start| ending_in_one.contains(&SymbolId::from(start))) {
            next.insert(TerminalId::END.into());
        }
        close(next, &|symbol, found| {
            for &id in self.productions_of(symbol) {
                found.extend_from_slice(self.first_of(self.body(id)));
            }
        })
    }

    /// The symbols that can end right before one of these.
    pub fn before(&self, symbols: &Symbols) -> Symbols {
        let beginning_with_one = close(symbols.clone(), &|symbol, found| {
            for &(id, place) in self.uses(symbol) {
                if self.are_nullable(&self.body(id)[..place]) {
                    found.push(self.head(id));
                }
            }
        });
        let mut previous = Symbols::new();
        for &symbol in beginning_with_one.iter() {
            for &(id, place) in self.uses(symbol) {
                previous.put_all(self.last_of(&self.body(id)[..place]).iter().copied());
            }
        }
        if symbols.contains(&SymbolId::from(TerminalId::END)) {
            previous.put_all(self.store.starts.iter().map(|&start| SymbolId::from(start)));
        }
        close(previous, &|symbol, found| {
            for &id in self.productions_of(symbol) {
                found.extend_from_slice(self.last_of(self.body(id)));
            }
        })
    }

    /// These symbols, and the nonterminals that have one of them anywhere below.
    pub fn leading_to(&self, symbols: Symbols) -> Symbols {
        close(symbols, &|symbol, found| {
            for &(id, _) in self.uses(symbol) {
                found.push(self.head(id));
            }
        })
    }
}
