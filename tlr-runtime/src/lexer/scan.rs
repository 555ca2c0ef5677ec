//! Chooses the token at the cursor.

use super::Overruns;
use crate::dfa::Hook;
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

/// A grammar's terminals, as far as choosing among them needs.
pub(crate) trait Vocabulary {
    fn scanning(&self) -> Scanning;

    fn is_live(&self, terminal: TerminalId) -> bool;

    fn is_skip(&self, terminal: TerminalId) -> bool;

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

impl Candidate {
    pub fn run_hook(&mut self, hook: Hook, text: &str, start: usize) {
        let rest = &text[start..];
        match hook(rest).filter(|&len| len > 0 && rest.is_char_boundary(len)) {
            Some(len) => self.end = start + len,
            None => self.is_unclosed = true,
        }
    }
}

pub(crate) struct Candidates {
    pub(super) list: SmallVec<[Candidate; 8]>,
    /// The text ended while some token could go on.
    pub(super) is_cut_off: bool,
}

impl Candidates {
    /// Whether the text, which is no token, would begin one if more followed.
    pub fn is_unclosed(&self) -> bool {
        self.is_cut_off || self.list.iter().any(|candidate| candidate.is_unclosed)
    }
}

/// The first token at or after `from`. Text that is no token gives [`TerminalId::NONE`].
pub(crate) fn scan(
    vocabulary: &dyn Vocabulary,
    text: &str,
    mut from: usize,
    overruns: &mut Overruns,
    accepts: &dyn Fn(TerminalId) -> bool,
) -> Lookahead {
    while from < text.len() {
        if !overruns.covers(from) {
            let plain @ Lookahead { terminal, .. } = vocabulary.plain_token(text, from);
            let is_token = terminal != TerminalId::NONE && vocabulary.is_live(terminal);
            if terminal == TerminalId::END
                || (is_token && (vocabulary.scanning() == Scanning::Longest || accepts(terminal)))
            {
                return plain;
            }
            from = plain.start;
        }
        let chosen = choose(vocabulary, text, from, overruns, accepts);
        if !vocabulary.is_skip(chosen.terminal) {
            return chosen;
        }
        from = chosen.end;
    }
    Lookahead::empty(TerminalId::END, from)
}

/// Weighs every terminal that matches at `start`.
fn choose(
    vocabulary: &dyn Vocabulary,
    text: &str,
    start: usize,
    overruns: &mut Overruns,
    accepts: &dyn Fn(TerminalId) -> bool,
) -> Lookahead {
    let no_token = |end| Lookahead { terminal: TerminalId::NONE, start, end };
    let Candidates { list, is_cut_off } = vocabulary.candidates(text, start, overruns);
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
