//! Chooses the form of the tables that are built at run time.
//!
//! Canonical states cost nothing until they are reached, so new tables begin that way and a change
//! of grammar stays cheap. But they multiply with the variety of the input. Once they take more
//! room than the automaton does, the table is merged, at a cost like that of the work so far.

use super::Engine;
use crate::limits::LimitExceeded;
use crate::stack::Stack;
use crate::tables::{State, Table, TableForm, Version};

impl Engine {
    pub(super) fn new_table(&self, version: &Version) -> Result<Table, LimitExceeded> {
        match self.form {
            TableForm::Merged => version.merged(&self.limits),
            TableForm::Automatic | TableForm::Canonical => Ok(Table::lazy(version.automaton.clone())),
        }
    }

    /// Before an input, when the stack is of no account.
    pub(super) fn fit_form(&mut self) {
        let Some(version) = self.grammar.version() else { return };
        let table = match (self.form, &self.table) {
            (TableForm::Canonical, Table::Merged(_)) => Some(Table::lazy(version.automaton.clone())),
            (TableForm::Automatic, Table::Dense(_)) => version.already_merged(),
            (TableForm::Merged, Table::Dense(_)) => version.merged(&self.limits).ok(),
            _ => None,
        };
        if let Some(table) = table {
            self.replace_table(table);
        }
    }

    /// After states may have been built. The stack's top must not be frozen.
    #[inline(always)]
    pub fn merge_if_due(&mut self, stack: &mut Stack) {
        if matches!(&self.table, Table::Dense(dense) if dense.is_overgrown()) {
            self.merge(stack);
        }
    }

    #[cold]
    fn merge(&mut self, stack: &mut Stack) {
        let Table::Dense(dense) = &mut self.table else { return };
        let merged = match (self.form, self.generator, self.grammar.version()) {
            (TableForm::Automatic, Some(generator), Some(version)) => (generator.merge)(version, &self.limits).ok(),
            _ => None,
        };
        let Some(merged) = merged else { return dense.let_grow() };
        stack.rename_states(|state| State(dense.core(state).0));
        self.replace_table(merged);
    }

    fn replace_table(&mut self, table: Table) {
        self.statistics.states_built += core::mem::replace(&mut self.table, table).built_states();
        self.caches.shortcuts.clear();
    }
}
