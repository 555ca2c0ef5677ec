//! The grammar in force: numbered symbols and plain productions, changed in transactions.
//!
//! A removed symbol or production is only marked dead until its transaction is swept, so that a
//! refused delta can be rolled back with every number unchanged.

mod apply;
#[cfg(feature = "breaches")]
mod counterparts;
mod declare;
mod descriptions;
mod diff;
mod export;
mod history;
mod journal;
mod levels;
mod lower;
mod reconcile;
mod templates;
mod unfold;
mod usage;
mod word;

pub(crate) use apply::{Editor, Purpose, TokenCompiler};
pub(crate) use diff::Direction;
use hashbrown::HashMap;
pub(crate) use history::{Checkpoint, History, Scope, SettingId};
pub(crate) use journal::{Journal, Step};
pub(crate) use levels::Placement;
use templates::Template;
pub use unfold::RecordedStage;
pub(crate) use unfold::{Completion, Delay, Delayed, Footing, Record, ScopeEnds, Stage, Unlaid};
pub(crate) use word::NewWord;

use crate::dfa::{Hooks, OwnedDfa};
use crate::ids::{NonterminalId, ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::notation::{Attributes, Kind, Pattern, Precedence, Production, RepairHint, Scanning, Slot, Strength, Term};
use crate::span::Origin;
use crate::util::{Gather, IdTable, Idx, Map, Name, Paged, PutAll, Set, sort_by_key};
use alloc::{sync::Arc, vec::Vec};
use core::cmp::Reverse;
use smallvec::SmallVec;

pub(crate) type Body = SmallVec<[SymbolId; 4]>;

/// When something was added: the section, and the edit's place in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Birth {
    pub generation: u64,
    place: u32,
    /// Orders the terminals that one production brings with it.
    turn: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub term: Term,
    pub live: bool,
    /// No change in force declares it, and it goes with its last use.
    lingers: bool,
    pub pattern: Option<Arc<Pattern>>,
    /// For a pattern that a delta gave.
    pub dfa: Option<Arc<OwnedDfa>>,
    /// It is an initial token, and the grammar's DFA does not match it as it now is.
    pub is_redefined: bool,
    pub precedence: Option<Precedence>,
    pub standing: Standing,
    pub slot: Slot,
    /// Occurrences in live productions.
    pub mentions: u32,
    pub born: Birth,
    /// The last generation whose journal has it.
    pub changed_in: u64,
}

/// A literal's [`Strength`], as the store has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Ordinary,
    Reserved,
    /// Since when. A younger soft literal gives way to readings that have an older one.
    Soft(Birth),
}

impl Standing {
    pub fn strength(self) -> Option<Strength> {
        match self {
            Self::Ordinary => None,
            Self::Reserved => Some(Strength::Reserved),
            Self::Soft(_) => Some(Strength::Soft),
        }
    }
}

/// Of two terminals that match the same text, the lower rank wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    kind: u8,
    generation: Reverse<u64>,
    place: u32,
    turn: u32,
}

impl Terminal {
    pub fn rank(&self) -> Rank {
        let kind = match self.term.0 {
            Kind::Literal(_) => 1,
            Kind::Caseless(_) => 2,
            // It says more than a literal of the same text does.
            _ if self.pattern.as_deref().is_some_and(Pattern::is_conditional) => 0,
            Kind::Skip(_) => 4,
            _ => 3,
        };
        Rank { kind, generation: Reverse(self.born.generation), place: self.born.place, turn: self.born.turn }
    }

    #[inline(always)]
    pub fn is_soft(&self) -> bool {
        matches!(self.standing, Standing::Soft(_))
    }

    pub fn is_skip(&self) -> bool {
        matches!(self.term.0, Kind::Skip(_))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Nonterminal {
    pub term: Term,
    pub live: bool,
    lingers: bool,
    pub slot: Slot,
    pub mentions: u32,
    pub productions: u32,
    /// The productions of a *helper*: a nonterminal that stands for a repetition, a group or an
    /// instance of a rule with parameters.
    pub alternatives: Vec<ProductionId>,
    /// It is a helper with no value of its own. Reducing it leaves its parts' values on their
    /// stacks and pushes a mark, its production's place among the alternatives.
    leaves_marks: bool,
    /// Where its productions are laid out, but for those that are unfolded at some uses.
    rest: Option<NonterminalId>,
    /// For a rest, the written nonterminal.
    owner: Option<NonterminalId>,
    /// Its levels, loosest first, if it has any.
    chain: Option<Arc<Vec<NonterminalId>>>,
    /// For a level, its nonterminal.
    family: Option<NonterminalId>,
    changed_in: u64,
}

impl Nonterminal {
    /// Whether it waits for its first production.
    pub fn is_open(&self) -> bool {
        self.productions == 0 && self.owner.is_none()
    }

    fn is_used(&self) -> bool {
        self.mentions + self.productions > 0
    }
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
    /// It leads from a level to a looser one. Users see nothing of it.
    Step,
    /// The head has no value.
    Discard,
}

#[derive(Clone, Debug)]
pub(crate) struct StoredProduction {
    pub head: NonterminalId,
    /// The level of its head, if it states one. That counts as a mention.
    pub stated_level: Option<NonterminalId>,
    pub body: Body,
    pub role: Role,
    /// It is written in the grammar.
    pub live: bool,
    /// The tables have it.
    pub is_laid_out: bool,
    /// For one that unfolding has derived.
    pub recipe: Option<Arc<[Stage]>>,
    pub attributes: Attributes,
    pub origin: Origin,
    pub file: Option<Arc<Name>>,
    pub module: Option<Name>,
    /// Orders the productions when they are printed. One that is put back keeps it.
    born: Birth,
    pub added_in: u64,
}

/// The text of a literal. It is hashed alone, so without the length that would part it from what follows.
struct Spelling<'s>(&'s [u8]);

impl core::hash::Hash for Spelling<'_> {
    #[inline(always)]
    fn hash<H: core::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write(self.0);
    }
}

