//! The terminals of a compiled grammar as static data, so that a parser which never changes its
//! grammar need not read it.

use super::overruns::{DfaRun, TokenDfa};
use super::scan::{Admits, Candidate, CandidateList, Candidates, Modal, refine, run_hooks};
use super::{Lookahead, Overruns, Refinement, Vocabulary};
use crate::dfa::{AnyHook, Dfa};
use crate::error::Expected;
use crate::ids::TerminalId;
use crate::notation::{Kind, Precedence, Scanning, Strength};
use crate::store::{Birth, Store};
use crate::util::{Cell, Gather, Idx, IndexVec, sort_by_key};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cmp::Reverse;

const LITERAL: u32 = 1;
const CASELESS: u32 = 2;
const SKIP: u32 = 4;
const NONASSOC: u32 = 8;
const RESERVED: u32 = 16;
const SOFT: u32 = 32;
const FLAG_BITS: u32 = 6;

#[doc(hidden)]
pub struct FixedTerminals {
    pub dfa: Dfa<'static>,
    pub scanning: Scanning,
    /// Only a parser with an engine can weigh a soft literal against the other reading.
    pub has_soft: bool,
    /// For each terminal, where its text ends in `texts`; then its rank, above its flags.
    pub records: &'static [Cell],
    /// Of a literal its text, and of any other terminal its name.
    pub texts: &'static str,
    /// The terminals that have a hook.
    pub hooks: &'static [(u32, AnyHook)],
    pub refinements: &'static [(u32, Refinement<'static>)],
    pub finder: Finder,
    /// Those that are verbatim or have no regex, best first.
    pub modal: &'static [u32],
}

/// The `records` and `texts` of a store's terminals.
pub(crate) fn fixed_records(store: &Store) -> (Vec<Cell>, String) {
    let mut by_rank: Vec<_> = store.terminals.ids().gather();
    sort_by_key(&mut by_rank, |&id| store.terminals[id].rank());
    let mut ranks = IndexVec::filled(0, by_rank.len());
    for (id, rank) in by_rank.into_iter().zip(0..) {
        ranks[id] = rank;
    }
    let mut records = Vec::new();
    let mut texts = String::new();
    for (id, terminal) in store.terminals.pairs() {
        let (mut flags, text) = match &terminal.term.0 {
            Kind::Literal(text) => (LITERAL, text.to_string()),
            Kind::Caseless(text) => (CASELESS, text.to_string()),
            Kind::Skip(_) => (SKIP, String::new()),
            _ => (0, store.name(id.into())),
        };
        if terminal.precedence.is_some_and(Precedence::is_nonassoc) {
            flags |= NONASSOC;
        }
        flags |= match terminal.standing.strength() {
            Some(Strength::Soft) => SOFT,
            Some(Strength::Reserved) => RESERVED,
            None => 0,
        };
        texts += &text;
        records.push((texts.len() as u32).to_le_bytes());
        records.push((ranks[id] << FLAG_BITS | flags).to_le_bytes());
    }
    (records, texts)
}

impl FixedTerminals {
    pub(crate) fn ids(&self) -> impl Iterator<Item = TerminalId> + use<> {
        (0..self.records.len() / 2).map(TerminalId::new)
    }

    fn rank_and_flags(&self, terminal: TerminalId) -> u32 {
        u32::from_le_bytes(self.records[2 * terminal.index() + 1])
    }

    fn has(&self, terminal: TerminalId, flag: u32) -> bool {
        self.rank_and_flags(terminal) & flag != 0
    }

