//! FIRST and FOLLOW, for the heads that are *watched*: those that some hazard or fork has asked about, and those that
//! their sets are made from. Each set knows which others it *feeds*, and new edges grow them with a worklist.
//!
//! ```text
//! E -> "n" | "@1" N1 | "@2" N2;
//! N1 -> E "#1";  N2 -> E "#2";
//! ```
//!
//! Each such form adds to FIRST and FOLLOW of every `N`. But no hazard ends in one, or depends on what one begins
//! with. So their sets are not kept, and the thousandth form costs what the first did.

use super::Additions;
use super::dirty::{Dirty, hull};
use super::hazards::{Hazard, OtherEnd};
use super::reach::Reach;
use crate::limits::{Budget, LimitExceeded};
use crate::tables::Head;
use crate::tables::incremental::trie::{Label, Prefix, Trie, TrieEdit};
use crate::tables::reading_on::Firm;
use crate::util::{Gather, Idx, Map, Paged, bits, index};
use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;
use smallvec::SmallVec;

index!(SetId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SetOf {
    First(Head),
    Follow(Head),
    /// The part of its FOLLOW that an operand cannot read on over.
    Firm(Head, Firm),
}

impl SetOf {
    fn head(self) -> Head {
        let (Self::First(head) | Self::Follow(head) | Self::Firm(head, _)) = self;
        head
    }

    /// Its place among the sets of its head.
    fn place(self) -> usize {
        match self {
            Self::First(_) => 0,
            Self::Follow(_) => 1,
            Self::Firm(_, firm) => 2 + firm as usize,
        }
    }

    /// The sets of what comes after a head.
    fn all_after(head: Head) -> [Self; 3] {
        [Self::Follow(head), Self::Firm(head, Firm::Closing), Self::Firm(head, Firm::Competing)]
    }

    /// For one of those and a use of its head: whether it has what the rule reads next.
    fn has_next(self, trie: &Trie, used: Prefix) -> bool {
        if let Self::Firm(_, firm) = self {
            trie.stretch(used).reads_firmly(firm, trie[used].ending.is_some())
        } else {
            true
        }
    }

    /// The set that it has too, if the rule can end after that use.
    fn inherited(self, trie: &Trie, used: Prefix) -> Self {
        match self {
            Self::Firm(_, firm) => Self::Firm(trie[used].head, trie.stretch(used).inherited(firm)),
            _ => Self::Follow(trie[used].head),
        }
    }
}

#[derive(Debug)]
struct ColumnSet {
    owner: SetOf,
    /// It ends after the last word that has had a column.
    words: SmallVec<[u64; 2]>,
    feeds: SmallVec<[SetId; 4]>,
    sources: SmallVec<[SetId; 4]>,
    /// The open transaction made it, so no hazard was cleared against it.
    is_new: bool,
}

/// A parser's first change copies many of these, and a `SmallVec` would clone its items one by one.
impl Clone for ColumnSet {
    fn clone(&self) -> Self {
        Self {
            words: SmallVec::from_slice(&self.words),
            feeds: SmallVec::from_slice(&self.feeds),
            sources: SmallVec::from_slice(&self.sources),
            ..*self
        }
    }
}

/// What the open transaction has done.
#[derive(Clone, Copy, Debug)]
enum Step {
    Made(SetId),
    Fed { from: SetId, to: SetId },
    Overwrote { set: SetId, word: usize, before: u64 },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lookaheads {
    sets: Paged<SetId, ColumnSet>,
    of_head: Paged<Head, [Option<SetId>; 4]>,
    steps: Vec<Step>,
}

/// One word of a set, which may be shorter.
#[inline]
pub(super) fn word_of(set: &[u64], word: usize) -> u64 {
    set.get(word).copied().unwrap_or(0)
}

impl Lookaheads {
    #[inline]
    fn id(&self, set: SetOf) -> Option<SetId> {
        self.of_head.get(set.head())?[set.place()]
    }

    #[inline]
    fn watched(&self, set: SetOf) -> &[u64] {
        &self.sets[self.id(set).expect("a set is watched before it is read, and with it all that it is made from")]
            .words
    }

    #[inline]
    pub fn first(&self, head: Head) -> &[u64] {
        self.watched(SetOf::First(head))
    }

    #[inline]
    pub fn follow(&self, head: Head) -> &[u64] {
        self.watched(SetOf::Follow(head))
    }

    pub fn firm(&self, head: Head, firm: Firm) -> &[u64] {
        self.watched(SetOf::Firm(head, firm))
    }

    /// One word of FIRST of what can come after `prefix` in its rules. FOLLOW of its last symbol must be watched.
    pub fn read_after(&self, trie: &Trie, prefix: Prefix, word: usize) -> u64 {
        let mut columns = 0;
        for next in trie.past_nothing(prefix) {
            columns |= trie[next].shifts_in(word);
            for (head, _) in trie[next].calls() {
                columns |= word_of(self.first(head), word);
            }
        }
        columns
    }

    /// Works the set out, unless it is kept already. Returns the steps that this took.
    pub fn watch(&mut self, trie: &Trie, reach: &Reach, set: SetOf) -> usize {
        if self.id(set).is_some() {
            return 0;
        }
        let mut growth = Growth::new(self, trie, reach, None);
        growth.watch(set);
        growth.finish()
    }

    /// Watches what clearing the hazard will read.
    pub fn watch_hazard(
        &mut self,
        trie: &Trie,
        reach: &Reach,
        Hazard { ending, rival }: Hazard,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        budget.spend(self.watch(trie, reach, SetOf::Follow(trie[ending].head)))?;
        if !matches!(rival, OtherEnd::Reduction(_)) && trie.stretch(ending).may_read_on() {
            for firm in [Firm::Closing, Firm::Competing] {
                budget.spend(self.watch(trie, reach, SetOf::Firm(trie[ending].head, firm)))?;
            }
        }
        budget.spend(match rival {
            OtherEnd::Shift(_) => 0,
            OtherEnd::Beginning(head) => self.watch(trie, reach, SetOf::First(head)),
            OtherEnd::Reduction(other) => self.watch(trie, reach, SetOf::Follow(trie[other].head)),
        })
    }

    /// Brings the watched sets up to date.
    pub fn grow(
        &mut self,
        trie: &Trie,
        reach: &Reach,
        added: &Additions,
        budget: &mut Budget,
    ) -> Result<Dirty, LimitExceeded> {
        let mut dirty = Dirty::new(trie);
        let mut growth = Growth::new(self, trie, reach, Some(&mut dirty));
        growth.seed(added);
        budget.spend(growth.finish())?;

        // Though a head could be followed by a column before, it may be so in a new place.
        for &prefix in &added.prefixes {
            if !trie[prefix].is_root() && self.mark_before(trie, reach, trie[prefix].parent, &mut dirty) {
                match trie[prefix].label.head() {
                    Some(head) => dirty.add_all(self.first(head)),
                    None => dirty.add_column(trie[prefix].label.column()),
                }
            }
        }
        for &ending in &added.endings {
            if self.mark_before(trie, reach, ending, &mut dirty) {
                dirty.add_all(self.follow(trie[ending].head));
            }
        }
        Ok(dirty)
    }

    /// Marks the watched heads on old edges that can stand last in `prefix`. Says whether there are any.
    fn mark_before(&self, trie: &Trie, reach: &Reach, prefix: Prefix, dirty: &mut Dirty) -> bool {
        let mut found = false;
        for before in trie.before_nothing(prefix) {
            if let Some(head) = trie[before].label.head()
                && !reach.is_fresh(trie, before)
                && self.id(SetOf::Follow(head)).is_some()
            {
                dirty.follow(head);
                found = true;
            }
        }
        found
    }

    /// Notes that the head that `prefix` ends in has, in a new place, all that can follow it there.
    pub fn mark_call(&self, trie: &Trie, head: Head, prefix: Prefix, dirty: &mut Dirty) {
        if self.id(SetOf::Follow(head)).is_none() {
            return;
        }
        dirty.follow(head);
        dirty.is_unprecedented = true;
        for word in 0..dirty.columns.len() {
            dirty.add(word, self.read_after(trie, prefix, word));
        }
        if trie.can_end(prefix) {
            dirty.add_all(self.follow(trie[prefix].head));
        }
    }

    /// A head's new lookahead is also that of whatever can end it, and its new shift that of whatever can begin with it.
    pub fn spread(&self, dirty: &mut Dirty, budget: &mut Budget) -> Result<(), LimitExceeded> {
        self.spread_marks(&mut dirty.followed, SetOf::Follow, budget)?;
        self.spread_marks(&mut dirty.widened, SetOf::First, budget)
    }

    fn spread_marks(
        &self,
        marked: &mut [u64],
        set_of: fn(Head) -> SetOf,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let mut pending: SmallVec<[Head; 8]> = bits::members(marked).map(Head::new).gather();
        while let Some(head) = pending.pop() {
            let Some(id) = self.id(set_of(head)) else { continue };
            budget.spend(self.sets[id].feeds.len())?;
            for &fed in &self.sets[id].feeds {
                let owner = self.sets[fed].owner;
                if owner == set_of(owner.head()) && !bits::contains(marked, owner.head().index()) {
                    bits::insert(marked, owner.head().index());
                    pending.push(owner.head());
                }
            }
        }
        Ok(())
    }

    fn forget(&mut self, id: SetId) {
        let set = &mut self.sets[id];
        let owner = set.owner;
        let feeds = core::mem::take(&mut set.feeds);
        let sources = core::mem::take(&mut set.sources);
        set.words = SmallVec::new();
        for fed in feeds {
            remove_last(&mut self.sets[fed].sources, id);
        }
        for source in sources {
            remove_last(&mut self.sets[source].feeds, id);
        }
        self.of_head[owner.head()][owner.place()] = None;
        self.sets.release(id);
    }

    pub fn commit(&mut self, trie: &Trie) {
        for step in core::mem::take(&mut self.steps) {
            if let Step::Made(id) = step {
                self.sets[id].is_new = false;
            }
        }
        for &step in &trie.steps {
            match step {
                TrieEdit::RetiredHead(head) => {
                    for id in self.of_head.get(head).copied().unwrap_or_default().into_iter().flatten() {
                        self.forget(id);
                    }
                }
                TrieEdit::RetiredColumn(column) => {
                    for id in self.sets.ids() {
                        if word_of(&self.sets[id].words, column.index() / 64) >> (column.index() % 64) & 1 != 0 {
                            bits::remove(&mut self.sets[id].words, column.index());
                        }
                    }
                }
                _ => {}
            }
        }
    }

    pub fn roll_back(&mut self) {
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Made(id) => self.forget(id),
                Step::Fed { from, to } => {
                    remove_last(&mut self.sets[from].feeds, to);
                    remove_last(&mut self.sets[to].sources, from);
                }
                Step::Overwrote { set, word, before } => self.sets[set].words[word] = before,
            }
        }
    }
}

