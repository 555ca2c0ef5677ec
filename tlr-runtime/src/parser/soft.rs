//! Scanning where the grammar has soft literals.

use super::source::Peek;
use crate::engine::Engine;
use crate::grammar::TrialStack;
use crate::lexer::{Accepts, Lookahead};
use crate::limits::LimitExceeded;
use crate::stack::Stack;

/// The current token, once the soft literal that the scanner found there is weighed against the other reading.
#[inline(never)]
pub(super) fn weighed_token(
    engine: &mut Engine,
    stack: &Stack,
    source: &mut dyn Peek,
) -> Result<Lookahead, LimitExceeded> {
    let mask = engine.rehearsing(|rehearsal| {
        let scanner = rehearsal.grammar.scanner();
        let here = source.here();
        let peek = &mut |at, accepts: Accepts| source.peek(at, &scanner, accepts);
        rehearsal.weigh_soft(&TrialStack::new(stack), here, peek)
    })?;
    let grammar = engine.grammar();
    Ok(source.rescan(&grammar.scanner(), &|terminal| mask.admits(grammar, terminal) && engine.allows(stack, terminal)))
}
