//! The fourth check, the paper's no-extension theorem: after a delta the stack must be viable, and
//! a held lookahead must be shifted no later than before.
//!
//! The number of reductions before the next shift then falls at every step, which is why a parse
//! halts whatever its machines do. Steps between levels are not counted: they run no machine, and a chain has an end.

use super::Staged;
use crate::error::{NoProgress, Reason};
use crate::ids::{NonterminalId, TerminalId};
use crate::layout::{Binding, BoundRule};
use crate::limits::{LimitExceeded, Limits};
use crate::stack::{NodeId, Probe, Rebuilt, Run, Stack};
use crate::tables::{Action, Follows, RuleId, State, States, SymbolNumber, Table};
use crate::util::{PutAll, Set};
use alloc::vec;

/// Runs of reductions are nearly always shorter than this.
pub(crate) const SHORT_RUN: usize = 32;

/// The parser after the delta.
pub(crate) struct NewParser<'n> {
    pub binding: &'n Binding,
    /// `None` if the tables stay.
    pub table: Option<&'n mut Table>,
    pub states: &'n Rebuilt,
}

/// The new tables cannot push the symbol at `position`.
pub(crate) fn not_viable(staged: Staged, stack: &Stack, position: usize) -> NoProgress {
    NoProgress::stack(staged.grammar.store(), stack.entries[1..=position].iter().map(|entry| entry.symbol))
}

/// The stack must be frozen.
pub(crate) fn check(
    staged: Staged,
    stack: &Stack,
    lookahead: TerminalId,
    old_table: &mut Table,
    new: NewParser,
) -> Result<(), Reason> {
    let symbols = [lookahead.into(), stack.top().symbol];
    let side = |binding, numbers: [Option<SymbolNumber>; 2]| {
        let [lookahead, top] = numbers.map(|number| number.expect("the stack is viable"));
        Side { binding, lookahead, top }
    };
    let sides = [
        side(staged.grammar.binding(), symbols.map(|symbol| staged.old_number(symbol))),
        side(new.binding, symbols.map(|symbol| staged.new_number(new.binding, symbol))),
    ];
    let mut comparison =
        Comparison { stack, rebuilt: new.states, old_table, new_table: new.table, sides, limits: staged.limits };

    let mut runs = comparison.runs(SHORT_RUN)?;
    if runs.is_none() && !comparison.act_alike()? {
        runs = comparison.runs(usize::MAX)?;
    }
    runs.map_or(Ok(()), |[old, new]| compare(staged, lookahead, old, new))
}

/// Holds the run on the lookahead after the delta to the one before it.
pub(crate) fn compare(staged: Staged, lookahead: TerminalId, old: Run, new: Run) -> Result<(), Reason> {
    if new.reductions > old.reductions || (old.shifts && !new.shifts) {
        let name = staged.grammar.store().name(lookahead.into());
        return Err(NoProgress::lookahead(name, old.reductions, new.shifts.then_some(new.reductions)).into());
    }
    Ok(())
}

/// The reductions on a column, or `None` if there are `most` or more.
pub(crate) fn run(
    stack: &dyn States,
    table: &mut Table,
    binding: &Binding,
    column: SymbolNumber,
    most: usize,
    limits: &Limits,
) -> Result<Option<Run>, LimitExceeded> {
    let length_and_head = &|rule: RuleId| binding.rules[rule].length_and_head();
    Probe::new(stack, stack.depth()).run(
        table,
        length_and_head,
        &|rule| !binding.rules[rule].is_step,
        column,
        most,
        limits,
    )
}

/// Pairs are in this order.
const OLD: usize = 0;
const NEW: usize = 1;

#[derive(Clone, Copy)]
struct Side<'s> {
    binding: &'s Binding,
    lookahead: SymbolNumber,
    /// The stack's top symbol.
    top: SymbolNumber,
}

struct Comparison<'c, 'n> {
    stack: &'c Stack,
    rebuilt: &'c Rebuilt,
    old_table: &'c mut Table,
    new_table: Option<&'n mut Table>,
    sides: [Side<'c>; 2],
    limits: &'c Limits,
}

/// What both parsers do in a pair of states.
enum Agreement {
    Stop,
    Reduce([BoundRule; 2]),
    Differ,
}

impl Comparison<'_, '_> {
    fn table(&mut self, side: usize) -> &mut Table {
        match &mut self.new_table {
            Some(table) if side == NEW => table,
            _ => self.old_table,
        }
    }

