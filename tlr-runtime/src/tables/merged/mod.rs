//! Tables with one state for each LR(0) core, which act just as the canonical ones do.
//!
//! A cell says what a state does *if* the terminal can come at all. Whether it can is a question
//! to the stack, which `exact` answers. So is the choice in a *contested* cell, where canonical
//! states of one core differ. `pack` builds the cells.
//!
//! The table is one array, so that the macro can emit it as one string:
//!
//! | Part | Holds |
//! | --- | --- |
//! | header | the numbers of heads and of symbols, and the length of each part but the last |
//! | states | for each, its base in the comb; then its default code and the number of its set |
//! | rules | for each, its length beside its head |
//! | usual | for each symbol, the state that it most often leads to |
//! | sets | columns on which a state shifts to the usual state |
//! | comb | all other cells, each a code beside its symbol, with the rows displaced into one another |
//! | bounds, lists | contests, and what `exact` needs to know of a state |

mod comb;
mod exact;
mod pack;
mod row;

pub(crate) use exact::Vouched;
pub(crate) use pack::pack;

use super::{Action, Head, RuleId, State, SymbolNumber};
use crate::util::{Cell, Idx, index};

index!(ListId);

const HEADER: usize = 8;
/// A state's second cell has the number of its set in the low bits.
const SET_BITS: u32 = 12;

/// What a cell holds, before the stack is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MergedEntry {
    Plain(Action),
    /// Pairs of a rule and the code to take if that rule has the lookahead; then the code for
    /// when none has.
    Contested(ListId),
}

/// How entries are numbered:
///
/// ```text
/// | shifts, by state | reductions, by rule | error | accept | lists … |
/// ```
#[derive(Clone, Copy)]
struct Codes {
    states: u32,
    rules: u32,
}

impl Codes {
    fn encode(self, entry: MergedEntry) -> u32 {
        let error = self.states + self.rules;
        match entry {
            MergedEntry::Plain(Action::Shift(state)) => state.0,
            MergedEntry::Plain(Action::Reduce(rule)) => self.states + rule.0,
            MergedEntry::Plain(Action::Error) => error,
            MergedEntry::Plain(Action::Accept) => error + 1,
            MergedEntry::Contested(list) => error + 2 + list.0,
        }
    }

    #[inline(always)]
    fn decode(self, code: u32) -> MergedEntry {
        let Some(rule) = code.checked_sub(self.states) else { return MergedEntry::Plain(Action::Shift(State(code))) };
        match rule.checked_sub(self.rules) {
            None => MergedEntry::Plain(Action::Reduce(RuleId(rule))),
            Some(0) => MergedEntry::Plain(Action::Error),
            Some(1) => MergedEntry::Plain(Action::Accept),
            Some(past) => MergedEntry::Contested(ListId(past - 2)),
        }
    }
}

/// The low bits of a cell that hold a symbol. One more symbol stands for a state's profile, and
/// another for an empty cell.
#[inline(always)]
fn symbol_bits(width: usize) -> u32 {
    (width + 1).ilog2() + 1
}

#[inline(always)]
fn read(cells: &[Cell], place: usize) -> u32 {
    u32::from_le_bytes(cells[place])
}

#[derive(Clone, Copy)]
pub(crate) struct Merged<'m> {
    heads: usize,
    width: usize,
    symbol_bits: u32,
    codes: Codes,
    states: &'m [[Cell; 2]],
    rules: &'m [Cell],
    usual: &'m [Cell],
    sets: &'m [Cell],
    comb: &'m [Cell],
    bounds: &'m [Cell],
    lists: &'m [Cell],
}

impl<'m> Merged<'m> {
    #[inline(always)]
    pub fn open(cells: &'m [Cell]) -> Self {
        let (header, rest) = cells.split_at(HEADER);
        let width = read(header, 1) as usize;
        let (states, rest) = rest.split_at(read(header, 2) as usize);
        let (rules, rest) = rest.split_at(read(header, 3) as usize);
        let (usual, rest) = rest.split_at(read(header, 4) as usize);
        let (sets, rest) = rest.split_at(read(header, 5) as usize);
        let (comb, rest) = rest.split_at(read(header, 6) as usize);
        let (bounds, lists) = rest.split_at(read(header, 7) as usize);
        let states = states.as_chunks().0;
        Self {
            heads: read(header, 0) as usize,
            width,
            symbol_bits: symbol_bits(width),
            codes: Codes { states: states.len() as u32, rules: rules.len() as u32 },
            states,
            rules,
            usual,
            sets,
            comb,
            bounds,
            lists,
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn is_head(&self, symbol: SymbolNumber) -> bool {
        symbol.index() < self.heads
    }

    #[inline(always)]
    fn split(&self, cell: u32) -> (u32, usize) {
        (cell >> self.symbol_bits, (cell & ((1 << self.symbol_bits) - 1)) as usize)
    }

    /// The state's code for `symbol` in the comb.
    #[inline(always)]
    fn combed(&self, state: State, symbol: usize) -> Option<u32> {
        let base = read(&self.states[state.index()], 0) as usize;
        let (code, owner) = self.split(read(self.comb, base + symbol));
        (owner == symbol).then_some(code)
    }

    /// Each source is a branch, so that the processor can go on with a default before the others are read.
    #[inline(always)]
    pub fn entry(&self, state: State, symbol: SymbolNumber) -> MergedEntry {
        if let Some(code) = self.combed(state, symbol.index()) {
            return self.codes.decode(code);
        }
        let defaults = read(&self.states[state.index()], 1);
        let set = (defaults & ((1 << SET_BITS) - 1)) as usize;
        let column = symbol.index() - self.heads;
        let word = read(self.sets, set * (self.width - self.heads).div_ceil(32) + column / 32);
        if word >> (column % 32) & 1 != 0 {
            return MergedEntry::Plain(Action::Shift(State(read(self.usual, symbol.index()))));
        }
        let rule = defaults >> SET_BITS;
        MergedEntry::Plain(if rule < self.codes.rules { Action::Reduce(RuleId(rule)) } else { Action::Error })
    }

    /// The state after a reduction to `head`. It is meaningless if `state` has no such edge.
    #[inline(always)]
    pub fn goto(&self, state: State, head: Head) -> State {
        State(self.combed(state, head.index()).unwrap_or_else(|| read(self.usual, head.index())))
    }

    /// The rule's length and head.
    #[inline(always)]
    pub fn rule(&self, rule: RuleId) -> (usize, Head) {
        self.length_and_head(self.rules[rule.index()])
    }

    #[inline(always)]
    fn length_and_head(&self, cell: Cell) -> (usize, Head) {
        let (length, head) = self.split(u32::from_le_bytes(cell));
        (length as usize, Head::new(head))
    }

    fn list(&self, list: ListId) -> &'m [Cell] {
        &self.lists[read(self.bounds, list.index()) as usize..read(self.bounds, list.index() + 1) as usize]
    }
}
