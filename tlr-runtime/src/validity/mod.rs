//! The checks of a change of grammar that involve the parser, in the order they are made. The third,
//! that the grammar is LR(1), is in `grammar/settle.rs`.

pub(crate) mod malformed;

pub(crate) mod conservation;
mod conservation_function;

pub(crate) mod progress;

pub(crate) use conservation_function::Enclosures;

use crate::explain::Input;
use crate::grammar::Grammar;
use crate::ids::{SymbolId, TerminalId};
use crate::layout::{Binding, ClassId, Moves};
use crate::lexer::Lookahead;
use crate::limits::Limits;
use crate::stack::Stack;
use crate::store::Journal;
use crate::tables::SymbolNumber;

/// Where the parser stands when the grammar changes.
pub(crate) struct Configuration<'c> {
    pub stack: &'c mut Stack,
    pub input: Input<'c>,
    pub lookahead: Lookahead,
    /// The end of the last token shifted.
    pub read_to: usize,
    /// Whether the bound on fresh looks at this position allows one more.
    pub may_look_afresh: bool,
}

/// A grammar whose store has the change, while its binding still describes the old tables.
#[derive(Clone, Copy)]
pub(crate) struct Staged<'s> {
    pub grammar: &'s Grammar,
    pub journal: &'s Journal,
    pub moves: &'s Moves,
    pub limits: &'s Limits,
}

impl Staged<'_> {
    fn old_class(&self, terminal: TerminalId) -> ClassId {
        self.moves.old_class(terminal).unwrap_or(self.grammar.sharing().class_of(terminal))
    }

    /// The symbol's number in the old tables.
    pub fn old_number(&self, symbol: SymbolId) -> Option<SymbolNumber> {
        self.grammar.binding().number(symbol, |terminal| self.old_class(terminal))
    }

    /// The symbol's number in the tables that `binding` describes.
    pub fn new_number(&self, binding: &Binding, symbol: SymbolId) -> Option<SymbolNumber> {
        binding.number(symbol, |terminal| self.grammar.sharing().class_of(terminal))
    }
}
