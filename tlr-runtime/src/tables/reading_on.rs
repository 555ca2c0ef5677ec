//! Where an operand may read on, though the rule could also end.
//!
//! ```text
//! E:65 -> E:65 "+" E:66;
//! E:70 -> "-" E:10;
//! ```
//!
//! After `- a`, a `"+"` could go on with `a` or with `- a`. The innermost operand takes it. But that is right only against
//! a *continuation* of an operand further out: a rule of a level that begins with a level, or one that goes on where
//! another is whole, as `x <= y <= z` does after `x <= y`. If the terminal could also close a form, as in `"|" E "|"`, or belong to another form that begins where this one does, it is a conflict.
//!
//! So a shift wins unless its terminal is in a *firm* set of the rule's head, which is a part of its FOLLOW. Both
//! checks for conflicts work these sets out from the definitions here.

use super::skeleton::Resolution;
use super::{Analysis, Automaton, Column, CoreId, Head, Item, RuleId};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{BitMatrix, Gather, Idx, IndexVec, Set, bits};
use alloc::vec::Vec;

/// Which of the terminals that can follow a head are firm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Firm {
    /// Those that no continuation reads.
    Closing,
    /// Also those that a continuation reads, if it begins where the head does.
    Competing,
}

/// The symbols before a dot.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub len: usize,
    pub has_level_for_head: bool,
    pub ends_in_level: bool,
}

impl Stretch {
    /// For a whole rule beside an item that has `dot` symbols and can shift: the set that makes that a conflict.
    /// `None` if all of FOLLOW does.
    pub fn firm_against(self, dot: usize) -> Option<Firm> {
        if self.len == 0 || dot > self.len {
            None
        } else if self.ends_in_level && dot <= 1 && self.len > 1 {
            Some(Firm::Closing)
        } else {
            (self.has_level_for_head || (self.ends_in_level && self.len == 1)).then_some(Firm::Competing)
        }
    }

    pub fn may_read_on(self) -> bool {
        self.firm_against(1).is_some()
    }

    /// Whether what the rule reads next belongs to this set of the last symbol. `is_whole` says that some rule of the
    /// head has just these symbols.
    pub fn reads_firmly(self, firm: Firm, is_whole: bool) -> bool {
        let is_continuation = self.has_level_for_head && self.ends_in_level && (self.len == 1 || is_whole);
        firm == Firm::Competing || !is_continuation
    }

    /// If the rule can end here, the set of its head that belongs to this set of the last symbol.
    pub fn inherited(self, firm: Firm) -> Firm {
        if self.len == 1 { firm } else { Firm::Closing }
    }
}

impl Analysis {
    fn stretch(&self, item: Item) -> Stretch {
        let len = self.dot(item);
        let ends_in_level = len > 0 && self.is_level(self.after[item.previous()]);
        Stretch { len, has_level_for_head: self.is_level(self.head_of(item).into()), ends_in_level }
    }

    /// Says of an item whether some rule of a level is just the symbols before its dot.
    fn wholeness(&self) -> impl Fn(Item) -> bool {
        let of_levels = self.rules.pairs().filter(|(_, rule)| self.is_level(rule.head.into()));
        let wholes: Set<_> = of_levels.map(|(id, rule)| (rule.head, self.body(id))).gather();
        move |item| wholes.contains(&(self.head_of(item), &self.body(self.rule_of[item])[..self.dot(item)]))
    }

    pub(crate) fn may_read_on(&self, rule: RuleId) -> bool {
        let rule = self.rules[rule];
        !self.levels.is_empty() && self.stretch(Item(rule.first.0 + rule.len)).may_read_on()
    }

    /// An item that closes or goes on with some other form on `column`, after an operand that `rule` can end.
    pub(crate) fn closer_after(&self, rule: RuleId, column: Column) -> Option<Item> {
        let is_whole = self.wholeness();
        let mut heads = Vec::from([self.rules[rule].head]);
        let mut next = 0;
        while let Some(&head) = heads.get(next) {
            for (before, _) in self.after.pairs().filter(|&(_, &symbol)| symbol == head.into()) {
                let item = before.next();
                if self.stretch(item).reads_firmly(Firm::Closing, is_whole(item))
                    && bits::contains(&self.rest_first[item], column.index())
                {
                    return Some(item);
                }
                if self.rest_nullable[item] && !heads.contains(&self.head_of(item)) {
                    heads.push(self.head_of(item));
                }
            }
            next += 1;
        }
        None
    }

    /// How a rule fares against a shift, in a grammar that has passed its check.
    pub(super) fn resolution(&self, rule: RuleId, column: Column) -> Resolution {
        match self.rules[rule].weight.against(self.columns[column]) {
            Resolution::Unresolved if self.may_read_on(rule) => Resolution::Shift,
            resolution => resolution,
        }
    }
}

/// The firm sets of a whole grammar. Each head has two rows.
pub(super) struct FirmSets(BitMatrix<Head>);

fn row(head: Head, firm: Firm) -> Head {
    Head::new(2 * head.index() + firm as usize)
}

impl FirmSets {
    /// Only what a start symbol reaches counts, as in the quick check.
    pub fn new(analysis: &Analysis, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let mut sets = BitMatrix::new(2 * analysis.heads, analysis.words, budget)?;
        let mut flows = Vec::new();
        let is_whole = analysis.wholeness();
        let mut is_reached = IndexVec::filled(false, analysis.heads);
        let mut pending = analysis.starts.clone();
        while let Some(head) = pending.pop() {
            if core::mem::replace(&mut is_reached[head], true) {
                continue;
            }
            for &rule in &analysis.rules_of[head] {
                let mut item = analysis.rules[rule].first;
                for &symbol in analysis.body(rule) {
                    item = item.next();
                    let Some(used) = analysis.as_head(symbol) else { continue };
                    pending.push(used);
                    let stretch = analysis.stretch(item);
                    for firm in [Firm::Closing, Firm::Competing] {
                        if stretch.reads_firmly(firm, is_whole(item)) {
                            bits::union(&mut sets[row(used, firm)], &analysis.rest_first[item]);
                        }
                        if analysis.rest_nullable[item] {
                            flows.push((row(head, stretch.inherited(firm)), row(used, firm)));
                        }
                    }
                }
            }
        }
        flows.retain(|(from, to)| from != to);
        sets.propagate(&flows, budget)?;
        Ok(Self(sets))
    }

    /// Whether the shift on `column` only reads on, and so wins over `reduction` without a conflict.
    pub fn lets_read_on(&self, automaton: &Automaton, core: CoreId, reduction: Item, column: Column) -> bool {
        let mut dot = 0;
        for &item in automaton.kernel(core) {
            let next = automaton.after[item];
            let begins_with_it = |head| bits::contains(&automaton.first[head], column.index());
            if next == automaton.sym(column) || automaton.as_head(next).is_some_and(begins_with_it) {
                dot = dot.max(automaton.dot(item));
            }
        }
        let firm = automaton.stretch(reduction).firm_against(dot);
        firm.is_some_and(|firm| !bits::contains(&self.0[row(automaton.head_of(reduction), firm)], column.index()))
    }
}
