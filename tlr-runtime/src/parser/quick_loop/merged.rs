//! Reductions by a table of LR(0) cores, merged or made on demand, whose cells hold only if the lookahead can come at all.
//!
//! So the states move first, and leave a trail. If that ends in a shift, then each reduction had
//! the lookahead in its canonical state, and their functions run. Otherwise the states go
//! back before any function has run. This is Denny's lookahead correction, in one pass.

use super::changed::Changed;
use super::cores::Cores;
use super::top::Top;
use super::{Reduced, Reducer, Semantics, users_failure};
use crate::engine::{Cells, MemoKey, PlainReduction, Shortcuts, Work};
use crate::grammar::Tables;
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::language::Language;
use crate::parser::Threading;
use crate::stack::{Entries, Entry, Graph};
use crate::tables::{Action, Follows, Head, RuleId, State, StatesBy, SymbolNumber};
use crate::util::{Idx, rarely};

/// After so many reductions the stack is asked whether the lookahead can come, since a wrong one
/// could otherwise unwind it all at each token.
const LONGEST_TRAIL: usize = Entries::FEW;

/// A [`Work`] in one word, which keeps the trail quick to write.
#[derive(Clone, Copy, Default)]
enum DueWork {
    Compiled(u32),
    #[default]
    PassesOn,
    Production(ProductionId),
}

impl From<Work> for DueWork {
    #[inline(always)]
    fn from(work: Work) -> Self {
        match work {
            Work::Compiled(number) => Self::Compiled(number),
            Work::PassesOn => Self::PassesOn,
            Work::Closure(id, _) | Work::Production(id) => Self::Production(id),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct TrailStep {
    work: DueWork,
    len: u32,
    /// For an empty production, what the entry under its head held before.
    overwritten: (State, SymbolId),
}

pub(super) type Trail = [TrailStep; LONGEST_TRAIL];

pub(super) struct MergedReducer<'m, C> {
    table: C,
    /// Has the states of the frozen entries.
    graph: &'m Graph,
    follows: &'m Follows,
    /// The entries below this position are those that `follows` knows.
    lowest: usize,
    trail: &'m mut Trail,
    shortcuts: &'m mut Shortcuts,
}

/// Why a trail ends.
enum End {
    Shift(State),
    /// The next step is an error, or is not for this loop.
    Leave,
    Long,
}

impl<C: Cores> Reducer for MergedReducer<'_, C> {
    #[inline(always)]
    fn reduce<'a, L: Language<'a>, M: Threading, const HAS_OTHER_TABLES: bool>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        mut semantics: Semantics<'_, 'a, L, M>,
    ) -> Reduced<L::Error> {
        let symbol = SymbolNumber::new(column);
        if !self.table.take_token() {
            return Ok(None);
        }
        // Half of all tokens need no trail.
        if let Some(Action::Shift(state)) = self.table.entry(top.state, symbol, &mut self.shortcuts.cells) {
            return Ok(Some(state));
        }
        let mut is_vouched = false;
        loop {
            let from = (top.position, top.state, top.symbol, top.below);
            let (steps, end) = self.walk::<HAS_OTHER_TABLES>(top, symbol, changed, L::tables());
            if !matches!(end, End::Shift(_)) && !is_vouched {
                rarely();
                // No shift has proved the trail right, so take it back and ask.
                let has_moved = steps > 0 || top.state != from.1;
                self.lowest = self.lowest.min(restore(top.room, top.position, &self.trail[..steps]));
                (top.position, top.state, top.symbol, top.below) = from;
                is_vouched = has_moved && self.ask(top, symbol) != Action::Error;
                if is_vouched {
                    continue;
                }
                return Ok(None);
            }
            let mut position = from.0;
            let mut lowest_base = position;
            for &TrailStep { work, len, .. } in &self.trail[..steps] {
                let handle_end = position;
                position = position + 1 - len as usize;
                lowest_base = lowest_base.min(position);
                if len == 0 {
                    top.place(position);
                }
                let places = top.places_at(handle_end, len as usize);
                match work {
                    DueWork::Compiled(number) if HAS_OTHER_TABLES => {
                        semantics.perform(Work::Compiled(number), places)?
                    }
                    DueWork::Compiled(number) => {
                        L::act(number, semantics.storage, semantics.context, places).map_err(users_failure)?;
                    }
                    DueWork::Production(id) if HAS_OTHER_TABLES || L::TAKES_NAMES => {
                        semantics.perform(Work::Production(id), places)?
                    }
                    DueWork::PassesOn | DueWork::Production(_) => {}
                }
            }
            // An empty symbol leaves the old top where it was, and that may be a terminal.
            let is_terminal = |position: usize| position == from.0 && from.2.terminal().is_some();
            if let Some(changed) = changed
                && lowest_base < top.floor
                && !is_terminal(lowest_base)
            {
                top.floor = changed.lower_floors(lowest_base);
            }
            match end {
                End::Shift(state) => return Ok(Some(state)),
                End::Leave => return Ok(None),
                End::Long => rarely(),
            }
        }
    }

