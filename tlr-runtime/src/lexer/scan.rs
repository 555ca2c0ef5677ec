//! Chooses the token at the cursor.

use super::{Overruns, Refinement};
use crate::dfa::{AnyHook, Scan, ScanStates};
use crate::ids::TerminalId;
use crate::notation::{Scanning, Strength};
use crate::span::Span;
use crate::util::{is_in_word, splits_word};
use core::cell::Cell;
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

pub(super) type Modal = SmallVec<[TerminalId; 4]>;

/// A grammar's terminals, as far as choosing among them needs.
pub(crate) trait Vocabulary {
    fn scanning(&self) -> Scanning;

    fn is_live(&self, terminal: TerminalId) -> bool;

    fn is_skip(&self, terminal: TerminalId) -> bool;

    fn strength(&self, terminal: TerminalId) -> Option<Strength>;

    fn hook(&self, terminal: TerminalId) -> Option<AnyHook>;

    fn refinement(&self, terminal: TerminalId) -> Option<Refinement<'_>>;

    /// The terminals that count only where the parser can accept them: verbatim ones, and those that
    /// have no regex. The best is first.
    fn modal(&self) -> Modal;

    /// The literal with this text. It may leave out those that generated code knows.
    fn literal(&self, text: &str) -> Option<TerminalId>;

    /// The token with this name, in a grammar that is not compiled.
    fn named(&self, name: &str) -> Option<TerminalId>;

    /// Passes skipped text, and gives the longest match if that is quickly found.
    fn plain_token(&self, text: &str, from: usize) -> Lookahead;

    /// The longest match of each live terminal, best first: longer, then literals, then newer. `admits` is asked
    /// about them only if the grammar has refined tokens or soft literals.
    fn candidates(&self, text: &str, start: usize, overruns: &mut Overruns, admits: Admits) -> Candidates;
}

pub(super) type Admits<'a> = &'a dyn Fn(TerminalId) -> bool;

pub(super) type CandidateList = SmallVec<[Candidate; 8]>;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub terminal: TerminalId,
    pub end: usize,
    /// No end was found for it.
    pub is_unclosed: bool,
}

/// Lets each candidate that has a hook find its end.
pub(super) fn run_hooks(vocabulary: &impl Vocabulary, candidates: &mut [Candidate], text: &str, start: usize) {
    let rest = &text[start..];
    for candidate in candidates {
        let Some(AnyHook::AfterRegex(hook)) = vocabulary.hook(candidate.terminal) else { continue };
        match hook(rest).filter(|&len| rest.is_char_boundary(len)) {
            Some(len) => candidate.end = start + len,
            None => candidate.is_unclosed = true,
        }
    }
}

/// Drops the candidates that are not admitted, and runs the others on to their closings.
#[inline(never)]
pub(super) fn refine(vocabulary: &dyn Vocabulary, list: &mut CandidateList, text: &str, start: usize, admits: Admits) {
    list.retain(|candidate| {
        if !admits(candidate.terminal) {
            return false;
        }
        if let Some(Refinement { closing: Some(closing), .. }) = vocabulary.refinement(candidate.terminal) {
            let end = closing.end(text, start, candidate.end);
            candidate.is_unclosed = end.is_none();
            candidate.end = end.unwrap_or(text.len());
        }
        true
    });
}

pub(crate) struct Candidates {
    pub(super) list: CandidateList,
    /// The text ended while some token could go on.
    pub(super) is_cut_off: bool,
}

impl Candidates {
    pub fn best_ending_at(&self, end: usize) -> Option<TerminalId> {
        self.list.first().filter(|best| best.end == end && !best.is_unclosed).map(|best| best.terminal)
    }

    /// Whether the text, which is no token, would begin one if more followed.
    pub fn is_unclosed(&self) -> bool {
        self.is_cut_off || self.list.iter().any(|candidate| candidate.is_unclosed)
    }
}

/// What taking a token does, besides that.
#[derive(Default)]
pub(crate) struct Effects {
    /// What the careful scanner skipped before it.
    pub skipped: SmallVec<[Lookahead; 2]>,
    pub states: ScanStates,
}

/// One search for the next token.
pub(crate) struct Search<'s> {
    pub vocabulary: &'s dyn Vocabulary,
    pub text: &'s str,
    /// No more text follows.
    pub is_last: bool,
    pub allows_empty: bool,
    /// Where the last token ended, unless that was in an earlier piece and skipped text followed it there.
    pub adjacent_at: Option<usize>,
    pub states: &'s ScanStates,
    pub overruns: &'s mut Overruns,
    pub accepts: &'s dyn Fn(TerminalId) -> bool,
    pub effects: Effects,
}

