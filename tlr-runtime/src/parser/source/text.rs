//! Tokens from text, by the built-in lexer.

use super::recalled::Recalled;
use super::{Advance, Committed, Peek, Source, end};
use crate::dfa::{Accept, Dfa, ScanStates};
use crate::error::Error;
use crate::ids::TerminalId;
use crate::language::{Reader, ReadsText, Storage};
use crate::lexer::{
    Accepts, AddedTerminals, Ahead, Cursor, Effects, Lookahead, Overruns, Peeked, Scanner, Search, Vocabulary,
};
use crate::span::{LineCounter, Location, Span};
use crate::stack::Room;
use crate::util::rarely;
use alloc::{boxed::Box, vec::Vec};
use core::cell::{Cell, RefCell};
use smallvec::SmallVec;

/// An input may have so many empty tokens, and as many more for each byte read. So a parse halts,
/// whatever its hooks say.
const FREE_EMPTY_TOKENS: usize = 64;
const EMPTY_TOKENS_PER_BYTE: usize = 4;

/// What one piece of text hands on to the next.
#[derive(Default)]
pub(crate) struct Scanned {
    states: ScanStates,
    empty_tokens: usize,
    /// The pieces before the one in hand end in skipped text.
    ends_in_skipped: bool,
    /// The pieces so far, with the one in hand. Only a session has it.
    pub recalled: Option<Box<Recalled>>,
}

pub(crate) struct TextSource<'i> {
    text: &'i str,
    /// Where `text` begins in the whole input.
    offset: usize,
    /// Where in `text` the last token ended.
    from: usize,
    is_last: bool,
    locator: RefCell<LineCounter>,
    overruns: RefCell<Overruns>,
    /// A DFA has run this far ahead. Only the careful scanner remembers what it found there.
    overrun_to: Cell<usize>,
    pub scanned: Scanned,
    /// The lookaheads that were found here and have effects, each as it was first found. A refused
    /// change may have scanned too.
    pending: RefCell<Vec<(Lookahead, Effects)>>,
}

impl<'i> TextSource<'i> {
    pub fn new(text: &'i str, locator: LineCounter, is_last: bool) -> Self {
        let from = if locator.offset() == 0 && text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        Self {
            text,
            offset: locator.offset(),
            from,
            is_last,
            locator: RefCell::new(locator),
            overruns: RefCell::default(),
            overrun_to: Cell::new(0),
            scanned: Scanned::default(),
            pending: RefCell::default(),
        }
    }

    /// Returns what was skipped before the token. It takes that in parts, which the quick loop has in registers.
    #[cold]
    #[inline(never)]
    fn take_effects(&mut self, terminal: TerminalId, Span { start, end }: Span) -> SmallVec<[Lookahead; 2]> {
        let look = Lookahead { terminal, start, end };
        let found = self.pending.get_mut().drain(..).find(|(other, _)| *other == look);
        let Effects { skipped, states } = found.map(|(_, effects)| effects).unwrap_or_default();
        self.scanned.states.adopt(states);
        self.scanned.empty_tokens += usize::from(look.start == look.end);
        skipped
    }

    #[inline(never)]
    fn run_skip_functions<'a, L: ReadsText<'a, 'i>>(
        &self,
        skipped: &[Lookahead],
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Committed<L::Error> {
        skipped.iter().try_for_each(|&piece| {
            let span = self.placed(piece).span();
            L::shift(piece.terminal.0, self.text, piece.start..piece.end, storage, context, span)
                .map_err(|error| (error, span))
        })
    }

    /// `from` is a place in this piece.
    fn search(&self, from: usize, vocabulary: &dyn Vocabulary, accepts: Accepts) -> (Lookahead, Effects) {
        let overruns = &mut self.overruns.borrow_mut();
        let allowed = FREE_EMPTY_TOKENS.saturating_add((self.offset + from).saturating_mul(EMPTY_TOKENS_PER_BYTE));
        let Self { text, is_last, scanned: Scanned { states, empty_tokens, .. }, .. } = self;
        let allows_empty = *empty_tokens < allowed;
        let effects = Effects::default();
        let adjacent_at = if from == 0 && self.scanned.ends_in_skipped { None } else { Some(from) };
        let mut search = Search {
            vocabulary,
            text,
            is_last: *is_last,
            allows_empty,
            adjacent_at,
            states,
            overruns,
            accepts,
            effects,
        };
        let look = self.placed(search.token(from));
        self.overrun_to.set(search.overruns.furthest());
        (look, search.effects)
    }

    /// The token at a place in an earlier piece.
    #[cold]
    fn search_earlier(&self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<(Lookahead, Effects)> {
        let (text, offset) = self.scanned.recalled.as_ref()?.whole();
        let earlier = TextSource { offset, ..TextSource::new(text, LineCounter::default(), self.is_last) };
        Some(earlier.search(at.0.checked_sub(offset)?, vocabulary, accepts))
    }

    #[inline(always)]
    fn text_in_piece(&self, span: Span) -> Option<&'i str> {
        self.text.get(span.start.checked_sub(self.offset)?..span.end.checked_sub(self.offset)?)
    }

