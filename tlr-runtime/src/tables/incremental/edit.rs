//! Changes a trie, in transactions. What one removes keeps its number until the commit.
//!
//! The order is: remove rules, add rules, [`Trie::settle`], add placeholders.

use super::derivations::Property;
use super::trie::{ColumnRecord, Ending, HeadRecord, Label, Node, Prefix, Trie, TrieEdit};
use crate::limits::{Budget, LimitExceeded, Limits};
use crate::notation::Precedence;
use crate::tables::{Column, Head, RuleId, Skeleton, SymbolNumber, Weight};
use crate::util::{Gather, Idx, PutAll, bits, sort_ids};
use alloc::vec::Vec;
use smallvec::SmallVec;

impl Trie {
    /// The rules that `keeps` allows, and the heads that are open. Everything has the number that
    /// an analysis of the skeleton gives it.
    pub fn new(skeleton: &Skeleton, keeps: &dyn Fn(RuleId) -> bool) -> (Self, Vec<Head>) {
        let mut trie = Self::default();
        for head in (0..skeleton.heads).map(Head::new) {
            trie.add_head(skeleton.is_level(head.into()));
        }
        for &precedence in skeleton.columns.iter() {
            trie.add_column(precedence);
        }
        let label = |&symbol: &SymbolNumber| match skeleton.as_head(symbol) {
            Some(head) => Label::from(head),
            None => skeleton.column(symbol).into(),
        };
        for (id, rule) in skeleton.rules.pairs() {
            if keeps(id) {
                trie.next_rule = id;
                let body: SmallVec<[Label; 8]> = skeleton.body(id).iter().map(label).gather();
                trie.add_rule(rule.head, &body, rule.weight);
            }
        }
        trie.next_rule = skeleton.rules.next_id();
        for &start in &skeleton.starts {
            let goal = trie.add_head(false);
            trie.branch(goal, &[start.into(), Column::END.into()]);
            trie.goals.push(goal);
        }
        trie.settle(&mut Budget::new(&Limits::highest())).expect("that takes far less than the highest limit");
        let open: Vec<_> = (0..skeleton.heads).map(Head::new).filter(|&head| !trie.is_productive(head)).gather();
        for &head in &open {
            trie.add_placeholder(head);
        }
        trie.commit();
        trie.steps = Vec::new();
        (trie, open)
    }

    pub fn add_head(&mut self, is_level: bool) -> Head {
        let head = self.heads.next_id();
        let root = self.nodes.next_id();
        let edges = SmallVec::new();
        self.nodes.insert(Node {
            head,
            parent: root,
            label: Label::NONE,
            len: 0,
            place: 0,
            edges,
            ending: None,
            is_new: true,
        });
        self.heads.insert(HeadRecord { root, is_level, ..HeadRecord::default() });
        self.emptied.resize(bits::words_for(self.heads.len()), 0);
        self.steps.push(TrieEdit::AddedHead(head));
        head
    }

    pub fn add_column(&mut self, precedence: Option<Precedence>) -> Column {
        let column = self.columns.insert(ColumnRecord::default());
        self.decisive.resize(bits::words_for(self.columns.len()), 0);
        self.rank(column, precedence);
        self.steps.push(TrieEdit::AddedColumn(column));
        column
    }

    /// It must have no rules and no uses left once the trie has settled.
    pub fn retire_head(&mut self, head: Head) {
        self.steps.push(TrieEdit::RetiredHead(head));
    }

    /// It must have no uses left once the trie has settled.
    pub fn retire_column(&mut self, column: Column) {
        self.steps.push(TrieEdit::RetiredColumn(column));
    }

    /// The weights of the rules that it [rules](Self::ruled_by) are left to the caller.
    pub fn set_precedence(&mut self, column: Column, precedence: Option<Precedence>) {
        self.steps.push(TrieEdit::Reranked(column, self.precedence(column)));
        self.rank(column, precedence);
    }

