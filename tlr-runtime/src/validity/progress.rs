//! The no-extension check: after a delta, the held lookahead must be shifted no later than before.
//!
//! The number of reductions before the next shift then falls at every step, which is why a parse
//! halts whatever its machines do.

use crate::ids::SymbolId;
use crate::layout::Binding;
use crate::limits::{LimitExceeded, Limits};
use crate::stack::{NodeId, Probe, Rebuilt, Run, Stack, nodes_below};
use crate::tables::{Action, State, SymbolNumber, Table};
use alloc::vec;
use hashbrown::HashSet;

/// Runs of reductions are nearly always shorter than this.
const SHORT_RUN: usize = 32;

/// The parser before or after a delta.
pub(crate) struct Side<'s> {
    pub binding: &'s Binding,
    pub lookahead: SymbolNumber,
    /// The stack's top symbol.
    pub top: SymbolNumber,
}

pub(crate) struct Comparison<'c> {
    pub stack: &'c Stack,
    pub rebuilt: &'c Rebuilt,
    pub old_table: &'c mut Table,
    /// `None` if the tables stay.
    pub new_table: Option<&'c mut Table>,
    pub sides: [Side<'c>; 2],
    pub limits: &'c Limits,
}

impl Comparison<'_> {
    /// The runs before and after, if the second is worse.
    pub fn extension(&mut self) -> Result<Option<[Run; 2]>, LimitExceeded> {
        let mut runs = self.runs(SHORT_RUN)?;
        if runs.is_none() && !self.act_alike()? {
            runs = self.runs(usize::MAX)?;
        }
        Ok(runs.filter(|[old, new]| new.reductions > old.reductions || (old.shifts && !new.shifts)))
    }

    fn table(&mut self, side: usize) -> &mut Table {
        match &mut self.new_table {
            Some(table) if side == 1 => table,
            _ => self.old_table,
        }
    }

    fn state(stack: &Stack, rebuilt: &Rebuilt, side: usize, node: NodeId) -> State {
        if side == 0 { stack.graph.nodes[node].state } else { rebuilt[node] }
    }

    fn runs(&mut self, most: usize) -> Result<Option<[Run; 2]>, LimitExceeded> {
        let (stack, rebuilt, limits) = (self.stack, self.rebuilt, self.limits);
        let mut run = |side: usize| {
            let Side { binding, lookahead, .. } = self.sides[side];
            let probe =
                Probe::new(stack.depth(), |position| Self::state(stack, rebuilt, side, stack.graph.path[position]));
            probe.run(self.table(side), binding, lookahead, most, limits)
        };
        Ok(run(0)?.zip(run(1)?).map(Into::into))
    }

    /// Whether both tables make the same reductions on every path through the stack's graph, and
    /// so on the stack. This keeps a delta at each step of a long unwinding from being quadratic.
    fn act_alike(&mut self) -> Result<bool, LimitExceeded> {
        let (stack, rebuilt, limits) = (self.stack, self.rebuilt, self.limits);
        let below = stack.graph.below();
        let mut seen = HashSet::<(NodeId, SymbolId)>::new();
        let mut pending = vec![(stack.graph.path[stack.depth() - 2], [self.sides[0].top, self.sides[1].top])];
        while let Some((node, mut syms)) = pending.pop() {
            let mut local = vec![[0, 1].map(|side| Self::state(stack, rebuilt, side, node))];
            loop {
                let mut rules = [None; 2];
                let mut states = local[local.len() - 1];
                let mut errors = [false; 2];
                for side in 0..2 {
                    let Some(next) = self.table(side).goto(states[side], syms[side], limits)? else { return Ok(false) };
                    states[side] = next;
                    let Side { binding, lookahead, .. } = self.sides[side];
                    match self.table(side).peek(next, lookahead) {
                        Action::Reduce(rule) => rules[side] = Some(binding.rules[rule]),
                        last => errors[side] = last == Action::Error,
                    }
                }
                local.push(states);
                let (old, new) = match rules {
                    [None, None] if errors[0] == errors[1] => break,
                    [Some(old), Some(new)] if (old.len, old.head) == (new.len, new.head) => (old, new),
                    _ => return Ok(false),
                };
                syms = [old.goto, new.goto];
                if let Some(steps) = (old.len as usize + 1).checked_sub(local.len()) {
                    let origins = nodes_below(&below, node, steps).into_iter();
                    pending.extend(
                        origins.filter(|&origin| seen.insert((origin, old.head.into()))).map(|origin| (origin, syms)),
                    );
                    break;
                }
                local.truncate(local.len() - old.len as usize);
            }
        }
        Ok(true)
    }
}
