//! Positions of another lexer that are not offsets.

use crate::span::Span;
use crate::util::PutAll;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;

/// Numbers the positions of a lexer that gives `(start, token, end)` with a type of its own, such as
/// a line and a column. The parser's spans then hold those numbers, and this gives the positions back.
///
/// A reference to it can be in the parser's context while the tokens are read.
#[derive(Debug, Default)]
pub struct Positions<P>(RefCell<Vec<P>>);

impl<P> Positions<P> {
    /// One that has seen no token.
    pub fn new() -> Self {
        Self(RefCell::new(Vec::new()))
    }

    /// The same tokens, for [`parse_tokens`](crate::Parser::parse_tokens).
    pub fn track<T, E>(
        &self,
        tokens: impl IntoIterator<Item = Result<(P, T, P), E>>,
    ) -> impl Iterator<Item = Result<(T, Span), E>> {
        tokens.into_iter().map(|item| {
            let (start, token, end) = item?;
            let mut all = self.0.borrow_mut();
            all.put_all([start, end]);
            Ok((token, Span { start: all.len() - 2, end: all.len() - 1 }))
        })
    }

    /// The positions of a span of those tokens. `None` if there has been no token.
    pub fn get(&self, span: Span) -> Option<Range<P>>
    where
        P: Clone,
    {
        let all = self.0.borrow();
        Some(all.get(span.start)?.clone()..all.get(span.end)?.clone())
    }
}
