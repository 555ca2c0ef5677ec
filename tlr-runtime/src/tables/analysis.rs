//! Open nonterminals, nullability, FIRST and FOLLOW.

use super::{Column, Head, Item, RuleId, Skeleton, SymbolNumber, Weight};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Adjacency, BitMatrix, Gather, Idx, IndexVec, PutAll, bits};
use alloc::vec::Vec;
use core::ops::Deref;

/// A skeleton completed with placeholders and one augmented rule for each start symbol.
#[derive(Debug)]
pub(crate) struct Analysis {
    skeleton: Skeleton,
    /// The nonterminals that derive no terminal string. In this order each has a *placeholder*: one
    /// more column, and one more rule whose body is that column.
    pub open: Vec<Head>,
    /// This rule and those after it are augmented: reducing one accepts the input.
    pub first_augmented: RuleId,
    pub rules_of: Adjacency<Head, RuleId>,
    pub rule_of: IndexVec<Item, RuleId>,
    pub nullable: IndexVec<Head, bool>,
    pub first: BitMatrix<Head>,
    /// FIRST of the symbols after the dot.
    pub rest_first: BitMatrix<Item>,
    pub rest_nullable: IndexVec<Item, bool>,
    /// Words in a set of columns.
    pub words: usize,
}

impl Deref for Analysis {
    type Target = Skeleton;

    #[inline(always)]
    fn deref(&self) -> &Skeleton {
        &self.skeleton
    }
}

impl Analysis {
    pub fn new(mut skeleton: Skeleton, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        budget.spend(skeleton.after.len() * 8)?;
        let (productive, nullable) = productive_and_nullable(&skeleton);
        let open: Vec<_> = productive.ids().filter(|&head| !productive[head]).gather();
        for &head in &open {
            let column = skeleton.columns.add(None);
            skeleton.add_rule(head, [skeleton.sym(column)], Weight::default());
        }
        let by_head: Vec<_> = skeleton.rules.pairs().map(|(id, rule)| (rule.head, id)).gather();
        let first_augmented = skeleton.rules.next_id();
        for start in skeleton.starts.clone() {
            skeleton.add_rule(start, [start.into()], Weight::default());
        }
        let mut rule_of = IndexVec::default();
        for (id, rule) in skeleton.rules.pairs() {
            rule_of.put_all(core::iter::repeat_n(id, rule.len as usize + 1));
        }
        let words = bits::words_for(skeleton.columns.len());
        let mut analysis = Self {
            open,
            first_augmented,
            rules_of: Adjacency::new(skeleton.heads, &by_head),
            rule_of,
            nullable,
            first: BitMatrix::new(skeleton.heads, words, budget)?,
            rest_first: BitMatrix::new(skeleton.after.len(), words, budget)?,
            rest_nullable: IndexVec::filled(true, skeleton.after.len()),
            words,
            skeleton,
        };
        analysis.find_first_sets(budget)?;
        Ok(analysis)
    }

    fn find_first_sets(&mut self, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let skeleton = &self.skeleton;
        let mut flows = Vec::with_capacity(skeleton.rules.len());
        for (id, rule) in skeleton.rules.pairs() {
            for &sym in skeleton.body(id) {
                let Some(head) = skeleton.as_head(sym) else {
                    bits::insert(&mut self.first[rule.head], skeleton.column(sym).index());
                    break;
                };
                if head != rule.head {
                    flows.push((head, rule.head));
                }
                if !self.nullable[head] {
                    break;
                }
            }
        }
        self.first.propagate(&flows, budget)?;

        for item in skeleton.after.ids().rev() {
            let sym = skeleton.after[item];
            if sym == SymbolNumber::DONE {
                continue;
            }
            let Some(head) = skeleton.as_head(sym) else {
                bits::insert(&mut self.rest_first[item], skeleton.column(sym).index());
                self.rest_nullable[item] = false;
                continue;
            };
            bits::union(&mut self.rest_first[item], &self.first[head]);
            self.rest_nullable[item] = self.nullable[head] && self.rest_nullable[item.next()];
            if self.nullable[head] {
                self.rest_first.merge(item, item.next());
            }
        }
        Ok(())
    }

    pub fn follow_sets(&self, budget: &mut Budget) -> Result<BitMatrix<Head>, LimitExceeded> {
        let mut follow = BitMatrix::new(self.heads, self.words, budget)?;
        for &start in &self.starts {
            bits::insert(&mut follow[start], Column::END.index());
        }
        let mut flows = Vec::with_capacity(self.rules.len());
        for (item, &sym) in self.after.pairs() {
            let Some(head) = self.as_head(sym) else { continue };
            bits::union(&mut follow[head], &self.rest_first[item.next()]);
            if self.rest_nullable[item.next()] && self.head_of(item) != head {
                flows.push((self.head_of(item), head));
            }
        }
        follow.propagate(&flows, budget)?;
        Ok(follow)
    }

    #[inline(always)]
    pub fn head_of(&self, item: Item) -> Head {
        self.rules[self.rule_of[item]].head
    }

    /// How many symbols stand before the dot.
    #[inline(always)]
    pub fn dot(&self, item: Item) -> usize {
        (item.0 - self.rules[self.rule_of[item]].first.0) as usize
    }

    #[inline(always)]
    pub fn is_augmented(&self, rule: RuleId) -> bool {
        rule.0 >= self.first_augmented.0
    }
}

fn productive_and_nullable(skeleton: &Skeleton) -> (IndexVec<Head, bool>, IndexVec<Head, bool>) {
    let mut mentions = Vec::with_capacity(skeleton.after.len());
    let mut heads_in = IndexVec::filled(0, skeleton.rules.len());
    for rule in skeleton.rules.ids() {
        for head in skeleton.body(rule).iter().filter_map(|&sym| skeleton.as_head(sym)) {
            mentions.push((head, rule));
            heads_in[rule] += 1;
        }
    }
    let mentions = Adjacency::new(skeleton.heads, &mentions);
    // A head has the property once some rule of it has no symbol left that lacks it.
    let spread = |mut lacking: IndexVec<RuleId, u32>| {
        let mut holds = IndexVec::filled(false, skeleton.heads);
        let mut ready: Vec<RuleId> = lacking.ids().filter(|&rule| lacking[rule] == 0).gather();
        while let Some(rule) = ready.pop() {
            let head = skeleton.rules[rule].head;
            if core::mem::replace(&mut holds[head], true) {
                continue;
            }
            for &user in &mentions[head] {
                lacking[user] -= 1;
                if lacking[user] == 0 {
                    ready.push(user);
                }
            }
        }
        holds
    };
    (spread(heads_in), spread(skeleton.rules.iter().map(|rule| rule.len).gather()))
}
