//! Chooses the token at the cursor, under the grammar in force.

use super::{Lexicon, Overruns};
use crate::dfa::{Accept, Dfa};
use crate::ids::TerminalId;
use crate::notation::Scanning;
use crate::span::Span;
use crate::store::{Birth, Store};
use crate::util::{is_in_word, splits_word};
use core::cmp::Reverse;
use core::ops::Range;
use smallvec::SmallVec;

/// The next token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lookahead {
    pub terminal: TerminalId,
    pub start: usize,
    pub end: usize,
}

impl Lookahead {
    /// One that covers no text.
    #[inline(always)]
    pub fn empty(terminal: TerminalId, at: usize) -> Self {
        Self { terminal, start: at, end: at }
    }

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
}

#[derive(Clone, Copy)]
struct Candidate {
    terminal: TerminalId,
    end: usize,
    /// Its hook found no end.
    is_unclosed: bool,
}

#[derive(Default)]
struct Candidates {
    list: SmallVec<[Candidate; 8]>,
    /// The text ended while some token could go on.
    is_cut_off: bool,
}

impl Scanner<'_> {
    /// What a plain match of the DFA is, given the terminals that deltas added.
    #[inline(always)]
    fn revise(&self, accept: Accept, text: &str, range: Range<usize>) -> Accept {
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
    pub fn scan(
        &self,
        text: &str,
        mut from: usize,
        overruns: &mut Overruns,
        accepts: impl Fn(TerminalId) -> bool,
    ) -> Lookahead {
        while from < text.len() {
            if !overruns.covers(from) {
                let plain @ Lookahead { terminal, .. } = self.dfa.plain_token(text, from, Some(self));
                let is_token = terminal != TerminalId::NONE && self.store.terminals[terminal].live;
                if terminal == TerminalId::END
                    || (is_token && (self.store.scanning == Scanning::Longest || accepts(terminal)))
                {
                    return plain;
                }
                from = plain.start;
            }
            let chosen = self.choose(text, from, overruns, &accepts);
            if !self.store.terminals[chosen.terminal].is_skip() {
                return chosen;
            }
            from = chosen.end;
        }
        Lookahead::empty(TerminalId::END, from)
    }

    /// Weighs every terminal that matches at `start`.
    fn choose(
        &self,
        text: &str,
        start: usize,
        overruns: &mut Overruns,
        accepts: &dyn Fn(TerminalId) -> bool,
    ) -> Lookahead {
        let no_token = |end| Lookahead { terminal: TerminalId::NONE, start, end };
        let Candidates { list, is_cut_off } = self.candidates(text, start, overruns);
        let Some(longest) = list.first() else {
            let rest = &text[start..];
            let word = rest.find(|character| !is_in_word(character)).unwrap_or(rest.len());
            let len = word.max(rest.chars().next().map_or(0, char::len_utf8));
            return no_token(if is_cut_off { text.len() } else { start + len });
        };
        let competes = |candidate: &&Candidate| {
            let is_long_enough = match self.store.scanning {
                Scanning::Longest => return true,
                Scanning::Keywords => candidate.end == longest.end,
                Scanning::Contextual => candidate.end == longest.end || !splits_word(text, candidate.end),
            };
            is_long_enough && (self.store.terminals[candidate.terminal].is_skip() || accepts(candidate.terminal))
        };
        match *list.iter().find(competes).unwrap_or(longest) {
            Candidate { is_unclosed: true, .. } => no_token(text.len()),
            Candidate { terminal, end, .. } => Lookahead { terminal, start, end },
        }
    }

    /// The longest match of each live terminal, best first: longer, then literals, then newer.
    fn candidates(&self, text: &str, start: usize, overruns: &mut Overruns) -> Candidates {
        let Self { store, lexicon, .. } = *self;
        let mut list = SmallVec::<[Candidate; 8]>::new();
        let mut offer = |terminal: TerminalId, end: usize| {
            if store.terminals[terminal].live && list.iter().all(|other| other.terminal != terminal) {
                list.push(Candidate { terminal, end, is_unclosed: false });
            }
        };
        let mut offer_literal = |end: usize| {
            if end - start <= lexicon.longest_literal()
                && let Some(literal) = lexicon.literal(store, text, start..end)
            {
                offer(literal, end);
            }
        };
        for &len in lexicon.lengths_beyond_dfa(&text[start..]) {
            offer_literal(start + len);
        }
        let watched = start + lexicon.longest_literal();
        let found = overruns.run((self.dfa, Birth::default()), text, start, watched, offer_literal);
        let mut is_cut_off = found.is_cut_off;
        for (terminal, end) in found.matches.into_iter().filter(|&(id, _)| !store.terminals[id].is_redefined) {
            offer(terminal, end);
        }
        for &terminal in lexicon.regexes() {
            let record = &store.terminals[terminal];
            let Some(dfa) = record.dfa.as_deref() else { continue };
            let found = overruns.run((dfa.view(), record.born), text, start, start, |_| {});
            is_cut_off |= found.is_cut_off;
            if let Some(&(_, end)) = found.matches.first() {
                offer(terminal, end);
            }
        }
        lexicon.each_caseless(&text[start..], |terminal, len| offer(terminal, start + len));

        for candidate in &mut list {
            self.run_hook(candidate, text, start);
        }
        list.sort_by_key(|candidate| (Reverse(candidate.end), store.terminals[candidate.terminal].rank()));
        Candidates { list, is_cut_off }
    }

    fn run_hook(&self, candidate: &mut Candidate, text: &str, start: usize) {
        let pattern = self.store.terminals[candidate.terminal].pattern.as_deref();
        let Some(hook) = pattern.and_then(|pattern| self.store.hooks.get(pattern.hook.as_ref()?)) else { return };
        let rest = &text[start..];
        match hook(rest).filter(|&len| len > 0 && rest.is_char_boundary(len)) {
            Some(len) => candidate.end = start + len,
            None => candidate.is_unclosed = true,
        }
    }

    /// Whether the text at `start`, which is no token, would begin one if more followed.
    pub fn is_unclosed(&self, text: &str, start: usize, overruns: &mut Overruns) -> bool {
        let candidates = self.candidates(text, start, overruns);
        candidates.is_cut_off || candidates.list.iter().any(|candidate| candidate.is_unclosed)
    }
}

impl Dfa<'_> {
    /// Passes skipped text, and gives the token there if no hook is needed, or else
    /// [`TerminalId::NONE`].
    #[inline(always)]
    pub(crate) fn plain_token(&self, text: &str, mut start: usize, changed: Option<&Scanner>) -> Lookahead {
        while start < text.len() {
            let (accept, end) = self.longest(text, start);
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
        Lookahead::empty(TerminalId::END, start)
    }
}
