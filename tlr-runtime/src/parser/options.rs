//! How a parser runs.

#[cfg(feature = "breaches")]
use crate::engine::Guard;
use crate::engine::Mode;
use crate::limits::Limits;
use crate::tables::TableForm;

/// Which failures of the user's own code [`Parser::recover`](crate::Parser::recover) goes on after, as after a
/// syntax error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failures {
    /// None.
    Fatal,
    /// An error that the iterator of tokens gives.
    #[default]
    OfTheLexer,
    /// Those of tokens' functions and of actions too. The whole parse then takes the slower, general loop.
    All,
    /// Also those of machines, and the refusals of their deltas. The parse goes on with the grammar that it has.
    OfMachinesToo,
}

impl Failures {
    pub(super) fn include_actions(self) -> bool {
        matches!(self, Self::All | Self::OfMachinesToo)
    }
}

/// A parser's mode and limits.
///
/// ```
/// use tlr_runtime::{Limit, Limits, Options};
///
/// let options = Options::new().strict(true).limits(Limits::new().with(Limit::StackDepth, 10_000));
/// assert_ne!(options, Options::new());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) mode: Mode,
    pub(super) keep_grammar: bool,
    pub(super) keep_skipped: bool,
    pub(super) repair: bool,
    pub(super) failures: Failures,
    pub(super) stops_at_invalid_token: bool,
    pub(super) quiet_tokens: u8,
    pub(crate) limits: Limits,
    pub(crate) tables: TableForm,
}

impl Options {
    /// Every switch off, and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The paper's rules. The lookahead is held across a change, a machine runs only on a
    /// lookahead that the old grammar allows, and a delta cannot change terminals or precedence or
    /// add transformative productions.
    pub fn strict(self, strict: bool) -> Self {
        Self { mode: Mode { strict, ..self.mode }, ..self }
    }

    /// Skips the conservation check and keeps the other three. More deltas are accepted, and the
    /// parse still halts.
    pub fn progress_only(self, progress_only: bool) -> Self {
        Self { mode: Mode { progress_only, ..self.mode }, ..self }
    }

    /// Refuses each delta that has [breaches](crate::Grammar::breaches), and so may break a program that parsed
    /// before it. Each is then as slow as reading the whole grammar a few times. The end of a scope is not checked.
    #[cfg(feature = "breaches")]
    pub fn conservative(self, conservative: bool) -> Self {
        Self { mode: Mode { guard: conservative.then_some(Guard::CONSERVATIVE), ..self.mode }, ..self }
    }

    /// Begins each parse with the grammar that the one before ended with. If that one failed, its
    /// scoped changes are undone and the others stay. Should those not be valid by themselves, all
    /// that it did since its outermost open scope began is undone.
    pub fn keep_grammar(self, keep_grammar: bool) -> Self {
        Self { keep_grammar, ..self }
    }

    /// The [`Tree`](crate::Tree) of a parser of trees keeps the text between its tokens, and can give the input back.
    /// Any parser has such a tree from `recover_with_tree`, with or without this.
    pub fn keep_skipped(self, keep_skipped: bool) -> Self {
        Self { keep_skipped, ..self }
    }

    /// [`Parser::recover`](crate::Parser::recover) and sessions look for the cheapest insertions and deletions that get
    /// past each syntax error, and need no `error` productions.
    pub fn repair(self, repair: bool) -> Self {
        Self { repair, ..self }
    }

    /// Sets which failures are recovered from.
    pub fn recover_from(self, failures: Failures) -> Self {
        Self { failures, ..self }
    }

    /// Recovery ends the parse at input that is no token of the grammar, as LALRPOP does. By default such input is a
    /// syntax error like any other.
    pub fn stop_at_invalid_token(self, stops_at_invalid_token: bool) -> Self {
        Self { stops_at_invalid_token, ..self }
    }

    /// After an error, no syntax error is reported until this many tokens have been read. The parser still recovers
    /// from each. Yacc waits for three.
    pub fn quiet_tokens(self, quiet_tokens: u8) -> Self {
        Self { quiet_tokens, ..self }
    }

    /// Sets the form of the tables that are built at run time. Compiled ones keep the form that
    /// the macro gave them.
    pub fn tables(self, tables: TableForm) -> Self {
        Self { tables, ..self }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
