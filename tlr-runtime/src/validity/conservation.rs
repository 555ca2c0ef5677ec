//! The second check: every conserved production has a counterpart in the new grammar.

use super::conservation_function::{ConservationFunction, Enclosures, Score, Scored, Scores};
use super::{Configuration, Staged};
use crate::error::{Broken, Reason};
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::span::Span;
use crate::stack::Stack;
use crate::util::{Gather, sort};
use alloc::{string::String, vec::Vec};

/// The stack must be frozen. With no lookahead `held`, only the stack is conserved.
pub(crate) fn check(staged: Staged, at: &Configuration, held: Option<TerminalId>) -> Result<(), Reason> {
    let store = staged.grammar.store();
    let Some(mut function) = for_removals(staged, at.stack) else { return Ok(()) };
    let function = function.holding(held);
    if without_counterpart(staged, &function.upper_bound()).is_empty() {
        return Ok(());
    }
    let mut broken = Vec::new();
    for (id, score) in without_counterpart(staged, &function.exact()) {
        let start = score.begun.map(|begun| at.stack.entries[begun].start.min(at.read_to));
        let read = start.map(|start| Span { start, end: at.read_to });
        broken.push(Broken::new(store, id, score.value, score.necessity, read, held, at.input));
    }
    if broken.is_empty() { Ok(()) } else { Err(Reason::NotConserved(broken)) }
}

/// When the check is sure to pass.
pub(crate) struct SurelyConserved {
    pub if_held: bool,
    pub after_a_fresh_look: bool,
}

impl SurelyConserved {
    pub const ALWAYS: Self = Self { if_held: true, after_a_fresh_look: true };

    pub fn holds(&self, is_held: bool) -> bool {
        if is_held { self.if_held } else { self.after_a_fresh_look }
    }
}

/// The depth of the stack does not matter.
pub(crate) fn surely_conserved(staged: Staged, stack: &Stack, lookahead: Option<TerminalId>) -> SurelyConserved {
    let Some(mut function) = for_removals(staged, stack) else { return SurelyConserved::ALWAYS };
    let mut passes = |held| without_counterpart(staged, &function.holding(held).upper_bound()).is_empty();
    SurelyConserved { if_held: lookahead.is_some() && passes(lookahead), after_a_fresh_look: passes(None) }
}

fn for_removals<'f>(staged: Staged<'f>, stack: &'f Stack) -> Option<ConservationFunction<'f>> {
    staged.journal.lost().next()?;
    ConservationFunction::new(staged, stack, Scored::Removed)
}

fn without_counterpart(staged: Staged, scores: &Scores) -> Vec<(ProductionId, Score)> {
    let store = staged.grammar.store();
    let sharing = staged.grammar.sharing();
    let mut found = Vec::new();
    for id in staged.journal.lost() {
        let filler = sharing.filler(store, id).map(|terminal| (terminal, staged.old_class(terminal)));
        let Some(score) = scores.of(sharing.shape_of(id), filler) else { continue };
        let production = sharing.placement(store, id);
        let prefix = &production.body[..score.value.min(production.body.len())];
        // The chain leads on from a left operand, as another production of the same head would.
        let is_operand = |symbol: &SymbolId| {
            symbol.nonterminal().is_some_and(|it| store.family(it) == store.family(production.head))
        };
        if store.is_level(production.head) && score.value <= prefix.len().min(1) && prefix.iter().all(is_operand) {
            continue;
        }
        if !sharing.has_production(production.head, prefix, score.value > prefix.len()) {
            found.push((id, score));
        }
    }
    found
}

/// Each conserved production with its value, for a trace. Nothing may be staged yet.
pub(crate) fn list(
    staged: Staged,
    stack: &Stack,
    held: Option<TerminalId>,
    enclosures: &mut Enclosures,
) -> Vec<(String, usize)> {
    let Some(mut function) = ConservationFunction::new(staged, stack, Scored::All) else { return Vec::new() };
    let values = function.holding(held).remembering(enclosures).by_production(staged.grammar.sharing());
    let mut list: Vec<_> =
        values.entries().iter().map(|&(id, value)| (staged.grammar.store().describe(id), value)).gather();
    sort(&mut list);
    list
}
