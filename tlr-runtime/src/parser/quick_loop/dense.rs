//! Reductions by a dense table, whose every cell is exact.

use super::changed::Changed;
use super::top::Top;
use super::{Reduced, Reducer, Semantics, ValueFailure, users_failure};
use crate::engine::PlainReduction;
use crate::engine::{Ladders, MemoKey, Shortcuts, Work};
use crate::grammar::{Call, Tables};
use crate::ids::{NonterminalId, SymbolId};
use crate::language::{Frame, Language};
use crate::parser::Threading;
use crate::stack::Places;
use crate::tables::{RuleId, State, SymbolNumber};
use crate::util::{Cell, Idx};

pub(super) struct DenseReducer<'d> {
    pub cells: &'d [Cell],
    pub shortcuts: &'d mut Shortcuts,
}

impl Reducer for DenseReducer<'_> {
    #[inline(always)]
    fn reduce<'a, L: Language<'a>, M: Threading, const HAS_OTHER_TABLES: bool>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        mut semantics: Semantics<'_, 'a, L, M>,
    ) -> Reduced<L::Error> {
        let cells = self.cells;
        loop {
            // A goto that is still to be built gives a state that is out of range.
            let Some(&cell) = cells.get(top.state.index() + column) else { return Ok(None) };
            let cell = i32::from_le_bytes(cell);
            if cell > 0 {
                return Ok(Some(State(cell as u32)));
            }
            let rule = RuleId(!cell as u32);
            let Shortcuts { ladders, reductions, .. } = &mut *self.shortcuts;
            let frame = &mut DenseFrame { top, cells, column, ladders };
            let goes_on = if HAS_OTHER_TABLES {
                let Some(changed) = changed else { return Ok(None) };
                let reduction = changed.remembered_reduction(L::tables(), rule, frame.top, reductions);
                let Some(reduction) = reduction else { return Ok(None) };
                let is_made = match reduction.work {
                    Work::Compiled(number) => {
                        L::reduce(number, semantics.storage, semantics.context, frame).map_err(users_failure)?
                    }
                    Work::PassesOn if frame.top.can_pop(1) => {
                        frame.climb_by(|rule| changed.passes_on(L::tables(), rule).map(|it| (it.goto, it.head)))
                    }
                    _ => false,
                };
                is_made || frame.reduce_plainly(reduction, changed, &mut semantics)?
            } else if L::reduce(rule.0, semantics.storage, semantics.context, frame).map_err(users_failure)? {
                true
            } else if L::TAKES_NAMES
                && let (Some(changed), Some(tables)) = (changed, L::tables())
                && let Some(reduction) = changed.compiled_reduction(tables, rule, frame.top.symbols())
            {
                frame.reduce_plainly(&reduction, changed, &mut semantics)?
            } else {
                false
            };
            if !goes_on {
                return Ok(None);
            }
        }
    }
}

/// Moves the stack, but for the top's symbol.
#[inline(always)]
fn reduced(top: &mut Top, cells: &[Cell], len: usize, goto: SymbolNumber) {
    match len {
        0 => top.push(),
        1 => {}
        _ => top.pop_to_first(len),
    }
    top.state = State(cell_at(cells, top.below, goto.index()) as u32);
}

/// Follows the reductions that only pass the top's value on, as far as the tables are built. `rung` gives the head
/// of such a rule.
#[cold]
fn end_of_ladder(
    cells: &[Cell],
    rung: &dyn Fn(RuleId) -> Option<(SymbolNumber, NonterminalId)>,
    mut state: State,
    below: State,
    column: usize,
) -> Option<(State, SymbolId)> {
    let mut symbol = None;
    while let Some((goto, head)) = rung(RuleId(!cell_at(cells, state, column) as u32))
        && let next @ 1.. = cell_at(cells, below, goto.index())
    {
        state = State(next as u32);
        symbol = Some(head.into());
    }
    Some((state, symbol?))
}

#[inline(always)]
fn cell_at(cells: &[Cell], state: State, place: usize) -> i32 {
    i32::from_le_bytes(cells[state.index() + place])
}

struct DenseFrame<'f, 't> {
    top: &'f mut Top<'t>,
    cells: &'f [Cell],
    column: usize,
    ladders: &'f mut Ladders,
}

impl DenseFrame<'_, '_> {
    /// For a rule that has no compiled code, or whose handle reaches under the floor. Says whether the loop goes on.
    #[inline(always)]
    fn reduce_plainly<'a, L: Language<'a>, M: Threading>(
        &mut self,
        reduction: &PlainReduction,
        changed: &Changed,
        semantics: &mut Semantics<'_, 'a, L, M>,
    ) -> Result<bool, ValueFailure<L::Error>> {
        let top = &mut *self.top;
        let len = reduction.len as usize;
        if !top.can_pop(len) {
            if !changed.lets_pop(top.base(len), reduction) {
                return Ok(false);
            }
            top.floor = changed.lower_floors(top.base(len));
        }
        semantics.perform(reduction.work, top.places_at(top.position, len))?;
        reduced(top, self.cells, len, reduction.goto);
        top.symbol = reduction.head.into();
        if reduction.machine.is_some() {
            changed.due_machine.set(reduction.machine);
        }
        Ok(reduction.machine.is_none())
    }

    #[inline(always)]
    fn climb_by(&mut self, rung: impl Fn(RuleId) -> Option<(SymbolNumber, NonterminalId)>) -> bool {
        let Top { state, below, .. } = *self.top;
        let key = MemoKey::new((state.index() + self.column) as u32, below);
        (self.top.state, self.top.symbol) = match self.ladders.get(key) {
            Some(arrival) => arrival,
            None => match end_of_ladder(self.cells, &rung, state, below, self.column) {
                Some(arrival) => self.ladders.set(key, arrival),
                None => return false,
            },
        };
        true
    }
}

impl Frame for DenseFrame<'_, '_> {
    #[inline(always)]
    fn can_reduce(&self, len: usize, is_transformative: bool) -> bool {
        !is_transformative && self.top.can_pop(len)
    }

    #[inline(always)]
    fn places(&self, len: usize) -> Places<'_> {
        self.top.places_at(self.top.position, len)
    }

    #[inline(always)]
    fn reduced(&mut self, len: usize, head: u32) {
        reduced(self.top, self.cells, len, SymbolNumber(head));
        self.top.symbol = NonterminalId(head).into();
    }

    #[inline(always)]
    fn climb(&mut self, tables: &Tables) -> bool {
        self.climb_by(|rule| {
            let (_, head) = (tables.call(rule.0) == Call::PassesOn).then(|| tables.rule(rule))?;
            Some((head, NonterminalId(head.0)))
        })
    }
}
