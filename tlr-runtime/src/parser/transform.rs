//! What a Δ-machine is given.

use super::Delta;
use super::transformer::{Transformed, Transformer};
use super::{Event, Local, Observer, Sendable, Threading};
use crate::engine::Next;
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::span::{Location, Span};
use crate::validity::Configuration;
use alloc::boxed::Box;
use core::ops::{Deref, DerefMut};

/// A machine's view of the parse, and the [`Delta`] that it is making.
///
/// It dereferences to that delta, which starts empty. When the machine returns, the delta is
/// checked and applied, and a refusal ends the parse.
pub struct Transform<'t, 'a, L: Language<'a>, M: Threading = Local> {
    delta: Box<Delta<'a, L, M>>,
    transformer: &'t mut Transformer<'a, L, M>,
    at: Configuration<'t>,
    context: &'t mut L::Context,
    observer: &'t mut Option<Observer<'a, M>>,
    span: Span,
    since: Span,
    tried: bool,
    looked_afresh: bool,
}

/// What the machines of a parser that is [`Sendable`] are given.
pub type SendTransform<'t, 'a, L> = Transform<'t, 'a, L, Sendable>;

impl<'t, 'a, L: Language<'a>, M: Threading> Transform<'t, 'a, L, M> {
    #[inline(always)]
    pub(super) fn new(
        transformer: &'t mut Transformer<'a, L, M>,
        at: Configuration<'t>,
        context: &'t mut L::Context,
        observer: &'t mut Option<Observer<'a, M>>,
        span: Span,
        since: Span,
    ) -> Self {
        let delta = transformer.spare_delta.take().unwrap_or_else(|| Box::new(Delta::empty()));
        Self { delta, transformer, at, context, observer, span, since, tried: false, looked_afresh: false }
    }

    /// Applies what the machine has left in the delta.
    pub(super) fn apply_rest(&mut self) -> Result<(), Refusal> {
        if !self.delta.edits.list.is_empty() || (!self.tried && self.observer.is_some()) {
            self.apply(false)?;
        } else if !self.delta.edits.until.is_empty() || !self.delta.closures.is_empty() {
            self.delta.clear();
        }
        Ok(())
    }

    /// The lookahead is held if it was across every delta.
    #[inline(always)]
    pub(super) fn finish(self) -> Next {
        self.transformer.spare_delta = Some(self.delta);
        Next { lookahead: self.at.lookahead, is_held: !self.looked_afresh }
    }

    #[inline(never)]
    fn apply(&mut self, wants_inverse: bool) -> Result<Delta<'a, L, M>, Refusal> {
        let result = self.transformer.transform(&self.delta, self.span, &mut self.at, self.observer, wants_inverse);
        self.tried = true;
        self.delta.clear();
        let Transformed { next, inverse } = result?;
        self.at.lookahead = next.lookahead;
        self.looked_afresh |= !next.is_held;
        Ok(inverse)
    }

    /// Checks and applies the delta now, and leaves an empty one. Returns the delta that would
    /// undo it, as [`Parser::apply`](crate::Parser::apply) does.
    ///
    /// After a refusal the grammar is unchanged, so the machine can report it and let the parse go
    /// on, or try something else.
    pub fn try_apply(&mut self) -> Result<Delta<'a, L, M>, Refusal> {
        let result = self.apply(true);
        if let (Err(refusal), Some(observer)) = (&result, &mut self.observer) {
            observer(Event::Refused(refusal.clone()));
        }
        result
    }

    /// Fits the delta to a grammar that may have some of its changes already: adding a production
    /// that is there replaces it, replacing one that is not adds it, and removing one that is not
    /// there does nothing.
    ///
    /// This is for a declaration that may repeat another, and for a library that may be imported twice.
    pub fn reconcile(&mut self) -> &mut Self {
        self.transformer.engine.grammar().store().reconcile(&mut self.delta.edits.list);
        self
    }

    /// The grammar in force, without the delta that is being made.
    pub fn grammar(&self) -> &Grammar {
        self.transformer.engine.grammar()
    }

    /// The parser's context.
    pub fn context(&mut self) -> &mut L::Context {
        self.context
    }

    /// The input that the transformative production covers.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The same, with its line and column.
    pub fn location(&self) -> Location {
        self.at.input.cursor.map_or(Location::without_text(self.span), |cursor| cursor.locate(self.span))
    }

    /// The input read since the last transformative production, up to the end of this one.
    pub fn span_since_last(&self) -> Span {
        self.since
    }

    /// The text of [`span_since_last`](Self::span_since_last). `None` if the parser was given
    /// tokens, or if a session was given that text in an earlier piece and [no longer has it](crate::Session).
    pub fn text_since_last(&self) -> Option<&str> {
        self.at.input.cursor?.text(self.since)
    }
}

impl<'a, L: Language<'a>, M: Threading> Deref for Transform<'_, 'a, L, M> {
    type Target = Delta<'a, L, M>;

    fn deref(&self) -> &Delta<'a, L, M> {
        &self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> DerefMut for Transform<'_, 'a, L, M> {
    fn deref_mut(&mut self) -> &mut Delta<'a, L, M> {
        &mut self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> core::fmt::Debug for Transform<'_, 'a, L, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Transform").field("span", &self.span).field("delta", &self.delta).finish_non_exhaustive()
    }
}
