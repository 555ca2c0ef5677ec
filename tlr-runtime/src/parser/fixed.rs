//! The steps that the quick loop leaves, for a grammar that nothing changes. They need only static data.

use super::diagnosis::Diagnosis;
use super::source::{Feed, Peek, Source};
use super::{Parser, Resumed, Threading};
use crate::error::{Error, ErrorKind, Expected, ExpectedSet, SyntaxError};
use crate::grammar::Tables;
use crate::ids::TerminalId;
use crate::language::Language;
use crate::lexer::Lookahead;
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::stack::{Probe, Prober, Stack};
use crate::tables::{Action, SymbolNumber, Vouched};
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
        let tables = L::tables().expect("a fixed grammar is compiled");

        let allows = |terminal| allows(tables, &self.stack, terminal);
        // A hook or another reading of the text may give a token that is allowed.
        if is_guess && !allows(look.terminal) {
            let other = source.rescan(&tables.terminals, &allows);
            if other != look {
                return Ok(Some(other));
            }
        }
        let kind = match peek(tables, &self.stack, look.terminal) {
            Action::Accept => return Ok(None),
            Action::Error if source.is_paused(look) => return Ok(None),
            Action::Error => {
                source.show_unexpected(&mut self.context);
                let read_to = self.position.read_to;
                match syntax_error(tables, &self.options.limits, &self.stack, look, read_to, source.as_peek_mut()) {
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

// These are not generic, so they are compiled once and not with every grammar.

pub(super) fn peek(tables: &Tables, stack: &Stack, terminal: TerminalId) -> Action {
    tables.table().peek(stack, tables.column(terminal), Vouched::No)
}

fn allows(tables: &Tables, stack: &Stack, terminal: TerminalId) -> bool {
    tables.table().allows(stack, tables.column(terminal))
}

fn syntax_error(
    tables: &Tables,
    limits: &Limits,
    stack: &Stack,
    look: Lookahead,
    read_to: usize,
    source: &mut dyn Peek,
) -> Result<SyntaxError, LimitExceeded> {
    let vocabulary = &tables.terminals;
    let name = &|terminal| vocabulary.expected(terminal);
    let mut error = source.unexpected(look, vocabulary, name(look.terminal).to_string(), expected(tables, stack));
    let table = &mut tables.table();
    let rule = &|rule| tables.rule(rule);
    let column = &|terminal| tables.column(terminal);
    let lookaheads: Vec<_> = tables.lookaheads.iter().map(|&column| SymbolNumber(column)).gather();
    let prober = &mut Prober::new(table, rule, column, &lookaheads, limits);
    let terminals: &Vec<_> = &tables.closers.iter().map(|&terminal| TerminalId(terminal)).gather();
    Diagnosis { prober, stack, vocabulary, name, terminals, look, read_to }.add_to(&mut error, source)?;
    Ok(error)
}

fn expected(tables: &Tables, stack: &Stack) -> ExpectedSet {
    let mut table = tables.table();
    let mut expected = ExpectedSet::default();
    for terminal in tables.terminals.ids().filter(|&terminal| terminal != TerminalId::ERROR) {
        let is_nonassoc = tables.terminals.is_nonassoc(terminal);
        let probe = Probe::new(stack, stack.depth());
        // A compiled table builds nothing, so no limit is met.
        let shifts = probe.would_shift(
            &mut table,
            &|rule| tables.rule(rule),
            tables.column(terminal),
            is_nonassoc,
            &Limits::new(),
        );
        if shifts == Ok(true) {
            expected.add(tables.terminals.expected(terminal));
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
