//! FIRST and FOLLOW, grown from the new edges with a worklist, and a note of what is *dirty*: the heads and
//! columns for which a hazard that was cleared must be cleared again.
//!
//! A head can be dirty though its FOLLOW has not grown:
//!
//! ```text
//! S -> "p" A "x" | "q" A "y" | "q" "a" "x";
//! A -> "a";
//! ```
//!
//! `"x"` follows `A` already. `S -> "q" A "x"` lets it do so after `"q"`, where that is a conflict.

use super::Additions;
use super::relation::Relation;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::incremental::trie::{Prefix, Trie, TrieEdit};
use crate::tables::{Column, Head};
use crate::util::{Gather, Idx, IndexVec, PutAll, bits};
use alloc::{collections::VecDeque, vec, vec::Vec};
use core::ops::Range;
use hashbrown::HashMap;
use smallvec::SmallVec;

/// Whether a start symbol has ever reached a head. Nothing is known of one that none has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Reach {
    #[default]
    Never,
    /// In the open transaction.
    Now,
    Before,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SetOf {
    First(Head),
    Follow(Head),
}

impl SetOf {
    fn row(self) -> usize {
        match self {
            Self::First(head) => 2 * head.index(),
            Self::Follow(head) => 2 * head.index() + 1,
        }
    }
}

