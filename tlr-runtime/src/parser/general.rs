//! The loop that can take any step, under any grammar.

use super::complete::unbound;
use super::machine_run::MachineRun;
use super::soft::weighed_token;
use super::source::{Feed, keep_token};
use super::transformer::Transformer;
use super::{Delta, Event, Machine, Observer, Options, Outcome, Position, Threading, Transform};
use crate::error::{Error, ErrorKind};
use crate::explain::Input;
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::language::{Language, Storage};
use crate::lexer::{Cursor, Lookahead, Vocabulary};
use crate::limits::{Limit, LimitExceeded};
use crate::span::{Location, Span};
use crate::stack::{Entry, Gap, Places, Stack};
use crate::store::{Role, Stage, Store};
use crate::tables::{Action, RuleId, State, Vouched};
use crate::tree::Move;
use crate::validity::Configuration;
use alloc::{boxed::Box, vec::Vec};

pub(super) struct GeneralLoop<'r, 'a, L: Language<'a>, S: ?Sized, M: Threading> {
    pub transformer: &'r mut Transformer<'a, L, M>,
    pub stack: &'r mut Stack,
    pub storage: &'r mut Storage<L::Stacks>,
    pub context: &'r mut L::Context,
    pub position: &'r mut Position,
    pub machines: &'r mut [Option<Machine<'a, L, M>>],
    pub observer: &'r mut Option<Observer<'a, M>>,
    pub options: &'r Options,
    pub input: u32,
    pub source: &'r mut S,
    pub look: Lookahead,
    pub vouched: Vouched,
    /// Where syntax errors go, if the parse recovers from them.
    pub errors: Option<&'r mut Vec<Error<L::Error>>>,
    /// The token that a repair is putting in. It stands in for the source's until it is shifted.
    pub inserted: Option<Lookahead>,
}

/// The input as a change of grammar is to see it.
struct Mended<'m> {
    source: &'m dyn Cursor,
    inserted: Option<Lookahead>,
}

