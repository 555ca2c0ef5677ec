//! Finds the uses of a nonterminal that a reduction leads to.

use super::lookahead::Lookaheads;
use super::{Automaton, Column, CoreId, Item};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Idx, IndexVec, Map, SortedIds, bits};
use alloc::vec::Vec;

/// For each completed item of a core, the lookaheads that matter.
pub(crate) type Reductions = Map<(CoreId, Item), Vec<Column>>;

/// The items that have just passed the head of one of those reductions, and can go on with one of its lookaheads.
pub(crate) fn uses_after(
    automaton: &Automaton,
    reductions: &Reductions,
    budget: &mut Budget,
) -> Result<SortedIds<Item>, LimitExceeded> {
    let predecessors = automaton.predecessors();
    // For each core that a reduction leads to, the lookaheads that it comes with.
    let mut arrivals = IndexVec::<CoreId, Vec<u64>>::filled(Vec::new(), automaton.core_count());
    for &((core, item), ref columns) in reductions.entries() {
        let (origins, work) = predecessors.nodes_below(core, automaton.dot(item));
        budget.spend(work)?;
        for &origin in &origins {
            budget.spend(columns.len())?;
            let Some(target) = automaton.goto(origin, automaton.head_of(item).into()) else { continue };
            arrivals[target].resize(automaton.words, 0);
            for column in columns {
                bits::insert(&mut arrivals[target], column.index());
            }
        }
    }
    let mut items = Vec::new();
    let mut may_end = Vec::new();
    for core in automaton.cores() {
        if arrivals[core].is_empty() {
            continue;
        }
        for &item in automaton.kernel(core) {
            if !automaton.is_augmented(automaton.rule_of[item]) {
                items.push((core, item));
            }
            if automaton.rest_nullable[item] {
                may_end.push((core, item));
            }
        }
    }
    let lookaheads = Lookaheads::new(automaton, &may_end, budget)?;
    let mut uses = Vec::new();
    for &(core, item) in &items {
        budget.spend(bits::count(&arrivals[core]))?;
        let meets = |set: &[u64]| bits::common(&arrivals[core], set).next().is_some();
        if meets(&automaton.rest_first[item]) || (automaton.rest_nullable[item] && meets(&lookaheads.of(core, item))) {
            uses.push(item);
        }
    }
    Ok(SortedIds::new(uses))
}
