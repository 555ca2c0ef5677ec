//! A token automaton as flat data, and the loop that runs it.

mod build;
mod hooks;

pub(crate) use build::{Matcher, build_dfa, check_regex};
pub use hooks::Hook;
pub(crate) use hooks::Hooks;

use crate::ids::TerminalId;
use crate::util::Cell;
use alloc::vec::Vec;

/// What a state accepts: a terminal and how to treat it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Accept(pub u32);

impl Accept {
    /// The end of input is never scanned, so its number is free.
    pub const NOTHING: Self = Self(0);
    const SKIP: u32 = 1 << 30;
    const HOOK: u32 = 1 << 31;

    pub fn new(terminal: TerminalId, skip: bool, hook: bool) -> Self {
        Self(terminal.0 | if skip { Self::SKIP } else { 0 } | if hook { Self::HOOK } else { 0 })
    }

    #[inline(always)]
    pub fn terminal(self) -> TerminalId {
        TerminalId(self.0 & (Self::SKIP - 1))
    }

    /// A token that needs nothing more done to it.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.0.wrapping_sub(1) < Self::SKIP - 1
    }

    #[inline(always)]
    pub fn is_plain_skip(self) -> bool {
        self.0 & (Self::SKIP | Self::HOOK) == Self::SKIP
    }
}

/// A state is the offset of its row. A row holds the best match, the offset of the list of all
/// matches, and a transition for each class of bytes. The dead state is 0.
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
}

const ROW_HEADER: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct OwnedDfa {
    pub classes: [u8; 256],
    pub rows: Vec<Cell>,
    pub first: [Cell; 256],
    pub matches: Vec<Cell>,
}

impl OwnedDfa {
    #[inline]
    pub fn view(&self) -> Dfa<'_> {
        Dfa { classes: &self.classes, rows: &self.rows, first: &self.first, matches: &self.matches }
    }
}

impl<'d> Dfa<'d> {
    #[inline(always)]
    fn cell(&self, offset: usize) -> usize {
        u32::from_le_bytes(self.rows[offset]) as usize
    }

    #[inline(always)]
    fn step(&self, state: usize, byte: u8) -> usize {
        self.cell(state + ROW_HEADER + usize::from(self.classes[usize::from(byte)]))
    }

    /// The longest match at `start`, which must be inside `text`, and its end.
    #[inline(always)]
    pub(crate) fn longest(&self, text: &[u8], start: usize) -> (Accept, usize) {
        let mut state = u32::from_le_bytes(self.first[usize::from(text[start])]) as usize;
        let mut end = start + 1;
        'token: while let Some(&byte) = text.get(end) {
            let mut next = self.step(state, byte);
            // While the state stays the same, no load waits for the one before it.
            while next == state && state != 0 {
                end += 1;
                let Some(&byte) = text.get(end) else { break 'token };
                next = self.step(state, byte);
            }
            if next == 0 {
                break;
            }
            (state, end) = (next, end + 1);
        }
        // A token nearly always ends where the automaton stops, so the loop keeps no last match.
        match Accept(self.cell(state) as u32) {
            Accept::NOTHING => self.last_match(text, start),
            accept => (accept, end),
        }
    }

    #[cold]
    fn last_match(&self, text: &[u8], start: usize) -> (Accept, usize) {
        let matches = self.walk(&text[start..]).map(|(state, len)| (Accept(self.cell(state) as u32), start + len));
        matches.filter(|&(accept, _)| accept != Accept::NOTHING).last().unwrap_or((Accept::NOTHING, start))
    }

    /// The live states after each prefix of `text`, with the prefix's length.
    fn walk(self, text: &[u8]) -> impl Iterator<Item = (usize, usize)> {
        let mut state = 0;
        text.iter().enumerate().map_while(move |(at, &byte)| {
            state = if at == 0 {
                u32::from_le_bytes(self.first[usize::from(byte)]) as usize
            } else {
                self.step(state, byte)
            };
            (state != 0).then_some((state, at + 1))
        })
    }

    /// Every terminal that matches a prefix of `text`, with the prefix's length.
    pub(crate) fn all_matches(self, text: &[u8]) -> impl Iterator<Item = (TerminalId, usize)> {
        self.walk(text).flat_map(move |(state, len)| {
            let list = self.matches[self.cell(state + 1)..].iter().map(|&cell| Accept(u32::from_le_bytes(cell)));
            list.take_while(|&accept| accept != Accept::NOTHING).map(move |accept| (accept.terminal(), len))
        })
    }

    /// Whether all of `text` is the beginning of some token.
    pub(crate) fn could_continue(self, text: &[u8]) -> bool {
        self.walk(text).last().is_some_and(|(_, len)| len == text.len())
    }
}
