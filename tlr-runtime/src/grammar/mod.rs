//! A grammar as a value.

mod compile;
mod compiled;
#[cfg(feature = "breaches")]
mod conservative;
mod foreign;
mod in_force;
mod inspect;
mod load;
mod part;
mod rehearsal;
mod repertoire;
mod samples;
mod settle;
mod shadowed;
mod skips;
mod soft;
mod soft_forms;
mod specimen;
mod tables;
mod warnings;

pub use compile::{CellAction, Compilation, LaidOut, Layout, RuleStage, TableRule, compile};
pub use compiled::{Call, Compiled, Tables};
pub use foreign::{Undecided, read_translated, read_unchecked, undecided};
pub use inspect::{CompiledSize, compiled_size};
pub(crate) use load::Authorship;
pub(crate) use rehearsal::{OnlyWayOn, Rehearsal, TrialStack};
pub(crate) use settle::Case;
pub(crate) use tables::OpenEdit;
pub use warnings::Warning;

use crate::dfa::{Dfa, OwnedDfa};
use crate::error::GrammarError;
use crate::limits::Limits;
use crate::notation::{Body, Pattern, Precedence, Term, read_definition, terms};
use crate::tables::{Automaton, LazyOutline, Skeleton, TableForm};
use alloc::{boxed::Box, string::String, sync::Arc, vec::Vec};
use core::fmt;
use in_force::InForce;
use once_cell::race::OnceBox;

/// An LR(1) grammar with its tokens: immutable, cheap to clone, and shared between threads.
///
/// It comes from text, from a saved file or from a parser, and is displayed in the text notation.
///
/// ```
/// use tlr_runtime::Grammar;
///
/// let grammar: Grammar = r#"
///     start Sum;
///     skip /\s+/;
///     token Number = /[0-9]+/;
///     Sum -> Number ++ "+";
/// "#.parse()?;
/// let tree = grammar.parser().parse("1 + 2")?;
/// assert_eq!(tree.to_string(), r#"(Sum (Number "1") "+" (Number "2"))"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    initial: Arc<Initial>,
    in_force: Arc<InForce>,
}

/// What every later form of a grammar shares with its first.
enum Initial {
    Loaded { dfa: Box<OwnedDfa>, hooks: Vec<Arc<Pattern>>, outline: LazyOutline },
    Compiled { tables: &'static Tables, skeleton: Skeleton, automaton: OnceBox<Arc<Automaton>>, outline: LazyOutline },
}

impl Initial {
    #[inline(always)]
    fn dfa(&self) -> Dfa<'_> {
        match self {
            Self::Loaded { dfa, .. } => dfa.view(),
            Self::Compiled { tables, .. } => tables.terminals.dfa,
        }
    }
}

impl Grammar {
    /// Reads a grammar in the text notation and checks that it is LR(1).
    ///
    /// [`str::parse`] does the same with the default limits.
    pub fn read(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        Self::read_from(text, Authorship::Written, limits)
    }

    pub(crate) fn read_from(text: &str, source: Authorship, limits: &Limits) -> Result<Self, GrammarError> {
        Self::load(&read_definition(text, limits)?, source, limits).map_err(|error| error.narrowed(text))
    }

    /// The productions, in the text notation.
    pub fn productions(&self) -> impl Iterator<Item = String> {
        let store = &self.in_force.store;
        store.written().map(|id| store.describe(id))
    }

    /// Whether the grammar has this terminal or nonterminal.
    pub fn has_symbol(&self, symbol: impl Into<Term>) -> bool {
        self.in_force.store.symbol(&symbol.into()).is_some()
    }

    /// Whether the grammar has the production `head -> body`.
    pub fn has_production(&self, head: impl Into<Term>, body: impl Body) -> bool {
        self.in_force.store.has_production(&head.into().into_head(), &terms(&body))
    }

    /// The precedence of a terminal.
    pub fn precedence(&self, terminal: impl Into<Term>) -> Option<Precedence> {
        self.in_force.store.terminals[self.in_force.store.terminal(&terminal.into())?].precedence
    }

    /// A hook that a token uses and no function is bound to.
    pub(crate) fn unbound_hook(&self) -> Option<&str> {
        let Initial::Loaded { hooks, .. } = &*self.initial else { return None };
        hooks.iter().find_map(|pattern| pattern.unbound_hook(&self.in_force.store.hooks)).map(|name| name.as_str())
    }

    /// The form that the macro was told to use.
    pub(crate) fn table_form(&self) -> TableForm {
        match &*self.initial {
            Initial::Compiled { tables, .. } => tables.form,
            Initial::Loaded { .. } => TableForm::Automatic,
        }
    }
}

impl core::str::FromStr for Grammar {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read(text, &Limits::new())
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.store().definition().fmt(f)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
