//! Begins the forks that reach something new from an old prefix.
//!
//! Which prefixes stand in a state with an old one is not kept. They are looked for among the
//! prefixes that end as it does. A root stands beside very many, so those that matter to it are
//! looked for among the uses of the new symbols, which are mostly few.

use super::company::Company;
use super::forks::Forks;
use super::hazards::{Hazards, Rival};
use super::sets::Stirred;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::Head;
use crate::tables::incremental::trie::Prefix;
use crate::util::{PutAll, Set};
use alloc::vec::Vec;

impl Forks<'_> {
    /// `child` is new, and its parent is not.
    pub fn pass_new_edge(
        &mut self,
        child: Prefix,
        known: &Hazards,
        company: &mut Company,
        stirred: &mut Stirred,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        let parent = trie[child].parent;
        self.pair_with_twins(child, parent, company, budget)?;
        if trie[parent].ending.is_some() {
            self.report(parent, Rival::Shift(parent));
        }
        if trie[parent].is_root() {
            stirred.widen(&company.ancestors(trie[parent].head).heads);
        }
        let Some(called) = trie[child].label.head() else {
            stirred.add_column(trie[child].label.column());
            stirred.shifters.push(parent);
            return Ok(());
        };
        for ending in known.endings_beside(parent) {
            self.report(ending, Rival::Beginning(called));
        }
        if trie[parent].ending.is_some() {
            self.report(parent, Rival::Beginning(called));
        }

        if trie[parent].is_root() {
            let roots = self.newly_predicted(called, child, stirred, budget)?;
            let mut edges = Vec::new();
            for &root in &roots {
                edges.extend_from_slice(&trie[root].edges);
            }
            for &(label, _) in &edges {
                if label.head().is_none() {
                    stirred.add_column(label.column());
                }
            }
            // An empty rule matters to all of them.
            if roots.iter().all(|&root| trie[root].ending.is_none()) {
                for &(_, opening) in &edges {
                    self.pair_with_twins(opening, parent, company, budget)?;
                }
                return Ok(());
            }
        }
        let closure = self.closures.of(trie, called);
        for beside in company.beside(parent, budget)? {
            self.meet_roots(beside, closure, budget)?;
            for (head, _) in trie[beside].calls() {
                self.meet_calls(parent, called, head);
            }
        }
        Ok(())
    }

    /// The edge into `child` can be taken wherever `from` stands. So can others on the same symbol.
    fn pair_with_twins(
        &mut self,
        child: Prefix,
        from: Prefix,
        company: &mut Company,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        for twin in trie.uses(trie[child].label).all().filter(|&twin| twin != child) {
            if self.sets.is_reached(trie[twin].head) && company.share_a_state(from, trie[twin].parent, budget)? {
                self.pair(child, twin);
            }
        }
        Ok(())
    }

    /// The roots that the new edge into `child` predicts and its root did not. The others have
    /// no new neighbours, and may only have new lookaheads.
    fn newly_predicted(
        &mut self,
        called: Head,
        child: Prefix,
        stirred: &mut Stirred,
        budget: &mut Budget,
    ) -> Result<Vec<Prefix>, LimitExceeded> {
        let trie = self.trie;
        let parent = self.trie[child].parent;
        let mut before = Set::new();
        before.insert(trie[parent].head);
        let mut pending = alloc::vec![parent];
        while let Some(caller) = pending.pop() {
            for (head, after) in trie[caller].calls() {
                if trie[after].is_new {
                    continue;
                }
                budget.spend(4)?;
                if before.insert(head) {
                    pending.push(trie.root(head));
                }
            }
        }

        let mut seen = Set::new();
        let mut roots = Vec::new();
        let mut calls = alloc::vec![(called, child)];
        while let Some((head, after)) = calls.pop() {
            budget.spend(4)?;
            if before.contains(&head) {
                self.sets.stir_call(trie, head, after, stirred);
            } else if seen.insert(head) {
                roots.push(trie.root(head));
                calls.put_all(trie[trie.root(head)].calls());
            }
        }
        Ok(roots)
    }

    pub fn end_at_old_prefix(
        &mut self,
        ending: Prefix,
        company: &mut Company,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        for beside in company.beside(ending, budget)? {
            self.end_beside(ending, beside);
            for (head, _) in self.trie[beside].calls() {
                self.end_before(ending, head);
            }
        }
        Ok(())
    }
}
