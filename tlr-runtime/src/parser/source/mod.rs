//! Where tokens come from: the built-in lexer, or an iterator.
//!
//! Each trait of this family adds to the one above it. A loop asks for the least that it needs.
//!
//! | Trait | Adds | For |
//! | --- | --- | --- |
//! | [`Cursor`] | scanning the current token again | a change of grammar |
//! | [`Peek`] | looking at text and at later tokens | messages and repairs |
//! | [`Advance`] | going on to the next token | every loop |
//! | [`Source`] | handing the current token out, to keep in registers | the quick loop |
//!
//! A kind of input implements those four. [`Feed`] and [`Shifter`] are then made from them.

mod feed;
mod no_source;
mod peek;
mod recalled;
mod shifter;
mod text;
mod tokens;

pub(super) use feed::Feed;
pub(super) use no_source::NoSource;
pub(super) use peek::Peek;
pub(super) use shifter::{ChangedTokens, Shifter, keep_token};
pub(super) use text::{Scanned, TextSource};
pub use tokens::IntoToken;
pub(super) use tokens::TokenSource;

use crate::error::{Error, ErrorKind};
use crate::ids::TerminalId;
use crate::language::{Language, Reader, Storage};
use crate::lexer::{AddedTerminals, Cursor, Lookahead, Scanner};
use crate::span::Span;
use crate::stack::Room;
use crate::util::rarely;

/// A failure is that of the function of some skipped text.
pub(super) type Committed<E> = Result<(), (E, Span)>;

pub(super) trait Advance<'a, L: Language<'a>>: Peek {
    /// Goes on to the token after the one that ends at `read_to`, or with `None`, to the first.
    fn advance(&mut self, read_to: Option<usize>) -> Result<(), Error<L::Error>>;

    /// The parser takes `look`, or with `None` has come to the end, so what scanning it did now counts.
    #[inline(always)]
    fn commit(
        &mut self,
        _look: Option<Lookahead>,
        _: &mut Storage<L::Stacks>,
        _: &mut L::Context,
    ) -> Committed<L::Error> {
        Ok(())
    }

    /// Whether an error of the lexer stands where the current token would, also one that has been taken.
    fn has_failed(&self) -> bool {
        false
    }

    /// The lexer's error, if that stands where the current token would.
    fn take_failure(&mut self) -> Option<L::Error> {
        None
    }

    /// Shows the grammar's `unexpected` function the current token.
    fn show_unexpected(&self, _: &mut L::Context) {}
}

pub(super) trait Source<'a, L: Language<'a>>: Advance<'a, L> {
    /// What changes from one token to the next. The quick loop takes it out, to keep in registers.
    type Token;

    /// What a token's function is given.
    type Input;

    fn take(&mut self) -> Self::Token;

    fn put_back(&mut self, token: Self::Token);

    /// The token after the one that ends at `read_to`, or with `None`, the first.
    fn next(&mut self, read_to: Option<usize>) -> Result<Self::Token, Error<L::Error>>;

    /// What `token` is if the parser can accept that, so it is only a guess until a table acts on it.
    /// `changed` has the terminals that deltas added. Where finding out is not quick, it is
    /// [`TerminalId::NONE`], on which no table acts.
    fn guess(&self, token: &Self::Token, changed: Option<&Scanner>) -> Lookahead;

    /// The same for the compiled tables' loop, where a call for each token would be felt. The added terminals
    /// [suit the compiled scanner](crate::lexer::Lexicon::suits_compiled_scanner).
    #[inline(always)]
    fn guess_inline(&self, token: &Self::Token, added: Option<AddedTerminals>) -> Lookahead {
        self.guess(token, added.and_then(|added| added.scanner))
    }

    /// Takes it out of the token.
    fn input(&self, token: &mut Self::Token, look: Lookahead) -> Option<Self::Input>;

    fn spelling_in<'t>(&'t self, token: &'t Self::Token, look: Lookahead) -> Option<&'t str>;

    /// Runs the language's code, with a reader of a source of this kind.
    fn run_code(
        block: u16,
        room: &mut Room<'_>,
        reader: &mut impl Reader<'a, L, Input = Self::Input>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), (L::Error, Span)>;

    /// Whether `look` has anything to [`commit`](Advance::commit), or what follows it must be scanned carefully.
    #[inline(always)]
    fn needs_care(&self, _look: Lookahead) -> bool {
        false
    }

    /// Makes `token` the one after `read_to`, where the code has scanned the text itself.
    #[inline(always)]
    fn move_token(&self, _token: &mut Self::Token, _read_to: usize) {}

    /// Its text, and where that begins in the whole input.
    fn bytes(&self) -> (&[u8], usize) {
        (&[], 0)
    }

    fn push_value(
        &self,
        token: Self::Token,
        look: Lookahead,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), L::Error>;
}

/// The error for a function of the user's that failed at `span`.
#[cold]
pub(super) fn users_error<'a, L: Language<'a>>(source: &impl Cursor, error: L::Error, span: Span) -> Error<L::Error> {
    Error::with_causes(ErrorKind::User(error), source.locate(span), L::causes)
}

/// The end of input, or where more may follow, a look on which no table acts.
#[inline(always)]
fn end(offset: usize, is_last: bool) -> Lookahead {
    rarely();
    Lookahead::empty(if is_last { TerminalId::END } else { TerminalId::NONE }, offset)
}
