//! Trying reductions without making them.

use crate::layout::{Binding, BoundRule};
use crate::limits::{LimitExceeded, Limits};
use crate::tables::{Action, State, SymbolNumber, Table};
use smallvec::SmallVec;

/// A stack that reductions can be tried on without changing the real one.
pub(crate) struct Probe<F> {
    state_at: F,
    /// How many real entries are left.
    pub kept: usize,
    pushed: SmallVec<[State; 8]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub reductions: usize,
    /// It ends in a shift or in acceptance, not in an error.
    pub shifts: bool,
}

impl<F: Fn(usize) -> State> Probe<F> {
    pub fn new(depth: usize, state_at: F) -> Self {
        Self { state_at, kept: depth, pushed: SmallVec::new() }
    }

    pub fn top(&self) -> State {
        self.pushed.last().copied().unwrap_or_else(|| (self.state_at)(self.kept - 1))
    }

    pub fn depth(&self) -> usize {
        self.kept + self.pushed.len()
    }

    pub fn reduce(&mut self, table: &mut Table, rule: &BoundRule, limits: &Limits) -> Result<(), LimitExceeded> {
        let depth = self.depth() - rule.len as usize;
        self.kept = self.kept.min(depth);
        self.pushed.truncate(depth - self.kept);
        let next = table.after_reduction(self.top(), rule.goto, limits)?;
        self.pushed.push(next);
        Ok(())
    }

    /// Reduces on `column` for as long as the tables say, or gives `None` after `most` reductions.
    pub fn run(
        mut self,
        table: &mut Table,
        binding: &Binding,
        column: SymbolNumber,
        most: usize,
        limits: &Limits,
    ) -> Result<Option<Run>, LimitExceeded> {
        for reductions in 0..most {
            match table.peek(self.top(), column) {
                Action::Reduce(rule) => self.reduce(table, &binding.rules[rule], limits)?,
                last => return Ok(Some(Run { reductions, shifts: last != Action::Error })),
            }
        }
        Ok(None)
    }
}
