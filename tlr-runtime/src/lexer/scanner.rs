//! The terminals of a grammar that deltas can change.

use super::lexicon::Suspects;
use super::overruns::TokenDfa;
use super::scan::{Admits, Candidate, CandidateList, Candidates, Modal, refine, run_hooks};
use super::{Lexicon, Lookahead, Overruns, Refinement, Vocabulary};
use crate::dfa::{Accept, AnyHook, Dfa};
use crate::ids::TerminalId;
use crate::notation::{Scanning, Strength, Term};
use crate::store::{Birth, Store};
use crate::util::{rarely, sort_by_key};
use core::cmp::Reverse;

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'g> {
    pub dfa: Dfa<'g>,
    pub store: &'g Store,
    pub lexicon: &'g Lexicon,
}

/// The terminals that deltas added, as the quick scanner asks about them. It may ask where there are none.
#[derive(Clone, Copy)]
pub(crate) struct AddedTerminals<'g> {
    suspects: &'g Suspects,
    pub scanner: Option<&'g Scanner<'g>>,
}

impl<'g> AddedTerminals<'g> {
    #[inline(always)]
    pub fn of(scanner: Option<&'g Scanner<'g>>) -> Self {
        Self { suspects: scanner.map_or(&Suspects::NONE, |scanner| scanner.lexicon.suspects()), scanner }
    }

    /// What a plain match of the DFA is, given them.
    #[inline(always)]
    fn revise(self, accept: Accept, text: &[u8], start: usize, end: usize) -> Accept {
        if self.suspects.include(text, start, end)
            && let Some(scanner) = self.scanner
        {
            return scanner.look_up(accept, text, start, end);
        }
        accept
    }

    /// Whether a plain match of the DFA stands as it is.
    #[inline(always)]
    pub fn spare(self, text: &[u8], start: usize, end: usize) -> bool {
        let unchanged = Accept(TerminalId::NONE.0);
        self.revise(unchanged, text, start, end) == unchanged
    }
}

impl Scanner<'_> {
    #[inline(never)]
    fn look_up(&self, accept: Accept, text: &[u8], start: usize, end: usize) -> Accept {
        let matched = &text[start..end];
        if !self.lexicon.is_settled(matched) {
            return Accept::NOTHING;
        }
        match self.lexicon.suspected_literal(self.store, matched) {
            Some(literal) if self.is_soft(literal) => Accept::NOTHING,
            Some(literal) => Accept(literal.0),
            None => accept,
        }
    }

    #[inline(always)]
    pub fn is_soft(&self, terminal: TerminalId) -> bool {
        self.lexicon.has_soft() && self.store.terminals[terminal].is_soft()
    }
}

impl Vocabulary for Scanner<'_> {
    #[inline(always)]
    fn scanning(&self) -> Scanning {
        self.store.scanning
    }

    #[inline(always)]
    fn is_live(&self, terminal: TerminalId) -> bool {
        self.store.terminals[terminal].live
    }

    fn is_skip(&self, terminal: TerminalId) -> bool {
        self.store.terminals[terminal].is_skip()
    }

    fn strength(&self, terminal: TerminalId) -> Option<Strength> {
        self.store.terminals[terminal].standing.strength()
    }

    fn hook(&self, terminal: TerminalId) -> Option<AnyHook> {
        self.store.hooks.get(self.store.terminals[terminal].pattern.as_ref()?.hook.as_ref()?)
    }

    fn refinement(&self, terminal: TerminalId) -> Option<Refinement<'_>> {
        self.store.terminals[terminal].pattern.as_ref()?.refinement()
    }

    #[inline(always)]
    fn modal(&self) -> Modal {
        Modal::from_slice(self.lexicon.modal())
    }

    fn literal(&self, text: &str) -> Option<TerminalId> {
        self.store.literal(text)
    }

    fn named(&self, name: &str) -> Option<TerminalId> {
        self.store.terminal(&Term::named(name))
    }

    #[inline(always)]
    fn plain_token(&self, text: &str, from: usize) -> Lookahead {
        self.dfa.plain_token(text, from, Some(AddedTerminals::of(Some(self))))
    }

    fn candidates(&self, text: &str, start: usize, overruns: &mut Overruns, admits: Admits) -> Candidates {
        let Self { store, lexicon, .. } = *self;
        let mut list = CandidateList::new();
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
        let followers = |terminal| store.initial_pattern(terminal)?.refinement()?.follower;
        let followers = if lexicon.has_refined() { Some(&followers as _) } else { None };
        let found = overruns.run(
            TokenDfa { dfa: self.dfa, born: Birth::default(), followers },
            text,
            start,
            watched,
            offer_literal,
        );
        let mut is_cut_off = found.is_cut_off;
        for &(terminal, end) in &found.matches {
            if !store.terminals[terminal].is_redefined {
                offer(terminal, end);
            }
        }
        for &terminal in lexicon.regexes() {
            let record = &store.terminals[terminal];
            let Some(dfa) = record.dfa.as_deref() else { continue };
            // A token that has come back may have another number than its DFA says.
            let follower = |_| self.refinement(terminal)?.follower;
            let own = TokenDfa { dfa: dfa.view(), born: record.born, followers: followers.and(Some(&follower as _)) };
            let found = overruns.run(own, text, start, start, |_| {});
            is_cut_off |= found.is_cut_off;
            if let Some(&(_, end)) = found.matches.first() {
                offer(terminal, end);
            }
        }
        lexicon.each_caseless(&text[start..], |terminal, len| offer(terminal, start + len));

        if lexicon.has_refined() || lexicon.has_soft() {
            refine(self, &mut list, text, start, admits);
        }
        run_hooks(self, &mut list, text, start);
        sort_by_key(&mut list, |candidate| (Reverse(candidate.end), store.terminals[candidate.terminal].rank()));
        Candidates { list, is_cut_off }
    }
}

impl Dfa<'_> {
    /// Passes skipped text, and gives the token there if no hook is needed, or else
    /// [`TerminalId::NONE`].
    #[inline(always)]
    pub(crate) fn plain_token(&self, text: &str, start: usize, added: Option<AddedTerminals>) -> Lookahead {
        Self::plain_token_by(
            #[inline(always)]
            |start| self.longest(text, start),
            text,
            start,
            added,
        )
    }

    #[inline(always)]
    pub(crate) fn plain_token_by(
        longest: impl Fn(usize) -> (Accept, usize),
        text: &str,
        mut start: usize,
        added: Option<AddedTerminals>,
    ) -> Lookahead {
        while start < text.len() {
            let (mut accept, end) = longest(start);
            if accept.is_plain() {
                let accept = added.map_or(accept, |added| added.revise(accept, text.as_bytes(), start, end));
                if accept != Accept::NOTHING {
                    return Lookahead { terminal: TerminalId(accept.0), start, end };
                }
            } else if accept.is_plain_skip() {
                accept = added.map_or(accept, |added| added.revise(accept, text.as_bytes(), start, end));
                if accept.is_plain_skip() {
                    start = end;
                    continue;
                }
                if accept.is_plain() {
                    return Lookahead { terminal: TerminalId(accept.0), start, end };
                }
            }
            rarely();
            return Lookahead { terminal: TerminalId::NONE, start, end: end.max(start + 1) };
        }
        Lookahead::empty(TerminalId::END, start)
    }
}
