//! The grammar in force, and the steps by which a change passes through its parts.

use super::Grammar;
use super::part::search_a_part;
use super::repertoire::Repertoire;
use super::settle::{Case, Occasion, Settling};
use super::tables::TableSource;
use crate::dfa::Dfa;
use crate::error::Reason;
use crate::ids::{ProductionId, TerminalId};
use crate::layout::{Binding, ClassId, Moves, ShapeId, Sharing};
use crate::lexer::{Lexicon, Scanner};
use crate::limits::Budget;
use crate::store::{Journal, NewWord, Store, StoredProduction};
use crate::tables::{Skeleton, SymbolNumber, Version};
use crate::util::Gather;
use alloc::{sync::Arc, vec::Vec};
use once_cell::race::OnceBox;

/// What a delta changes. A parser copies it at its first change.
#[derive(Clone)]
pub(super) struct InForce {
    pub store: Store,
    pub sharing: Sharing,
    pub binding: Binding,
    pub lexicon: Lexicon,
    pub tables: TableSource,
    /// Made at the first syntax error, for all parsers.
    pub repertoire: OnceBox<Arc<Repertoire>>,
}

impl Grammar {
    #[inline(always)]
    pub(crate) fn store(&self) -> &Store {
        &self.in_force.store
    }

    #[inline(always)]
    pub(crate) fn sharing(&self) -> &Sharing {
        &self.in_force.sharing
    }

    #[inline(always)]
    pub(crate) fn binding(&self) -> &Binding {
        &self.in_force.binding
    }

    #[inline(always)]
    pub(crate) fn scanner(&self) -> Scanner<'_> {
        Scanner { dfa: self.initial.dfa(), store: self.store(), lexicon: &self.in_force.lexicon }
    }

    /// The terminal's number in the tables in force.
    #[inline(always)]
    pub(crate) fn column(&self, terminal: TerminalId) -> SymbolNumber {
        self.binding().column(self.sharing().class_of(terminal))
    }

    /// Whether both are the same value, and not merely equal.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.in_force, &other.in_force)
    }

    #[inline]
    fn parts_mut(&mut self) -> (&mut InForce, Dfa<'_>) {
        (Arc::make_mut(&mut self.in_force), self.initial.dfa())
    }

    /// For making edits. [`Self::follow`] must come next.
    pub(crate) fn store_mut(&mut self) -> &mut Store {
        &mut self.parts_mut().0.store
    }

    /// Brings the classes and the lexicon in line with the store's open transaction. Says whether
    /// the tables in force still fit.
    pub(crate) fn follow(&mut self, journal: &Journal, moves: &mut Moves) -> bool {
        let (InForce { store, sharing, binding, lexicon, .. }, dfa) = self.parts_mut();
        sharing.update(store, journal, moves);
        lexicon.update(store, dfa, journal.terminals().map(|(id, _)| id));
        let same_nonterminals = journal.nonterminals().all(|(id, before)| before.live == store.nonterminals[id].live);
        same_nonterminals && sharing.changed_plain_shapes(moves).is_empty() && binding.absorb(sharing, moves)
    }

    /// Adds a new word to a class, without a transaction.
    pub(crate) fn add_name(
        &mut self,
        word: &NewWord,
        production: StoredProduction,
        shape: ShapeId,
        class: ClassId,
    ) -> (TerminalId, ProductionId) {
        let (InForce { store, sharing, lexicon, repertoire, .. }, dfa) = self.parts_mut();
        let (terminal, id) = store.add_word(word, production);
        sharing.add_name(terminal, id, shape, class);
        lexicon.update(store, dfa, core::iter::once(terminal));
        if repertoire.get().is_some_and(|it| !it.survives_name(store, sharing, id)) {
            *repertoire = OnceBox::new();
        }
        (terminal, id)
    }

    /// Unfolds the store's open transaction as reading it from nothing would. It is still to be checked.
    pub(crate) fn unfold_anew(&mut self, journal: &mut Journal, case: Case, budget: &mut Budget) -> Result<(), Reason> {
        let store = self.store_mut();
        let aside = store.spare_productions(journal);
        let added: Vec<_> = journal.added(store).gather();
        let found = search_a_part(store, aside, Case { occasion: Occasion::Delta(&added), ..case }, budget);
        found.map_err(|failure| failure.reason)?.lay_out(store, journal);
        Ok(())
    }

    /// The whole check of the store's open transaction, whose layout is `first`.
    pub(crate) fn settle(
        &mut self,
        first: (Binding, Skeleton),
        journal: &mut Journal,
        moves: &mut Moves,
        case: Case,
        budget: &mut Budget,
    ) -> Result<(Binding, Arc<Version>), Reason> {
        let InForce { store, sharing, .. } = self.parts_mut().0;
        let added: Vec<_> = journal.added(store).gather();
        let case = Case { occasion: Occasion::Delta(&added), ..case };
        let settling = Settling { store, sharing, journal, moves, lay_out: Binding::shared, case };
        settling.settle(first, budget).map_err(|failure| failure.reason)
    }

    /// Puts whole tables in force. Returns the version of the old ones.
    pub(crate) fn rebind(&mut self, binding: Binding, version: Arc<Version>) -> Option<Arc<Version>> {
        let (in_force, _) = self.parts_mut();
        in_force.binding = binding;
        let old = in_force.version().cloned();
        in_force.tables = TableSource::Whole(version);
        old
    }

    /// For a stack whose states were rebuilt by the columns of classes. The compiled reductions cannot read it.
    pub(crate) fn give_up_compiled_numbers(&mut self) {
        self.parts_mut().0.binding.has_compiled_numbers = false;
    }

    pub(crate) fn commit(&mut self, journal: &mut Journal, moves: &mut Moves) {
        let (in_force, _) = self.parts_mut();
        in_force.binding.note_change(&in_force.store, journal, moves);
        if in_force.repertoire.get().is_some_and(|it| !it.survives(&in_force.store, &in_force.sharing, journal, moves))
        {
            in_force.repertoire = OnceBox::new();
        }
        in_force.store.follow_footing(journal);
        in_force.sweep(journal, moves);
    }

    pub(crate) fn roll_back(&mut self, journal: &mut Journal, moves: &mut Moves) {
        let (in_force, dfa) = self.parts_mut();
        in_force.sharing.roll_back(&in_force.store, journal, moves);
        in_force.store.roll_back(journal);
        in_force.lexicon.update(&in_force.store, dfa, journal.terminals().map(|(id, _)| id));
        in_force.sweep(journal, moves);
    }
}

impl InForce {
    fn sweep(&mut self, journal: &mut Journal, moves: &mut Moves) {
        self.sharing.sweep(moves, |class| self.binding.release(class));
        self.store.sweep(journal);
    }
}
