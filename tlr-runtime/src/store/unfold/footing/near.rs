//! Which productions could take part in a conflict with a delayed one.
//!
//! The terminal of such a conflict *follows* a divided nonterminal. One side of the conflict descends to that
//! nonterminal. The other descends to a shift of the terminal, or ends a production before it. So a production is
//! *far* if no symbol of its body leads to the nonterminal or to such a terminal, and its head can neither
//! stand before one nor give one more.
//!
//! In `S -> "pub"? "fn" | "fn" "!" | E ";"`, with `"pub"?` divided, `"fn"` is that terminal. `E -> E "+" E` is
//! far, and `E -> "fn" E` is not.

use super::relations::{Relations, Symbols};
use crate::ids::{ProductionId, SymbolId};
use crate::store::{Journal, Store, StoredProduction};

#[derive(Clone, Debug)]
pub(super) struct Near {
    /// No far production has one in its body.
    symbols: Symbols,
    /// No far production has one as its head.
    heads: Symbols,
    /// The heads that cannot be given names: those that may have no first word yet, and those of copies.
    nameless: Symbols,
}

impl Near {
    pub fn new(store: &Store) -> Self {
        let relations = Relations::new(store);
        let mut divided = Symbols::new();
        for (id, nonterminal) in store.nonterminals.pairs() {
            if nonterminal.live && nonterminal.owner.is_none() && nonterminal.rest.is_some() {
                divided.insert(id.into());
            }
        }
        let followers = relations.after(&divided);
        let mut heads = relations.before(&followers);
        let mut nameless = Symbols::new();
        let mut involved = divided;
        for &symbol in followers.iter() {
            involved.insert(symbol);
            if relations.is_nullable(symbol) {
                nameless.insert(symbol);
            }
        }
        for &symbol in involved.iter() {
            heads.insert(symbol);
        }
        let symbols = relations.leading_to(involved);
        Self { symbols, heads, nameless }
    }

    pub fn is_far(&self, production: &StoredProduction) -> bool {
        !self.heads.contains(&SymbolId::from(production.head)) && self.are_far(&production.body)
    }

    fn are_far(&self, symbols: &[SymbolId]) -> bool {
        !symbols.iter().any(|symbol| self.symbols.contains(symbol))
    }

    /// Whether a production that begins with a word of its own is a name.
    pub fn allows_name(&self, production: &StoredProduction) -> bool {
        !self.nameless.contains(&SymbolId::from(production.head))
            && production.body.last().is_some_and(|last| last.terminal().is_some())
            && self.are_far(&production.body[1..])
    }

    /// Keeps other productions away from the symbols of a copy, which would then no longer be its own.
    pub fn claim(&mut self, own: &[SymbolId]) {
        for &symbol in own {
            self.symbols.insert(symbol);
            self.heads.insert(symbol);
            self.nameless.insert(symbol);
        }
    }

    /// Takes in the word of a new production, if that is a name.
    pub fn take_in(&mut self, store: &Store, id: ProductionId) {
        let production = &store.productions[id];
        let word = production.body.first().and_then(|first| first.terminal());
        if let Some(word) = word.filter(|&word| store.terminals[word].mentions == 1 && !self.is_far(production)) {
            self.symbols.insert(word.into());
        }
    }

    /// Takes in the words of new names, and forgets the symbols that have gone.
    pub fn follow(&mut self, store: &Store, journal: &Journal, added: &[ProductionId]) {
        for &id in added {
            self.take_in(store, id);
        }
        for (id, _) in journal.terminals() {
            if !store.terminals[id].live {
                self.forget(id.into());
            }
        }
        for (id, _) in journal.nonterminals() {
            if !store.nonterminals[id].live {
                self.forget(id.into());
            }
        }
    }

    fn forget(&mut self, symbol: SymbolId) {
        self.symbols.remove(&symbol);
        self.heads.remove(&symbol);
        self.nameless.remove(&symbol);
    }
}
