//! Which change made the grammar what it is, so that any of them can be undone exactly.
//!
//! A *fact* is one thing that a delta can set: a production with its action, a symbol, a terminal's
//! level, a hook. Each has a stack of *settings*, oldest first, and each setting belongs to one
//! *change*, a section of a delta. The newest holds. Undoing a change takes its settings out,
//! wherever they lie, and the store then follows the facts. So the grammar depends only on which
//! changes are in force, and not on the order in which others came and went.

mod compact;
mod exports;
mod facts;
mod modules;
mod pile;
mod record;
mod restore;
mod words;

pub(crate) use facts::SettingId;

use super::apply::Result;
use super::{Editor, Journal, Step, Store};
use crate::ids::ProductionId;
use crate::notation::{Attached, Boundary, ChangeNumber, Edit, Edits, Production, Term, Ticket, Undo, sections};
use crate::util::{Gather, Idx, IndexVec, Map, Name, PutAll};
use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::{sync::Arc, vec::Vec};
use facts::{FactId, Facts};
use smallvec::SmallVec;

/// Owns the settings that the history found in the store.
const BASE: ChangeNumber = ChangeNumber(0);
const FIRST: ChangeNumber = ChangeNumber(1);

/// A moment that the grammar can be taken back to.
#[derive(Clone, Copy)]
pub(crate) enum Checkpoint {
    /// After the last delta that was applied between parses.
    Baseline,
    /// At the start of the last input.
    Input,
    /// Before this change.
    Change(ChangeNumber),
}

/// A delta that lasts for a while.
pub(crate) struct Scope {
    /// The first change that it made.
    pub since: ChangeNumber,
    pub undo: Undo,
}

#[derive(Clone)]
struct Change {
    ticket: Ticket,
    module: Option<Name>,
    is_in_force: bool,
    settings: SmallVec<[SettingId; 4]>,
    /// If the open transaction has touched it, whether it was in force before.
    was_in_force: Option<bool>,
}

impl Change {
    fn is_held(&self) -> bool {
        Arc::strong_count(&self.ticket) > 1
    }
}

#[derive(Clone)]
struct SinceCheckpoint {
    first_change: ChangeNumber,
    /// The earlier changes that have been undone or redone since, each as it was.
    switched: Map<ChangeNumber, (Ticket, bool)>,
}

impl Default for SinceCheckpoint {
    fn default() -> Self {
        Self { first_change: FIRST, switched: Map::new() }
    }
}

/// What the open transaction has done to the history.
#[derive(Clone, Default)]
struct Pending {
    /// The changes that it made, undid or redid.
    touched: Vec<ChangeNumber>,
    /// Those that can never be in force again.
    ended: Vec<ChangeNumber>,
    /// Facts whose newest setting may differ from the store.
    stale: Vec<FactId>,
    found: Vec<FactId>,
    /// Productions with closures that it put into the store.
    placed: Vec<(ProductionId, SettingId)>,
    unsettled_before: Option<Vec<FactId>>,
}

#[derive(Clone, Default)]
pub(crate) struct History {
    facts: Facts,
    changes: BTreeMap<ChangeNumber, Change>,
    /// These come after all of `changes`, and are in force.
    words: Vec<words::LoggedWord>,
    /// For each module that is loaded, its changes in force, oldest first.
    modules: Map<Name, Vec<ChangeNumber>>,
    last_change: ChangeNumber,
    /// The last change before the open transaction.
    last_settled: ChangeNumber,
    baseline: SinceCheckpoint,
    input: SinceCheckpoint,
    /// Facts that the store could not follow, as a rule with parameters cannot change while it is
    /// in use. Each later undoing tries them again.
    unsettled: Vec<FactId>,
    /// The setting that has each production's closures.
    closures: IndexVec<ProductionId, Option<SettingId>>,
    /// The last transaction's settings that have closures, each with their place in its delta.
    new_closures: Vec<(SettingId, u32)>,
    pending: Pending,
    compaction: compact::Compaction,
}

