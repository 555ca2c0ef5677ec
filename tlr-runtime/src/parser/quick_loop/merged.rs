//! Reductions by a merged table, whose cells hold only if the lookahead can come at all.
//!
//! So the states move first, and leave a trail. If that ends in a shift, then each reduction had
//! the lookahead in its canonical state, and their functions run. Otherwise the states go
//! back before any function has run. This is Denny's lookahead correction, in one pass.

use super::changed::Changed;
use super::top::Top;
use super::{Reduced, Reducer, Semantics, users_failure};
use crate::engine::{ShortcutKey, Shortcuts};
use crate::grammar::{Call, Tables};
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::language::{Language, run_function};
use crate::parser::Threading;
use crate::stack::{Entries, Entry, Graph};
use crate::tables::{self, Action, Follows, Head, Merged, State, StatesBy, SymbolNumber, Vouched};
use crate::util::Idx;

/// After so many reductions the stack is asked whether the lookahead can come, since a wrong one
/// could otherwise unwind it all at each token.
const LONGEST_TRAIL: usize = Entries::FEW;

#[derive(Clone, Copy)]
enum Work {
    Compiled(u32),
    Production(ProductionId),
}

impl Default for Work {
    fn default() -> Self {
        Self::Compiled(0)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct TrailStep {
    work: Work,
    len: u32,
    /// For an empty production, what the entry under its head held before.
    overwritten: (State, SymbolId),
}

pub(super) type Trail = [TrailStep; LONGEST_TRAIL];

pub(super) struct MergedReducer<'m> {
    table: Merged<'m>,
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

impl Reducer for MergedReducer<'_> {
    #[inline(always)]
    fn reduce<'a, L: Language<'a>, M: Threading, const IS_CHANGED: bool>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        mut semantics: Semantics<'_, 'a, L, M>,
    ) -> Reduced<L::Error> {
        let symbol = SymbolNumber::new(column);
        let mut is_vouched = false;
        loop {
            let from = (top.position, top.state, top.symbol, top.below);
            let (steps, end) = self.walk(top, symbol, changed, L::tables());
            if !matches!(end, End::Shift(_)) && !is_vouched {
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
            for &TrailStep { work, len, .. } in &self.trail[..steps] {
                let handle_end = position;
                position = position + 1 - len as usize;
                if len == 0 {
                    top.place(position);
                }
                let places = top.places_at(handle_end, len as usize);
                let Semantics { storage, context, .. } = &mut semantics;
                match work {
                    Work::Compiled(reduction) if IS_CHANGED => {
                        run_function::<L>(reduction, storage, context, places).map_err(users_failure)?
                    }
                    Work::Compiled(reduction) => L::act(reduction, storage, context, places).map_err(users_failure)?,
                    Work::Production(id) if IS_CHANGED => semantics.complete(id, places)?,
                    Work::Production(_) => {}
                }
            }
            match end {
                End::Shift(state) => return Ok(Some(state)),
                End::Leave => return Ok(None),
                End::Long => {}
            }
        }
    }

    #[inline(always)]
    fn finish(self) {
        self.follows.forget_from(self.lowest);
    }
}

impl<'m> MergedReducer<'m> {
    #[inline(always)]
    pub fn new(
        table: Merged<'m>,
        graph: &'m Graph,
        follows: &'m Follows,
        trail: &'m mut Trail,
        shortcuts: &'m mut Shortcuts,
    ) -> Self {
        Self { table, graph, follows, lowest: usize::MAX, trail, shortcuts }
    }

    /// Moves the states. Returns the length of the trail.
    #[inline(always)]
    fn walk(
        &mut self,
        top: &mut Top,
        symbol: SymbolNumber,
        changed: Option<&Changed>,
        tables: Option<&Tables>,
    ) -> (usize, End) {
        self.lowest = self.lowest.min(top.position);
        let mut steps = 0;
        for _ in 0..LONGEST_TRAIL {
            let action = match self.table.entry(top.state, symbol) {
                tables::MergedEntry::Plain(action) => action,
                tables::MergedEntry::Contested(_) => self.ask(top, symbol),
            };
            let rule = match action {
                Action::Reduce(rule) => rule,
                Action::Shift(state) => return (steps, End::Shift(state)),
                Action::Accept | Action::Error => return (steps, End::Leave),
            };
            let (len, head) = self.table.rule(rule);
            let call_of = |reduction| tables.map_or(Call::Leaves, |tables| tables.call(reduction));
            let (work, call, nonterminal) =
                match changed.filter(|it| !it.has_compiled_numbers || call_of(rule.0) == Call::Leaves) {
                    None => (Work::Compiled(rule.0), call_of(rule.0), NonterminalId(head.0)),
                    Some(changed) => {
                        let production = changed.production(rule.0, top).filter(|&(id, _)| changed.is_plain(id));
                        let Some((id, bound)) = production else { return (steps, End::Leave) };
                        let passes_on = tables.is_some_and(|tables| call_of(tables.reduction_of(id)) == Call::PassesOn);
                        (Work::Production(id), if passes_on { Call::PassesOn } else { Call::Runs }, bound.head)
                    }
                };
            if call == Call::Leaves || !top.can_pop(len) {
                return (steps, End::Leave);
            }
            if let (Call::PassesOn, None, Some(tables)) = (call, changed, tables) {
                let key = ShortcutKey {
                    cell: (top.state.index() * self.table.width() + symbol.index()) as u32,
                    below: top.below,
                };
                let find = || find_shortcut(self.table, tables, top.below, head, symbol);
                (top.state, top.symbol) = self.shortcuts.get(key).unwrap_or_else(|| self.shortcuts.set(key, find()));
                continue;
            }
            // One that only passes a value on has nothing to run, and nothing to take back.
            let step = &mut self.trail[steps];
            step.work = work;
            step.len = len as u32;
            steps += usize::from(call == Call::Runs);
            if len == 0 {
                step.overwritten = (top.room[top.position].state, top.room[top.position].symbol);
                top.push_unplaced();
            } else if len > 1 {
                top.pop_to_first(len);
                self.lowest = self.lowest.min(top.position);
            }
            top.state = self.table.goto(top.below, head);
            top.symbol = nonterminal.into();
        }
        (steps, End::Long)
    }

    /// The canonical action of the stack as the trail has left it.
    #[inline(always)]
    fn ask(&mut self, top: &Top, symbol: SymbolNumber) -> Action {
        let lowest = core::mem::replace(&mut self.lowest, usize::MAX);
        ask(self.table, &top.room[..top.position], top.state, self.graph, self.follows, lowest, symbol)
    }
}

/// The goto, and then the reductions that only pass its value on and need no question to the stack.
#[cold]
fn find_shortcut(
    table: Merged,
    tables: &Tables,
    below: State,
    mut head: Head,
    symbol: SymbolNumber,
) -> (State, SymbolId) {
    while let tables::MergedEntry::Plain(Action::Reduce(rule)) = table.entry(table.goto(below, head), symbol)
        && tables.call(rule.0) == Call::PassesOn
    {
        head = table.rule(rule).1;
    }
    (table.goto(below, head), NonterminalId(head.0).into())
}

#[cold]
#[inline(never)]
fn ask(
    table: Merged,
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
    table.action(&stack, symbol, Vouched::No)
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
