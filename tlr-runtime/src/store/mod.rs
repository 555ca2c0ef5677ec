//! The grammar in force: numbered symbols and plain productions, changed in transactions.
//!
//! A removed symbol or production is only marked dead until its transaction is swept, so that a
//! refused delta can be rolled back with every number unchanged.

mod apply;
mod declare;
mod export;
mod journal;
mod lower;

pub(crate) use apply::Manner;
pub(crate) use journal::{Journal, Step};

use crate::dfa::OwnedDfa;
use crate::ids::{NonterminalId, ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::notation::{Attributes, Kind, Pattern, Precedence, Production, Scanning, Slot, Term};
use crate::span::Origin;
use crate::util::{Idx, Name, Slab};
use alloc::{sync::Arc, vec::Vec};
use core::cmp::Reverse;
use core::hash::BuildHasher;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use smallvec::SmallVec;

pub(crate) type Body = SmallVec<[SymbolId; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub term: Term,
    pub live: bool,
    pub pattern: Option<Arc<Pattern>>,
    /// For an added terminal that is not a plain literal.
    pub dfa: Option<Arc<OwnedDfa>>,
    pub precedence: Option<Precedence>,
    pub slot: Slot,
    /// Occurrences in live productions.
    pub mentions: u32,
    /// The transaction that added it, and its place there.
    pub born: (u64, u32),
    journaled: bool,
}

impl Terminal {
    /// Of two terminals that match the same text, the lower rank wins.
    pub fn rank(&self) -> impl Ord + use<> {
        let kind = match self.term.0 {
            Kind::Literal(_) => 0,
            Kind::Caseless(_) => 1,
            Kind::Skip(_) => 3,
            _ => 2,
        };
        (kind, Reverse(self.born.0), self.born.1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Nonterminal {
    pub term: Term,
    pub live: bool,
    pub slot: Slot,
    pub mentions: u32,
    pub productions: u32,
    /// The productions of a *helper*: a nonterminal that stands for a repetition or a group.
    /// A helper has no value of its own. Reducing it leaves its parts' values on their stacks and
    /// pushes a mark, its production's place in this list.
    pub alternatives: Vec<ProductionId>,
    journaled: bool,
}

/// What reducing a production does to the value stacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Runs the function of this production of the initial grammar.
    Compiled(ProductionId),
    /// Runs a closure.
    Closure,
    /// Pushes a helper's mark.
    Mark(u32),
    /// The body's one value is the head's.
    Pass,
    /// The head has no value.
    Discard,
}

#[derive(Clone, Debug)]
pub(crate) struct StoredProduction {
    pub head: NonterminalId,
    pub body: Body,
    pub role: Role,
    pub live: bool,
    pub attributes: Attributes,
    pub origin: Origin,
}

/// How many of each the initial grammar has. Their numbers are never released.
#[derive(Clone, Copy, Debug, Default)]
struct Initial {
    terminals: usize,
    nonterminals: usize,
    productions: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub terminals: Slab<TerminalId, Terminal>,
    pub nonterminals: Slab<NonterminalId, Nonterminal>,
    pub productions: Slab<ProductionId, StoredProduction>,
    /// Productions with parameters.
    pub templates: Arc<Vec<Production>>,
    pub starts: Vec<NonterminalId>,
    pub scanning: Scanning,
    /// Counts transactions.
    pub generation: u64,
    literals: HashMap<Name, TerminalId>,
    tokens: HashMap<Term, TerminalId>,
    heads: HashMap<Term, NonterminalId>,
    by_content: HashTable<(ProductionId, u32)>,
    hasher: DefaultHashBuilder,
    initial: Initial,
}

impl Store {
    pub fn is_initial_terminal(&self, id: TerminalId) -> bool {
        id.index() < self.initial.terminals
    }

    pub fn is_initial_nonterminal(&self, id: NonterminalId) -> bool {
        id.index() < self.initial.nonterminals
    }

    pub fn is_initial_production(&self, id: ProductionId) -> bool {
        id.index() < self.initial.productions
    }

    #[inline]
    pub fn literal(&self, text: &str) -> Option<TerminalId> {
        self.literals.get(text).copied().filter(|&id| self.terminals[id].live)
    }

    /// The terminal's number, even if it is dead.
    fn terminal_record(&self, term: &Term) -> Option<TerminalId> {
        match &term.0 {
            Kind::Literal(text) => self.literals.get(text).copied(),
            _ => self.tokens.get(term).copied(),
        }
    }

    pub fn terminal(&self, term: &Term) -> Option<TerminalId> {
        self.terminal_record(term).filter(|&id| self.terminals[id].live)
    }

    pub fn nonterminal(&self, term: &Term) -> Option<NonterminalId> {
        self.heads.get(term).copied().filter(|&id| self.nonterminals[id].live)
    }

    pub fn nonterminal_named(&self, name: &Name) -> Option<NonterminalId> {
        self.nonterminal(&Term(Kind::Name(name.clone())))
    }

    pub fn symbol(&self, term: &Term) -> Option<SymbolId> {
        let nonterminal = if term.is_literal() { None } else { self.nonterminal(term) };
        nonterminal.map(SymbolId::from).or_else(|| self.terminal(term).map(SymbolId::from))
    }

    pub fn term(&self, symbol: SymbolId) -> &Term {
        match symbol.kind() {
            SymbolKind::Terminal(id) => &self.terminals[id].term,
            SymbolKind::Nonterminal(id) => &self.nonterminals[id].term,
        }
    }

    pub fn slot(&self, symbol: SymbolId) -> Slot {
        match symbol.kind() {
            SymbolKind::Terminal(id) => self.terminals[id].slot,
            SymbolKind::Nonterminal(id) => self.nonterminals[id].slot,
        }
    }

    pub fn is_helper(&self, symbol: SymbolId) -> bool {
        symbol.nonterminal().is_some_and(|id| !self.nonterminals[id].alternatives.is_empty())
    }

    /// Whether the user wrote the production, and not a term that it was made from.
    pub fn is_written(&self, id: ProductionId) -> bool {
        self.nonterminals[self.productions[id].head].term.form().is_none()
    }

    fn content_hash(&self, head: NonterminalId, body: &[SymbolId]) -> u32 {
        self.hasher.hash_one((head, body)) as u32
    }

    fn find_where(
        &self,
        head: NonterminalId,
        body: &[SymbolId],
        wanted: impl Fn(ProductionId) -> bool,
    ) -> Option<ProductionId> {
        let hash = self.content_hash(head, body);
        let same = |&(id, other): &(ProductionId, u32)| {
            other == hash && self.productions[id].head == head && *self.productions[id].body == *body && wanted(id)
        };
        self.by_content.find(widen(hash), same).map(|&(id, _)| id)
    }

    fn find(&self, head: NonterminalId, body: &[SymbolId]) -> Option<ProductionId> {
        self.find_where(head, body, |id| self.productions[id].live)
    }

    /// The live production with this head and body.
    pub fn production(&self, production: &Production) -> Option<ProductionId> {
        let body: Body = production.body.iter().map(|term| self.symbol(term)).collect::<Option<_>>()?;
        self.find(self.nonterminal_named(&production.head)?, &body)
    }

    pub fn has(&self, production: &Production) -> bool {
        if production.parameters.is_empty() {
            return self.production(production).is_some();
        }
        self.templates.iter().any(|template| template.identity() == production.identity())
    }

    pub fn has_production(&self, head: &Term, body: impl Iterator<Item = Term>) -> bool {
        let body: Option<Body> = body.map(|term| self.symbol(&term)).collect();
        self.nonterminal(head).zip(body).is_some_and(|(head, body)| self.find(head, &body).is_some())
    }

    pub fn live_productions(&self) -> impl Iterator<Item = (ProductionId, &StoredProduction)> {
        self.productions.pairs().filter(|(_, production)| production.live)
    }

    /// Terminals that can occur in input.
    pub fn live_terminals(&self) -> impl Iterator<Item = (TerminalId, &Terminal)> {
        self.terminals.pairs().skip(TerminalId::RESERVED).filter(|(_, terminal)| terminal.live)
    }
}

/// Half of each hash is kept in the table, so that growing it reads no production.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
