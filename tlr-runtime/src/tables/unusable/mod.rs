//! Finds the rules that precedence keeps the parser from ever reducing.
//!
//! A shift is cut if a reduction beats it in every state of its core, and a reduction is cut if each
//! of its lookaheads goes to a shift. A rule is unusable if no reduction of it is left in a core
//! that the remaining edges reach. Where it cannot be sure, the search takes a rule to be usable.

use super::skeleton::Resolution;
use super::sources::Sources;
use super::{Automaton, CoreId, RuleId};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Idx, IndexVec, bits};
use alloc::{vec, vec::Vec};

pub(crate) fn unusable_rules(automaton: &Automaton, budget: &mut Budget) -> Result<Vec<RuleId>, LimitExceeded> {
    let sources = Sources::new(automaton, budget)?;
    let mut is_usable = IndexVec::<RuleId, bool>::filled(false, automaton.rules.len());
    let mut is_reached = IndexVec::<CoreId, bool>::filled(false, automaton.core_count());
    let mut pending: Vec<_> = (0..automaton.starts.len()).map(CoreId::new).collect();
    while let Some(core) = pending.pop() {
        let mut cut = vec![0; automaton.words];
        for item in automaton.completed(core) {
            let rule = automaton.rule_of[item];
            let mut lost = vec![0; automaton.words];
            for column in automaton.shifts(core).iter().map(|&(symbol, _)| automaton.column(symbol)) {
                let resolution = automaton.rules[rule].weight.against(automaton.columns[column]);
                if matches!(resolution, Resolution::Shift | Resolution::Neither) {
                    bits::insert(&mut lost, column.index());
                }
                if resolution.beats_the_shift() && sources.always_has(core, item, column, budget)? {
                    bits::insert(&mut cut, column.index());
                }
            }
            if !is_usable[rule] {
                let loses_nothing = bits::members(&lost).next().is_none();
                is_usable[rule] = loses_nothing || sources.ever_has_other(core, item, &lost, budget)?;
            }
        }
        for &(symbol, target) in automaton.edges(core) {
            if !is_reached[target]
                && (automaton.as_head(symbol).is_some() || !bits::contains(&cut, automaton.column(symbol).index()))
            {
                is_reached[target] = true;
                pending.push(target);
            }
        }
    }
    let reachable = automaton.reachable_heads();
    Ok(is_usable.ids().filter(|&rule| !is_usable[rule] && reachable[automaton.rules[rule].head]).collect())
}
