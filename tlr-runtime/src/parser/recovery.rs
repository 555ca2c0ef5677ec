//! Syntax errors, and going on after them through the `error` symbol.

use super::diagnosis::Diagnosis;
use super::general::GeneralLoop;
use super::source::Feed;
use super::{Event, Failures, Outcome, Threading};
use crate::error::{Error, ErrorKind, Expected, SyntaxError};
use crate::explain::Input;
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::Limit;
use crate::span::Span;
use crate::tables::{Action, Vouched};
use crate::text::case::other_cases;
use crate::tree::Move;
use crate::values::discard;
use alloc::string::String;

/// What a parse remembers of the errors that it has gone on after.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PastErrors {
    /// What they take up.
    bytes: usize,
    /// What the searches for repairs have taken.
    pub repair_steps: usize,
    /// The text before this has been mended or read again.
    pub mended_to: usize,
    last_at: usize,
    /// How many have each come soon after the one before.
    streak: usize,
    /// How many in a row have had their item left out.
    pub given_up: usize,
    /// How many more tokens must be shifted before a syntax error is reported. Only the general loop counts them.
    pub quiet_for: u8,
}

impl PastErrors {
    fn note(&mut self, at: usize) {
        const SOON: usize = 160;
        self.streak = if at.abs_diff(self.last_at) <= SOON { self.streak + 1 } else { 0 };
        self.last_at = at;
    }

    /// Such a run most likely has one cause, such as an import that failed, so no error of it is worth much work.
    pub fn are_dense(&self) -> bool {
        self.streak > 8
    }

    /// Every sixteenth error is still given a search.
    pub fn are_hopeless(&self) -> bool {
        self.are_dense() && !self.given_up.is_multiple_of(16)
    }
}

