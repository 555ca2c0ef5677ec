//! A source as the quick loop uses it: inlined, or behind one call for each token.

use super::{Source, users_error};
use crate::engine::Engine;
use crate::error::Error;
use crate::language::{Language, Storage};
use crate::lexer::{AddedTerminals, Cursor, Lookahead};
use crate::notation::Slot;

/// A grammar that need not be as it was compiled.
#[derive(Clone, Copy)]
pub(crate) struct ChangedTokens<'c> {
    pub engine: Option<&'c Engine>,
    pub added: AddedTerminals<'c>,
}

pub(in crate::parser) trait Shifter<'a, L: Language<'a>>: Cursor {
    /// See [`Source::Token`].
    type Held;

    /// Takes the current token out. Its lookahead is guessed, unless it is known.
    fn begin(&mut self, look: Option<Lookahead>, changed: Option<ChangedTokens>) -> (Self::Held, Lookahead);

    /// Pushes the token's value, and guesses the next lookahead.
    fn shift_and_guess<const HAS_OTHER_TABLES: bool>(
        &mut self,
        token: Self::Held,
        look: Lookahead,
        changed: Option<ChangedTokens>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(Self::Held, Lookahead), Error<L::Error>>;

    fn suits_code(&self, look: Lookahead) -> bool;

    fn end(&mut self, token: Self::Held);
}

impl<'a, L: Language<'a>, S: Source<'a, L>> Shifter<'a, L> for S {
    type Held = S::Token;

    #[inline(always)]
    fn begin(&mut self, look: Option<Lookahead>, changed: Option<ChangedTokens>) -> (S::Token, Lookahead) {
        let token = self.take();
        let look = look.unwrap_or_else(|| self.guess(&token, changed.and_then(|changed| changed.added.scanner)));
        (token, look)
    }

    #[inline(always)]
    fn shift_and_guess<const HAS_OTHER_TABLES: bool>(
        &mut self,
        token: S::Token,
        look: Lookahead,
        changed: Option<ChangedTokens>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(S::Token, Lookahead), Error<L::Error>> {
        self.commit(Some(look), storage, context).map_err(|(error, span)| users_error::<L>(self, error, span))?;
        let is_compiled = L::tables().is_some_and(|tables| tables.has(look.terminal));
        let may_be_added = HAS_OTHER_TABLES || L::TAKES_NAMES;
        match if may_be_added && !is_compiled { changed } else { None } {
            Some(ChangedTokens { engine, .. }) => {
                let engine = engine.expect("an added terminal has an engine");
                keep_token::<L>(engine, look, || self.spelling_in(&token, look), storage);
                drop(token);
            }
            None => {
                let pushed = self.push_value(token, look, storage, context);
                pushed.map_err(|error| users_error::<L>(self, error, look.span()))?;
            }
        }
        let token = self.next(Some(look.end))?;
        let added = if HAS_OTHER_TABLES || L::TAKES_NAMES { changed.map(|changed| changed.added) } else { None };
        let look = if HAS_OTHER_TABLES {
            self.guess(&token, added.and_then(|added| added.scanner))
        } else {
            self.guess_inline(&token, added)
        };
        Ok((token, look))
    }

    #[inline(always)]
    fn suits_code(&self, look: Lookahead) -> bool {
        !self.needs_care(look)
    }

    #[inline(always)]
    fn end(&mut self, token: S::Token) {
        self.put_back(token);
    }
}

/// For a token that has no compiled function.
#[inline(always)]
pub(crate) fn keep_token<'a, 't, L: Language<'a>>(
    engine: &Engine,
    look: Lookahead,
    text: impl FnOnce() -> Option<&'t str>,
    storage: &mut Storage<L::Stacks>,
) {
    let store = engine.grammar().store();
    if let Some(tree) = L::tree(&mut storage.typed) {
        tree.leaf(store, engine.revision(), look.terminal, text().unwrap_or_default(), look.span());
    } else if store.terminals[look.terminal].slot == Slot::Text {
        storage.texts.push(text().unwrap_or_default().into());
    }
}
