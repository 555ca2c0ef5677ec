//! What a syntax error says besides the expected set: what would close the open construct, and which
//! word may be misspelt. It asks only the table and the lexer, so it serves compiled ones as they are.

use super::source::Peek;
use crate::error::{Expected, Misspelling, Opening, SyntaxError, excerpt};
use crate::ids::TerminalId;
use crate::lexer::{Ahead, Cursor, Lookahead, Vocabulary};
use crate::limits::LimitExceeded;
use crate::span::Span;
use crate::stack::{Probe, Prober, Stack, Taken};
use crate::tables::States;
use crate::text::case::OtherCases;
use crate::util::{Gather, PutAll, is_in_word, sort_by_key};
use alloc::{format, string::String, vec::Vec};
use core::cmp::Reverse;

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];
/// How many symbols of the stack are searched for a bracket, and for a misspelt word.
const DEEPEST_BRACKET: usize = 64;
const DEEPEST_WORD: usize = 6;
/// How many tokens may lie between a misspelt word and the error.
const MOST_TOKENS_BETWEEN: usize = 32;
const MOST_CLOSERS: usize = 3;
const MOST_KEYWORDS_TRIED: usize = 3;
/// Any shorter word is one letter away from many.
const WORD_LENGTHS: core::ops::RangeInclusive<usize> = 3..=48;

pub(super) struct Diagnosis<'d, 'p> {
    pub prober: &'d mut Prober<'p>,
    pub stack: &'d Stack,
    pub vocabulary: &'d dyn Vocabulary,
    pub name: &'d dyn Fn(TerminalId) -> Expected,
    /// Those that may close something, in the order that a message has them.
    pub terminals: &'d [TerminalId],
    pub other_cases: OtherCases,
    pub look: Lookahead,
    pub read_to: usize,
    /// That takes far longer than the rest.
    pub checks_spelling: bool,
}

struct Closer {
    terminal: Expected,
    /// Where on the stack the construct begins.
    position: usize,
    /// The symbol there is a token that opens it.
    is_opened: bool,
}

// Every program links this file, and errors are rare. So what is used in several places here is kept out of line.

#[inline(never)]
fn join_into<'t>(text: &'t mut String, parts: &[&str]) -> &'t str {
    text.clear();
    for part in parts {
        text.push_str(part);
    }
    text
}

#[inline(never)]
fn letters_of<'w>(word: &'w str, bounds: &[usize], from: usize, to: usize) -> &'w str {
    &word[bounds[from]..bounds[to]]
}

/// Visits the words that one slip makes `word` of: two letters swapped, the case, one lost, one added, or one wrong.
fn each_neighbour(word: &str, other_cases: OtherCases, visit: &mut dyn FnMut(&str)) {
    const ALPHABET: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    // Where each letter begins, and where the last ends.
    let mut bounds: Vec<usize> = word.char_indices().map(|(at, _)| at).gather();
    let letters = bounds.len();
    bounds.push(word.len());
    let part = |from, to| letters_of(word, &bounds, from, to);
    let mut neighbour = String::new();
    let mut visit_joined = |parts: &[&str]| visit(join_into(&mut neighbour, parts));
    for at in 1..letters {
        visit_joined(&[part(0, at - 1), part(at, at + 1), part(at - 1, at), part(at + 1, letters)]);
    }
    for other in &other_cases(word) {
        visit_joined(&[other]);
    }
    for at in 0..letters {
        visit_joined(&[part(0, at), part(at + 1, letters)]);
    }
    for lost in 0..2 {
        for at in 0..letters + 1 - lost {
            let before = part(0, at);
            let after = part(at + lost, letters);
            for new in 0..ALPHABET.len() {
                visit_joined(&[before, &ALPHABET[new..new + 1], after]);
            }
        }
    }
}

