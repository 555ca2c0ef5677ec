//! The search on the LR(0) automaton. Where it cannot be sure, it takes a rule to be usable.
//!
//! A shift is cut if a reduction beats it in every state of its core. A nonterminal has one set of lookaheads
//! that it can end before, wherever it stands.

use super::Usable;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::skeleton::Resolution;
use crate::tables::sources::Sources;
use crate::tables::{Automaton, CoreId, Head, Item};
use crate::util::{Adjacency, BitMatrix, Gather, Idx, IndexVec, bits};
use alloc::{vec, vec::Vec};

/// On which lookaheads the parser is taken to get past a nonterminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gotos {
    BeforeAnything,
    WhereTheHeadEnds,
}

pub(super) fn usable_rules(automaton: &Automaton, gotos: Gotos, budget: &mut Budget) -> Result<Usable, LimitExceeded> {
    let entered_by_head = |core| Some((automaton.as_head(automaton.entered_by(core)?)?, core));
    let after_head = Adjacency::new(automaton.heads, &automaton.cores().filter_map(entered_by_head).gather::<Vec<_>>());
    let mut search = Estimate {
        automaton,
        sources: Sources::new(automaton, budget)?,
        ends_before: BitMatrix::new(automaton.heads, automaton.words, budget)?,
        is_usable: IndexVec::filled(false, automaton.rules.len()),
    };
    if gotos == Gotos::BeforeAnything {
        for head in 0..automaton.heads {
            search.ends_before[Head::new(head)].fill(u64::MAX);
        }
    }
    let mut is_reached = IndexVec::<CoreId, bool>::filled(false, automaton.core_count());
    let mut is_pending = is_reached.clone();
    let mut pending: Vec<_> = (0..automaton.starts.len()).map(CoreId::new).gather();
    while let Some(core) = pending.pop() {
        is_pending[core] = false;
        let Visited { targets, ended } = search.visit(core, budget)?;
        let mut schedule = |core: CoreId| {
            if !core::mem::replace(&mut is_pending[core], true) {
                pending.push(core);
            }
        };
        for &target in &targets {
            if !core::mem::replace(&mut is_reached[target], true) {
                schedule(target);
            }
        }
        for &head in &ended {
            for &core in &after_head[head] {
                if is_reached[core] {
                    schedule(core);
                }
            }
        }
    }
    Ok(search.is_usable)
}

struct Estimate<'s> {
    automaton: &'s Automaton,
    sources: Sources<'s>,
    ends_before: BitMatrix<Head>,
    is_usable: Usable,
}

#[derive(Default)]
struct Visited {
    targets: Vec<CoreId>,
    /// The heads that can now end before more lookaheads.
    ended: Vec<Head>,
}

impl Estimate<'_> {
    fn visit(&mut self, core: CoreId, budget: &mut Budget) -> Result<Visited, LimitExceeded> {
        let automaton = self.automaton;
        budget.spend(automaton.edges(core).len() + automaton.words)?;
        let lookaheads = match automaton.entered_by(core).and_then(|symbol| automaton.as_head(symbol)) {
            Some(head) => self.ends_before[head].to_vec(),
            None => vec![u64::MAX; automaton.words],
        };
        let mut moves = Visited::default();
        if bits::members(&lookaheads).next().is_none() {
            return Ok(moves);
        }
        let mut shifted = lookaheads.clone();
        for item in automaton.completed(core) {
            if !automaton.is_augmented(automaton.rule_of[item])
                && self.reduce(core, item, &lookaheads, &mut shifted, budget)?
            {
                moves.ended.push(automaton.head_of(item));
            }
        }
        for &(symbol, target) in automaton.edges(core) {
            if automaton.as_head(symbol).is_some() || bits::contains(&shifted, automaton.column(symbol).index()) {
                moves.targets.push(target);
            }
        }
        Ok(moves)
    }

    /// Takes what the reduction always beats out of `shifted`, and says whether its head can now end before more.
    fn reduce(
        &mut self,
        core: CoreId,
        item: Item,
        lookaheads: &[u64],
        shifted: &mut [u64],
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let automaton = self.automaton;
        let rule = automaton.rule_of[item];
        let mut reduced = lookaheads.to_vec();
        for column in automaton.shifts(core).iter().map(|&(symbol, _)| automaton.column(symbol)) {
            let resolution = automaton.resolution(rule, column);
            if matches!(resolution, Resolution::Shift | Resolution::Neither) {
                bits::remove(&mut reduced, column.index());
            }
            if resolution.beats_the_shift() && self.sources.always_has(core, item, column, budget)? {
                bits::remove(shifted, column.index());
            }
        }
        if !self.is_usable[rule] {
            let lost: Vec<_> = reduced.iter().map(|word| !word).gather();
            let loses_nothing = bits::members(&lost).next().is_none();
            self.is_usable[rule] = loses_nothing || self.sources.ever_has_other(core, item, &lost, budget)?;
        }
        Ok(self.is_usable[rule] && bits::union(&mut self.ends_before[automaton.head_of(item)], &reduced))
    }
}
