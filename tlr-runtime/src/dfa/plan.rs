//! The automaton that the macro writes a scanner from: minimal, over bytes, and without keywords.
//!
//! A literal that a regex matches too adds no length at which a token can end. So the longest match
//! is as long without it, and a look-up then says whether it is that literal.

use super::keywords::{self, Keyword};
use super::{Accept, Dfa, DfaState, Matcher, build_dfa};
use crate::util::{Gather, Idx, Map, sort_by_key};
use alloc::{string::String, vec, vec::Vec};
use regex_syntax::hir::literal::Extractor;

/// Code for more would take the compiler longer than it gains.
const MOST_STATES: usize = 256;
/// Before they are minimised.
const MOST_STATES_AT_FIRST: usize = 4 * MOST_STATES;

/// What a state does with the bytes outside ASCII.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum OtherBytes {
    Stop,
    /// Every such character leads to this state.
    LeadTo(usize),
    AskTheTable,
}

#[derive(Clone, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct PlannedState {
    /// Zero if it accepts nothing.
    pub accept: u32,
    pub is_skipped: bool,
    pub has_keywords: bool,
    /// For each byte of ASCII.
    pub next: Vec<Option<usize>>,
    pub other_bytes: OtherBytes,
}

#[doc(hidden)]
pub struct ScannerPlan {
    /// The first is the start.
    pub states: Vec<PlannedState>,
    pub multiplier: u64,
    pub slots: Vec<u16>,
    words: Vec<(u64, String, Accept)>,
}

/// The words that a regex matches, if it matches only some.
fn spelt_out(matcher: &Matcher) -> Option<Vec<String>> {
    let Matcher::Regex(hir) = matcher else { return None };
    let found = Extractor::new().extract(hir);
    if !found.is_exact() {
        return None;
    }
    let mut words = Vec::new();
    for literal in found.literals()? {
        words.push(str::from_utf8(literal.as_bytes()).ok()?.into());
    }
    Some(words)
}

impl ScannerPlan {
    /// `whole` is the DFA of `tokens`.
    pub(crate) fn new(tokens: &[(Matcher, Accept)], whole: Dfa, bytes: usize) -> Option<Self> {
        let mut spelt = Vec::new();
        let mut regexes = Vec::new();
        for token @ (matcher, accept) in tokens {
            if let Some(words) = spelt_out(matcher) {
                for word in words {
                    spelt.push((Matcher::Exact(word), *accept));
                }
                continue;
            }
            spelt.push(token.clone());
            if let Matcher::Regex(_) = matcher {
                regexes.push(token.clone());
            }
        }
        let regexes = build_dfa(&regexes, bytes).ok()?;
        let mut words = Vec::new();
        let mut others = Vec::new();
        for (matcher, accept) in &spelt {
            match matcher {
                Matcher::Exact(word) if regexes.view().state_after(word).is_some() => {
                    words.push((keywords::key(word.as_bytes(), 0, word.len()), word.clone(), whole.longest(word, 0).0));
                }
                _ => others.push((matcher.clone(), *accept)),
            }
        }
        sort_by_key(&mut words, |&(key, ..)| key);
        let (multiplier, slots) = keywords::place(&words.iter().map(|&(key, ..)| key).gather::<Vec<_>>())?;
        let dfa = build_dfa(&others, bytes).ok()?;
        let hosts: Vec<_> = words.iter().filter_map(|(_, word, _)| dfa.view().state_after(word)).gather();
        let states = minimised(dfa.view().planned_states(&hosts)?);
        (states.len() <= MOST_STATES).then_some(Self { states, multiplier, slots, words })
    }

    pub fn keywords(&self) -> impl Iterator<Item = Keyword<'_>> {
        self.words.iter().map(|(key, text, accept)| Keyword { key: *key, text, accept: accept.0 })
    }
}

impl Dfa<'_> {
    /// If it accepts all of `word`.
    fn state_after(self, word: &str) -> Option<DfaState> {
        let (state, end) = self.walk(word, 0).last()?;
        (end == word.len() && Accept(self.cell(state.index()) as u32) != Accept::NOTHING).then_some(state)
    }

    fn planned_states(self, hosts: &[DfaState]) -> Option<Vec<PlannedState>> {
        let mut rows = vec![self.start as usize];
        let mut numbers = Map::new();
        numbers.insert(rows[0], 0);
        let mut states = Vec::new();
        while let Some(&row) = rows.get(states.len()) {
            let mut number = |row: usize| {
                *numbers.get_or_insert_with(row, || {
                    rows.push(row);
                    rows.len() - 1
                })
            };
            let mut next = Vec::new();
            for byte in 0..0x80 {
                next.push(match self.step(row, byte) {
                    0 => None,
                    target => Some(number(target)),
                });
            }
            let other_bytes = match self.wide_runs(row) {
                [[_, [0, 0, 0, 0]]] => OtherBytes::Stop,
                &[[_, only]] => OtherBytes::LeadTo(number(u32::from_le_bytes(only) as usize)),
                _ => OtherBytes::AskTheTable,
            };
            let accept = Accept(self.cell(row) as u32);
            let has_keywords = hosts.contains(&DfaState::new(row));
            states.push(PlannedState {
                accept: accept.0,
                is_skipped: accept.is_plain_skip(),
                has_keywords,
                next,
                other_bytes,
            });
            if states.len() > MOST_STATES_AT_FIRST {
                return None;
            }
        }
        Some(states)
    }
}

/// By Moore's algorithm. What the table is asked is found again from the start, so it tells no states apart.
fn minimised(states: Vec<PlannedState>) -> Vec<PlannedState> {
    let mut classes = vec![0; states.len()];
    loop {
        let in_classes = |state: &PlannedState| PlannedState {
            next: state.next.iter().map(|next| next.map(|next| classes[next])).gather(),
            other_bytes: match state.other_bytes {
                OtherBytes::LeadTo(next) => OtherBytes::LeadTo(classes[next]),
                other => other,
            },
            ..*state
        };
        let mut numbers = Map::new();
        let mut merged = Vec::new();
        let mut finer = Vec::new();
        for state in &states {
            let state = in_classes(state);
            let number = *numbers.get_or_insert_with(state.clone(), || merged.len());
            if number == merged.len() {
                merged.push(state);
            }
            finer.push(number);
        }
        if finer == classes {
            return merged;
        }
        classes = finer;
    }
}
