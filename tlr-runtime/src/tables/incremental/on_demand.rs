//! The canonical action, from a trie and the stack.
//!
//! As in a merged table, the states are those of the LR(0) automaton, and whether a rule has the
//! terminal in its lookahead is asked of the stack. Precedence is weighed when the choice comes up.

use super::Kernels;
use super::trie::{Label, Node, Prefix, Trie};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::tables::skeleton::Resolution;
use crate::tables::{Action, Column, Head, RuleId, State, States, SymbolNumber, Vouched};
use alloc::{boxed::Box, sync::Arc};
use core::cell::{Cell, RefCell};
use hashbrown::HashSet;
use smallvec::SmallVec;

/// A question to the stack that takes more steps than this has gone deep.
const SHALLOW: usize = 64;

/// How much a table has been used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wear {
    pub steps: usize,
    /// Those among them that were spent far down the stack.
    pub deep_steps: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct OnDemand {
    trie: Arc<Trie>,
    kernels: RefCell<Box<Kernels>>,
    wear: Cell<Wear>,
}

impl OnDemand {
    /// `spare` is only for its memory.
    pub fn new(trie: Arc<Trie>, spare: Option<Box<Kernels>>) -> Self {
        let Some(mut kernels) = spare.filter(|spare| spare.is_small()) else {
            let kernels = Box::new(Kernels::new(&trie));
            return Self::resume(trie, kernels);
        };
        kernels.reset(&trie);
        Self::resume(trie, kernels)
    }

    /// Lets go of the trie, so that it can be edited in place.
    pub fn suspend(self) -> Box<Kernels> {
        self.kernels.into_inner()
    }

    /// The trie must be as it was when the kernels were made.
    pub fn resume(trie: Arc<Trie>, kernels: Box<Kernels>) -> Self {
        Self { trie, kernels: RefCell::new(kernels), wear: Cell::default() }
    }

    #[inline]
    pub fn wear(&self) -> Wear {
        self.wear.get()
    }

    pub fn take_deep_steps(&self) -> usize {
        self.wear.replace(Wear { deep_steps: 0, ..self.wear.get() }).deep_steps
    }

    pub fn state_count(&self) -> usize {
        self.kernels.borrow().len()
    }

    pub fn column_count(&self) -> usize {
        self.trie.columns.len()
    }

    pub fn check_size(&self, limits: &Limits) -> Result<(), LimitExceeded> {
        let kernels = self.kernels.borrow();
        limits.check(Limit::States, kernels.len())?;
        limits.check(Limit::TableBytes, kernels.bytes())
    }

    pub fn goto(&self, state: State, symbol: SymbolNumber) -> Option<State> {
        self.kernels.borrow_mut().goto(&self.trie, state, Label(symbol.0))
    }

    /// The one rule that the state reduces if it can do nothing else, or `Some(None)` if it reduces
    /// none. With `None`, only its cells can tell.
    pub fn sole_reduction(&self, state: State) -> Option<Option<RuleId>> {
        let kernels = self.kernels.borrow();
        match *kernels.endings(state) {
            [] => Some(None),
            [only] if !kernels.has_shifts(&self.trie, state) => Some(self.trie[only].ending.map(|ending| ending.rule)),
            _ => None,
        }
    }

    /// What `state` does if the terminal can come, unless that depends on the stack.
    pub fn action_anywhere(&self, state: State, symbol: SymbolNumber) -> Option<Action> {
        let (rivals, shift) = self.choices(state, Label(symbol.0));
        match (&rivals[..], shift) {
            ([], _) => Some(shift),
            (&[(_, only)], Action::Error) => Some(only),
            // A left-recursive rule is followed by its head's operators wherever it stands.
            (&[(prefix, only)], _) if self.always_follows(self.trie[prefix].head, Label(symbol.0)) => Some(only),
            _ => None,
        }
    }

    #[inline(never)]
    pub fn action(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        self.wear.update(|wear| Wear { steps: wear.steps + 1, ..wear });
        let terminal = Label(symbol.0);
        let (rivals, shift) = self.choices(stack.top_state(), terminal);
        for (place, &(prefix, action)) in rivals.iter().enumerate() {
            let is_last_hope = vouched == Vouched::Yes && shift == Action::Error && place + 1 == rivals.len();
            if is_last_hope || self.has(stack, &self.trie[prefix], terminal) {
                return action;
            }
        }
        shift
    }

    /// The rules that act if they have the terminal, each with what it does; and what happens if
    /// none has. The grammar has been checked, so no two have it on one stack.
    #[inline]
    fn choices(&self, state: State, terminal: Label) -> (SmallVec<[(Prefix, Action); 2]>, Action) {
        let kernels = &mut *self.kernels.borrow_mut();
        let shift = match kernels.goto(&self.trie, state, terminal) {
            None => Action::Error,
            Some(_) if terminal == Column::END.into() => return (SmallVec::new(), Action::Accept),
            Some(target) => Action::Shift(target),
        };
        let act = |&prefix: &Prefix| {
            let ending = self.trie[prefix].ending?;
            if shift == Action::Error {
                return Some((prefix, Action::Reduce(ending.rule)));
            }
            match ending.weight.against(self.trie.precedence(terminal.column())) {
                Resolution::Reduce => Some((prefix, Action::Reduce(ending.rule))),
                Resolution::Neither => Some((prefix, Action::Error)),
                Resolution::Shift | Resolution::Unresolved => None,
            }
        };
        (kernels.endings(state).iter().filter_map(act).collect(), shift)
    }

    fn always_follows(&self, head: Head, terminal: Label) -> bool {
        self.trie.find(head, &[head.into(), terminal]).is_some()
    }

    /// Whether the rule that ends at `node` has the terminal in its lookahead, on this stack.
    fn has(&self, stack: &dyn States, node: &Node, terminal: Label) -> bool {
        let (trie, kernels) = (&*self.trie, &mut *self.kernels.borrow_mut());
        let mut pending = SmallVec::<[(usize, Head); 8]>::new();
        pending.push((stack.depth() - 1 - node.len as usize, node.head));
        let mut seen = HashSet::new();
        let mut steps = 0;
        let mut is_read = false;
        while let Some((position, head)) = pending.pop() {
            steps += 1;
            let state = kernels.goto(trie, stack.state_at(position), head.into()).expect("the head was predicted");
            is_read = kernels.reads(trie, state, terminal);
            if is_read {
                break;
            }
            // The grammar has no cycle, so a search that has only one way on cannot come there again.
            let rises: SmallVec<[_; 4]> = (kernels.kernel(state).iter())
                .filter(|&&prefix| trie.can_end(prefix))
                .map(|&prefix| (position + 1 - trie[prefix].len as usize, trie[prefix].head))
                .collect();
            let is_only_way = pending.is_empty() && rises.len() == 1;
            pending.extend(rises.into_iter().filter(|&origin| is_only_way || seen.insert(origin)));
        }
        let deep_steps = steps - steps.min(SHALLOW);
        self.wear.update(|wear| Wear { steps: wear.steps + steps, deep_steps: wear.deep_steps + deep_steps });
        is_read
    }
}
