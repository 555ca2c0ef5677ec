//! Beginning, driving and ending one parse.

use super::source::{IntoToken, Source, TextSource, TokenSource};
use super::{Failures, Local, Outcome, Parser, Position, Session, Threading};
use crate::error::{Error, ErrorKind, Malformed, MalformedKind};
use crate::language::{Language, ReadsText, ReadsTokens, Storage};
use crate::notation::{Spelled, Term};
use crate::span::{LineCounter, Location};
use crate::tables::State;
use crate::values::{Handle, Symbol, UnitSymbol, Valued};
use alloc::{format, string::String, vec::Vec};

/// The outcome of a parse that recovers from syntax errors.
#[derive(Debug)]
#[non_exhaustive]
#[must_use]
pub struct Recovered<T, E> {
    /// The value, with whatever the `error` productions made of the bad parts. `None` if the
    /// parser could not recover, or met an error that it does not recover from.
    pub value: Option<T>,
    /// Every error, in order.
    pub errors: Vec<Error<E>>,
}

impl<T, E> Recovered<T, E> {
    pub(super) fn new(result: Result<T, Error<E>>, mut errors: Vec<Error<E>>) -> Self {
        match result {
            Ok(value) => return Self { value: Some(value), errors },
            Err(last) if matches!(last.kind(), ErrorKind::Ended) && !errors.is_empty() => {}
            Err(last) => errors.push(last),
        }
        Self { value: None, errors }
    }
}

/// Names a start symbol: a handle from `symbols`, or for a parser of trees, a string.
pub trait Start<'a, L: Language<'a>> {
    /// What parsing it gives.
    type Value;

    #[doc(hidden)]
    fn name(&self) -> &str;
    #[doc(hidden)]
    fn take(storage: &mut Storage<L::Stacks>) -> Self::Value;
}

impl<'a, L: Language<'a>, V: Valued<'a, L>> Start<'a, L> for Symbol<V> {
    type Value = V::Value;

    fn name(&self) -> &str {
        Handle::<L>::name(self)
    }

    fn take(storage: &mut Storage<L::Stacks>) -> V::Value {
        <Self as Handle<L>>::pop(storage)
    }
}

impl<'a, L: Language<'a>> Start<'a, L> for UnitSymbol {
    type Value = ();

    fn name(&self) -> &str {
        Handle::<L>::name(self)
    }

    fn take(_: &mut Storage<L::Stacks>) {}
}

/// A parser with a start symbol chosen. Its methods are those of [`Parser`].
#[must_use]
pub struct StartingAt<'p, 'a, L: Language<'a>, T, M: Threading = Local> {
    pub(super) parser: &'p mut Parser<'a, L, M>,
    pub(super) start: Result<usize, Malformed>,
    take: fn(&mut Storage<L::Stacks>) -> T,
}

impl<'p, 'a, L: Language<'a>, M: Threading> StartingAt<'p, 'a, L, L::Output, M> {
    pub(super) fn first(parser: &'p mut Parser<'a, L, M>) -> Self {
        Self { parser, start: Ok(0), take: L::output }
    }
}

