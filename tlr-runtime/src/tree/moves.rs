//! What the parser tells one who records a lossless tree.

use super::Tree;
use crate::explain::Input;
use crate::ids::{ProductionId, TerminalId};
use crate::lexer::{Lookahead, Vocabulary};
use crate::store::Store;

#[derive(Clone, Copy)]
pub(crate) enum Move {
    Shift(Lookahead),
    Insert(TerminalId),
    Drop(Lookahead),
    /// A written production is reduced. If it was unfolded, so many later symbols lie above it.
    Reduce(ProductionId, usize),
    /// The symbol `error` is pushed, for text that begins here.
    BeginError(usize),
    /// The text of the `error` on top ends here.
    EndError(usize),
    /// The symbols above this depth are left out.
    PopTo(usize),
    /// They are forgotten, and the text from this offset is read again.
    BackUp(usize, usize),
}

/// The grammar in force, and the input.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'s> {
    pub store: &'s Store,
    pub vocabulary: &'s dyn Vocabulary,
    pub input: Input<'s>,
    pub text: &'s str,
}

/// The parser knows the recorder only by this, so that a program which asks for no tree compiles none of it.
pub(crate) trait Records: Send + Sync {
    fn note(&mut self, step: Move, scene: Scene);

    /// Where the last token ends that was shifted or dropped.
    fn read_to(&self) -> usize;

    /// `start` is the place of the start symbol among the grammar's.
    fn finish(&mut self, start: usize, scene: Scene) -> Tree;
}
