//! The LR(0) automaton of a trie, built one transition at a time. A state is a set of prefixes.

use super::closures::{PredictedSet, PredictedSets};
use super::trie::{Label, Prefix, Trie, TrieEdit};
use crate::tables::lookback::Rise;
use crate::tables::{Head, RuleId, State, Weight};
use crate::util::{Gather, Idx, IndexVec, PutAll, SliceInterner, bits, sort_by_key, sort_ids};
use alloc::vec::Vec;
use core::ops::Range;
use hashbrown::HashMap;
use smallvec::SmallVec;

/// Transitions can be found again, so no more than this many are remembered.
const MOST_TRANSITIONS: usize = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) struct WholeRule {
    pub rule: RuleId,
    pub weight: Weight,
    pub rise: Rise,
}

#[derive(Clone, Debug)]
struct StateFacts {
    predicted: Option<PredictedSet>,
    predicts_empty: bool,
    /// It was one prefix with no edges, as half of all states are.
    was_leaf: bool,
    reductions: Range<u32>,
    rises: Range<u32>,
}

/// What still holds after an edit of the trie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carried {
    Nothing,
    States,
    /// Besides the states, what each does on the old symbols.
    Cells,
}

/// It holds while the trie stays as it is, or is [followed](Self::follow).
#[derive(Clone, Debug)]
pub(crate) struct Kernels {
    kernels: SliceInterner<State, Prefix>,
    profiles: IndexVec<State, StateFacts>,
    reductions: Vec<WholeRule>,
    rises: Vec<Rise>,
    closures: PredictedSets,
    transitions: HashMap<(State, Label), Option<State>>,
    /// No transition on a higher one is remembered.
    highest_label: Label,
    scratch: Vec<Prefix>,
}

impl Kernels {
    /// The start states come first.
    pub fn new(trie: &Trie) -> Self {
        const ROOM: usize = 64;
        let mut kernels = Self {
            kernels: SliceInterner::with_capacity(ROOM),
            profiles: IndexVec::default(),
            reductions: Vec::with_capacity(ROOM),
            rises: Vec::with_capacity(ROOM),
            closures: PredictedSets::new(trie),
            transitions: HashMap::with_capacity(3 * ROOM),
            highest_label: Label(0),
            scratch: Vec::new(),
        };
        kernels.profiles.reserve(ROOM);
        for &goal in &trie.goals {
            kernels.intern(trie, &[trie.root(goal)]);
        }
        kernels
    }

    /// Carries the states over the trie's open transaction, if that has only put new terminal edges
    /// on old prefixes. No state then loses its identity.
    pub fn follow(&mut self, trie: &Trie) -> Carried {
        let mut extended = SmallVec::<[Label; 8]>::new();
        let mut added = SmallVec::<[Label; 8]>::new();
        let mut carried = Carried::Cells;
        for &step in &trie.steps {
            match step {
                TrieEdit::Linked(prefix) if !trie[trie[prefix].parent].is_new => extended.push(trie[prefix].label),
                TrieEdit::Ended(prefix) if !trie[prefix].is_new => return Carried::Nothing,
                TrieEdit::Cleared(..) | TrieEdit::RetiredHead(_) | TrieEdit::RetiredColumn(_) => {
                    return Carried::Nothing;
                }
                TrieEdit::Reranked(..) => carried = Carried::States,
                TrieEdit::AddedColumn(column) => added.push(column.into()),
                _ => {}
            }
        }
        if !self.closures.have_room(trie) || extended.iter().any(|label| label.head().is_some()) {
            return Carried::Nothing;
        }
        if extended.iter().any(|label| label.0 <= self.highest_label.0) {
            self.forget_transitions();
        }
        if extended.iter().all(|label| added.contains(label)) { carried } else { Carried::States }
    }

    /// Goes back to when there were `len` states, as the trie has.
    pub fn truncate(&mut self, len: usize) {
        if let Some(first) = self.profiles.get(len) {
            self.reductions.truncate(first.reductions.start as usize);
            self.rises.truncate(first.rises.start as usize);
        }
        self.profiles.truncate(len);
        self.kernels.truncate(len);
        self.closures.forget_heads();
        self.forget_transitions();
    }

    fn forget_transitions(&mut self) {
        // Clearing takes time in proportion to the room.
        const KEPT_ROOM: usize = 1024;
        if self.transitions.capacity() > KEPT_ROOM {
            self.transitions = HashMap::new();
        }
        self.transitions.clear();
    }

    pub fn len(&self) -> usize {
        self.profiles.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.kernels.bytes() + self.closures.bytes() + self.len() * size_of::<StateFacts>()
    }

    pub fn kernel(&self, state: State) -> &[Prefix] {
        &self.kernels[state]
    }

    /// The rules that are whole in the state, the predicted ones too. The highest priority is first.
    #[inline]
    pub(super) fn reductions(&self, state: State) -> &[WholeRule] {
        let Range { start, end } = self.profiles[state].reductions;
        &self.reductions[start as usize..end as usize]
    }

    #[inline]
    pub(super) fn rises(&self, state: State) -> &[Rise] {
        let Range { start, end } = self.profiles[state].rises;
        &self.rises[start as usize..end as usize]
    }

