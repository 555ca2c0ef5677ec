//! Which heads are productive and which are nullable, as rules come and go.
//!
//! A head has such a property if some rule of it has only symbols that have it. Heads are ranked in
//! the order they were found to. One that loses a rule keeps the property if it has another whose
//! symbols all rank lower, for then no argument runs in a circle. Otherwise only those that rank
//! higher can depend on it, and they are examined anew.

use super::ranks::{FoundAt, Ranks, UNRANKED};
use super::trie::{Edge, Label, Prefix, Trie};
use crate::limits::{Budget, LimitExceeded};
use crate::tables::Head;
use crate::util::{Idx, PutAll, sort_by_key};
use alloc::collections::VecDeque;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Property {
    Productive,
    Nullable,
}

impl Trie {
    fn derivations(&mut self, property: Property) -> &mut Ranks {
        if property == Property::Nullable { &mut self.nullable } else { &mut self.productive }
    }

    /// Follows a transaction in which the `losers` lost rules, and new rules ended at these prefixes.
    pub(super) fn derive(
        &mut self,
        property: Property,
        losers: &[Head],
        new_rules: &[Prefix],
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let mut found = core::mem::take(self.derivations(property));
        found.ranks.resize(self.heads.len(), UNRANKED);
        let outcome = self.rederive(property, &mut found, losers, new_rules, budget);
        *self.derivations(property) = found;
        outcome
    }

    fn rederive(
        &self,
        property: Property,
        found: &mut Ranks,
        losers: &[Head],
        new_rules: &[Prefix],
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let mut pending = VecDeque::new();
        for &rule in new_rules {
            // If one of its symbols gains the property later, that queues its head.
            if !found.holds(self[rule].head) && self.holds_for_all_symbols(rule, property, found) {
                pending.push_back(self[rule].head);
            }
        }
        for &loser in losers {
            let rank = found.ranks[loser];
            if rank == UNRANKED || self.has_rule_below(loser, property, found, rank, budget)? {
                continue;
            }
            let mut doubtful = SmallVec::<[Head; 8]>::from_slice(&[loser]);
            if self.uses(loser.into()).len() > 0 {
                budget.spend(found.ranks.len() / 4)?;
                doubtful.put_all(found.ranks.ids().filter(|&head| (rank + 1..UNRANKED).contains(&found.ranks[head])));
                sort_by_key(&mut doubtful, |&head| found.ranks[head]);
            }
            for &head in &doubtful {
                found.set(head, UNRANKED);
                pending.push_back(head);
            }
        }
        let mut queued = alloc::vec![false; if pending.is_empty() { 0 } else { found.ranks.len() }];
        while let Some(head) = pending.pop_front() {
            queued[head.index()] = false;
            if found.holds(head) || !self.has_rule_below(head, property, found, UNRANKED, budget)? {
                continue;
            }
            found.next += 1;
            found.set(head, found.next);
            for user in self.uses(head.into()).all().map(|prefix| self[prefix].head) {
                if !found.holds(user) && !core::mem::replace(&mut queued[user.index()], true) {
                    pending.push_back(user);
                }
            }
        }
        Ok(())
    }

    fn holds_for_all_symbols(&self, mut prefix: Prefix, property: Property, found: &Ranks) -> bool {
        while !self[prefix].is_root() {
            let holds = match self[prefix].label.head() {
                Some(part) => found.holds(part),
                None => property == Property::Productive,
            };
            if !holds {
                return false;
            }
            prefix = self[prefix].parent;
        }
        true
    }

    /// Whether some rule of `head` has only symbols with the property, and of a rank below `bound`.
    fn has_rule_below(
        &self,
        head: Head,
        property: Property,
        found: &Ranks,
        bound: FoundAt,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let start = [(Label::NONE, self.root(head))];
        let mut path = SmallVec::<[&[Edge]; 8]>::from_slice(&[&start]);
        while let Some(edges) = path.pop() {
            budget.spend(1)?;
            let Some((&(label, prefix), others)) = edges.split_first() else { continue };
            let passes = match label.head() {
                Some(part) => found.ranks[part] < bound,
                None if property == Property::Nullable && label != Label::NONE => continue,
                None => true,
            };
            path.push(others);
            if passes {
                if self[prefix].ending.is_some_and(|ending| !ending.is_placeholder) {
                    return Ok(true);
                }
                path.push(&self[prefix].edges);
            }
        }
        Ok(false)
    }
}
