//! Keeps tables and stack in step with a changing grammar, and checks each change.
//!
//! Nothing here knows the types of semantic values, so it is compiled once, not for each grammar.

mod change;
mod expected;
mod scopes;
mod shortcuts;
mod versions;

pub(crate) use change::{Cause, Site};
pub(crate) use scopes::Scopes;
pub(crate) use shortcuts::{ShortcutKey, Shortcuts};

use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::store::Journal;
use crate::tables::Table;
use alloc::{collections::VecDeque, sync::Arc};

/// Counts of the work that a parser has done on tables, over all its inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Changes made to the grammar, the ends of scopes included.
    pub changes: usize,
    /// Changes that needed other tables. The rest were name-like.
    pub structural_changes: usize,
    /// Grammars analysed for the first time. The other structural changes found cached tables.
    pub grammars_checked: usize,
    /// Canonical states built at run time.
    pub states_built: usize,
}

pub(crate) struct Engine {
    pub grammar: Grammar,
    pub table: Table,
    pub shortcuts: Shortcuts,
    pub limits: Limits,
    /// The open transaction.
    pub journal: Journal,
    moves: crate::layout::Moves,
    spare: versions::SpareTables,
    retired: VecDeque<expected::Retired>,
    statistics: Statistics,
}

impl Engine {
    pub fn new(grammar: Grammar, limits: Limits) -> Self {
        let (shortcuts, journal, moves, spare, retired, statistics) = Default::default();
        Self { table: grammar.table(), grammar, limits, shortcuts, journal, moves, spare, retired, statistics }
    }

    /// Goes back to an earlier grammar, keeping the tables built since.
    pub fn restore(&mut self, grammar: &Grammar) {
        self.retired.clear();
        self.shortcuts.clear();
        if self.is_staged() {
            (self.journal, self.moves) = Default::default();
        }
        let (left, entered) = (&self.grammar.in_force.version, &grammar.in_force.version);
        if left.as_ref().map(Arc::as_ptr) != entered.as_ref().map(Arc::as_ptr) {
            let table =
                entered.as_ref().and_then(|version| self.spare.take_for(version)).unwrap_or_else(|| grammar.table());
            self.spare.put(left.clone(), core::mem::replace(&mut self.table, table));
        }
        self.grammar = grammar.clone();
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { states_built: self.table.built_states() + self.spare.states_built(), ..self.statistics }
    }
}
