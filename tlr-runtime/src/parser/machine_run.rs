//! One run of a Δ-machine, on the parser's side.

use super::transform::{Host, View};
use super::transformer::{Transformed, Transformer};
use super::{Delta, Event, Observer, Threading};
use crate::engine::Next;
use crate::error::Refusal;
use crate::language::Language;
use crate::span::Span;
use crate::validity::Configuration;

pub(super) struct MachineRun<'t, 'a, L: Language<'a>, M: Threading> {
    pub transformer: &'t mut Transformer<'a, L, M>,
    pub at: Configuration<'t>,
    pub context: &'t mut L::Context,
    pub observer: &'t mut Option<Observer<'a, M>>,
    pub span: Span,
    pub since: Span,
    pub has_tried: bool,
    pub has_looked_afresh: bool,
}

impl<'a, L: Language<'a>, M: Threading> MachineRun<'_, 'a, L, M> {
    /// Applies what the machine has left in the delta, and empties it.
    #[inline(always)]
    pub fn finish(&mut self, delta: &mut Delta<'a, L, M>) -> Result<(), Refusal> {
        if !delta.edits.list.is_empty() || (!self.has_tried && self.observer.is_some()) {
            self.apply(delta, false)?;
            delta.clear();
        } else if !delta.edits.until.is_empty() || !delta.closures.is_empty() {
            delta.clear();
        }
        Ok(())
    }

    /// The lookahead is held if it was across every delta.
    #[inline(always)]
    pub fn next(&self) -> Next {
        Next { lookahead: self.at.lookahead, is_held: !self.has_looked_afresh }
    }

    #[inline(never)]
    fn apply(&mut self, delta: &Delta<'a, L, M>, wants_inverse: bool) -> Result<Delta<'a, L, M>, Refusal> {
        self.has_tried = true;
        let Transformed { next, inverse } =
            self.transformer.transform(delta, self.span, &mut self.at, self.observer, wants_inverse)?;
        self.at.lookahead = next.lookahead;
        self.has_looked_afresh |= !next.is_held;
        Ok(inverse)
    }
}

impl<'a, L: Language<'a>, M: Threading> Host<'a, L, M> for MachineRun<'_, 'a, L, M> {
    fn try_apply(&mut self, delta: &Delta<'a, L, M>) -> Result<Delta<'a, L, M>, Refusal> {
        let result = self.apply(delta, true);
        if let (Err(refusal), Some(observer)) = (&result, &mut self.observer) {
            observer(Event::Refused(refusal.clone()));
        }
        result
    }

    fn context(&mut self) -> &mut L::Context {
        self.context
    }

    fn view(&self) -> View<'_> {
        View {
            grammar: self.transformer.engine.grammar(),
            cursor: self.at.input.cursor,
            span: self.span,
            since: self.since,
        }
    }
}
