//! A token automaton as flat data, and the loop that runs it.

mod alphabet;
mod build;
mod case;
mod graph;
mod hooks;
mod keywords;
mod matcher;
mod nfa;
mod plan;
mod regexes;
mod run;
mod trie;

pub(crate) use build::{TooLarge, build_dfa};
pub(crate) use case::fold_case;
pub(crate) use graph::{TextGraph, TextNode};
pub use hooks::{AnyHook, Hook, Scan, ScanHook};
pub(crate) use hooks::{Hooks, ScanStates};
pub use keywords::{Keyword, Keywords};
pub(crate) use matcher::Matcher;
pub use plan::{OtherBytes, PlannedState, ScannerPlan};
pub use run::{ByteSet, end_of_run_in};

use crate::ids::TerminalId;
use crate::util::{Cell, Gather, Idx, Set, bits, index, sort_and_dedup};
use alloc::vec::Vec;

/// A run that goes this many bytes past a match is worth remembering.
pub(crate) const LONG_RUN: usize = 32;

index!(
    /// The offset of a state's row.
    DfaState
);

/// What a state accepts: a terminal and how to treat it.
///
/// ```text
/// 0            nothing
/// 1..SKIP      a token that needs nothing more done to it
/// SKIP | t     skipped text
/// CARE | …     either, if only the careful scanner can tell, as when a hook must find its end
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Accept(pub u32);

impl Accept {
    /// The end of input is never scanned, so its number is free.
    pub const NOTHING: Self = Self(0);
    const SKIP: u32 = 1 << 30;
    const CARE: u32 = 1 << 31;

    pub fn new(terminal: TerminalId, skip: bool, needs_care: bool) -> Self {
        Self(terminal.0 | if skip { Self::SKIP } else { 0 } | if needs_care { Self::CARE } else { 0 })
    }

    #[inline(always)]
    pub fn terminal(self) -> TerminalId {
        TerminalId(self.0 & (Self::SKIP - 1))
    }

    /// A token that needs nothing more done to it.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        (1..Self::SKIP).contains(&self.0)
    }

    #[inline(always)]
    pub fn is_plain_skip(self) -> bool {
        self.0 & (Self::SKIP | Self::CARE) == Self::SKIP
    }
}

/// A state is the offset of its row. A row holds the best match, the offsets of its lists in
/// `matches` and `wide`, and a transition for each class of ASCII bytes. The dead state is 0.
///
/// Its last transition is for all other bytes. That leads to the state itself if every character
/// outside ASCII does, as in a string or a comment. Otherwise it is 0, and `wide` is asked.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Dfa<'d> {
    /// Each byte's place among a row's transitions.
    pub classes: &'d [u8; 256],
    pub rows: &'d [Cell],
    /// The start state's transition on each byte.
    pub first: &'d [Cell; 256],
    /// Lists of matches, best first, each ended by nothing.
    pub matches: &'d [Cell],
    pub start: u32,
    /// The ranges outside ASCII: the first code point of each, and its letter.
    pub letters: &'d [Cell],
    /// Lists of transitions outside ASCII: a count, then for each run of letters its first and its target.
    pub wide: &'d [Cell],
}

const ROW_HEADER: usize = 3;

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct OwnedDfa {
    pub classes: [u8; 256],
    pub rows: Vec<Cell>,
    pub first: [Cell; 256],
    pub matches: Vec<Cell>,
    pub start: u32,
    pub letters: Vec<Cell>,
    pub wide: Vec<Cell>,
}

impl OwnedDfa {
    #[inline]
    pub fn view(&self) -> Dfa<'_> {
        let Self { classes, rows, first, matches, start, letters, wide } = self;
        Dfa { classes, rows, first, matches, start: *start, letters, wide }
    }

    /// Leaves to the careful scanner each match that begins with an opening, as that token may be longer still.
    /// Says whether there were any that it did not have already.
    pub(crate) fn take_care_after(&mut self, is_opening: &dyn Fn(TerminalId) -> bool) -> bool {
        let dfa = self.view();
        let mut opened = dfa.reachable_states();
        opened.retain(|&state| dfa.matches(state).any(is_opening));
        let mut has_changed = false;
        for state in dfa.reachable_from(opened) {
            let accept = u32::from_le_bytes(self.rows[state.index()]);
            if Accept(accept) != Accept::NOTHING && accept & Accept::CARE == 0 {
                self.rows[state.index()] = (accept | Accept::CARE).to_le_bytes();
                has_changed = true;
            }
        }
        has_changed
    }
}

impl<'d> Dfa<'d> {
    pub(crate) fn owned(self) -> OwnedDfa {
        OwnedDfa {
            classes: *self.classes,
            rows: self.rows.to_vec(),
            first: *self.first,
            matches: self.matches.to_vec(),
            start: self.start,
            letters: self.letters.to_vec(),
            wide: self.wide.to_vec(),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let cells = self.rows.len() + self.first.len() + self.matches.len() + self.letters.len() + self.wide.len();
        self.classes.len() + cells * size_of::<Cell>()
    }

    #[inline(always)]
    fn cell(&self, offset: usize) -> usize {
        u32::from_le_bytes(self.rows[offset]) as usize
    }

    #[inline(always)]
    fn step(&self, state: usize, byte: u8) -> usize {
        self.cell(state + ROW_HEADER + usize::from(self.classes[usize::from(byte)]))
    }

    /// The state after the character at `at`, which is not ASCII, and that character's end.
    #[inline(never)]
    fn step_wide(&self, state: usize, text: &str, at: usize) -> (usize, usize) {
        let Some(character) = text.get(at..).and_then(|rest| rest.chars().next()) else { return (0, at) };
        let letter = run_of(self.letters.as_chunks().0, character.into());
        (run_of(self.wide_runs(state), letter) as usize, at + character.len_utf8())
    }

    fn wide_runs(&self, state: usize) -> &'d [[Cell; 2]] {
        let list = &self.wide[self.cell(state + 2)..];
        &list[1..].as_chunks().0[..u32::from_le_bytes(list[0]) as usize]
    }

