//! Chooses the token at the cursor.

use super::Overruns;
use crate::dfa::{AnyHook, Scan, ScanStates};
use crate::ids::TerminalId;
use crate::notation::Scanning;
use crate::span::Span;
use crate::util::{is_in_word, splits_word};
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

    fn hook(&self, terminal: TerminalId) -> Option<AnyHook>;

    /// The terminals that count only where the parser can accept them: verbatim ones, and those that
    /// have no regex. The best is first.
    fn modal(&self) -> Modal;

    /// The literal with this text. It may leave out those that generated code knows.
    fn literal(&self, text: &str) -> Option<TerminalId>;

    /// The token with this name, in a grammar that is not compiled.
    fn named(&self, name: &str) -> Option<TerminalId>;

    /// Passes skipped text, and gives the longest match if that is quickly found.
    fn plain_token(&self, text: &str, from: usize) -> Lookahead;

    /// The longest match of each live terminal, best first: longer, then literals, then newer.
    fn candidates(&self, text: &str, start: usize, overruns: &mut Overruns) -> Candidates;
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub terminal: TerminalId,
    pub end: usize,
    /// Its hook found no end.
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

pub(crate) struct Candidates {
    pub(super) list: SmallVec<[Candidate; 8]>,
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

    /// Those that the mode lets compete.
    fn candidates(&mut self, modal: &[TerminalId], start: usize) -> Candidates {
        let Self { vocabulary, accepts, .. } = *self;
        let mut candidates = vocabulary.candidates(self.text, start, self.overruns);
        let is_verbatim = |&terminal: &TerminalId| !matches!(vocabulary.hook(terminal), Some(AnyHook::Alone(_)));
        let is_inside_verbatim = modal.iter().any(|terminal| is_verbatim(terminal) && accepts(*terminal));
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
        let Self { vocabulary, text, accepts, .. } = *self;
        let no_token = |end| Lookahead { terminal: TerminalId::NONE, start, end };
        let Candidates { list, is_cut_off } = self.candidates(modal, start);
        let Some(longest) = list.first() else {
            let rest = &text[start..];
            let word = rest.find(|character| !is_in_word(character)).unwrap_or(rest.len());
            let len = word.max(rest.chars().next().map_or(0, char::len_utf8));
            return no_token(if is_cut_off { text.len() } else { start + len });
        };
        let competes = |candidate: &&Candidate| {
            let is_long_enough = match vocabulary.scanning() {
                Scanning::Longest => return true,
                Scanning::Keywords => candidate.end == longest.end,
                Scanning::Contextual => candidate.end == longest.end || !splits_word(text, candidate.end),
            };
            is_long_enough && (vocabulary.is_skip(candidate.terminal) || accepts(candidate.terminal))
        };
        match *list.iter().find(competes).unwrap_or(longest) {
            Candidate { is_unclosed: true, .. } => no_token(text.len()),
            Candidate { terminal, end, .. } => Lookahead { terminal, start, end },
        }
    }
}
