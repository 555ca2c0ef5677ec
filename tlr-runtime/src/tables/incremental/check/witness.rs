//! Searches backwards from a hazard for one stack on which it is a conflict.
//!
//! The two paths step back over the same symbols. One that comes to a root climbs to each use of
//! its head. A path *waits* while it has yet to find its lookahead, which it does where what comes
//! after such a use can begin with it. The search succeeds when neither waits, or when the
//! paths meet and the lookahead can follow there.
//!
//! ```text
//! S -> "p" A "x" | "q" A "y" | "q" "a" "x";
//! A -> "a";
//! ```
//!
//! After `"q" "a"`, one path ends `A` and waits for `"x"`, which the other shifts. Both step back over `"a"`, and the
//! first climbs to the uses of `A`. The use after `"p"` reads `"x"`, but is not beside the other path. The use after
//! `"q"` is, but reads only `"y"`. So there is no conflict.

use super::Doubt;
use super::company::{Company, step_back};
use super::dirty::Dirty;
use super::hazards::{Hazard, OtherEnd};
use super::lookaheads::{Lookaheads, word_of};
use super::reach::Reach;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::incremental::closures::PredictedSets;
use crate::tables::incremental::trie::{Prefix, Trie};
use crate::tables::reading_on::Firm;
use crate::tables::skeleton::Resolution;
use crate::tables::{Column, Head, Weight};
use crate::util::{Idx, Map, bits};
use alloc::vec::Vec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Path {
    at: Prefix,
    waits: bool,
}

impl Path {
    fn free(at: Prefix) -> Self {
        Self { at, waits: false }
    }

    fn waiting(at: Prefix) -> Self {
        Self { at, waits: true }
    }
}

/// Lookaheads are searched for one word of a set at a time.
#[derive(Clone, Copy)]
struct WordOfColumns {
    word: usize,
    columns: u64,
}

pub(super) struct Witness<'w> {
    trie: &'w Trie,
    reach: &'w Reach,
    sets: &'w Lookaheads,
    /// The columns that each pair has been tried with. A search that succeeds is the last.
    tried: Map<([Path; 2], usize), u64>,
    pending: Vec<([Path; 2], WordOfColumns)>,
    company: Company<'w>,
    closures: PredictedSets,
}

impl<'w> Witness<'w> {
    pub fn new(trie: &'w Trie, reach: &'w Reach, sets: &'w Lookaheads) -> Self {
        let company = Company::new(trie, reach);
        let closures = PredictedSets::new(trie);
        Self { trie, reach, sets, tried: Map::new(), pending: Vec::new(), company, closures }
    }

    /// Succeeds if the hazard is no conflict, on any column or on those that are dirty.
    pub fn clear(&mut self, hazard: Hazard, only: Option<&Dirty>, budget: &mut Budget) -> Result<(), Doubt> {
        let trie = self.trie;
        let sets = self.sets;
        let Some(ending) = trie[hazard.ending].ending else { return Ok(()) };
        let other = match hazard.rival {
            OtherEnd::Shift(prefix) => Path::free(prefix),
            OtherEnd::Beginning(head) => Path::free(trie.root(head)),
            OtherEnd::Reduction(prefix) if trie[prefix].ending.is_some() => Path::waiting(prefix),
            OtherEnd::Reduction(_) => return Ok(()),
        };
        let follow = sets.follow(trie[hazard.ending].head);
        let words = only.map_or(0..follow.len(), |dirty| dirty.words.start..dirty.words.end.min(follow.len()));
        budget.spend(1 + words.len() / 4)?;
        let contested = match self.firm_against(hazard, budget)? {
            Some(firm) => sets.firm(trie[hazard.ending].head, firm),
            None => follow,
        };
        for word in words {
            let possible = word_of(contested, word) & only.map_or(u64::MAX, |dirty| dirty.columns[word]);
            let columns = match hazard.rival {
                _ if possible == 0 => continue,
                OtherEnd::Shift(at) => self.undecided(ending.weight, word, possible, || trie[at].shifts_in(word)),
                OtherEnd::Beginning(head) => {
                    let columns = self.undecided(ending.weight, word, possible, || word_of(sets.first(head), word));
                    if columns == 0 { 0 } else { columns & self.first_shifts(head, word, budget)? }
                }
                OtherEnd::Reduction(_) => possible,
            };
            if columns != 0
                && self.search([Path::waiting(hazard.ending), other], WordOfColumns { word, columns }, budget)?
            {
                return Err(Doubt);
            }
        }
        Ok(())
    }

    /// The set that a shift must be in to be a conflict, if that is less than FOLLOW.
    fn firm_against(&self, Hazard { ending, rival }: Hazard, budget: &mut Budget) -> Result<Option<Firm>, Doubt> {
        let trie = self.trie;
        let stretch = trie.stretch(ending);
        let mut dot = 0;
        match rival {
            _ if !stretch.may_read_on() => return Ok(None),
            OtherEnd::Reduction(_) => return Ok(None),
            OtherEnd::Shift(prefix) => dot = trie[prefix].len,
            // Whatever predicts the head stands beside the ending. A longer stretch only makes the set larger.
            OtherEnd::Beginning(head) => {
                budget.spend(trie.uses(head.into()).len())?;
                for used in trie.uses(head.into()).later() {
                    let caller = trie[used].parent;
                    if step_back(trie, [caller, ending]).is_some() {
                        dot = dot.max(trie[caller].len);
                    }
                }
            }
        }
        Ok(stretch.firm_against(dot as usize))
    }

