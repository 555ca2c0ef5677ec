//! Makes the values that no loop has code for: those of trees, and of what deltas added.

use super::transformer::Transformer;
use super::{Action, Threading};
use crate::error::{ActionError, ErrorKind, Malformed, MalformedKind};
use crate::ids::ProductionId;
use crate::language::{Language, Storage, run_function};
use crate::stack::Places;
use crate::store::{Role, SettingId, Store};
use crate::values::{Reduction, Values, discard};
use alloc::{boxed::Box, format};

type Completed<E> = Result<(), Box<ErrorKind<E>>>;

impl<'a, L: Language<'a>, M: Threading> Transformer<'a, L, M> {
    /// Makes the value of a written production.
    #[inline(always)]
    pub fn complete(
        &self,
        id: ProductionId,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
        places: Places<'_>,
    ) -> Completed<L::Error> {
        let store = self.engine.grammar().store();
        if let Some(tree) = L::tree(&mut storage.typed) {
            tree.reduce(store, self.engine.revision(), id, places.whole());
            return Ok(());
        }
        match store.productions[id].role {
            Role::Compiled(compiled) => {
                let reduction = L::tables().map_or(0, |tables| tables.reduction_of(compiled));
                let result = run_function::<L>(reduction, storage, context, places);
                return result.map_err(|(error, _)| ErrorKind::User(error).into());
            }
            Role::Closure => {
                return self.run_closure(id, self.engine.history().closures_of(id), storage, context, &places);
            }
            Role::Mark(mark) => storage.marks.push(mark),
            Role::Pass | Role::Step => {}
            Role::Discard => discard::<L>(store, &store.productions[id].body, storage),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn run_closure(
        &self,
        id: ProductionId,
        setting: Option<SettingId>,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
        places: &Places<'_>,
    ) -> Completed<L::Error> {
        match setting.and_then(|setting| self.own_closures(setting)).and_then(|closures| closures.action.as_ref()) {
            Some(Action::Typed(action)) => {
                action(storage, context, places).map_err(|error| ErrorKind::User(error).into())
            }
            _ => self.run_any_closure(id, storage, context, places),
        }
    }

    #[inline(never)]
    fn run_any_closure(
        &self,
        id: ProductionId,
        storage: &mut Storage<L::Stacks>,
        context: &mut L::Context,
        places: &Places<'_>,
    ) -> Completed<L::Error> {
        let store = self.engine.grammar().store();
        let closures = self.closures(id);
        let result = match closures.as_ref().and_then(|closures| closures.action.as_ref()) {
            None => {
                return Err(unbound(store, id, "has no action, as its module's function did not write it again").into());
            }
            Some(Action::Typed(action)) => action(storage, context, places).map_err(ActionError::User),
            Some(Action::Dynamic(action)) => {
                let mut values = Values::new(store, &store.productions[id].body, storage);
                action(storage, Reduction::new(context, *places), &mut values)
            }
        };
        result.map_err(|error| match error {
            ActionError::User(error) => ErrorKind::User(error).into(),
            ActionError::Mismatch(mut mismatch) => {
                mismatch.production = Some(store.describe(id));
                ErrorKind::Mismatch(mismatch).into()
            }
        })
    }
}

#[cold]
pub(super) fn unbound<E>(store: &Store, id: ProductionId, why: &str) -> ErrorKind<E> {
    ErrorKind::Setup(Malformed::new(MalformedKind::Unbound, format!("`{}` {why}", store.describe(id))))
}