/// How many of each the initial grammar has. Their numbers are never released.
#[derive(Clone, Copy, Debug, Default)]
struct InitialCounts {
    terminals: usize,
    nonterminals: usize,
    productions: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub terminals: Paged<TerminalId, Terminal>,
    pub nonterminals: Paged<NonterminalId, Nonterminal>,
    pub productions: Paged<ProductionId, StoredProduction>,
    /// Productions with parameters.
    templates: Arc<Vec<Template>>,
    templates_changed_in: u64,
    pub hooks: Hooks,
    pub starts: Vec<NonterminalId>,
    pub scanning: Scanning,
    pub descriptions: descriptions::Descriptions,
    /// A hint goes by its terminal's name, so it holds whenever the grammar has that.
    repair_hints: Arc<[(RepairHint, Term)]>,
    /// `conflicts unfold`
    unfolds_conflicts: bool,
    unfolding: unfold::Unfolding,
    /// Counts sections of edits.
    pub generation: u64,
    /// By the bytes of their text.
    literals: IdTable<TerminalId>,
    // A delta asks for each of its symbols.
    tokens: HashMap<Term, TerminalId>,
    heads: HashMap<Term, NonterminalId>,
    by_content: IdTable<ProductionId>,
    initial: InitialCounts,
    has_had_levels: bool,
    /// If the initial grammar has levels, the head that its tables give each production.
    compiled_heads: Arc<[NonterminalId]>,
    /// The initial tokens that deltas have redefined, as they were.
    originals: Map<TerminalId, Terminal>,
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

    /// Whether no delta has been tried on it.
    pub fn is_as_loaded(&self) -> bool {
        self.generation == 1
    }

    /// The initial grammar's transformative productions cannot be removed.
    fn is_protected(&self, id: ProductionId) -> bool {
        self.is_initial_production(id) && self.productions[id].attributes.transformative
    }

    /// The initial token as the grammar defined it, if that was with `pattern`.
    fn original(&self, id: TerminalId, pattern: Option<&Pattern>) -> Option<&Terminal> {
        let original = self.originals.get(&id).unwrap_or(&self.terminals[id]);
        let fits = pattern.is_none() || pattern == original.pattern.as_deref();
        (self.is_initial_terminal(id) && fits).then_some(original)
    }

    /// The pattern that the grammar's DFA has for an initial token.
    pub fn initial_pattern(&self, id: TerminalId) -> Option<&Pattern> {
        let terminal = &self.terminals[id];
        let original = if terminal.is_redefined { self.originals.get(&id) } else { None };
        original.unwrap_or(terminal).pattern.as_deref()
    }

    fn lingers(&self, symbol: SymbolId) -> bool {
        match symbol.kind() {
            SymbolKind::Terminal(id) => self.terminals[id].lingers,
            SymbolKind::Nonterminal(id) => self.nonterminals[id].lingers,
        }
    }

    fn helpers_in(&self, id: ProductionId) -> impl Iterator<Item = NonterminalId> {
        let nonterminals = self.productions[id].body.iter().filter_map(|symbol| symbol.nonterminal());
        nonterminals.filter(|&id| self.nonterminals[id].term.form().is_some()).chain(self.productions[id].stated_level)
    }

    /// The production's head, and the symbols in its body and in its helpers', but not the helpers.
    fn symbols_used_by(&self, id: ProductionId) -> SmallVec<[SymbolId; 8]> {
        let mut symbols = SmallVec::from_slice(&[self.productions[id].head.into()]);
        let mut pending = SmallVec::<[ProductionId; 4]>::from_slice(&[id]);
        let mut seen = Set::new();
        while let Some(id) = pending.pop() {
            symbols.put_all(self.productions[id].body.iter().copied().filter(|&it| self.term(it).form().is_none()));
            for helper in self.helpers_in(id) {
                if seen.insert(helper) {
                    pending.extend_from_slice(&self.nonterminals[helper].alternatives);
                }
            }
        }
        symbols
    }

