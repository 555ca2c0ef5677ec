//! A source with its current token left inside, as the general loop uses it.

use super::{Advance, ChangedTokens, Peek, Shifter, Source};
use crate::error::Error;
use crate::language::{Language, Storage};
use crate::lexer::Lookahead;

/// Every [`Source`] is one. Unlike that, it can be a trait object.
pub(in crate::parser) trait Feed<'a, L: Language<'a>>: Advance<'a, L> {
    fn as_peek(&self) -> &dyn Peek;

    fn as_peek_mut(&mut self) -> &mut dyn Peek;

    /// [`Source::push_value`] for the current token.
    fn push_value_in_place(
        &mut self,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error>;

    /// [`Source::guess`] for the current token.
    fn guess_in_place(&mut self, changed: ChangedTokens) -> Lookahead;

    /// [`Shifter::shift_and_guess`] for the current token.
    fn shift_and_guess_in_place(
        &mut self,
        look: Lookahead,
        changed: ChangedTokens,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<Lookahead, Error<L::Error>>;
}

impl<'a, L: Language<'a>, S: Source<'a, L>> Feed<'a, L> for S {
    fn as_peek(&self) -> &dyn Peek {
        self
    }

    fn as_peek_mut(&mut self) -> &mut dyn Peek {
        self
    }

    #[inline(always)]
    fn push_value_in_place(
        &mut self,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error> {
        let token = self.take();
        self.push_value(token, look, storage, context)
    }

    fn guess_in_place(&mut self, changed: ChangedTokens) -> Lookahead {
        let (token, look) = self.begin(None, Some(changed));
        self.put_back(token);
        look
    }

    fn shift_and_guess_in_place(
        &mut self,
        look: Lookahead,
        changed: ChangedTokens,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<Lookahead, Error<L::Error>> {
        let token = self.take();
        let (token, look) = self.shift_and_guess::<true>(token, look, Some(changed), storage, context)?;
        self.put_back(token);
        Ok(look)
    }
}

/// The token stays in the source. Only a changed grammar is given one of these.
impl<'a, L: Language<'a>> Shifter<'a, L> for dyn Feed<'a, L> + '_ {
    type Held = ();

    #[inline(always)]
    fn begin(&mut self, look: Option<Lookahead>, changed: Option<ChangedTokens>) -> ((), Lookahead) {
        ((), look.unwrap_or_else(|| self.guess_in_place(changed.expect("the grammar has changed"))))
    }

    #[inline(always)]
    fn shift_and_guess<const HAS_OTHER_TABLES: bool>(
        &mut self,
        (): (),
        look: Lookahead,
        changed: Option<ChangedTokens>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<((), Lookahead), Error<L::Error>> {
        Ok(((), self.shift_and_guess_in_place(look, changed.expect("the grammar has changed"), storage, context)?))
    }

    fn suits_code(&self, _: Lookahead) -> bool {
        false
    }

    fn end(&mut self, (): ()) {}
}