impl Cursor for Mended<'_> {
    fn rescan(&self, vocabulary: &dyn Vocabulary, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead {
        match self.inserted {
            Some(look) if vocabulary.is_live(look.terminal) => look,
            Some(look) => Lookahead { terminal: TerminalId::NONE, ..look },
            None => self.source.rescan(vocabulary, accepts),
        }
    }

    fn locate(&self, span: Span) -> Location {
        self.source.locate(span)
    }

    fn text(&self, span: Span) -> Option<&str> {
        self.source.text(span)
    }
}

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> GeneralLoop<'_, 'a, L, S, M> {
    pub fn error(&self, kind: ErrorKind<L::Error>, span: Span) -> Error<L::Error> {
        Error::with_causes(kind, self.source.locate(span), L::causes)
    }

    #[inline(always)]
    pub fn within<T>(&self, result: Result<T, LimitExceeded>) -> Outcome<'a, L, T> {
        result.map_err(|exceeded| self.error(ErrorKind::Limit(exceeded), self.look.span()))
    }

    #[inline(always)]
    pub fn emit(&mut self, event: impl FnOnce(&Store) -> Event) {
        if let Some(observer) = self.observer {
            observer(event(self.transformer.engine.grammar().store()));
        }
    }

    #[inline(always)]
    pub fn record(&mut self, step: Move) {
        self.transformer.record(step, self.source.as_peek(), self.input);
    }

    #[inline(always)]
    pub fn scan(&mut self) -> Outcome<'a, L> {
        let engine = &mut self.transformer.engine;
        let scanner = engine.grammar().scanner();
        self.look = self.source.rescan(&scanner, &|terminal| engine.allows(self.stack, terminal));
        if scanner.is_soft(self.look.terminal) {
            let weighed = weighed_token(engine, self.stack, self.source.as_peek_mut());
            self.look = self.within(weighed)?;
        }
        Ok(())
    }

    /// A soft literal cannot be weighed across a change of grammar, so that is done again after one. `is_paid` says
    /// that the change has been charged a fresh look.
    #[inline(never)]
    fn weigh_soft_again(&mut self, is_paid: bool) -> Outcome<'a, L> {
        let before = self.look;
        let is_fixed = self.options.mode.strict || self.inserted.is_some() || before.terminal == TerminalId::ERROR;
        if is_fixed || (!is_paid && self.position.looks_left == 0) {
            return Ok(());
        }
        self.scan()?;
        let scanner = self.transformer.engine.grammar().scanner();
        if !scanner.is_soft(before.terminal) && !scanner.is_soft(self.look.terminal) {
            self.look = before;
        }
        if self.look != before && !is_paid {
            self.position.charge_fresh_look();
        }
        Ok(())
    }

    #[inline(always)]
    fn has_soft(&self) -> bool {
        self.transformer.engine.grammar().scanner().lexicon.has_soft()
    }

    #[inline(always)]
    pub fn action(&mut self) -> Outcome<'a, L, Action> {
        let action = self.transformer.engine.action(self.stack, self.look.terminal, core::mem::take(&mut self.vouched));
        self.within(action)
    }

    /// Takes one step. Says whether there are more: there are none once the input is accepted, or
    /// the source is used up and another may follow.
    #[inline(always)]
    pub fn step(&mut self) -> Outcome<'a, L, bool> {
        match self.action()? {
            Action::Shift(state) => {
                self.shift_and_advance(state)?;
            }
            Action::Reduce(rule) => {
                self.vouched = Vouched::Yes;
                if let Err(error) = self.reduce(rule, false) {
                    self.action_failed(error)?;
                }
                if self.vouched == Vouched::No {
                    self.transformer.engine.reform_if_due(self.stack);
                }
            }
            Action::Accept => {
                self.emit(|_| Event::Accept);
                return Ok(false);
            }
            Action::Error if self.source.is_paused(self.look) => return Ok(false),
            Action::Error => match self.take_only_way_on() {
                Ok(true) => {}
                Ok(false) => self.fail_or_recover()?,
                Err(error) => self.action_failed(error)?,
            },
        }
        Ok(true)
    }

    #[inline(always)]
    pub fn shift_and_advance(&mut self, state: State) -> Outcome<'a, L> {
        let look = self.look;
        let failure = self.shift(state)?;
        self.transformer.engine.reform_if_due(self.stack);
        if let Some(error) = failure {
            return self.token_failed(error, look);
        }
        self.source.advance(Some(look.end))?;
        self.scan()
    }

    #[inline(always)]
    pub fn push(&mut self, state: State, symbol: SymbolId, gap: Gap) -> Outcome<'a, L> {
        let [before, start] = gap;
        debug_assert!(symbol != TerminalId::NONE.into(), "no table shifts what is no token");
        self.within(self.options.limits.check(Limit::StackDepth, self.stack.depth()))?;
        self.stack.entries.push(Entry { state, symbol, start, before });
        if L::TAKES_NAMES && symbol.terminal().zip(L::tables()).is_some_and(|(terminal, tables)| !tables.has(terminal))
        {
            self.position.added_floor = self.stack.depth();
        }
        Ok(())
    }

    #[inline(always)]
    pub fn commit(&mut self, look: Lookahead) -> Outcome<'a, L> {
        let settled = self.source.commit(Some(look), self.storage, self.context);
        settled.map_err(|(error, span)| self.error(ErrorKind::User(error), span))
    }

    /// Gives the failure of the token's function, if it fails.
    #[inline(always)]
    fn shift(&mut self, state: State) -> Outcome<'a, L, Option<L::Error>> {
        let look = self.look;
        self.commit(look)?;
        self.push(state, look.terminal.into(), [self.position.read_to, look.start])?;
        self.position.arrive(look.end, self.stack.depth(), self.transformer.engine.scopes.next_number());
        self.position.errors.quiet_for = self.position.errors.quiet_for.saturating_sub(1);
        self.emit(|store| Event::Shift { terminal: store.name(look.terminal.into()), span: look.span() });
        self.record(Move::Shift(look));
        if L::tables().is_some() && self.transformer.engine.grammar().store().is_initial_terminal(look.terminal) {
            return Ok(self.source.push_value_in_place(look, self.storage, self.context).err());
        }

        let text = || self.source.spelling(look);
        keep_token::<L>(&self.transformer.engine, look, text, self.storage);
        Ok(None)
    }

    /// `paid` says that this reduction has already been charged a fresh look.
    #[inline(always)]
    pub fn reduce(&mut self, rule: RuleId, paid: bool) -> Outcome<'a, L> {
        let grammar = self.transformer.engine.grammar();
        let bound = grammar.binding().rules[rule];
        let base = self.stack.depth() - bound.len as usize;
        // No function runs for a symbol that the stack has no room for.
        self.within(self.options.limits.check(Limit::StackDepth, base))?;
        let id = grammar.sharing().production(bound.shape, bound.hole, |hole| self.stack.entries[base + hole].symbol);
        let id = id.expect("the tables reduce only productions of the grammar");
        let production = &grammar.store().productions[id];
        debug_assert!(
            self.stack.entries[base..].iter().map(|entry| entry.symbol).eq(grammar.store().placement(id).body),
            "the stack is viable, so it ends in the body that is reduced"
        );
        let transformative = production.attributes.transformative;
        let [before, start] = self.gap_before(base);
        let span = self.position.span_from(start);

        // Most derived productions only have another head than the written one, or lead from a rest.
        let completed = match production.recipe.as_ref().map(|recipe| (recipe, &recipe[bound.len as usize..])) {
            None if production.role == Role::Step => Ok(()),
            None => self.complete(id, span, None),
            Some((_, [])) => Ok(()),
            Some((_, &[Stage::Reduce(written)])) => self.complete(written, span, None),
            Some((recipe, _)) => self.replay(&recipe.clone(), base),
        };
        self.stack.truncate(base);
        self.position.added_floor = self.position.added_floor.min(base);
        if completed.is_err() {
            self.position.lost_from = Some([before, start]);
            return completed;
        }
        let state = self.transformer.engine.goto(self.stack, bound.goto);
        self.push(self.within(state)?, bound.head.into(), [before, start])?;

        let store = self.transformer.engine.grammar().store();
        let machine = if transformative { store.outermost(id) } else { None };
        if base < self.transformer.engine.scopes.floor() {
            self.close_scopes(base, Some(store.completes(id)), span)?;
        }
        machine.map_or(Ok(()), |id| self.transform(id, span, paid))
    }

    /// Where the text before the symbol at `position` ends, and where that symbol begins. The
    /// lookahead comes after the top.
    #[inline(always)]
    pub fn gap_before(&self, position: usize) -> Gap {
        Places::new(&self.stack.entries, [self.position.read_to, self.look.start]).gap_before(position)
    }

    /// Reports a written production, and makes its value. Unless it is `replayed`, its body is on
    /// top of the stack.
    #[inline(always)]
    pub fn complete(&mut self, id: ProductionId, span: Span, replayed: Option<Places>) -> Outcome<'a, L> {
        self.emit(|store| Event::Reduce {
            production: store.describe(id),
            head: store.name(store.productions[id].head.into()),
            length: store.productions[id].body.len(),
            span,
        });
        if replayed.is_none() {
            self.record(Move::Reduce(id, 0));
        }
        let store = self.transformer.engine.grammar().store();
        let places = replayed.unwrap_or_else(|| {
            let base = self.stack.depth() - store.productions[id].body.len();
            Places::new(&self.stack.entries[base..], [self.position.read_to, self.look.start])
        });
        let result = self.transformer.complete(id, self.storage, self.context, places);
        result.map_err(|kind| self.error(*kind, span))
    }

    /// Ends the scopes that were opened from stack position `base` up and last until `head`, or
    /// with `None`, all of them. Says whether there were any.
    #[inline(never)]
    pub fn close_scopes(&mut self, base: usize, head: Option<NonterminalId>, span: Span) -> Outcome<'a, L, bool> {
        let closed = self.transformer.engine.scopes.close(base, head);
        let Some(newest) = closed.first() else { return Ok(false) };
        self.vouched = Vouched::No;
        // Older scopes are finite in number. One opened at this token could be opened again.
        let is_charged = newest.since >= self.position.first_new_scope;
        let cursor = &Mended { source: self.source.as_peek(), inserted: self.inserted };
        let mut at = self.position.configuration(self.stack, cursor, self.input, self.look);
        at.may_look_afresh |= !is_charged;
        self.look = self.transformer.end_scopes(closed, span, &mut at, self.observer)?.lookahead;
        if is_charged {
            self.position.charge_fresh_look();
        }
        if self.has_soft() {
            self.weigh_soft_again(true)?;
        }
        Ok(true)
    }

    #[inline(never)]
    pub fn transform(&mut self, id: ProductionId, span: Span, paid: bool) -> Outcome<'a, L> {
        let added = self.transformer.closures(id).and_then(|closures| closures.machine.clone());
        let index = L::tables().map_or(Some(0), |tables| tables.machine_of(id));
        let registered = index.and_then(|index| self.machines.get_mut(index)?.as_mut());
        if added.is_none() && registered.is_none() {
            let why = "is transformative and the parser has no machine; call `on_transform`";
            return Err(self.error(unbound(self.transformer.engine.grammar().store(), id, why), span));
        }
        self.vouched = Vouched::No;
        let since = Span { start: self.position.transformed_to, end: span.end };
        self.position.transformed_to = span.end;
        let cursor = &Mended { source: self.source.as_peek(), inserted: self.inserted };
        let mut at = self.position.configuration(self.stack, cursor, self.input, self.look);
        at.may_look_afresh |= paid;
        let mut delta = self.transformer.spare_delta.take().unwrap_or_else(|| Box::new(Delta::empty()));
        let mut run = MachineRun {
            transformer: self.transformer,
            at,
            context: self.context,
            observer: self.observer,
            span,
            since,
            has_tried: false,
            has_looked_afresh: false,
        };
        let mut transform = Transform { delta: &mut delta, host: &mut run };
        let ran = match (added, registered) {
            (Some(machine), _) => machine(self.storage, &mut transform),
            (None, Some(machine)) => machine(self.storage, &mut transform),
            (None, None) => Ok(()),
        };
        let finished = match ran {
            Ok(()) => run.finish(&mut delta).map_err(ErrorKind::Refused),
            Err(error) => Err(ErrorKind::User(error)),
        };
        let next = run.next();
        if let Err(kind) = finished {
            delta.clear();
            self.machine_failed(kind, span)?;
        }
        self.transformer.spare_delta = Some(delta);
        self.look = next.lookahead;
        if !next.is_held && !paid {
            self.position.charge_fresh_look();
        }
        if self.has_soft() {
            self.weigh_soft_again(paid || !next.is_held)?;
        }
        Ok(())
    }

    /// Where the lookahead is not allowed and the parser's only way on leads to a change of
    /// grammar, makes that change and looks again.
    #[inline(never)]
    pub fn take_only_way_on(&mut self) -> Outcome<'a, L, bool> {
        let is_strict = self.options.mode.strict;
        let way_on = self.transformer.engine.only_way_on(self.stack);
        let Some(way_on) = self.within(way_on)? else { return Ok(false) };
        if way_on.has_machine && (is_strict || self.position.looks_left == 0) {
            return Ok(false);
        }
        if way_on.has_machine {
            self.position.charge_fresh_look();
        }
        for rule in way_on.rules {
            self.reduce(rule, way_on.has_machine)?;
        }
        if !is_strict || way_on.ends_scope {
            self.scan()?;
        }
        Ok(true)
    }
}

impl Position {
    fn charge_fresh_look(&mut self) {
        debug_assert!(self.looks_left > 0, "a fresh look is refused once those of this token are used up");
        self.looks_left -= 1;
    }

    fn configuration<'c>(
        &self,
        stack: &'c mut Stack,
        cursor: &'c dyn Cursor,
        number: u32,
        lookahead: Lookahead,
    ) -> Configuration<'c> {
        let input = Input { cursor: Some(cursor), number };
        Configuration { stack, input, lookahead, read_to: self.read_to, may_look_afresh: self.looks_left > 0 }
    }
}