fn remove_last(list: &mut SmallVec<[SetId; 4]>, id: SetId) {
    if let Some(place) = list.iter().rposition(|&other| other == id) {
        list.swap_remove(place);
    }
}

struct Growth<'g> {
    lookaheads: &'g mut Lookaheads,
    trie: &'g Trie,
    reach: &'g Reach,
    /// `None` where only new sets can grow.
    dirty: Option<&'g mut Dirty>,
    /// The new sets whose rules or uses are still to be read.
    unread: Vec<SetId>,
    queue: VecDeque<SetId>,
    /// The words in which each set of the queue has grown.
    waiting: Map<SetId, Range<usize>>,
    work: usize,
}

impl<'g> Growth<'g> {
    fn new(lookaheads: &'g mut Lookaheads, trie: &'g Trie, reach: &'g Reach, dirty: Option<&'g mut Dirty>) -> Self {
        Self {
            lookaheads,
            trie,
            reach,
            dirty,
            unread: Vec::new(),
            queue: VecDeque::new(),
            waiting: Map::new(),
            work: 0,
        }
    }

    fn watch(&mut self, owner: SetOf) -> SetId {
        if let Some(known) = self.lookaheads.id(owner) {
            return known;
        }
        let set =
            ColumnSet { owner, words: SmallVec::new(), feeds: SmallVec::new(), sources: SmallVec::new(), is_new: true };
        let id = self.lookaheads.sets.insert(set);
        self.lookaheads.of_head.grown(owner.head())[owner.place()] = Some(id);
        self.lookaheads.steps.push(Step::Made(id));
        self.unread.push(id);
        id
    }

