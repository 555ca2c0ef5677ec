//! Which prefixes stand together in some state.
//!
//! Two do if they are one, or if they end in the same symbol and their parents do. A root stands
//! wherever a prefix does that has an edge on its head. So the search goes backwards from the two.
//! For two roots it is known from the forks that have been followed.
//!
//! ```text
//! S -> "a" X | "a" "b" "c";
//! X -> "b";
//! ```
//!
//! `X -> "b" •` and `S -> "a" "b" •` end in the same symbol. Their parents are the root of `X` and `S -> "a" •`,
//! which has an edge on `X`. So they stand together.

use super::reach::Reach;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::Head;
use crate::tables::incremental::trie::{Label, Prefix, Trie};
use crate::util::{Idx, Map, PutAll, Set, bits, sort_and_dedup};
use alloc::{rc::Rc, vec, vec::Vec};
use smallvec::SmallVec;

/// The heads that predict one head, itself among them.
pub(super) struct Ancestors {
    pub heads: Vec<u64>,
    /// How often they stand after other symbols.
    calls: usize,
}

/// Steps back over the same symbols, until the two are one or either is a root. `None` if they part.
pub(super) fn step_back(trie: &Trie, pair: [Prefix; 2]) -> Option<[Prefix; 2]> {
    let [mut one, mut other] = pair;
    while one != other && !trie[one].is_root() && !trie[other].is_root() {
        if trie[one].label != trie[other].label {
            return None;
        }
        one = trie[one].parent;
        other = trie[other].parent;
    }
    Some([one, other])
}

pub(super) struct Company<'c> {
    trie: &'c Trie,
    reach: &'c Reach,
    known: Map<[Prefix; 2], bool>,
    ancestors: Map<Head, Rc<Ancestors>>,
}

impl<'c> Company<'c> {
    pub fn new(trie: &'c Trie, reach: &'c Reach) -> Self {
        Self { trie, reach, known: Map::new(), ancestors: Map::new() }
    }

    pub fn share_a_state(&mut self, one: Prefix, other: Prefix, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        budget.spend(1)?;
        let Some(start) = step_back(self.trie, [one, other]) else { return Ok(false) };
        if let Some(known) = self.answer(start) {
            return Ok(known);
        }
        let mut seen = Set::new();
        let mut pending = vec![start];
        let mut have_met = false;
        while !have_met && let Some([one, other]) = pending.pop() {
            budget.spend(8)?;
            let (root, beside) = if self.trie[one].is_root() { (one, other) } else { (other, one) };
            let ancestors = self.ancestors(self.trie[root].head);
            if self.trie[beside].is_root() {
                have_met = self.are_predicted_together(&ancestors, self.trie[beside].head, budget)?;
                continue;
            }
            let callers = self.callers(&ancestors, Some(self.trie[beside].label), budget)?;
            for &caller in &callers {
                let Some(next) = step_back(self.trie, [caller, beside]) else { continue };
                match self.answer(next) {
                    Some(known) => have_met |= known,
                    None if seen.insert(next) => pending.push(next),
                    None => {}
                }
            }
        }
        if !have_met {
            for &pair in seen.iter() {
                self.known.insert(pair, false);
            }
        }
        self.known.insert(start, have_met);
        Ok(have_met)
    }

    fn answer(&self, pair: [Prefix; 2]) -> Option<bool> {
        if pair[0] == pair[1] { Some(true) } else { self.known.get(&pair).copied() }
    }

    fn are_predicted_together(
        &mut self,
        one: &Ancestors,
        other: Head,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let other = self.ancestors(other);
        let is_other = |head: &Head| bits::contains(&other.heads, head.index());
        for head in bits::members(&one.heads).map(Head::new) {
            let beside = self.reach.called_together.of(head);
            budget.spend(1 + beside.len() / 4)?;
            if is_other(&head) || beside.iter().any(is_other) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The prefixes that stand in some state with `prefix`, itself among them. Of the roots, only
    /// those are listed that predict it.
    pub fn beside(&mut self, prefix: Prefix, budget: &mut Budget) -> Result<Vec<Prefix>, LimitExceeded> {
        let trie = self.trie;
        let mut found = Vec::new();
        let mut kernel = vec![prefix];
        if trie[prefix].is_root() {
            let ancestors = self.ancestors(trie[prefix].head);
            found.put_all(bits::members(&ancestors.heads).map(|head| trie.root(Head::new(head))));
            kernel = self.callers(&ancestors, None, budget)?;
        }
        for one in kernel {
            for other in trie.uses(trie[one].label).all() {
                if self.reach.is_reached(trie[other].head) && self.share_a_state(one, other, budget)? {
                    found.push(other);
                }
            }
        }
        sort_and_dedup(&mut found);
        Ok(found)
    }

    /// The prefixes that are not roots and have an edge on one of the heads, and if a label is
    /// given, end in that.
    pub fn callers(
        &self,
        of: &Ancestors,
        label: Option<Label>,
        budget: &mut Budget,
    ) -> Result<Vec<Prefix>, LimitExceeded> {
        let trie = self.trie;
        let mut callers = Vec::new();
        if let Some(alike) = label.map(|label| trie.uses(label))
            && alike.len() < of.calls
        {
            budget.spend(alike.len())?;
            for prefix in alike.all() {
                let calls_one = trie[prefix].calls().any(|(head, _)| bits::contains(&of.heads, head.index()));
                if calls_one && self.reach.is_reached(trie[prefix].head) {
                    callers.push(prefix);
                }
            }
            return Ok(callers);
        }
        budget.spend(of.calls)?;
        for head in bits::members(&of.heads) {
            for after in trie.uses(Head::new(head).into()).later() {
                let caller = trie[after].parent;
                if self.reach.is_reached(trie[caller].head) && label.is_none_or(|label| trie[caller].label == label) {
                    callers.push(caller);
                }
            }
        }
        Ok(callers)
    }

    pub fn ancestors(&mut self, head: Head) -> Rc<Ancestors> {
        let trie = self.trie;
        let reach = self.reach;
        let find = || {
            let mut found = Ancestors { heads: vec![0; bits::words_for(trie.heads.len())], calls: 0 };
            let mut pending = SmallVec::<[Head; 8]>::from_slice(&[head]);
            while let Some(head) = pending.pop() {
                if reach.is_reached(head) && !bits::contains(&found.heads, head.index()) {
                    bits::insert(&mut found.heads, head.index());
                    let uses = trie.uses(head.into());
                    found.calls += uses.len() - uses.leading.len();
                    pending.put_all(uses.leading.iter().map(|&prefix| trie[prefix].head));
                }
            }
            Rc::new(found)
        };
        self.ancestors.get_or_insert_with(head, find).clone()
    }
}