/// Columns to be added to a set.
#[derive(Clone)]
enum NewColumns {
    Column(Column),
    /// These words of another set.
    Words(SetOf, Range<usize>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sets {
    words: Vec<u64>,
    stride: usize,
    reach: IndexVec<Head, Reach>,
    /// For each head, those that its rules can end with.
    ends: Relation,
    /// For each head, those that the kernel of some state has an edge on beside it.
    pub called_together: Relation,
    /// What the open transaction has done: the heads that it reached, and each word as it was.
    reached: Vec<Head>,
    overwritten: Vec<(SetOf, usize, u64)>,
}

/// Where a hazard that was cleared may have to be cleared again.
pub(super) struct Dirty {
    /// Only these can be the lookahead of such a conflict.
    pub columns: Vec<u64>,
    /// The words of `columns` that are not empty lie here.
    pub words: Range<usize>,
    /// The heads that may have a new lookahead somewhere.
    followed: Vec<u64>,
    /// The heads that may begin with a new shift.
    widened: Vec<u64>,
    /// The old prefixes that have a new shift.
    pub shifters: SmallVec<[Prefix; 4]>,
    /// Some shifts have another precedence.
    pub is_reranked: bool,
    /// A new column may be a lookahead in an old fork where no old one was: a head is called in
    /// a new way inside the fork, or nothing could follow its head.
    pub is_unprecedented: bool,
}

impl Dirty {
    fn add(&mut self, word: usize, columns: u64) {
        if columns != 0 {
            self.columns[word] |= columns;
            self.words = hull(&self.words, &(word..word + 1));
        }
    }

    pub fn add_column(&mut self, column: Column) {
        self.add(column.index() / 64, 1 << (column.index() % 64));
    }

    pub fn remove_column(&mut self, column: Column) {
        bits::remove(&mut self.columns, column.index());
    }

    pub fn rerank(&mut self, column: Column) {
        self.add_column(column);
        self.is_reranked = true;
    }

    pub fn widen(&mut self, heads: &[u64]) {
        bits::union(&mut self.widened, heads);
    }

    pub fn is_followed(&self, head: Head) -> bool {
        bits::contains(&self.followed, head.index())
    }

    pub fn is_widened(&self, head: Head) -> bool {
        bits::contains(&self.widened, head.index())
    }

    pub fn meets(&self, set: &[u64]) -> bool {
        self.words.clone().any(|word| set[word] & self.columns[word] != 0)
    }
}

fn hull(one: &Range<usize>, other: &Range<usize>) -> Range<usize> {
    if one.is_empty() { other.clone() } else { one.start.min(other.start)..one.end.max(other.end) }
}

impl Sets {
    fn row(&self, set: SetOf) -> &[u64] {
        &self.words[set.row() * self.stride..][..self.stride]
    }

    #[inline]
    pub fn first(&self, head: Head) -> &[u64] {
        self.row(SetOf::First(head))
    }

    #[inline]
    pub fn follow(&self, head: Head) -> &[u64] {
        self.row(SetOf::Follow(head))
    }

    /// One word of FIRST of what can come after `prefix` in its rules.
    pub fn read_after(&self, trie: &Trie, prefix: Prefix, word: usize) -> u64 {
        let read = |next: Prefix| {
            trie[next].calls().fold(trie[next].shifts_in(word), |set, (head, _)| set | self.first(head)[word])
        };
        trie.past_nothing(prefix).fold(0, |set, next| set | read(next))
    }

    #[inline]
    pub fn is_reached(&self, head: Head) -> bool {
        self.reach[head] != Reach::Never
    }

    pub fn was_reached(&self, head: Head) -> bool {
        self.reach[head] == Reach::Before
    }

    /// Whether no fork through the prefix has been looked at before.
    pub fn is_fresh(&self, trie: &Trie, prefix: Prefix) -> bool {
        trie[prefix].is_new || self.reach[trie[prefix].head] == Reach::Now
    }

    pub fn make_room(&mut self, trie: &Trie, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let heads = trie.heads.len();
        let needed = bits::words_for(trie.columns.len());
        if needed > self.stride {
            let stride = needed + needed / 4;
            budget.spend(heads * stride / 8)?;
            let mut words = vec![0; 2 * heads * stride];
            for (old, new) in self.words.chunks(self.stride.max(1)).zip(words.chunks_mut(stride)) {
                new[..old.len()].copy_from_slice(old);
            }
            self.words = words;
            self.stride = stride;
        }
        if heads > self.reach.len() {
            self.words.resize(2 * heads * self.stride, 0);
            self.reach.resize(heads, Reach::Never);
        }
        Ok(())
    }

    /// Notes that these heads are reached, and adds to `added` all that had not been.
    pub fn reach(&mut self, trie: &Trie, heads: &[Head], added: &mut Additions) {
        let mut pending = SmallVec::<[Head; 8]>::from_slice(heads);
        while let Some(head) = pending.pop() {
            if self.is_reached(head) {
                continue;
            }
            self.reach[head] = Reach::Now;
            self.reached.push(head);
            for prefix in trie.descendants(trie.root(head), |_| true) {
                added.prefixes.push(prefix);
                if trie[prefix].ending.is_some() {
                    added.endings.push(prefix);
                }
                pending.put_all(trie[prefix].label.head());
            }
        }
    }

    pub fn grow(&mut self, trie: &Trie, added: &Additions, budget: &mut Budget) -> Result<Dirty, LimitExceeded> {
        let heads = vec![0; bits::words_for(trie.heads.len())];
        let columns = vec![0; self.stride];
        let shifters = SmallVec::new();
        let dirty = Dirty {
            columns,
            words: 0..0,
            followed: heads.clone(),
            widened: heads,
            shifters,
            is_reranked: false,
            is_unprecedented: false,
        };
        let mut growth = Growth { sets: self, trie, dirty, queue: VecDeque::new(), waiting: Default::default() };
        growth.seed(added);
        growth.finish(budget)?;
        let mut dirty = growth.dirty;

        // Though a head could be followed by a column before, it may be so in a new place.
        for &prefix in added.prefixes.iter() {
            if trie[prefix].is_root() {
                continue;
            }
            if self.mark_before(trie, trie[prefix].parent, &mut dirty) {
                match trie[prefix].label.head() {
                    Some(head) => mark_all(self.first(head), &mut dirty),
                    None => dirty.add_column(trie[prefix].label.column()),
                }
            }
        }
        for &ending in &added.endings {
            if self.mark_before(trie, ending, &mut dirty) {
                mark_all(self.follow(trie[ending].head), &mut dirty);
            }
        }
        Ok(dirty)
    }

    /// Marks the heads on old edges that can stand last in `prefix`. Says whether there are any.
    fn mark_before(&self, trie: &Trie, prefix: Prefix, dirty: &mut Dirty) -> bool {
        let old = trie.before_nothing(prefix).filter(|&before| !self.is_fresh(trie, before));
        let mut found = false;
        for head in old.filter_map(|before| trie[before].label.head()) {
            bits::insert(&mut dirty.followed, head.index());
            found = true;
        }
        found
    }

    /// Notes that the head that `prefix` ends in has, in a new place, all that can follow it there.
    pub fn mark_call(&self, trie: &Trie, head: Head, prefix: Prefix, dirty: &mut Dirty) {
        bits::insert(&mut dirty.followed, head.index());
        dirty.is_unprecedented = true;
        for word in 0..self.stride {
            dirty.add(word, self.read_after(trie, prefix, word));
        }
        if trie.can_end(prefix) {
            mark_all(self.follow(trie[prefix].head), dirty);
        }
    }

    /// A head's new lookahead is also that of whatever can end it.
    pub fn spread_to_ends(&self, dirty: &mut Dirty, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let mut pending: SmallVec<[Head; 8]> = bits::members(&dirty.followed).map(Head::new).gather();
        while let Some(head) = pending.pop() {
            budget.spend(self.ends.of(head).len())?;
            for &last in self.ends.of(head) {
                if !dirty.is_followed(last) {
                    bits::insert(&mut dirty.followed, last.index());
                    pending.push(last);
                }
            }
        }
        Ok(())
    }

    fn forget(&mut self, head: Head) {
        self.reach[head] = Reach::Never;
        self.words[SetOf::First(head).row() * self.stride..][..2 * self.stride].fill(0);
    }

    pub fn commit(&mut self, trie: &Trie) {
        for head in self.reached.drain(..) {
            self.reach[head] = Reach::Before;
        }
        self.ends.commit();
        self.called_together.commit();
        self.overwritten.clear();
        for &step in &trie.steps {
            match step {
                TrieEdit::RetiredHead(head) => {
                    self.forget(head);
                    self.ends.forget(head);
                    self.called_together.forget(head);
                }
                TrieEdit::RetiredColumn(column) => {
                    for set in self.words.chunks_mut(self.stride) {
                        bits::remove(set, column.index());
                    }
                }
                _ => {}
            }
        }
    }

    pub fn roll_back(&mut self) {
        while let Some((set, word, before)) = self.overwritten.pop() {
            self.words[set.row() * self.stride + word] = before;
        }
        self.ends.roll_back();
        self.called_together.roll_back();
        while let Some(head) = self.reached.pop() {
            self.forget(head);
        }
    }
}

fn mark_all(columns: &[u64], dirty: &mut Dirty) {
    for (word, &set) in columns.iter().enumerate() {
        dirty.add(word, set);
    }
}

struct Growth<'g> {
    sets: &'g mut Sets,
    trie: &'g Trie,
    dirty: Dirty,
    queue: VecDeque<SetOf>,
    /// By row, the words in which each set of the queue has grown.
    waiting: HashMap<usize, Range<usize>>,
}

impl Growth<'_> {
    fn whole(&self, set: SetOf) -> NewColumns {
        NewColumns::Words(set, 0..self.sets.stride)
    }

