//! Trying whole tokens without taking them. No action and no machine runs.

use super::Probe;
use crate::ids::TerminalId;
use crate::limits::{LimitExceeded, Limits};
use crate::tables::{Action, ActionTable, RuleId, States, SymbolNumber, Vouched};

type Rules<'p> = &'p dyn Fn(RuleId) -> (usize, SymbolNumber);
type Columns<'p> = &'p dyn Fn(TerminalId) -> SymbolNumber;

/// A token that unwinds more of the stack than this counts as refused, so that a deep stack is not
/// walked for each one. The end of input is worth the walk.
const LONGEST_RUN: usize = 2000;

/// A table, whether it is compiled or in an engine.
pub(crate) struct Prober<'p> {
    table: &'p mut dyn ActionTable,
    rule: Rules<'p>,
    column: Columns<'p>,
    /// One column of each kind, in an order that depends only on the grammar.
    lookaheads: &'p [SymbolNumber],
    limits: &'p Limits,
    /// How many times the table has been asked.
    pub steps: usize,
}

pub(crate) enum Taken<'s> {
    Shifted(Probe<'s>),
    Accepted,
    Refused,
}

impl<'p> Prober<'p> {
    pub fn new(
        table: &'p mut dyn ActionTable,
        rule: Rules<'p>,
        column: Columns<'p>,
        lookaheads: &'p [SymbolNumber],
        limits: &'p Limits,
    ) -> Self {
        Self { table, rule, column, lookaheads, limits, steps: 0 }
    }

    pub fn allows(&self, probe: &Probe, terminal: TerminalId) -> bool {
        self.table.allows(probe, (self.column)(terminal))
    }

    pub fn may_reduce(&self, probe: &Probe, least_len: usize) -> bool {
        self.table.may_reduce(probe.top_state(), least_len)
    }

    /// The stack after the reductions that come before a shift on `column`, or before the end.
    pub fn make_ready<'s>(
        &mut self,
        from: &Probe<'s>,
        column: SymbolNumber,
    ) -> Result<Option<Probe<'s>>, LimitExceeded> {
        self.steps += 1;
        let mut action = self.table.peek(from, column, Vouched::No);
        if action == Action::Error {
            return Ok(None);
        }
        let mut probe = from.clone();
        let is_end = column == (self.column)(TerminalId::END);
        while let Action::Reduce(rule) = action {
            if from.kept - probe.kept > LONGEST_RUN && !is_end {
                return Ok(None);
            }
            self.steps += 1;
            let (len, head) = (self.rule)(rule);
            probe.reduce(self.table, len, head, self.limits)?;
            action = self.table.peek(&probe, column, Vouched::Yes);
        }
        Ok((action != Action::Error).then_some(probe))
    }

    pub fn take<'s>(&mut self, from: &Probe<'s>, terminal: TerminalId) -> Result<Taken<'s>, LimitExceeded> {
        let column = (self.column)(terminal);
        let Some(mut probe) = self.make_ready(from, column)? else { return Ok(Taken::Refused) };
        let Action::Shift(state) = self.table.action(&probe, column, Vouched::Yes, self.limits)? else {
            return Ok(Taken::Accepted);
        };
        probe.shift(state);
        Ok(Taken::Shifted(probe))
    }

    /// Makes the reduction that the canonical state has for the first lookahead that has any, and gives its length.
    pub fn reduce_anyhow(&mut self, probe: &mut Probe) -> Result<Option<usize>, LimitExceeded> {
        let reduction = |&column: &SymbolNumber| match self.table.peek(probe, column, Vouched::No) {
            Action::Reduce(rule) => Some((self.rule)(rule)),
            _ => None,
        };
        let Some((len, head)) = self.lookaheads.iter().find_map(reduction) else { return Ok(None) };
        probe.reduce(self.table, len, head, self.limits)?;
        Ok(Some(len))
    }
}
