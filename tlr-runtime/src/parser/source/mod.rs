//! Where tokens come from: the built-in lexer, or an iterator.

mod feed;
mod recalled;
mod shifter;
mod text;
mod tokens;
mod words;

pub(super) use feed::Feed;
pub(super) use shifter::{ChangedTokens, Shifter, keep_token};
pub(super) use text::{Scanned, TextSource};
pub use tokens::IntoToken;
pub(super) use tokens::TokenSource;
pub(super) use words::{Words, words_of};

use crate::error::{Error, ErrorKind};
use crate::ids::TerminalId;
use crate::language::{Language, Reader, Storage};
use crate::lexer::{Cursor, Lookahead, Scanner, Vocabulary};
use crate::span::{Location, Span};
use crate::stack::Room;

/// A failure is that of the function of some skipped text.
pub(super) type Committed<E> = Result<(), (E, Span)>;

/// A token that is looked at ahead of its time.
#[derive(Clone, Copy)]
pub(crate) struct Peeked {
    pub look: Lookahead,
    /// Where the one after it is, if that can be seen.
    pub next: Option<Ahead>,
}

/// A place in a source, at or after its current token. Later places are greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ahead(pub usize);

pub(super) type Accepts<'a> = &'a dyn Fn(TerminalId) -> bool;

pub(super) trait Source<'a, L: Language<'a>>: Cursor {
    /// What changes from one token to the next. The quick loop takes it out, to keep in registers.
    type Token;

    /// What a token's function is given.
    type Input;

    fn take(&mut self) -> Self::Token;

    fn put_back(&mut self, token: Self::Token);

    /// The token after the one that ends at `read_to`, or with `None`, the first.
    fn next(&mut self, read_to: Option<usize>) -> Result<Self::Token, Error<L::Error>>;

    /// What `token` is, if the parser can accept that; `changed` has the terminals that deltas
    /// added. Where finding out is not quick, it is [`TerminalId::NONE`], on which no table acts.
    fn guess(&self, token: &Self::Token, changed: Option<&Scanner>) -> Lookahead;

    /// Takes it out of the token.
    fn input(&self, token: &mut Self::Token, look: Lookahead) -> Option<Self::Input>;

    fn spelling_in<'t>(&'t self, token: &'t Self::Token, look: Lookahead) -> Option<&'t str>;

    /// Runs the language's code, with a reader of a source of this kind.
    fn run_code(
        block: u16,
        room: &mut Room<'_>,
        reader: &mut impl Reader<Input = Self::Input>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> Result<(), (L::Error, Span)>;

    /// Whether `look` has anything to [`commit`](Self::commit), or what follows it must be scanned carefully.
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

    fn spelling(&self, look: Lookahead) -> Option<&str>;

    /// The place of the current token.
    fn here(&self) -> Ahead {
        Ahead(0)
    }

    /// It has no effects. `None` where nothing more can be seen for now.
    fn peek(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked>;

    /// Whether tokens that were peeked at are waiting. Only [`advance`](Self::advance) knows of them.
    #[inline(always)]
    fn has_waiting(&self) -> bool {
        false
    }

    /// The lexer's error, if that stands where the current token would.
    fn take_failure(&mut self) -> Option<L::Error> {
        None
    }

    /// The terminal that a word would be.
    fn terminal_of(&self, _word: &str, _: &dyn Vocabulary) -> Option<TerminalId> {
        None
    }

    /// Shows the grammar's `unexpected` function the current token.
    fn show_unexpected(&self, _: &mut L::Context) {}

    /// All of its text.
    fn piece(&self) -> Option<&str> {
        None
    }

    /// Whether this input is used up and more may follow.
    fn is_paused(&self, look: Lookahead) -> bool;

    /// Whether the text at `look`, which is no token, would begin one if more followed.
    fn is_unclosed(&self, _: &dyn Vocabulary, _: Lookahead) -> bool {
        false
    }

    /// The text from `offset` on.
    fn text_from(&self, _offset: usize) -> Option<&str> {
        None
    }

    #[inline(always)]
    fn advance(&mut self, read_to: Option<usize>) -> Result<(), Error<L::Error>> {
        self.next(read_to).map(|token| self.put_back(token))
    }
}

/// The error for a function of the user's that failed at `span`.
#[cold]
pub(super) fn users_error<'a, L: Language<'a>>(
    source: &impl Cursor,
    (error, span): (L::Error, Span),
) -> Error<L::Error> {
    Error::with_causes(ErrorKind::User(error), source.locate(span), L::causes)
}

/// The end of input, or where more may follow, a look on which no table acts.
#[inline(always)]
fn end(offset: usize, is_last: bool) -> Lookahead {
    // Keeps this case a branch, where the compiler would compute both for every token.
    #[cold]
    fn rarely() {}
    rarely();
    Lookahead::empty(if is_last { TerminalId::END } else { TerminalId::NONE }, offset)
}

/// No input: between parses, and when a session is asked or ended.
pub(super) struct NoSource {
    pub location: Location,
    pub is_last: bool,
}

impl Cursor for NoSource {
    fn rescan(&self, _: &dyn Vocabulary, _: &dyn Fn(TerminalId) -> bool) -> Lookahead {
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
    type Token = ();
    type Input = ();

    fn take(&mut self) {}

    fn put_back(&mut self, (): ()) {}

    fn next(&mut self, _: Option<usize>) -> Result<(), Error<L::Error>> {
        Ok(())
    }

    fn guess(&self, (): &(), _: Option<&Scanner>) -> Lookahead {
        end(self.location.span().end, self.is_last)
    }

    fn input(&self, (): &mut (), _: Lookahead) -> Option<()> {
        None
    }

    fn spelling_in(&self, (): &(), _: Lookahead) -> Option<&str> {
        None
    }

    fn run_code(
        _: u16,
        _: &mut Room<'_>,
        _: &mut impl Reader<Input = ()>,
        _: &mut Storage<L::Stacks>,
        _: &mut L::Context,
    ) -> Result<(), (L::Error, Span)> {
        Ok(())
    }

    fn push_value(&self, (): (), _: Lookahead, _: &mut Storage<L::Stacks>, _: &mut L::Context) -> Result<(), L::Error> {
        Ok(())
    }

    fn spelling(&self, _: Lookahead) -> Option<&str> {
        None
    }

    fn peek(&mut self, _: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked> {
        self.is_last.then(|| Peeked { look: self.rescan(vocabulary, accepts), next: None })
    }

    fn is_paused(&self, _: Lookahead) -> bool {
        !self.is_last
    }
}
