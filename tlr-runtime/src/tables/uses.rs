//! Finds the uses of a nonterminal that a reduction leads to.

use super::lookahead::Lookaheads;
use super::{Automaton, Column, CoreId, Item, RuleId};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, Idx, bits, sort_and_dedup};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{vec, vec::Vec};

/// For each completed item of a core, the lookaheads that matter.
pub(crate) type Reductions = BTreeMap<(CoreId, Item), Vec<Column>>;

/// The rules, each with a place in its body, where the head of one of those reductions stands and
/// can be followed by one of its lookaheads.
pub(crate) fn uses_after(
    automaton: &Automaton,
    reductions: &Reductions,
    budget: &mut Budget,
) -> Result<BTreeSet<(RuleId, usize)>, LimitExceeded> {
    let predecessors = automaton.predecessors();
    let mut targets = BTreeMap::<CoreId, BTreeSet<Column>>::new();
    for (&(core, item), columns) in reductions {
        for origin in cores_below(&predecessors, core, automaton.dot(item), budget)? {
            budget.spend(columns.len())?;
            if let Some(target) = automaton.goto(origin, automaton.head_of(item).into()) {
                targets.entry(target).or_default().extend(columns);
            }
        }
    }
    let items = || targets.keys().flat_map(|&core| automaton.kernel(core).iter().map(move |&item| (core, item)));
    let lookaheads = Lookaheads::new(automaton, items().filter(|&(_, item)| automaton.rest_nullable[item]), budget)?;
    let mut uses = BTreeSet::new();
    for (core, item) in items().filter(|&(_, item)| !automaton.is_augmented(automaton.rule_of[item])) {
        budget.spend(targets[&core].len())?;
        let meets = |set: &[u64]| targets[&core].iter().any(|column| bits::contains(set, column.index()));
        if meets(&automaton.rest_first[item]) || (automaton.rest_nullable[item] && meets(&lookaheads.of(core, item))) {
            uses.insert((automaton.rule_of[item], automaton.dot(item) - 1));
        }
    }
    Ok(uses)
}

fn cores_below(
    predecessors: &Adjacency<CoreId, CoreId>,
    core: CoreId,
    steps: usize,
    budget: &mut Budget,
) -> Result<Vec<CoreId>, LimitExceeded> {
    let mut cores = vec![core];
    for _ in 0..steps {
        cores = cores.iter().flat_map(|&core| &predecessors[core]).copied().collect();
        budget.spend(cores.len())?;
        sort_and_dedup(&mut cores);
    }
    Ok(cores)
}
