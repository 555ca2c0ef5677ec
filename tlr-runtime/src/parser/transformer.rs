//! The typed side of a changing grammar: an engine, and the closures of the productions it added.

use super::inherited::{Inherited, Library};
use super::source::Peek;
use super::{Closures, Delta, Event, Observer, Options, Shareable, Threading};
use crate::engine::{Accepted, Engine, Generator, Next, Request, Snapshot};
use crate::error::Refusal;
use crate::explain::Input;
use crate::grammar::Grammar;
use crate::ids::ProductionId;
use crate::language::Language;
use crate::notation::{Boundary, Edit, Undo};
use crate::span::Span;
use crate::stack::Stack;
use crate::store::{Direction, Scope, SettingId};
use crate::tree::{Move, Records, Scene};
use crate::util::{Idx, IndexVec, LateBox};
use crate::validity::Configuration;
use alloc::{borrow::Cow, boxed::Box, vec::Vec};

pub(super) struct Transformer<'a, L: Language<'a>, M: Threading> {
    pub engine: Engine,
    /// An entry outlives its setting until the number is used again.
    closures: IndexVec<SettingId, Closures<'a, L, M>>,
    inherited: Option<Inherited<'a, L, M>>,
    /// For the parse in hand, if it was asked for a lossless tree.
    pub recorder: Option<Box<dyn Records>>,
    /// Lent to each machine, for its capacity.
    pub spare_delta: Option<Box<Delta<'a, L, M>>>,
}

#[inline(never)]
pub(super) fn in_scene<T>(grammar: &Grammar, source: &dyn Peek, number: u32, work: impl FnOnce(Scene) -> T) -> T {
    let input = Input { cursor: Some(source), number };
    work(Scene {
        store: grammar.store(),
        vocabulary: &grammar.scanner(),
        input,
        text: source.piece().unwrap_or_default(),
    })
}

/// What a machine's delta led to.
pub(super) struct Transformed<'a, L: Language<'a>, M: Threading> {
    pub next: Next,
    /// Empty unless it was asked for.
    pub inverse: Delta<'a, L, M>,
}

