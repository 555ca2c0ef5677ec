//! Begins the forks that reach something new from an old prefix.
//!
//! Which prefixes stand in a state with an old one is not kept. They are looked for among the
//! prefixes that end as it does. A root stands beside very many, so those that matter to it are
//! looked for among the uses of the new symbols, which are mostly few.
//!
//! ```text
//! S -> "a" X | "a" "b" "c";
//! X -> "x";
//! ```
//!
//! `X -> "b"` puts a new edge on the old root of `X`. A fork through that edge reads `"b"` on its other path too, and
//! `"b"` has one other use. So the only question is whether that root stands beside `S -> "a" •`.

use super::company::Company;
use super::dirty::Dirty;
use super::forks::Forks;
use super::hazards::{Hazards, OtherEnd};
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
        dirty: &mut Dirty,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        let parent = trie[child].parent;
        self.pair_with_alike(child, parent, company, budget)?;
        if trie[parent].ending.is_some() {
            self.report(parent, OtherEnd::Shift(parent));
        }
        if trie[parent].is_root() {
            dirty.widen(trie[parent].head);
        }
        let Some(called) = trie[child].label.head() else {
            dirty.add_column(trie[child].label.column());
            dirty.shifters.push(parent);
            return Ok(());
        };
        for ending in known.endings_beside(parent) {
            self.report(ending, OtherEnd::Beginning(called));
        }
        if trie[parent].ending.is_some() {
            self.report(parent, OtherEnd::Beginning(called));
        }

        if trie[parent].is_root() {
            let roots = self.newly_predicted(called, child, dirty, budget)?;
            let mut edges = Vec::new();
            for &root in &roots {
                edges.extend_from_slice(&trie[root].edges);
            }
            for &(label, _) in &edges {
                if label.head().is_none() {
                    dirty.add_column(label.column());
                }
            }
            // An empty rule matters to all of them.
            if roots.iter().all(|&root| trie[root].ending.is_none()) {
                for &(_, opening) in &edges {
                    self.pair_with_alike(opening, parent, company, budget)?;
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
    fn pair_with_alike(
        &mut self,
        child: Prefix,
        from: Prefix,
        company: &mut Company,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        for alike in trie.uses(trie[child].label).all() {
            if alike != child
                && self.reach.is_reached(trie[alike].head)
                && company.share_a_state(from, trie[alike].parent, budget)?
            {
                self.pair(child, alike);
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
        dirty: &mut Dirty,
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
                self.lookaheads.mark_call(trie, head, after, dirty);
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
