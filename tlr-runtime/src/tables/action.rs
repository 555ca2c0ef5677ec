//! What a table says, and what it may ask of the stack.

use super::{Follows, RuleId};
use crate::util::index;

index!(
    /// A state of one table. In a dense table it is the offset of a row, and in a merged one a core.
    State
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Error,
    Shift(State),
    Reduce(RuleId),
    Accept,
}

/// The states of a stack, from the bottom. A merged table reads from them the lookaheads that a
/// canonical state would hold.
pub(crate) trait States {
    fn depth(&self) -> usize;

    fn state_at(&self, position: usize) -> State;

    /// What is remembered of some stack, and how many entries this one has in common with it.
    fn follows(&self) -> (&Follows, usize);

    #[inline(always)]
    fn top_state(&self) -> State {
        self.state_at(self.depth() - 1)
    }
}

/// A stack that is given by a function.
pub(crate) struct StatesBy<'s, F> {
    pub depth: usize,
    pub state_at: F,
    pub follows: (&'s Follows, usize),
}

impl<F: Fn(usize) -> State> States for StatesBy<'_, F> {
    fn depth(&self) -> usize {
        self.depth
    }

    fn state_at(&self, position: usize) -> State {
        (self.state_at)(position)
    }

    fn follows(&self) -> (&Follows, usize) {
        self.follows
    }
}
