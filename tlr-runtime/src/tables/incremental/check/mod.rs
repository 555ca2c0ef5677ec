//! The quick check: whether a grammar that was LR(1) still is, after some edits to its trie.
//!
//! A conflict is a *fork*: two paths through the trie that leave one prefix, read the same symbols
//! and share no prefix again, where one ends in a whole rule and the other shifts that rule's
//! lookahead or ends in a rule that has it too. A lookahead is either read on a path, or it follows
//! the head of the prefix where the paths part. Both stand in that one context, so FOLLOW is exact.
//!
//! ```text
//! S -> A "z" | "a" "x" "y";
//! A -> "a";
//! ```
//!
//! Here two paths leave the root of `S` and read `"a"`. One ends in the rule of `A`, and the other can shift `"x"`.
//! It is no conflict, since only `"z"` can follow that `A`.
//!
//! The two ends of a fork are a *hazard*, whatever its lookaheads. The old grammar had no conflict,
//! so a new one needs one of two things:
//!
//! - A new edge or rule on a path. `forks` follows the forks through those to their hazards. Above,
//!   `A -> "a" "x"` would make the fork longer, and its new ends a hazard.
//! - A new lookahead or shift at a hazard that is known. `lookaheads` finds where those may be. Above,
//!   `S -> A "x"` would give the old hazard the lookahead `"x"`, and so make it a conflict.
//!
//! `witness` then searches back from each such hazard for a fork that makes it a conflict. A
//! removal needs no check but for [`makes_a_word_firm`], and leaves the sets too large. That is safe, as every fork has been
//! cleared against the sets as they are kept. Were `S -> A "z"` removed, `"z"` would stay in FOLLOW of `A`, and
//! could at worst raise a needless doubt.
//!
//! Two reductions with one lookahead count as a conflict here, though a shift might beat one. So
//! does hidden left recursion. A grammar that has either is left to the whole check.

mod company;
mod dirty;
mod forks;
mod hazards;
mod lookaheads;
mod loops;
mod reach;
mod relation;
mod seeds;
mod witness;

use super::trie::{Prefix, Trie, TrieEdit};
use crate::limits::{Budget, Limit, LimitExceeded, Limits};
use crate::tables::reading_on::Firm;
use crate::tables::{Column, Weight};
use crate::util::{Gather, Idx, Set, bits};
use alloc::vec::Vec;
use company::Company;
use dirty::Dirty;
use forks::{ForkEnds, Forks};
use hazards::{Hazard, Hazards, OtherEnd};
use lookaheads::Lookaheads;
use reach::Reach;
use witness::Witness;

/// The grammar may have a conflict, or finding out would take too long.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Doubt;

impl From<LimitExceeded> for Doubt {
    fn from(_: LimitExceeded) -> Self {
        Self
    }
}

/// What a transaction adds to the part of the grammar that a start symbol reaches.
#[derive(Default)]
struct Additions {
    prefixes: Vec<Prefix>,
    /// Where a rule ends now, and none did.
    endings: Vec<Prefix>,
    /// Where one did, with perhaps another weight.
    reweighed: Vec<Prefix>,
    reranked: Vec<Column>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct QuickCheck {
    reach: Reach,
    lookaheads: Lookaheads,
    hazards: Hazards,
}

impl QuickCheck {
    /// For a grammar that has passed the whole check.
    pub fn new(trie: &Trie) -> Result<Self, Doubt> {
        let budget = &mut Budget::new(&Limits::highest().with(Limit::Work, 1_000_000 + 4096 * trie.size()));
        // The whole check allows two reductions one lookahead only if a shift can beat one of them.
        let can_lose = |prefix: Prefix| {
            trie[prefix].ending.is_some_and(|it| it.weight != Weight::default() || trie.stretch(prefix).may_read_on())
        };
        let is_in_doubt = |hazard: Hazard| matches!(hazard.rival, OtherEnd::Reduction(other) if can_lose(other) || can_lose(hazard.ending));
        Self::from_nothing(trie, &|prefix| trie[prefix].len > 1, &is_in_doubt, budget)
    }