    #[inline(always)]
    fn finish(self) {
        self.follows.forget_from(self.lowest);
    }
}

impl<'m, C: Cores> MergedReducer<'m, C> {
    #[inline(always)]
    pub fn new(
        table: C,
        graph: &'m Graph,
        follows: &'m Follows,
        trail: &'m mut Trail,
        shortcuts: &'m mut Shortcuts,
    ) -> Self {
        Self { table, graph, follows, lowest: usize::MAX, trail, shortcuts }
    }

    /// Moves the states. Returns the length of the trail.
    #[inline(always)]
    fn walk<const HAS_OTHER_TABLES: bool>(
        &mut self,
        top: &mut Top,
        symbol: SymbolNumber,
        changed: Option<&Changed>,
        tables: Option<&Tables>,
    ) -> (usize, End) {
        self.lowest = self.lowest.min(top.position);
        let mut steps = 0;
        for _ in 0..LONGEST_TRAIL {
            let action = match self.table.entry(top.state, symbol, &mut self.shortcuts.cells) {
                Some(action) => action,
                None => self.ask(top, symbol),
            };
            let rule = match action {
                Action::Reduce(rule) => rule,
                Action::Shift(state) => return (steps, End::Shift(state)),
                Action::Accept | Action::Error => return (steps, End::Leave),
            };
            let Some(reduction) = self.reduction::<HAS_OTHER_TABLES>(rule, top, changed, tables) else {
                return (steps, End::Leave);
            };
            let PlainReduction { work, len, goto, head, .. } = reduction;
            // One that only passes a value on has nothing to run, and nothing to take back.
            if matches!(work, Work::PassesOn) && top.can_pop(1) {
                (top.state, top.symbol) = match changed {
                    Some(changed) if HAS_OTHER_TABLES => {
                        self.climb(top, symbol, reduction, |rule| changed.passes_on(tables, rule))
                    }
                    _ => self.climb(top, symbol, reduction, |rule| {
                        compiled_reduction(tables?, rule).filter(|it| matches!(it.work, Work::PassesOn))
                    }),
                };
                continue;
            }
            let step = &mut self.trail[steps];
            step.work = work.into();
            step.len = len;
            steps += 1;
            if len == 0 {
                step.overwritten = (top.room[top.position].state, top.room[top.position].symbol);
                top.push_unplaced();
            } else if len > 1 {
                top.pop_to_first(len as usize);
                self.lowest = self.lowest.min(top.position);
            }
            top.state = self.table.goto(top.below, Head(goto.0), &mut self.shortcuts.cells);
            top.symbol = head.into();
        }
        (steps, End::Long)
    }