    fn rank(&mut self, column: Column, precedence: Option<Precedence>) {
        self.columns[column].precedence = precedence;
        bits::set(&mut self.decisive, column.index(), precedence.is_some_and(|it| it.associativity().is_some()));
    }

    pub fn add_rule(&mut self, head: Head, body: &[Label], weight: Weight) -> RuleId {
        let prefix = self.branch(head, body);
        self.end(prefix, weight, false)
    }

    /// Gives an open nonterminal a column of its own, and a rule whose body is that.
    pub fn add_placeholder(&mut self, head: Head) -> (Column, RuleId) {
        let column = self.add_column(None);
        let prefix = self.branch(head, &[column.into()]);
        (column, self.end(prefix, Weight::default(), true))
    }

    pub fn remove_rule(&mut self, head: Head, body: &[Label]) {
        let prefix = self.find(head, body).expect("the trie has every rule of the tables");
        let ending = self.set_ending(prefix, None).expect("the trie has every rule of the tables");
        self.steps.push(TrieEdit::Cleared(prefix, ending));
    }

    /// Gives the rule that ends at `prefix` another weight, and so a new number.
    pub fn reweigh(&mut self, prefix: Prefix, weight: Weight) -> RuleId {
        let ending = self.set_ending(prefix, None).expect("a rule ends there");
        self.steps.push(TrieEdit::Cleared(prefix, ending));
        self.end(prefix, weight, false)
    }

    fn branch(&mut self, head: Head, body: &[Label]) -> Prefix {
        let mut prefix = self.root(head);
        for (&label, len) in body.iter().zip(1..) {
            prefix = self[prefix].child(label).unwrap_or_else(|| {
                let edges = SmallVec::new();
                let child = self.nodes.insert(Node {
                    head,
                    parent: prefix,
                    label,
                    len,
                    place: 0,
                    edges,
                    ending: None,
                    is_new: true,
                });
                self.link(child);
                self.steps.push(TrieEdit::Linked(child));
                child
            });
        }
        prefix
    }

    fn end(&mut self, prefix: Prefix, weight: Weight, is_placeholder: bool) -> RuleId {
        let rule = self.free_rules.pop().unwrap_or(self.next_rule);
        self.next_rule = self.next_rule.max(RuleId(rule.0 + 1));
        let replaced = self.set_ending(prefix, Some(Ending { rule, weight, is_placeholder }));
        debug_assert!(replaced.is_none());
        self.steps.push(TrieEdit::Ended(prefix));
        rule
    }

    fn set_ending(&mut self, prefix: Prefix, ending: Option<Ending>) -> Option<Ending> {
        let node = &mut self.nodes[prefix];
        if node.is_root() {
            bits::set(&mut self.emptied, node.head.index(), ending.is_some());
        }
        core::mem::replace(&mut node.ending, ending)
    }

    fn list_of(&mut self, prefix: Prefix) -> &mut SmallVec<[Prefix; 4]> {
        let Node { label, parent, .. } = self[prefix];
        let before = self[parent].label;
        let uses = match label.head() {
            Some(head) => &mut self.heads[head].uses,
            None => &mut self.columns[label.column()].uses,
        };
        match before {
            Label::NONE => &mut uses.leading,
            _ if before.head().is_some() => &mut uses.after_head,
            _ => &mut uses.after_column,
        }
    }

    fn link(&mut self, prefix: Prefix) {
        let Node { label, parent, .. } = self[prefix];
        let edges = &mut self.nodes[parent].edges;
        edges.insert(edges.partition_point(|edge| edge.0 < label), (label, prefix));
        let list = self.list_of(prefix);
        list.push(prefix);
        self.nodes[prefix].place = list.len() as u32 - 1;
    }

