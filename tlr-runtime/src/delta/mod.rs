//! Changes of grammar, as values.

mod build;
mod compose;
pub mod parts;
mod symbol;
mod values;

pub use build::Added;
pub use symbol::{Handle, Symbol, Text, UnitSymbol, Valued};
pub(crate) use values::discard;
pub use values::{ActionError, Mismatch, Values};

use crate::explain::{GrammarError, Malformed};
use crate::language::{Language, Storage};
use crate::lexer::Hooks;
use crate::limits::Limits;
use crate::notation::{Edits, read_deltas};
use crate::parser::Transform;
use crate::span::Span;
use alloc::{format, rc::Rc, vec::Vec};
use core::fmt;

/// What an added production's action can see beside its values.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduction<'r, C> {
    /// The parser's context.
    pub context: &'r mut C,
    /// The input that the production covers.
    pub span: Span,
}

type Stacks<'a, L> = Storage<<L as Language<'a>>::Stacks>;
type Outcome<'a, L> = Result<(), <L as Language<'a>>::Error>;
type TypedAction<'a, L> = dyn Fn(&mut Stacks<'a, L>, Reduction<<L as Language<'a>>::Context>) -> Outcome<'a, L> + 'a;
type DynamicAction<'a, L> = dyn Fn(
        &mut Stacks<'a, L>,
        Reduction<<L as Language<'a>>::Context>,
        &mut Values<'a, L>,
    ) -> Result<(), ActionError<<L as Language<'a>>::Error>>
    + 'a;
type AddedMachine<'a, L> = dyn Fn(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L>) -> Outcome<'a, L> + 'a;

pub(crate) enum Action<'a, L: Language<'a>> {
    Typed(Rc<TypedAction<'a, L>>),
    Dynamic(Rc<DynamicAction<'a, L>>),
}

/// The closures of one added production.
pub(crate) struct Closures<'a, L: Language<'a>> {
    pub action: Option<Action<'a, L>>,
    pub machine: Option<Rc<AddedMachine<'a, L>>>,
}

/// A change of grammar, Δ: productions and symbols to add and to remove.
///
/// A delta names its symbols and holds its closures by reference count, so it is cheap to clone
/// and can be applied by any parser of the language, any number of times. The order of its edits
/// does not matter. It is displayed in the text notation, and [`str::parse`] reads that back.
///
/// A machine edits one through its [`Transform`]; [`Parser::apply`](crate::Parser::apply) applies
/// one between parses.
pub struct Delta<'a, L: Language<'a>> {
    pub(crate) edits: Edits,
    pub(crate) closures: Vec<Closures<'a, L>>,
    pub(crate) hooks: Hooks,
}

impl<'a, L: Language<'a>> Delta<'a, L> {
    /// The delta that changes nothing.
    pub fn new() -> Self {
        Self::from_edits(Edits::default())
    }

    pub(crate) fn from_edits(edits: Edits) -> Self {
        Self { edits, closures: Vec::new(), hooks: Hooks::default() }
    }

    /// Reads every `delta { … }` of `text`.
    pub fn read_all(text: &str, limits: &Limits) -> Result<Vec<Self>, GrammarError> {
        Ok(read_deltas(text, limits)?.into_iter().map(Self::from_edits).collect())
    }

    pub(crate) fn read_one(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        let not_one =
            |all: Vec<Self>| Malformed::notation(format!("expected one `delta {{ … }}`, found {}", all.len()));
        let [delta] = Self::read_all(text, limits)?.try_into().map_err(|all| GrammarError::malformed(not_one(all)))?;
        Ok(delta)
    }

    /// Whether it has no edits.
    pub fn is_empty(&self) -> bool {
        self.edits.list.is_empty()
    }

    /// Takes back every edit.
    pub fn clear(&mut self) {
        self.edits.list.clear();
        self.edits.until.clear();
        self.edits.assumed.clear();
        self.closures.clear();
        self.hooks = Hooks::default();
    }
}

impl<'a, L: Language<'a>> Default for Delta<'a, L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, L: Language<'a>> Clone for Delta<'a, L> {
    fn clone(&self) -> Self {
        Self { edits: self.edits.clone(), closures: self.closures.clone(), hooks: self.hooks.clone() }
    }
}

impl<'a, L: Language<'a>> core::str::FromStr for Delta<'a, L> {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read_one(text, &Limits::new())
    }
}

impl<'a, L: Language<'a>> fmt::Display for Delta<'a, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.edits.fmt(f)
    }
}

impl<'a, L: Language<'a>> fmt::Debug for Delta<'a, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'a, L: Language<'a>> Default for Closures<'a, L> {
    fn default() -> Self {
        Self { action: None, machine: None }
    }
}

impl<'a, L: Language<'a>> Clone for Closures<'a, L> {
    fn clone(&self) -> Self {
        let action = self.action.as_ref().map(|action| match action {
            Action::Typed(action) => Action::Typed(action.clone()),
            Action::Dynamic(action) => Action::Dynamic(action.clone()),
        });
        Self { action, machine: self.machine.clone() }
    }
}
