//! Going on after a syntax error without any rule for it: by mending the input, or else by skipping.

mod layout;
mod search;

pub(super) use layout::lines_as_far_right;

use super::general::GeneralLoop;
use super::source::Feed;
use super::{Event, Outcome, Threading};
use crate::error::{Expected, Mend, Repair, SyntaxError, excerpt};
use crate::grammar::Tables;
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::{Limit, LimitExceeded};
use crate::notation::{Kind, RepairHint, Slot};
use crate::span::Span;
use crate::stack::{Probe, Stack};
use crate::tables::{Action, State, Vouched};
use crate::tree::Move;
use crate::util::{Gather, PutAll, Set, sort_by_cached_key};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use layout::Situation;
use search::{Goal, RepairSearch, RepairStep};

const MOST_REPORTED: usize = 3;
/// An input of nothing but errors must not cost the whole limit at each. A parse may spend so many times
/// the limit, and so many steps for each byte read. After that a search gets a hundredth.
const FULL_SEARCHES: usize = 20;
const STEPS_PER_BYTE: usize = 100;
/// Before the end of input, skipping drops at most so many symbols of the stack.
const DEEPEST_SKIP: usize = 16;

/// A repair that gets this many tokens on is as good as any. Where errors are dense, none gets far.
const HORIZON: usize = 250;
const HORIZON_AMONG_DENSE_ERRORS: usize = 4;

