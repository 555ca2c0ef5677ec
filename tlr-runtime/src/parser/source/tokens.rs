//! Tokens from another lexer.

use super::{Source, end};
use crate::error::{Error, ErrorKind};
use crate::grammar::Tables;
use crate::ids::TerminalId;
use crate::language::{ReadsTokens, Storage};
use crate::lexer::{Cursor, Lookahead, Scanner, Vocabulary};
use crate::notation::Scanning;
use crate::span::{Location, Span};
use core::marker::PhantomData;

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

pub(crate) struct TokenSource<'a, L, T, I> {
    tokens: I,
    current: Fetched<T>,
    is_last: bool,
    language: PhantomData<fn(&'a ()) -> L>,
}

impl<L, T, I> TokenSource<'_, L, T, I> {
    pub fn new(tokens: I, read_to: usize, is_last: bool) -> Self {
        Self { tokens, current: Fetched::nothing(read_to), is_last, language: PhantomData }
    }
}

impl<'a, L: ReadsTokens<'a, T>, T, I> Cursor for TokenSource<'a, L, T, I> {
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead {
        let Fetched { token: Some(token), span } = &self.current else {
            return end(self.current.span.end, self.is_last);
        };
        let find = |text| L::literal(text).map(TerminalId).or_else(|| vocabulary.literal(text));
        let [first_kind, named_kind] = [L::kind(token), L::named_kind(token)].map(TerminalId);
        let literals = [L::spelling(token).and_then(find), Some(first_kind).filter(|&kind| kind != named_kind)];
        let mut literals = literals.into_iter().flatten().filter(|&literal| vocabulary.is_live(literal));
        let literal = literals.clone().next();
        let named = L::name(token).and_then(|name| vocabulary.named(name));
        let kind = named.filter(|&named| named != TerminalId::ERROR).unwrap_or(named_kind);
        let kind = Some(kind).filter(|&kind| kind != TerminalId::NONE && vocabulary.is_live(kind));
        let claimed = literals.find(|&literal| vocabulary.scanning() == Scanning::Longest || accepts(literal));
        Lookahead {
            terminal: claimed.or(kind).or(literal).unwrap_or(TerminalId::NONE),
            start: span.start,
            end: span.end,
        }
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
    type Token = Fetched<T>;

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
            Some(Err((error, span))) => {
                let location = Location::without_text(span.unwrap_or((at..at).into()));
                Err(Error::with_causes(ErrorKind::User(error), location, L::causes))
            }
        }
    }

    #[inline(always)]
    fn glance(&self, token: &Fetched<T>, _: &Tables, changed: Option<&Scanner>) -> Lookahead {
        let Some(value) = &token.token else { return end(token.span.end, self.is_last) };
        let spelling = L::spelling(value);
        let literal = match (spelling.and_then(L::literal), spelling, changed) {
            (None, Some(text), Some(scanner)) => scanner.lexicon.literal(scanner.store, text, 0..text.len()),
            (compiled, ..) => compiled.map(TerminalId),
        };
        Lookahead {
            terminal: literal.unwrap_or(TerminalId(L::kind(value))),
            start: token.span.start,
            end: token.span.end,
        }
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

    fn spelling(&self, _: Lookahead) -> Option<&str> {
        L::spelling(self.current.token.as_ref()?)
    }

    fn show_unexpected(&self, context: &mut L::Context) {
        if let Some(token) = &self.current.token {
            L::unexpected(token, context, self.current.span);
        }
    }

    fn is_paused(&self, _: Lookahead) -> bool {
        self.current.token.is_none() && !self.is_last
    }
}
