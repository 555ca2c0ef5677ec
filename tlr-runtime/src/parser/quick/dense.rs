//! Reductions by a dense table, whose every cell is exact.

use super::changed::{self, Changed};
use super::top::Top;
use super::{Reduced, Reducer, Semantics};
use crate::engine::{ShortcutKey, Shortcuts};
use crate::grammar::{Call, Tables};
use crate::ids::{NonterminalId, SymbolId};
use crate::language::{Frame, Language, run_function};
use crate::span::Span;
use crate::stack::Places;
use crate::tables::State;
use crate::util::{Cell, Idx};

pub(super) struct DenseReducer<'d> {
    pub cells: &'d [Cell],
    pub shortcuts: &'d mut Shortcuts,
}

impl Reducer for DenseReducer<'_> {
    #[inline(always)]
    fn reduce<'a, L: Language<'a>>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        Semantics { tables, storage, context }: Semantics<'_, 'a, L>,
    ) -> Reduced<L::Error> {
        loop {
            // A goto that is still to be built gives a state that is out of range.
            let Some(&cell) = self.cells.get(top.state.index() + column) else { return Ok(None) };
            let cell = i32::from_le_bytes(cell);
            if cell > 0 {
                return Ok(Some(State(cell as u32)));
            }
            let rule = !cell as u32;
            let Some(production) = changed::production(changed, rule, top) else { return Ok(None) };
            if let Some(changed) = changed
                && tables.call(production) == Call::PassesOn
                && top.can_pop(1)
            {
                let Some(arrival) = self.shortcut(top.state, top.below, column, changed, tables) else {
                    return Ok(None);
                };
                (top.state, top.symbol) = arrival;
                continue;
            }
            let frame = &mut DenseFrame { top, cells: self.cells };
            if !L::IS_MERGED {
                if L::reduce(production, storage, context, frame)? {
                    continue;
                }
                return Ok(None);
            }
            // The code of a merged grammar leaves the stack to its caller.
            let bound = changed.and_then(|changed| changed.binding.rules.get(rule as usize));
            let is_quick = tables.call(production) != Call::NotQuick;
            let Some(bound) = bound.filter(|bound| is_quick && frame.top.can_pop(bound.len as usize)) else {
                return Ok(None);
            };
            run_function::<L>(
                production,
                storage,
                context,
                frame.span(bound.len as usize),
                frame.places(bound.len as usize),
            )?;
            frame.reduced(bound.len as usize, bound.head.0);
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
        let arrival = find_shortcut(self.cells, *changed, tables, [state, below], column)?;
        self.shortcuts.set(key, arrival);
        Some(arrival)
    }
}

/// Follows the reductions that only pass the top's value on, as far as the tables are built.
#[cold]
fn find_shortcut(
    cells: &[Cell],
    changed: Changed,
    tables: &Tables,
    [mut state, below]: [State; 2],
    column: usize,
) -> Option<(State, SymbolId)> {
    let mut symbol = None;
    while let Some(rule) = changed.binding.rules.get(!cell_at(cells, state, column) as u32 as usize)
        && let Some(production) = changed.sharing.sole(rule.shape)
        && tables.call(production.0) == Call::PassesOn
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
    fn span(&self, len: usize) -> Span {
        self.top.span_at(self.top.position, len)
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
