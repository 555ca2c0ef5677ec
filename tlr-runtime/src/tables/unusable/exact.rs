//! Runs the canonical parser on all inputs at once, with a graph-structured stack.
//!
//! What the parser does until it pops a state depends only on that state and on the lookahead with which
//! it got there. So each such pair is one *node*, and an edge leads from a node to each that it can stand on.

use super::Usable;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::skeleton::Resolution;
use crate::tables::{Automaton, Collection, Column, RuleId, StateId, SymbolNumber};
use crate::util::{Idx, IndexVec, Map, Set, bits};
use alloc::{sync::Arc, vec, vec::Vec};

/// Hashing is most of the work, and takes so many steps.
const WORK_OF_A_FACT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StackNode {
    state: StateId,
    /// `None` after a shift, when any can come.
    lookahead: Option<Column>,
}

/// A reduction that has got down to some node, and has so many symbols still to pop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Popping {
    rule: RuleId,
    lookahead: Column,
    left: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Finding {
    Reached(StackNode),
    StandsOn { upper: StackNode, lower: StackNode },
    Pops(StackNode, Popping),
}

struct ExactSearch {
    collection: Collection,
    facts: Set<Finding>,
    pending: Vec<Finding>,
    below: Map<StackNode, Vec<StackNode>>,
    poppings: Map<StackNode, Vec<Popping>>,
    is_usable: Usable,
}

pub(super) fn usable_rules(automaton: &Arc<Automaton>, budget: &mut Budget) -> Result<Usable, LimitExceeded> {
    let mut search = ExactSearch {
        collection: Collection::new(automaton.clone()),
        facts: Set::new(),
        pending: Vec::new(),
        below: Map::new(),
        poppings: Map::new(),
        is_usable: IndexVec::filled(false, automaton.rules.len()),
    };
    for start in 0..automaton.starts.len() {
        search.learn(Finding::Reached(StackNode { state: StateId::new(start), lookahead: None }), budget)?;
    }
    while let Some(fact) = search.pending.pop() {
        search.follow(fact, budget)?;
    }
    Ok(search.is_usable)
}

impl ExactSearch {
    fn learn(&mut self, fact: Finding, budget: &mut Budget) -> Result<(), LimitExceeded> {
        if self.facts.insert(fact) {
            self.pending.push(fact);
        }
        budget.spend(WORK_OF_A_FACT)
    }

    fn follow(&mut self, fact: Finding, budget: &mut Budget) -> Result<(), LimitExceeded> {
        match fact {
            Finding::Reached(node) => self.act(node, budget),
            Finding::StandsOn { upper, lower } => {
                self.below.get_or_default(upper).push(lower);
                for popping in self.poppings.get(&upper).cloned().unwrap_or_default() {
                    self.learn(Finding::Pops(lower, popping), budget)?;
                }
                self.learn(Finding::Reached(upper), budget)
            }
            Finding::Pops(node, Popping { rule, lookahead, left: 0 }) => {
                let head = self.collection.automaton.rules[rule].head;
                self.push(node, head.into(), Some(lookahead), budget)
            }
            Finding::Pops(node, popping) => {
                let popping = Popping { left: popping.left - 1, ..popping };
                self.poppings.get_or_default(node).push(popping);
                for lower in self.below.get(&node).cloned().unwrap_or_default() {
                    self.learn(Finding::Pops(lower, popping), budget)?;
                }
                Ok(())
            }
        }
    }

    fn push(
        &mut self,
        lower: StackNode,
        symbol: SymbolNumber,
        lookahead: Option<Column>,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let Some(core) = self.collection.automaton.goto(self.collection.core(lower.state), symbol) else {
            return Ok(());
        };
        budget.spend(WORK_OF_A_FACT * self.collection.automaton.kernel(core).len())?;
        let (state, _) = self.collection.successor(lower.state, core, &budget.limits)?;
        self.learn(Finding::StandsOn { upper: StackNode { state, lookahead }, lower }, budget)
    }

    /// Does all that the parser may do with `node` on top.
    fn act(&mut self, node: StackNode, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let automaton = self.collection.automaton.clone();
        let core = self.collection.core(node.state);
        let mut reductions = Vec::new();
        for item in automaton.completed(core) {
            if !automaton.is_augmented(automaton.rule_of[item]) {
                let mut lookaheads = vec![0; automaton.words];
                self.collection.add_lookahead(node.state, item, &mut lookaheads);
                reductions.push((automaton.rule_of[item], lookaheads));
            }
        }
        for column in automaton.columns.ids() {
            if node.lookahead.is_some_and(|only| only != column) {
                continue;
            }
            budget.spend(1 + reductions.len())?;
            let has_shift = automaton.goto(core, automaton.sym(column)).is_some();
            let mut rivals = Vec::new();
            for (rule, _) in reductions.iter().filter(|(_, lookaheads)| bits::contains(lookaheads, column.index())) {
                let weight = automaton.rules[*rule].weight;
                let resolution = if has_shift { automaton.resolution(*rule, column) } else { Resolution::Reduce };
                if resolution != Resolution::Shift {
                    rivals.push((*rule, weight.priority, resolution));
                }
            }
            if has_shift && !rivals.iter().any(|&(.., resolution)| resolution.beats_the_shift()) {
                self.push(node, automaton.sym(column), None, budget)?;
            }
            let highest = rivals.iter().filter_map(|&(_, priority, _)| priority).max();
            for (rule, priority, resolution) in rivals {
                if resolution != Resolution::Neither && (priority.is_none() || priority == highest) {
                    self.is_usable[rule] = true;
                    let popping = Popping { rule, lookahead: column, left: automaton.rules[rule].len };
                    self.learn(Finding::Pops(node, popping), budget)?;
                }
            }
        }
        Ok(())
    }
}
