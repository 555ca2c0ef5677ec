//! Determinises the regexes, by the subset construction.
//!
//! It works on letters. A library's construction works on bytes, and takes longer to compile than all of `dfa`.

use super::alphabet::{Alphabet, Letter};
use super::matcher::{characters, only};
use super::nfa::{Nfa, NfaNode, NfaState};
use crate::util::{Gather, IndexVec, SliceInterner, index, sort_by};
use alloc::{string::String, vec::Vec};
use regex_syntax::hir::{ClassUnicode, Hir, HirKind};

index!(
    /// The dead state is 0.
    RegexState
);

#[derive(Clone)]
pub(super) struct RegexTransitions {
    /// The places among the regexes of those that match here, ascending.
    pub matches: Vec<u32>,
    pub next: IndexVec<Letter, RegexState>,
}

pub(super) struct Regexes {
    pub alphabet: Alphabet,
    /// The distinct sets of characters in the regexes.
    pub sets: Vec<ClassUnicode>,
    pub rows: IndexVec<RegexState, RegexTransitions>,
    pub start: RegexState,
}

impl Regexes {
    /// `None` if that takes more than `bytes`.
    pub fn new(regexes: &[&Hir], bytes: usize) -> Option<Self> {
        let mut sets = Vec::new();
        for regex in regexes {
            add_sets(regex, &mut sets);
        }
        sort_by(&mut sets, &|a, b| a.ranges().cmp(b.ranges()));
        sets.dedup();
        let alphabet = Alphabet::new(&sets.iter().gather::<Vec<_>>());
        let (mut rows, mut start) = determinize(Nfa::new(regexes, &alphabet, bytes)?, &alphabet, bytes)?;
        // Two rounds merge most of what is alike; a full minimisation could take one for each state.
        for _ in 0..2 {
            (rows, start) = merge_equal_rows(rows, start);
        }
        Some(Self { alphabet, sets, rows, start })
    }
}

/// The regex parser bounds the depth of this recursion.
fn add_sets(hir: &Hir, sets: &mut Vec<ClassUnicode>) {
    match hir.kind() {
        HirKind::Literal(literal) => {
            for character in String::from_utf8_lossy(&literal.0).chars() {
                sets.push(only(character));
            }
        }
        HirKind::Class(class) => sets.push(characters(class)),
        other => {
            for sub in other.subs() {
                add_sets(sub, sets);
            }
        }
    }
}

/// The rows, and the start.
fn determinize(
    mut nfa: Nfa,
    alphabet: &Alphabet,
    bytes: usize,
) -> Option<(IndexVec<RegexState, RegexTransitions>, RegexState)> {
    let letters = alphabet.samples.len();
    // The finished automaton has a cell for each letter of ASCII, and packs the others.
    let bytes_of_a_row = letters.max(4 * (alphabet.ascii_letters() + 1));
    let mut subsets = SliceInterner::<RegexState, NfaState>::with_capacity(64);
    let mut subset = Vec::new();
    subsets.intern(&subset);
    nfa.close(&mut nfa.starts.clone(), &mut subset);
    let (start, _) = subsets.intern(&subset);

    let mut rows = IndexVec::default();
    let mut targets = IndexVec::<Letter, Vec<NfaState>>::filled(Vec::new(), letters);
    while rows.len() < subsets.len() {
        let mut row = RegexTransitions { matches: Vec::new(), next: IndexVec::filled(RegexState(0), letters) };
        for &state in &subsets[rows.next_id()] {
            match nfa.nodes[state] {
                NfaNode::Read(set, next) => {
                    for &letter in &nfa.letter_sets[set] {
                        targets[letter].push(next);
                    }
                }
                NfaNode::Match(regex) => row.matches.push(regex),
                NfaNode::Fork(..) => {}
            }
        }
        for letter in targets.ids() {
            if targets[letter].is_empty() {
                continue;
            }
            nfa.close(&mut targets[letter], &mut subset);
            row.next[letter] = subsets.intern(&subset).0;
            if subsets.len() * bytes_of_a_row > bytes || subsets.elements().len() > bytes {
                return None;
            }
        }
        rows.push(row);
    }
    Some((rows, start))
}

/// Makes one state of those that have the same matches and transitions.
fn merge_equal_rows(
    rows: IndexVec<RegexState, RegexTransitions>,
    start: RegexState,
) -> (IndexVec<RegexState, RegexTransitions>, RegexState) {
    let mut distinct = SliceInterner::<RegexState, u32>::with_capacity(rows.len());
    let mut merged = IndexVec::<RegexState, RegexTransitions>::default();
    let mut numbers = IndexVec::<RegexState, RegexState>::default();
    let mut key = Vec::new();
    for row in rows.iter() {
        key.clear();
        for next in row.next.iter() {
            key.push(next.0);
        }
        key.extend_from_slice(&row.matches);
        let (number, is_new) = distinct.intern(&key);
        numbers.add(number);
        if is_new {
            merged.push(row.clone());
        }
    }
    for row in merged.iter_mut() {
        for next in row.next.iter_mut() {
            *next = numbers[*next];
        }
    }
    (merged, numbers[start])
}
