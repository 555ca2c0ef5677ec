//! The terminals that messages and repairs choose from.
//!
//! A terminal's number and its class depend on how the grammar was reached, and a message must not. So here
//! terminals are in the order in which the grammar's text has them, and two are of one *kind* just if
//! either can stand wherever the other does.

use super::Grammar;
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::layout::{ClassId, Moves, ShapeKey, Sharing};
use crate::store::{Journal, Store};
use crate::tables::SymbolNumber;
use crate::util::{Gather, Map, fingerprint, sort};
use alloc::{boxed::Box, sync::Arc, vec::Vec};

/// A kind with more members is one of declared names, which close nothing.
const MOST_RARE: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct Repertoire {
    /// The members of each kind, but for the later literals of a large one.
    pub kinds: Vec<Vec<TerminalId>>,
    /// The members of the small kinds.
    pub rare: Vec<TerminalId>,
    kind_of: Map<ClassId, usize>,
}

/// For each class, a hash of all the places where it can stand.
fn places_of_classes(store: &Store, sharing: &Sharing) -> Map<ClassId, u64> {
    let in_use = store.symbols_in_use();
    let mut places = Map::new();
    let mut add_rule = |key: &ShapeKey, filler: ClassId| {
        let head = store.as_written(key.head.into());
        if store.term(head).form().is_some() && !in_use.contains(&head) {
            return;
        }
        let class = |terminal| if terminal == TerminalId::NONE { filler } else { sharing.class_of(terminal) };
        let part =
            |place: usize, symbol: SymbolId| fingerprint((place, symbol.nonterminal(), symbol.terminal().map(class)));
        let mut whole = fingerprint((key.head, key.level, key.yields, key.priority));
        for (place, &symbol) in key.body.iter().enumerate() {
            whole = whole.wrapping_add(part(place, symbol));
        }
        for (place, &symbol) in key.body.iter().enumerate() {
            if let Some(terminal) = symbol.terminal() {
                let sum: &mut u64 = places.get_or_default(class(terminal));
                *sum = sum.wrapping_add(fingerprint((place, whole.wrapping_sub(part(place, symbol)))));
            }
        }
    };
    for (_, key) in sharing.shapes_in_use().filter(|(_, key)| !key.body.contains(&TerminalId::NONE.into())) {
        add_rule(key, ClassId::UNUSED);
    }
    for (class, _) in sharing.classes_in_use() {
        for &shape in sharing.filled_by(class) {
            add_rule(sharing.key_of(shape), class);
        }
    }
    places
}

fn only_terminal(store: &Store, id: ProductionId) -> Option<TerminalId> {
    let mut terminals = store.productions[id].body.iter().filter_map(|symbol| symbol.terminal());
    terminals.next().filter(|_| terminals.next().is_none())
}

impl Repertoire {
    fn new(store: &Store, sharing: &Sharing) -> Self {
        let places = places_of_classes(store, sharing);
        let mut repertoire = Self::default();
        let mut kinds = Map::new();
        let terminals = store.terminals_as_written();
        for &terminal in &terminals {
            let class = sharing.class_of(terminal);
            let behaviour = (places.get(&class).copied(), store.terminals[terminal].precedence);
            let kind = *kinds.get_or_insert_with(behaviour, || {
                repertoire.kinds.push(Vec::new());
                repertoire.kinds.len() - 1
            });
            repertoire.kind_of.insert(class, kind);
            let members = &mut repertoire.kinds[kind];
            if members.len() <= MOST_RARE || !store.terminals[members[members.len() - 1]].term.is_literal() {
                members.push(terminal);
            }
        }
        let is_rare = |&terminal: &TerminalId| {
            repertoire.kinds[repertoire.kind_of[&sharing.class_of(terminal)]].len() <= MOST_RARE
        };
        repertoire.rare = terminals.into_iter().filter(is_rare).gather();
        repertoire
    }

    fn leaves_out(&self, store: &Store, sharing: &Sharing, word: TerminalId, class: ClassId) -> bool {
        let is_listed = |&kind: &usize| self.kinds[kind].len() <= MOST_RARE || self.kinds[kind].contains(&word);
        store.terminals[word].term.is_literal()
            && !sharing.members(class).is_empty()
            && !self.kind_of.get(&class).is_none_or(is_listed)
    }

    /// Whether it leaves out a new word, which has joined a class by this production.
    pub(super) fn survives_name(&self, store: &Store, sharing: &Sharing, id: ProductionId) -> bool {
        only_terminal(store, id).is_some_and(|word| self.leaves_out(store, sharing, word, sharing.class_of(word)))
    }

    /// Whether a change has only added and removed names that it leaves out.
    pub(super) fn survives(&self, store: &Store, sharing: &Sharing, journal: &Journal, moves: &Moves) -> bool {
        let is_name_left_out = |&id: &_| {
            let Some(word) = only_terminal(store, id) else { return false };
            match (moves.old_class(word), sharing.class_of(word)) {
                (Some(ClassId::UNUSED), class) | (Some(class), ClassId::UNUSED) => {
                    self.leaves_out(store, sharing, word, class)
                }
                _ => false,
            }
        };
        let added: Vec<_> = journal.added(store).gather();
        let removed: Vec<_> = journal.removed().gather();
        added.iter().all(|&id| store.is_newly_written(id, journal))
            && added.iter().all(is_name_left_out)
            && removed.iter().all(is_name_left_out)
            && moves
                .reclassified()
                .all(|(word, old)| old == ClassId::UNUSED || sharing.class_of(word) == ClassId::UNUSED)
            && journal.terminals().all(|(_, before)| before.term.is_literal())
            && !journal.is_laid_anew
    }
}

impl Grammar {
    pub(crate) fn repertoire(&self) -> &Repertoire {
        self.in_force.repertoire.get_or_init(|| Box::new(Arc::new(Repertoire::new(self.store(), self.sharing()))))
    }

    /// The column of the first terminal of this one's kind. On it the parser does the same.
    pub(crate) fn column_of_kind(&self, terminal: TerminalId) -> SymbolNumber {
        let repertoire = self.repertoire();
        let kind = repertoire.kind_of.get(&self.sharing().class_of(terminal));
        self.column(kind.map_or(terminal, |&kind| repertoire.kinds[kind][0]))
    }

    /// A column for each kind of lookahead. Those of the nonterminals that have no productions are last.
    pub(crate) fn lookahead_columns(&self) -> Vec<SymbolNumber> {
        let store = self.store();
        let mut open = Vec::new();
        for opening in
            self.binding().openings.iter().filter(|it| store.nonterminals[store.family(it.nonterminal)].is_open())
        {
            open.push((store.name(opening.nonterminal.into()), opening.placeholder));
        }
        sort(&mut open);
        let mut columns = alloc::vec![self.column(TerminalId::END), self.column(TerminalId::ERROR)];
        for members in &self.repertoire().kinds {
            columns.push(self.column(members[0]));
        }
        for &(_, placeholder) in &open {
            columns.push(placeholder);
        }
        columns
    }
}