impl History {
    /// Whether the grammar is the initial one.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.words.is_empty() && !self.compaction.has_moved_the_base
    }

    pub fn next_change(&self) -> ChangeNumber {
        ChangeNumber(self.last_change.0 + 1)
    }

    #[inline]
    pub fn closures_of(&self, production: ProductionId) -> Option<SettingId> {
        self.closures.get(production.index()).copied().flatten()
    }

    pub fn new_closures(&self) -> &[(SettingId, u32)] {
        &self.new_closures
    }

    /// The production, with the number of its setting as the index of its closures.
    pub fn export(&self, store: &Store, id: ProductionId) -> Production {
        let attached = self.closures_of(id).and_then(|setting| {
            let attached = self.facts.value(setting).attached()?;
            Some(Attached { index: setting.0, ..attached })
        });
        Production { attached, ..store.export(id) }
    }

    /// Even a delta that only undoes others takes a number, by which its scope is known.
    fn begin_delta(&mut self) {
        self.new_closures.clear();
        self.last_change = self.next_change();
    }

    /// Returns what undoes the delta.
    pub fn apply(&mut self, delta: &Edits, editor: &mut Editor) -> Result<Undo> {
        self.begin_delta();
        let undo = match editor.store.as_new_word(&delta.list, editor.is_typed(), &editor.budget.limits) {
            Some(word) => {
                let terminal = editor.store.terminals.next_id();
                let production = editor.store.productions.next_id();
                editor.apply(&delta.list, None)?;
                self.log_word(terminal, production, word.written.attached)
            }
            None => self.apply_sections(delta, editor)?,
        };
        match delta.until.iter().find(|&name| editor.store.nonterminal_named(name).is_none()) {
            Some(end) => Err(editor.store.unknown(&Term::named(end))),
            None => Ok(undo),
        }
    }

    fn apply_sections(&mut self, delta: &Edits, editor: &mut Editor) -> Result<Undo> {
        self.work_out_words(editor);
        let mut exports = modules::Exports::of(delta);
        for section in sections(&delta.list) {
            match section.opening {
                Some(Boundary::Undo(undo)) if self.can_honour(undo) => {
                    self.switch_all(undo);
                    self.restore(editor)?;
                    continue;
                }
                Some(Boundary::Unload(name, origin)) => self.unload(name, editor).map_err(|error| error.at(*origin))?,
                _ => {}
            }
            let reconciles = section.edits.iter().any(|edit| matches!(edit, Edit::Reconcile));
            let reconciled = reconciles.then(|| editor.store.reconciled(section.edits, section.module));
            let edits = reconciled.as_deref().unwrap_or(section.edits);
            match section.module {
                Some(module) => self.load(module, edits, &mut exports, editor)?,
                None if edits.is_empty() => {}
                None => self.make(edits, None, editor)?,
            }
        }
        let changes = self.pending.touched.iter().map(|number| &self.changes[number]);
        let switched = changes.filter(|change| change.was_in_force != Some(change.is_in_force));
        Ok(Undo(switched.map(|change| (change.ticket.clone(), !change.is_in_force)).gather()))
    }

    /// Ends scopes, newest first, and with a checkpoint, takes back all that was done since.
    pub fn end(&mut self, scopes: &[Scope], checkpoint: Option<Checkpoint>, editor: &mut Editor) -> Result<Undo> {
        self.new_closures.clear();
        self.work_out_words(editor);
        for scope in scopes {
            self.switch_all(&scope.undo);
            for (ticket, _) in &scope.undo.0 {
                if **ticket >= scope.since {
                    self.pending.ended.push(**ticket);
                }
            }
        }
        if let Some(checkpoint) = checkpoint {
            if let Some(mark) = self.mark_of(checkpoint) {
                self.switch_all(&Undo(mark.switched.entries().iter().map(|(_, at_mark)| at_mark.clone()).gather()));
            }
            let later: Vec<_> = self.changes.range(self.first_after(checkpoint)..).map(|(&number, _)| number).gather();
            for &number in later.iter().rev() {
                self.switch(number, false);
            }
            self.pending.ended.put_all(later);
        }
        self.restore(editor)?;
        Ok(Undo::default())
    }

    fn knows(&self, ticket: &Ticket) -> Option<&Change> {
        self.changes.get(ticket).filter(|change| Arc::ptr_eq(&change.ticket, ticket))
    }

    /// Whether the tickets are this history's, and have not been used already.
    fn can_honour(&self, undo: &Undo) -> bool {
        let is_due =
            |(ticket, in_force): &(Ticket, bool)| self.knows(ticket).is_some_and(|it| it.is_in_force != *in_force);
        undo.0.iter().all(|(ticket, _)| self.knows(ticket).is_some()) && undo.0.iter().any(is_due)
    }

    fn switch_all(&mut self, undo: &Undo) {
        for (ticket, in_force) in undo.0.iter().rev() {
            if self.knows(ticket).is_some() {
                self.switch(**ticket, *in_force);
            }
        }
    }

    /// Puts a change's settings into their facts' stacks, or takes them out.
    fn switch(&mut self, number: ChangeNumber, in_force: bool) {
        let Some(change) = self.changes.get_mut(&number).filter(|change| change.is_in_force != in_force) else {
            return;
        };
        if change.was_in_force.is_none() {
            change.was_in_force = Some(change.is_in_force);
            self.pending.touched.push(number);
        }
        change.is_in_force = in_force;
        if in_force {
            for &setting in &change.settings {
                self.pending.stale.put_all(self.facts.put_back(setting));
            }
        } else {
            for &setting in change.settings.iter().rev() {
                self.pending.stale.put_all(self.facts.take_out(setting));
            }
        }
        if let Some(module) = change.module.clone() {
            self.set_part_of(module, number, in_force);
        }
    }

    /// Ends the open transaction. `oldest_scope` is the first change of the oldest open scope.
    pub fn commit(&mut self, journal: &Journal, oldest_scope: Option<ChangeNumber>) {
        for step in journal.steps() {
            if let Step::Added(id) = *step
                && id.index() < self.closures.len()
            {
                self.closures[id] = None;
            }
        }
        for (production, setting) in self.pending.placed.drain(..) {
            *self.closures.grown(production) = Some(setting);
        }
        for number in self.pending.touched.drain(..) {
            let Some(change) = self.changes.get_mut(&number) else { continue };
            let was_in_force = change.was_in_force.take().unwrap_or(change.is_in_force);
            for mark in [&mut self.baseline, &mut self.input].into_iter().filter(|mark| number < mark.first_change) {
                let (_, at_mark) = mark.switched.get_or_insert_with(number, || (change.ticket.clone(), was_in_force));
                if *at_mark == change.is_in_force {
                    mark.switched.remove(&number);
                }
            }
        }
        while let Some(number) = self.pending.ended.pop() {
            self.release(number);
        }
        self.finish();
        if self.words.is_empty() {
            self.compact_if_due(oldest_scope);
        }
    }

    pub fn roll_back(&mut self) {
        self.roll_back_words();
        while let Some(number) = self.pending.touched.pop() {
            let was_in_force = self.changes[&number].was_in_force.unwrap_or_default();
            self.switch(number, was_in_force);
            if let Some(change) = self.changes.get_mut(&number) {
                change.was_in_force = None;
            }
            if number > self.last_settled {
                self.release(number);
            }
        }
        if let Some(unsettled) = self.pending.unsettled_before.take() {
            self.unsettled = unsettled;
        }
        self.pending.ended.clear();
        self.pending.placed.clear();
        self.new_closures.clear();
        self.finish();
    }

    fn finish(&mut self) {
        self.last_settled = self.last_change;
        self.pending.stale.clear();
        self.pending.unsettled_before = None;
        for fact in self.pending.found.drain(..) {
            self.facts.release_if_plain(fact, &self.unsettled);
        }
    }

    /// Forgets a change that is out of force.
    fn release(&mut self, number: ChangeNumber) {
        if let Entry::Occupied(change) = self.changes.entry(number)
            && !change.get().is_in_force
        {
            for &setting in &change.remove().settings {
                self.pending.found.push(self.facts.release(setting));
            }
        }
    }

    /// Sets a checkpoint to now. A history that is shared is copied only if the checkpoint moves.
    pub fn mark(this: &mut Arc<Self>, checkpoint: Checkpoint) {
        let first_change = this.next_change();
        if this.mark_of(checkpoint).is_some_and(|mark| mark.first_change == first_change && mark.switched.is_empty()) {
            return;
        }
        let this = Arc::make_mut(this);
        let mark = if let Checkpoint::Baseline = checkpoint { &mut this.baseline } else { &mut this.input };
        mark.first_change = first_change;
        mark.switched.clear();
    }

    fn mark_of(&self, checkpoint: Checkpoint) -> Option<&SinceCheckpoint> {
        match checkpoint {
            Checkpoint::Baseline => Some(&self.baseline),
            Checkpoint::Input => Some(&self.input),
            Checkpoint::Change(_) => None,
        }
    }

    pub fn first_after(&self, checkpoint: Checkpoint) -> ChangeNumber {
        match checkpoint {
            Checkpoint::Baseline => self.baseline.first_change,
            Checkpoint::Input => self.input.first_change,
            Checkpoint::Change(number) => number,
        }
    }

    pub fn has_changed_since(&self, checkpoint: Checkpoint) -> bool {
        let has_switched = self.mark_of(checkpoint).is_some_and(|mark| !mark.switched.is_empty());
        let first = self.first_after(checkpoint);
        has_switched
            || self.words.last().is_some_and(|word| *word.ticket >= first)
            || self.changes.range(first..).next().is_some()
    }
}