    fn seed(&mut self, added: &Additions) {
        let trie = self.trie;
        for &prefix in added.prefixes.iter() {
            if !trie[prefix].is_root() {
                let label = trie[prefix].label;
                let source =
                    label.head().map_or_else(|| NewColumns::Column(label.column()), |it| self.whole(SetOf::First(it)));
                self.read(prefix, &source);
            }
        }
        for &ending in &added.endings {
            let head = trie[ending].head;
            for last in trie.before_nothing(ending).filter_map(|before| trie[before].label.head()) {
                self.sets.ends.insert(head, last);
                self.add(SetOf::Follow(last), &self.whole(SetOf::Follow(head)));
            }
        }
    }

    /// The last symbol of `prefix` can begin with these columns.
    fn read(&mut self, prefix: Prefix, source: &NewColumns) {
        let trie = self.trie;
        for before in trie.before_nothing(trie[prefix].parent).map(|before| &trie[before]) {
            match before.label.head() {
                Some(head) => self.add(SetOf::Follow(head), source),
                None if before.is_root() => self.add(SetOf::First(before.head), source),
                None => {}
            }
        }
    }

    fn add(&mut self, to: SetOf, source: &NewColumns) {
        match *source {
            NewColumns::Column(column) => self.add_word(to, column.index() / 64, 1 << (column.index() % 64)),
            NewColumns::Words(from, _) if from == to => {}
            NewColumns::Words(from, ref words) => {
                for word in words.clone() {
                    self.add_word(to, word, self.sets.words[from.row() * self.sets.stride + word]);
                }
            }
        }
    }

    #[inline(always)]
    fn add_word(&mut self, to: SetOf, word: usize, columns: u64) {
        let before = self.sets.words[to.row() * self.sets.stride + word];
        if columns & !before != 0 {
            self.overwrite(to, word, before, columns & !before);
        }
    }

    fn overwrite(&mut self, to: SetOf, word: usize, before: u64, new: u64) {
        let was_empty = before == 0 && self.sets.row(to).iter().all(|&columns| columns == 0);
        self.sets.words[to.row() * self.sets.stride + word] = before | new;
        let words = self.waiting.entry(to.row()).or_insert_with(|| {
            self.queue.push_back(to);
            0..0
        });
        *words = hull(words, &(word..word + 1));
        let (SetOf::First(head) | SetOf::Follow(head)) = to;
        if self.sets.was_reached(head) {
            if to == SetOf::Follow(head) {
                bits::insert(&mut self.dirty.followed, head.index());
                self.dirty.is_unprecedented |= was_empty;
            }
            self.sets.overwritten.push((to, word, before));
            self.dirty.add(word, new);
        }
    }

    fn finish(&mut self, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let trie = self.trie;
        while let Some(set) = self.queue.pop_front() {
            let words = self.waiting.remove(&set.row()).unwrap_or_default();
            let cost = words.len().div_ceil(4);
            let source = NewColumns::Words(set, words);
            match set {
                SetOf::First(head) => {
                    let uses = trie.uses(head.into());
                    budget.spend(cost * (uses.leading.len() + uses.after_head.len()))?;
                    for &prefix in uses.leading.iter().chain(&uses.after_head) {
                        if self.sets.is_reached(trie[prefix].head) {
                            self.read(prefix, &source);
                            self.sets.mark_before(trie, trie[prefix].parent, &mut self.dirty);
                        }
                    }
                }
                SetOf::Follow(head) => {
                    budget.spend(cost * self.sets.ends.of(head).len())?;
                    for place in 0..self.sets.ends.of(head).len() {
                        let last = self.sets.ends.of(head)[place];
                        self.add(SetOf::Follow(last), &source);
                    }
                }
            }
        }
        Ok(())
    }
}