    /// From places in this piece to places in the whole input.
    #[inline(always)]
    fn placed(&self, look: Lookahead) -> Lookahead {
        match look {
            Lookahead { terminal: TerminalId::END, start, .. } => end(self.offset + start, self.is_last),
            Lookahead { terminal, start, end } => {
                Lookahead { terminal, start: self.offset + start, end: self.offset + end }
            }
        }
    }
}

#[inline(always)]
fn plain_token<'a, 'i, L: ReadsText<'a, 'i>>(text: &str, from: usize, added: Option<AddedTerminals>) -> Lookahead {
    let dfa = match (L::tables(), added.and_then(|added| added.scanner)) {
        (Some(tables), _) => &tables.terminals.dfa,
        (None, scanner) => &scanner.expect("a grammar that is not compiled has an engine").dfa,
    };
    if !L::HAS_SCANNER {
        return dfa.plain_token(text, from, added);
    }
    Dfa::plain_token_by(
        #[inline(always)]
        |start| match L::longest(text.as_bytes(), start) {
            (0, _) => dfa.longest_apart(text, start),
            (accept, end) => (Accept(accept), end),
        },
        text,
        from,
        added,
    )
}

/// The added terminals must suit the compiled scanner.
#[inline(always)]
fn token_after_spaces<'a, 'i, L: ReadsText<'a, 'i>>(
    text: &str,
    from: usize,
    added: Option<AddedTerminals>,
) -> Lookahead {
    // Whether a space comes first is hard to foresee, so it is not a branch.
    let spaces = usize::from(L::PASSES_SPACES && text.as_bytes().get(from) == Some(&b' '));
    plain_token::<L>(text, from + spaces, added)
}

/// One copy of a generated scanner serves every place that shifts.
#[inline(never)]
fn compiled_token<'a, 'i, L: ReadsText<'a, 'i>>(text: &str, from: usize) -> Lookahead {
    token_after_spaces::<L>(text, from, None)
}

#[inline(never)]
fn changed_token<'a, 'i, L: ReadsText<'a, 'i>>(text: &str, from: usize, scanner: &Scanner) -> Lookahead {
    let passes_spaces = L::PASSES_SPACES && scanner.lexicon.suits_compiled_scanner(true);
    let spaces = usize::from(passes_spaces & (text.as_bytes().get(from) == Some(&b' ')));
    plain_token::<L>(text, from + spaces, Some(AddedTerminals::of(Some(scanner))))
}

impl Cursor for TextSource<'_> {
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead {
        let (look, effects) = self.search(self.from, vocabulary, accepts);
        let mut pending = self.pending.borrow_mut();
        let has_effects = look.start == look.end || !effects.skipped.is_empty() || !effects.states.is_empty();
        if has_effects && pending.iter().all(|(other, _)| *other != look) {
            pending.push((look, effects));
        }
        look
    }

    fn locate(&self, span: Span) -> Location {
        match &self.scanned.recalled {
            Some(recalled) if span.start < self.offset => recalled.locate(span),
            _ => self.locator.borrow_mut().locate(self.text, span),
        }
    }

    fn text(&self, span: Span) -> Option<&str> {
        match &self.scanned.recalled {
            Some(recalled) if span.start < self.offset => {
                recalled.text_from(span.start)?.get(..span.end.checked_sub(span.start)?)
            }
            _ => self.text_in_piece(span),
        }
    }
}