impl<'p, 'a, L: Language<'a>, T, M: Threading> StartingAt<'p, 'a, L, T, M> {
    pub(super) fn at<S: Start<'a, L, Value = T>>(parser: &'p mut Parser<'a, L, M>, symbol: &S) -> Self {
        let name = symbol.name();
        let place = match L::tables() {
            Some(tables) => tables.starts.iter().position(|start| *start == name),
            None => {
                let store = parser.grammar().store();
                store.starts.iter().position(|&start| Some(start) == store.nonterminal(&Term::named(name)))
            }
        };
        let unknown = || {
            Malformed::new(
                MalformedKind::NoStart,
                format!("{} is not one of the grammar's start symbols", Spelled(name)),
            )
        };
        Self { parser, start: place.ok_or_else(unknown), take: S::take }
    }

    /// See [`Parser::parse`].
    pub fn parse<'i>(mut self, text: &'i str) -> Result<T, Error<L::Error>>
    where
        L: ReadsText<'a, 'i>,
    {
        self.begin()?;
        self.end(&mut TextSource::new(text, LineCounter::default(), true), None)
    }

    /// See [`Parser::parse_tokens`].
    pub fn parse_tokens<K>(
        mut self,
        tokens: impl IntoIterator<Item: IntoToken<K, L::Error>>,
    ) -> Result<T, Error<L::Error>>
    where
        L: ReadsTokens<'a, K>,
    {
        self.begin()?;
        self.end(&mut TokenSource::new(tokens.into_iter(), 0, true), None)
    }

    /// See [`Parser::recover`].
    pub fn recover<'i>(self, text: &'i str) -> Recovered<T, L::Error>
    where
        L: ReadsText<'a, 'i>,
    {
        self.recover_from(&mut TextSource::new(text, LineCounter::default(), true))
    }

    /// See [`Parser::recover_tokens`].
    pub fn recover_tokens<K>(self, tokens: impl IntoIterator<Item: IntoToken<K, L::Error>>) -> Recovered<T, L::Error>
    where
        L: ReadsTokens<'a, K>,
    {
        let holds_failures = self.parser.options.failures != Failures::Fatal;
        self.recover_from(&mut TokenSource::new(tokens.into_iter(), 0, true).holding_failures(holds_failures))
    }

    /// See [`Parser::session`].
    pub fn session(mut self) -> Result<Session<'p, 'a, L, T, M>, Error<L::Error>> {
        self.begin()?;
        let recovers = self.parser.options.repair;
        Ok(Session::new(self, recovers))
    }

    /// See [`Parser::recovering_session`].
    pub fn recovering_session(mut self) -> Result<Session<'p, 'a, L, T, M>, Error<L::Error>> {
        self.parser.link_loops();
        self.begin()?;
        Ok(Session::new(self, true))
    }

    fn recover_from(mut self, source: &mut impl Source<'a, L>) -> Recovered<T, L::Error> {
        self.parser.link_loops();
        let mut errors = Vec::new();
        let result = self.begin().and_then(|()| self.end(source, Some(&mut errors)));
        Recovered::new(result, errors)
    }

    pub(super) fn begin(&mut self) -> Outcome<'a, L> {
        let cannot_start = |malformed| Error::new(ErrorKind::Setup(malformed), Location::default());
        let start = self.start.clone().map_err(cannot_start)?;
        if let Some(message) = self.parser.missing_closure() {
            return Err(cannot_start(Malformed::new(MalformedKind::Unbound, message)));
        }
        self.parser.prepare(start);
        self.parser.running = true;
        Ok(())
    }

    /// Parses the last of the input.
    pub(super) fn end(
        &mut self,
        source: &mut impl Source<'a, L>,
        errors: Option<&mut Vec<Error<L::Error>>>,
    ) -> Outcome<'a, L, T> {
        self.end_by(|parser| parser.drive(source, errors))
    }

    pub(super) fn end_by(&mut self, drive: impl FnOnce(&mut Parser<'a, L, M>) -> Outcome<'a, L>) -> Outcome<'a, L, T> {
        drive(self.parser).inspect_err(|_| self.parser.abandon())?;
        self.parser.running = false;
        Ok((self.take)(&mut self.parser.storage))
    }
}

impl<'a, L: Language<'a>, T, M: Threading> core::fmt::Debug for StartingAt<'_, 'a, L, T, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("StartingAt").field("start", &self.start).finish_non_exhaustive()
    }
}

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    fn missing_closure(&self) -> Option<String> {
        let Some(tables) = L::tables() else {
            let hook = self.grammar().unbound_hook()?;
            return Some(format!("the grammar scans with the hook {}, and no function is bound to it", Spelled(hook)));
        };
        let is_missing = |&index: &usize| self.machines.get(index).is_none_or(Option::is_none);
        let name = tables.machines[(0..tables.machines.len()).find(is_missing)?];
        Some(format!("the rule `{name}` is transformative and has no machine; call `on_{name}`"))
    }

    /// Drops what an unfinished parse left behind.
    pub(super) fn abandon(&mut self) {
        if !core::mem::take(&mut self.running) {
            return;
        }
        self.storage = Storage::default();
        if let Some(transformer) = self.transformer.get_mut() {
            transformer.recorder = None;
            transformer.engine.abandon_input(self.options.keep_grammar, &mut self.stack);
        }
    }

    pub(super) fn prepare(&mut self, start: usize) {
        self.abandon();
        let state = match self.transformer.get_mut() {
            Some(transformer) => {
                transformer.engine.begin_input(self.options.keep_grammar, &mut self.stack);
                transformer.engine.start_state(start)
            }
            None => L::tables().map_or(State::default(), |tables| tables.start_state(start)),
        };
        self.storage.errors.clear();
        self.stack.reset(start, state);
        self.position = Position { looks_left: 1, ..Position::default() };
        self.input = self.input.wrapping_add(1);
    }
}
