//! The ends of all the forks that have been found, kept by what they could shift.
//!
//! ```text
//! left 1 "+";
//! E -> E "+" E | "n";
//! ```
//!
//! The end of `E -> E "+" E` is filed under `E -> E •`, which stands beside it and shifts. `E -> E "*" E` gives that
//! prefix a new edge, so only the endings that are filed there need be weighed against `"*"`.

use super::dirty::Dirty;
use super::lookaheads::Lookaheads;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::incremental::trie::{Prefix, Trie, TrieEdit};
use crate::tables::{Column, Head};
use crate::util::{Gather, Idx, Paged, PutAll, bits, sort};
use alloc::vec::Vec;
use smallvec::SmallVec;

/// What else a state could do where a rule ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum OtherEnd {
    /// Shift along an edge of this prefix.
    Shift(Prefix),
    /// Shift something that this head begins with.
    Beginning(Head),
    Reduction(Prefix),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Hazard {
    pub ending: Prefix,
    pub rival: OtherEnd,
}

/// The endings that one rival meets. Those with a level are kept apart, since an operator with an
/// associativity need not be weighed against any of them.
#[derive(Clone, Debug, Default)]
struct Met {
    ranked: SmallVec<[Prefix; 4]>,
    unranked: SmallVec<[Prefix; 4]>,
}

impl Met {
    fn list(&mut self, is_ranked: bool) -> &mut SmallVec<[Prefix; 4]> {
        if is_ranked { &mut self.ranked } else { &mut self.unranked }
    }

    fn endings(&self, with_ranked: bool) -> impl Iterator<Item = Prefix> {
        let mut unranked = self.unranked.iter();
        let mut ranked = if with_ranked { self.ranked.iter() } else { [].iter() };
        core::iter::from_fn(move || unranked.next().or_else(|| ranked.next()).copied())
    }
}

/// A hazard as it is filed. If the rule's weight changes it may be filed both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Filed {
    rival: OtherEnd,
    is_ranked: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hazards {
    of_ending: Paged<Prefix, SmallVec<[Filed; 2]>>,
    of_shift: Paged<Prefix, Met>,
    of_beginning: Paged<Head, Met>,
    /// Those with a beginning or a second reduction, under the head of each rule that ends in them.
    of_head: Paged<Head, SmallVec<[Hazard; 2]>>,
    /// What the open transaction has filed.
    filed: Vec<(Prefix, Filed)>,
}

impl Hazards {
    pub fn insert(&mut self, trie: &Trie, Hazard { ending, rival }: Hazard) {
        let is_ranked = trie[ending].ending.is_some_and(|ending| ending.weight.level.is_some());
        let filed = Filed { rival, is_ranked: is_ranked && !matches!(rival, OtherEnd::Reduction(_)) };
        let known = self.of_ending.grown(ending);
        if known.contains(&filed) {
            return;
        }
        known.push(filed);
        self.filed.push((ending, filed));
        match rival {
            OtherEnd::Shift(prefix) => self.of_shift.grown(prefix).list(is_ranked).push(ending),
            OtherEnd::Beginning(head) => self.of_beginning.grown(head).list(is_ranked).push(ending),
            OtherEnd::Reduction(_) => {}
        }
        for head in heads_to_file_under(trie, ending, rival) {
            self.of_head.grown(head).push(Hazard { ending, rival });
        }
    }

    fn remove(&mut self, trie: &Trie, ending: Prefix, filed: Filed) {
        remove_last(&mut self.of_ending[ending], filed);
        match filed.rival {
            OtherEnd::Shift(prefix) => remove_last(self.of_shift[prefix].list(filed.is_ranked), ending),
            OtherEnd::Beginning(head) => remove_last(self.of_beginning[head].list(filed.is_ranked), ending),
            OtherEnd::Reduction(_) => {}
        }
        for head in heads_to_file_under(trie, ending, filed.rival) {
            remove_last(&mut self.of_head[head], Hazard { ending, rival: filed.rival });
        }
    }

    fn filed_under(&self, head: Head) -> &[Hazard] {
        self.of_head.get(head).map_or(&[], |hazards| hazards)
    }

    /// The endings that stand in some state with `prefix`.
    pub fn endings_beside(&self, prefix: Prefix) -> Vec<Prefix> {
        self.of_shift.get(prefix).map_or(Vec::new(), |met| met.endings(true).gather())
    }

    /// Adds the hazards between this ending and shifts.
    pub fn add_those_with_shifts(&self, ending: Prefix, found: &mut Vec<Hazard>) {
        let Some(filed) = self.of_ending.get(ending) else { return };
        for &Filed { rival, .. } in filed {
            if !matches!(rival, OtherEnd::Reduction(_)) {
                found.push(Hazard { ending, rival });
            }
        }
    }

