//! Where tokens come from: the built-in lexer, or an iterator.

use crate::engine::Cursor;
use crate::explain::{Error, ErrorKind};
use crate::grammar::Tables;
use crate::language::{Language, ReadsText, ReadsTokens, Storage};
use crate::lexer::{Look, Scanner};
use crate::notation::{Scanning, Term};
use crate::span::{Location, Locator, Span};
use crate::store::TerminalId;
use core::cell::Cell;
use core::marker::PhantomData;

pub(super) trait Source<'a, L: Language<'a>>: Cursor {
    /// Moves to the next token. The one before must have been shifted or skipped.
    fn advance(&mut self) -> Result<(), Error<L::Error>>;

    /// The token under the initial grammar, where that is quick to find. Otherwise the terminal is
    /// [`TerminalId::NONE`], on which no table acts, and [`Cursor::rescan`] must decide.
    fn compiled_look(&mut self, tables: &Tables) -> Look;

    /// [`Cursor::rescan`], without dynamic dispatch.
    fn look(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look;

    /// Consumes the token, and pushes its value.
    fn shift(&mut self, look: Look, storage: &mut Storage<L::Stacks>, context: &mut L::Context)
    -> Result<(), L::Error>;

    /// Consumes the token.
    fn skip(&mut self, look: Look);

    fn spelling(&self, look: Look) -> Option<&str>;

    /// Whether this input is used up and more may follow.
    fn is_paused(&self, look: Look) -> bool;

    /// The text from `offset` on.
    fn text_from(&self, offset: usize) -> Option<&str>;
}

/// The end of input, or where more may follow, a look on which no table acts.
#[inline(always)]
fn end(offset: usize, is_last: bool) -> Look {
    Look { terminal: if is_last { TerminalId::END } else { TerminalId::NONE }, start: offset, end: offset }
}

pub(super) struct TextSource<'i> {
    text: &'i str,
    /// Where `text` begins in the whole input.
    offset: usize,
    /// Where in `text` the last token ended.
    from: usize,
    is_last: bool,
    locator: Cell<Locator>,
}

impl<'i> TextSource<'i> {
    pub fn new(text: &'i str, locator: Locator, is_last: bool) -> Self {
        let from = if locator.offset() == 0 && text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        Self { text, offset: locator.offset(), from, is_last, locator: Cell::new(locator) }
    }

    #[inline(always)]
    fn scan(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look {
        match scanner.scan(self.text, self.from, accepts) {
            Look { terminal: TerminalId::END, start, .. } => end(self.offset + start, self.is_last),
            Look { terminal, start, end } => Look { terminal, start: self.offset + start, end: self.offset + end },
        }
    }
}

impl Cursor for TextSource<'_> {
    fn rescan(&self, scanner: &Scanner, accepts: &dyn Fn(TerminalId) -> bool) -> Look {
        self.scan(scanner, accepts)
    }

    fn locate(&self, span: Span) -> Location {
        let mut locator = self.locator.get();
        let location = locator.locate(self.text, span);
        self.locator.set(locator);
        location
    }

    fn text(&self, span: Span) -> Option<&str> {
        self.text.get(span.start.checked_sub(self.offset)?..span.end.checked_sub(self.offset)?)
    }
}

impl<'a, 'i, L: ReadsText<'a, 'i>> Source<'a, L> for TextSource<'i> {
    #[inline(always)]
    fn advance(&mut self) -> Result<(), Error<L::Error>> {
        Ok(())
    }

    #[inline(always)]
    fn compiled_look(&mut self, tables: &Tables) -> Look {
        let (text, mut start) = (self.text.as_bytes(), self.from);
        while start < text.len() {
            let (accept, end) = tables.dfa.longest(text, start);
            if !accept.is_plain_skip() {
                let terminal = if accept.is_plain() { TerminalId(accept.0) } else { TerminalId::NONE };
                return Look { terminal, start: self.offset + start, end: self.offset + end.max(start + 1) };
            }
            start = end;
        }
        end(self.offset + start, self.is_last)
    }

    #[inline(always)]
    fn look(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look {
        self.scan(scanner, accepts)
    }

    #[inline(always)]
    fn shift(
        &mut self,
        look: Look,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error> {
        self.from = look.end - self.offset;
        L::shift(look.terminal.0, self.text, look.start - self.offset..self.from, storage, context, look.span())
    }

    fn skip(&mut self, look: Look) {
        self.from = look.end - self.offset;
    }

    fn spelling(&self, look: Look) -> Option<&str> {
        self.text(look.span())
    }

    fn is_paused(&self, look: Look) -> bool {
        look.terminal == TerminalId::NONE && look.start == look.end
    }

    fn text_from(&self, offset: usize) -> Option<&str> {
        self.text.get(offset.checked_sub(self.offset)?..)
    }
}

/// An item of a token iterator: `(token, span)`, `(Result<token, error>, span)` as logos gives, or
/// `Result<(token, span), error>`. A span is a [`Span`] or a `Range<usize>`, and an error is
/// anything that converts into the grammar's `E`.
pub trait IntoToken<T, E> {
    /// The token with its span, or the error with its span if it has one.
    #[doc(hidden)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)>;
}

impl<T, E, S: Into<Span>, F: Into<E>> IntoToken<T, E> for (Result<T, F>, S) {
    #[inline(always)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)> {
        let span = self.1.into();
        self.0.map(|token| (token, span)).map_err(|error| (error.into(), Some(span)))
    }
}

impl<T, E, S: Into<Span>, F: Into<E>> IntoToken<T, E> for Result<(T, S), F> {
    #[inline(always)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)> {
        self.map(|(token, span)| (token, span.into())).map_err(|error| (error.into(), None))
    }
}

