//! A full row for each canonical state: compiled whole, or filled in as the parser reaches its cells.

use super::skeleton::Resolution;
use super::{Action, Automaton, Collection, Column, RuleId, State, StateId, SymbolNumber};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::util::{Cell, Gather, Idx, bits, sort_by_key};
use alloc::{borrow::Cow, sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// A lazy table is not worth merging before it has this many bytes.
const SMALL: usize = 2 << 20;

const ERROR: i32 = 0;
/// A shift or goto whose target has not been built.
const PENDING: i32 = i32::MIN;
const ACCEPT: i32 = i32::MIN + 1;

/// For generated code: the state that a shift or a goto leads to, and zero for an error.
#[inline(always)]
#[doc(hidden)]
pub fn dense_cell(cells: &[u8], state: u32, column: u32) -> u32 {
    cells.as_chunks().0.get(state as usize + column as usize).map_or(0, |&cell| u32::from_le_bytes(cell))
}

impl Action {
    /// A shift is its target's offset, which is never zero. A reduction is its rule's complement.
    #[inline(always)]
    pub(crate) fn decode(cell: i32) -> Self {
        match cell {
            1.. => Self::Shift(State(cell as u32)),
            ERROR => Self::Error,
            ACCEPT => Self::Accept,
            _ => Self::Reduce(RuleId(!cell as u32)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Dense {
    cells: Cow<'static, [Cell]>,
    width: usize,
    /// `None` for a compiled table, which has no pending cells.
    collection: Option<Collection>,
    /// With more cells than this it is overgrown.
    most_cells: usize,
}

impl Dense {
    pub fn compiled(cells: &'static [Cell], width: usize) -> Self {
        Self { cells: Cow::Borrowed(cells), width, collection: None, most_cells: usize::MAX }
    }

    pub fn lazy(automaton: Arc<Automaton>) -> Self {
        let width = automaton.width();
        let starts = automaton.starts.len();
        let most_cells = SMALL.max(automaton.bytes()) / 4;
        let collection = Some(Collection::new(automaton));
        let mut table = Self { cells: Cow::Owned(Vec::new()), width, collection, most_cells };
        for start in 0..starts {
            table.add_row(StateId::new(start));
        }
        table
    }

    /// Fills every cell that a parser can reach.
    pub fn complete(&mut self, limits: &Limits) -> Result<(), LimitExceeded> {
        let Some(automaton) = self.automaton().cloned() else { return Ok(()) };
        let mut next = 0;
        while next < self.built_states() {
            let state = State::new(next * self.width);
            for &(sym, target) in automaton.edges(self.core(state)) {
                if self.cell(state, sym) == PENDING {
                    self.fill(state, sym, target, limits)?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// Whether a merged table would now be worth its making.
    #[inline(always)]
    pub fn is_overgrown(&self) -> bool {
        self.cells.len() > self.most_cells
    }

    pub fn let_grow(&mut self) {
        self.most_cells = usize::MAX;
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn automaton(&self) -> Option<&Arc<Automaton>> {
        self.collection.as_ref().map(|collection| &collection.automaton)
    }

    /// States built at run time.
    pub fn built_states(&self) -> usize {
        self.collection.as_ref().map_or(0, Collection::len)
    }

    pub fn bytes(&self) -> usize {
        self.collection.as_ref().map_or(0, |states| self.cells.len() * 4 + states.bytes() + states.automaton.bytes())
    }

    pub fn start(&self, start: usize) -> State {
        State::new(start * self.width)
    }

    fn lazy_states(&self) -> &Collection {
        self.collection.as_ref().expect("only a lazy table is asked for its items")
    }

    fn id(&self, state: State) -> StateId {
        StateId::new(state.index() / self.width)
    }

    pub fn core(&self, state: State) -> super::CoreId {
        self.lazy_states().core(self.id(state))
    }

    #[inline(always)]
    fn cell(&self, state: State, sym: SymbolNumber) -> i32 {
        i32::from_le_bytes(self.cells[state.index() + sym.index()])
    }

    #[inline]
    pub fn allows(&self, state: State, sym: SymbolNumber) -> bool {
        self.cell(state, sym) != ERROR
    }

    /// The action, without building the target of a shift: a pending one leads to `state` itself.
    pub fn peek(&self, state: State, sym: SymbolNumber) -> Action {
        match self.cell(state, sym) {
            PENDING => Action::Shift(state),
            cell => Action::decode(cell),
        }
    }

    #[inline(always)]
    pub fn action(&mut self, state: State, sym: SymbolNumber, limits: &Limits) -> Result<Action, LimitExceeded> {
        match self.cell(state, sym) {
            PENDING => self.build(state, sym, limits).map(Action::Shift),
            cell => Ok(Action::decode(cell)),
        }
    }

    /// The state after a reduction, which always has one.
    #[inline(always)]
    pub fn after_reduction(
        &mut self,
        state: State,
        head: SymbolNumber,
        limits: &Limits,
    ) -> Result<State, LimitExceeded> {
        match self.cell(state, head) {
            PENDING => self.build(state, head, limits),
            target => Ok(State(target as u32)),
        }
    }

    #[cold]
    fn build(&mut self, state: State, sym: SymbolNumber, limits: &Limits) -> Result<State, LimitExceeded> {
        let target = self.lazy_states().automaton.goto(self.core(state), sym);
        self.fill(state, sym, target.expect("a pending cell has an edge"), limits)
    }

    fn fill(
        &mut self,
        state: State,
        sym: SymbolNumber,
        core: super::CoreId,
        limits: &Limits,
    ) -> Result<State, LimitExceeded> {
        limits.check(Limit::TableBytes, (self.cells.len() + self.width).saturating_mul(4))?;
        let id = self.id(state);
        let collection = self.collection.as_mut().expect("only a lazy table has pending cells");
        let (target, new) = collection.successor(id, core, limits)?;
        if new {
            self.add_row(target);
        }
        let target = State::new(target.index() * self.width);
        self.cells.to_mut()[state.index() + sym.index()] = target.0.to_le_bytes();
        Ok(target)
    }

    /// The grammar has been checked, so of the actions that survive precedence in a cell, one has the
    /// highest priority. It is written last.
    fn add_row(&mut self, state: StateId) {
        let collection = self.collection.as_ref().expect("only a lazy table grows");
        let automaton = &*collection.automaton;
        let core = collection.core(state);
        let cells = self.cells.to_mut();
        let start = cells.len();
        cells.resize(start + self.width, ERROR.to_le_bytes());
        let row = &mut cells[start..];
        for &(sym, _) in automaton.edges(core) {
            row[sym.index()] = PENDING.to_le_bytes();
        }
        let mut items: SmallVec<[_; 4]> = automaton.completed(core).gather();
        sort_by_key(&mut items, |&item| automaton.rules[automaton.rule_of[item]].weight.priority);
        for &item in &items {
            let rule = automaton.rule_of[item];
            let reduce = if automaton.is_augmented(rule) { ACCEPT } else { !(rule.0 as i32) };
            let mut lookahead = SmallVec::<[u64; 8]>::from_elem(0, automaton.words);
            collection.add_lookahead(state, item, &mut lookahead);
            for column in bits::members(&lookahead) {
                let cell = &mut row[automaton.heads + column];
                let resolution = match automaton.goto(core, automaton.sym(Column::new(column))) {
                    None => Resolution::Reduce,
                    Some(_) => automaton.resolution(rule, Column::new(column)),
                };
                debug_assert!(resolution != Resolution::Unresolved, "a checked grammar has one action in each cell");
                match resolution {
                    Resolution::Reduce => *cell = reduce.to_le_bytes(),
                    Resolution::Neither => *cell = ERROR.to_le_bytes(),
                    Resolution::Shift | Resolution::Unresolved => {}
                }
            }
        }
    }
}
