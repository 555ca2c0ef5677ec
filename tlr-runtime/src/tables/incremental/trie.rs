//! Each nonterminal's rules as a trie.
//!
//! A node is a *prefix*: it stands for all the LR(0) items of one head that have the same symbols
//! before the dot. So `E -> E • op E` is one node for a thousand operators, and a new rule is a new
//! branch that leaves every other node as it was.

use super::ranks::Ranks;
use crate::notation::Precedence;
use crate::tables::reading_on::Stretch;
use crate::tables::{Column, Head, RuleId, SymbolNumber, Weight};
use crate::util::{Idx, Paged, PutAll, bits, index};
use alloc::vec::Vec;
use core::ops::Index;
use smallvec::SmallVec;

index!(Prefix);
index!(
    /// A head, or a column counted on from [`Label::FIRST_COLUMN`], so that both can grow.
    Label
);

impl Label {
    pub const FIRST_COLUMN: Self = Self(1 << 30);
    /// That of a root.
    pub(super) const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn head(self) -> Option<Head> {
        (self < Self::FIRST_COLUMN).then_some(Head(self.0))
    }

    /// It must not be a head.
    #[inline(always)]
    pub fn column(self) -> Column {
        Column(self.0 - Self::FIRST_COLUMN.0)
    }
}

impl From<Head> for Label {
    fn from(head: Head) -> Self {
        Self(head.0)
    }
}

impl From<Column> for Label {
    fn from(column: Column) -> Self {
        Self(Self::FIRST_COLUMN.0 + column.0)
    }
}

/// Tables that are made on demand number their symbols by label.
impl From<Label> for SymbolNumber {
    fn from(label: Label) -> Self {
        Self(label.0)
    }
}

pub(crate) type Edge = (Label, Prefix);

/// The rule whose whole body is a prefix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub rule: RuleId,
    pub weight: Weight,
    pub(super) is_placeholder: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub head: Head,
    /// Meaningless for a root.
    pub parent: Prefix,
    /// The last symbol.
    pub label: Label,
    pub len: u32,
    /// Its place in its list among the [`Uses`] of that symbol.
    pub(super) place: u32,
    /// Sorted, and so with the nonterminals first.
    pub(super) edges: SmallVec<[Edge; 2]>,
    pub ending: Option<Ending>,
    /// The open transaction made it.
    pub(super) is_new: bool,
}

impl Node {
    #[inline(always)]
    pub fn is_root(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn child(&self, label: Label) -> Option<Prefix> {
        let edges = self.edges.as_slice();
        edges.binary_search_by_key(&label, |edge| edge.0).ok().map(|place| edges[place].1)
    }

    /// The edges on nonterminals.
    #[inline]
    pub fn calls(&self) -> impl Iterator<Item = (Head, Prefix)> + Clone {
        self.edges.iter().map_while(|&(label, child)| Some((label.head()?, child)))
    }

    pub(super) fn has_shifts(&self) -> bool {
        self.edges.last().is_some_and(|edge| edge.0.head().is_none())
    }

    /// The columns that it has edges on, among those in one word of a set.
    pub(super) fn shifts_in(&self, word: usize) -> u64 {
        let first = Label::from(Column::new(word * 64));
        let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < first)..];
        let places = edges.iter().map(|edge| edge.0.0 - first.0).take_while(|&place| place < 64);
        places.fold(0, |set, place| set | 1 << place)
    }
}

/// The prefixes that end in one symbol, by what stands before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    pub leading: SmallVec<[Prefix; 4]>,
    pub after_head: SmallVec<[Prefix; 4]>,
    pub after_column: SmallVec<[Prefix; 4]>,
}

impl Uses {
    pub fn later(&self) -> impl Iterator<Item = Prefix> {
        in_turn([&[], &self.after_head, &self.after_column])
    }

    pub fn all(&self) -> impl Iterator<Item = Prefix> {
        in_turn([&self.leading, &self.after_head, &self.after_column])
    }

    pub fn len(&self) -> usize {
        self.leading.len() + self.after_head.len() + self.after_column.len()
    }
}

fn in_turn(mut lists: [&[Prefix]; 3]) -> impl Iterator<Item = Prefix> {
    core::iter::from_fn(move || lists.iter_mut().find_map(|list| list.split_off_first()).copied())
}

#[derive(Clone, Debug, Default)]
pub(super) struct HeadRecord {
    pub root: Prefix,
    pub is_level: bool,
    pub uses: Uses,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ColumnRecord {
    pub precedence: Option<Precedence>,
    pub uses: Uses,
}

/// One step of a transaction.
#[derive(Clone, Copy, Debug)]
pub(super) enum TrieEdit {
    AddedHead(Head),
    AddedColumn(Column),
    RetiredHead(Head),
    RetiredColumn(Column),
    /// With the precedence that it had.
    Reranked(Column, Option<Precedence>),
    Linked(Prefix),
    Unlinked(Prefix),
    Ended(Prefix),
    Cleared(Prefix, Ending),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Trie {
    pub(super) nodes: Paged<Prefix, Node>,
    pub(super) heads: Paged<Head, HeadRecord>,
    pub(super) columns: Paged<Column, ColumnRecord>,
    /// For each start symbol, a head of its own whose one branch is that symbol and the end of input.
    pub(super) goals: Vec<Head>,
    pub(super) next_rule: RuleId,
    pub(super) free_rules: Vec<RuleId>,
    /// The heads that have an empty rule.
    pub(super) emptied: Vec<u64>,
    /// The columns that have a level and an associativity, which settle every choice against a
    /// rule that has a level.
    pub(super) decisive: Vec<u64>,
    pub(super) productive: Ranks,
    pub(super) nullable: Ranks,
    /// The open transaction.
    pub(super) steps: Vec<TrieEdit>,
}

impl Index<Prefix> for Trie {
    type Output = Node;

