//! Productions that differ only in symbols of their own.
//!
//! A *cluster* is a few productions that are tied together by symbols which no other production has. It is *guarded*
//! if the parser can get to those symbols only by reading such a word first. Then no state is inside two clusters at
//! once, and two guarded clusters of one *blueprint* meet in every way that any number of them can. A third is
//! a *copy*: each conflict that it is in is one that the first two are in, but for the names. So it is unfolded as
//! they are.
//!
//! `E -> "if" E Then; Then -> "then" E "fi"` has the blueprint of `E -> "while" E Do; Do -> "do" E "od"`.

use crate::ids::{ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::notation::{Level, Precedence};
use crate::store::Store;
use crate::util::{Map, PutAll, Set, fingerprint, sort_by_cached_key};
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// A symbol that occurs more often belongs to the language, and not to one cluster.
const MOST_OCCURRENCES: u32 = 8;
/// A cluster with more productions is a part of the language too.
const MOST_PRODUCTIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum BlueprintPart {
    Shared(SymbolId),
    /// The own symbols are numbered as they first occur.
    OwnWord(usize, Option<Precedence>),
    OwnNonterminal {
        number: usize,
        is_shorthand: bool,
    },
    EndOfProduction {
        transformative: bool,
        head_level: Option<u32>,
        level: Level,
        yields: bool,
        priority: Option<u32>,
    },
}

pub(super) type Blueprint = Arc<[BlueprintPart]>;

#[derive(Clone, Debug)]
pub(super) struct Cluster {
    /// Both are in the order of the blueprint.
    pub productions: Vec<ProductionId>,
    pub own: Vec<SymbolId>,
    /// `None` unless it is small and guarded.
    pub blueprint: Option<Blueprint>,
}

/// Its head, and then its body.
fn symbols(store: &Store, id: ProductionId) -> SmallVec<[SymbolId; 8]> {
    let production = &store.productions[id];
    let mut symbols = SmallVec::from_slice(&[production.head.into()]);
    symbols.extend_from_slice(&production.body);
    symbols
}

/// Some symbols are nobody's own, however seldom they occur.
fn occurrences(store: &Store, symbol: SymbolId) -> u32 {
    match symbol.kind() {
        SymbolKind::Terminal(TerminalId::ERROR) => u32::MAX,
        SymbolKind::Terminal(id) => store.terminals[id].mentions,
        SymbolKind::Nonterminal(id) => match store.nonterminals[id].mentions + store.nonterminals[id].productions {
            ..=MOST_OCCURRENCES if store.is_in_a_family(id) => u32::MAX,
            ..=MOST_OCCURRENCES if store.starts.contains(&id) || store.has_inlined(symbol) => u32::MAX,
            count => count,
        },
    }
}

/// Whether it is sure to be a cluster by itself.
pub(super) fn stands_alone(store: &Store, id: ProductionId) -> bool {
    symbols(store, id).iter().all(|&symbol| !(2..=MOST_OCCURRENCES).contains(&occurrences(store, symbol)))
}

/// For each symbol that only these productions have, and seldom, those that have it.
fn own_symbols(store: &Store, productions: &[ProductionId]) -> Map<SymbolId, SmallVec<[ProductionId; 4]>> {
    let mut users = Map::<_, SmallVec<_>>::new();
    for &id in productions {
        for &symbol in symbols(store, id).iter() {
            if occurrences(store, symbol) <= MOST_OCCURRENCES {
                users.get_or_default(symbol).push(id);
            }
        }
    }
    let mut own = Map::new();
    for (symbol, users) in users.into_entries() {
        if users.len() == occurrences(store, symbol) as usize {
            own.insert(symbol, users);
        }
    }
    own
}

/// Divides productions into clusters, and gives those that are wanted. With `has_exact_levels` a blueprint has the
/// numbers of its levels, and otherwise only says where there are any.
pub(super) fn clusters(
    store: &Store,
    productions: &[ProductionId],
    has_exact_levels: bool,
    is_wanted: &dyn Fn(&[ProductionId]) -> bool,
) -> Vec<Cluster> {
    let own = own_symbols(store, productions);
    let drawing = Drawing { store, is_own: &|symbol| own.contains_key(&symbol), has_exact_levels };
    let mut is_placed = Set::new();
    let mut clusters = Vec::new();
    let mut members = Vec::new();
    let mut pending = Vec::new();
    for &first in productions {
        pending.push(first);
        while let Some(id) = pending.pop() {
            if is_placed.insert(id) {
                members.push(id);
                for symbol in symbols(store, id) {
                    pending.extend_from_slice(own.get(&symbol).map_or(&[], |users| users));
                }
            }
        }
        if !members.is_empty() && is_wanted(&members) {
            clusters.push(drawing.cluster(members.clone()));
        }
        members.clear();
    }
    clusters
}

struct Drawing<'d> {
    store: &'d Store,
    is_own: &'d dyn Fn(SymbolId) -> bool,
    has_exact_levels: bool,
}

impl Drawing<'_> {
    fn cluster(&self, mut productions: Vec<ProductionId>) -> Cluster {
        if productions.len() > MOST_PRODUCTIONS || !productions.iter().all(|&id| self.is_guarded(id)) {
            return Cluster { productions, own: Vec::new(), blueprint: None };
        }
        if productions.len() > 1 {
            // Any order is correct. This one is the same for most clusters that are alike.
            sort_by_cached_key(&mut productions, |&id| fingerprint(self.parts(id, &mut Vec::new())));
        }
        let mut own = Vec::new();
        let mut parts = Vec::new();
        for &id in &productions {
            parts.put_all(self.parts(id, &mut own));
        }
        Cluster { productions, own, blueprint: Some(parts.into()) }
    }

    fn is_guarded(&self, id: ProductionId) -> bool {
        let production = &self.store.productions[id];
        let first_own = production.body.iter().find(|&&symbol| (self.is_own)(symbol));
        let has_guard = (self.is_own)(production.head.into()) || first_own.is_some_and(|it| it.terminal().is_some());
        has_guard && !self.store.has_inlined(production.head.into())
    }

    /// `own` has the own symbols that have occurred so far.
    fn parts(&self, id: ProductionId, own: &mut Vec<SymbolId>) -> Vec<BlueprintPart> {
        let mut parts = Vec::new();
        for symbol in symbols(self.store, id) {
            if !(self.is_own)(symbol) {
                parts.push(BlueprintPart::Shared(symbol));
                continue;
            }
            let number = own.iter().position(|&other| other == symbol).unwrap_or_else(|| {
                own.push(symbol);
                own.len() - 1
            });
            parts.push(match symbol.terminal() {
                Some(word) => {
                    BlueprintPart::OwnWord(number, self.store.terminals[word].precedence.map(|it| self.rank(it)))
                }
                None => BlueprintPart::OwnNonterminal { number, is_shorthand: self.store.term(symbol).is_shorthand() },
            });
        }
        let attributes = &self.store.productions[id].attributes;
        let level = match attributes.level {
            Level::Fixed(_) if !self.has_exact_levels => Level::Fixed(0),
            level => level,
        };
        parts.push(BlueprintPart::EndOfProduction {
            transformative: attributes.transformative,
            head_level: attributes.head_level,
            level,
            yields: attributes.yields,
            priority: attributes.priority,
        });
        parts
    }

    fn rank(&self, precedence: Precedence) -> Precedence {
        if self.has_exact_levels { precedence } else { Precedence::left(0) }
    }
}
