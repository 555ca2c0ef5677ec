//! Keeps tables and stack in step with a changing grammar.
//!
//! Nothing here knows the types of semantic values, so it is compiled once, not for each grammar.

mod change;
mod expected;
mod form;
mod generator;
mod guard;
mod in_place;
mod invariants;
mod names;
mod retired;
mod rewind;
mod rosters;
mod scopes;
mod shortcuts;
mod snapshot;
mod stack_check;
mod summary;
mod unfoldings;
mod versions;

pub(crate) use change::{Accepted, Next, Request};
pub(crate) use form::Patience;
pub(crate) use generator::{GENERATOR, Generator};
pub(crate) use guard::Guard;
pub(crate) use scopes::Scopes;
pub(crate) use shortcuts::{Cells, KnownReduction, Ladders, MemoKey, PlainReduction, Reductions, Shortcuts, Work};
pub(crate) use snapshot::Snapshot;

use crate::grammar::Grammar;
use crate::ids::TerminalId;
use crate::layout::Moves;
use crate::limits::Limits;
use crate::stack::Stack;
use crate::store::{History, Journal, Revision};
use crate::tables::{Table, TableForm};
use crate::validity::{Enclosures, conservation};
use alloc::{boxed::Box, string::String, sync::Arc, vec::Vec};

/// Counts of the work that a parser has done on tables, over all its inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Changes made to the grammar, the ends of scopes included.
    pub changes: usize,
    /// Changes that needed other tables. The rest were name-like.
    pub structural_changes: usize,
    /// Changes that needed other tables, refused ones too, which the quick check settled.
    pub quick_checks: usize,
    /// Those that it left to the whole check.
    pub fallbacks: usize,
    /// Grammars that the whole check analysed, in full or to see how they are unfolded. A fallback that finds
    /// cached tables analyses none.
    pub grammars_checked: usize,
    /// Canonical states built at run time.
    pub states_built: usize,
}

/// Which rules a machine's delta is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mode {
    pub strict: bool,
    pub progress_only: bool,
    pub guard: Option<Guard>,
}

/// What is remembered about the grammar in force. Only a commit or a reset outdates any of it.
#[derive(Default)]
struct Caches {
    /// The quick loop takes them out while it runs.
    shortcuts: Option<Box<Shortcuts>>,
    enclosures: Enclosures,
    rosters: rosters::Rosters,
    last_until: names::LastUntil,
    outset: Option<Arc<summary::Outset>>,
}

impl Caches {
    /// For when states or rules no longer mean what they did.
    fn forget_tables(&mut self) {
        self.forget_shortcuts();
        self.enclosures.truncate(0);
        self.outset = None;
    }

    fn forget_shortcuts(&mut self) {
        if let Some(shortcuts) = &mut self.shortcuts {
            shortcuts.clear();
        }
    }

    /// For when a rule may stand for other productions.
    fn forget_reductions(&mut self) {
        if let Some(shortcuts) = &mut self.shortcuts {
            shortcuts.reductions.clear();
        }
    }
}

pub(crate) struct Engine {
    start: Snapshot,
    grammar: Grammar,
    table: Table,
    pub scopes: Scopes,
    mode: Mode,
    limits: Limits,
    form: TableForm,
    pub generator: Option<&'static Generator>,
    /// Productions must have fitting actions. They need none where the parser builds a tree.
    is_typed: bool,
    history: Arc<History>,
    /// The open transaction.
    journal: Journal,
    moves: Moves,
    attempt: Option<in_place::Attempt>,
    /// Tables that are made on demand are replaced by whole ones after so many steps.
    patience: usize,
    /// What such tables have spent on asking far down the stack, and is not yet paid off.
    deep_steps: usize,
    caches: Caches,
    spare: versions::SpareTables,
    retired: retired::Retired,
    unfoldings: unfoldings::Unfoldings,
    statistics: Statistics,
}

impl Engine {
    pub fn new(start: &Snapshot, is_typed: bool) -> Self {
        let grammar = &start.grammar;
        Self {
            start: start.clone(),
            grammar: grammar.clone(),
            table: grammar.table(),
            scopes: Scopes::default(),
            mode: Mode::default(),
            limits: Limits::new(),
            form: TableForm::Automatic,
            generator: None,
            is_typed,
            history: start.history.clone(),
            journal: Journal::default(),
            moves: Moves::default(),
            attempt: None,
            patience: form::price_of_whole_tables(grammar),
            deep_steps: 0,
            caches: Caches::default(),
            spare: Default::default(),
            retired: Default::default(),
            unfoldings: Default::default(),
            statistics: Statistics::default(),
        }
    }

    pub fn configure(&mut self, mode: Mode, limits: Limits, form: TableForm) {
        let form = if form == TableForm::Automatic { self.start.initial.table_form() } else { form };
        if core::mem::replace(&mut self.form, form) != form {
            self.statistics.states_built += core::mem::take(&mut self.spare).states_built();
        }
        self.mode = mode;
        self.limits = limits;
    }

    pub fn initial(&self) -> &Grammar {
        &self.start.initial
    }

    #[inline(always)]
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    #[inline(always)]
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Whether the compiled tables and lexer serve just as they are.
    #[inline(always)]
    pub fn is_as_compiled(&self) -> bool {
        self.grammar.binding().has_compiled_numbers && (self.grammar.is(&self.start.initial) || self.history.is_empty())
    }

    /// Within one input, it is another number whenever the grammar is another.
    #[inline(always)]
    pub fn revision(&self) -> Revision {
        Revision(self.statistics.changes)
    }

    #[inline(always)]
    pub fn table(&self) -> &Table {
        &self.table
    }

    #[inline(always)]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    #[inline(always)]
    pub fn shortcuts(&mut self) -> &mut Option<Box<Shortcuts>> {
        &mut self.caches.shortcuts
    }

    fn list_conserved(&mut self, stack: &mut Stack, lookahead: TerminalId) -> [Vec<(String, usize)>; 2] {
        if self.mode.progress_only {
            return Default::default();
        }
        let held = self.allows(stack, lookahead).then_some(lookahead);
        let mut enclosures = core::mem::take(&mut self.caches.enclosures);
        enclosures.truncate(stack.take_unchanged());
        stack.freeze();
        let mut list = |held| conservation::list(self.staged(), stack, held, &mut enclosures);
        let lists = [list(held), list(None)];
        stack.thaw_top();
        self.caches.enclosures = enclosures;
        lists
    }

    pub fn statistics(&self) -> Statistics {
        let states_built = self.statistics.states_built + self.table.built_states() + self.spare.states_built();
        Statistics { states_built, ..self.statistics }
    }
}
