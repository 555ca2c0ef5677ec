//! No input: between parses, and when a session is asked or ended.

use super::{Advance, Peek, Source, end};
use crate::error::Error;
use crate::ids::TerminalId;
use crate::language::{Language, Reader, Storage};
use crate::lexer::{Accepts, Ahead, Cursor, Lookahead, Peeked, Scanner, Vocabulary};
use crate::span::{Location, Span};
use crate::stack::Room;

pub(crate) struct NoSource {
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

impl Peek for NoSource {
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

impl<'a, L: Language<'a>> Advance<'a, L> for NoSource {
    fn advance(&mut self, _: Option<usize>) -> Result<(), Error<L::Error>> {
        Ok(())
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
        _: &mut impl Reader<'a, L, Input = ()>,
        _: &mut Storage<L::Stacks>,
        _: &mut L::Context,
    ) -> Result<(), (L::Error, Span)> {
        Ok(())
    }

    fn push_value(&self, (): (), _: Lookahead, _: &mut Storage<L::Stacks>, _: &mut L::Context) -> Result<(), L::Error> {
        Ok(())
    }
}
