//! The steps that the quick loop leaves, for a grammar that nothing changes. They need only static data.

use super::diagnosis::Diagnosis;
use super::source::{Peek, Source};
use super::{Parser, Resumed, Threading};
use crate::error::{Error, ErrorKind, Expected, ExpectedSet, SyntaxError};
use crate::grammar::Tables;
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::stack::{Probe, Prober, Stack};
use crate::tables::{Action, ActionTable, CompleteDense, Merged, SymbolNumber, Vouched};
use crate::util::{Gather, Idx};
use alloc::{string::ToString, vec::Vec};

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    #[cold]
    pub(super) fn step_fixed<S: Source<'a, L>>(
        &mut self,
        source: &mut S,
        look: Lookahead,
        is_guess: bool,
    ) -> Resumed<'a, L> {
        with_compiled_table::<L, _>(|table| self.step_on(table, source, look, is_guess))
    }

    fn step_on<S: Source<'a, L>>(
        &mut self,
        table: &mut dyn ActionTable,
        source: &mut S,
        look: Lookahead,
        is_guess: bool,
    ) -> Resumed<'a, L> {
        let tables = L::tables().expect("a fixed grammar is compiled");
        let allows = |terminal| table.allows(&self.stack, tables.column(terminal));
        // A hook or another reading of the text may give a token that is allowed.
        if is_guess && !allows(look.terminal) {
            let other = source.rescan(&tables.terminals, &allows);
            if other != look {
                return Ok(Some(other));
            }
        }
        let kind = match table.peek(&self.stack, tables.column(look.terminal), Vouched::No) {
            Action::Accept => return Ok(None),
            Action::Error if source.is_paused(look) => return Ok(None),
            Action::Error => {
                source.show_unexpected(&mut self.context);
                let read_to = self.position.read_to;
                match syntax_error(tables, table, &self.options.limits, &self.stack, look, read_to, source) {
                    Ok(error) => ErrorKind::Syntax(error),
                    Err(exceeded) => ErrorKind::Limit(exceeded),
                }
            }
            // Nothing else keeps the quick loop from one of these.
            Action::Shift(_) | Action::Reduce(_) => ErrorKind::Limit(self.options.limits.exceeded(Limit::StackDepth)),
        };
        Err(Error::new(kind, source.locate(look.span())))
    }
}

/// The form is a constant, so a program links the code for just one.
#[inline(always)]
pub(super) fn with_compiled_table<'a, L: Language<'a>, T>(ask: impl FnOnce(&mut dyn ActionTable) -> T) -> T {
    let cells = L::tables().expect("the grammar is compiled").cells;
    if L::IS_MERGED { ask(&mut Merged::open(cells)) } else { ask(&mut CompleteDense(cells)) }
}

// These are not generic, so they are compiled once and not with every grammar.

fn syntax_error(
    tables: &Tables,
    table: &mut dyn ActionTable,
    limits: &Limits,
    stack: &Stack,
    look: Lookahead,
    read_to: usize,
    source: &mut dyn Peek,
) -> Result<SyntaxError, LimitExceeded> {
    let vocabulary = &tables.terminals;
    let name = &|terminal| vocabulary.expected(terminal);
    let mut error =
        source.unexpected(look, vocabulary, name(look.terminal).to_string(), expected(tables, table, stack));
    let rule = &|rule| tables.rule(rule);
    let column = &|terminal| tables.column(terminal);
    let lookaheads: Vec<_> = tables.lookaheads.iter().map(|&column| SymbolNumber(column)).gather();
    let prober = &mut Prober::new(table, rule, column, &lookaheads, limits);
    let terminals: &Vec<_> = &tables.closers.iter().map(|&terminal| TerminalId(terminal)).gather();
    let other_cases = tables.other_cases;
    Diagnosis { prober, stack, vocabulary, name, terminals, other_cases, look, read_to, checks_spelling: true }
        .add_to(&mut error, source)?;
    Ok(error)
}

fn expected(tables: &Tables, table: &mut dyn ActionTable, stack: &Stack) -> ExpectedSet {
    let mut expected = ExpectedSet::default();
    for terminal in tables.terminals.ids() {
        if terminal != TerminalId::ERROR {
            let is_nonassoc = tables.terminals.is_nonassoc(terminal);
            let probe = Probe::new(stack, stack.depth());
            // A compiled table builds nothing, so no limit is met.
            let shifts = probe.would_shift(
                table,
                &|rule| tables.rule(rule),
                tables.column(terminal),
                is_nonassoc,
                &Limits::new(),
            );
            if shifts == Ok(true) {
                expected.add(tables.terminals.expected(terminal));
            }
        }
    }
    let first_placeholder = tables.width - tables.open.len();
    for (place, &(_, name)) in tables.open.iter().enumerate() {
        if let Some(name) = name
            && table.allows(stack, SymbolNumber::new(first_placeholder + place))
        {
            expected.add(Expected::Open(name.into()));
        }
    }
    expected.sorted()
}