impl Search<'_> {
    /// The first token at or after `from`. Text that is no token gives [`TerminalId::NONE`].
    pub fn token(&mut self, mut from: usize) -> Lookahead {
        let Self { vocabulary, text, accepts, .. } = *self;
        let modal = vocabulary.modal();
        loop {
            if let Some(scanned) = self.ask_hooks(&modal, from) {
                return scanned;
            }
            if from >= text.len() {
                return Lookahead::empty(TerminalId::END, from);
            }
            if modal.is_empty() && !self.overruns.covers(from) {
                let plain @ Lookahead { terminal, .. } = vocabulary.plain_token(text, from);
                let is_token = terminal != TerminalId::NONE && vocabulary.is_live(terminal);
                if terminal == TerminalId::END
                    || (is_token && (vocabulary.scanning() == Scanning::Longest || accepts(terminal)))
                {
                    return plain;
                }
                from = plain.start;
            }
            let chosen = self.choose(&modal, from);
            if !vocabulary.is_skip(chosen.terminal) {
                return chosen;
            }
            self.effects.skipped.push(chosen);
            from = chosen.end;
        }
    }

    fn ask_hooks(&mut self, modal: &[TerminalId], at: usize) -> Option<Lookahead> {
        for &terminal in modal.iter().filter(|_| self.is_last || at < self.text.len()) {
            let Some(AnyHook::Alone(hook)) = self.vocabulary.hook(terminal) else { continue };
            let mut scan = Scan { text: self.text, at, committed: self.states, changed: ScanStates::default() };
            let len = if (self.accepts)(terminal) { hook(&mut scan) } else { None };
            if let Some(len) = len.filter(|&len| scan.rest().is_char_boundary(len) && (len > 0 || self.allows_empty)) {
                self.effects.states = scan.changed;
                return Some(Lookahead { terminal, start: at, end: at + len });
            }
        }
        None
    }

    /// Those that the mode lets compete. `may_run_on` is asked about each that has a closing and is not acceptable.
    fn candidates(&mut self, modal: &[TerminalId], start: usize, may_run_on: &dyn Fn() -> bool) -> Candidates {
        let Self { vocabulary, accepts, .. } = *self;
        let is_verbatim = |&terminal: &TerminalId| !matches!(vocabulary.hook(terminal), Some(AnyHook::Alone(_)));
        let is_inside_verbatim = modal.iter().any(|terminal| is_verbatim(terminal) && accepts(*terminal));
        let is_adjacent = self.adjacent_at == Some(start);
        // To find a far closing for a token that then loses would take quadratic time.
        let admits = |terminal| match vocabulary.refinement(terminal) {
            Some(Refinement { is_adjacent: true, .. }) => is_adjacent && accepts(terminal),
            Some(Refinement { closing: Some(_), .. }) if is_inside_verbatim || modal.contains(&terminal) => {
                accepts(terminal)
            }
            Some(Refinement { closing: Some(_), .. }) => {
                vocabulary.is_skip(terminal) || accepts(terminal) || may_run_on()
            }
            _ => vocabulary.strength(terminal) != Some(Strength::Soft) || accepts(terminal),
        };
        let mut candidates = vocabulary.candidates(self.text, start, self.overruns, &admits);
        let found = candidates.list.len();
        candidates.list.retain(|it| !(is_inside_verbatim || modal.contains(&it.terminal)) || accepts(it.terminal));
        candidates.is_cut_off &= candidates.list.len() == found;
        for empty in candidates.list.iter_mut().filter(|it| it.end == start) {
            empty.is_unclosed = !self.allows_empty || vocabulary.is_skip(empty.terminal);
        }
        candidates
    }

    /// Weighs every terminal that matches at `start`.
    fn choose(&mut self, modal: &[TerminalId], start: usize) -> Lookahead {
        let text = self.text;
        let goes_by_length = self.vocabulary.scanning() != Scanning::Contextual;
        let was_refused = Cell::new(false);
        let may_run_on = || {
            was_refused.set(!goes_by_length);
            goes_by_length
        };
        let mut candidates = self.candidates(modal, start, &may_run_on);
        let winner = self.winner(&candidates.list);
        if winner.is_none() && was_refused.get() {
            // The error is to show the whole token.
            candidates = self.candidates(modal, start, &|| true);
        }
        let no_token = |end| Lookahead { terminal: TerminalId::NONE, start, end };
        match winner.or(candidates.list.first().copied()) {
            Some(Candidate { is_unclosed: true, .. }) => no_token(text.len()),
            Some(Candidate { terminal, end, .. }) => Lookahead { terminal, start, end },
            None if candidates.is_cut_off => no_token(text.len()),
            None => {
                let rest = &text[start..];
                let word = rest.find(|character| !is_in_word(character)).unwrap_or(rest.len());
                no_token(start + word.max(rest.chars().next().map_or(0, char::len_utf8)))
            }
        }
    }

    /// The best of those that compete.
    fn winner(&self, list: &[Candidate]) -> Option<Candidate> {
        let Self { vocabulary, text, accepts, .. } = *self;
        let longest = list.first()?;
        let is_reserved = |terminal| vocabulary.strength(terminal) == Some(Strength::Reserved);
        let competes = |&&Candidate { terminal, end, .. }: &&Candidate| {
            let is_long_enough = match vocabulary.scanning() {
                Scanning::Longest => return true,
                Scanning::Keywords => end == longest.end,
                Scanning::Contextual => end == longest.end || !splits_word(text, end),
            };
            is_long_enough && (vocabulary.is_skip(terminal) || accepts(terminal) || is_reserved(terminal))
        };
        let best = list.iter().find(competes)?;
        // A token that depends on the text around it wins a tie with any other literal.
        if vocabulary.refinement(best.terminal).is_some()
            && let Some(reserved) = list.iter().find(|other| other.end == best.end && is_reserved(other.terminal))
        {
            return Some(*reserved);
        }
        Some(*best)
    }
}
