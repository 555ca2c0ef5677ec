//! Thompson's construction, over the letters of an alphabet.

use super::alphabet::{Alphabet, Letter};
use super::matcher::characters;
use crate::util::{Idx, IndexVec, Map, index, sort_ids};
use alloc::vec::Vec;
use regex_syntax::hir::{Hir, HirKind, Repetition};

index!(NfaState);
index!(LetterSet);

#[derive(Clone, Copy)]
pub(super) enum NfaNode {
    /// Reads one of these letters.
    Read(LetterSet, NfaState),
    /// Goes both ways, and reads nothing.
    Fork(NfaState, NfaState),
    /// The regex with this number has matched.
    Match(u32),
}

pub(super) struct Nfa {
    pub nodes: IndexVec<NfaState, NfaNode>,
    pub letter_sets: IndexVec<LetterSet, Vec<Letter>>,
    /// One for each regex.
    pub starts: Vec<NfaState>,
    /// The last closure that has reached each state.
    reached_in: IndexVec<NfaState, usize>,
    closures: usize,
}

impl Nfa {
    /// `None` if that takes more than `bytes`.
    pub fn new(regexes: &[&Hir], alphabet: &Alphabet, bytes: usize) -> Option<Self> {
        let mut builder = NfaBuilder {
            alphabet,
            nodes: IndexVec::default(),
            letter_sets: IndexVec::default(),
            sets_of_classes: Map::new(),
            most_nodes: bytes / size_of::<NfaNode>(),
        };
        for letter in alphabet.samples.ids() {
            builder.letter_sets.push(alloc::vec![letter]);
        }
        let mut starts = Vec::new();
        for regex in regexes {
            let matched = builder.add(NfaNode::Match(starts.len() as u32))?;
            starts.push(builder.compile(regex, matched)?);
        }
        let NfaBuilder { nodes, letter_sets, .. } = builder;
        Some(Self { reached_in: IndexVec::filled(0, nodes.len()), nodes, letter_sets, starts, closures: 0 })
    }

    /// Empties `pending`, and fills `closure` with the states that forks lead to from there, ascending.
    pub fn close(&mut self, pending: &mut Vec<NfaState>, closure: &mut Vec<NfaState>) {
        self.closures += 1;
        closure.clear();
        while let Some(state) = pending.pop() {
            if core::mem::replace(&mut self.reached_in[state], self.closures) == self.closures {
                continue;
            }
            match self.nodes[state] {
                NfaNode::Fork(one, other) => pending.extend_from_slice(&[one, other]),
                NfaNode::Read(..) | NfaNode::Match(_) => closure.push(state),
            }
        }
        sort_ids(closure);
    }
}

struct NfaBuilder<'b> {
    alphabet: &'b Alphabet,
    nodes: IndexVec<NfaState, NfaNode>,
    /// The first are the single letters, in their order.
    letter_sets: IndexVec<LetterSet, Vec<Letter>>,
    /// By the address of the class, so that the copies in `\w{1,100}` share one set.
    sets_of_classes: Map<usize, LetterSet>,
    most_nodes: usize,
}

impl NfaBuilder<'_> {
    fn add(&mut self, node: NfaNode) -> Option<NfaState> {
        if self.nodes.len() >= self.most_nodes {
            return None;
        }
        Some(self.nodes.add(node))
    }

    /// The state that reads `hir` and goes on to `next`. The regex parser bounds the depth of this recursion.
    fn compile(&mut self, hir: &Hir, mut next: NfaState) -> Option<NfaState> {
        match hir.kind() {
            // No token has a look-around.
            HirKind::Empty | HirKind::Look(_) => Some(next),
            HirKind::Literal(literal) => {
                for character in alloc::string::String::from_utf8_lossy(&literal.0).chars().rev() {
                    let set = LetterSet::new(self.alphabet.letter(character.into()).index());
                    next = self.add(NfaNode::Read(set, next))?;
                }
                Some(next)
            }
            HirKind::Class(class) => {
                let new_set = || self.letter_sets.add(self.alphabet.letters(&characters(class)));
                let set = *self.sets_of_classes.get_or_insert_with(core::ptr::from_ref(class).addr(), new_set);
                self.add(NfaNode::Read(set, next))
            }
            HirKind::Capture(capture) => self.compile(&capture.sub, next),
            HirKind::Concat(parts) => {
                for part in parts.iter().rev() {
                    next = self.compile(part, next)?;
                }
                Some(next)
            }
            HirKind::Alternation(alternatives) => {
                let mut first = self.compile(&alternatives[0], next)?;
                for alternative in &alternatives[1..] {
                    let other = self.compile(alternative, next)?;
                    first = self.add(NfaNode::Fork(first, other))?;
                }
                Some(first)
            }
            HirKind::Repetition(repetition) => self.repeat(repetition, next),
        }
    }

    /// The regex parser has cut a repetition of nothing down to one, so each turn of these loops takes room.
    fn repeat(&mut self, Repetition { min, max, sub, .. }: &Repetition, next: NfaState) -> Option<NfaState> {
        let mut first = next;
        let mut required = *min;
        if let Some(max) = *max {
            for _ in required..max {
                let copy = self.compile(sub, first)?;
                first = self.add(NfaNode::Fork(copy, next))?;
            }
        } else {
            let again = self.add(NfaNode::Fork(next, next))?;
            let copy = self.compile(sub, again)?;
            self.nodes[again] = NfaNode::Fork(copy, next);
            first = if required == 0 { again } else { copy };
            required = required.saturating_sub(1);
        }
        for _ in 0..required {
            first = self.compile(sub, first)?;
        }
        Some(first)
    }
}
