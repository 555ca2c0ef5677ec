//! What a syntax error says besides the expected set: what would close the open construct, and which
//! word may be misspelt. It asks only the table and the lexer, so it serves compiled ones as they are.

use super::source::{Ahead, Words};
use crate::error::{Expected, Opening, SyntaxError, excerpt};
use crate::ids::TerminalId;
use crate::lexer::{Cursor, Lookahead, Vocabulary};
use crate::limits::LimitExceeded;
use crate::span::Span;
use crate::stack::{Probe, Prober, Stack, Taken};
use crate::tables::States;
use crate::util::{is_in_word, sort_by_key};
use alloc::{format, string::String, vec::Vec};
use core::cmp::Reverse;

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];
/// How many symbols of the stack are searched for a bracket, and for a misspelt word.
const DEEPEST_BRACKET: usize = 64;
const DEEPEST_WORD: usize = 6;
/// How many tokens may lie between a misspelt word and the error.
const MOST_TOKENS_BETWEEN: usize = 32;
const MOST_CLOSERS: usize = 3;
/// Any shorter word is one letter away from many.
const WORD_LENGTHS: core::ops::RangeInclusive<usize> = 3..=48;

pub(super) struct Diagnosis<'d, 'p> {
    pub prober: &'d mut Prober<'p>,
    pub stack: &'d Stack,
    pub vocabulary: &'d dyn Vocabulary,
    pub name: &'d dyn Fn(TerminalId) -> Expected,
    /// Those that may close something, in the order that a message has them.
    pub terminals: &'d [TerminalId],
    pub look: Lookahead,
    pub read_to: usize,
}

struct Closer {
    terminal: Expected,
    /// Where on the stack the construct begins.
    position: usize,
    /// The symbol there is a token that opens it.
    is_opened: bool,
}

/// The words that one slip makes `word` of: two letters swapped, one lost, one added, one wrong, or the case.
fn neighbours(word: &str) -> impl Iterator<Item = String> {
    let letters: Vec<char> = word.chars().collect();
    let alphabet = || ('a'..='z').chain('A'..='Z').chain('0'..='9').chain(['_']);
    let len = letters.len();
    let spliced = move |at: usize, lost: usize, new: &[char]| -> String {
        letters[..at].iter().chain(new).chain(&letters[at + lost..]).collect()
    };
    let pairs = word.chars().zip(word.chars().skip(1)).enumerate();
    let mut all: Vec<_> = pairs.map(|(at, (first, second))| spliced(at, 2, &[second, first])).collect();
    all.extend([word.to_lowercase(), word.to_uppercase()]);
    all.extend((0..len).map(|at| spliced(at, 1, &[])));
    let places = (0..=len).map(|at| (at, 0)).chain((0..len).map(|at| (at, 1)));
    let others = places.flat_map(move |place| alphabet().map(move |letter| (place, letter)));
    all.into_iter().chain(others.map(move |((at, lost), letter)| spliced(at, lost, &[letter])))
}

impl Diagnosis<'_, '_> {
    pub fn add_to(mut self, error: &mut SyntaxError, source: &mut dyn Words) -> Result<(), LimitExceeded> {
        self.add_closers(error, source.cursor())?;
        if error.hint.is_none() {
            error.help.misspelling = self.misspelling(source)?;
        }
        Ok(())
    }

    fn span_at(&self, position: usize) -> Span {
        let end = self.stack.entries.get(position + 1).map_or(self.read_to, |next| next.before);
        (self.stack.entries[position].start.min(end)..end).into()
    }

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
            closers.extend(self.closer(terminal, cursor)?);
        }
        // So many are the members of some kind, such as the operands of an operator.
        let is_rare =
            |closer: &Closer| closers.iter().filter(|other| other.position == closer.position).count() <= MOST_CLOSERS;
        let mut closers: Vec<_> = closers.iter().filter(|closer| is_rare(closer)).collect();
        sort_by_key(&mut closers, |closer| Reverse(closer.position));
        error.help.opening = closers.first().filter(|closer| closer.is_opened).and_then(|closer| {
            let text = self.text_at(closer.position, cursor)?;
            Some(Opening { text, location: cursor.locate(self.span_at(closer.position)) })
        });
        error.help.closers = closers.iter().take(MOST_CLOSERS).map(|closer| closer.terminal.clone()).collect();
        Ok(())
    }

    /// The word here, or else one on the stack that was taken for a name.
    fn misspelling(&mut self, source: &mut dyn Words) -> Result<Option<[String; 2]>, LimitExceeded> {
        let depth = self.stack.depth();
        let here = source.spelling_of(self.look).map(|word| (depth, String::from(word)));
        let earlier = |position| {
            Some((
                position,
                source.cursor().text(self.span_at(position)).filter(|it| WORD_LENGTHS.contains(&it.len()))?.into(),
            ))
        };
        let words: Vec<(usize, String)> =
            here.into_iter().chain((1..depth).rev().take(DEEPEST_WORD).filter_map(earlier)).collect();
        for (position, word) in words {
            let is_keyword =
                |word: &str, terminal| source.word_as_terminal(&format!("{word}zq"), self.vocabulary) != Some(terminal);
            let is_word = word.starts_with(char::is_alphabetic) && word.chars().all(is_in_word);
            let is_known = source.word_as_terminal(&word, self.vocabulary).is_some_and(|own| is_keyword(&word, own));
            if !is_word || is_known || !WORD_LENGTHS.contains(&word.len()) {
                continue;
            }
            let own = source.word_as_terminal(&word, self.vocabulary);
            let from = Probe::new(self.stack, position);
            let keyword = |other: String| {
                let terminal = source.word_as_terminal(&other, self.vocabulary).filter(|&it| Some(it) != own)?;
                (self.prober.allows(&from, terminal) && is_keyword(&other, terminal)).then_some((terminal, other))
            };
            for (terminal, meant) in neighbours(&word).filter_map(keyword).take(MOST_CLOSERS).collect::<Vec<_>>() {
                if position == depth || self.gets_past_the_error(position, terminal, source)? {
                    return Ok(Some([word, meant]));
                }
            }
        }
        Ok(None)
    }

    /// With `terminal` in place of the symbol at `position`.
    fn gets_past_the_error(
        &mut self,
        position: usize,
        mut terminal: TerminalId,
        source: &mut dyn Words,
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
            let Some(peeked) = next.and_then(|at| source.look_at(at, self.vocabulary, accepts)) else { break };
            terminal = peeked.look.terminal;
            next = peeked.next;
            is_last = peeked.look.start >= self.look.start;
        }
        Ok(false)
    }
}
