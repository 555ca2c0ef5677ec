//! The ways into the generator and the checks.
//!
//! A parser reaches them only through these pointers, and is given those only by what can change a
//! grammar. So a program with a fixed grammar links none of them.

use super::Engine;
use super::change::{Accepted, Refused, Request};
use super::names::AddedName;
use crate::ids::TerminalId;
use crate::limits::{LimitExceeded, Limits};
use crate::notation::Edits;
use crate::span::Span;
use crate::stack::Stack;
use crate::store::Direction;
use crate::tables::{Table, Version};
use crate::validity::Configuration;
use alloc::{string::String, vec::Vec};

/// The conservation function if the lookahead is held, and if it is not.
type Conserved = [Vec<(String, usize)>; 2];

pub(crate) struct Generator {
    change: fn(&mut Engine, Request, &mut Configuration, Option<Direction>) -> Result<Accepted, Refused>,
    add_name: fn(&mut Engine, &Edits, Span, &Configuration) -> Option<AddedName>,
    begin_input: fn(&mut Engine, bool, &mut Stack),
    abandon_input: fn(&mut Engine, bool, &mut Stack),
    conserved: fn(&mut Engine, &mut Stack, TerminalId) -> Conserved,
    make_whole: fn(&mut Engine, &mut Stack),
    pub(super) merge: fn(&Version, &Limits) -> Result<Table, LimitExceeded>,
}

/// As a `static`, it would have the whole engine compiled for the crate's own tests.
pub(crate) const GENERATOR: Generator = Generator {
    change: Engine::make_change,
    add_name: Engine::join_class,
    begin_input: Engine::rewind_for_input,
    abandon_input: Engine::end_open_scopes,
    conserved: Engine::list_conserved,
    make_whole: Engine::build_whole_tables,
    merge: Version::merged,
};

impl Engine {
    fn generator(&self) -> &'static Generator {
        self.generator.expect("whatever can make a change gives the parser the generator")
    }

    /// Makes the change if it is valid. Otherwise nothing changes.
    pub fn change(
        &mut self,
        change: Request,
        at: &mut Configuration,
        report: Option<Direction>,
    ) -> Result<Accepted, Refused> {
        (self.generator().change)(self, change, at, report)
    }

    /// Applies the delta of the machine that ran for `span`, if it only adds a name.
    pub fn add_name(&mut self, delta: &Edits, span: Span, at: &Configuration) -> Option<AddedName> {
        (self.generator().add_name)(self, delta, span, at)
    }

    #[cold]
    pub(super) fn make_whole(&mut self, stack: &mut Stack) {
        (self.generator().make_whole)(self, stack);
    }

    /// For a trace.
    pub fn conserved(&mut self, stack: &mut Stack, lookahead: TerminalId) -> Conserved {
        (self.generator().conserved)(self, stack, lookahead)
    }

    /// Readies the grammar for the next input: the one in force if it is kept, or else the baseline.
    pub fn begin_input(&mut self, keep_grammar: bool, stack: &mut Stack) {
        if let Some(generator) = self.generator {
            (generator.begin_input)(self, keep_grammar, stack);
        }
    }

    /// Undoes the scopes that a failed parse left open.
    pub fn abandon_input(&mut self, keep_grammar: bool, stack: &mut Stack) {
        if let Some(generator) = self.generator {
            (generator.abandon_input)(self, keep_grammar, stack);
        }
    }
}
