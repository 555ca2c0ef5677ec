//! Tokens from text, by the built-in lexer.

use super::{Source, end};
use crate::error::Error;
use crate::grammar::Tables;
use crate::ids::TerminalId;
use crate::language::{ReadsText, Storage};
use crate::lexer::{Cursor, Lookahead, Overruns, Scanner, Vocabulary, scan};
use crate::span::{LineCounter, Location, Span};
use core::cell::{Cell, RefCell};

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
        }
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

impl Cursor for TextSource<'_> {
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead {
        let overruns = &mut self.overruns.borrow_mut();
        let look = scan(vocabulary, self.text, self.from, overruns, accepts);
        self.overrun_to.set(overruns.furthest());
        self.placed(look)
    }

    fn locate(&self, span: Span) -> Location {
        self.locator.borrow_mut().locate(self.text, span)
    }

    fn text(&self, span: Span) -> Option<&str> {
        self.text.get(span.start.checked_sub(self.offset)?..span.end.checked_sub(self.offset)?)
    }
}

impl<'a, 'i, L: ReadsText<'a, 'i>> Source<'a, L> for TextSource<'i> {
    /// Where to scan from.
    type Token = usize;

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
    fn glance(&self, &from: &usize, tables: &Tables, changed: Option<&Scanner>) -> Lookahead {
        if from < self.overrun_to.get() {
            return self.placed(Lookahead { terminal: TerminalId::NONE, start: from, end: from + 1 });
        }
        self.placed(tables.terminals.dfa.plain_token(self.text, from, changed))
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

    fn spelling(&self, look: Lookahead) -> Option<&str> {
        self.text(look.span())
    }

    fn is_paused(&self, look: Lookahead) -> bool {
        look.terminal == TerminalId::NONE && look.start == look.end
    }

    fn is_unclosed(&self, vocabulary: &dyn Vocabulary, look: Lookahead) -> bool {
        let start = look.start - self.offset;
        start < self.text.len()
            && vocabulary.candidates(self.text, start, &mut self.overruns.borrow_mut()).is_unclosed()
    }

    fn text_from(&self, offset: usize) -> Option<&str> {
        self.text.get(offset.checked_sub(self.offset)?..)
    }
}
