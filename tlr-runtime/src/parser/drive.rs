//! Gives each step of a parse to the loop that can take it.

use super::fixed::with_compiled_table;
use super::general::GeneralLoop;
use super::source::{Feed, Source, users_error};
use super::transformer::Transformer;
use super::{Outcome, Parser, Resumed, Threading};
use crate::error::Error;
use crate::ids::{SymbolId, TerminalId};
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::tables::{Action, Vouched};
use alloc::vec::Vec;

/// Where syntax errors go, if the parse recovers from them.
pub(super) type Errors<'e, 'a, L> = Option<&'e mut Vec<Error<<L as Language<'a>>::Error>>>;

/// Where the quick loop has left a step to a slower one.
#[derive(Clone, Copy)]
struct Handover {
    /// `None` if the slower loop is to take all steps.
    look: Option<Lookahead>,
    /// No table has acted on that lookahead, so the text may have another reading.
    is_guess: bool,
}

/// Where the grammar has no machines, a parser is given these loops only by what needs them. So a program
/// that just parses does not compile them, and links no engine and no reader of grammars.
pub(super) struct Linked<'a, L: Language<'a>, M: Threading> {
    general_loop: GeneralLoopFn<'a, L, M>,
    pub changed_loop: ChangedLoopFn<'a, L, M>,
}

type GeneralLoopFn<'a, L, M> =
    fn(&mut Parser<'a, L, M>, &mut dyn Feed<'a, L>, Errors<'_, 'a, L>, Handover) -> Resumed<'a, L>;

type ChangedLoopFn<'a, L, M> =
    fn(&mut Parser<'a, L, M>, &mut dyn Feed<'a, L>, Option<Lookahead>) -> Outcome<'a, L, Lookahead>;

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    pub(super) fn link_loops(&mut self) {
        if L::IS_FIXED {
            self.linked = Some(Linked {
                general_loop: |parser, source, errors, handover| parser.run_generally(source, errors, handover),
                changed_loop: |parser, source, look| parser.run_changed(source, look),
            });
        }
    }

    #[inline]
    pub(super) fn general<'r, S: Feed<'a, L> + ?Sized>(
        &'r mut self,
        source: &'r mut S,
        errors: Errors<'r, 'a, L>,
    ) -> GeneralLoop<'r, 'a, L, S, M> {
        let Self {
            storage, context, stack, position, machines, observer, options, transformer, generator, input, ..
        } = self;
        GeneralLoop {
            transformer: Transformer::get(transformer, options, *generator),
            stack,
            storage,
            context,
            position,
            machines,
            observer,
            options,
            input: *input,
            vouched: Vouched::No,
            source,
            look: Lookahead::empty(TerminalId::NONE, 0),
            errors,
            inserted: None,
        }
    }

    /// Parses until the source is used up.
    pub(super) fn drive<S: Source<'a, L>>(&mut self, source: &mut S, errors: Errors<'_, 'a, L>) -> Outcome<'a, L> {
        if let Some(tree) = L::tree(&mut self.storage.typed).filter(|_| self.options.keep_skipped) {
            tree.keep(source.piece().unwrap_or_default());
        }
        self.take_steps(source, errors)?;
        let committed = source.commit(None, &mut self.storage, &mut self.context);
        committed.map_err(|(error, span)| users_error::<L>(source, error, span))
    }

    /// The quick loop takes every step that it can.
    #[inline(always)]
    fn take_steps<S: Source<'a, L>>(&mut self, source: &mut S, mut errors: Errors<'_, 'a, L>) -> Outcome<'a, L> {
        source.advance(None)?;
        // After a failure in the quick loop the stack is not written back.
        let must_survive = errors.is_some() && self.options.failures.include_actions();
        let is_quiet = self.position.errors.quiet_for > 0;
        if self.observer.is_some() || must_survive || is_quiet || self.is_recording() {
            return self.run_slowly(source, errors, None).map(drop);
        }
        let mut known = None;
        self.position.piece_began = Some(self.progress());
        loop {
            let look = self.run_quick_loop(source, known)?;
            known = Some(look);
            if self.position.due_machine.is_none() && self.stack.entries.make_room() {
                continue;
            }
            // The common ends of a parse need no engine, and so none is built for them.
            if let (Some(tables), None) = (L::tables(), self.transformer.get()) {
                match with_compiled_table::<L, _>(|table| {
                    table.peek(&self.stack, tables.column(look.terminal), Vouched::No)
                }) {
                    Action::Accept => return Ok(()),
                    Action::Error if source.is_paused(look) => return Ok(()),
                    _ => {}
                }
            }
            known = self.run_slowly(source, errors.as_deref_mut(), known)?;
            if known.is_none() {
                return Ok(());
            }
        }
    }

    fn is_recording(&self) -> bool {
        cfg!(feature = "editor") && self.transformer.get().is_some_and(|transformer| transformer.recorder.is_some())
    }

    fn progress(&self) -> (usize, SymbolId, usize) {
        (self.stack.depth(), self.stack.top().symbol, self.position.read_to)
    }

    /// Whether the quick loop has found the lookahead, and taken no step for it.
    fn has_only_guessed(&self) -> bool {
        self.position.piece_began == Some(self.progress()) || self.stack.top().symbol.terminal().is_some()
    }

    #[inline(always)]
    fn run_slowly(
        &mut self,
        source: &mut impl Source<'a, L>,
        errors: Errors<'_, 'a, L>,
        look: Option<Lookahead>,
    ) -> Resumed<'a, L> {
        let is_guess = self.has_only_guessed();
        self.position.piece_began = None;
        let handover = Handover { look, is_guess };
        if !L::IS_FIXED {
            return self.run_generally(source, errors, handover);
        }
        match &self.linked {
            Some(Linked { general_loop, .. }) => general_loop(self, source, errors, handover),
            None => self.step_fixed(source, look.expect("an observer brings the general loop"), is_guess),
        }
    }

    /// Takes the step that the quick loop has left, and all others while tokens that were peeked at are waiting or
    /// errors are kept quiet.
    #[inline(always)]
    fn run_generally<S: Feed<'a, L> + ?Sized>(
        &mut self,
        source: &mut S,
        errors: Errors<'_, 'a, L>,
        Handover { look, is_guess }: Handover,
    ) -> Resumed<'a, L> {
        let mut run = self.general(source, errors);
        run.look = look.unwrap_or(run.look);
        if let Some(production) = run.position.due_machine.take() {
            let span = run.position.span_from(run.stack.top().start);
            run.transform(production, span, false)?;
            run.transformer.engine.reform_if_due(run.stack);
            if !run.source.has_waiting() {
                return Ok(Some(run.look));
            }
        } else if look.is_none() || (is_guess && run.action()? == Action::Error) {
            // A hook or another reading of the text may give a token that is allowed.
            run.scan()?;
            if look.is_some_and(|look| look != run.look) && !run.source.has_waiting() {
                return Ok(Some(run.look));
            }
        }
        while run.step()? {
            if look.is_some() && !run.source.has_waiting() && run.position.errors.quiet_for == 0 {
                return Ok(Some(run.look));
            }
        }
        Ok(None)
    }
}