    /// The productions that the user wrote, oldest first.
    pub fn written(&self) -> impl Iterator<Item = ProductionId> + use<> {
        let mut ids = self.live_production_ids();
        ids.retain(|&id| self.is_written(id));
        sort_by_key(&mut ids, |&id| self.productions[id].born);
        ids.into_iter()
    }

    /// Whether the open transaction wrote it, and did not just put it back in its old place.
    pub fn is_newly_written(&self, id: ProductionId, journal: &Journal) -> bool {
        journal.has_made(self.productions[id].born)
    }

    #[inline]
    pub fn literal(&self, text: &str) -> Option<TerminalId> {
        self.literal_of_bytes(text.as_bytes())
    }

    #[inline]
    pub fn literal_of_bytes(&self, text: &[u8]) -> Option<TerminalId> {
        self.literal_record(text).filter(|&id| self.terminals[id].live)
    }

    #[inline]
    fn literal_record(&self, text: &[u8]) -> Option<TerminalId> {
        let is_it = |id| matches!(&self.terminals[id].term.0, Kind::Literal(other) if other.as_bytes() == text);
        self.literals.find(Spelling(text), is_it)
    }

    /// The terminal's number, even if it is dead.
    fn terminal_record(&self, term: &Term) -> Option<TerminalId> {
        match &term.0 {
            Kind::Literal(text) => self.literal_record(text.as_bytes()),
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

    pub fn terminals_with(&self, wanted: RepairHint) -> Vec<TerminalId> {
        let hinted = self.repair_hints.iter().filter(|(hint, _)| *hint == wanted);
        hinted.filter_map(|(_, term)| self.terminal(term)).gather()
    }

    pub fn symbol(&self, term: &Term) -> Option<SymbolId> {
        let nonterminal = if term.is_literal() { None } else { self.nonterminal(term) };
        nonterminal.map(SymbolId::from).or_else(|| self.terminal(term).map(SymbolId::from))
    }

    /// The tokens and nonterminals that have a name.
    fn named_symbols(&self) -> Vec<(&Name, SymbolId)> {
        let mut named = Vec::new();
        for (term, id) in &self.tokens {
            if let Some(name) = term.name()
                && self.terminals[*id].live
            {
                named.push((name, (*id).into()));
            }
        }
        for (term, id) in &self.heads {
            if let Some(name) = term.name()
                && self.nonterminals[*id].live
            {
                named.push((name, (*id).into()));
            }
        }
        named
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

    pub fn leaves_marks(&self, symbol: SymbolId) -> bool {
        symbol.nonterminal().is_some_and(|id| self.nonterminals[id].leaves_marks)
    }

    /// Whether the user wrote the production, and not a term that it was made from.
    pub fn is_written(&self, id: ProductionId) -> bool {
        self.nonterminals[self.productions[id].head].term.form().is_none()
    }

    fn find_where(
        &self,
        head: NonterminalId,
        body: &[SymbolId],
        wanted: impl Fn(ProductionId) -> bool,
    ) -> Option<ProductionId> {
        let same = |id| self.productions[id].head == head && *self.productions[id].body == *body && wanted(id);
        self.by_content.find((head, body), same)
    }

    fn find(&self, head: NonterminalId, body: &[SymbolId]) -> Option<ProductionId> {
        self.find_where(head, body, |id| self.productions[id].live)
    }

    /// The live production with this head and body.
    pub fn production(&self, production: &Production) -> Option<ProductionId> {
        let mut body = Body::new();
        for term in &production.body {
            body.push(self.symbol(term)?);
        }
        self.find(self.nonterminal_named(&production.head)?, &body)
    }

    pub fn has(&self, production: &Production) -> bool {
        if !production.is_template() {
            return self.production(production).is_some();
        }
        self.templates().any(|template| template.identity() == production.identity())
    }

    pub fn has_production(&self, head: &Term, body: &[Term]) -> bool {
        let mut symbols = Body::new();
        for term in body {
            let Some(symbol) = self.symbol(term) else { return false };
            symbols.push(symbol);
        }
        self.nonterminal(head).is_some_and(|head| self.find(head, &symbols).is_some())
    }

    pub fn live_productions(&self) -> impl Iterator<Item = (ProductionId, &StoredProduction)> {
        self.productions.pairs_where(0, |production| production.live)
    }

    pub fn live_production_ids(&self) -> Vec<ProductionId> {
        self.live_productions().map(|(id, _)| id).gather()
    }

    /// The written productions, with those of their helpers.
    pub fn production_count(&self) -> usize {
        self.nonterminals.iter().map(|nonterminal| nonterminal.productions as usize).sum()
    }

    /// Terminals that can occur in input.
    pub fn live_terminals(&self) -> impl Iterator<Item = (TerminalId, &Terminal)> {
        self.terminals.pairs_where(TerminalId::RESERVED, |terminal| terminal.live)
    }
}

/// Tells the states of one store apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Revision(pub usize);