impl Peek for TextSource<'_> {
    #[inline]
    fn spelling(&self, look: Lookahead) -> Option<&str> {
        self.text_in_piece(look.span())
    }

    #[inline]
    fn is_paused(&self, look: Lookahead) -> bool {
        look.terminal == TerminalId::NONE && look.start == look.end
    }

    fn is_unclosed(&self, vocabulary: &dyn Vocabulary, look: Lookahead) -> bool {
        let start = look.start - self.offset;
        start < self.text.len()
            && look.end == self.offset + self.text.len()
            && vocabulary.candidates(self.text, start, &mut self.overruns.borrow_mut(), &|_| true).is_unclosed()
    }

    fn here(&self) -> Ahead {
        Ahead(self.offset + self.from)
    }

    fn peek(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked> {
        let (look, effects) = match at.0.checked_sub(self.offset) {
            Some(from) => self.search(from, vocabulary, accepts),
            None => self.search_earlier(at, vocabulary, accepts)?,
        };
        // What a hook would find after it has changed its state is not known.
        let next = (effects.states.is_empty() && look.start < look.end).then_some(Ahead(look.end));
        (!self.is_paused(look)).then_some(Peeked { look, next })
    }

    fn terminal_of(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId> {
        let plain = vocabulary.plain_token(word, 0);
        if plain.terminal != TerminalId::NONE && vocabulary.is_live(plain.terminal) {
            return (plain.span().range() == (0..word.len())).then_some(plain.terminal);
        }
        let is_conditional =
            |terminal| vocabulary.refinement(terminal).is_some_and(|it| it.is_adjacent || it.follower.is_some());
        vocabulary
            .candidates(word, 0, &mut Overruns::default(), &|terminal| !is_conditional(terminal))
            .best_ending_at(word.len())
    }

    fn piece(&self) -> Option<&str> {
        Some(self.text)
    }

    fn piece_start(&self) -> Option<usize> {
        Some(self.offset)
    }

    fn text_from(&self, offset: usize) -> Option<&str> {
        match offset.checked_sub(self.offset) {
            Some(from) => self.text.get(from..),
            None => self.scanned.recalled.as_ref()?.text_from(offset),
        }
    }
}

impl<'a, 'i, L: ReadsText<'a, 'i>> Advance<'a, L> for TextSource<'i> {
    #[inline(always)]
    fn advance(&mut self, read_to: Option<usize>) -> Result<(), Error<L::Error>> {
        self.from = Source::<L>::next(self, read_to)?;
        Ok(())
    }

    #[inline(always)]
    fn commit(
        &mut self,
        look: Option<Lookahead>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Committed<L::Error> {
        if look.is_none() && !self.text.is_empty() {
            self.scanned.ends_in_skipped = self.from < self.text.len();
        }
        if self.pending.get_mut().is_empty() {
            return Ok(());
        }
        let look = look.unwrap_or_else(|| end(self.offset + self.text.len(), self.is_last));
        let skipped = self.take_effects(look.terminal, look.span());
        if !L::tables().is_some_and(|tables| tables.has_skip_functions) {
            return Ok(());
        }
        self.run_skip_functions::<L>(&skipped, storage, context)
    }
}

impl<'a, 'i, L: ReadsText<'a, 'i>> Source<'a, L> for TextSource<'i> {
    /// Where to scan from.
    type Token = usize;
    type Input = &'i str;

    #[inline(always)]
    fn take(&mut self) -> usize {
        self.from
    }

    #[inline(always)]
    fn put_back(&mut self, from: usize) {
        self.from = from;
    }

    #[inline(always)]
    fn next(&mut self, read_to: Option<usize>) -> Result<usize, Error<L::Error>> {
        Ok(read_to.map_or(self.from, |read_to| read_to - self.offset))
    }

    #[inline(always)]
    fn guess(&self, &from: &usize, changed: Option<&Scanner>) -> Lookahead {
        let is_modal = match changed {
            Some(scanner) => !scanner.lexicon.modal().is_empty(),
            None => L::tables().is_some_and(|tables| !tables.terminals.modal.is_empty()),
        };
        if is_modal || from < self.overrun_to.get() {
            return self.placed(Lookahead { terminal: TerminalId::NONE, start: from, end: from + 1 });
        }
        self.placed(match changed {
            None if L::HAS_SCANNER || L::HAS_CODE => compiled_token::<L>(self.text, from),
            Some(scanner) if L::HAS_SCANNER => changed_token::<L>(self.text, from, scanner),
            _ => plain_token::<L>(self.text, from, changed.map(|scanner| AddedTerminals::of(Some(scanner)))),
        })
    }

    #[inline(always)]
    fn guess_inline(&self, &from: &usize, added: Option<AddedTerminals>) -> Lookahead {
        // Where there is code, this loop takes few of the steps. A grammar with modes has no scanner of code.
        if !L::HAS_SCANNER || L::HAS_CODE {
            return Source::<L>::guess(self, &from, added.and_then(|added| added.scanner));
        }
        if from < self.overrun_to.get() {
            rarely();
            return self.placed(Lookahead { terminal: TerminalId::NONE, start: from, end: from + 1 });
        }
        self.placed(token_after_spaces::<L>(self.text, from, added))
    }

    #[inline(always)]
    fn input(&self, _: &mut usize, look: Lookahead) -> Option<&'i str> {
        self.text.get(look.start.wrapping_sub(self.offset)..look.end.wrapping_sub(self.offset))
    }

    #[inline(always)]
    fn spelling_in(&self, _: &usize, look: Lookahead) -> Option<&str> {
        self.text_in_piece(look.span())
    }

    #[inline(always)]
    fn run_code(
        block: u16,
        room: &mut Room<'_>,
        reader: &mut impl Reader<'a, L, Input = &'i str>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), (L::Error, Span)> {
        L::run_code(block, room, reader, storage, context)
    }

    #[inline(always)]
    fn needs_care(&self, look: Lookahead) -> bool {
        !self.pending.borrow().is_empty() || look.end < self.offset + self.overrun_to.get()
    }

    #[inline(always)]
    fn move_token(&self, from: &mut usize, read_to: usize) {
        *from = read_to - self.offset;
    }

    #[inline(always)]
    fn bytes(&self) -> (&[u8], usize) {
        (self.text.as_bytes(), self.offset)
    }

    #[inline(always)]
    fn push_value(
        &self,
        _: usize,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error> {
        let range = look.start - self.offset..look.end - self.offset;
        L::shift(look.terminal.0, self.text, range, storage, context, look.span())
    }
}
