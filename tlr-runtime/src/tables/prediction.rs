//! The closure: the items that a state predicts, and how they get their lookaheads.
//!
//! The predicted items depend only on the *roots*, the nonterminals after the kernel's dots. Many
//! states have the same roots, so each closure is computed once, whatever the lookaheads.

use super::{Analysis, Head, Item, RuleId, SymbolNumber};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, BitMatrix, Gather, Idx, IndexVec, bits, index, sort_by_number, sort_ids};
use alloc::{vec, vec::Vec};

index!(PredictionId);
index!(
    /// A place in [`Prediction::members`].
    Member
);

#[derive(Debug)]
pub(super) struct Prediction {
    /// The predicted nonterminals, sorted.
    members: Vec<Head>,
    /// For each member, the columns that the closure itself puts after it. Then, one bit for
    /// each root: the roots whose lookaheads reach it.
    lookaheads: BitMatrix<Member>,
    /// The predicted items with the dot at the end.
    pub empties: Vec<Item>,
}

impl Prediction {
    /// The member's own columns, and the roots that it inherits from.
    #[inline]
    pub fn lookahead(&self, head: Head, words: usize) -> (&[u64], &[u64]) {
        let member = self.members.binary_search(&head).expect("the item was predicted");
        self.lookaheads[Member::new(member)].split_at(words)
    }

    pub fn members(&self) -> &[Head] {
        &self.members
    }

    pub fn bytes(&self) -> usize {
        self.members.len() * 4 + self.lookaheads.bytes()
    }
}

pub(super) struct Predictor<'g> {
    grammar: &'g Analysis,
    /// First items of the rules that begin with a nonterminal.
    corners: Adjacency<Head, Item>,
    /// The first items of all rules, by the symbol they begin with.
    by_opening: Vec<Item>,
    rank: IndexVec<RuleId, u32>,
    member_of: IndexVec<Head, Option<Member>>,
    predicted_rules: Vec<u64>,
    pending: Vec<Head>,
}

impl<'g> Predictor<'g> {
    pub fn new(grammar: &'g Analysis) -> Self {
        let rules = &grammar.rules.as_slice()[..grammar.first_augmented.index()];
        let mut by_opening: Vec<Item> = rules.iter().map(|rule| rule.first).gather();
        sort_by_number(&mut by_opening, &|&item| grammar.after[item].0.into());
        let mut rank = IndexVec::filled(0, rules.len());
        for (place, &item) in by_opening.iter().enumerate() {
            rank[grammar.rule_of[item]] = place as u32;
        }
        let corners: Vec<_> = (rules.iter())
            .filter(|rule| grammar.as_head(grammar.after[rule.first]).is_some())
            .map(|rule| (rule.head, rule.first))
            .gather();
        Self {
            grammar,
            corners: Adjacency::new(grammar.heads, &corners),
            by_opening,
            rank,
            member_of: IndexVec::filled(None, grammar.heads),
            predicted_rules: vec![0; bits::words_for(rules.len())],
            pending: Vec::new(),
        }
    }

    /// Closes `roots`, and appends to `openings` the predicted items that have a symbol to pass,
    /// sorted by it.
    pub fn predict(
        &mut self,
        roots: &[Head],
        openings: &mut Vec<Item>,
        budget: &mut Budget,
    ) -> Result<Prediction, LimitExceeded> {
        let grammar = self.grammar;
        let members = self.members(roots);
        for &head in &members {
            budget.spend(grammar.rules_of[head].len() + 1)?;
            for &rule in &grammar.rules_of[head] {
                bits::insert(&mut self.predicted_rules, self.rank[rule] as usize);
            }
        }
        let mut empties = Vec::new();
        for place in bits::members(&self.predicted_rules) {
            let item = self.by_opening[place];
            if grammar.after[item] == SymbolNumber::DONE { empties.push(item) } else { openings.push(item) }
        }
        budget.spend(self.predicted_rules.len() / 4)?;
        self.predicted_rules.fill(0);

        let lookaheads = self.lookaheads(roots, &members, budget)?;
        for &head in &members {
            self.member_of[head] = None;
        }
        Ok(Prediction { members, lookaheads, empties })
    }

    fn members(&mut self, roots: &[Head]) -> Vec<Head> {
        self.pending.extend_from_slice(roots);
        for &root in roots {
            self.member_of[root] = Some(Member(0));
        }
        let mut next = 0;
        while let Some(&head) = self.pending.get(next) {
            next += 1;
            for &item in &self.corners[head] {
                let corner = Head(self.grammar.after[item].0);
                if self.member_of[corner].replace(Member(0)).is_none() {
                    self.pending.push(corner);
                }
            }
        }
        let mut members = self.pending.clone();
        sort_ids(&mut members);
        for (place, &head) in members.iter().enumerate() {
            self.member_of[head] = Some(Member::new(place));
        }
        // Popping now visits each nonterminal before most of those that it predicts.
        self.pending.reverse();
        members
    }

    fn lookaheads(
        &mut self,
        roots: &[Head],
        members: &[Head],
        budget: &mut Budget,
    ) -> Result<BitMatrix<Member>, LimitExceeded> {
        let grammar = self.grammar;
        let member = |head: Head| self.member_of[head].expect("members are numbered");
        let stride = grammar.words + bits::words_for(roots.len());
        let mut sets = BitMatrix::new(members.len(), stride, budget)?;
        for (place, &root) in roots.iter().enumerate() {
            bits::insert(&mut sets[member(root)], grammar.words * 64 + place);
        }
        let mut queued = vec![true; members.len()];
        while let Some(head) = self.pending.pop() {
            queued[member(head).index()] = false;
            budget.spend(self.corners[head].len() * stride.div_ceil(4))?;
            let mut grew_itself = false;
            for &item in &self.corners[head] {
                let corner = Head(grammar.after[item].0);
                let mut grew = bits::union(&mut sets[member(corner)], &grammar.rest_first[item.next()]);
                if grammar.rest_nullable[item.next()] {
                    grew |= sets.merge(member(corner), member(head));
                }
                if corner == head {
                    grew_itself |= grew;
                } else if grew && !core::mem::replace(&mut queued[member(corner).index()], true) {
                    self.pending.push(corner);
                }
            }
            if grew_itself {
                queued[member(head).index()] = true;
                self.pending.push(head);
            }
        }
        Ok(sets)
    }
}