    fn text(&self, terminal: TerminalId) -> &'static str {
        let end_of = |place: usize| u32::from_le_bytes(self.records[2 * place]) as usize;
        &self.texts[terminal.index().checked_sub(1).map_or(0, end_of)..end_of(terminal.index())]
    }

    #[inline(always)]
    pub(crate) fn is_soft(&self, terminal: TerminalId) -> bool {
        self.has_soft && self.has(terminal, SOFT)
    }

    pub(crate) fn is_nonassoc(&self, terminal: TerminalId) -> bool {
        self.has(terminal, NONASSOC)
    }

    pub(crate) fn expected(&self, terminal: TerminalId) -> Expected {
        let text = self.text(terminal).into();
        match terminal {
            TerminalId::END => Expected::End,
            _ if self.has(terminal, LITERAL) => Expected::Literal(text),
            _ if self.has(terminal, CASELESS) => Expected::Caseless(text),
            _ => Expected::Token(text),
        }
    }
}

impl Vocabulary for FixedTerminals {
    fn scanning(&self) -> Scanning {
        self.scanning
    }

    fn is_live(&self, _: TerminalId) -> bool {
        true
    }

    fn is_skip(&self, terminal: TerminalId) -> bool {
        self.has(terminal, SKIP)
    }

    fn strength(&self, terminal: TerminalId) -> Option<Strength> {
        if self.is_soft(terminal) {
            return Some(Strength::Soft);
        }
        self.has(terminal, RESERVED).then_some(Strength::Reserved)
    }

    fn hook(&self, terminal: TerminalId) -> Option<AnyHook> {
        self.hooks.iter().find(|&&(other, _)| other == terminal.0).map(|&(_, hook)| hook)
    }

    fn refinement(&self, terminal: TerminalId) -> Option<Refinement<'_>> {
        self.refinements.iter().find(|&&(other, _)| other == terminal.0).map(|&(_, refinement)| refinement)
    }

    fn modal(&self) -> Modal {
        self.modal.iter().copied().map(TerminalId).gather()
    }

    fn literal(&self, _: &str) -> Option<TerminalId> {
        None
    }

    fn named(&self, _: &str) -> Option<TerminalId> {
        None
    }

    fn plain_token(&self, text: &str, from: usize) -> Lookahead {
        self.dfa.plain_token(text, from, None)
    }

    fn candidates(&self, text: &str, start: usize, overruns: &mut Overruns, admits: Admits) -> Candidates {
        (self.finder.0)(self, text, start, overruns, admits)
    }
}

/// How the candidates are found. It is a pointer, so that a program links the code for refined tokens only if it has any.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Finder(fn(&FixedTerminals, &str, usize, &mut Overruns, Admits) -> Candidates);

impl Finder {
    pub const PLAIN: Self = Self(FixedTerminals::plain_candidates);
    /// For refined tokens and soft literals.
    pub const REFINED: Self = Self(FixedTerminals::refined_candidates);
}

impl FixedTerminals {
    fn plain_candidates(&self, text: &str, start: usize, overruns: &mut Overruns, _: Admits) -> Candidates {
        let tokens = TokenDfa { dfa: self.dfa, born: Birth::default(), followers: None };
        let found = overruns.run(tokens, text, start, start, |_| {});
        self.ranked(found.candidates(), found.is_cut_off, text, start)
    }

    fn refined_candidates(&self, text: &str, start: usize, overruns: &mut Overruns, admits: Admits) -> Candidates {
        let followers = &|terminal| self.refinement(terminal)?.follower;
        let tokens = TokenDfa { dfa: self.dfa, born: Birth::default(), followers: Some(followers) };
        let found = overruns.run(tokens, text, start, start, |_| {});
        let mut list = found.candidates();
        refine(self, &mut list, text, start, admits);
        self.ranked(list, found.is_cut_off, text, start)
    }

    fn ranked(&self, mut list: CandidateList, is_cut_off: bool, text: &str, start: usize) -> Candidates {
        run_hooks(self, &mut list, text, start);
        sort_by_key(&mut list, |candidate| (Reverse(candidate.end), self.rank_and_flags(candidate.terminal)));
        Candidates { list, is_cut_off }
    }
}

impl DfaRun {
    fn candidates(&self) -> CandidateList {
        self.matches.iter().map(|&(terminal, end)| Candidate { terminal, end, is_unclosed: false }).gather()
    }
}