impl<'a, L: Language<'a>, M: Threading> Transformer<'a, L, M> {
    pub fn compiled_grammar() -> &'static Grammar {
        L::grammar().expect("a parser of a grammar that is not compiled is made with it")
    }

    pub fn new(grammar: &Grammar, options: &Options, generator: Option<&'static Generator>) -> Box<Self> {
        Self::around(Engine::new(&Snapshot::of(grammar), L::tables().is_some()), options, generator)
    }

    pub fn resume(start: &Snapshot, library: Library, options: &Options) -> Box<Self>
    where
        L: Shareable<'a>,
    {
        let mut transformer = Self::around(Engine::new(start, L::tables().is_some()), options, None);
        transformer.inherited = Some(Inherited::new(library));
        transformer
    }

    fn around(mut engine: Engine, options: &Options, generator: Option<&'static Generator>) -> Box<Self> {
        engine.configure(options.mode, options.limits, options.tables);
        engine.generator = generator;
        Box::new(Self { engine, closures: IndexVec::default(), inherited: None, recorder: None, spare_delta: None })
    }

    pub fn get<'t>(
        transformer: &'t mut LateBox<Self>,
        options: &Options,
        generator: Option<&'static Generator>,
    ) -> &'t mut Self {
        transformer.get_or_insert_with(|| Self::new(Self::compiled_grammar(), options, generator))
    }

    #[inline(always)]
    pub fn closures(&self, production: ProductionId) -> Option<Cow<'_, Closures<'a, L, M>>> {
        self.closures_of(self.engine.history().closures_of(production)?)
    }

    /// Those that this parser was given, and did not inherit.
    #[inline(always)]
    pub fn own_closures(&self, setting: SettingId) -> Option<&Closures<'a, L, M>> {
        self.closures.get(setting.index())
    }

    #[inline]
    fn closures_of(&self, setting: SettingId) -> Option<Cow<'_, Closures<'a, L, M>>> {
        match self.closures.get(setting.index()).filter(|own| !own.is_empty()) {
            Some(own) => Some(Cow::Borrowed(own)),
            None => self.inherited.as_ref()?.closures(setting).map(Cow::Owned),
        }
    }

    /// Tells the recorder, if there is one.
    #[inline(always)]
    pub fn record(&mut self, step: Move, source: &dyn Peek, input: u32) {
        if cfg!(feature = "editor")
            && let Some(recorder) = &mut self.recorder
        {
            in_scene(self.engine.grammar(), source, input, |scene| recorder.note(step, scene));
        }
    }

    pub fn reset(&mut self) {
        self.engine.reset();
        self.closures.clear();
    }

    /// The delta of edits that the engine exported, with the closures that they refer to.
    fn with_closures(&self, mut edits: Vec<Edit>) -> Delta<'a, L, M> {
        let mut delta = Delta::empty();
        for attached in edits.iter_mut().filter_map(Edit::added_mut).filter_map(|added| added.attached.as_mut()) {
            delta.closures.push(self.closures_of(SettingId(attached.index)).unwrap_or_default().into_owned());
            attached.index = delta.closures.len() as u32 - 1;
        }
        delta.edits.list = edits;
        delta
    }

    pub fn changes(&self) -> Delta<'a, L, M> {
        let store = self.engine.grammar().store();
        let export = |id| self.engine.history().export(store, id);
        self.with_closures(self.engine.initial().store().differences(store, &export))
    }

    pub fn exports(&self, file: &str, text: &str, input: u32) -> Delta<'a, L, M> {
        self.with_closures(self.engine.exports(file, text, input))
    }

    fn inverse(&self, undo: Undo, edits: Vec<Edit>) -> Delta<'a, L, M> {
        let mut inverse = self.with_closures(edits);
        if !undo.0.is_empty() {
            inverse.edits.list.insert(0, Edit::Boundary(Boundary::Undo(undo)));
            inverse.edits.list.push(Edit::Boundary(Boundary::Then));
        }
        inverse
    }

    /// Keeps the closures of the delta that was just applied.
    fn take_closures(&mut self, delta: &Delta<'a, L, M>) {
        for &(setting, index) in self.engine.history().new_closures() {
            *self.closures.grown(setting) = delta.closures[index as usize].clone();
        }
    }

    /// Returns the inverse.
    pub fn set_up(&mut self, delta: &Delta<'a, L, M>, stack: &mut Stack) -> Result<Delta<'a, L, M>, Refusal> {
        let Accepted { undo, edits, .. } = self.engine.set_up(&delta.edits, stack)?;
        let inverse = self.inverse(undo, edits);
        self.take_closures(delta);
        Ok(inverse)
    }

    /// Applies the delta of the machine that ran for `span`, and opens its scope if it has one.
    pub fn transform(
        &mut self,
        delta: &Delta<'a, L, M>,
        span: Span,
        at: &mut Configuration,
        observer: &mut Option<Observer<'a, M>>,
        wants_inverse: bool,
    ) -> Result<Transformed<'a, L, M>, Refusal> {
        // Which function applies is known only after the change, when the old grammar is gone.
        let functions = observer.is_some().then(|| self.engine.conserved(at.stack, at.lookahead.terminal));

        let outcome = if delta.edits.list.is_empty() {
            let next = Next { lookahead: at.lookahead, is_held: true };
            Ok(Accepted { next, undo: Undo::default(), edits: Vec::new() })
        } else if !wants_inverse && let Some(added) = self.engine.add_name(&delta.edits, span, at) {
            self.take_closures(delta);
            let next = self.engine.look_after_name(added, at);
            Ok(Accepted { next, undo: Undo::default(), edits: Vec::new() })
        } else {
            self.engine.change(Request::Machine(&delta.edits, span), at, wants_inverse.then_some(Direction::Backward))
        };
        let is_held = outcome.as_ref().map_or_else(|refused| refused.is_held, |accepted| accepted.next.is_held);
        let result = outcome.map_err(|refused| refused.refusal).map(|Accepted { next, undo, edits }| {
            let has_changed = !undo.0.is_empty();
            let inverse = if wants_inverse { self.inverse(undo, edits) } else { Delta::empty() };
            if has_changed {
                self.take_closures(delta);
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
        scopes: Vec<Scope>,
        span: Span,
        at: &mut Configuration,
        observer: &mut Option<Observer<'a, M>>,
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
