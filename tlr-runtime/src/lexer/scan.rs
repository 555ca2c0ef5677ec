//! Chooses the token at the cursor, under the current grammar.

use super::Lexicon;
use crate::dfa::{Accept, Dfa, Hooks};
use crate::ids::TerminalId;
use crate::notation::{Kind, Scanning};
use crate::span::Span;
use crate::store::Store;
use crate::util::{is_in_word, splits_word};
use core::cmp::Reverse;
use core::ops::Range;
use smallvec::SmallVec;

/// The lookahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lookahead {
    pub terminal: TerminalId,
    pub start: usize,
    pub end: usize,
}

impl Lookahead {
    #[inline(always)]
    pub fn span(self) -> Span {
        Span { start: self.start, end: self.end }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'g> {
    pub dfa: Dfa<'g>,
    pub store: &'g Store,
    pub lexicon: &'g Lexicon,
    pub hooks: &'g Hooks,
}

#[derive(Clone, Copy)]
struct Candidate {
    terminal: TerminalId,
    len: usize,
    /// Its hook found no end.
    unclosed: bool,
}

impl Scanner<'_> {
    /// What a plain match of the DFA is, given the terminals that deltas added.
    #[inline(always)]
    pub(super) fn revise(&self, accept: Accept, text: &str, range: Range<usize>) -> Accept {
        if !self.lexicon.contests(accept) {
            return accept;
        }
        if !self.lexicon.is_settled(&text.as_bytes()[range.clone()]) {
            return Accept::NOTHING;
        }
        self.lexicon.literal(self.store, text, range).map_or(accept, |literal| Accept(literal.0))
    }

    /// The first token at or after `from`. Text that is no token gives [`TerminalId::NONE`].
    #[inline]
    pub fn scan(&self, text: &str, mut from: usize, accepts: impl Fn(TerminalId) -> bool) -> Lookahead {
        loop {
            let look @ Lookahead { terminal, start, .. } = self.dfa.plain_token(text, from, Some(self));
            let stands = || self.store.scanning == Scanning::Longest || accepts(terminal);
            if terminal == TerminalId::END
                || (terminal != TerminalId::NONE && self.store.terminals[terminal].live && stands())
            {
                return look;
            }
            let (terminal, len) = self.choose(&text[start..], &accepts);
            from = start + len;
            if !self.is_skip(terminal) {
                return Lookahead { terminal, start, end: from };
            }
        }
    }

    fn is_skip(&self, terminal: TerminalId) -> bool {
        matches!(self.store.terminals[terminal].term.0, Kind::Skip(_))
    }

    /// Weighs every terminal that matches at the start of `text`.
    fn choose(&self, text: &str, accepts: &dyn Fn(TerminalId) -> bool) -> (TerminalId, usize) {
        let candidates = self.candidates(text);
        let Some(&longest) = candidates.first() else {
            let word = text.find(|character| !is_in_word(character)).unwrap_or(text.len());
            let len = word.max(text.chars().next().map_or(0, char::len_utf8));
            return (TerminalId::NONE, if self.is_unclosed(text) { text.len() } else { len });
        };
        let competes = |candidate: &&Candidate| {
            let long_enough = match self.store.scanning {
                Scanning::Longest => return true,
                Scanning::Keywords => candidate.len == longest.len,
                Scanning::Contextual => candidate.len == longest.len || !splits_word(text, candidate.len),
            };
            long_enough && (self.is_skip(candidate.terminal) || accepts(candidate.terminal))
        };
        match candidates.iter().find(competes).unwrap_or(&longest) {
            Candidate { unclosed: true, .. } => (TerminalId::NONE, text.len()),
            chosen => (chosen.terminal, chosen.len),
        }
    }

    /// The longest match of each live terminal, best first: longer, then literals, then newer.
    fn candidates(&self, text: &str) -> SmallVec<[Candidate; 8]> {
        let mut found = SmallVec::<[Candidate; 8]>::new();
        let mut offer = |terminal: TerminalId, len: usize| {
            if self.store.terminals[terminal].live {
                found.retain(|other| other.terminal != terminal);
                found.push(Candidate { terminal, len, unclosed: false });
            }
        };
        for &terminal in &self.lexicon.regexes {
            let dfa = self.store.terminals[terminal].dfa.as_deref();
            if let Some((_, len)) = dfa.and_then(|dfa| dfa.view().all_matches(text.as_bytes()).last()) {
                offer(terminal, len);
            }
        }
        let mut last_len = 0;
        for (terminal, len) in self.dfa.all_matches(text.as_bytes()) {
            offer(terminal, len);
            if core::mem::replace(&mut last_len, len) != len {
                self.lexicon.literal(self.store, text, 0..len).into_iter().for_each(|literal| offer(literal, len));
            }
        }
        for &len in self.lexicon.lengths_beyond_dfa(text) {
            self.lexicon.literal(self.store, text, 0..len).into_iter().for_each(|literal| offer(literal, len));
        }
        for candidate in &mut found {
            let pattern = self.store.terminals[candidate.terminal].pattern.as_deref();
            if let Some(hook) = pattern.and_then(|pattern| self.hooks.get(pattern.hook.as_ref()?)) {
                match hook(text).filter(|&len| len > 0 && text.is_char_boundary(len)) {
                    Some(len) => candidate.len = len,
                    None => candidate.unclosed = true,
                }
            }
        }
        found.sort_by_key(|candidate| (Reverse(candidate.len), self.store.terminals[candidate.terminal].rank()));
        found
    }

    /// Whether `text`, which is no token, would begin one if more followed.
    pub fn is_unclosed(&self, text: &str) -> bool {
        let added = self.lexicon.regexes.iter().filter_map(|&id| self.store.terminals[id].dfa.as_deref());
        self.candidates(text).iter().any(|candidate| candidate.unclosed)
            || added.map(|dfa| dfa.view()).chain([self.dfa]).any(|dfa| dfa.could_continue(text.as_bytes()))
    }
}

impl Dfa<'_> {
    /// Passes skipped text, and gives the token there if no hook is needed, or else
    /// [`TerminalId::NONE`].
    #[inline(always)]
    pub(crate) fn plain_token(&self, text: &str, mut start: usize, changed: Option<&Scanner>) -> Lookahead {
        while start < text.len() {
            let (accept, end) = self.longest(text.as_bytes(), start);
            let accept = match changed {
                Some(scanner) if accept.is_plain() || accept.is_plain_skip() => {
                    scanner.revise(accept, text, start..end)
                }
                _ => accept,
            };
            if !accept.is_plain_skip() {
                let terminal = if accept.is_plain() { TerminalId(accept.0) } else { TerminalId::NONE };
                return Lookahead { terminal, start, end: end.max(start + 1) };
            }
            start = end;
        }
        Lookahead { terminal: TerminalId::END, start, end: start }
    }
}