    #[inline(always)]
    fn index(&self, prefix: Prefix) -> &Node {
        &self.nodes[prefix]
    }
}

impl Trie {
    /// Its nodes.
    pub fn size(&self) -> usize {
        self.nodes.occupied()
    }

    #[inline(always)]
    pub fn root(&self, head: Head) -> Prefix {
        self.heads[head].root
    }

    pub fn precedence(&self, column: Column) -> Option<Precedence> {
        self.columns[column].precedence
    }

    #[inline]
    pub(super) fn uses(&self, label: Label) -> &Uses {
        match label.head() {
            Some(head) => &self.heads[head].uses,
            None => &self.columns[label.column()].uses,
        }
    }

    #[inline]
    pub fn is_nullable(&self, head: Head) -> bool {
        self.nullable.holds(head)
    }

    /// Whether `head` derives a string of terminals without any placeholder.
    pub fn is_productive(&self, head: Head) -> bool {
        self.productive.holds(head)
    }

    pub(super) fn stretch(&self, prefix: Prefix) -> Stretch {
        let node = &self[prefix];
        let ends_in_level = node.label.head().is_some_and(|last| self.heads[last].is_level);
        Stretch { len: node.len as usize, has_level_for_head: self.heads[node.head].is_level, ends_in_level }
    }

    pub fn is_goal(&self, head: Head) -> bool {
        self.goals.contains(&head)
    }

    pub fn find(&self, head: Head, body: &[Label]) -> Option<Prefix> {
        body.iter().try_fold(self.root(head), |prefix, &label| self[prefix].child(label))
    }

    /// The prefix, and those that the edges which `passes` allows lead to from it.
    pub fn descendants(&self, prefix: Prefix, passes: impl Fn(Label) -> bool) -> impl Iterator<Item = Prefix> {
        let mut pending = SmallVec::<[Prefix; 4]>::from_slice(&[prefix]);
        core::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.put_all(self[next].edges.iter().filter(|edge| passes(edge.0)).map(|edge| edge.1));
            Some(next)
        })
    }

    /// The prefix, and those that nullable symbols lead to from it.
    pub fn past_nothing(&self, prefix: Prefix) -> impl Iterator<Item = Prefix> {
        let mut pending = SmallVec::<[Prefix; 4]>::from_slice(&[prefix]);
        core::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.put_all(self[next].calls().filter(|&(head, _)| self.is_nullable(head)).map(|(_, child)| child));
            Some(next)
        })
    }

    /// Whether a rule can end here with no more input.
    #[inline]
    pub fn can_end(&self, prefix: Prefix) -> bool {
        let node = &self[prefix];
        let may_go_on = || node.calls().any(|(head, _)| self.is_nullable(head));
        node.ending.is_some() || (may_go_on() && self.past_nothing(prefix).any(|next| self[next].ending.is_some()))
    }

    /// The prefix, and the shorter ones that lack only nullable symbols of it.
    pub(super) fn before_nothing(&self, prefix: Prefix) -> impl Iterator<Item = Prefix> {
        core::iter::successors(Some(prefix), |&prefix| {
            self[prefix].label.head().filter(|&head| self.is_nullable(head)).map(|_| self[prefix].parent)
        })
    }

    /// Whether only nullable symbols stand before the prefix's last.
    pub(super) fn is_corner(&self, prefix: Prefix) -> bool {
        self.before_nothing(self[prefix].parent).any(|before| self[before].is_root())
    }

    /// The ends of the rules whose last terminal is `column`.
    pub fn ruled_by(&self, column: Column) -> Vec<Prefix> {
        let mut ends = Vec::new();
        for used in self.uses(column.into()).all() {
            for prefix in self.descendants(used, |label| label.head().is_some()) {
                if self[prefix].ending.is_some() {
                    ends.push(prefix);
                }
            }
        }
        ends
    }

    /// The roots with an empty rule, among those of a set of heads.
    pub(super) fn empties<'e>(&'e self, heads: &'e [u64]) -> impl Iterator<Item = Prefix> + 'e {
        bits::common(heads, &self.emptied).map(|head| self.root(Head::new(head)))
    }

    /// Reports where `label` leads from the roots of a set of heads.
    #[inline]
    pub(super) fn each_opening(&self, heads: &[u64], label: Label, mut report: impl FnMut(Prefix)) {
        let leading = &self.uses(label).leading;
        if leading.len() <= 8 || leading.len() <= 4 * bits::count(heads) {
            for &prefix in leading.iter() {
                if bits::contains(heads, self[prefix].head.index()) {
                    report(prefix);
                }
            }
        } else {
            for prefix in bits::members(heads).filter_map(|head| self[self.root(Head::new(head))].child(label)) {
                report(prefix);
            }
        }
    }
}