pub(super) struct RepairPlan(Vec<RepairStep>);

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> GeneralLoop<'_, 'a, L, S, M> {
    /// Whether there is a value for a token that is not in the input.
    fn can_make(&self, terminal: TerminalId) -> bool {
        let is_given = |tables: &Tables| tables.insertable.contains(&terminal.0);
        self.transformer.engine.grammar().store().terminals[terminal].slot == Slot::Unit
            || L::tables().is_none_or(is_given)
    }

    /// One terminal of each kind that has one whose value can be made. Closers come first, and words last.
    fn insertable(&self, closers: &[Expected]) -> Vec<TerminalId> {
        let grammar = self.transformer.engine.grammar();
        let store = grammar.store();
        let can_make = |&terminal: &TerminalId| self.can_make(terminal);
        let kinds = &grammar.repertoire().kinds;
        let costly = store.terminals_with(RepairHint::Costly);
        let mut all: Vec<_> = kinds.iter().filter_map(|members| members.iter().copied().find(can_make)).gather();
        sort_by_cached_key(&mut all, |&terminal| {
            let term = store.term(terminal.into());
            let unlikeliness = match &term.0 {
                _ if costly.contains(&terminal) => 4,
                Kind::Literal(text) | Kind::Caseless(text) if text.starts_with(char::is_alphabetic) => 3,
                Kind::Name(_) => 2,
                _ => 1,
            };
            let is_it = |closer: &Expected| match (closer, &term.0) {
                (Expected::Literal(one), Kind::Literal(other)) | (Expected::Caseless(one), Kind::Caseless(other)) => {
                    one == other
                }
                _ => false,
            };
            closers.iter().position(is_it).unwrap_or(closers.len() + unlikeliness)
        });
        all
    }

    fn searching<T>(
        &mut self,
        closers: &[Expected],
        search: impl FnOnce(&mut RepairSearch, &Stack) -> Result<T, LimitExceeded>,
    ) -> Outcome<'a, L, T> {
        let limit = self.options.limits.get(Limit::RepairSteps);
        let earned = (FULL_SEARCHES * limit).saturating_add(self.position.read_to.saturating_mul(STEPS_PER_BYTE));
        let last_step = earned.saturating_sub(self.position.errors.repair_steps).clamp(limit / 100, limit);
        let insertable = &self.insertable(closers);
        let is_doubled = self.stack.top().symbol == self.look.terminal.into();
        let Self { transformer, source, stack, position, .. } = self;
        let outset = transformer.engine.outset();
        let found = transformer.engine.probing(|prober, grammar| {
            let mut searcher = RepairSearch {
                prober,
                stack,
                source: source.as_peek_mut(),
                vocabulary: &grammar.scanner(),
                can_begin: &|terminal| outset.beginners.contains(&grammar.sharing().class_of(terminal)),
                is_literal: &|terminal| grammar.store().terminals[terminal].term.is_literal(),
                costly: &grammar.store().terminals_with(RepairHint::Costly),
                item_beginners: &grammar.store().terminals_with(RepairHint::BeginsItem),
                insertable,
                is_doubled,
                last_step,
                horizon: if position.errors.are_dense() { HORIZON_AMONG_DENSE_ERRORS } else { HORIZON },
            };
            let found = search(&mut searcher, stack);
            position.errors.repair_steps += prober.steps;
            found
        });
        self.within(found)
    }

    /// Text cannot be read twice if a machine, a hook or a function for skipped text has seen it, or a recovery has
    /// mended it. Nor can a session's, which may lie in an earlier piece.
    fn may_reread_from(&self) -> usize {
        let engine = &self.transformer.engine;
        let has_effects = L::tables().is_some_and(|tables| tables.has_skip_functions)
            || !engine.grammar().scanner().lexicon.modal().is_empty();
        match self.source.piece_start() {
            Some(start) if !has_effects => start.max(self.position.transformed_to).max(self.position.errors.mended_to),
            _ => usize::MAX,
        }
    }

    /// Searches, and tells `error` what was found.
    pub fn plan_repair(&mut self, error: Option<&mut SyntaxError>) -> Outcome<'a, L, Option<RepairPlan>> {
        self.transformer.engine.reform_if_due(self.stack);
        let here = self.source.here();
        let closers = error.as_ref().map(|it| it.help.closers.clone()).unwrap_or_default();
        let situation = Situation {
            here,
            may_reread_from: self.may_reread_from(),
            are_errors_dense: self.position.errors.are_dense(),
            is_hopeless: self.position.errors.are_hopeless(),
        };
        let misspelling = error.as_ref().and_then(|error| error.help.misspelling.as_ref());
        let meant =
            misspelling.filter(|it| it.span == self.look.span() && self.can_make(it.terminal)).map(|it| it.terminal);
        let mut all = self.searching(&closers, |search, stack| {
            let from = Probe::new(stack, stack.depth());
            if let Some(meant) = meant
                && let Some(steps) = search.replacement(from.clone(), here, meant)?
            {
                return Ok(alloc::vec![steps]);
            }
            search.best_repairs(situation)
        })?;
        all.retain(|steps| !steps.is_empty());
        let gives_up = all.first().is_some_and(|steps| matches!(steps[0], RepairStep::Abandon(_)));
        self.position.errors.given_up = if gives_up { self.position.errors.given_up + 1 } else { 0 };
        if all.is_empty() && self.look.terminal == TerminalId::END {
            all.put_all(self.searching(&closers, |search, stack| {
                Ok(search.completion(Probe::new(stack, stack.depth()), Goal::End)?.map(|(_, steps)| steps))
            })?);
        }
        if let Some(error) = error {
            let mut said = Set::new();
            let repairs = all.iter().map(|steps| self.describe(steps)).filter(|repair| said.insert(repair.to_string()));
            error.help.repairs = repairs.take(MOST_REPORTED).gather::<Vec<_>>();
        }
        Ok(all.into_iter().next().map(RepairPlan))
    }

    fn describe(&self, steps: &[RepairStep]) -> Repair {
        const MOST_SAID: usize = 8;
        let grammar = self.transformer.engine.grammar();
        let store = grammar.store();
        let name = |terminal: TerminalId| match store.descriptions.of(store.term(terminal.into())) {
            Some(words) => words.to_string(),
            None if terminal == TerminalId::NONE => "the token".into(),
            None => Expected::terminal(store, terminal).in_prose(),
        };
        let mut mends = Vec::new();
        let mut words = Vec::<String>::new();
        let mut at = self.position.read_to;
        let mut after = String::new();
        for step in steps {
            match *step {
                RepairStep::Insert(terminal) => {
                    if let (Some(RepairStep::BackUp(_)), true) = (steps.first(), mends.is_empty()) {
                        let line = self.source.locate((at..at).into()).line();
                        after = line.map(|line| format!(" at the end of line {line}")).unwrap_or_default();
                    }
                    mends.push(Mend::Insert(Expected::terminal(store, terminal), at));
                    words.push(format!("insert {}{}", name(terminal), core::mem::take(&mut after)));
                }
                RepairStep::Delete(look) => {
                    let text = self.source.text(look.span()).filter(|text| !text.is_empty());
                    mends.push(Mend::Delete(look.span()));
                    words.push(format!(
                        "delete {}",
                        text.map_or_else(|| name(look.terminal), |it| format!("`{}`", excerpt(it)))
                    ));
                    after.clear();
                }
                RepairStep::BackUp(depth) => {
                    at = self.stack.entries[depth].before;
                }
                RepairStep::Abandon(depth) => {
                    let start = self.gap_before(depth)[1];
                    let end = if let Some(RepairStep::Delete(last)) = steps.last() { last.end } else { at };
                    let span = Span { start: start.min(end), end };
                    let text = self
                        .source
                        .text(span)
                        .map_or_else(|| "what is unfinished".into(), |it| format!("`{}`", excerpt(it)));
                    return Repair { mends: alloc::vec![Mend::Delete(span)], words: format!("delete {text}") };
                }
                RepairStep::Keep(look) => {
                    let text = self.source.text(look.span()).filter(|text| !text.is_empty());
                    after = format!(
                        " after {}",
                        text.map_or_else(|| name(look.terminal), |it| format!("`{}`", excerpt(it)))
                    );
                    at = look.end;
                }
            }
        }
        if words.len() > MOST_SAID {
            let more = format!("{} more", words.len() - MOST_SAID + 1);
            words.splice(MOST_SAID - 1.., [more]);
        }
        Repair { mends, words: words.join(", ") }
    }

    /// Says whether the parser got past the error. A machine may change what the plan relied on.
    pub fn carry_out(&mut self, RepairPlan(steps): &RepairPlan) -> Outcome<'a, L, bool> {
        debug_assert!(steps.iter().any(|step| !matches!(step, RepairStep::Keep(_))), "a repair mends something");
        let mut has_moved = false;
        let last_mend = steps.iter().rposition(|step| !matches!(step, RepairStep::Keep(_))).unwrap_or_default();
        for step in &steps[..=last_mend] {
            let is_done = match *step {
                RepairStep::Insert(terminal) => self.insert(terminal)?,
                RepairStep::Delete(_) => self.delete()?,
                RepairStep::Keep(_) => self.keep()?,
                RepairStep::BackUp(depth) => self.back_up(depth).map(|()| true)?,
                RepairStep::Abandon(depth) => self.abandon(depth).map(|_| true)?,
            };
            has_moved |= is_done && !matches!(step, RepairStep::Insert(_));
            if !is_done {
                break;
            }
        }
        self.position.errors.mended_to = self.position.errors.mended_to.max(self.look.start);
        // Without this, one insertion could follow another for ever.
        if has_moved || self.source.is_paused(self.look) {
            return Ok(true);
        }
        let shifts = self.transformer.engine.would_shift(self.stack, self.stack.depth(), self.look.terminal);
        let shifts = self.within(shifts)?;
        self.position.just_recovered = true;
        Ok(shifts)
    }

    /// Makes the reductions that come before the lookahead, and gives the state that it leads to.
    fn reduce_up_to_shift(&mut self) -> Outcome<'a, L, Option<State>> {
        loop {
            match self.action()? {
                Action::Shift(state) => return Ok(Some(state)),
                Action::Reduce(rule) => {
                    if let Err(error) = self.reduce(rule, false) {
                        self.inserted = None;
                        self.scan()?;
                        return self.action_failed(error).map(|()| None);
                    }
                }
                Action::Accept | Action::Error => return Ok(None),
            }
        }
    }

    /// What ends before the token does not come to cover it.
    fn delete(&mut self) -> Outcome<'a, L, bool> {
        let read_to = self.position.read_to;
        let is_deleted = self.discard_token()?;
        self.position.read_to = read_to;
        Ok(is_deleted)
    }

    /// No text is read a third time, so this cannot keep a parse from ending.
    fn back_up(&mut self, depth: usize) -> Outcome<'a, L> {
        let [before, start] = self.gap_before(depth);
        self.position.errors.mended_to = self.look.start;
        self.record(Move::BackUp(depth, before));
        self.pop_to(depth, start)?;
        self.position.read_to = before;
        self.source.advance(Some(before))?;
        self.scan()
    }

    /// Leaves out the symbols above `depth`, and says whether that ended a scope.
    fn abandon(&mut self, depth: usize) -> Outcome<'a, L, bool> {
        let start = self.gap_before(depth)[1];
        if let Some(tree) = L::tree(&mut self.storage.typed).filter(|_| depth < self.stack.depth()) {
            let span = self.position.span_from(start);
            tree.note_dropped(span, self.source.text(span).unwrap_or_default());
        }
        let has_ended_a_scope = self.pop_to(depth, start)?;
        self.scan()?;
        Ok(has_ended_a_scope)
    }

    fn keep(&mut self) -> Outcome<'a, L, bool> {
        let Some(state) = self.reduce_up_to_shift()? else { return Ok(false) };
        self.shift_and_advance(state).map(|()| true)
    }

    fn insert(&mut self, terminal: TerminalId) -> Outcome<'a, L, bool> {
        let at = self.position.read_to;
        let look = Lookahead::empty(terminal, at);
        self.look = look;
        self.inserted = Some(look);
        self.vouched = Vouched::No;
        let state = self.reduce_up_to_shift()?.filter(|_| self.look == look);
        self.inserted = None;
        if let Some(state) = state {
            self.push(state, terminal.into(), [at, at])?;
            self.position.arrive(at, self.stack.depth(), self.transformer.engine.scopes.next_number());
            self.emit(|store| Event::Insert { terminal: store.name(terminal.into()), span: look.span() });
            self.emit(|store| Event::Shift { terminal: store.name(terminal.into()), span: look.span() });
            self.record(Move::Insert(terminal));
            match L::tree(&mut self.storage.typed) {
                Some(tree) => tree.inserted_leaf(self.transformer.engine.grammar().store(), terminal, look.span()),
                None => _ = L::insert(terminal.0, self.storage),
            }
        }
        self.scan()?;
        Ok(state.is_some())
    }

    /// Drops tokens, and symbols of the stack, until the parse can go on. Says whether it can.
    pub fn skip(&mut self) -> Outcome<'a, L, bool> {
        self.scan()?;
        while !self.source.is_paused(self.look) {
            self.transformer.engine.reform_if_due(self.stack);
            let here = self.source.here();
            let is_end = self.look.terminal == TerminalId::END;
            let depths = (1..=self.stack.depth()).rev().take(if is_end { usize::MAX } else { DEEPEST_SKIP });
            let found = self.searching(&[], |search, stack| {
                let goes_on =
                    |depth| search.goes_on(Probe::new(stack, depth), here).map(|it| it.then_some(depth)).transpose();
                depths.into_iter().find_map(goes_on).transpose()
            })?;
            let Some(depth) = found else {
                if self.delete()? {
                    continue;
                }
                let Some(plan) = self.plan_repair(None)? else { return Ok(false) };
                return self.carry_out(&plan);
            };
            if !self.abandon(depth)? {
                break;
            }
        }
        Ok(true)
    }
}