    /// `None` if it is not for this loop.
    #[inline(always)]
    fn reduction<const HAS_OTHER_TABLES: bool>(
        &mut self,
        rule: RuleId,
        top: &Top,
        changed: Option<&Changed>,
        tables: Option<&Tables>,
    ) -> Option<PlainReduction> {
        let reduction = if HAS_OTHER_TABLES {
            *changed?.remembered_reduction(tables, rule, top, &mut self.shortcuts.reductions)?
        } else {
            if let Some(reduction) = compiled_reduction(tables?, rule)
                && top.can_pop(reduction.len as usize)
            {
                return Some(reduction);
            }
            // The rule has no compiled code, or its handle reaches under the floor.
            changed?.compiled_reduction(tables?, rule, top.symbols())?
        };
        let len = reduction.len as usize;
        let can_pop = top.can_pop(len) || changed?.lets_pop(top.base(len), &reduction);
        (can_pop && reduction.machine.is_none()).then_some(reduction)
    }

    /// Where the ladder ends that begins with `first`. `rung` tells the rules that only pass a value on.
    #[inline(always)]
    fn climb(
        &mut self,
        top: &Top,
        symbol: SymbolNumber,
        first: PlainReduction,
        rung: impl Fn(RuleId) -> Option<PlainReduction>,
    ) -> (State, SymbolId) {
        let key = self.table.number_of_cell(top.state, symbol).map(|cell| MemoKey::new(cell, top.below));
        if let Some(arrival) = key.and_then(|key| self.shortcuts.ladders.get(key)) {
            return arrival;
        }
        let arrival = end_of_ladder(self.table, &mut self.shortcuts.cells, &rung, top.below, first, symbol);
        key.map_or(arrival, |key| self.shortcuts.ladders.set(key, arrival))
    }

    /// The canonical action of the stack as the trail has left it.
    #[inline(always)]
    fn ask(&mut self, top: &Top, symbol: SymbolNumber) -> Action {
        let lowest = core::mem::replace(&mut self.lowest, usize::MAX);
        ask(self.table, &top.room[..top.position], top.state, self.graph, self.follows, lowest, symbol)
    }
}

#[inline(always)]
fn compiled_reduction(tables: &Tables, rule: RuleId) -> Option<PlainReduction> {
    let (len, goto) = tables.rule(rule);
    Some(PlainReduction {
        work: tables.work(rule.0)?,
        len: len as u32,
        goto,
        head: NonterminalId(goto.0),
        machine: None,
    })
}

/// The goto, and then the reductions that only pass its value on and need no question to the stack.
#[cold]
fn end_of_ladder(
    table: impl Cores,
    cells: &mut Cells,
    rung: &dyn Fn(RuleId) -> Option<PlainReduction>,
    below: State,
    mut last: PlainReduction,
    symbol: SymbolNumber,
) -> (State, SymbolId) {
    loop {
        let state = table.goto(below, Head(last.goto.0), cells);
        let next = match table.entry(state, symbol, cells) {
            Some(Action::Reduce(rule)) => rung(rule),
            _ => None,
        };
        let Some(next) = next else { return (state, last.head.into()) };
        last = next;
    }
}

#[cold]
#[inline(never)]
fn ask(
    table: impl Cores,
    under: &[Entry],
    top: State,
    graph: &Graph,
    follows: &Follows,
    lowest: usize,
    symbol: SymbolNumber,
) -> Action {
    follows.forget_from(lowest);
    let state_at = |position| graph.state_at(position).or(under.get(position).map(|it| it.state)).unwrap_or(top);
    let stack = StatesBy { depth: under.len() + 1, state_at, follows: (follows, under.len()) };
    table.action(&stack, symbol)
}

/// Takes back what the trail wrote to the entries. It ended at `position`. Returns the lowest
/// position that it had changed.
#[cold]
fn restore(room: &mut [Entry], mut position: usize, trail: &[TrailStep]) -> usize {
    let mut lowest = position;
    for step in trail.iter().rev() {
        lowest = lowest.min(position);
        position = position + step.len as usize - 1;
        if step.len == 0 {
            (room[position].state, room[position].symbol) = step.overwritten;
        }
    }
    lowest
}
