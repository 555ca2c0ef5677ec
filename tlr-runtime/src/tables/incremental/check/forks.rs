//! Follows forks forwards, to their hazards.
//!
//! Two paths that come to predict the same head are one from there on, and are not followed: any
//! fork further on has a beginning of its own.
//!
//! ```text
//! S -> A "x" | B "y";
//! A -> C "a";  B -> C "b";  C -> "c" | "c" "d";
//! ```
//!
//! The paths through `A` and through `B` both predict `C`. They are followed past `C`, and not into it. The choice
//! after `"c"` is a fork that parts inside `C`, and is found from there.

use super::hazards::{Hazard, OtherEnd};
use super::lookaheads::{Lookaheads, SetOf};
use super::reach::Reach;
use crate::limits::{Budget, Limit, LimitExceeded};
use crate::tables::Head;
use crate::tables::incremental::closures::{PredictedSet, PredictedSets};
use crate::tables::incremental::trie::{Prefix, Trie};
use crate::util::{Gather, Idx, Set, bits, sort};
use alloc::vec::Vec;
use smallvec::SmallVec;

/// Where the two paths stand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pair {
    Prefixes(Prefix, Prefix),
    /// Each is at a root that its head predicts.
    Closures(Head, Head),
}

pub(super) struct Forks<'f> {
    pub trie: &'f Trie,
    pub reach: &'f Reach,
    pub lookaheads: &'f mut Lookaheads,
    /// Spent on watching sets, and not yet charged to the budget.
    work: usize,
    pub closures: PredictedSets,
    seen: Set<Pair>,
    pending: Vec<Pair>,
    found: ForkEnds,
}

#[derive(Default)]
pub(super) struct ForkEnds {
    pub hazards: Vec<Hazard>,
    /// Heads that the kernel of one state has edges on.
    pub called_together: Vec<[Head; 2]>,
}

impl<'f> Forks<'f> {
    pub fn new(trie: &'f Trie, reach: &'f Reach, lookaheads: &'f mut Lookaheads) -> Self {
        let closures = PredictedSets::new(trie);
        let found = ForkEnds::default();
        Self { trie, reach, lookaheads, work: 0, closures, seen: Set::new(), pending: Vec::new(), found }
    }

    pub fn report(&mut self, ending: Prefix, rival: OtherEnd) {
        self.found.hazards.push(match rival {
            OtherEnd::Reduction(other) if other == ending => return,
            OtherEnd::Reduction(other) if other > ending => {
                Hazard { ending: other, rival: OtherEnd::Reduction(ending) }
            }
            _ => Hazard { ending, rival },
        });
    }

    pub fn pair(&mut self, one: Prefix, other: Prefix) {
        if one != other {
            self.schedule(Pair::Prefixes(one.min(other), one.max(other)));
        }
    }

    fn schedule(&mut self, pair: Pair) {
        if self.seen.insert(pair) {
            self.pending.push(pair);
        }
    }

    fn empties(&mut self, head: Head) -> SmallVec<[Prefix; 4]> {
        let closure = self.closures.of(self.trie, head);
        self.trie.empties(&self.closures[closure]).gather()
    }

    /// Begins the forks that part at `prefix`.
    pub fn part_at(&mut self, prefix: Prefix, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let node = &self.trie[prefix];
        if node.ending.is_some() && !node.edges.is_empty() {
            self.report(prefix, OtherEnd::Shift(prefix));
        }
        self.meet_predicted(prefix, prefix, budget)?;
        for (place, (head, _)) in node.calls().enumerate() {
            budget.spend(place)?;
            for (other, _) in node.calls().take(place) {
                self.meet_calls(prefix, head, other);
            }
        }
        Ok(())
    }

    /// One path stays at `prefix`, and the other goes to what `caller` predicts.
    fn meet_predicted(&mut self, prefix: Prefix, caller: Prefix, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let Some(closure) = self.closures.after(self.trie, &[caller]) else { return Ok(()) };
        if self.trie[prefix].ending.is_some() {
            for (head, _) in self.trie[caller].calls() {
                self.report(prefix, OtherEnd::Beginning(head));
            }
        }
        self.meet_roots(prefix, closure, budget)
    }

    /// One path stays at `prefix`, and the other is at any root of `closure`.
    pub fn meet_roots(
        &mut self,
        prefix: Prefix,
        closure: PredictedSet,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let empties: SmallVec<[Prefix; 4]> = self.trie.empties(&self.closures[closure]).gather();
        for empty in empties {
            self.end_beside(empty, prefix);
        }
        self.share_edges(prefix, closure, budget)
    }

