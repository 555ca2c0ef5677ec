//! Splits a database into words, and passes over comments and proofs.

use memchr::{memchr, memmem};
use std::ops::Range;

pub enum Word<'i> {
    /// A label or a math symbol.
    Plain(&'i str),
    Keyword(&'i str),
    /// From `$=` to `$.`
    Proof,
    /// A whole `$d` or `$v` statement. No formula depends on those.
    Variables,
}

pub fn spelling<'w>(word: &'w Word) -> Option<&'w str> {
    match word {
        Word::Plain(text) | Word::Keyword(text) => Some(text),
        Word::Proof | Word::Variables => None,
    }
}

pub struct Words<'i> {
    text: &'i str,
    at: usize,
    comment_end: memmem::Finder<'static>,
}

impl<'i> Words<'i> {
    pub fn new(text: &'i str) -> Self {
        Self { text, at: 0, comment_end: memmem::Finder::new("$)") }
    }

    fn rest(&self) -> &'i [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn pass_while(&mut self, holds: impl Fn(&u8) -> bool) {
        self.at += self.rest().iter().take_while(|&byte| holds(byte)).count();
    }

    fn pass_comment(&mut self) -> Option<()> {
        self.at += self.comment_end.find(self.rest())? + "$)".len();
        Some(())
    }

    fn pass_statement(&mut self) -> Option<()> {
        loop {
            self.at += memchr(b'$', self.rest())? + 1;
            match self.rest().first()? {
                b'(' => self.pass_comment()?,
                b'.' => break,
                _ => return None,
            }
        }
        self.at += 1;
        Some(())
    }
}

impl<'i> Iterator for Words<'i> {
    type Item = (Result<Word<'i>, &'static str>, Range<usize>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.pass_while(u8::is_ascii_whitespace);
            let start = self.at;
            self.pass_while(|byte| !byte.is_ascii_whitespace());
            let span = start..self.at;
            let word = match &self.text[span.clone()] {
                "" => return None,
                text if !text.starts_with('$') => Ok(Word::Plain(text)),
                "$(" if self.pass_comment().is_some() => continue,
                "$(" => Err("this comment has no `$)`"),
                "$=" => self.pass_statement().map(|()| Word::Proof).ok_or("this proof has no `$.`"),
                "$d" | "$v" => self.pass_statement().map(|()| Word::Variables).ok_or("this statement has no `$.`"),
                "$[" => Err("files cannot be included; join them into one"),
                text => Ok(Word::Keyword(text)),
            };
            return Some((word, span));
        }
    }
}
