//! Tokens from another lexer.

use super::{Advance, Peek, Source, end};
use crate::error::{Error, ErrorKind};
use crate::ids::TerminalId;
use crate::language::{Language, Reader, ReadsTokens, Storage};
use crate::lexer::{Accepts, Ahead, Cursor, Lookahead, Peeked, Scanner, Vocabulary};
use crate::notation::{Scanning, Strength};
use crate::span::{Location, Span};
use crate::stack::Room;
use alloc::collections::VecDeque;

/// An item of a token iterator: `(token, span)`, `(Result<token, error>, span)` as logos gives, or
/// `Result<(token, span), error>`. A span is a [`Span`] or a `Range<usize>`, and an error is
/// anything that converts into the grammar's `E`.
///
/// `(start, token, end)` and a `Result` of that, as LALRPOP's lexers give, serve too if a position
/// converts into a `usize`. For any other position there is [`Positions`](crate::Positions).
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

impl<T, E, P: TryInto<usize>> IntoToken<T, E> for (P, T, P) {
    #[inline(always)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)> {
        let [start, end] = [self.0, self.2].map(|position| position.try_into().unwrap_or(usize::MAX));
        Ok((self.1, Span { start, end }))
    }
}

impl<T, E, P: TryInto<usize>, F: Into<E>> IntoToken<T, E> for Result<(P, T, P), F> {
    #[inline(always)]
    fn into_token(self) -> Result<(T, Span), (E, Option<Span>)> {
        self.map_err(|error| (error.into(), None))?.into_token()
    }
}

/// A token, or the end of the iterator.
pub(crate) struct Fetched<T> {
    token: Option<T>,
    span: Span,
}

impl<T> Fetched<T> {
    #[inline(always)]
    fn nothing(at: usize) -> Self {
        Self { token: None, span: (at..at).into() }
    }
}

/// After so many, the lexer is taken to be stuck.
const MOST_FAILURES_AT_ONE_PLACE: usize = 10_000;

/// An item of the iterator. A failure has no token.
type Waiting<T, E> = (Fetched<T>, Option<E>);

pub(crate) struct TokenSource<'a, L: Language<'a>, T, I> {
    tokens: I,
    current: Fetched<T>,
    is_last: bool,
    /// A failure of the lexer stands as a token that nothing accepts, and does not end the parse.
    holds_failures: bool,
    is_failed: bool,
    failure: Option<L::Error>,
    /// Where the last failure was.
    failed_at: Option<Span>,
    waiting: VecDeque<Waiting<T, L::Error>>,
}

