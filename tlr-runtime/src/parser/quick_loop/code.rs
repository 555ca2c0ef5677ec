//! Runs the code that the macro wrote for the states of a small grammar.
//!
//! It begins and ends on an ordinary stack, and leaves every unusual step to the table.

use super::changed::Changed;
use super::{LoopState, Semantics, failed};
use crate::engine::Work;
use crate::error::Error;
use crate::ids::TerminalId;
use crate::language::{Language, Reader, Storage};
use crate::lexer::{AddedTerminals, Lookahead};
use crate::parser::Threading;
use crate::parser::source::{Source, users_error};
use crate::parser::transformer::Transformer;
use crate::span::Span;
use crate::stack::{Entries, Entry, Gap, Places, Room};
use crate::util::Idx;

/// The grammar's names, if it may have some.
pub(super) type Names<'n, 'a, L, M> = Option<(&'n Changed<'n>, &'n Transformer<'a, L, M>)>;

struct Reading<'r, 'a, L: Language<'a>, M: Threading, S: Source<'a, L>> {
    source: &'r mut S,
    token: S::Token,
    /// Its terminal is one that the code knows: a compiled one, a placeholder, or none.
    look: Lookahead,
    /// Where that is a placeholder or none, the terminal that was scanned.
    scanned: TerminalId,
    /// What the name in hand does when it is reduced.
    work_of_name: Work,
    names: Names<'r, 'a, L, M>,
    added: AddedTerminals<'r>,
    read_to: usize,
    failure: &'r mut Option<Error<L::Error>>,
}

impl<'a, L: Language<'a>, M: Threading, S: Source<'a, L>> Reading<'_, 'a, L, M, S> {
    /// Leaves to the table an added terminal that stands in for a compiled one.
    #[inline(always)]
    fn set_look(&mut self, look: Lookahead) {
        self.look = look;
        if L::TAKES_NAMES {
            self.scanned = look.terminal;
            if let (Some(tables), Some((changed, _))) = (L::tables(), self.names)
                && !tables.has(look.terminal)
            {
                let column = changed.column_of_class(look.terminal);
                let placeholder = TerminalId::new(column - tables.nonterminals);
                self.look.terminal = if tables.is_placeholder(column) { placeholder } else { TerminalId::NONE };
            }
        }
    }

    /// The lookahead as the loops know it.
    #[inline(always)]
    fn scanned_look(&self) -> Lookahead {
        let terminal = self.look.terminal;
        let is_its_own = terminal != TerminalId::NONE && L::tables().is_some_and(|tables| tables.has(terminal));
        if L::TAKES_NAMES && !is_its_own { Lookahead { terminal: self.scanned, ..self.look } } else { self.look }
    }
}

impl<'a, L: Language<'a>, M: Threading, S: Source<'a, L>> Reader<'a, L> for Reading<'_, 'a, L, M, S> {
    type Input = S::Input;

    #[inline(always)]
    fn name(&self) -> u32 {
        self.scanned.0
    }

    #[inline(always)]
    fn prepare_name(&mut self, name: u32) -> bool {
        let work = self.names.and_then(|(changed, _)| changed.work_of_name(L::tables(), TerminalId(name)));
        let Some(work) = work else { return false };
        self.work_of_name = work;
        true
    }

    #[inline(always)]
    fn reduce_name(
        &mut self,
        [before, start]: Gap,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
    ) -> bool {
        let handle = [Entry { before, start, ..Entry::default() }];
        let mut semantics = Semantics { storage, context, transformer: self.names.map(|(_, transformer)| transformer) };
        let made = semantics.perform(self.work_of_name, Places::new(&handle, self.gap()));
        made.map_err(|failure| keep(self.failure, failed::<L>(self.source, *failure))).is_ok()
    }

    #[inline(always)]
    fn is_uncontested(&self, start: usize, end: usize) -> bool {
        self.added.spare(self.source.bytes().0, start, end)
    }

    #[inline(always)]
    fn terminal(&self) -> u32 {
        self.look.terminal.0
    }

    #[inline(always)]
    fn gap(&self) -> Gap {
        [self.read_to, self.look.start]
    }

    #[inline(always)]
    fn span(&self) -> Span {
        self.look.span()
    }

    #[inline(always)]
    fn take(&mut self) -> Option<S::Input> {
        self.source.input(&mut self.token, self.look)
    }

    #[inline(always)]
    fn rest(&self) -> (&[u8], usize) {
        let (text, offset) = self.source.bytes();
        (text, self.look.end - offset)
    }

    #[inline(always)]
    fn advance_to(&mut self, terminal: u32, start: usize, end: usize) {
        let offset = self.source.bytes().1;
        self.read_to = self.look.end;
        self.look = Lookahead { terminal: TerminalId(terminal), start: offset + start, end: offset + end };
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.read_to = self.look.end;
        match self.source.next(Some(self.read_to)) {
            Ok(token) => {
                self.set_look(self.source.guess(&token, self.added.scanner));
                self.token = token;
            }
            Err(error) => {
                keep(self.failure, error);
                self.look.terminal = TerminalId::NONE;
            }
        }
    }
}

#[cold]
#[inline(never)]
fn keep<E>(failure: &mut Option<E>, error: E) {
    *failure = Some(error);
}

#[inline(never)]
pub(super) fn run<'a, L: Language<'a>, M: Threading, S: Source<'a, L>>(
    loop_state: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    names: Names<'_, 'a, L, M>,
    source: &mut S,
    block: u16,
    look: Lookahead,
) -> Result<Lookahead, Error<L::Error>> {
    let names = if L::TAKES_NAMES { names } else { None };
    let floor = names.map_or(0, |(changed, _)| changed.floor());
    let mut room = Room { top: entries.len() - 1, entries: entries.room(loop_state.deepest), floor, shifted_to: 0 };
    let mut failure = None;
    let mut reading = Reading {
        token: source.take(),
        source,
        look,
        scanned: look.terminal,
        work_of_name: Work::PassesOn,
        names,
        added: AddedTerminals::of(names.map(|(changed, _)| &changed.scanner)),
        read_to: loop_state.position.read_to,
        failure: &mut failure,
    };
    let ran = S::run_code(block, &mut room, &mut reading, loop_state.storage, loop_state.context);
    let look = reading.scanned_look();
    let Reading { source, mut token, read_to, failure, .. } = reading;
    ran.map_err(|(error, span)| users_error::<L>(source, error, span))?;
    failure.take().map_or(Ok(()), Err)?;
    let Room { top, shifted_to, .. } = room;
    entries.set_depth(top + 1);
    if shifted_to > 0 {
        S::move_token(source, &mut token, read_to);
        loop_state.position.arrive(read_to, shifted_to + 1, loop_state.next_scope);
    }
    source.put_back(token);
    Ok(look)
}
