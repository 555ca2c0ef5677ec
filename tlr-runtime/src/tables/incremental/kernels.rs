//! The LR(0) automaton of a trie, built one transition at a time. A state is a set of prefixes.

use super::closures::{Closure, Closures};
use super::trie::{Label, Prefix, Trie};
use crate::tables::{Head, State};
use crate::util::{Idx, IndexVec, SliceInterner, bits};
use alloc::vec::Vec;
use core::ops::Range;
use hashbrown::HashMap;
use smallvec::SmallVec;

/// Transitions can be found again, so no more than this many are remembered.
const MOST_TRANSITIONS: usize = 1 << 20;

#[derive(Clone, Debug)]
struct Profile {
    predicted: Option<Closure>,
    /// Its part of `endings`.
    endings: Range<u32>,
    predicts_empty: bool,
}

/// It holds while the trie stays as it is.
#[derive(Clone, Debug)]
pub(crate) struct Kernels {
    kernels: SliceInterner<State, Prefix>,
    profiles: IndexVec<State, Profile>,
    endings: Vec<Prefix>,
    closures: Closures,
    transitions: HashMap<(State, Label), Option<State>>,
}

impl Kernels {
    /// The start states come first.
    pub fn new(trie: &Trie) -> Self {
        const ROOM: usize = 64;
        let mut kernels = Self {
            kernels: SliceInterner::with_capacity(ROOM),
            profiles: IndexVec::default(),
            endings: Vec::with_capacity(ROOM),
            closures: Closures::default(),
            transitions: HashMap::with_capacity(3 * ROOM),
        };
        kernels.profiles.reserve(ROOM);
        kernels.reset(trie);
        kernels
    }

    /// Begins again, for a trie that has changed, in the same memory.
    pub(super) fn reset(&mut self, trie: &Trie) {
        self.kernels.clear();
        self.profiles.clear();
        self.endings.clear();
        self.closures.reset(trie);
        self.transitions.clear();
        for &goal in &trie.goals {
            self.intern(trie, &[trie.root(goal)]);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.profiles.len()
    }

    /// Whether clearing it costs less than making another.
    pub(super) fn is_small(&self) -> bool {
        self.transitions.capacity() < 4096
    }

    pub(super) fn bytes(&self) -> usize {
        self.kernels.bytes() + self.closures.bytes() + self.len() * size_of::<Profile>()
    }

    pub fn kernel(&self, state: State) -> &[Prefix] {
        &self.kernels[state]
    }

    /// The prefixes of the state that are whole rules, the predicted ones too.
    #[inline]
    pub(super) fn endings(&self, state: State) -> &[Prefix] {
        let Range { start, end } = self.profiles[state].endings;
        &self.endings[start as usize..end as usize]
    }

    fn predicted(&self, state: State) -> impl Iterator<Item = Head> {
        let heads = self.profiles[state].predicted.map_or(&[][..], |closure| &self.closures[closure]);
        bits::members(heads).map(Head::new)
    }

    pub(super) fn has_shifts(&self, trie: &Trie, state: State) -> bool {
        let roots = self.predicted(state).map(|head| trie.root(head));
        self.kernel(state).iter().copied().chain(roots).any(|prefix| trie[prefix].has_shifts())
    }

    #[inline]
    pub fn goto(&mut self, trie: &Trie, state: State, label: Label) -> Option<State> {
        match self.transitions.get(&(state, label)) {
            Some(&known) => known,
            None => self.find_goto(trie, state, label),
        }
    }

    fn find_goto(&mut self, trie: &Trie, state: State, label: Label) -> Option<State> {
        let mut kernel: SmallVec<[Prefix; 8]> =
            self.kernel(state).iter().filter_map(|&prefix| trie[prefix].child(label)).collect();
        if let Some(closure) = self.profiles[state].predicted {
            trie.each_opening(&self.closures[closure], label, |prefix| kernel.push(prefix));
        }
        kernel.sort_unstable();
        let target = (!kernel.is_empty()).then(|| self.intern(trie, &kernel));
        if self.transitions.len() == MOST_TRANSITIONS {
            self.transitions.clear();
        }
        self.transitions.insert((state, label), target);
        target
    }

    fn intern(&mut self, trie: &Trie, kernel: &[Prefix]) -> State {
        let (state, is_new) = self.kernels.intern(kernel);
        if is_new {
            let predicted = self.closures.after(trie, kernel);
            let first = self.endings.len();
            self.endings.extend(kernel.iter().filter(|&&prefix| trie[prefix].ending.is_some()));
            let first_empty = self.endings.len();
            if let Some(closure) = predicted {
                self.endings.extend(trie.empties(&self.closures[closure]));
            }
            let predicts_empty = self.endings.len() > first_empty;
            self.profiles.push(Profile { predicted, endings: first as u32..self.endings.len() as u32, predicts_empty });
        }
        state
    }

    /// Whether the state has an edge on the terminal, at once or after symbols that derive nothing.
    #[inline]
    pub(super) fn reads(&mut self, trie: &Trie, state: State, terminal: Label) -> bool {
        self.goto(trie, state, terminal).is_some()
            || (self.profiles[state].predicts_empty && self.reads_later(trie, state, terminal))
    }

    fn reads_later(&mut self, trie: &Trie, from: State, terminal: Label) -> bool {
        let mut states = SmallVec::<[State; 8]>::from_slice(&[from]);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            next += 1;
            let nullable: SmallVec<[Head; 8]> = self.predicted(state).filter(|&head| trie.is_nullable(head)).collect();
            for head in nullable {
                let target = self.goto(trie, state, head.into()).filter(|target| !states.contains(target));
                let Some(target) = target else { continue };
                if self.goto(trie, target, terminal).is_some() {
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