    /// For any grammar. It succeeds only if that is LR(1).
    pub fn of_unchecked(trie: &Trie, budget: &mut Budget) -> Result<Self, Doubt> {
        Self::from_nothing(trie, &|_| true, &|_| true, budget)
    }

    /// Follows every fork. It looks for loops through the prefixes that `may_loop`, and for conflicts at the
    /// hazards that are in doubt.
    fn from_nothing(
        trie: &Trie,
        may_loop: &dyn Fn(Prefix) -> bool,
        is_in_doubt: &dyn Fn(Hazard) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, Doubt> {
        let mut check = Self::default();
        let mut all = Additions::default();
        check.reach.make_room(trie);
        check.reach.extend(trie, &trie.goals, &mut all);
        for &prefix in all.prefixes.iter() {
            if may_loop(prefix) {
                loops::check(trie, prefix, budget)?;
            }
        }
        let mut forks = Forks::new(trie, &check.reach, &mut check.lookaheads);
        for &prefix in &all.prefixes {
            forks.part_at(prefix, budget)?;
        }
        let found = forks.follow(budget)?;
        let hazards = check.take_in(trie, found, budget)?;
        let mut witness = Witness::new(trie, &check.reach, &check.lookaheads);
        for hazard in hazards {
            if is_in_doubt(hazard) {
                witness.clear(hazard, None, budget)?;
            }
            check.hazards.insert(trie, hazard);
        }
        check.commit(trie);
        Ok(check)
    }

    /// Takes in the trie's open transaction.
    pub fn follow(&mut self, trie: &Trie, budget: &mut Budget) -> Result<(), Doubt> {
        self.reach.make_room(trie);
        let added = self.additions(trie);
        if trie.nullable.gained().any(|head| self.reach.was_reached(head)) {
            return Err(Doubt);
        }
        if trie.steps.iter().any(|&step| makes_a_word_firm(trie, step)) {
            return Err(Doubt);
        }
        for &prefix in &added.prefixes {
            loops::check(trie, prefix, budget)?;
        }
        for &ending in &added.endings {
            for prefix in trie.before_nothing(ending) {
                if !self.reach.is_fresh(trie, prefix) {
                    loops::check(trie, prefix, budget)?;
                }
            }
        }
        let mut dirty = self.lookaheads.grow(trie, &self.reach, &added, budget)?;

        let found = self.follow_new_forks(trie, &added, &mut dirty, budget)?;
        let found = self.take_in(trie, found, budget)?;
        let mut witness = Witness::new(trie, &self.reach, &self.lookaheads);
        for &hazard in &found {
            witness.clear(hazard, None, budget)?;
        }
        self.lookaheads.spread(&mut dirty, budget)?;
        for hazard in self.hazards.with_dirty_shifts(trie, &self.lookaheads, &dirty, budget)? {
            witness.clear(hazard, Some(&dirty), budget)?;
        }
        for &step in &trie.steps {
            if let TrieEdit::AddedColumn(column) = step
                && !dirty.is_unprecedented
                && self.adds_no_choice_of_rules(trie, column)
            {
                dirty.remove_column(column);
            }
        }
        for hazard in self.hazards.with_dirty_reductions(&dirty, budget)? {
            witness.clear(hazard, Some(&dirty), budget)?;
        }
        for hazard in found {
            self.hazards.insert(trie, hazard);
        }
        Ok(())
    }

    /// Whether two reductions at the ends of an old fork can have this new column only if they had
    /// an old one. That is so if its one use branches off beside an old terminal, which is a lookahead wherever it is.
    /// It is also so if only new prefixes read it: it then follows the fork's head, as others did.
    ///
    /// ```text
    /// S -> A "x" | B "y";
    /// A -> "a";  B -> "a";
    /// ```
    ///
    /// `S -> A "new"` branches off beside `"x"`. If both reductions could have `"new"`, both could have had `"x"`.
    fn adds_no_choice_of_rules(&self, trie: &Trie, column: Column) -> bool {
        let uses = trie.uses(column.into());
        let (Some(only), 1) = (uses.all().next(), uses.len()) else { return false };
        let parent = trie[only].parent;
        if self.reach.is_fresh(trie, parent) {
            return trie.before_nothing(parent).all(|before| trie[before].is_new && !trie[before].is_root());
        }
        trie[parent].edges.iter().any(|&(label, alike)| label.head().is_none() && !trie[alike].is_new)
    }

    fn additions(&mut self, trie: &Trie) -> Additions {
        let mut added = Additions::default();
        let mut cleared = Set::new();
        let is_seen = |prefix: Prefix| self.reach.was_reached(trie[prefix].head);
        for &step in &trie.steps {
            match step {
                TrieEdit::Linked(prefix) if is_seen(prefix) => added.prefixes.push(prefix),
                TrieEdit::Cleared(prefix, _) if trie[prefix].ending.is_some() => drop(cleared.insert(prefix)),
                TrieEdit::Ended(prefix) if is_seen(prefix) && cleared.contains(&prefix) => added.reweighed.push(prefix),
                TrieEdit::Ended(prefix) if is_seen(prefix) => added.endings.push(prefix),
                TrieEdit::Reranked(column, _) if !decides(trie, column) => added.reranked.push(column),
                _ => {}
            }
        }
        let called: smallvec::SmallVec<[_; 8]> = added.prefixes.iter().filter_map(|&it| trie[it].label.head()).gather();
        self.reach.extend(trie, &called, &mut added);
        added
    }

    fn follow_new_forks(
        &mut self,
        trie: &Trie,
        added: &Additions,
        dirty: &mut Dirty,
        budget: &mut Budget,
    ) -> Result<ForkEnds, Doubt> {
        let mut forks = Forks::new(trie, &self.reach, &mut self.lookaheads);
        let company = &mut Company::new(trie, &self.reach);
        for &prefix in &added.prefixes {
            forks.part_at(prefix, budget)?;
            if !trie[prefix].is_root() && !self.reach.is_fresh(trie, trie[prefix].parent) {
                forks.pass_new_edge(prefix, &self.hazards, company, dirty, budget)?;
            }
        }
        for &prefix in added.endings.iter() {
            if !self.reach.is_fresh(trie, prefix) {
                forks.end_at_old_prefix(prefix, company, budget)?;
            }
        }
        let mut found = forks.follow(budget)?;
        for &prefix in &added.reweighed {
            self.hazards.add_those_with_shifts(prefix, &mut found.hazards);
        }
        for &column in &added.reranked {
            dirty.rerank(column);
        }
        Ok(found)
    }

    fn take_in(&mut self, trie: &Trie, found: ForkEnds, budget: &mut Budget) -> Result<Vec<Hazard>, LimitExceeded> {
        for [one, other] in found.called_together {
            self.reach.called_together.insert(one, other);
        }
        for &hazard in &found.hazards {
            self.lookaheads.watch_hazard(trie, &self.reach, hazard, budget)?;
        }
        Ok(found.hazards)
    }

    pub fn commit(&mut self, trie: &Trie) {
        self.reach.commit(trie);
        self.lookaheads.commit(trie);
        self.hazards.commit(trie);
    }

    pub fn roll_back(&mut self, trie: &Trie) {
        self.reach.roll_back();
        self.lookaheads.roll_back();
        self.hazards.roll_back(trie);
    }
}

/// Whether a removal leaves a word that was optional as the only way to finish a form: without `x <= y`, no operand
/// may read on over the second `<=` of `x <= y <= z`.
fn makes_a_word_firm(trie: &Trie, step: TrieEdit) -> bool {
    let TrieEdit::Cleared(prefix, _) = step else { return false };
    let is_firm = |is_whole| trie.stretch(prefix).reads_firmly(Firm::Closing, is_whole);
    trie[prefix].ending.is_none() && !trie[prefix].edges.is_empty() && is_firm(false) && !is_firm(true)
}

/// Whether the column settles every choice against a rule that has a level. Whatever precedence it
/// had before, it then leaves no choice open that was not: with `E -> E "+" E | "n"`, any level and
/// associativity for `"+"` settles what `left 1 "+"` did.
fn decides(trie: &Trie, column: Column) -> bool {
    bits::contains(&trie.decisive, column.index())
}
