//! Grammars that could reduce for ever.
//!
//! Such a grammar always has a conflict, but precedence can hide it. An endless run of reductions
//! either keeps the stack bounded, which needs a cycle, or grows it with symbols that derive
//! nothing, which needs hidden left recursion.

use super::{Action, Automaton, Column, Dense, Head, RuleId, State};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, Gather, Idx, IndexVec};
use alloc::{sync::Arc, vec, vec::Vec};

/// The rules by which some reachable nonterminal derives itself.
pub(super) fn cycle(automaton: &Automaton) -> Option<Vec<RuleId>> {
    let mut units = Vec::new();
    for corner in &corners(automaton) {
        if corner.alone {
            units.push(corner.edge());
        }
    }
    let edges = Adjacency::new(automaton.heads, &units);
    let mut done = IndexVec::filled(false, automaton.heads);
    let mut on_path = IndexVec::filled(false, automaton.heads);
    let mut path = Vec::new();
    for &(root, _) in &units {
        path.push((root, 0));
        while let Some(&mut (head, ref mut next)) = path.last_mut() {
            on_path[head] = true;
            let edge = edges[head].get(*next).filter(|_| !done[head]);
            *next += 1;
            let Some(&(target, _)) = edge else {
                done[head] = true;
                on_path[head] = false;
                path.pop();
                continue;
            };
            if on_path[target] {
                let cycle = path.iter().skip_while(|&&(head, _)| head != target);
                return Some(cycle.map(|&(head, next)| edges[head][next - 1].1).gather());
            }
            path.push((target, 0));
        }
    }
    None
}

/// The rules of a left recursion behind empty symbols, if the tables would follow it for ever.
pub(super) fn hidden_left_recursion(
    automaton: &Arc<Automaton>,
    budget: &mut Budget,
) -> Result<Option<Vec<RuleId>>, LimitExceeded> {
    let Some(rules) = recursion_behind_empty(automaton, budget)? else { return Ok(None) };
    // Precedence may always choose the shift, and then the parse halts. Only the tables can tell.
    let mut table = Dense::lazy(automaton.clone());
    table.complete(&budget.limits)?;
    for state in (0..table.built_states()).map(|state| State::new(state * automaton.width())) {
        for column in automaton.columns.ids() {
            if grows_for_ever(automaton, &table, state, column, budget)? {
                return Ok(Some(rules));
            }
        }
    }
    Ok(None)
}

/// A run that never pops `state`, and meets a state again above itself, repeats without end.
fn grows_for_ever(
    automaton: &Automaton,
    table: &Dense,
    state: State,
    column: Column,
    budget: &mut Budget,
) -> Result<bool, LimitExceeded> {
    let mut below = Vec::new();
    let mut top = state;
    while let Action::Reduce(rule) = table.peek(top, automaton.sym(column)) {
        budget.spend(below.len() + 1)?;
        below.push(top);
        let rule = automaton.rules[rule];
        below.truncate(below.len().saturating_sub(rule.len as usize));
        let Some(Action::Shift(next)) = below.last().map(|&from| table.peek(from, rule.head.into())) else { break };
        if below.contains(&next) {
            return Ok(true);
        }
        top = next;
    }
    Ok(false)
}

fn recursion_behind_empty(automaton: &Automaton, budget: &mut Budget) -> Result<Option<Vec<RuleId>>, LimitExceeded> {
    if !automaton.nullable.contains(&true) {
        return Ok(None);
    }
    let all = corners(automaton);
    let edges = Adjacency::new(automaton.heads, &all.iter().map(|corner| corner.edge()).gather::<Vec<_>>());
    for hidden in all.iter().filter(|corner| corner.hidden) {
        budget.spend(automaton.heads / 8)?;
        let mut reached_by = IndexVec::<Head, Option<(Head, RuleId)>>::filled(None, automaton.heads);
        let mut pending = vec![hidden.corner];
        while let Some(head) = pending.pop() {
            if head == hidden.head {
                let mut rules = vec![hidden.rule];
                let mut back = head;
                while let Some((from, rule)) = reached_by[back] {
                    rules.push(rule);
                    back = from;
                }
                return Ok(Some(rules));
            }
            budget.spend(edges[head].len())?;
            for &(target, rule) in &edges[head] {
                if target != hidden.corner && reached_by[target].is_none() {
                    reached_by[target] = Some((head, rule));
                    pending.push(target);
                }
            }
        }
    }
    Ok(None)
}

/// A nonterminal that has only nullable symbols before it in a reachable rule.
#[derive(Clone, Copy)]
struct Corner {
    head: Head,
    corner: Head,
    rule: RuleId,
    /// There are symbols before it.
    hidden: bool,
    /// The symbols after it are nullable too.
    alone: bool,
}

impl Corner {
    fn edge(self) -> (Head, (Head, RuleId)) {
        (self.head, (self.corner, self.rule))
    }
}

fn corners(automaton: &Automaton) -> Vec<Corner> {
    let reachable = automaton.reachable_heads();
    let mut corners = Vec::new();
    for (id, rule) in automaton.rules.pairs() {
        if !reachable[rule.head] || automaton.is_augmented(id) {
            continue;
        }
        let mut item = rule.first;
        while let Some(corner) = automaton.as_head(automaton.after[item]) {
            let hidden = item != rule.first;
            item = item.next();
            corners.push(Corner { head: rule.head, corner, rule: id, hidden, alone: automaton.rest_nullable[item] });
            if !automaton.nullable[corner] {
                break;
            }
        }
    }
    corners
}
