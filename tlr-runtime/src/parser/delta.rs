//! What a delta holds. Its methods are a layer above.

use super::Transform;
use crate::error::ActionError;
use crate::language::{Language, Storage};
use crate::notation::Edits;
use crate::values::{Reduction, Values};
use alloc::{rc::Rc, vec::Vec};

pub(crate) type Stacks<'a, L> = Storage<<L as Language<'a>>::Stacks>;
type Outcome<'a, L> = Result<(), <L as Language<'a>>::Error>;
type TypedAction<'a, L> = dyn Fn(&mut Stacks<'a, L>, Reduction<<L as Language<'a>>::Context>) -> Outcome<'a, L> + 'a;
type DynamicAction<'a, L> = dyn Fn(
        &mut Stacks<'a, L>,
        Reduction<<L as Language<'a>>::Context>,
        &mut Values<'a, L>,
    ) -> Result<(), ActionError<<L as Language<'a>>::Error>>
    + 'a;
pub(crate) type AddedMachine<'a, L> = dyn Fn(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L>) -> Outcome<'a, L> + 'a;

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
/// matters only across [`then`](Self::then). It is displayed in the text notation, and [`str::parse`] reads that back.
///
/// A machine edits one through its [`Transform`]; [`Parser::apply`](crate::Parser::apply) applies
/// one between parses.
pub struct Delta<'a, L: Language<'a>> {
    pub(crate) edits: Edits,
    pub(crate) closures: Vec<Closures<'a, L>>,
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
