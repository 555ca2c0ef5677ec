//! The steps of a parse.

use crate::error::{Refusal, SyntaxError};
use crate::span::Span;
use alloc::{string::String, vec::Vec};

/// One step, as [`Parser::observe`](crate::Parser::observe) reports it. Symbols, productions and
/// edits are written in the text notation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A token is pushed.
    #[non_exhaustive]
    Shift {
        /// Its terminal.
        terminal: String,
        /// Its place.
        span: Span,
    },
    /// A production's symbols are replaced by its head.
    #[non_exhaustive]
    Reduce {
        /// The production.
        production: String,
        /// Its head.
        head: String,
        /// How many symbols it pops.
        length: usize,
        /// The input that it covers.
        span: Span,
    },
    /// A machine asks for a change. This comes before the verdict, also for a refused one.
    #[non_exhaustive]
    Transform {
        /// The statements of the delta.
        edits: Vec<String>,
        /// The conservation function: each conserved production with its value. Empty if only
        /// progress is checked.
        conserved: Vec<(String, usize)>,
    },
    /// Scopes end.
    #[non_exhaustive]
    ScopeEnd {
        /// The statements that undo their deltas.
        edits: Vec<String>,
    },
    /// A change is refused, and its machine goes on.
    Refused(Refusal),
    /// The lookahead is not allowed.
    #[non_exhaustive]
    SyntaxError {
        /// What was expected.
        error: SyntaxError,
        /// The lookahead's place.
        span: Span,
    },
    /// Recovery drops symbols from the stack.
    #[non_exhaustive]
    Pop {
        /// How many.
        length: usize,
    },
    /// Recovery drops a token.
    #[non_exhaustive]
    Discard {
        /// Its place.
        span: Span,
    },
    /// A repair puts a token in. Its shift follows.
    #[non_exhaustive]
    Insert {
        /// Its terminal.
        terminal: String,
        /// Its place, which is empty.
        span: Span,
    },
    /// The input is accepted.
    Accept,
}