    /// A rule ends at `ending`, in a state that has `prefix`.
    pub fn end_beside(&mut self, ending: Prefix, prefix: Prefix) {
        self.report(ending, OtherEnd::Shift(prefix));
        if self.trie[prefix].ending.is_some() {
            self.report(ending, OtherEnd::Reduction(prefix));
        }
    }

    /// A rule ends at `ending`, in a state that predicts `head`.
    pub fn end_before(&mut self, ending: Prefix, head: Head) {
        self.report(ending, OtherEnd::Beginning(head));
        for empty in self.empties(head) {
            self.report(ending, OtherEnd::Reduction(empty));
        }
    }

    fn share_edges(&mut self, prefix: Prefix, closure: PredictedSet, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        let mut pairs = Vec::new();
        budget.spend(2 * trie[prefix].edges.len())?;
        for &(label, child) in &trie[prefix].edges {
            trie.each_opening(&self.closures[closure], label, |other| pairs.push((child, other)));
        }
        budget.spend(pairs.len())?;
        for &(child, other) in &pairs {
            self.pair(child, other);
        }
        Ok(())
    }

    /// One state predicts both heads by different edges, one of them from `caller`.
    pub fn meet_calls(&mut self, caller: Prefix, one: Head, other: Head) {
        if one == other {
            return;
        }
        if !self.trie[caller].is_root() {
            self.found.called_together.push([one, other]);
        }
        for (ender, rival) in [(one, other), (other, one)] {
            for empty in self.empties(ender) {
                self.end_before(empty, rival);
            }
        }
        self.descend(one, other);
    }

    /// Two closures can have an edge on one symbol only if both begin alike, or it derives nothing.
    /// With `A -> "a" C` and `B -> "b" C`, no path from `A` reads what one from `B` does.
    fn descend(&mut self, one: Head, other: Head) {
        if one == other {
            return;
        }
        for head in [one, other] {
            self.work += self.lookaheads.watch(self.trie, self.reach, SetOf::First(head));
        }
        let begin_alike = bits::common(self.lookaheads.first(one), self.lookaheads.first(other)).next().is_some();
        if begin_alike || !(self.empties(one).is_empty() || self.empties(other).is_empty()) {
            self.schedule(Pair::Closures(one.min(other), one.max(other)));
        }
    }

    /// Goes on with every fork that has been begun.
    pub fn follow(mut self, budget: &mut Budget) -> Result<ForkEnds, LimitExceeded> {
        while let Some(pair) = self.pending.pop() {
            budget.spend(16 + core::mem::take(&mut self.work))?;
            match pair {
                Pair::Prefixes(one, other) => self.follow_prefixes(one, other, budget)?,
                Pair::Closures(one, other) => self.follow_closures(one, other, budget)?,
            }
            budget.limits.check(Limit::Work, self.found.hazards.len())?;
        }
        sort(&mut self.found.hazards);
        self.found.hazards.dedup();
        Ok(self.found)
    }

    fn follow_prefixes(&mut self, one: Prefix, other: Prefix, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        let (narrow, wide) = if trie[one].edges.len() < trie[other].edges.len() { (one, other) } else { (other, one) };
        budget.spend(trie[narrow].edges.len())?;
        for &(label, child) in &trie[narrow].edges {
            if let Some(alike) = trie[wide].child(label) {
                self.pair(child, alike);
            }
        }
        for (prefix, beside) in [(one, other), (other, one)] {
            if trie[prefix].ending.is_some() {
                self.end_beside(prefix, beside);
            }
            self.meet_predicted(prefix, beside, budget)?;
        }
        for (head, _) in trie[one].calls() {
            for (beside, _) in trie[other].calls() {
                budget.spend(1)?;
                self.meet_calls(one, head, beside);
            }
        }
        Ok(())
    }

    /// Takes apart the head that predicts the other, so that the paths are seen to become one.
    fn follow_closures(&mut self, one: Head, other: Head, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let of_other = self.closures.of(self.trie, other);
        let (upper, lower) =
            if bits::contains(&self.closures[of_other], one.index()) { (other, one) } else { (one, other) };
        let root = self.trie.root(upper);
        let closure = self.closures.of(self.trie, lower);
        self.share_edges(root, closure, budget)?;
        for (corner, _) in self.trie[root].calls() {
            self.descend(corner, lower);
        }
        Ok(())
    }
}