    /// For where a generated scanner has no answer.
    #[cold]
    #[inline(never)]
    pub(crate) fn longest_apart(&self, text: &str, start: usize) -> (Accept, usize) {
        self.longest(text, start)
    }

    /// The longest match at `start`, which must be inside `text`, and its end.
    #[inline(always)]
    pub(crate) fn longest(&self, whole: &str, start: usize) -> (Accept, usize) {
        let text = whole.as_bytes();
        let mut state = u32::from_le_bytes(self.first[usize::from(text[start])]) as usize;
        let mut end = start + 1;
        if state == 0 && !text[start].is_ascii() {
            (state, end) = self.step_wide(self.start as usize, whole, start);
        }
        'token: while let Some(mut byte) = text.get(end).copied() {
            let mut next = self.step(state, byte);
            // While the state stays the same, no load waits for the one before it.
            while next == state && state != 0 {
                end += 1;
                let Some(&later) = text.get(end) else { break 'token };
                byte = later;
                next = self.step(state, byte);
            }
            if next != 0 {
                state = next;
                end += 1;
            } else if !byte.is_ascii()
                && let wide @ (1.., _) = self.step_wide(state, whole, end)
            {
                (state, end) = wide;
            } else {
                break;
            }
        }
        // A token nearly always ends where the automaton stops, so the loop keeps no last match.
        match Accept(self.cell(state) as u32) {
            Accept::NOTHING => self.last_match(whole, start, end),
            accept => (accept, end),
        }
    }

    /// The last match before `stop`. One that lies far back is left to the general scanner, which
    /// remembers the run.
    #[cold]
    fn last_match(&self, text: &str, start: usize, stop: usize) -> (Accept, usize) {
        let matches = self.walk(text, start).map(|(state, end)| (Accept(self.cell(state.index()) as u32), end));
        let last = matches.filter(|&(accept, _)| accept != Accept::NOTHING).last();
        last.filter(|&(_, end)| stop <= end + LONG_RUN).unwrap_or((Accept::NOTHING, start))
    }

    /// The live states from `start` on, each with the offset that it is reached at.
    pub(crate) fn walk(self, text: &str, start: usize) -> impl Iterator<Item = (DfaState, usize)> {
        let mut state = self.start as usize;
        let mut end = start;
        core::iter::from_fn(move || {
            (state, end) = match *text.as_bytes().get(end)? {
                byte @ ..0x80 => (self.step(state, byte), end + 1),
                _ => self.step_wide(state, text, end),
            };
            (state != 0).then_some((DfaState::new(state), end))
        })
    }

    pub(crate) fn has_match(self, state: DfaState) -> bool {
        Accept(self.cell(state.index()) as u32) != Accept::NOTHING
    }

    /// Every terminal that the state accepts.
    pub(crate) fn matches(self, state: DfaState) -> impl Iterator<Item = TerminalId> {
        let list = self.matches[self.cell(state.index() + 1)..].iter().map(|&cell| Accept(u32::from_le_bytes(cell)));
        list.take_while(|&accept| accept != Accept::NOTHING).map(Accept::terminal)
    }

    /// The states that some text leads to.
    pub(crate) fn reachable_states(self) -> Vec<DfaState> {
        self.reachable_from(Vec::from([DfaState(self.start)]))
    }

    /// With those that it begins from.
    pub(crate) fn reachable_from(self, mut states: Vec<DfaState>) -> Vec<DfaState> {
        let ranges: &[[Cell; 2]] = self.letters.as_chunks().0;
        let mut letters: Vec<_> = ranges.iter().map(|range| u32::from_le_bytes(range[1])).gather();
        sort_and_dedup(&mut letters);
        let mut seen: Set<_> = states.iter().copied().gather();
        let mut visited = 0;
        while let Some(&state) = states.get(visited) {
            let mut successors: Vec<_> = self.successors(state).gather();
            for &letter in &letters {
                successors.push(DfaState(run_of(self.wide_runs(state.index()), letter)));
            }
            for &next in &successors {
                if next.0 != 0 && seen.insert(next) {
                    states.push(next);
                }
            }
            visited += 1;
        }
        states
    }

    /// The states that ASCII characters lead to.
    pub(crate) fn successors(self, state: DfaState) -> impl Iterator<Item = DfaState> {
        (0..0x80).map(move |byte| self.step(state.index(), byte)).filter(|&next| next != 0).map(DfaState::new)
    }

    /// The bytes that a token may begin with.
    pub(crate) fn first_bytes(self) -> [u64; 4] {
        let mut set = [0, 0, u64::MAX, u64::MAX];
        for byte in 0..0x80 {
            if self.first[byte] != [0; 4] {
                bits::insert(&mut set, byte);
            }
        }
        set
    }
}

/// What the last pair that begins at or before `key` holds.
fn run_of(runs: &[[Cell; 2]], key: u32) -> u32 {
    u32::from_le_bytes(runs[runs.partition_point(|run| u32::from_le_bytes(run[0]) <= key) - 1][1])
}
