//! A parser that is not tied to the lifetime of its inputs.

use super::{IntoToken, Options, Parser, Recovered, Session, Start, StartingAt};
use crate::error::Error;
use crate::language::{Language, ReadsText, ReadsTokens};
use crate::stack::Stack;
use core::marker::PhantomData;

/// A parser of a compiled grammar that reads inputs of any lifetimes, though its tokens borrow from
/// them. It keeps its context and its options from one to the next.
///
/// The generated `Parser::reusable` makes one. Its grammar never changes, as machines and deltas are tied to one
/// lifetime. A [`Dialect`](crate::Dialect) gives parsers that can have both.
#[must_use]
pub struct Reusable<L, C> {
    /// `None` only while a parser has it.
    context: Option<C>,
    options: Options,
    /// Kept for its capacity.
    stack: Stack,
    language: PhantomData<fn() -> L>,
}

/// A [`Reusable`] parser, lent for inputs of one lifetime. It gives the context back when it is dropped, also after
/// a panic.
#[must_use]
pub struct Lent<'r, 'a, L: Language<'a>> {
    owner: &'r mut Reusable<L, L::Context>,
    /// `None` only while it is dropped.
    parser: Option<Parser<'a, L>>,
}

impl<'a, L: Language<'a>> Lent<'_, 'a, L> {
    fn parser(&mut self) -> &mut Parser<'a, L> {
        self.parser.as_mut().expect(LENT)
    }

    /// See [`Parser::session`].
    pub fn session(&mut self) -> Result<Session<'_, 'a, L, L::Output>, Error<L::Error>> {
        self.parser().session()
    }

    /// See [`Parser::recovering_session`].
    pub fn recovering_session(&mut self) -> Result<Session<'_, 'a, L, L::Output>, Error<L::Error>> {
        self.parser().recovering_session()
    }

    /// See [`Parser::starting_at`].
    pub fn starting_at<S: Start<'a, L>>(&mut self, start: S) -> StartingAt<'_, 'a, L, S::Value> {
        self.parser().starting_at(start)
    }
}

impl<'a, L: Language<'a>> Drop for Lent<'_, 'a, L> {
    fn drop(&mut self) {
        if let Some(Parser { context, stack, .. }) = self.parser.take() {
            self.owner.context = Some(context);
            self.owner.stack = stack;
        }
    }
}

impl<'a, L: Language<'a>> core::fmt::Debug for Lent<'_, 'a, L> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Lent").finish_non_exhaustive()
    }
}

const LENT: &str = "the context comes back after each parse";

impl<L, C> Reusable<L, C> {
    #[doc(hidden)]
    pub fn compiled(context: C) -> Self {
        Self { context: Some(context), options: Options::new(), stack: Stack::default(), language: PhantomData }
    }

    /// See [`Parser::options`].
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Lends the parser for a session, or for another start symbol.
    pub fn lend<'a>(&mut self) -> Lent<'_, 'a, L>
    where
        L: Language<'a, Context = C>,
    {
        let mut parser = Parser::compiled(self.context.take().expect(LENT)).options(self.options);
        parser.stack = core::mem::take(&mut self.stack);
        Lent { owner: self, parser: Some(parser) }
    }

    /// See [`Parser::parse`].
    pub fn parse<'i>(&mut self, text: &'i str) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsText<'i, 'i, Context = C>,
    {
        self.lend().parser().parse(text)
    }

    /// See [`Parser::parse_tokens`].
    pub fn parse_tokens<'i, T>(
        &mut self,
        tokens: impl IntoIterator<Item: IntoToken<T, L::Error>>,
    ) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsTokens<'i, T, Context = C>,
    {
        self.lend().parser().parse_tokens(tokens)
    }

    /// See [`Parser::recover`].
    pub fn recover<'i>(&mut self, text: &'i str) -> Recovered<L::Output, L::Error>
    where
        L: ReadsText<'i, 'i, Context = C>,
    {
        self.lend().parser().recover(text)
    }

    /// See [`Parser::recover_tokens`].
    pub fn recover_tokens<'i, T>(
        &mut self,
        tokens: impl IntoIterator<Item: IntoToken<T, L::Error>>,
    ) -> Recovered<L::Output, L::Error>
    where
        L: ReadsTokens<'i, T, Context = C>,
    {
        self.lend().parser().recover_tokens(tokens)
    }

    /// The context.
    pub fn context(&self) -> &C {
        self.context.as_ref().expect(LENT)
    }

    /// The same, to change.
    pub fn context_mut(&mut self) -> &mut C {
        self.context.as_mut().expect(LENT)
    }

    /// Gives up the parser for its context.
    pub fn into_context(self) -> C {
        self.context.expect(LENT)
    }
}

impl<L, C> core::fmt::Debug for Reusable<L, C> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Reusable").field("options", &self.options).finish_non_exhaustive()
    }
}