    fn run(&mut self, side: usize, most: usize) -> Result<Option<Run>, LimitExceeded> {
        let Self { stack, rebuilt, limits, .. } = *self;
        let Side { binding, lookahead, .. } = self.sides[side];
        let follows = Follows::default();
        let restated = stack.restated(rebuilt, &follows);
        let states: &dyn States = if side == OLD { stack } else { &restated };
        run(states, self.table(side), binding, lookahead, most, limits)
    }

    /// `None` if either has more than `most` reductions.
    fn runs(&mut self, most: usize) -> Result<Option<[Run; 2]>, LimitExceeded> {
        let old = self.run(OLD, most)?;
        let new = self.run(NEW, most)?;
        Ok(old.zip(new).map(Into::into))
    }

    fn gotos(&mut self, from: [State; 2], heads: [SymbolNumber; 2]) -> Result<[State; 2], LimitExceeded> {
        let limits = self.limits;
        let old = self.table(OLD).after_reduction(from[OLD], heads[OLD], limits)?;
        let new = self.table(NEW).after_reduction(from[NEW], heads[NEW], limits)?;
        Ok([old, new])
    }

    /// A merged table may reduce here where the canonical one has an error. Two runs that make the
    /// same reductions and end alike are still as good as each other.
    fn agreement(&mut self, states: [State; 2]) -> Agreement {
        let sides = self.sides;
        let actions = [OLD, NEW].map(|side| self.table(side).peek_anywhere(states[side], sides[side].lookahead));
        let [Some(old), Some(new)] = actions else { return Agreement::Differ };
        match [old, new] {
            [Action::Reduce(old), Action::Reduce(new)] => {
                let old = sides[OLD].binding.rules[old];
                let new = sides[NEW].binding.rules[new];
                if (old.len, old.head) == (new.len, new.head) {
                    Agreement::Reduce([old, new])
                } else {
                    Agreement::Differ
                }
            }
            [Action::Error, Action::Error] => Agreement::Stop,
            [Action::Shift(_) | Action::Accept, Action::Shift(_) | Action::Accept] => Agreement::Stop,
            _ => Agreement::Differ,
        }
    }

    /// Whether both tables make the same reductions on every path through the stack's graph, and
    /// so on the stack. This keeps a delta at each step of a long unwinding from being quadratic.
    fn act_alike(&mut self) -> Result<bool, LimitExceeded> {
        let below = self.stack.graph.below();
        let mut seen = Set::<(NodeId, NonterminalId)>::new();
        let under_top = self.stack.graph.path[self.stack.depth() - 2];
        let mut pending = vec![(under_top, self.sides.map(|side| side.top))];
        while let Some((node, mut symbols)) = pending.pop() {
            // The node's states, and those pushed on them.
            let mut local = vec![states(self.stack, self.rebuilt, node)];
            loop {
                // On a lookahead that cannot come, merged tables could push empty symbols for ever.
                if local.len() > self.old_table.rows() {
                    return Ok(false);
                }
                let next = self.gotos(local[local.len() - 1], symbols)?;
                local.push(next);
                let rules = match self.agreement(next) {
                    Agreement::Stop => break,
                    Agreement::Differ => return Ok(false),
                    Agreement::Reduce(rules) => rules,
                };
                symbols = rules.map(|rule| rule.goto);
                let BoundRule { len, head, .. } = rules[OLD];
                if let Some(steps) = (len as usize + 1).checked_sub(local.len()) {
                    let origins = below.nodes_below(node, steps).0.into_iter();
                    pending.put_all(origins.filter(|&origin| seen.insert((origin, head))).map(|node| (node, symbols)));
                    break;
                }
                local.truncate(local.len() - len as usize);
            }
        }
        Ok(true)
    }
}

fn states(stack: &Stack, rebuilt: &Rebuilt, node: NodeId) -> [State; 2] {
    [stack.graph.nodes[node].state, rebuilt[node]]
}