impl<T, E, S: Into<Span>> IntoToken<T, E> for (T, S) {
    #[inline(always)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)> {
        Ok((self.0, self.1.into()))
    }
}

pub(super) struct TokenSource<'a, L, T, I> {
    tokens: I,
    current: Option<T>,
    /// The current token's, or at the end, the last one's.
    span: Span,
    is_last: bool,
    language: PhantomData<fn(&'a ()) -> L>,
}

impl<L, T, I> TokenSource<'_, L, T, I> {
    pub fn new(tokens: I, read_to: usize, is_last: bool) -> Self {
        Self { tokens, current: None, span: (read_to..read_to).into(), is_last, language: PhantomData }
    }

    #[inline(always)]
    fn look_as(&self, terminal: impl FnOnce(&T) -> TerminalId) -> Look {
        match &self.current {
            Some(token) => Look { terminal: terminal(token), start: self.span.start, end: self.span.end },
            None => end(self.span.end, self.is_last),
        }
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I> TokenSource<'a, L, T, I> {
    #[inline(always)]
    fn classify(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look {
        let store = scanner.store;
        self.look_as(|token| {
            let literal = L::spelling(token).and_then(|spelling| store.literal(spelling));
            if let Some(literal) = literal.filter(|&literal| store.scanning == Scanning::Longest || accepts(literal)) {
                return literal;
            }
            let named = L::name(token).and_then(|name| store.terminal(&Term::named(name)));
            let kind = named.filter(|&named| named != TerminalId::ERROR).unwrap_or(TerminalId(L::kind(token)));
            Some(kind)
                .filter(|&kind| kind != TerminalId::NONE && store.terminals[kind].live)
                .or(literal)
                .unwrap_or(TerminalId::NONE)
        })
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I> Cursor for TokenSource<'a, L, T, I> {
    fn rescan(&self, scanner: &Scanner, accepts: &dyn Fn(TerminalId) -> bool) -> Look {
        self.classify(scanner, accepts)
    }

    fn locate(&self, span: Span) -> Location {
        Location::without_text(span)
    }

    fn text(&self, _: Span) -> Option<&str> {
        None
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I: Iterator<Item: IntoToken<T, L::Error>>> Source<'a, L>
    for TokenSource<'a, L, T, I>
{
    #[inline(always)]
    fn advance(&mut self) -> Result<(), Error<L::Error>> {
        match self.tokens.next().map(IntoToken::into_token) {
            None => {}
            Some(Ok((token, span))) => (self.current, self.span) = (Some(token), span),
            Some(Err((error, span))) => {
                let span = span.unwrap_or((self.span.end..self.span.end).into());
                return Err(Error::new(ErrorKind::User(error), Location::without_text(span)));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn compiled_look(&mut self, _: &Tables) -> Look {
        self.look_as(|token| TerminalId(L::spelling(token).and_then(L::literal).unwrap_or_else(|| L::kind(token))))
    }

    #[inline(always)]
    fn look(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look {
        self.classify(scanner, accepts)
    }

    #[inline(always)]
    fn shift(
        &mut self,
        look: Look,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error> {
        self.current.take().map_or(Ok(()), |token| L::shift(look.terminal.0, token, storage, context, look.span()))
    }

    fn skip(&mut self, _: Look) {
        self.current = None;
    }

    fn spelling(&self, _: Look) -> Option<&str> {
        L::spelling(self.current.as_ref()?)
    }

    fn is_paused(&self, _: Look) -> bool {
        self.current.is_none() && !self.is_last
    }

    fn text_from(&self, _: usize) -> Option<&str> {
        None
    }
}

/// No input: between parses, and when a session is asked or ended.
pub(super) struct NoSource {
    pub location: Location,
    pub is_last: bool,
}

impl Cursor for NoSource {
    fn rescan(&self, _: &Scanner, _: &dyn Fn(TerminalId) -> bool) -> Look {
        end(self.location.span().end, self.is_last)
    }

    fn locate(&self, span: Span) -> Location {
        if span.start == self.location.span().start { self.location } else { Location::without_text(span) }
    }

    fn text(&self, _: Span) -> Option<&str> {
        None
    }
}

impl<'a, L: Language<'a>> Source<'a, L> for NoSource {
    fn advance(&mut self) -> Result<(), Error<L::Error>> {
        Ok(())
    }

    fn compiled_look(&mut self, _: &Tables) -> Look {
        end(self.location.span().end, self.is_last)
    }

    fn look(&self, scanner: &Scanner, accepts: impl Fn(TerminalId) -> bool) -> Look {
        self.rescan(scanner, &accepts)
    }

    fn shift(&mut self, _: Look, _: &mut Storage<L::Stacks>, _: &mut L::Context) -> Result<(), L::Error> {
        Ok(())
    }

    fn skip(&mut self, _: Look) {}

    fn spelling(&self, _: Look) -> Option<&str> {
        None
    }

    fn is_paused(&self, _: Look) -> bool {
        !self.is_last
    }

    fn text_from(&self, _: usize) -> Option<&str> {
        None
    }
}
