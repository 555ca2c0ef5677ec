//! Trying reductions without making them.

use crate::limits::{LimitExceeded, Limits};
use crate::tables::{Action, ActionTable, Follows, RuleId, State, States, SymbolNumber, Vouched};
use smallvec::SmallVec;

/// A stack that reductions can be tried on without changing the real one.
#[derive(Clone)]
pub(crate) struct Probe<'s> {
    real: &'s dyn States,
    /// How many real entries are left.
    pub kept: usize,
    pushed: SmallVec<[State; 8]>,
}

/// How many real entries, and the states above them.
pub(crate) type Contents = (usize, SmallVec<[State; 8]>);

#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub reductions: usize,
    /// It ends in a shift or in acceptance, not in an error.
    pub shifts: bool,
}

impl States for Probe<'_> {
    fn depth(&self) -> usize {
        self.kept + self.pushed.len()
    }

    fn state_at(&self, position: usize) -> State {
        match position.checked_sub(self.kept) {
            Some(place) => self.pushed[place],
            None => self.real.state_at(position),
        }
    }

    fn follows(&self) -> (&Follows, usize) {
        let (follows, shared) = self.real.follows();
        (follows, shared.min(self.kept))
    }
}

impl<'s> Probe<'s> {
    /// It begins with the first `depth` entries of `real`.
    pub fn new(real: &'s dyn States, depth: usize) -> Self {
        Self { real, kept: depth, pushed: SmallVec::new() }
    }

    pub fn reduce(
        &mut self,
        table: &mut dyn ActionTable,
        len: usize,
        head: SymbolNumber,
        limits: &Limits,
    ) -> Result<(), LimitExceeded> {
        let depth = self.depth() - len;
        self.kept = self.kept.min(depth);
        self.pushed.truncate(depth - self.kept);
        let next = table.after_reduction(self.top_state(), head, limits)?;
        self.pushed.push(next);
        Ok(())
    }

    pub fn shift(&mut self, state: State) {
        self.pushed.push(state);
    }

    /// Equal for two probes only if they have the same states. A reduction often gives back the entry that it
    /// began with. Terminals are not compared with real ones, as only some tables give those of one kind one state.
    pub fn contents(&self) -> Contents {
        let is_given_back =
            self.kept < self.real.depth() && self.pushed.first() == Some(&self.real.state_at(self.kept));
        let same = usize::from(is_given_back);
        (self.kept + same, self.pushed[same..].into())
    }

    /// Whether the terminal would be shifted or accepted. A canonical table reduces only on what it
    /// will shift, unless `nonassoc` forbids that later.
    pub fn would_shift(
        self,
        table: &mut dyn ActionTable,
        length_and_head: &dyn Fn(RuleId) -> (usize, SymbolNumber),
        column: SymbolNumber,
        is_nonassoc: bool,
        limits: &Limits,
    ) -> Result<bool, LimitExceeded> {
        if !is_nonassoc {
            return Ok(table.allows(&self, column));
        }
        Ok(self.run(table, length_and_head, &|_| true, column, usize::MAX, limits)?.is_some_and(|run| run.shifts))
    }

    /// Reduces on `column` for as long as the tables say, or gives `None` after `most` reductions that count.
    pub fn run(
        mut self,
        table: &mut dyn ActionTable,
        length_and_head: &dyn Fn(RuleId) -> (usize, SymbolNumber),
        counts: &dyn Fn(RuleId) -> bool,
        column: SymbolNumber,
        most: usize,
        limits: &Limits,
    ) -> Result<Option<Run>, LimitExceeded> {
        let mut vouched = Vouched::No;
        let mut reductions = 0;
        while reductions < most {
            match table.peek(&self, column, vouched) {
                Action::Reduce(rule) => {
                    let (len, head) = length_and_head(rule);
                    self.reduce(table, len, head, limits)?;
                    reductions += usize::from(counts(rule));
                }
                last => return Ok(Some(Run { reductions, shifts: last != Action::Error })),
            }
            vouched = Vouched::Yes;
        }
        Ok(None)
    }
}