    fn predicted(&self, state: State) -> impl Iterator<Item = Head> {
        let heads = self.profiles[state].predicted.map_or(&[][..], |closure| &self.closures[closure]);
        bits::members(heads).map(Head::new)
    }

    pub(super) fn has_shifts(&self, trie: &Trie, state: State) -> bool {
        self.kernel(state).iter().any(|&prefix| trie[prefix].has_shifts())
            || self.predicted(state).any(|head| trie[trie.root(head)].has_shifts())
    }

    #[inline]
    pub fn goto(&mut self, trie: &Trie, state: State, label: Label) -> Option<State> {
        if self.profiles[state].was_leaf && trie[self.kernel(state)[0]].edges.is_empty() {
            return None;
        }
        match self.transitions.get(&(state, label)) {
            Some(&known) => known,
            None => self.find_goto(trie, state, label),
        }
    }

    #[inline(never)]
    fn find_goto(&mut self, trie: &Trie, state: State, label: Label) -> Option<State> {
        let mut kernel = core::mem::take(&mut self.scratch);
        kernel.clear();
        kernel.put_all(self.kernel(state).iter().filter_map(|&prefix| trie[prefix].child(label)));
        if let Some(closure) = self.profiles[state].predicted {
            trie.each_opening(&self.closures[closure], label, |prefix| kernel.push(prefix));
        }
        sort_ids(&mut kernel);
        let target = (!kernel.is_empty()).then(|| self.intern(trie, &kernel));
        self.scratch = kernel;
        if self.transitions.len() == MOST_TRANSITIONS {
            self.forget_transitions();
        }
        self.highest_label = Label(self.highest_label.0.max(label.0));
        self.transitions.insert((state, label), target);
        target
    }

    fn intern(&mut self, trie: &Trie, kernel: &[Prefix]) -> State {
        let (state, is_new) = self.kernels.intern(kernel);
        if !is_new {
            return state;
        }
        let rise = |prefix: Prefix| Rise { len: trie[prefix].len, head: trie[prefix].head };
        let reduction = |prefix: Prefix| {
            trie[prefix].ending.map(|ending| WholeRule { rule: ending.rule, weight: ending.weight, rise: rise(prefix) })
        };
        let first_reduction = self.reductions.len() as u32;
        let first_rise = self.rises.len() as u32;
        for &prefix in kernel.iter() {
            if trie.can_end(prefix) {
                self.rises.push(rise(prefix));
                self.reductions.put_all(reduction(prefix));
            }
        }
        let predicted = self.closures.after(trie, kernel);
        let first_empty = self.reductions.len();
        if let Some(closure) = predicted {
            self.reductions.put_all(trie.empties(&self.closures[closure]).filter_map(reduction));
        }
        sort_by_key(&mut self.reductions[first_reduction as usize..], |it| core::cmp::Reverse(it.weight.priority));
        self.profiles.push(StateFacts {
            predicted,
            was_leaf: matches!(kernel, &[only] if trie[only].edges.is_empty()),
            predicts_empty: self.reductions.len() > first_empty,
            reductions: first_reduction..self.reductions.len() as u32,
            rises: first_rise..self.rises.len() as u32,
        });
        state
    }

    /// Whether the state has an edge on the terminal, at once or after symbols that derive nothing.
    #[inline]
    pub(super) fn reads(&mut self, trie: &Trie, state: State, terminal: Label) -> bool {
        self.goto(trie, state, terminal).is_some()
            || self.any_past_nothing(trie, state, &mut |this, later| this.goto(trie, later, terminal).is_some())
    }

    /// All the columns that it [reads](Self::reads).
    pub(super) fn read_set(&mut self, trie: &Trie, state: State) -> Vec<u64> {
        let mut columns = alloc::vec![0; bits::words_for(trie.columns.len())];
        let mut add_shifts = |this: &mut Self, state: State| {
            let mut prefixes: Vec<_> = this.predicted(state).map(|head| trie.root(head)).gather();
            prefixes.extend_from_slice(this.kernel(state));
            for prefix in prefixes {
                for &(label, _) in trie[prefix].edges.iter().filter(|edge| edge.0.head().is_none()) {
                    bits::insert(&mut columns, label.column().index());
                }
            }
            false
        };
        add_shifts(self, state);
        self.any_past_nothing(trie, state, &mut add_shifts);
        columns
    }

    /// Whether a state that symbols which derive nothing lead to passes the test.
    fn any_past_nothing(&mut self, trie: &Trie, from: State, test: &mut dyn FnMut(&mut Self, State) -> bool) -> bool {
        if !self.profiles[from].predicts_empty {
            return false;
        }
        let mut states = SmallVec::<[State; 8]>::from_slice(&[from]);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            next += 1;
            let nullable: SmallVec<[Head; 8]> = self.predicted(state).filter(|&head| trie.is_nullable(head)).gather();
            for &head in &nullable {
                let target = self.goto(trie, state, head.into()).filter(|target| !states.contains(target));
                let Some(target) = target else { continue };
                if test(self, target) {
                    return true;
                }
                if self.profiles[target].predicts_empty {
                    states.push(target);
                }
            }
        }
        false
    }
}
