//! A source without its language, so that the diagnosis of errors is compiled once and not with every grammar.

use super::{Accepts, Ahead, Feed, Peeked};
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::{Cursor, Lookahead, Vocabulary};
use core::marker::PhantomData;

pub(crate) trait Words {
    fn cursor(&self) -> &dyn Cursor;

    fn spelling_of(&self, look: Lookahead) -> Option<&str>;

    fn word_as_terminal(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId>;

    fn look_at(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked>;
}

struct WordsOf<'w, 'a, L, F: ?Sized>(&'w mut F, PhantomData<fn(&'a (), L)>);

pub(crate) fn words_of<'a, L: Language<'a>>(source: &mut (impl Feed<'a, L> + ?Sized)) -> impl Words {
    WordsOf(source, PhantomData)
}

impl<'a, L: Language<'a>, F: Feed<'a, L> + ?Sized> Words for WordsOf<'_, 'a, L, F> {
    fn cursor(&self) -> &dyn Cursor {
        self.0.as_cursor()
    }

    fn spelling_of(&self, look: Lookahead) -> Option<&str> {
        self.0.spelling_of(look)
    }

    fn word_as_terminal(&self, word: &str, vocabulary: &dyn Vocabulary) -> Option<TerminalId> {
        self.0.word_as_terminal(word, vocabulary)
    }

    fn look_at(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked> {
        self.0.look_at(at, vocabulary, accepts)
    }
}