impl<'a, L: ReadsTokens<'a, T>, T, I> TokenSource<'a, L, T, I> {
    pub fn new(tokens: I, read_to: usize, is_last: bool) -> Self {
        let current = Fetched::nothing(read_to);
        let waiting = VecDeque::new();
        Self {
            tokens,
            current,
            is_last,
            holds_failures: false,
            is_failed: false,
            failure: None,
            failed_at: None,
            waiting,
        }
    }

    pub fn holding_failures(self, holds_failures: bool) -> Self {
        Self { holds_failures, ..self }
    }

    /// The lookahead where there is no token.
    #[inline(always)]
    fn without_token(&self, span: Span) -> Lookahead {
        match self.is_failed {
            true => Lookahead { terminal: TerminalId::NONE, start: span.start, end: span.end },
            false => end(span.end, self.is_last),
        }
    }

    fn classify(token: &T, span: Span, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Lookahead {
        let find = |text| L::literal(text).map(TerminalId).or_else(|| vocabulary.literal(text));
        let [first_kind, named_kind] = [L::kind(token), L::named_kind(token)].map(TerminalId);
        let literals = [L::spelling(token).and_then(find), Some(first_kind).filter(|&kind| kind != named_kind)];
        let mut literals = literals.into_iter().flatten().filter(|&literal| vocabulary.is_live(literal));
        let literal = literals.clone().find(|&literal| vocabulary.strength(literal) != Some(Strength::Soft));
        let named = L::name(token).and_then(|name| vocabulary.named(name));
        let kind = named.filter(|&named| named != TerminalId::ERROR).unwrap_or(named_kind);
        let kind = Some(kind).filter(|&kind| kind != TerminalId::NONE && vocabulary.is_live(kind));
        let claimed = literals.find(|&literal| match vocabulary.strength(literal) {
            Some(Strength::Reserved) => true,
            Some(Strength::Soft) => accepts(literal),
            None => vocabulary.scanning() == Scanning::Longest || accepts(literal),
        });
        Lookahead {
            terminal: claimed.or(kind).or(literal).unwrap_or(TerminalId::NONE),
            start: span.start,
            end: span.end,
        }
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I: Iterator<Item: IntoToken<T, L::Error>>> TokenSource<'a, L, T, I> {
    /// Fetches one more item to wait for its turn. One that has no place of its own is put at `at`.
    fn fetch_ahead(&mut self, at: usize) {
        self.waiting.push_back(match self.tokens.next().map(IntoToken::into_token) {
            None => (Fetched::nothing(at), None),
            Some(Ok((token, span))) => (Fetched { token: Some(token), span }, None),
            Some(Err((error, span))) => (Fetched { token: None, span: span.unwrap_or((at..at).into()) }, Some(error)),
        });
    }

    /// A lexer may give one error for ever. Where its errors have no places, only looking ahead tells that
    /// from several in a row.
    fn gets_past(&mut self, span: Span) -> bool {
        let is_past = |(fetched, failure): &Waiting<T, L::Error>| failure.is_none() || fetched.span != span;
        if self.waiting.iter().rev().any(is_past) {
            return true;
        }
        while self.waiting.len() < MOST_FAILURES_AT_ONE_PLACE {
            self.fetch_ahead(span.end);
            if self.waiting.back().is_some_and(is_past) {
                return true;
            }
        }
        false
    }

    #[cold]
    fn fail(&mut self, error: L::Error, span: Span) -> Result<Fetched<T>, Error<L::Error>> {
        if !self.holds_failures || (self.failed_at.replace(span) == Some(span) && !self.gets_past(span)) {
            return Err(Error::with_causes(ErrorKind::User(error), Location::without_text(span), L::causes));
        }
        self.is_failed = true;
        self.failure = Some(error);
        Ok(Fetched { token: None, span })
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I> Cursor for TokenSource<'a, L, T, I> {
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Lookahead {
        match &self.current {
            Fetched { token: Some(token), span } => Self::classify(token, *span, vocabulary, accepts),
            Fetched { token: None, span } => self.without_token(*span),
        }
    }

    fn locate(&self, span: Span) -> Location {
        Location::without_text(span)
    }

    fn text(&self, _: Span) -> Option<&str> {
        None
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I: Iterator<Item: IntoToken<T, L::Error>>> Peek for TokenSource<'a, L, T, I> {
    fn spelling(&self, _: Lookahead) -> Option<&str> {
        L::spelling(self.current.token.as_ref()?)
    }

    fn peek(&mut self, Ahead(place): Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked> {
        if place > self.waiting.len() {
            self.fetch_ahead(self.waiting.back().map_or(&self.current, |(last, _)| last).span.end);
        }
        let (Fetched { token, span }, is_failed) = match place.checked_sub(1).map(|place| &self.waiting[place]) {
            Some((fetched, failure)) => (fetched, failure.is_some()),
            None => (&self.current, self.is_failed),
        };
        match token {
            Some(token) => {
                Some(Peeked { look: Self::classify(token, *span, vocabulary, accepts), next: Some(Ahead(place + 1)) })
            }
            None => (self.is_last && !is_failed).then(|| Peeked { look: end(span.end, true), next: None }),
        }
    }

    #[inline(always)]
    fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn terminal_of(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId> {
        L::literal(word).map(TerminalId).or_else(|| vocabulary.literal(word)).filter(|&it| vocabulary.is_live(it))
    }

    fn is_paused(&self, _: Lookahead) -> bool {
        self.current.token.is_none() && !self.is_last && !self.is_failed
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I: Iterator<Item: IntoToken<T, L::Error>>> Advance<'a, L>
    for TokenSource<'a, L, T, I>
{
    #[inline(always)]
    fn advance(&mut self, read_to: Option<usize>) -> Result<(), Error<L::Error>> {
        self.is_failed = false;
        self.current = match self.waiting.pop_front() {
            None => self.next(read_to)?,
            Some((fetched, None)) => fetched,
            Some((fetched, Some(error))) => self.fail(error, fetched.span)?,
        };
        Ok(())
    }

    fn has_failed(&self) -> bool {
        self.is_failed
    }

    fn take_failure(&mut self) -> Option<L::Error> {
        self.failure.take()
    }

    fn show_unexpected(&self, context: &mut L::Context) {
        if let Some(token) = &self.current.token {
            L::unexpected(token, context, self.current.span);
        }
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I: Iterator<Item: IntoToken<T, L::Error>>> Source<'a, L>
    for TokenSource<'a, L, T, I>
{
    type Token = Fetched<T>;
    type Input = T;

    #[inline(always)]
    fn take(&mut self) -> Fetched<T> {
        Fetched { token: self.current.token.take(), span: self.current.span }
    }

    #[inline(always)]
    fn put_back(&mut self, token: Fetched<T>) {
        self.current = token;
    }

    #[inline(always)]
    fn next(&mut self, read_to: Option<usize>) -> Result<Fetched<T>, Error<L::Error>> {
        let at = read_to.unwrap_or(self.current.span.end);
        match self.tokens.next().map(IntoToken::into_token) {
            None => Ok(Fetched::nothing(at)),
            Some(Ok((token, span))) => Ok(Fetched { token: Some(token), span }),
            Some(Err((error, span))) => self.fail(error, span.unwrap_or((at..at).into())),
        }
    }

    #[inline(always)]
    fn guess(&self, token: &Fetched<T>, changed: Option<&Scanner>) -> Lookahead {
        let Some(value) = &token.token else { return self.without_token(token.span) };
        let spelling = L::spelling(value);
        let literal = match (spelling.and_then(L::literal), spelling, changed) {
            (None, Some(text), Some(scanner)) => scanner.lexicon.literal(scanner.store, text, 0..text.len()),
            (compiled, ..) => compiled.map(TerminalId),
        };
        let named = || changed?.named(L::name(value)?).filter(|&named| named != TerminalId::ERROR);
        let terminal = literal.or_else(named).unwrap_or(TerminalId(L::kind(value)));
        let is_soft = match changed {
            Some(scanner) => scanner.is_soft(terminal),
            None => L::tables().is_some_and(|tables| tables.terminals.is_soft(terminal)),
        };
        Lookahead {
            terminal: if is_soft { TerminalId::NONE } else { terminal },
            start: token.span.start,
            end: token.span.end,
        }
    }

    #[inline(always)]
    fn input(&self, token: &mut Fetched<T>, _: Lookahead) -> Option<T> {
        token.token.take()
    }

    #[inline(always)]
    fn spelling_in<'t>(&'t self, token: &'t Fetched<T>, _: Lookahead) -> Option<&'t str> {
        L::spelling(token.token.as_ref()?)
    }

    #[inline(always)]
    fn run_code(
        block: u16,
        room: &mut Room<'_>,
        reader: &mut impl Reader<'a, L, Input = T>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), (L::Error, Span)> {
        L::run_code(block, room, reader, storage, context)
    }

    #[inline(always)]
    fn push_value(
        &self,
        Fetched { token, span }: Fetched<T>,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error> {
        let Some(token) = token else { return Ok(()) };
        L::shift(look.terminal.0, token, storage, context, span)
    }
}
