//! Chooses the form of the tables that are built at run time.
//!
//! A change of grammar leaves tables that are made on demand, which cost nothing to begin and are
//! slower to run. Once the parser has spent on them what whole tables would cost, it builds those.
//! They begin as canonical states, which cost nothing until they are reached but multiply with the
//! variety of the input. Once they take more room than the automaton does, the table is merged.
//! Each step costs about as much as the work so far.

use super::Engine;
use super::change::Successor;
use crate::grammar::Grammar;
use crate::limits::{Budget, Limit, LimitExceeded};
use crate::stack::{NewTables, Stack};
use crate::tables::{Automaton, State, Table, TableForm, Version};
use alloc::sync::Arc;

/// A step of a table that is made on demand takes as long as this many of [`Limit::Work`].
const WORK_OF_A_STEP: usize = 32;

/// In such steps, for an automaton of the usual size.
pub(super) fn price_of_whole_tables(grammar: &Grammar) -> usize {
    256 + 32 * grammar.binding().rules.len()
}

/// Where a form of table was asked for, a token on demand counts for this many, so that the form soon comes.
const WEIGHT_AGAINST_A_CHOSEN_FORM: usize = 16;

/// How long the quick loop stays on tables that are made on demand.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub steps: usize,
    pub weight_of_a_token: usize,
}

impl Engine {
    #[inline(always)]
    pub fn patience(&self) -> Patience {
        let weight_of_a_token = if self.form == TableForm::Automatic { 1 } else { WEIGHT_AGAINST_A_CHOSEN_FORM };
        Patience { steps: self.patience, weight_of_a_token }
    }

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

    #[inline(always)]
    pub fn has_whole_tables(&self) -> bool {
        !matches!(self.table, Table::OnDemand(_))
    }

    /// After states may have been built. The stack's top must not be frozen.
    #[inline(always)]
    pub fn reform_if_due(&mut self, stack: &mut Stack) {
        match &self.table {
            Table::Dense(dense) if dense.is_overgrown() => self.merge(stack),
            Table::OnDemand(table) if table.wear().total() > self.patience => self.make_whole(stack),
            _ => {}
        }
    }

    pub(super) fn outline_anew(&mut self) {
        let old_version = self.grammar.version().cloned();
        self.grammar.outline_anew();
        self.spare.put(old_version, core::mem::replace(&mut self.table, self.grammar.table()));
        self.caches.forget_tables();
        self.await_whole_tables();
    }

    pub(super) fn await_whole_tables(&mut self) {
        self.patience = price_of_whole_tables(&self.grammar);
    }

    pub(super) fn count_deep_steps(&mut self) {
        if let Table::OnDemand(table) = &self.table {
            self.deep_steps += table.take_deep_steps();
        }
    }

    /// Whether questions far down the stack have cost as much as whole tables would. Canonical states need not ask
    /// the stack, so changes far down a right-recursive list are cheaper that way.
    pub(super) fn are_whole_tables_due(&self) -> bool {
        self.deep_steps >= price_of_whole_tables(&self.grammar)
    }

    /// Sets the price of whole tables against what those questions have cost.
    pub(super) fn pay_for_whole_tables(&mut self) {
        if let Some(left) = self.deep_steps.checked_sub(price_of_whole_tables(&self.grammar)) {
            self.deep_steps = left;
        }
    }

    /// If the automaton is dearer than the work so far, it is tried again after as much more.
    pub(super) fn build_whole_tables(&mut self, stack: &mut Stack) {
        let work = self.patience.saturating_mul(WORK_OF_A_STEP);
        let limit = self.limits.get(Limit::Work);
        self.patience = if work < limit { self.patience.saturating_mul(2) } else { usize::MAX };
        let budget = &mut Budget::new(&self.limits.with(Limit::Work, work.min(limit)));
        let whole = self.whole_tables(|_, (mut binding, skeleton)| {
            let automaton = Arc::new(Automaton::new(skeleton.clone(), budget)?);
            binding.bind_placeholders(&automaton);
            Ok((binding, Version::new(skeleton, automaton)))
        });
        let Ok(Successor { binding, version, table: Some(mut table) }) = whole else { return };
        stack.freeze();
        let new = NewTables {
            table: &mut table,
            automaton: &|| Some(version.automaton.clone()),
            number: &|symbol| self.staged().new_number(&binding, symbol),
            limits: &self.limits,
        };
        if let Ok(Ok(rebuilt)) = stack.rebuild(new) {
            stack.adopt(&rebuilt);
            self.count_deep_steps();
            self.pay_for_whole_tables();
            self.put_in_force(Successor { binding, version, table: Some(table) });
            self.caches.forget_tables();
        }
        stack.thaw_top();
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
        self.caches.forget_shortcuts();
    }
}
