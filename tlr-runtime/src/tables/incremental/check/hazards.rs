//! The ends of all the forks that have been found, kept by what they could shift.
//!
//! ```text
//! left 1 "+";
//! E -> E "+" E | "n";
//! ```
//!
//! The end of `E -> E "+" E` is filed under `E -> E •`, which stands beside it and shifts. `E -> E "*" E` gives that
//! prefix a new edge, so only the endings that are filed there need be weighed against `"*"`.

use super::sets::{Dirty, Sets};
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
    of_reductions: Vec<[Prefix; 2]>,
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
            OtherEnd::Reduction(other) => self.of_reductions.push([ending, other]),
        }
    }

    fn remove(&mut self, ending: Prefix, filed: Filed) {
        remove_last(&mut self.of_ending[ending], filed);
        match filed.rival {
            OtherEnd::Shift(prefix) => remove_last(self.of_shift[prefix].list(filed.is_ranked), ending),
            OtherEnd::Beginning(head) => remove_last(self.of_beginning[head].list(filed.is_ranked), ending),
            OtherEnd::Reduction(other) => {
                if let Some(place) = self.of_reductions.iter().rposition(|&pair| pair == [ending, other]) {
                    self.of_reductions.swap_remove(place);
                }
            }
        }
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
        sets: &Sets,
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

        budget.spend(self.of_beginning.len())?;
        for (head, met) in self.of_beginning.pairs() {
            if dirty.meets(sets.first(head)) {
                offer(met, OtherEnd::Beginning(head), dirty.is_widened(head), true);
            }
        }
        Ok(found)
    }

    /// Those of two reductions that may have.
    pub fn with_dirty_reductions(
        &self,
        trie: &Trie,
        dirty: &Dirty,
        budget: &mut Budget,
    ) -> Result<Vec<Hazard>, LimitExceeded> {
        budget.spend(self.of_reductions.len())?;
        let mut found = Vec::new();
        for &[ending, other] in &self.of_reductions {
            if dirty.is_followed(trie[ending].head) || dirty.is_followed(trie[other].head) {
                found.push(Hazard { ending, rival: OtherEnd::Reduction(other) });
            }
        }
        Ok(found)
    }

    /// Forgets the hazards of what the trie's transaction has removed.
    pub fn commit(&mut self, trie: &Trie) {
        self.filed.clear();
        for &step in &trie.steps {
            match step {
                TrieEdit::Cleared(prefix, _) if trie[prefix].ending.is_none() => self.forget_ending(prefix),
                TrieEdit::Unlinked(prefix) => self.forget_rival(OtherEnd::Shift(prefix)),
                TrieEdit::RetiredHead(head) => {
                    self.forget_rival(OtherEnd::Shift(trie.root(head)));
                    self.forget_rival(OtherEnd::Beginning(head));
                }
                _ => {}
            }
        }
    }

    fn forget_ending(&mut self, ending: Prefix) {
        while let Some(&filed) = self.of_ending.get(ending).and_then(|known| known.last()) {
            self.remove(ending, filed);
        }
        while let Some(&[other, _]) = self.of_reductions.iter().rfind(|pair| pair[1] == ending) {
            self.remove(other, Filed { rival: OtherEnd::Reduction(ending), is_ranked: false });
        }
    }

    fn forget_rival(&mut self, rival: OtherEnd) {
        let met = match rival {
            OtherEnd::Shift(prefix) => self.of_shift.get(prefix),
            OtherEnd::Beginning(head) => self.of_beginning.get(head),
            OtherEnd::Reduction(_) => None,
        };
        let Met { ranked, unranked } = met.cloned().unwrap_or_default();
        for &ending in ranked.iter().rev() {
            self.remove(ending, Filed { rival, is_ranked: true });
        }
        for &ending in unranked.iter().rev() {
            self.remove(ending, Filed { rival, is_ranked: false });
        }
    }

    pub fn roll_back(&mut self) {
        while let Some((ending, filed)) = self.filed.pop() {
            self.remove(ending, filed);
        }
    }
}

fn remove_last<A: smallvec::Array<Item: PartialEq>>(list: &mut SmallVec<A>, element: A::Item) {
    if let Some(place) = list.iter().rposition(|other| *other == element) {
        list.swap_remove(place);
    }
}
