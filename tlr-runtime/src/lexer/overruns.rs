//! Remembers where a DFA went far past the token that was then taken.
//!
//! The next token would be scanned to the same point, and so on, in quadratic time. But two runs
//! that are in the same state at the same place end alike, so a long run notes its states, and a
//! later one stops when it meets one (Reps, "Maximal-munch tokenization in linear time").

use crate::dfa::{Dfa, DfaState, LONG_RUN};
use crate::ids::TerminalId;
use crate::store::Birth;
use crate::util::{Map, PutAll};
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// A state is noted once in so many bytes.
const SPACING: usize = 16;

/// What a DFA finds from one place on.
#[derive(Clone, Default)]
pub(super) struct DfaRun {
    /// The end of each terminal's longest match.
    pub matches: SmallVec<[(TerminalId, usize); 4]>,
    /// The text ended while some token could go on.
    pub is_cut_off: bool,
}

impl DfaRun {
    fn add(&mut self, terminal: TerminalId, end: usize) {
        match self.matches.iter_mut().find(|(other, _)| *other == terminal) {
            Some((_, longest)) => *longest = end,
            None => self.matches.push((terminal, end)),
        }
    }
}

/// For one text. A DFA is known by the birth of its token.
#[derive(Default)]
pub(crate) struct Overruns {
    known: Map<(Birth, usize, DfaState), Arc<DfaRun>>,
    furthest: usize,
}

impl Overruns {
    /// Whether some run has gone far past `offset` already.
    #[inline(always)]
    pub fn covers(&self, offset: usize) -> bool {
        offset < self.furthest
    }

    pub fn furthest(&self) -> usize {
        self.furthest
    }

    /// Runs `dfa` from `start`. `on_match` is given each end of a match, at least up to `watched`.
    pub(super) fn run(
        &mut self,
        dfa: Dfa,
        born: Birth,
        text: &str,
        start: usize,
        watched: usize,
        mut on_match: impl FnMut(usize),
    ) -> DfaRun {
        if !self.covers(start) && !self.known.is_empty() {
            self.known = Map::new();
        }
        let mut found = DfaRun::default();
        let mut noted = Vec::new();
        let mut previous = start;
        for (state, end) in dfa.walk(text, start) {
            let mut terminals = dfa.matches(state).peekable();
            if terminals.peek().is_some() {
                on_match(end);
            }
            for terminal in terminals {
                found.add(terminal, end);
            }
            found.is_cut_off = end == text.len();
            let is_noted = end / SPACING != previous / SPACING && end > watched.max(start + LONG_RUN);
            previous = end;
            if !is_noted {
                continue;
            }
            if let Some(rest) = self.known.get(&(born, end, state)) {
                for &(terminal, longest) in rest.matches.iter() {
                    if longest > end {
                        found.add(terminal, longest);
                    }
                }
                found.is_cut_off = rest.is_cut_off;
                break;
            }
            noted.push((born, end, state));
        }
        if !noted.is_empty() {
            let shared = Arc::new(found.clone());
            self.known.put_all(noted.into_iter().map(|key| (key, shared.clone())));
            self.furthest = self.furthest.max(previous);
        }
        found
    }
}
