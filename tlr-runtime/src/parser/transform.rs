//! What a Δ-machine is given.

use super::Delta;
use super::transformer::Transformer;
use super::{Event, Observer};
use crate::engine::Site;
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::notation::Edit;
use crate::span::{Location, Span};
use core::ops::{Deref, DerefMut};

/// A machine's view of the parse, and the [`Delta`] that it is making.
///
/// It dereferences to that delta, which starts empty. When the machine returns, the delta is
/// checked and applied, and a refusal ends the parse.
pub struct Transform<'t, 'a, L: Language<'a>> {
    delta: Delta<'a, L>,
    transformer: &'t mut Transformer<'a, L>,
    site: Site<'t>,
    context: &'t mut L::Context,
    observer: &'t mut Option<Observer<'a>>,
    span: Span,
    since: Span,
    tried: bool,
    looked_afresh: bool,
}

impl<'t, 'a, L: Language<'a>> Transform<'t, 'a, L> {
    pub(super) fn new(
        transformer: &'t mut Transformer<'a, L>,
        site: Site<'t>,
        context: &'t mut L::Context,
        observer: &'t mut Option<Observer<'a>>,
        [span, since]: [Span; 2],
    ) -> Self {
        let delta = core::mem::take(&mut transformer.spare_delta);
        Self { delta, transformer, site, context, observer, span, since, tried: false, looked_afresh: false }
    }

    /// Applies what is left. Returns the lookahead, and whether it was looked at afresh.
    pub(super) fn finish(mut self) -> Result<(Lookahead, bool), Refusal> {
        if !self.delta.is_empty() || (!self.tried && self.observer.is_some()) {
            self.apply(false)?;
        }
        self.delta.clear();
        self.transformer.spare_delta = self.delta;
        Ok((self.site.look, self.looked_afresh))
    }

    fn apply(&mut self, invert: bool) -> Result<Delta<'a, L>, Refusal> {
        let result = self.transformer.transform(&self.delta, &mut self.site, self.observer, invert);
        self.looked_afresh |= result.is_ok() && self.site.looks_afresh;
        self.tried = true;
        self.delta.clear();
        result
    }

    /// Checks and applies the delta now, and leaves an empty one. Returns the delta that would
    /// undo it.
    ///
    /// After a refusal the grammar is unchanged, so the machine can report it and let the parse go
    /// on, or try something else.
    pub fn try_apply(&mut self) -> Result<Delta<'a, L>, Refusal> {
        self.apply(true).inspect_err(|refusal| {
            self.observer.iter_mut().for_each(|observer| observer(Event::Refused(refusal.clone())))
        })
    }

    /// Fits the delta to a grammar that may have some of its changes already: adding a production
    /// that is there replaces it, and removing one that is not there does nothing.
    ///
    /// This is for a declaration that may repeat another, and for a library that may be imported twice.
    pub fn reconcile(&mut self) -> &mut Self {
        let store = &self.transformer.engine.grammar.in_force.store;
        self.delta.edits.list.retain_mut(|edit| match edit {
            Edit::Add(added) if store.has(added) => {
                *edit = Edit::Replace(added.clone());
                true
            }
            Edit::Replace(added) if !store.has(added) => {
                *edit = Edit::Add(added.clone());
                true
            }
            Edit::Remove(removed) => store.has(removed),
            _ => true,
        });
        self
    }

    /// The grammar in force, without the delta that is being made.
    pub fn grammar(&self) -> &Grammar {
        &self.transformer.engine.grammar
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
        self.site.cursor.locate(self.span)
    }

    /// The input read since the last transformative production, up to the end of this one.
    pub fn span_since_last(&self) -> Span {
        self.since
    }

    /// The text of [`span_since_last`](Self::span_since_last). `None` if the parser was given
    /// tokens, or if a session was given that text in an earlier piece.
    pub fn text_since_last(&self) -> Option<&str> {
        self.site.cursor.text(self.since)
    }
}

impl<'a, L: Language<'a>> Deref for Transform<'_, 'a, L> {
    type Target = Delta<'a, L>;

    fn deref(&self) -> &Delta<'a, L> {
        &self.delta
    }
}

impl<'a, L: Language<'a>> DerefMut for Transform<'_, 'a, L> {
    fn deref_mut(&mut self) -> &mut Delta<'a, L> {
        &mut self.delta
    }
}

impl<'a, L: Language<'a>> core::fmt::Debug for Transform<'_, 'a, L> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Transform").field("span", &self.span).field("delta", &self.delta).finish_non_exhaustive()
    }
}