    /// Gives the watched sets what the new edges and endings bring.
    fn seed(&mut self, added: &Additions) {
        let trie = self.trie;
        for &prefix in added.prefixes.iter().filter(|&&prefix| !trie[prefix].is_root()) {
            for before in trie.before_nothing(trie[prefix].parent) {
                if trie[before].is_root()
                    && let Some(id) = self.lookaheads.id(SetOf::First(trie[before].head))
                {
                    self.take(trie[prefix].label, id);
                }
                for (set, id) in self.watched_after(before) {
                    if set.has_next(trie, before) {
                        self.take(trie[prefix].label, id);
                    }
                }
            }
        }
        for &ending in &added.endings {
            for before in trie.before_nothing(ending) {
                for (set, id) in self.watched_after(before) {
                    self.feed(set.inherited(trie, before), id);
                }
            }
        }
    }

    /// The watched sets of what comes after the prefix's last symbol.
    fn watched_after(&self, prefix: Prefix) -> SmallVec<[(SetOf, SetId); 3]> {
        let mut watched = SmallVec::new();
        let Some(last) = self.trie[prefix].label.head() else { return watched };
        for set in SetOf::all_after(last) {
            if let Some(id) = self.lookaheads.id(set) {
                watched.push((set, id));
            }
        }
        watched
    }

