//! A source as the general loop uses it. Unlike [`Source`], this can be a trait object.

use super::{Accepts, Ahead, ChangedTokens, Committed, Peeked, Shifter, Source};
use crate::error::{Error, ExpectedSet, SyntaxError, excerpt};
use crate::ids::TerminalId;
use crate::language::{Language, Storage};
use crate::lexer::{Cursor, Lookahead, Vocabulary};
use alloc::{format, string::String};

pub(crate) trait Feed<'a, L: Language<'a>>: Cursor {
    fn as_cursor(&self) -> &dyn Cursor;

    /// Goes on to the token after the one that ends at `read_to`.
    fn pass(&mut self, read_to: usize) -> Result<(), Error<L::Error>>;

    /// See [`Source::commit`].
    fn settle_on(
        &mut self,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Committed<L::Error>;

    /// Pushes the current token's value.
    fn shift(
        &mut self,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error>;

    /// See [`Shifter::begin`].
    fn guess_in_place(&mut self, changed: ChangedTokens) -> Lookahead;

    /// See [`Shifter::shift_and_guess`].
    fn shift_in_place(
        &mut self,
        look: Lookahead,
        changed: ChangedTokens,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<Lookahead, Error<L::Error>>;

    fn spelling_of(&self, look: Lookahead) -> Option<&str>;

    fn reject(&self, context: &mut L::Context);

    fn current(&self) -> Ahead;

    fn look_at(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked>;

    fn is_ahead(&self) -> bool;

    fn failure(&mut self) -> Option<L::Error>;

    fn word_as_terminal(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId>;

    fn waits_at(&self, look: Lookahead) -> bool;

    fn rest_from(&self, offset: usize) -> Option<&str>;

    /// The error for `look`, without a hint. `name` is for a token that has no text.
    fn unexpected(
        &self,
        look: Lookahead,
        vocabulary: &dyn Vocabulary,
        name: String,
        expected: ExpectedSet,
    ) -> SyntaxError;
}

impl<'a, L: Language<'a>, S: Source<'a, L>> Feed<'a, L> for S {
    fn as_cursor(&self) -> &dyn Cursor {
        self
    }

    #[inline(always)]
    fn pass(&mut self, read_to: usize) -> Result<(), Error<L::Error>> {
        self.advance(Some(read_to))
    }

    #[inline(always)]
    fn settle_on(
        &mut self,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Committed<L::Error> {
        self.commit(Some(look), storage, context)
    }

    #[inline(always)]
    fn shift(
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

    fn shift_in_place(
        &mut self,
        look: Lookahead,
        changed: ChangedTokens,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<Lookahead, Error<L::Error>> {
        let current = (self.take(), look);
        let (token, look) = self.shift_and_guess(current, Some(changed), storage, context)?;
        self.put_back(token);
        Ok(look)
    }

    fn spelling_of(&self, look: Lookahead) -> Option<&str> {
        self.spelling(look)
    }

    fn current(&self) -> Ahead {
        self.here()
    }

    fn look_at(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked> {
        self.peek(at, vocabulary, accepts)
    }

    #[inline(always)]
    fn is_ahead(&self) -> bool {
        self.has_waiting()
    }

    fn failure(&mut self) -> Option<L::Error> {
        self.take_failure()
    }

    fn word_as_terminal(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId> {
        self.terminal_of(word, vocabulary)
    }

    fn reject(&self, context: &mut L::Context) {
        self.show_unexpected(context);
    }

    fn waits_at(&self, look: Lookahead) -> bool {
        self.is_paused(look)
    }

    fn rest_from(&self, offset: usize) -> Option<&str> {
        self.text_from(offset)
    }

    fn unexpected(
        &self,
        look: Lookahead,
        vocabulary: &dyn Vocabulary,
        name: String,
        expected: ExpectedSet,
    ) -> SyntaxError {
        let is_unclosed = look.terminal == TerminalId::NONE && self.is_unclosed(vocabulary, look);
        let found = describe(look.terminal, self.spelling(look), is_unclosed).unwrap_or(name);
        SyntaxError {
            found,
            expected,
            incomplete: look.terminal == TerminalId::END || is_unclosed,
            hint: None,
            is_invalid_token: look.terminal == TerminalId::NONE,
            span: look.span(),
            help: Default::default(),
        }
    }
}

fn describe(terminal: TerminalId, spelling: Option<&str>, is_unclosed: bool) -> Option<String> {
    Some(match (terminal, spelling.filter(|text| !text.is_empty())) {
        (TerminalId::END, _) => "end of input".into(),
        (_, Some(text)) if is_unclosed => format!("end of input inside `{}`", excerpt(text)),
        (TerminalId::NONE, Some(text)) if text.chars().all(|character| !character.is_ascii_graphic()) => {
            let first = text.chars().next().unwrap_or_default();
            format!("`{}` ({})", excerpt(text), first.escape_unicode())
        }
        (_, Some(text)) => format!("`{}`", excerpt(text)),
        (TerminalId::NONE, None) => "token".into(),
        (_, None) => return None,
    })
}
