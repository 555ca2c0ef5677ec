//! Reductions by a dense table, whose every cell is exact.

use super::changed::Changed;
use super::top::Top;
use super::{Reduced, Reducer, Semantics, users_failure};
use crate::engine::{ClosureStep, ShortcutKey, Shortcuts};
use crate::grammar::{Call, Tables};
use crate::ids::{NonterminalId, SymbolId};
use crate::language::{Frame, Language};
use crate::layout::BoundRule;
use crate::parser::Threading;
use crate::stack::Places;
use crate::tables::State;
use crate::util::{Cell, Idx};

pub(super) struct DenseReducer<'d> {
    pub cells: &'d [Cell],
    pub shortcuts: &'d mut Shortcuts,
}

impl Reducer for DenseReducer<'_> {
    #[inline(always)]
    fn reduce<'a, L: Language<'a>, M: Threading, const IS_CHANGED: bool>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        mut semantics: Semantics<'_, 'a, L, M>,
    ) -> Reduced<L::Error> {
        loop {
            // A goto that is still to be built gives a state that is out of range.
            let Some(&cell) = self.cells.get(top.state.index() + column) else { return Ok(None) };
            let cell = i32::from_le_bytes(cell);
            if cell > 0 {
                return Ok(Some(State(cell as u32)));
            }
            let rule = !cell as u32;
            if IS_CHANGED
                && changed.is_some_and(|changed| !changed.has_compiled_numbers)
                && let Some(step) = self.shortcuts.closure(rule)
                && top.can_pop(step.len as usize)
            {
                semantics.run_closure(step, top.places_at(top.position, step.len as usize))?;
                DenseFrame { top, cells: self.cells }.reduced(step.len as usize, step.goto.0);
                top.symbol = step.head.into();
                continue;
            }
            // As long as the rules are the compiled ones, nothing needs to be looked up for them.
            let bound =
                changed.filter(|changed| !changed.has_compiled_numbers).map(|changed| changed.production(rule, top));
            if let Some(tables) = L::tables() {
                let reduction = match bound {
                    None => rule,
                    Some(Some((id, _))) => tables.reduction_of(id),
                    Some(None) => return Ok(None),
                };
                if let Some(changed) = changed
                    && tables.call(reduction) == Call::PassesOn
                    && top.can_pop(1)
                {
                    let Some(arrival) = self.shortcut(top.state, top.below, column, changed, tables) else {
                        return Ok(None);
                    };
                    (top.state, top.symbol) = arrival;
                    continue;
                }
                let frame = &mut DenseFrame { top, cells: self.cells };
                if L::reduce(reduction, semantics.storage, semantics.context, frame).map_err(users_failure)? {
                    continue;
                }
            }
            if !IS_CHANGED {
                return Ok(None);
            }
            let Some(changed) = changed else { return Ok(None) };
            let Some((id, rule)) = bound.unwrap_or_else(|| changed.production(rule, top)) else { return Ok(None) };
            if !changed.is_plain(id) || !top.can_pop(rule.len as usize) {
                return Ok(None);
            }
            if let Some(setting) =
                semantics.closure_of(id).filter(|_| bound.is_some() && changed.sharing.sole(rule.shape).is_some())
            {
                let &BoundRule { len, goto, head, .. } = rule;
                self.shortcuts.set_closure(!cell as u32, ClosureStep { production: id, setting, len, goto, head });
            }
            semantics.complete(id, top.places_at(top.position, rule.len as usize))?;
            DenseFrame { top, cells: self.cells }.reduced(rule.len as usize, rule.goto.0);
            top.symbol = rule.head.into();
        }
    }
}

impl DenseReducer<'_> {
    #[inline(always)]
    fn shortcut(
        &mut self,
        state: State,
        below: State,
        column: usize,
        changed: &Changed,
        tables: &Tables,
    ) -> Option<(State, SymbolId)> {
        let key = ShortcutKey { cell: (state.index() + column) as u32, below };
        if let Some(arrival) = self.shortcuts.get(key) {
            return Some(arrival);
        }
        let arrival = find_shortcut(self.cells, *changed, tables, state, below, column)?;
        Some(self.shortcuts.set(key, arrival))
    }
}

/// Follows the reductions that only pass the top's value on, as far as the tables are built.
#[cold]
fn find_shortcut(
    cells: &[Cell],
    changed: Changed,
    tables: &Tables,
    mut state: State,
    below: State,
    column: usize,
) -> Option<(State, SymbolId)> {
    let mut symbol = None;
    let passes_on = |number: u32, rule: &BoundRule| {
        let written = || Some(tables.reduction_of(changed.sharing.sole(rule.shape)?));
        (if changed.has_compiled_numbers { Some(number) } else { written() })
            .is_some_and(|it| tables.call(it) == Call::PassesOn)
    };
    while let number = !cell_at(cells, state, column) as u32
        && let Some(rule) = changed.binding.rules.get(number as usize).filter(|rule| passes_on(number, rule))
        && let next @ 1.. = cell_at(cells, below, rule.goto.index())
    {
        state = State(next as u32);
        symbol = Some(rule.head.into());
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
        match len {
            0 => self.top.push(),
            1 => {}
            _ => self.top.pop_to_first(len),
        }
        self.top.state = State(cell_at(self.cells, self.top.below, head as usize) as u32);
        self.top.symbol = NonterminalId(head).into();
    }
}
