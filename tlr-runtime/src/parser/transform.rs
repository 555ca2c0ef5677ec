//! What a Δ-machine is given.

use super::{Delta, Local, Sendable, Threading};
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::lexer::Cursor;
use crate::span::{Location, Span};
use core::ops::{Deref, DerefMut};

/// A machine's view of the parse, and the [`Delta`] that it is making.
///
/// It dereferences to that delta, which starts empty. When the machine returns, the delta is
/// checked and applied, and a refusal ends the parse.
pub struct Transform<'t, 'a, L: Language<'a>, M: Threading = Local> {
    pub(super) delta: &'t mut Delta<'a, L, M>,
    pub(super) host: &'t mut dyn Host<'a, L, M>,
}

/// What the machines of a parser that is [`Sendable`] are given.
pub type SendTransform<'t, 'a, L> = Transform<'t, 'a, L, Sendable>;

/// The parse that a machine runs in.
pub(super) trait Host<'a, L: Language<'a>, M: Threading> {
    /// Returns the inverse.
    fn try_apply(&mut self, delta: &Delta<'a, L, M>) -> Result<Delta<'a, L, M>, Refusal>;

    fn context(&mut self) -> &mut L::Context;

    fn view(&self) -> View<'_>;
}

pub(super) struct View<'v> {
    pub grammar: &'v Grammar,
    pub cursor: Option<&'v dyn Cursor>,
    pub span: Span,
    /// From the end of the last transformative production.
    pub since: Span,
}

impl<'a, L: Language<'a>, M: Threading> Transform<'_, 'a, L, M> {
    /// Checks and applies the delta now, and leaves an empty one. Returns the delta that would
    /// undo it, as [`Parser::apply`](crate::Parser::apply) does.
    ///
    /// After a refusal the grammar is unchanged, so the machine can report it and let the parse go
    /// on, or try something else.
    pub fn try_apply(&mut self) -> Result<Delta<'a, L, M>, Refusal> {
        let result = self.host.try_apply(self.delta);
        self.delta.clear();
        result
    }

    /// Fits the delta to a grammar that may have some of its changes already: adding a production
    /// that is there replaces it, replacing one that is not adds it, and removing one that is not
    /// there does nothing.
    ///
    /// This is for a declaration that may repeat another, and for a library that may be imported twice.
    pub fn reconcile(&mut self) -> &mut Self {
        self.host.view().grammar.store().reconcile(&mut self.delta.edits.list);
        self
    }

    /// The grammar in force, without the delta that is being made.
    pub fn grammar(&self) -> &Grammar {
        self.host.view().grammar
    }

    /// The parser's context.
    pub fn context(&mut self) -> &mut L::Context {
        self.host.context()
    }

    /// The input that the transformative production covers.
    pub fn span(&self) -> Span {
        self.host.view().span
    }

    /// The same, with its line and column.
    pub fn location(&self) -> Location {
        let View { cursor, span, .. } = self.host.view();
        cursor.map_or(Location::without_text(span), |cursor| cursor.locate(span))
    }

    /// The input read since the last transformative production, up to the end of this one.
    pub fn span_since_last(&self) -> Span {
        self.host.view().since
    }

    /// The text of [`span_since_last`](Self::span_since_last). `None` if the parser was given
    /// tokens, or if a session was given that text in an earlier piece and [no longer has it](crate::Session).
    pub fn text_since_last(&self) -> Option<&str> {
        let View { cursor, since, .. } = self.host.view();
        cursor?.text(since)
    }
}

impl<'a, L: Language<'a>, M: Threading> Deref for Transform<'_, 'a, L, M> {
    type Target = Delta<'a, L, M>;

    fn deref(&self) -> &Delta<'a, L, M> {
        self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> DerefMut for Transform<'_, 'a, L, M> {
    fn deref_mut(&mut self) -> &mut Delta<'a, L, M> {
        self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> core::fmt::Debug for Transform<'_, 'a, L, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Transform").field("span", &self.span()).field("delta", &self.delta).finish_non_exhaustive()
    }
}
