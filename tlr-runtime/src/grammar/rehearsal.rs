//! Trying tokens on a grammar's tables, as far as nothing would change the grammar. No action and no machine runs.

use super::Grammar;
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::limits::{LimitExceeded, Limits};
use crate::stack::{Probe, Stack};
use crate::tables::{Action, RuleId, States, SymbolNumber, Table, Vouched};
use crate::util::Idx;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// A [`Probe`] that knows its symbols, and so which production a rule stands for.
#[derive(Clone)]
pub(crate) struct TrialStack<'s> {
    real: &'s Stack,
    probe: Probe<'s>,
    /// Those above the real entries that the probe has kept.
    symbols: SmallVec<[SymbolId; 8]>,
}

impl<'s> TrialStack<'s> {
    pub fn new(real: &'s Stack) -> Self {
        Self { real, probe: Probe::new(real, real.depth()), symbols: SmallVec::new() }
    }

    /// Those that it has pushed.
    pub fn symbols(&self) -> &[SymbolId] {
        &self.symbols
    }

    fn symbol_at(&self, position: usize) -> SymbolId {
        match position.checked_sub(self.probe.kept) {
            Some(place) => self.symbols[place],
            None => self.real.entries[position].symbol,
        }
    }
}

/// Reductions that the parser makes whatever comes next, up to a change of grammar.
pub(crate) struct OnlyWayOn {
    pub rules: Vec<RuleId>,
    /// The last is transformative.
    pub has_machine: bool,
    pub ends_scope: bool,
}

/// What a parser would do with a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reception {
    Shifts,
    Accepts,
    Refuses,
    /// It comes to this reduction, which it was not to go past.
    Stops(RuleId),
}

pub(crate) struct Rehearsal<'r> {
    pub grammar: &'r Grammar,
    pub table: &'r mut Table,
    pub limits: &'r Limits,
    /// Whether reducing the symbols from a position up to a head would end a scope.
    pub ends_scope: &'r dyn Fn(usize, NonterminalId) -> bool,
}

impl Rehearsal<'_> {
    pub fn allows(&self, trial: &TrialStack, terminal: TerminalId) -> bool {
        self.table.allows(&trial.probe, self.grammar.column(terminal))
    }

    /// What `rule` would reduce, and whether that ends a scope. A placeholder's rule has no production.
    pub fn reduced_by(&self, trial: &TrialStack, rule: RuleId) -> Option<(ProductionId, bool)> {
        let rule = self.grammar.binding().rules[rule];
        let base = trial.probe.depth() - rule.len as usize;
        let id = self.grammar.sharing().production(rule.shape, rule.hole, |hole| trial.symbol_at(base + hole))?;
        Some((id, (self.ends_scope)(base.min(trial.probe.kept), self.grammar.store().completes(id))))
    }

    pub fn reduce(&mut self, trial: &mut TrialStack, rule: RuleId) -> Result<(), LimitExceeded> {
        let rule = self.grammar.binding().rules[rule];
        trial.probe.reduce(self.table, rule.len as usize, rule.goto, self.limits)?;
        trial.symbols.truncate(trial.probe.depth() - trial.probe.kept - 1);
        trial.symbols.push(rule.head.into());
        Ok(())
    }

    /// Makes the reductions that come before `terminal`, and shifts it. `goes_past` is told of each production that
    /// is about to be reduced, and whether the grammar may change there.
    pub fn take(
        &mut self,
        trial: &mut TrialStack,
        terminal: TerminalId,
        goes_past: &mut dyn FnMut(ProductionId, bool) -> bool,
    ) -> Result<Reception, LimitExceeded> {
        let column = self.grammar.column(terminal);
        let mut vouched = Vouched::No;
        loop {
            match self.table.action(&trial.probe, column, vouched, self.limits)? {
                Action::Shift(state) => {
                    trial.probe.shift(state);
                    trial.symbols.push(terminal.into());
                    return Ok(Reception::Shifts);
                }
                Action::Reduce(rule) => {
                    if let Some((id, ends_scope)) = self.reduced_by(trial, rule)
                        && !goes_past(id, ends_scope || self.grammar.store().productions[id].attributes.transformative)
                    {
                        return Ok(Reception::Stops(rule));
                    }
                    self.reduce(trial, rule)?;
                }
                Action::Accept => return Ok(Reception::Accepts),
                Action::Error => return Ok(Reception::Refuses),
            }
            vouched = Vouched::Yes;
        }
    }

    /// The one reduction that the top state makes whatever comes next, if it can do nothing else.
    fn only_reduction(&self, stack: &Probe) -> Option<RuleId> {
        if let Table::OnDemand(table) = &*self.table
            && let Some(known) = table.sole_reduction(stack.top_state())
        {
            return known;
        }
        let binding = self.grammar.binding();
        let action = |column| self.table.peek(stack, column, Vouched::No);
        if binding.input_columns(self.grammar.sharing()).any(|column| matches!(action(column), Action::Shift(_))) {
            return None;
        }
        let mut only = None;
        for column in self.table.columns(binding.first_column()).map(SymbolNumber::new) {
            match action(column) {
                Action::Reduce(rule) if only.is_none_or(|other| other == rule) => only = Some(rule),
                Action::Reduce(_) | Action::Accept => return None,
                Action::Shift(_) | Action::Error => {}
            }
        }
        only
    }

    /// Follows the parser's only way on to a reduction that changes the grammar.
    pub fn only_way_on(&mut self, mut trial: TrialStack) -> Result<Option<OnlyWayOn>, LimitExceeded> {
        let mut rules = Vec::new();
        let pushed_before = trial.symbols.len();
        // More symbols pushed than there are states means that a state has come round again.
        while trial.symbols.len() <= pushed_before + self.table.rows()
            && let Some(rule) = self.only_reduction(&trial.probe)
        {
            rules.push(rule);
            if let Some((id, ends_scope)) = self.reduced_by(&trial, rule) {
                let has_machine = self.grammar.store().productions[id].attributes.transformative;
                if has_machine || ends_scope {
                    return Ok(Some(OnlyWayOn { rules, has_machine, ends_scope }));
                }
            }
            self.reduce(&mut trial, rule)?;
        }
        Ok(None)
    }
}
