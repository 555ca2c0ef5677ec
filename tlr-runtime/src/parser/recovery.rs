//! Syntax errors, and going on after them through the `error` symbol.

use super::general::{Outcome, Run};
use super::source::Feed;
use super::{Event, Threading};
use crate::error::{ErrorKind, SyntaxError};
use crate::explain::Input;
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::Limit;
use crate::tables::Action;
use crate::values::discard;
use alloc::string::String;

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> Run<'_, 'a, L, S, M> {
    fn syntax_error(&mut self) -> Outcome<'a, L, SyntaxError> {
        let expected = self.transformer.engine.expected(self.stack);
        let expected = self.within(expected)?;
        let grammar = self.transformer.engine.grammar();
        let name = grammar.store().name(self.look.terminal.into());
        Ok(SyntaxError {
            hint: self.scope_hint(),
            ..self.source.unexpected(self.look, &grammar.scanner(), name, expected)
        })
    }

    fn scope_hint(&self) -> Option<String> {
        let input = Input { cursor: Some(self.source.as_cursor()), number: self.input };
        let hint = |text: &str, token| self.transformer.engine.scope_hint(text, token, input);
        let spelling = self.source.spelling_of(self.look);
        let here = self.source.rest_from(self.look.start).or(spelling);
        // A word that is out of scope may have been read as a name, just before the error.
        let mut recent = self.stack.entries[1..].iter().rev().take(2);
        here.and_then(|text| hint(text, spelling.map_or(0, str::len)))
            .or_else(|| recent.find_map(|entry| hint(self.source.rest_from(entry.start)?, 0)))
    }

    #[cold]
    pub fn fail_or_recover(&mut self) -> Outcome<'a, L> {
        let span = self.look.span();
        let is_echo = self.position.just_recovered;
        if !is_echo {
            let syntax = self.syntax_error()?;
            self.source.reject(self.context);
            if self.errors.is_some() && L::tables().is_some() {
                self.storage.errors.push((span, syntax.clone()));
            }
            self.emit(|_| Event::SyntaxError { error: syntax.clone(), span });
            self.position.error_bytes += syntax.bytes();
            let error = self.error(ErrorKind::Syntax(syntax), span);
            let Some(errors) = &mut self.errors else { return Err(error) };
            errors.push(error);
            self.within(self.options.limits.check(Limit::ErrorBytes, self.position.error_bytes))?;
        }
        // The last recovery ended at this token and did not get past it, so this one must drop it.
        if (is_echo && !self.discard_token()?) || !self.recover()? {
            return Err(self.error(ErrorKind::Ended, span));
        }
        self.position.just_recovered = true;
        Ok(())
    }

    /// Says whether there was a token to drop.
    fn discard_token(&mut self) -> Outcome<'a, L, bool> {
        let look = self.look;
        if look.terminal == TerminalId::END {
            return Ok(false);
        }
        self.settle_on(look)?;
        self.emit(|_| Event::Discard { span: look.span() });
        self.source.reject(self.context);
        if let Some((_, error)) = self.storage.errors.last_mut() {
            error.dropped.push(look.span());
        }
        self.position.arrive(look.end, self.stack.depth(), self.transformer.engine.scopes.next_number());
        self.source.pass(look.end)?;
        self.scan();
        Ok(true)
    }

    /// Pops to the innermost place that allows `error`, shifts it, and drops tokens until one can
    /// follow it. If the input ends first, tries the next place down.
    fn recover(&mut self) -> Outcome<'a, L, bool> {
        let (mut before, mut start) = (self.position.read_to, self.look.start);
        let mut deepest = self.stack.depth();
        while let Some(depth) = self.place_for_error(deepest)? {
            (before, start) =
                self.stack.entries.get(depth).map_or((before, start), |first| (first.before, first.start));
            self.look = Lookahead::empty(TerminalId::ERROR, start);
            deepest = depth;
            // Ending a scope changes what is allowed, so look for a place again.
            if self.pop_to(depth, start)? {
                continue;
            }
            deepest = depth - 1;
            if self.shift_error(before, start)? && self.discard_until_allowed(start)? {
                return Ok(true);
            }
        }
        Ok(false)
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
    fn pop_to(&mut self, depth: usize, start: usize) -> Outcome<'a, L, bool> {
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
        self.position.first_new_scope = self.transformer.engine.scopes.next_number();
        self.close_scopes(depth, None, self.position.span_from(start))
    }

    fn shift_error(&mut self, before: usize, start: usize) -> Outcome<'a, L, bool> {
        loop {
            match self.action()? {
                Action::Reduce(rule) => self.reduce(rule, false)?,
                Action::Shift(state) => {
                    self.push(state, TerminalId::ERROR.into(), [before, start])?;
                    let next_scope = self.transformer.engine.scopes.next_number();
                    self.position.arrive(self.position.read_to, self.stack.depth(), next_scope);
                    return Ok(true);
                }
                Action::Error | Action::Accept => return Ok(false),
            }
        }
    }

    fn discard_until_allowed(&mut self, start: usize) -> Outcome<'a, L, bool> {
        self.scan();
        let allowed = loop {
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
        if let Some((covered, _)) = self.storage.errors.last_mut() {
            *covered = span;
        }
        if let Some(tree) = L::tree(&mut self.storage.typed) {
            // An attempt that failed is popped again. Copying its text at each place would be quadratic.
            let text = self.source.text(span).filter(|_| allowed).unwrap_or_default();
            tree.leaf(self.transformer.engine.grammar().store(), TerminalId::ERROR, text, span);
        }
        Ok(allowed)
    }
}
