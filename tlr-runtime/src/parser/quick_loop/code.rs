//! Runs the code that the macro wrote for the states of a small grammar.
//!
//! It begins and ends on an ordinary stack, and leaves every unusual step to the table.

use super::LoopState;
use crate::error::Error;
use crate::ids::TerminalId;
use crate::language::{Language, Reader};
use crate::lexer::Lookahead;
use crate::parser::source::{Source, users_error};
use crate::span::Span;
use crate::stack::{Entries, Gap, Room};

struct Reading<'r, 'a, L: Language<'a>, S: Source<'a, L>> {
    source: &'r mut S,
    token: S::Token,
    look: Lookahead,
    read_to: usize,
    failure: &'r mut Option<Error<L::Error>>,
}

impl<'a, L: Language<'a>, S: Source<'a, L>> Reader for Reading<'_, 'a, L, S> {
    type Input = S::Input;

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
                self.look = self.source.guess(&token, None);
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
pub(super) fn run<'a, L: Language<'a>, S: Source<'a, L>>(
    loop_state: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    source: &mut S,
    block: u16,
    look: Lookahead,
) -> Result<Lookahead, Error<L::Error>> {
    let mut room = Room { top: entries.len() - 1, entries: entries.room(loop_state.deepest), shifted_to: 0 };
    let mut failure = None;
    let mut reading =
        Reading { token: source.take(), source, look, read_to: loop_state.position.read_to, failure: &mut failure };
    let ran = S::run_code(block, &mut room, &mut reading, loop_state.storage, loop_state.context);
    let Reading { source, mut token, look, read_to, failure } = reading;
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
