//! A parser that is not tied to the lifetime of its inputs.

use super::{IntoToken, Options, Parser};
use crate::error::Error;
use crate::language::{Language, ReadsText, ReadsTokens};
use crate::stack::Stack;
use core::marker::PhantomData;

/// A parser of a compiled grammar that reads inputs of any lifetimes, though its tokens borrow from
/// them. It keeps its context and its options from one to the next.
///
/// The generated `Parser::reusable` makes one. It can have no closures, as those are tied to one
/// lifetime; a [`Dialect`](crate::Dialect) can.
#[must_use]
pub struct Reusable<L, C> {
    /// `None` only while a parser has it.
    context: Option<C>,
    options: Options,
    /// Kept for its capacity.
    stack: Stack,
    language: PhantomData<fn() -> L>,
}

/// Gives the context back, also after a panic.
struct Loan<'r, 'a, L: Language<'a>> {
    owner: &'r mut Reusable<L, L::Context>,
    parser: Option<Parser<'a, L>>,
}

impl<'a, L: Language<'a>> Drop for Loan<'_, 'a, L> {
    fn drop(&mut self) {
        if let Some(Parser { context, stack, .. }) = self.parser.take() {
            self.owner.context = Some(context);
            self.owner.stack = stack;
        }
    }
}

const LENT: &str = "the context comes back after each parse";

impl<L, C> Reusable<L, C> {
    #[doc(hidden)]
    pub fn compiled(context: C) -> Self {
        Self { context: Some(context), options: Options::new(), stack: Stack::default(), language: PhantomData }
    }

    /// Sets the limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Lends `work` a parser for one lifetime.
    fn with<'a, T>(&mut self, work: impl FnOnce(&mut Parser<'a, L>) -> T) -> T
    where
        L: Language<'a, Context = C>,
    {
        let mut parser = Parser::compiled(self.context.take().expect(LENT)).options(self.options);
        parser.stack = core::mem::take(&mut self.stack);
        work(Loan { owner: self, parser: None }.parser.insert(parser))
    }

    /// See [`Parser::parse`].
    pub fn parse<'i>(&mut self, text: &'i str) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsText<'i, 'i, Context = C>,
    {
        self.with(|parser| parser.parse(text))
    }

    /// See [`Parser::parse_tokens`].
    pub fn parse_tokens<'i, T>(
        &mut self,
        tokens: impl IntoIterator<Item: IntoToken<T, L::Error>>,
    ) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsTokens<'i, T, Context = C>,
    {
        self.with(|parser| parser.parse_tokens(tokens))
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