    /// Those with a shift that may have become conflicts.
    pub fn with_dirty_shifts(
        &self,
        trie: &Trie,
        sets: &Lookaheads,
        dirty: &Dirty,
        budget: &mut Budget,
    ) -> Result<Vec<Hazard>, LimitExceeded> {
        let mut found = Vec::new();
        if dirty.words.is_empty() {
            return Ok(found);
        }
        let mut offer = |met: &Met, rival, is_changed: bool, with_ranked| {
            for ending in met.endings(with_ranked) {
                let head = trie[ending].head;
                if (is_changed || dirty.is_reranked || dirty.is_followed(head)) && dirty.meets(sets.follow(head)) {
                    found.push(Hazard { ending, rival });
                }
            }
        };

        let mut shifters = Vec::new();
        for column in bits::members(&dirty.columns) {
            let uses = trie.uses(Column::new(column).into());
            budget.spend(uses.len())?;
            shifters.put_all(uses.all().map(|prefix| (trie[prefix].parent, bits::contains(&trie.decisive, column))));
        }
        sort(&mut shifters);
        let mut last = None;
        for &(prefix, is_decisive) in &shifters {
            // A prefix's first entry says whether all its dirty columns are decisive.
            let is_first = last != Some(prefix);
            last = Some(prefix);
            if is_first && let Some(met) = self.of_shift.get(prefix) {
                offer(met, OtherEnd::Shift(prefix), dirty.shifters.contains(&prefix), !is_decisive);
            }
        }

        let mut widened: Vec<Head> = bits::members(&dirty.widened).map(Head::new).gather();
        if dirty.is_reranked {
            widened = self.of_beginning.ids().gather();
        }
        budget.spend(widened.len())?;
        for head in widened {
            let met = self.of_beginning.get(head).filter(|met| met.endings(true).next().is_some());
            if let Some(met) = met.filter(|_| dirty.meets(sets.first(head))) {
                offer(met, OtherEnd::Beginning(head), true, true);
            }
        }
        for head in bits::members(&dirty.followed).map(Head::new) {
            budget.spend(self.filed_under(head).len())?;
            for &hazard in self.filed_under(head) {
                if let OtherEnd::Beginning(begun) = hazard.rival
                    && !dirty.is_reranked
                    && !dirty.is_widened(begun)
                    && dirty.meets(sets.first(begun))
                    && dirty.meets(sets.follow(head))
                {
                    found.push(hazard);
                }
            }
        }
        Ok(found)
    }

    /// Those of two reductions that may have.
    pub fn with_dirty_reductions(&self, dirty: &Dirty, budget: &mut Budget) -> Result<Vec<Hazard>, LimitExceeded> {
        let mut found = Vec::new();
        for head in bits::members(&dirty.followed).map(Head::new) {
            budget.spend(self.filed_under(head).len())?;
            found.put_all(
                self.filed_under(head).iter().copied().filter(|it| matches!(it.rival, OtherEnd::Reduction(_))),
            );
        }
        sort(&mut found);
        found.dedup();
        Ok(found)
    }

    /// Forgets the hazards of what the trie's transaction has removed.
    pub fn commit(&mut self, trie: &Trie) {
        self.filed.clear();
        for &step in &trie.steps {
            match step {
                TrieEdit::Cleared(prefix, _) if trie[prefix].ending.is_none() => self.forget_ending(trie, prefix),
                TrieEdit::Unlinked(prefix) => self.forget_rival(trie, OtherEnd::Shift(prefix)),
                TrieEdit::RetiredHead(head) => {
                    self.forget_rival(trie, OtherEnd::Shift(trie.root(head)));
                    self.forget_rival(trie, OtherEnd::Beginning(head));
                }
                _ => {}
            }
        }
    }

    fn forget_ending(&mut self, trie: &Trie, ending: Prefix) {
        while let Some(&filed) = self.of_ending.get(ending).and_then(|known| known.last()) {
            self.remove(trie, ending, filed);
        }
        let rival = OtherEnd::Reduction(ending);
        while let Some(&hazard) = self.filed_under(trie[ending].head).iter().rfind(|hazard| hazard.rival == rival) {
            self.remove(trie, hazard.ending, Filed { rival, is_ranked: false });
        }
    }

    fn forget_rival(&mut self, trie: &Trie, rival: OtherEnd) {
        let met = match rival {
            OtherEnd::Shift(prefix) => self.of_shift.get(prefix),
            OtherEnd::Beginning(head) => self.of_beginning.get(head),
            OtherEnd::Reduction(_) => None,
        };
        let Met { ranked, unranked } = met.cloned().unwrap_or_default();
        for &ending in ranked.iter().rev() {
            self.remove(trie, ending, Filed { rival, is_ranked: true });
        }
        for &ending in unranked.iter().rev() {
            self.remove(trie, ending, Filed { rival, is_ranked: false });
        }
    }

    pub fn roll_back(&mut self, trie: &Trie) {
        while let Some((ending, filed)) = self.filed.pop() {
            self.remove(trie, ending, filed);
        }
    }
}

fn heads_to_file_under(trie: &Trie, ending: Prefix, rival: OtherEnd) -> SmallVec<[Head; 2]> {
    let head = trie[ending].head;
    match rival {
        OtherEnd::Shift(_) => SmallVec::new(),
        OtherEnd::Reduction(other) if trie[other].head != head => SmallVec::from_slice(&[head, trie[other].head]),
        OtherEnd::Reduction(_) | OtherEnd::Beginning(_) => SmallVec::from_slice(&[head]),
    }
}

fn remove_last<A: smallvec::Array<Item: PartialEq>>(list: &mut SmallVec<A>, element: A::Item) {
    if let Some(place) = list.iter().rposition(|other| *other == element) {
        list.swap_remove(place);
    }
}
