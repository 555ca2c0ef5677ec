//! Asks of one item whether it has a lookahead in every canonical state of its core, or in some,
//! by searching backwards for where its lookaheads come from.

use super::{Automaton, Column, CoreId, Head, Item};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, BitMatrix, Idx, PutAll, Set, bits};
use alloc::vec;
use smallvec::SmallVec;

pub(super) struct Sources<'a> {
    automaton: &'a Automaton,
    predecessors: Adjacency<CoreId, CoreId>,
    /// What can follow a nonterminal by its own left recursion, and so wherever it stands.
    always_after: BitMatrix<Head>,
}

enum Continuation {
    Found,
    /// What this item inherits does not matter.
    Skip,
    Inherit,
}

impl<'a> Sources<'a> {
    pub fn new(automaton: &'a Automaton, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let mut always_after = BitMatrix::new(automaton.heads, automaton.words, budget)?;
        for rule in &automaton.rules.as_slice()[..automaton.first_augmented.index()] {
            if automaton.after[rule.first] == rule.head.into() {
                bits::union(&mut always_after[rule.head], &automaton.rest_first[rule.first.next()]);
            }
        }
        Ok(Self { automaton, predecessors: automaton.predecessors(), always_after })
    }

    /// Whether `column` follows `head` by left recursion.
    pub fn always_follows(&self, head: Head, column: Column) -> bool {
        bits::contains(&self.always_after[head], column.index())
    }

    /// If this says yes, the item has `column` in every state. It may say no though that is so.
    pub fn always_has(
        &self,
        core: CoreId,
        item: Item,
        column: Column,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let is_augmented = self.automaton.is_augmented(self.automaton.rule_of[item]);
        if !is_augmented && self.always_follows(self.automaton.head_of(item), column) {
            return Ok(true);
        }
        let lacks = |own: &[u64], inherits: bool| match (bits::contains(own, column.index()), inherits) {
            (true, _) => Continuation::Skip,
            (false, true) => Continuation::Inherit,
            (false, false) => Continuation::Found,
        };
        Ok(!self.search(core, item, lacks, budget)?)
    }

    /// Whether the item has, in some state, a lookahead that is not in `columns`.
    pub fn ever_has_other(
        &self,
        core: CoreId,
        item: Item,
        columns: &[u64],
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let has_other = |own: &[u64], _| match own.iter().zip(columns).any(|(own, known)| own & !known != 0) {
            true => Continuation::Found,
            false => Continuation::Inherit,
        };
        self.search(core, item, has_other, budget)
    }

    /// Shows `visit` the columns that each source has of its own, and whether it inherits more.
    fn search(
        &self,
        core: CoreId,
        item: Item,
        visit: impl Fn(&[u64], bool) -> Continuation,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let automaton = self.automaton;
        let mut own = vec![0; automaton.words];
        let mut seen = Set::new();
        let mut pending = vec![(core, item)];
        while let Some((core, item)) = pending.pop() {
            budget.spend(8 + automaton.kernel(core).len())?;
            let mut inherited = SmallVec::<[usize; 8]>::new();
            own.fill(0);
            automaton.lookahead_sources(core, item, &mut own, |place| inherited.push(place));
            // The lookahead of a start state's item is the end of input.
            if self.predecessors[core].is_empty() && !inherited.is_empty() {
                bits::insert(&mut own, Column::END.index());
                inherited.clear();
            }
            match visit(&own, !inherited.is_empty()) {
                Continuation::Found => return Ok(true),
                Continuation::Skip => continue,
                Continuation::Inherit => {}
            }
            for place in inherited.into_iter() {
                if seen.insert((core, place)) {
                    let earlier = automaton.kernel(core)[place].previous();
                    pending.put_all(self.predecessors[core].iter().map(|&before| (before, earlier)));
                }
            }
        }
        Ok(false)
    }
}
