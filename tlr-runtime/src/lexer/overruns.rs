//! Remembers where a DFA went far past the token that was then taken.
//!
//! The next token would be scanned to the same point, and so on, in quadratic time. But two runs
//! that are in the same state at the same place end alike, so a long run notes its states, and a
//! later one stops when it meets one (Reps, "Maximal-munch tokenization in linear time").

use super::Following;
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
    /// Whether a run of the DFA of what follows a token finds a match.
    followers: Map<(Birth, TerminalId, usize, DfaState), bool>,
    followed_to: usize,
}

/// A DFA of tokens.
#[derive(Clone, Copy)]
pub(super) struct TokenDfa<'d> {
    pub dfa: Dfa<'d>,
    pub born: Birth,
    /// What is to follow each of its tokens. `None` says that none of them cares.
    pub followers: Option<&'d dyn Fn(TerminalId) -> Option<Following<'d>>>,
}

/// Whether a run that began at `start` notes the state that it gets to by a step from `previous` to `end`.
fn is_noted(start: usize, previous: usize, end: usize) -> bool {
    end / SPACING != previous / SPACING && end > start + LONG_RUN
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
        TokenDfa { dfa, born, followers }: TokenDfa,
        text: &str,
        start: usize,
        watched: usize,
        mut on_match: impl FnMut(usize),
    ) -> DfaRun {
        if !self.covers(start) && !self.known.is_empty() {
            self.known = Map::new();
        }
        if start >= self.followed_to && !self.followers.is_empty() {
            self.followers = Map::new();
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
                if let Some(Following { dfa, is_wanted }) = followers.and_then(|followers| followers(terminal))
                    && self.matches_at(dfa, born, terminal, text, end) != is_wanted
                {
                    continue;
                }
                found.add(terminal, end);
            }
            found.is_cut_off = end == text.len();
            let is_noted = is_noted(start, previous, end) && end > watched;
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

    /// Whether the DFA of what follows `terminal` has a match that begins at `start`.
    #[inline(never)]
    fn matches_at(&mut self, dfa: Dfa, born: Birth, terminal: TerminalId, text: &str, start: usize) -> bool {
        let mut has_match = false;
        let mut noted = Vec::new();
        let mut previous = start;
        for (state, end) in dfa.walk(text, start) {
            has_match = dfa.has_match(state);
            if has_match {
                break;
            }
            if is_noted(start, previous, end) {
                let key = (born, terminal, end, state);
                if let Some(&known) = self.followers.get(&key) {
                    has_match = known;
                    break;
                }
                noted.push(key);
                self.followed_to = self.followed_to.max(end);
            }
            previous = end;
        }
        for key in noted {
            self.followers.insert(key, has_match);
        }
        has_match
    }
}
