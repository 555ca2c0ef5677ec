//! What a delta holds. Its methods are a layer above.

use super::{Local, Scripted, Sendable, Threading};
use crate::language::Language;
use crate::notation::Edits;
use alloc::{sync::Arc, vec::Vec};

pub(crate) enum Action<'a, L: Language<'a>, M: Threading> {
    Typed(Arc<M::TypedAction<'a, L>>),
    Dynamic(Arc<M::DynamicAction<'a, L>>),
}

/// The closures of one added production.
pub struct Closures<'a, L: Language<'a>, M: Threading> {
    pub(crate) action: Option<Action<'a, L, M>>,
    pub(crate) machine: Option<Arc<M::AddedMachine<'a, L>>>,
    /// How another parser can have them too.
    pub(crate) scripted: Option<Scripted>,
}

/// A change of grammar, Δ: productions and symbols to add and to remove.
///
/// A delta names its symbols and holds its closures by reference count, so it is cheap to clone
/// and can be applied by any parser of the language, any number of times. The order of its edits
/// matters only across [`then`](Self::then). It is displayed in the text notation, and [`str::parse`] reads that back.
///
/// A machine edits one through its [`Transform`](crate::Transform);
/// [`Parser::apply`](crate::Parser::apply) applies
/// one between parses.
///
/// Writing a delta never fails. All its edits are checked together, when it is applied.
///
/// ```
/// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ")]
/// # mod lang {
/// #     #[token(Number = "[0-9]{1,9}")]
/// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
/// #     #[rule(Expr -> Number)]
/// #     fn atom(value: u32) -> u32 { value }
/// # }
/// use lang::symbols::Expr; // Its values are `u32`s.
///
/// let mut delta = lang::Delta::new();
/// delta.add(Expr, ("twice", Expr), |value: u32| 2 * value);
///
/// let mut parser = lang::Parser::new();
/// parser.apply(&delta)?;
/// assert_eq!(parser.parse("twice 21")?, 42);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Delta<'a, L: Language<'a> + 'a, M: Threading = Local> {
    pub(crate) edits: Edits,
    pub(crate) closures: Vec<Closures<'a, L, M>>,
}

/// The delta of a parser that is [`Sendable`]. Its closures must be `Send + Sync`.
pub type SendDelta<'a, L> = Delta<'a, L, Sendable>;

impl<'a, L: Language<'a>, M: Threading> Closures<'a, L, M> {
    pub(crate) fn is_empty(&self) -> bool {
        self.action.is_none() && self.machine.is_none()
    }
}

impl<'a, L: Language<'a>, M: Threading> Default for Closures<'a, L, M> {
    fn default() -> Self {
        Self { action: None, machine: None, scripted: None }
    }
}

impl<'a, L: Language<'a>, M: Threading> Clone for Closures<'a, L, M> {
    fn clone(&self) -> Self {
        let action = self.action.as_ref().map(|action| match action {
            Action::Typed(action) => Action::Typed(action.clone()),
            Action::Dynamic(action) => Action::Dynamic(action.clone()),
        });
        Self { action, machine: self.machine.clone(), scripted: self.scripted.clone() }
    }
}