    fn unlink(&mut self, prefix: Prefix) {
        let Node { label, parent, .. } = self[prefix];
        let edges = &mut self.nodes[parent].edges;
        edges.remove(edges.partition_point(|edge| edge.0 < label));
        let place = self[prefix].place;
        let list = self.list_of(prefix);
        list.swap_remove(place as usize);
        if let Some(&moved) = list.get(place as usize) {
            self.nodes[moved].place = place;
        }
    }

    /// Cuts off the branches that lead to no rule, and finds which heads are productive and
    /// nullable. Returns those that may have become open.
    pub fn settle(&mut self, budget: &mut Budget) -> Result<Vec<Head>, LimitExceeded> {
        let mut losers = SmallVec::<[Head; 8]>::new();
        let mut gainers = SmallVec::<[Head; 8]>::new();
        let mut new_rules = SmallVec::<[Prefix; 8]>::new();
        for place in 0..self.steps.len() {
            match self.steps[place] {
                TrieEdit::Cleared(prefix, _) => {
                    losers.push(self[prefix].head);
                    self.prune(prefix);
                }
                TrieEdit::Ended(prefix) => {
                    gainers.push(self[prefix].head);
                    new_rules.push(prefix);
                }
                TrieEdit::AddedHead(head) => gainers.push(head),
                _ => {}
            }
        }
        for heads in [&mut losers, &mut gainers] {
            sort_ids(heads);
            heads.dedup();
        }
        self.derive(Property::Nullable, &losers, &new_rules, budget)?;
        self.derive(Property::Productive, &losers, &new_rules, budget)?;
        gainers.put_all(self.productive.changed());
        Ok(gainers.iter().copied().filter(|&head| !self.is_productive(head)).gather())
    }

    fn prune(&mut self, mut prefix: Prefix) {
        while let Node { parent, label, len: 1.., ending: None, ref edges, .. } = self[prefix]
            && edges.is_empty()
            && self[parent].child(label) == Some(prefix)
        {
            self.unlink(prefix);
            self.steps.push(TrieEdit::Unlinked(prefix));
            prefix = parent;
        }
    }

    pub(super) fn commit(&mut self) {
        let mut steps = core::mem::take(&mut self.steps);
        for step in steps.drain(..) {
            match step {
                TrieEdit::AddedHead(head) => self.nodes[self.heads[head].root].is_new = false,
                TrieEdit::Linked(prefix) => self.nodes[prefix].is_new = false,
                TrieEdit::RetiredHead(head) => self.release_head(head),
                TrieEdit::RetiredColumn(column) => self.columns.release(column),
                TrieEdit::Unlinked(prefix) => self.nodes.release(prefix),
                TrieEdit::Cleared(_, ending) => self.free_rules.push(ending.rule),
                TrieEdit::AddedColumn(_) | TrieEdit::Reranked(..) | TrieEdit::Ended(_) => {}
            }
        }
        self.steps = steps;
        self.productive.commit();
        self.nullable.commit();
    }

    pub(super) fn roll_back(&mut self) {
        while let Some(step) = self.steps.pop() {
            match step {
                TrieEdit::AddedHead(head) => self.release_head(head),
                TrieEdit::AddedColumn(column) => self.columns.release(column),
                TrieEdit::Reranked(column, precedence) => self.rank(column, precedence),
                TrieEdit::Linked(prefix) => {
                    self.unlink(prefix);
                    self.nodes.release(prefix);
                }
                TrieEdit::Unlinked(prefix) => self.link(prefix),
                TrieEdit::Ended(prefix) => {
                    let ending = self.set_ending(prefix, None);
                    self.free_rules.put_all(ending.map(|ending| ending.rule));
                }
                TrieEdit::Cleared(prefix, ending) => drop(self.set_ending(prefix, Some(ending))),
                TrieEdit::RetiredHead(_) | TrieEdit::RetiredColumn(_) => {}
            }
        }
        self.productive.roll_back();
        self.nullable.roll_back();
    }

    fn release_head(&mut self, head: Head) {
        self.nodes.release(self.root(head));
        self.heads.release(head);
    }
}