    /// Gives a new set all that the trie has for it.
    fn read(&mut self, id: SetId) {
        let trie = self.trie;
        let set = self.lookaheads.sets[id].owner;
        if let SetOf::First(head) = set {
            return self.take_after(trie.root(head), id);
        }
        for used in trie.uses(set.head().into()).all() {
            if !self.reach.is_reached(trie[used].head) {
                continue;
            }
            if set.has_next(trie, used) {
                self.take_after(used, id);
            }
            if trie.can_end(used) {
                self.feed(set.inherited(trie, used), id);
            }
        }
    }

    fn take_after(&mut self, prefix: Prefix, to: SetId) {
        let trie = self.trie;
        for next in trie.past_nothing(prefix) {
            for &(label, _) in &trie[next].edges {
                self.take(label, to);
            }
        }
    }

    /// Adds what the symbol can begin with.
    fn take(&mut self, label: Label, to: SetId) {
        self.work += 1;
        match label.head() {
            Some(head) => self.feed(SetOf::First(head), to),
            None => self.add_word(to, label.column().index() / 64, 1 << (label.column().index() % 64)),
        }
    }

    fn feed(&mut self, source: SetOf, to: SetId) {
        let from = self.watch(source);
        let sets = &mut self.lookaheads.sets;
        let (feeds, sources) = (&sets[from].feeds, &sets[to].sources);
        let is_known = if feeds.len() < sources.len() { feeds.contains(&to) } else { sources.contains(&from) };
        if from == to || is_known {
            return;
        }
        sets[from].feeds.push(to);
        sets[to].sources.push(from);
        self.lookaheads.steps.push(Step::Fed { from, to });
        self.add_words(from, to, 0..self.lookaheads.sets[from].words.len());
    }

    fn add_words(&mut self, from: SetId, to: SetId, words: Range<usize>) {
        self.work += words.len().div_ceil(4);
        // The last word first, so that the set grows once.
        for word in words.rev() {
            self.add_word(to, word, self.lookaheads.sets[from].words[word]);
        }
    }

    #[inline(always)]
    fn add_word(&mut self, to: SetId, word: usize, columns: u64) {
        let before = word_of(&self.lookaheads.sets[to].words, word);
        if columns & !before != 0 {
            self.overwrite(to, word, before, columns & !before);
        }
    }

    fn overwrite(&mut self, id: SetId, word: usize, before: u64, new: u64) {
        let set = &mut self.lookaheads.sets[id];
        if !set.is_new {
            let dirty = self.dirty.as_mut().expect("only a new edge makes an old set grow");
            if let SetOf::Follow(head) = set.owner {
                dirty.follow(head);
                dirty.is_unprecedented |= before == 0 && set.words.iter().all(|&columns| columns == 0);
            }
            if let SetOf::Firm(head, _) = set.owner {
                dirty.follow(head);
            }
            dirty.add(word, new);
            self.lookaheads.steps.push(Step::Overwrote { set: id, word, before });
        }
        if set.words.len() <= word {
            self.work += (word - set.words.len()) / 8;
            set.words.resize(word + 1, 0);
        }
        set.words[word] = before | new;
        let words = self.waiting.get_or_insert_with(id, || {
            self.queue.push_back(id);
            0..0
        });
        *words = hull(words, word);
    }

    /// Returns the steps that all of it took.
    fn finish(mut self) -> usize {
        while let Some(id) = self.unread.pop() {
            self.read(id);
        }
        while let Some(id) = self.queue.pop_front() {
            let words = self.waiting.remove(&id).unwrap_or_default();
            for place in 0..self.lookaheads.sets[id].feeds.len() {
                let sets = &self.lookaheads.sets;
                let fed = sets[id].feeds[place];
                // What the next symbol can begin with is a lookahead in a new place, even if it was one elsewhere.
                if let (SetOf::First(_), SetOf::Follow(head)) = (sets[id].owner, sets[fed].owner)
                    && let Some(dirty) = &mut self.dirty
                {
                    dirty.follow(head);
                }
                self.add_words(id, fed, words.clone());
            }
        }
        self.work
    }
}
