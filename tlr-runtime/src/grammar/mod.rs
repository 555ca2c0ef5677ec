//! A grammar as a value.

mod compile;
mod foreign;
mod inspect;
mod load;

pub use compile::{Compilation, Compiled, LaidOut, Layout, Tables, compile};
pub use foreign::{expected_conflicts, read_translated, read_unchecked};
pub use inspect::Warning;

use crate::dfa::{Dfa, Hooks, OwnedDfa};
use crate::error::GrammarError;
use crate::layout::{Binding, Sharing};
use crate::lexer::{Lexicon, Scanner};
use crate::limits::{Budget, Limits};
use crate::notation::{Body, Precedence, Term, read_definition, terms};
use crate::store::Store;
use crate::tables::{Automaton, Table, Version};
use alloc::{boxed::Box, string::String, sync::Arc};
use core::fmt;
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
    pub(crate) in_force: Arc<InForce>,
}

/// What every later form of a grammar shares with its first.
enum Initial {
    Loaded { dfa: Box<OwnedDfa>, hooks: alloc::vec::Vec<crate::util::Name> },
    Compiled { tables: &'static Tables, skeleton: crate::tables::Skeleton, version: OnceBox<Arc<Version>> },
}

/// What a delta changes. A parser copies it at its first change.
#[derive(Clone)]
pub(crate) struct InForce {
    pub store: Store,
    pub sharing: Sharing,
    pub binding: Binding,
    pub lexicon: Lexicon,
    pub hooks: Hooks,
    /// `None` while the compiled tables serve.
    pub version: Option<Arc<Version>>,
}

impl Initial {
    #[inline(always)]
    fn dfa(&self) -> Dfa<'_> {
        match self {
            Self::Loaded { dfa, .. } => dfa.view(),
            Self::Compiled { tables, .. } => tables.dfa,
        }
    }
}

impl Grammar {
    /// Reads a grammar in the text notation and checks that it is LR(1).
    ///
    /// [`str::parse`] does the same with the default limits.
    pub fn read(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        Self::load(&read_definition(text, limits)?, limits).map_err(|error| error.narrowed(text))
    }

    /// The productions, in the text notation.
    pub fn productions(&self) -> impl Iterator<Item = String> {
        let store = &self.in_force.store;
        store.live_productions().filter(|&(id, _)| store.is_written(id)).map(|(id, _)| store.describe(id))
    }

    /// Whether the grammar has this terminal or nonterminal.
    pub fn has_symbol(&self, symbol: impl Into<Term>) -> bool {
        self.in_force.store.symbol(&symbol.into()).is_some()
    }

    /// Whether the grammar has the production `head -> body`.
    pub fn has_production(&self, head: impl Into<Term>, body: impl Body) -> bool {
        self.in_force.store.has_production(&head.into().into_head(), terms(&body).into_iter())
    }

    /// The precedence of a terminal.
    pub fn precedence(&self, terminal: impl Into<Term>) -> Option<Precedence> {
        self.in_force.store.terminals[self.in_force.store.terminal(&terminal.into())?].precedence
    }

    /// A hook that a token uses and no function is bound to.
    pub(crate) fn unbound_hook(&self) -> Option<&str> {
        let Initial::Loaded { hooks, .. } = &*self.initial else { return None };
        hooks.iter().map(|name| name.as_str()).find(|name| self.in_force.hooks.get(name).is_none())
    }

    #[inline]
    pub(crate) fn in_force_mut(&mut self) -> (&mut InForce, Dfa<'_>) {
        (Arc::make_mut(&mut self.in_force), self.initial.dfa())
    }

    #[inline(always)]
    pub(crate) fn scanner(&self) -> Scanner<'_> {
        let InForce { store, lexicon, hooks, .. } = &*self.in_force;
        Scanner { dfa: self.initial.dfa(), store, lexicon, hooks }
    }

    pub(crate) fn table(&self) -> Table {
        match (&self.in_force.version, &*self.initial) {
            (Some(version), _) => Table::lazy(version.automaton.clone()),
            (None, Initial::Compiled { tables, .. }) => Table::compiled(tables.cells, tables.width),
            (None, Initial::Loaded { .. }) => unreachable!("a loaded grammar has a version"),
        }
    }

    /// The automaton that the compiled tables were made from.
    pub(crate) fn compiled_version(&self) -> Arc<Version> {
        let Initial::Compiled { skeleton, version, .. } = &*self.initial else {
            unreachable!("a loaded grammar has a version")
        };
        let build = || {
            let automaton = Automaton::new(skeleton.clone(), &mut Budget::new(&Limits::highest()));
            Box::new(Version::new(skeleton.clone(), Arc::new(automaton.expect("the macro built it before"))))
        };
        version.get_or_init(build).clone()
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
        let store = &self.in_force.store;
        store.definition(|id| store.export(id)).fmt(f)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