    /// Those of `columns` that are shifted, and on which precedence does not choose.
    fn undecided(&self, weight: Weight, word: usize, mut columns: u64, shifts: impl FnOnce() -> u64) -> u64 {
        if weight.level.is_some() {
            columns &= !self.trie.decisive[word];
        }
        if columns != 0 {
            columns &= shifts();
        }
        for place in bits::members(&[columns]) {
            let column = Column::new(word * 64 + place);
            // To accept is to reduce, so no rule yields to the end of input.
            if column != Column::END && weight.against(self.trie.precedence(column)) != Resolution::Unresolved {
                columns &= !(1 << place);
            }
        }
        columns
    }

    /// What `head` can begin with before any empty rule is reduced.
    fn first_shifts(&mut self, head: Head, word: usize, budget: &mut Budget) -> Result<u64, LimitExceeded> {
        let closure = self.closures.of(self.trie, head);
        let heads = &self.closures[closure];
        budget.spend(2 * bits::count(heads))?;
        Ok(bits::members(heads).fold(0, |set, head| set | self.trie[self.trie.root(Head::new(head))].shifts_in(word)))
    }

    fn search(&mut self, paths: [Path; 2], wanted: WordOfColumns, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        let mut is_found = self.offer(paths, wanted, budget)?;
        while !is_found && let Some((paths, wanted)) = self.pending.pop() {
            is_found = self.climb(paths, wanted, budget)?;
        }
        Ok(is_found)
    }

    /// Says whether the search has succeeded here, and if it yet may, goes on from here later.
    fn offer(
        &mut self,
        mut paths: [Path; 2],
        mut wanted: WordOfColumns,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        for path in paths.iter().filter(|path| path.waits) {
            wanted.columns &= word_of(self.sets.follow(self.trie[path.at].head), wanted.word);
        }
        if wanted.columns == 0 {
            return Ok(false);
        }
        let Some([one, other]) = step_back(self.trie, paths.map(|path| path.at)) else { return Ok(false) };
        if !self.company.share_a_state(one, other, budget)? {
            return Ok(false);
        }
        if one == other || paths.iter().all(|path| !path.waits) {
            return Ok(true);
        }
        paths[0].at = one;
        paths[1].at = other;
        if paths[1] < paths[0] {
            paths.swap(0, 1);
        }
        let tried = self.tried.get_or_default((paths, wanted.word));
        wanted.columns &= !*tried;
        *tried |= wanted.columns;
        if wanted.columns != 0 {
            self.pending.push((paths, wanted));
        }
        Ok(false)
    }

    /// Takes one of the paths up from its root. Where one root predicts the other the paths may part
    /// at the upper one, so that one must not climb past it.
    fn climb(
        &mut self,
        mut paths: [Path; 2],
        wanted: WordOfColumns,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let trie = self.trie;
        let readiness = |path: Path| (trie[path.at].is_root(), path.waits);
        if readiness(paths[1]) > readiness(paths[0]) {
            paths.swap(0, 1);
        }
        let [climber, other] = paths;
        if trie[other.at].is_root() && self.predicts(climber.at, other.at) {
            if !other.waits || self.climb_waiting(trie[other.at].head, climber, wanted, budget)? {
                return Ok(true);
            }
            if !self.predicts(other.at, climber.at) {
                return Ok(false);
            }
        }
        if climber.waits {
            return self.climb_waiting(trie[climber.at].head, other, wanted, budget);
        }
        let ancestors = self.company.ancestors(trie[climber.at].head);
        for caller in self.company.callers(&ancestors, Some(trie[other.at].label), budget)? {
            if self.offer([Path::free(caller), other], wanted, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn predicts(&mut self, upper: Prefix, lower: Prefix) -> bool {
        bits::contains(&self.company.ancestors(self.trie[lower].head).heads, self.trie[upper].head.index())
    }

    fn climb_waiting(
        &mut self,
        head: Head,
        other: Path,
        wanted: WordOfColumns,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let trie = self.trie;
        let sets = self.sets;
        budget.spend(trie.uses(head.into()).len())?;
        for after in trie.uses(head.into()).all() {
            if !self.reach.is_reached(trie[after].head) {
                continue;
            }
            let caller = trie[after].parent;
            if step_back(trie, [caller, other.at]).is_none() {
                continue;
            }
            budget.spend(4)?;
            let read = WordOfColumns { columns: wanted.columns & sets.read_after(trie, after, wanted.word), ..wanted };
            let unread = WordOfColumns { columns: wanted.columns & !read.columns, ..wanted };
            if self.offer([Path::free(caller), other], read, budget)?
                || (trie.can_end(after) && self.offer([Path::waiting(caller), other], unread, budget)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
