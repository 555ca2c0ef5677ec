//! A parser's own grammar: the engine, the closures of added productions, and the open scopes.

use super::source::NoSource;
use super::{Closures, Delta};
use super::{Event, Observer, Options};
use crate::dfa::Hook;
use crate::engine::{Cause, Engine, Scopes, Site};
use crate::error::{Reason, Refusal};
use crate::grammar::Grammar;
use crate::ids::{ProductionId, TerminalId};
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::Limits;
use crate::notation::{Attached, Edits, Production};
use crate::span::{Location, Span};
use crate::stack::Stack;
use crate::store::{Step, Store};
use crate::util::{Idx, IndexVec};
use alloc::string::{String, ToString};
use alloc::{boxed::Box, rc::Rc, sync::Arc, vec::Vec};

type ClosureTable<'a, L> = Rc<IndexVec<ProductionId, Closures<'a, L>>>;

pub(super) struct Transformer<'a, L: Language<'a>> {
    pub engine: Engine,
    /// An entry outlives its production until the number is used again.
    pub closures: ClosureTable<'a, L>,
    /// Each with the delta that undoes it.
    pub scopes: Scopes<Delta<'a, L>>,
    /// Lent to each machine, for its capacity.
    pub spare_delta: Delta<'a, L>,
    pub initial: Grammar,
    /// What each parse begins with, unless the grammar is kept.
    baseline: (Grammar, ClosureTable<'a, L>),
}

fn statements(deltas: &[&Edits]) -> Vec<String> {
    deltas.iter().flat_map(|edits| &edits.list).map(ToString::to_string).collect()
}

impl<'a, L: Language<'a>> Transformer<'a, L> {
    pub fn compiled_grammar() -> &'static Grammar {
        L::grammar().expect("a parser of a grammar that is not compiled is made with it")
    }

    pub fn new(grammar: &Grammar, limits: Limits) -> Self {
        let (closures, scopes, spare_delta) = Default::default();
        let (initial, baseline) = (grammar.clone(), (grammar.clone(), Rc::default()));
        Self { engine: Engine::new(grammar.clone(), limits), closures, scopes, spare_delta, initial, baseline }
    }

    pub fn get<'l>(transformer: &'l mut Option<Box<Self>>, options: &Options) -> &'l mut Self {
        transformer.get_or_insert_with(|| Box::new(Self::new(Self::compiled_grammar(), options.limits)))
    }

    #[inline(always)]
    pub fn is_unchanged(&self) -> bool {
        Arc::ptr_eq(&self.engine.grammar.in_force, &self.initial.in_force)
    }

    /// Makes the grammar in force the one that parses begin with.
    pub fn keep(&mut self) {
        self.baseline = (self.engine.grammar.clone(), self.closures.clone());
    }

    pub fn restore(&mut self) {
        self.engine.restore(&self.baseline.0);
        self.closures = self.baseline.1.clone();
        self.scopes.clear();
    }

    pub fn reset(&mut self) {
        self.baseline = (self.initial.clone(), Rc::default());
        self.restore();
    }

    /// Only for a parser that is being made.
    pub fn set_hook(&mut self, name: &str, hook: Hook) {
        for grammar in [&mut self.engine.grammar, &mut self.initial, &mut self.baseline.0] {
            grammar.in_force_mut().0.hooks.set(name.into(), hook);
        }
    }

    /// The production, with its closures appended to `to`.
    fn export(&self, store: &Store, id: ProductionId, to: &mut Vec<Closures<'a, L>>) -> Production {
        let closures =
            self.closures.get(id.index()).filter(|closures| closures.action.is_some() || closures.machine.is_some());
        let attached = closures.map(|closures| {
            to.push(closures.clone());
            let (slot, index) = (store.slot(store.productions[id].head.into()), to.len() as u32 - 1);
            Attached { index, slot, action: closures.action.is_some(), machine: closures.machine.is_some() }
        });
        Production { attached, ..store.export(id) }
    }

    pub fn changes(&self) -> Delta<'a, L> {
        let (in_force, mut delta) = (&*self.engine.grammar.in_force, Delta::new());
        delta.edits.list = self
            .initial
            .in_force
            .store
            .differences(&in_force.store, |id| self.export(&in_force.store, id, &mut delta.closures));
        delta.hooks.extend(&in_force.hooks);
        delta
    }

    /// Applies the deltas as one checked change. The inverse is made if wanted, and is else empty.
    fn change(&mut self, deltas: &[&Delta<'a, L>], site: &mut Site, invert: bool) -> Result<Delta<'a, L>, Reason> {
        let staged = self.engine.stage(
            &mut deltas.iter().map(|delta| (&delta.edits, &delta.hooks)),
            L::tables().is_some(),
            site,
        );
        if let Err(reason) = staged.and_then(|()| self.engine.switch(site)) {
            self.engine.finish(false, site);
            return Err(reason);
        }
        let (store, mut inverse) = (&self.engine.grammar.in_force.store, Delta::new());
        if invert {
            inverse.edits.list =
                store.inverse(&self.engine.journal, &mut |id| self.export(store, id, &mut inverse.closures));
        }
        for step in &self.engine.journal.steps {
            if let Step::Added { id, closures, .. } = *step
                && (closures.is_some() || id.index() < self.closures.len())
            {
                let closures = closures.map(|(delta, index)| deltas[delta].closures[index as usize].clone());
                *Rc::make_mut(&mut self.closures).grown(id) = closures.unwrap_or_default();
            }
        }
        self.engine.finish(true, site);
        Ok(inverse)
    }

    fn refusal(reason: Reason, deltas: &[&Edits], site: &Site) -> Refusal {
        let span = if let Cause::Machine(span) | Cause::ScopeEnd(span) = site.cause { Some(span) } else { None };
        Refusal::new(
            reason,
            statements(deltas),
            span.map(|span| site.cursor.locate(span)),
            matches!(site.cause, Cause::ScopeEnd(_)),
        )
    }

    /// Applies a machine's delta, and opens its scope if it has one.
    pub fn transform(
        &mut self,
        delta: &Delta<'a, L>,
        site: &mut Site,
        observer: &mut Option<Observer<'a>>,
        invert: bool,
    ) -> Result<Delta<'a, L>, Refusal> {
        let refuse = |reason, site: &Site| Self::refusal(reason, &[&delta.edits], site);
        let allowed = self.engine.table.allows(site.stack.top().state, self.engine.column(site.look.terminal));
        site.looks_afresh = !allowed && !delta.is_empty();
        // Which function applies is known only after the change, when the old grammar is gone.
        let mut functions = [Vec::new(), Vec::new()];
        if observer.is_some() && site.conserve {
            for (function, held) in functions.iter_mut().zip([allowed.then_some(site.look.terminal), None]) {
                *function = self.engine.conserved(site.stack, held).map_err(|reason| refuse(reason, site))?;
            }
        }
        let is_scoped = !delta.edits.until.is_empty();
        let result = if delta.is_empty() { Ok(Delta::new()) } else { self.change(&[delta], site, invert || is_scoped) };
        if let Some(observer) = observer {
            let conserved = core::mem::take(&mut functions[usize::from(site.looks_afresh)]);
            observer(Event::Transform { edits: statements(&[&delta.edits]), conserved });
        }
        let inverse = result.map_err(|reason| refuse(reason, site))?;
        if !is_scoped || inverse.is_empty() {
            return Ok(inverse);
        }
        let store = &self.engine.grammar.in_force.store;
        let until = delta.edits.until.iter().filter_map(|name| store.nonterminal_named(name)).collect();
        let returned = if invert { inverse.clone() } else { Delta::new() };
        self.scopes.open(site.stack.depth() - 1, until, inverse);
        Ok(returned)
    }

    pub fn end_scopes(
        &mut self,
        closed: &[(u64, Delta<'a, L>)],
        site: &mut Site,
        observer: &mut Option<Observer<'a>>,
    ) -> Result<(), Refusal> {
        let deltas: smallvec::SmallVec<[_; 8]> = closed.iter().map(|(_, undo)| undo).collect();
        let edits = || deltas.iter().map(|delta| &delta.edits).collect::<Vec<_>>();
        if let Some(observer) = observer {
            observer(Event::ScopeEnd { edits: statements(&edits()) });
        }
        self.change(&deltas, site, false).map(drop).map_err(|reason| Self::refusal(reason, &edits(), site))
    }

    /// Runs `change` on an empty stack, with no input.
    fn between_parses<T>(
        &mut self,
        cause: Cause,
        stack: &mut Stack,
        change: impl FnOnce(&mut Self, &mut Site) -> T,
    ) -> T {
        stack.reset(0, self.engine.table.start(0));
        let cursor = &NoSource { location: Location::default(), is_last: false };
        let look = Lookahead { terminal: TerminalId::NONE, start: 0, end: 0 };
        let (strict, conserve, may_look_afresh, looks_afresh) = (false, false, true, true);
        change(
            self,
            &mut Site {
                cause,
                stack,
                cursor,
                input: 0,
                look,
                read_to: 0,
                strict,
                conserve,
                may_look_afresh,
                looks_afresh,
            },
        )
    }

    pub fn apply_between_parses(&mut self, delta: &Delta<'a, L>, stack: &mut Stack) -> Result<Delta<'a, L>, Refusal> {
        self.between_parses(Cause::Setup, stack, |transformer, site| {
            transformer.change(&[delta], site, true).map_err(|reason| Self::refusal(reason, &[&delta.edits], site))
        })
    }

    /// Undoes the scopes that a failed parse left open.
    pub fn unwind(&mut self, stack: &mut Stack) {
        // A hook that panics in the middle of a change leaves it half made.
        if self.engine.is_staged() {
            return self.restore();
        }
        let closed = self.scopes.close(0, None);
        if !closed.is_empty() {
            // If what outlasts the scopes is not LR(1) without them, they stay.
            let _ = self.between_parses(Cause::ScopeEnd(Span::default()), stack, |transformer, site| {
                transformer.end_scopes(&closed, site, &mut None)
            });
        }
    }
}
