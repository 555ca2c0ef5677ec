//! What the tables in force are made from, and how that is edited in place.

use super::{Grammar, InForce, Initial};
use crate::layout::{Binding, Edited, Moves, Patch};
use crate::limits::{Budget, Limits};
use crate::store::Journal;
use crate::tables::{Automaton, LazyOutline, OnDemand, Outline, Skeleton, Table, Trie, Version};
use alloc::{boxed::Box, sync::Arc};

#[derive(Clone)]
pub(super) enum TableSource {
    Compiled,
    Whole(Arc<Version>),
    /// The tables are made on demand.
    Outline(Outline),
}

/// An edit of the tables, to be committed or taken back.
pub(crate) struct OpenEdit {
    /// `None` if nothing was edited.
    patch: Option<Patch>,
    /// The whole tables that were in force, if they were.
    whole: Option<TableSource>,
}

impl InForce {
    pub fn version(&self) -> Option<&Arc<Version>> {
        if let TableSource::Whole(version) = &self.tables { Some(version) } else { None }
    }

    pub fn outline_anew(&mut self) {
        let (binding, trie) = Binding::with_trie(&self.store, &self.sharing);
        self.binding = binding;
        self.tables = TableSource::Outline(Outline::new(trie));
    }
}

impl Grammar {
    pub(crate) fn version(&self) -> Option<&Arc<Version>> {
        self.in_force.version()
    }

    /// Whether one table serves both.
    pub(crate) fn has_tables_of(&self, other: &Self) -> bool {
        match (&self.in_force.tables, &other.in_force.tables) {
            (TableSource::Compiled, TableSource::Compiled) => true,
            (TableSource::Whole(one), TableSource::Whole(other)) => Arc::ptr_eq(one, other),
            (TableSource::Outline(one), TableSource::Outline(other)) => Arc::ptr_eq(one.trie(), other.trie()),
            _ => false,
        }
    }

    pub(crate) fn table(&self) -> Table {
        match (&self.in_force.tables, &*self.initial) {
            (TableSource::Whole(version), _) => {
                version.already_merged().unwrap_or_else(|| Table::lazy(version.automaton.clone()))
            }
            (TableSource::Outline(outline), _) => Table::OnDemand(OnDemand::new(outline.trie().clone())),
            (TableSource::Compiled, Initial::Compiled { tables, .. }) => tables.table(),
            (TableSource::Compiled, Initial::Loaded { .. }) => unreachable!("a loaded grammar has no compiled tables"),
        }
    }

    /// The automaton of whole tables. That of compiled ones is built when first asked for.
    pub(crate) fn automaton(&self) -> Option<Arc<Automaton>> {
        match (&self.in_force.tables, &*self.initial) {
            (TableSource::Whole(version), _) => Some(version.automaton.clone()),
            (TableSource::Compiled, Initial::Compiled { skeleton, automaton, .. }) => {
                let build = || Automaton::new(skeleton.clone(), &mut Budget::new(&Limits::highest()));
                Some(automaton.get_or_init(|| Box::new(Arc::new(build().expect("the macro built it before")))).clone())
            }
            _ => None,
        }
    }

    /// For whole tables. Which columns act alike depends on the binding as well as the skeleton, so
    /// the outline of the initial layout is kept apart.
    fn lazy_outline(&self) -> (&LazyOutline, &Skeleton) {
        match (self.version(), &*self.initial) {
            (Some(version), _) if !self.binding().unshared => (&version.outline, version.skeleton()),
            (Some(version), Initial::Loaded { outline, .. }) => (outline, version.skeleton()),
            (_, Initial::Compiled { outline, skeleton, .. }) => (outline, skeleton),
            (None, Initial::Loaded { .. }) => unreachable!("a loaded grammar has no compiled tables"),
        }
    }

    /// The rules of the tables in force.
    pub(crate) fn trie(&self) -> &Arc<Trie> {
        if let TableSource::Outline(outline) = &self.in_force.tables {
            return outline.trie();
        }
        let (lazy, skeleton) = self.lazy_outline();
        lazy.trie(|| self.binding().trie(skeleton))
    }

    /// `None` if the quick check does not apply to these whole tables.
    pub(crate) fn outline_of_whole(&self) -> Option<Outline> {
        let (lazy, skeleton) = self.lazy_outline();
        lazy.get(|| self.binding().trie(skeleton))
    }

    /// Brings the tables in line with the store's open transaction, and says whether the quick
    /// check passes.
    pub(crate) fn edit_tables(&mut self, journal: &Journal, moves: &Moves, budget: &mut Budget) -> (OpenEdit, bool) {
        let mut edit = OpenEdit { patch: None, whole: None };
        if !matches!(self.in_force.tables, TableSource::Outline(_)) {
            let Some(outline) = self.outline_of_whole() else { return (edit, false) };
            let tables = &mut Arc::make_mut(&mut self.in_force).tables;
            edit.whole = Some(core::mem::replace(tables, TableSource::Outline(outline)));
        }
        let InForce { store, sharing, binding, tables, .. } = Arc::make_mut(&mut self.in_force);
        let TableSource::Outline(outline) = tables else { return (edit, false) };
        if !outline.prepare() {
            return (edit, false);
        }
        let passes = budget.portion_up_to(outline.most_steps(), |budget| {
            let (patch, patched) = binding.patch(outline.trie_mut(), Edited { store, sharing, journal, moves }, budget);
            edit.patch = Some(patch);
            patched.is_ok() && outline.check(budget).is_ok()
        });
        (edit, passes)
    }

    /// Makes the tables anew and on demand, for a grammar that is known to be LR(1).
    pub(crate) fn outline_anew(&mut self) {
        Arc::make_mut(&mut self.in_force).outline_anew();
    }

    /// Returns the version of the whole tables that it replaces.
    pub(crate) fn commit_edit(&mut self, edit: OpenEdit) -> Option<Arc<Version>> {
        if let TableSource::Outline(outline) = &mut Arc::make_mut(&mut self.in_force).tables {
            outline.commit();
        }
        if let Some(TableSource::Whole(version)) = edit.whole { Some(version) } else { None }
    }

    pub(crate) fn take_back_edit(&mut self, edit: OpenEdit) {
        let Some(patch) = edit.patch else { return };
        let in_force = Arc::make_mut(&mut self.in_force);
        in_force.binding.take_back(patch);
        match (edit.whole, &mut in_force.tables) {
            (Some(whole), tables) => *tables = whole,
            (None, TableSource::Outline(outline)) => outline.roll_back(),
            (None, _) => {}
        }
    }
}
