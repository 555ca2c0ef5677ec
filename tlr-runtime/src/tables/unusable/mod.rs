//! Finds the rules that precedence keeps the parser from ever reducing.
//!
//! A rule is *unusable* if no state that reduces it is left. But one may be left that no input leads to: with
//! `E -> App %shift` the parser never ends an `E` before `"|"`, so `"|" E "|"` is begun and never finished. The
//! search for such *unfinishable* rules follows which lookaheads a nonterminal can end before. A choice that
//! precedence leaves open goes both ways.

mod estimate;
mod exact;

use super::{Automaton, RuleId, Weight};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Gather, IndexVec};
use alloc::{sync::Arc, vec::Vec};
use estimate::Gotos;

/// The exact search is tried on automata of up to so many states, for up to so many steps.
const MOST_CORES: usize = 400;
const MOST_STEPS: usize = 2_000_000;

type Usable = IndexVec<RuleId, bool>;

pub(crate) fn unusable_rules(automaton: &Automaton, budget: &mut Budget) -> Result<Vec<RuleId>, LimitExceeded> {
    if !has_precedence(automaton) {
        return Ok(Vec::new());
    }
    Ok(all_but(automaton, &estimate::usable_rules(automaton, Gotos::BeforeAnything, budget)?))
}

/// They include the unusable ones. In a large grammar it may miss some, but it never names one that can be finished.
pub(crate) fn unfinishable_rules(
    automaton: &Arc<Automaton>,
    budget: &mut Budget,
) -> Result<Vec<RuleId>, LimitExceeded> {
    if !has_precedence(automaton) {
        return Ok(Vec::new());
    }
    if automaton.core_count() <= MOST_CORES
        && let Ok(is_usable) = budget.portion_up_to(MOST_STEPS, |budget| exact::usable_rules(automaton, budget))
    {
        return Ok(all_but(automaton, &is_usable));
    }
    Ok(all_but(automaton, &estimate::usable_rules(automaton, Gotos::WhereTheHeadEnds, budget)?))
}

fn has_precedence(automaton: &Automaton) -> bool {
    automaton.rules.iter().any(|rule| rule.weight != Weight::default())
}

/// The other rules that a start symbol leads to.
fn all_but(automaton: &Automaton, is_usable: &Usable) -> Vec<RuleId> {
    let reachable = automaton.reachable_heads();
    let others = is_usable.ids().filter(|&rule| !is_usable[rule] && !automaton.is_augmented(rule));
    others.filter(|&rule| reachable[automaton.rules[rule].head]).gather()
}
