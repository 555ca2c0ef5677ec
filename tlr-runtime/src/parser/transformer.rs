//! The typed side of a changing grammar: an engine, and the closures of the productions it added.

use super::{Closures, Delta, Event, Observer, Options};
use crate::engine::{Accepted, Change, Engine, Generator, Next};
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::ids::ProductionId;
use crate::language::Language;
use crate::notation::{Boundary, Edit, Undo};
use crate::span::Span;
use crate::stack::Stack;
use crate::store::{Direction, Scope, SettingId};
use crate::util::IndexVec;
use crate::validity::Configuration;
use alloc::{boxed::Box, vec::Vec};

pub(super) struct Transformer<'a, L: Language<'a>> {
    pub engine: Engine,
    /// An entry outlives its setting until the number is used again.
    closures: IndexVec<SettingId, Closures<'a, L>>,
    /// Lent to each machine, for its capacity.
    pub spare_delta: Delta<'a, L>,
}

/// What a machine's delta led to.
pub(super) struct Transformed<'a, L: Language<'a>> {
    pub next: Next,
    /// Empty unless it was asked for.
    pub inverse: Delta<'a, L>,
}

impl<'a, L: Language<'a>> Transformer<'a, L> {
    pub fn compiled_grammar() -> &'static Grammar {
        L::grammar().expect("a parser of a grammar that is not compiled is made with it")
    }

    pub fn new(grammar: &Grammar, options: &Options, generator: Option<&'static Generator>) -> Box<Self> {
        let mut engine = Engine::new(grammar, L::tables().is_some());
        engine.configure(options.mode, options.limits, options.tables);
        engine.generator = generator;
        Box::new(Self { engine, closures: IndexVec::default(), spare_delta: Delta::new() })
    }

    pub fn get<'t>(
        transformer: &'t mut Option<Box<Self>>,
        options: &Options,
        generator: Option<&'static Generator>,
    ) -> &'t mut Self {
        transformer.get_or_insert_with(|| Self::new(Self::compiled_grammar(), options, generator))
    }

    #[inline]
    pub fn closures(&self, production: ProductionId) -> Option<&Closures<'a, L>> {
        Some(&self.closures[self.engine.history().closures_of(production)?])
    }

    pub fn reset(&mut self) {
        self.engine.reset();
        self.closures.clear();
    }

    /// The delta of edits that the engine exported, with the closures that they refer to.
    fn with_closures(&self, mut edits: Vec<Edit>) -> Delta<'a, L> {
        let mut delta = Delta::new();
        for attached in edits.iter_mut().filter_map(Edit::added_mut).filter_map(|added| added.attached.as_mut()) {
            delta.closures.push(self.closures[SettingId(attached.index)].clone());
            attached.index = delta.closures.len() as u32 - 1;
        }
        delta.edits.list = edits;
        delta
    }

    pub fn changes(&self) -> Delta<'a, L> {
        let store = self.engine.grammar().store();
        let export = |id| self.engine.history().export(store, id);
        self.with_closures(self.engine.initial().store().differences(store, &export))
    }

    fn inverse(&self, undo: Undo, edits: Vec<Edit>) -> Delta<'a, L> {
        let mut inverse = self.with_closures(edits);
        if !undo.0.is_empty() {
            inverse.edits.list.insert(0, Edit::Boundary(Boundary::Undo(undo)));
            inverse.edits.list.push(Edit::Boundary(Boundary::Then));
        }
        inverse
    }

    /// Keeps the closures of the delta that was just applied.
    fn take_closures(&mut self, delta: &Delta<'a, L>) {
        for &(setting, index) in self.engine.history().new_closures() {
            *self.closures.grown(setting) = delta.closures[index as usize].clone();
        }
    }

    /// Returns the inverse.
    pub fn set_up(&mut self, delta: &Delta<'a, L>, stack: &mut Stack) -> Result<Delta<'a, L>, Refusal> {
        let Accepted { undo, edits, .. } = self.engine.set_up(&delta.edits, stack)?;
        let inverse = self.inverse(undo, edits);
        self.take_closures(delta);
        Ok(inverse)
    }

    /// Applies the delta of the machine that ran for `span`, and opens its scope if it has one.
    pub fn transform(
        &mut self,
        (delta, span): (&Delta<'a, L>, Span),
        at: &mut Configuration,
        observer: &mut Option<Observer<'a>>,
        wants_inverse: bool,
    ) -> Result<Transformed<'a, L>, Refusal> {
        // Which function applies is known only after the change, when the old grammar is gone.
        let functions = observer.is_some().then(|| self.engine.conserved(at.stack, at.lookahead.terminal));
        let since = self.engine.history().next_change();
        let outcome = if delta.edits.list.is_empty() {
            let next = Next { lookahead: at.lookahead, is_held: true };
            Ok(Accepted { next, undo: Undo::default(), edits: Vec::new() })
        } else {
            self.engine.change(Change::Machine(&delta.edits, span), at, wants_inverse.then_some(Direction::Backward))
        };
        let is_held = outcome.as_ref().map_or_else(|refused| refused.is_held, |accepted| accepted.next.is_held);
        let result = outcome.map_err(|refused| refused.refusal).map(|Accepted { next, undo, edits }| {
            let inverse = if wants_inverse { self.inverse(undo.clone(), edits) } else { Delta::new() };
            if !undo.0.is_empty() {
                self.take_closures(delta);
                self.engine.open_scope(at.stack, &delta.edits.until, Scope { since, undo });
            }
            Transformed { next, inverse }
        });
        if let (Some(observer), Some([held, fresh])) = (observer, functions) {
            let conserved = if is_held { held } else { fresh };
            observer(Event::Transform { edits: Edit::statements(&delta.edits.list), conserved });
        }
        result
    }

    pub fn end_scopes(
        &mut self,
        (scopes, span): (Vec<Scope>, Span),
        at: &mut Configuration,
        observer: &mut Option<Observer<'a>>,
    ) -> Result<Next, Refusal> {
        let report = observer.is_some().then_some(Direction::Forward);
        let (edits, result) = match self.engine.end_scopes(scopes, span, at, report) {
            Ok(accepted) => (accepted.edits, Ok(accepted.next)),
            Err(refused) => (refused.edits, Err(refused.refusal)),
        };
        if let Some(observer) = observer {
            observer(Event::ScopeEnd { edits: Edit::statements(&edits) });
        }
        result
    }
}
