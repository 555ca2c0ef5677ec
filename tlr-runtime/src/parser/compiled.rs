//! The loop for a grammar that is still as it was compiled: shifts and plain reductions only.

use super::Parser;
use super::source::Source;
use crate::engine::Entry;
use crate::explain::{Error, ErrorKind};
use crate::grammar::Tables;
use crate::language::{Language, Reduced};
use crate::lexer::Look;
use crate::limits::Limit;
use crate::span::Span;
use crate::store::NonterminalId;
use crate::tables::State;
use crate::util::Idx;

impl<'a, L: Language<'a>> Parser<'a, L> {
    /// Runs from the next token to the first step that is anything else, and returns its lookahead.
    #[inline(never)]
    pub(super) fn run_compiled<S: Source<'a, L>>(&mut self, source: &mut S) -> Result<Look, Error<L::Error>> {
        let Some(tables) = L::tables() else { unreachable!("only a compiled grammar has compiled tables") };
        let Tables { cells, nonterminals, .. } = *tables;
        let cell = |state: State, place: usize| i32::from_le_bytes(cells[state.index() + place]);
        let deepest = self.options.limits.get(Limit::StackDepth);
        // Locals stay in registers; fields would be stored and loaded around every action.
        let mut entries = core::mem::take(&mut self.stack.entries);
        let (mut state, mut read_to) = (entries[entries.len() - 1].state, self.position.read_to);
        let mut arrival_depth = self.position.looks_left;
        let user = |source: &S, error, span| Error::new(ErrorKind::User(error), source.locate(span));

        let stop = 'parse: loop {
            if let Err(error) = source.advance() {
                break Err(error);
            }
            let look = source.compiled_look(tables);
            let column = nonterminals + look.terminal.index();
            state = loop {
                let action = cell(state, column);
                if entries.len() > deepest {
                    break 'parse Ok(look);
                }
                if action > 0 {
                    break State(action as u32);
                }
                let start_of =
                    |len: usize| entries.get(entries.len().wrapping_sub(len)).map_or(look.start, |first| first.start);
                let span = |len: usize| Span { start: start_of(len).min(read_to), end: read_to };
                let Reduced { len, head } =
                    match L::reduce(!action as u32, false, &mut self.storage, &mut self.context, span) {
                        Ok(Some(reduced)) => reduced,
                        Ok(None) => break 'parse Ok(look),
                        Err((error, span)) => break 'parse Err(user(source, error, span)),
                    };
                let base = entries.len() - len as usize;
                state = State(cell(entries[base - 1].state, head as usize) as u32);
                let symbol = NonterminalId(head).into();
                if len == 0 {
                    entries.push(Entry { state, symbol, start: look.start });
                } else {
                    (entries[base].state, entries[base].symbol) = (state, symbol);
                    entries.truncate(base + 1);
                }
            };
            entries.push(Entry { state, symbol: look.terminal.into(), start: look.start });
            read_to = look.end;
            if !tables.machines.is_empty() {
                arrival_depth = entries.len();
            }
            if let Err(error) = source.shift(look, &mut self.storage, &mut self.context) {
                break Err(user(source, error, look.span()));
            }
        };
        self.stack.entries = entries;
        (self.position.read_to, self.position.looks_left) = (read_to, arrival_depth);
        stop
    }
}