/// "a number" becomes "number", for "unexpected number".
fn without_article(words: &str) -> String {
    ["a ", "an ", "the "].iter().find_map(|article| words.strip_prefix(article)).unwrap_or(words).into()
}

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> GeneralLoop<'_, 'a, L, S, M> {
    fn syntax_error(&mut self) -> Outcome<'a, L, SyntaxError> {
        let expected = self.transformer.engine.expected(self.stack);
        let expected = self.within(expected)?;
        let grammar = self.transformer.engine.grammar();
        let store = grammar.store();
        let described = store.descriptions.of(store.term(self.look.terminal.into()));
        let name = described.map_or_else(|| store.name(self.look.terminal.into()), |words| without_article(words));
        let mut error = self.source.as_peek().unexpected(self.look, &grammar.scanner(), name, expected);
        error.hint = self.scope_hint();
        let summary = self.transformer.engine.summary(self.stack);
        error.help.summary = self.within(summary)?;

        let Self { transformer, stack, source, look, position, .. } = self;
        let diagnosed = transformer.engine.probing(|prober, grammar| {
            let terminals = &grammar.repertoire().rare;
            let vocabulary = &grammar.scanner();
            let name = &|terminal| Expected::terminal(grammar.store(), terminal);
            Diagnosis {
                prober,
                stack,
                vocabulary,
                name,
                terminals,
                other_cases,
                look: *look,
                read_to: position.read_to,
                checks_spelling: !position.errors.are_dense(),
            }
            .add_to(&mut error, source.as_peek_mut())
        });
        self.within(diagnosed).map(|()| error)
    }

    fn scope_hint(&self) -> Option<String> {
        let input = Input { cursor: Some(self.source.as_peek()), number: self.input };
        let hint = |text: &str, token| self.transformer.engine.scope_hint(text, token, input);
        let spelling = self.source.spelling(self.look);
        let here = self.source.text_from(self.look.start).or(spelling);
        // A word that is out of scope may have been read as a name, just before the error.
        let mut recent = self.stack.entries[1..].iter().rev().take(2);
        here.and_then(|text| hint(text, spelling.map_or(0, str::len)))
            .or_else(|| recent.find_map(|entry| hint(self.source.text_from(entry.start)?, 0)))
    }

    /// Keeps an error that takes up `bytes`, or fails with it if the parse does not recover.
    pub fn report(&mut self, error: Error<L::Error>, bytes: usize) -> Outcome<'a, L> {
        let Some(errors) = &mut self.errors else { return Err(error) };
        errors.push(error);
        self.charge_error(bytes)
    }

    fn charge_error(&mut self, bytes: usize) -> Outcome<'a, L> {
        self.position.errors.bytes += bytes.max(size_of::<ErrorKind<L::Error>>());
        self.within(self.options.limits.check(Limit::ErrorBytes, self.position.errors.bytes))
    }

    /// For the actions of the `error` that will stand for it.
    fn keep_as_value(&mut self, syntax: &SyntaxError) {
        if self.errors.is_some() && L::tables().is_some() {
            self.storage.errors.push((syntax.span, syntax.clone()));
        }
    }

    /// Fails if the lookahead is no token, and recovery is not to go past that.
    fn stop_if_invalid(&mut self) -> Outcome<'a, L> {
        if !self.options.stops_at_invalid_token || self.look.terminal != TerminalId::NONE || self.source.has_failed() {
            return Ok(());
        }
        let span = self.look.span();
        let syntax = self.syntax_error()?;
        self.source.show_unexpected(self.context);
        self.emit(|_| Event::SyntaxError { error: syntax.clone(), span });
        Err(self.error(ErrorKind::Syntax(syntax), span))
    }

    #[cold]
    pub fn fail_or_recover(&mut self) -> Outcome<'a, L> {
        self.stop_if_invalid()?;
        let span = self.look.span();
        let is_quiet = self.position.errors.quiet_for > 0;
        self.position.errors.quiet_for = self.options.quiet_tokens;
        // The places of another lexer's tokens may count anything.
        if self.source.piece().is_some() {
            self.position.errors.note(span.start);
        }
        let failure = self.source.take_failure();
        let is_echo = self.position.just_recovered;
        let repairs = self.options.repair && self.errors.is_some();
        let mut plan = None;
        if let Some(failure) = failure {
            let syntax = self.syntax_error()?;
            self.keep_as_value(&syntax);
            self.report(self.error(ErrorKind::User(failure), span), 0)?;
            if repairs {
                // If a token is missing now, that is the same fault.
                return self.discard_token().map(|_| self.position.just_recovered = true);
            }
        } else if !is_echo {
            let mut syntax = self.syntax_error()?;
            plan = if repairs { self.plan_repair(Some(&mut syntax))? } else { None };
            self.source.show_unexpected(self.context);
            self.keep_as_value(&syntax);
            let bytes = syntax.bytes();
            if is_quiet {
                self.charge_error(bytes)?;
            } else {
                self.emit(|_| Event::SyntaxError { error: syntax.clone(), span });
                self.report(self.error(ErrorKind::Syntax(syntax), span), bytes)?;
            }
        } else if repairs {
            plan = self.plan_repair(None)?;
        }
        if let Some(plan) = plan
            && self.carry_out(&plan)?
        {
            return Ok(());
        }
        debug_assert!(
            !is_echo || !self.source.is_paused(self.look),
            "a second recovery at one place has a token to drop"
        );
        // The last recovery ended at this token and did not get past it, so this one must drop it.
        if is_echo && !self.discard_token()? {
            return Err(self.error(ErrorKind::Ended, span));
        }
        self.go_on(span)
    }

    /// Through `error`, or else by skipping.
    fn go_on(&mut self, span: Span) -> Outcome<'a, L> {
        if !(self.recover()? || (self.options.repair && self.skip()?)) {
            return Err(self.error(ErrorKind::Ended, span));
        }
        self.position.just_recovered = true;
        self.position.errors.mended_to = self.position.errors.mended_to.max(self.look.start);
        Ok(())
    }

    fn survives_failures(&self) -> bool {
        self.errors.is_some() && self.options.failures.include_actions()
    }

    /// What has no value is taken for a piece of bad input, which began at `lost_from`.
    fn recover_from_failure(&mut self, error: Error<L::Error>) -> Outcome<'a, L> {
        let span = error.location().span();
        self.vouched = Vouched::No;
        self.position.errors.quiet_for = self.options.quiet_tokens;
        self.report(error, 0)?;
        let syntax = SyntaxError { span, ..self.syntax_error()? };
        self.keep_as_value(&syntax);
        // The same action could fail again at this token.
        if self.position.just_recovered && !self.discard_token()? {
            return Err(self.error(ErrorKind::Ended, span));
        }
        self.go_on(span)
    }

    /// Passes on any error that is not the failure of an action.
    #[cold]
    pub fn action_failed(&mut self, error: Error<L::Error>) -> Outcome<'a, L> {
        let Some([_, start]) = self.position.lost_from else { return Err(error) };
        if !self.survives_failures() || !matches!(error.kind(), ErrorKind::User(_)) {
            return Err(error);
        }
        self.pop_to(self.stack.depth(), start)?;
        self.recover_from_failure(error)
    }

    /// The production has its value, and the grammar is one that passed its checks, so the parse can go on as if the
    /// machine had asked for no more.
    #[cold]
    pub fn machine_failed(&mut self, kind: ErrorKind<L::Error>, span: Span) -> Outcome<'a, L> {
        let error = match kind {
            ErrorKind::Refused(refusal) => refusal.into(),
            kind => self.error(kind, span),
        };
        if self.options.failures == Failures::OfMachinesToo { self.report(error, 0) } else { Err(error) }
    }

    /// The token is on the stack, and has no value.
    #[cold]
    pub fn token_failed(&mut self, failure: L::Error, look: Lookahead) -> Outcome<'a, L> {
        let error = self.error(ErrorKind::User(failure), look.span());
        if !self.survives_failures() {
            return Err(error);
        }
        if self.options.repair && L::insert(look.terminal.0, self.storage) {
            self.report(error, 0)?;
            return self.source.advance(Some(look.end)).and_then(|()| self.scan());
        }
        self.position.lost_from = Some(self.gap_before(self.stack.depth() - 1));
        self.stack.truncate(self.stack.depth() - 1);
        self.record(Move::PopTo(self.stack.depth()));
        self.source.advance(Some(look.end))?;
        self.scan()?;
        self.recover_from_failure(error)
    }

    /// Says whether there was a token to drop.
    pub fn discard_token(&mut self) -> Outcome<'a, L, bool> {
        let look = self.look;
        if look.terminal == TerminalId::END || self.source.is_paused(look) {
            return Ok(false);
        }
        self.stop_if_invalid()?;
        self.commit(look)?;
        if let Some(failure) = self.source.take_failure() {
            self.report(self.error(ErrorKind::User(failure), look.span()), 0)?;
        }
        if let Some(tree) = L::tree(&mut self.storage.typed).filter(|_| self.options.repair) {
            tree.note_dropped(look.span(), self.source.spelling(look).unwrap_or_default());
        }
        self.emit(|_| Event::Discard { span: look.span() });
        self.record(Move::Drop(look));
        self.source.show_unexpected(self.context);
        if let Some((_, error)) = self.storage.errors.last_mut() {
            error.help.dropped.push(look.span());
        }
        self.position.arrive(look.end, self.stack.depth(), self.transformer.engine.scopes.next_number());
        self.source.advance(Some(look.end))?;
        self.scan()?;
        Ok(true)
    }

    /// Pops to the innermost place that allows `error`, shifts it, and drops tokens until one can
    /// follow it. If the input ends first, tries the next place down.
    pub fn recover(&mut self) -> Outcome<'a, L, bool> {
        let [mut before, mut start] =
            self.position.lost_from.take().unwrap_or([self.position.read_to, self.look.start]);
        let mut deepest = self.stack.depth();
        let mut has_tried = false;
        while let Some(depth) = self.place_for_error(deepest)? {
            (before, start) =
                self.stack.entries.get(depth).map_or((before, start), |first| (first.before, first.start));
            self.look = Lookahead::empty(TerminalId::ERROR, start);
            deepest = depth;
            has_tried = true;
            // Ending a scope changes what is allowed, so look for a place again.
            if self.pop_to(depth, start)? {
                continue;
            }
            deepest = depth - 1;
            if self.shift_error(before, start)? && self.discard_until_allowed(start)? {
                return Ok(true);
            }
        }
        if has_tried && self.options.repair {
            self.keep_text_of_failed_attempt(start);
        }
        Ok(false)
    }

    /// A repair goes on from the stack that the last attempt left, so the tree must account for what that dropped.
    fn keep_text_of_failed_attempt(&mut self, start: usize) {
        let Some(tree) = L::tree(&mut self.storage.typed) else { return };
        let span = self.position.span_from(start);
        let text = self.source.text(span).unwrap_or_default();
        let engine = &self.transformer.engine;
        if self.stack.top().symbol == TerminalId::ERROR.into() && self.stack.top().start == start {
            tree.pop();
            tree.leaf(engine.grammar().store(), engine.revision(), TerminalId::ERROR, text, span);
        } else if span.start < span.end {
            tree.note_dropped(span, text);
        }
    }

    fn place_for_error(&mut self, deepest: usize) -> Outcome<'a, L, Option<usize>> {
        for depth in (1..=deepest.min(self.stack.depth())).rev() {
            self.transformer.engine.reform_if_due(self.stack);
            let allowed = self.transformer.engine.would_shift(self.stack, depth, TerminalId::ERROR);
            if self.within(allowed)? {
                return Ok(Some(depth));
            }
        }
        Ok(None)
    }

    /// Drops the symbols above `depth`, and says whether that ended a scope.
    pub fn pop_to(&mut self, depth: usize, start: usize) -> Outcome<'a, L, bool> {
        let length = self.stack.depth() - depth;
        if length > 0 {
            self.emit(|_| Event::Pop { length });
        }
        let store = self.transformer.engine.grammar().store();
        for entry in self.stack.entries[depth..].iter().rev() {
            match L::tree(&mut self.storage.typed) {
                Some(tree) => tree.pop(),
                None => discard::<L>(store, &[store.as_written(entry.symbol)], self.storage),
            }
        }
        self.stack.truncate(depth);
        self.record(Move::PopTo(depth));
        self.position.first_new_scope = self.transformer.engine.scopes.next_number();
        self.close_scopes(depth, None, self.position.span_from(start))
    }

    fn shift_error(&mut self, before: usize, start: usize) -> Outcome<'a, L, bool> {
        loop {
            match self.action()? {
                Action::Reduce(rule) => self.reduce(rule, false)?,
                Action::Shift(state) => {
                    self.push(state, TerminalId::ERROR.into(), [before, start])?;
                    self.record(Move::BeginError(start));
                    let next_scope = self.transformer.engine.scopes.next_number();
                    self.position.arrive(self.position.read_to, self.stack.depth(), next_scope);
                    return Ok(true);
                }
                Action::Error | Action::Accept => return Ok(false),
            }
        }
    }

    fn discard_until_allowed(&mut self, start: usize) -> Outcome<'a, L, bool> {
        self.scan()?;
        let allowed = loop {
            // The next piece of a session may go on from here. If it does not, this `error` is extended.
            if self.source.is_paused(self.look) {
                break true;
            }
            self.transformer.engine.reform_if_due(self.stack);
            let allowed = self.transformer.engine.would_shift(self.stack, self.stack.depth(), self.look.terminal);
            if self.within(allowed)? {
                break true;
            }
            if !self.discard_token()? {
                break false;
            }
        };
        let span = self.position.span_from(start);
        self.emit(|_| Event::Shift { terminal: "error".into(), span });
        self.record(Move::EndError(span.end));
        if let Some((covered, _)) = self.storage.errors.last_mut() {
            *covered = span;
        }
        if let Some(tree) = L::tree(&mut self.storage.typed) {
            // An attempt that failed is popped again. Copying its text at each place would be quadratic.
            let text = self.source.text(span).filter(|_| allowed).unwrap_or_default();
            let engine = &self.transformer.engine;
            tree.leaf(engine.grammar().store(), engine.revision(), TerminalId::ERROR, text, span);
        }
        Ok(allowed)
    }
}