impl Diagnosis<'_, '_> {
    pub fn add_to(mut self, error: &mut SyntaxError, source: &mut dyn Peek) -> Result<(), LimitExceeded> {
        error.help.previous_end = self.read_to;
        self.add_closers(error, source)?;
        if self.checks_spelling && error.hint.is_none() {
            error.help.misspelling = self.misspelling(source)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn span_at(&self, position: usize) -> Span {
        let end = self.stack.entries.get(position + 1).map_or(self.read_to, |next| next.before);
        (self.stack.entries[position].start.min(end)..end).into()
    }

    #[inline(never)]
    fn text_at(&self, position: usize, cursor: &dyn Cursor) -> Option<String> {
        let literal = || match (self.name)(self.stack.entries[position].symbol.terminal()?) {
            Expected::Literal(text) | Expected::Caseless(text) => Some(text),
            _ => None,
        };
        cursor.text(self.span_at(position)).filter(|text| !text.is_empty()).map(excerpt).or_else(literal)
    }

    fn open_bracket(&self, closing: &str, cursor: &dyn Cursor) -> Option<usize> {
        let &(opening, _) = BRACKETS.iter().find(|(_, other)| *other == closing)?;
        let mut closed = 0;
        (1..self.stack.depth()).rev().take(DEEPEST_BRACKET).find(|&position| {
            let text = self.text_at(position, cursor);
            closed += i32::from(text.as_deref() == Some(closing)) - i32::from(text.as_deref() == Some(opening));
            closed < 0
        })
    }

    /// A literal closes something if it matches a bracket, or is the end of a production that has begun.
    fn closer(&mut self, terminal: TerminalId, cursor: &dyn Cursor) -> Result<Option<Closer>, LimitExceeded> {
        let Taken::Shifted(mut probe) = self.prober.take(&Probe::new(self.stack, self.stack.depth()), terminal)? else {
            return Ok(None);
        };
        let terminal = (self.name)(terminal);
        let (Expected::Literal(text) | Expected::Caseless(text)) = &terminal else { return Ok(None) };
        if let Some(position) = self.open_bracket(text, cursor) {
            return Ok(Some(Closer { terminal, position, is_opened: true }));
        }
        if !self.prober.may_reduce(&probe, 2) {
            return Ok(None);
        }
        let before = probe.clone();
        let Some(len @ 2..) = self.prober.reduce_anyhow(&mut probe)? else { return Ok(None) };
        let position = probe.depth() - 1;
        let is_real = position < before.kept;
        let first = is_real.then(|| self.stack.entries[position].symbol.terminal()).flatten();
        let is_token = first.is_some_and(|first| !matches!((self.name)(first), Expected::Token(_)));
        // What the probe has pushed is empty, but for the first if that replaced real entries.
        let has_begun = position <= before.kept && position < self.stack.depth();
        // A postfix operator leaves the parser where it was, and the operand of a prefix one closes nothing.
        let closes =
            has_begun && probe.top_state() != before.state_at(position) && !(is_token && len == 2 && text != ";");
        Ok(closes.then_some(Closer { terminal, position, is_opened: is_token && len > 2 }))
    }

    fn add_closers(&mut self, error: &mut SyntaxError, cursor: &dyn Cursor) -> Result<(), LimitExceeded> {
        let mut closers = Vec::new();
        for &terminal in self.terminals {
            closers.put_all(self.closer(terminal, cursor)?);
        }
        // So many are the members of some kind, such as the operands of an operator.
        let is_rare =
            |closer: &Closer| closers.iter().filter(|other| other.position == closer.position).count() <= MOST_CLOSERS;
        let mut closers: Vec<_> = closers.iter().filter(|closer| is_rare(closer)).gather();
        sort_by_key(&mut closers, |closer| Reverse(closer.position));
        error.help.opening = closers.first().filter(|closer| closer.is_opened).and_then(|closer| {
            let text = self.text_at(closer.position, cursor)?;
            Some(Opening { text, location: cursor.locate(self.span_at(closer.position)) })
        });
        error.help.closers = closers.iter().take(MOST_CLOSERS).map(|closer| closer.terminal.clone()).gather();
        Ok(())
    }

    /// The word here, or else one on the stack that was taken for a name.
    fn misspelling(&mut self, source: &mut dyn Peek) -> Result<Option<Misspelling>, LimitExceeded> {
        let depth = self.stack.depth();
        for position in (depth.saturating_sub(DEEPEST_WORD).max(1)..depth + 1).rev() {
            let word = if position == depth { source.spelling(self.look) } else { source.text(self.span_at(position)) };
            let Some(word) = word.filter(|word| WORD_LENGTHS.contains(&word.len())) else { continue };
            let word = String::from(word);
            if let Some((terminal, meant)) = self.keyword_meant_by(&word, position, source)? {
                let span = if position == depth { self.look.span() } else { self.span_at(position) };
                return Ok(Some(Misspelling { word, span, meant, terminal }));
            }
        }
        Ok(None)
    }

    /// A keyword that is one slip away from the word at `position`, and would do there.
    fn keyword_meant_by(
        &mut self,
        word: &str,
        position: usize,
        source: &mut dyn Peek,
    ) -> Result<Option<(TerminalId, String)>, LimitExceeded> {
        if !word.starts_with(char::is_alphabetic) || !word.chars().all(is_in_word) {
            return Ok(None);
        }
        let own = source.terminal_of(word, self.vocabulary);
        if own.is_some_and(|own| self.is_keyword(word, own, source)) {
            return Ok(None);
        }
        let from = Probe::new(self.stack, position);
        let mut keywords = Vec::new();
        each_neighbour(word, self.other_cases, &mut |meant| {
            if keywords.len() < MOST_KEYWORDS_TRIED
                && let Some(terminal) = source.terminal_of(meant, self.vocabulary)
                && Some(terminal) != own
                && self.prober.allows(&from, terminal)
                && self.is_keyword(meant, terminal, source)
            {
                keywords.push((terminal, String::from(meant)));
            }
        });
        for (terminal, meant) in &keywords {
            if position == self.stack.depth() || self.gets_past_the_error(position, *terminal, source)? {
                return Ok(Some((*terminal, meant.clone())));
            }
        }
        Ok(None)
    }

    /// A name is still that terminal with more letters after it, and a keyword is not.
    #[inline(never)]
    fn is_keyword(&self, word: &str, terminal: TerminalId, source: &dyn Peek) -> bool {
        source.terminal_of(&format!("{word}zq"), self.vocabulary) != Some(terminal)
    }

    /// With `terminal` in place of the symbol at `position`.
    fn gets_past_the_error(
        &mut self,
        position: usize,
        mut terminal: TerminalId,
        source: &mut dyn Peek,
    ) -> Result<bool, LimitExceeded> {
        let mut probe = Probe::new(self.stack, position);
        let mut next = Some(Ahead(self.span_at(position).end));
        let mut is_last = false;
        for _ in 0..MOST_TOKENS_BETWEEN {
            match self.prober.take(&probe, terminal)? {
                Taken::Shifted(after) if !is_last => probe = after,
                taken => return Ok(!matches!(taken, Taken::Refused)),
            }
            let accepts = &|terminal| self.prober.allows(&probe, terminal);
            let Some(peeked) = next.and_then(|at| source.peek(at, self.vocabulary, accepts)) else { break };
            terminal = peeked.look.terminal;
            next = peeked.next;
            is_last = peeked.look.start >= self.look.start;
        }
        Ok(false)
    }
}
