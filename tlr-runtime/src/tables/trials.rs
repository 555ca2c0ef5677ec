//! Tries a change on a grammar that has conflicts, to see which of them it would settle.

use super::conflicts::{find_occurrences, last_column};
use super::skeleton::Weight;
use super::{Automaton, Column, RuleId, Skeleton, SymbolNumber, unfinishable_rules};
use crate::limits::{Budget, LimitExceeded};
use crate::notation::Precedence;
use crate::util::{Gather, Idx, IndexVec, PutAll, sort_by_key};
use alloc::{sync::Arc, vec, vec::Vec};

/// A rule is written out at so many places of one body at most. Each doubles that body.
const MOST_USES_INLINED: usize = 4;
/// A rule whose removal cuts off more rules than this is a part of the grammar's frame, and no culprit.
const MOST_RULES_CUT_OFF: usize = 3;

pub(crate) enum Trial<'c> {
    Remove(&'c [RuleId]),
    /// Each terminal that has no associativity becomes `left`, on this level if it has none.
    Rank(&'c [Column], u32),
    Yield(RuleId),
    Inline(&'c [RuleId]),
}

pub(crate) struct Trials<'t> {
    pub automaton: &'t Automaton,
    pub skeleton: &'t Skeleton,
    pub budget: Budget,
}

/// A conflict that is left: the rules that would end there, as they were before the change, and the terminal.
#[derive(PartialEq)]
pub(crate) struct Remaining {
    pub rules: [RuleId; 2],
    pub column: Column,
}

impl Trials<'_> {
    /// The bodies that `body` becomes where `inlined` are written out. `None` if that cannot be done.
    fn written_out(&self, body: &[SymbolNumber], inlined: &[RuleId]) -> Option<Vec<Vec<SymbolNumber>>> {
        let mut bodies = vec![Vec::new()];
        for symbol in body {
            let head = self.skeleton.as_head(*symbol);
            let mut ways = Vec::new();
            for &rule in inlined {
                if Some(self.skeleton.rules[rule].head) == head {
                    ways.push(self.skeleton.body(rule));
                }
            }
            if head.is_none_or(|head| ways.is_empty() || self.automaton.rules_of[head].len() > ways.len()) {
                ways.push(core::slice::from_ref(symbol));
            }
            let mut longer = Vec::new();
            for &way in &ways {
                for before in &bodies {
                    let mut body = Vec::clone(before);
                    body.extend_from_slice(way);
                    longer.push(body);
                }
            }
            if longer.len() > 1 << MOST_USES_INLINED {
                return None;
            }
            bodies = longer;
        }
        Some(bodies)
    }

    /// The new skeleton, and the old rule that each of its rules comes from.
    fn changed(&self, change: &Trial) -> Option<(Skeleton, IndexVec<RuleId, RuleId>)> {
        let old = self.skeleton;
        let mut new = Skeleton { rules: IndexVec::default(), after: IndexVec::default(), ..old.clone() };
        if let Trial::Rank(columns, level) = change {
            for &column in columns.iter() {
                if old.columns[column].is_none_or(|column| column.associativity().is_none()) {
                    new.columns[column] = Some(Precedence::left(old.columns[column].map_or(*level, Precedence::level)));
                }
            }
        }
        let mut origins = IndexVec::default();
        let mut is_removed = IndexVec::<RuleId, _>::filled(false, old.rules.len());
        if let Trial::Remove(rules) | Trial::Inline(rules) = change {
            for &rule in rules.iter() {
                is_removed[rule] = true;
            }
        }
        for (id, rule) in old.rules.pairs() {
            if is_removed[id] {
                continue;
            }
            let weight = match change {
                Trial::Rank(columns, _) => {
                    let last = last_column(self.automaton, id).filter(|last| columns.contains(last));
                    Weight {
                        level: rule.weight.level.or(last.and_then(|last| Some(new.columns[last]?.level()))),
                        ..rule.weight
                    }
                }
                Trial::Yield(yielding) => Weight { yields: rule.weight.yields || *yielding == id, ..rule.weight },
                _ => rule.weight,
            };
            let bodies = if let Trial::Inline(rules) = change {
                self.written_out(old.body(id), rules)?
            } else {
                vec![old.body(id).into()]
            };
            for body in bodies {
                new.add_rule(rule.head, body, weight);
                origins.add(id);
            }
        }
        Some((new, origins))
    }

    /// The conflicts after a change. `None` if it cannot be made, or makes the parser loop.
    pub fn after(&mut self, change: &Trial) -> Result<Option<Vec<Remaining>>, LimitExceeded> {
        let Some((skeleton, origins)) = self.changed(change) else { return Ok(None) };
        self.budget.spend(16 * self.skeleton.after.len())?;
        let automaton = Arc::new(Automaton::new(skeleton, &mut self.budget)?);
        let clashes = find_occurrences(&automaton, &mut self.budget)?;
        let origin =
            |item| origins.get(automaton.rule_of[item].index()).copied().unwrap_or(self.automaton.first_augmented);
        let remaining = clashes.occurrences.iter().map(|found| Remaining {
            rules: [origin(found.reduction), origin(found.reductions().last().unwrap_or(found.reduction))],
            column: found.column,
        });
        Ok(clashes.causes.is_empty().then(|| remaining.gather()))
    }

    /// Whether a change of precedence leaves a rule that can never be finished, and could be before.
    pub fn spoils_a_rule(&mut self, change: &Trial) -> Result<bool, LimitExceeded> {
        let after = self.unfinishable_after(change)?;
        if after.is_empty() {
            return Ok(false);
        }
        let before = self.unfinishable_after(&Trial::Remove(&[]))?;
        Ok(after.iter().any(|rule| !before.contains(rule)))
    }

    fn unfinishable_after(&mut self, change: &Trial) -> Result<Vec<RuleId>, LimitExceeded> {
        let Some((skeleton, origins)) = self.changed(change) else { return Ok(Vec::new()) };
        let automaton = Arc::new(Automaton::new(skeleton, &mut self.budget)?);
        let rules = unfinishable_rules(&automaton, &mut self.budget)?;
        Ok(rules.into_iter().filter_map(|rule| origins.get(rule.index()).copied()).gather())
    }

    /// How many rules can be part of a sentence, if one is taken away.
    fn useful_without(&mut self, removed: Option<RuleId>) -> Result<usize, LimitExceeded> {
        let skeleton = self.skeleton;
        let rules_of = &self.automaton.rules_of;
        let heads_in = |rule| skeleton.body(rule).iter().filter_map(|&symbol| skeleton.as_head(symbol));
        let is_there = |rule: &RuleId| Some(*rule) != removed && rule.index() < skeleton.rules.len();
        let mut derives = IndexVec::filled(false, skeleton.heads);
        for &head in self.automaton.open.iter() {
            derives[head] = true;
        }
        let mut has_grown = true;
        while core::mem::take(&mut has_grown) {
            self.budget.spend(skeleton.after.len())?;
            for rule in skeleton.rules.ids().filter(is_there) {
                if !derives[skeleton.rules[rule].head] && heads_in(rule).all(|head| derives[head]) {
                    derives[skeleton.rules[rule].head] = true;
                    has_grown = true;
                }
            }
        }
        let mut is_reached = IndexVec::filled(false, skeleton.heads);
        let mut pending = skeleton.starts.clone();
        let mut count = 0;
        while let Some(head) = pending.pop() {
            if core::mem::replace(&mut is_reached[head], true) {
                continue;
            }
            for &rule in &rules_of[head] {
                if is_there(&rule) && heads_in(rule).all(|head| derives[head]) {
                    pending.put_all(heads_in(rule));
                    count += 1;
                }
            }
        }
        Ok(count)
    }

    /// The rules that each are enough to take away, for none of the conflicts that `count` to be left.
    ///
    /// Taking more away never makes a conflict. So if one is left without a whole range of `suspects`, none of them
    /// is the culprit, and ranges are halved only where that fails. The search ends with its budget.
    /// Each comes with how many other rules it would cut off, fewest first.
    pub fn culprits(&mut self, suspects: &[RuleId], counts: &dyn Fn(&Remaining) -> bool) -> Vec<(usize, RuleId)> {
        let mut found = Vec::new();
        let mut pending = vec![suspects];
        let mut look = |range: &[RuleId]| -> Result<bool, LimitExceeded> {
            if self.after(&Trial::Remove(range))?.is_none_or(|remaining| remaining.iter().any(counts)) {
                return Ok(false);
            }
            if let &[rule] = range {
                let cut_off = self.useful_without(None)?.saturating_sub(self.useful_without(Some(rule))? + 1);
                if cut_off <= MOST_RULES_CUT_OFF {
                    found.push((cut_off, rule));
                }
            }
            Ok(range.len() > 1)
        };
        while let Some(range) = pending.pop() {
            match look(range) {
                Ok(true) => pending.put_all([&range[range.len() / 2..], &range[..range.len() / 2]]),
                Ok(false) => {}
                Err(_) => break,
            }
        }
        sort_by_key(&mut found, |&(cut_off, _)| cut_off);
        found
    }
}
