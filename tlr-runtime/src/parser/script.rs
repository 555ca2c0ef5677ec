//! Closures that any parser can have a copy of.
//!
//! A closure's type depends on the lifetime of the input, so none can be kept from one parser to the next. What is
//! kept is its *script*: the function that wrote it into a delta, for any lifetime. Each parser runs that again.

use super::transform::{Host, View};
use super::{Action, Closures, Delta, Local, SendDelta, Sendable, Threading, Transform};
use crate::error::Refusal;
use crate::language::Language;
use crate::notation::Edit;
use crate::util::{Gather, Map};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::any::Any;
use core::panic::AssertUnwindSafe;

/// A language whose parsers can be given a [`Module`](crate::Module) or a [`Dialect`](crate::Dialect).
/// `#[tlr_grammar]` implements it.
#[diagnostic::on_unimplemented(
    message = "this grammar can have no modules and no dialect",
    note = "they outlive every input, so no bound in `generics` may mention the parser's lifetime `'a`"
)]
pub trait Shareable<'a>: Language<'a> {
    /// What modules and dialects are for: the language itself, with `'static` for the lifetimes of its `generics`.
    type Shared: 'static;

    /// Calls a script's function, whose type only the language can name.
    #[doc(hidden)]
    fn write(function: &dyn Any, delta: &mut SendDelta<'a, Self>);
}

/// The function of a script, for a language that has no `generics`.
pub(crate) type PlainFunction<L> = Box<dyn for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync>;

pub(crate) struct Script {
    /// It is only ever called through a shared reference, and what it writes is checked each time. Without the wrapper,
    /// no `Delta` could be unwind safe.
    pub function: AssertUnwindSafe<Box<dyn Any + Send + Sync>>,
    /// What it wrote the first time.
    pub edits: Vec<Edit>,
}

/// One production's closures, as their place among those that a script writes.
#[derive(Clone)]
pub(crate) struct Scripted {
    pub script: Arc<Script>,
    pub place: u32,
}

type Write<'a, L> = fn(&dyn Any, &mut SendDelta<'a, L>);

/// What a script wrote when it was run again.
struct Written<'a, L: Language<'a>, M: Threading> {
    /// Kept so that no other script can take its address.
    _script: Arc<Script>,
    closures: Vec<Closures<'a, L, M>>,
}

/// Runs each script once, however many of its closures are asked for.
pub(crate) struct Copier<'a, L: Language<'a>, M: Threading> {
    write: Write<'a, L>,
    /// By the address of the script.
    written: Map<usize, Written<'a, L, M>>,
}

impl<'a, L: Language<'a>, M: Threading> Copier<'a, L, M> {
    pub fn new() -> Self
    where
        L: Shareable<'a>,
    {
        Self { write: L::write, written: Map::new() }
    }

    /// They are empty if the script does not write what it did the first time.
    pub fn closures(&mut self, scripted: &Scripted) -> Closures<'a, L, M> {
        let script = &scripted.script;
        let write = self.write;
        let written = self.written.get_or_insert_with(Arc::as_ptr(script).addr(), || {
            let mut delta = Delta::empty();
            write(&*script.function.0, &mut delta);
            let again = &delta.edits.list;
            let is_alike = again.len() == script.edits.len()
                && again.iter().zip(&script.edits).all(|(again, first)| have_one_type(again, first));
            let closures = delta.closures.into_iter().filter(|_| is_alike);
            Written { _script: script.clone(), closures: closures.map(|closures| M::adopt(closures, write)).gather() }
        });
        Closures {
            scripted: Some(scripted.clone()),
            ..written.closures.get(scripted.place as usize).cloned().unwrap_or_default()
        }
    }
}

/// Whether closures that were written beside one edit take and give the values that the other's do.
fn have_one_type(one: &Edit, other: &Edit) -> bool {
    match (one, other) {
        (Edit::Assume(name, slot), Edit::Assume(other, other_slot)) => (name, slot) == (other, other_slot),
        _ => {
            let [one, other] = [one, other].map(|edit| edit.added().map(|added| (added.identity(), added.attached)));
            one == other
        }
    }
}

/// Scripts write closures that are `Send + Sync`, which serve a parser of either threading. This also seals [`Threading`].
pub trait Adopts: Sized {
    #[doc(hidden)]
    fn adopt<'a, L: Language<'a>>(closures: Closures<'a, L, Sendable>, write: Write<'a, L>) -> Closures<'a, L, Self>
    where
        Self: Threading;
}

impl Adopts for Sendable {
    fn adopt<'a, L: Language<'a>>(closures: Closures<'a, L, Self>, _: Write<'a, L>) -> Closures<'a, L, Self> {
        closures
    }
}

impl Adopts for Local {
    fn adopt<'a, L: Language<'a>>(closures: Closures<'a, L, Sendable>, write: Write<'a, L>) -> Closures<'a, L, Self> {
        let mut adopted = Closures { scripted: closures.scripted, ..Closures::default() };
        adopted.action = closures.action.map(|action| match action {
            Action::Typed(action) => Action::<L, Self>::Typed(action),
            Action::Dynamic(action) => Action::<L, Self>::Dynamic(action),
        });
        if let Some(machine) = closures.machine {
            adopted.machine = Some(Arc::new(move |storage, local: &mut Transform<'_, 'a, L>| {
                let mut delta = Delta::empty();
                let host = &mut AsSendable { host: local.host, write };
                machine(storage, &mut Transform { delta: &mut delta, host })?;
                *local.delta = made_local(&delta, write);
                Ok(())
            }));
        }
        adopted
    }
}

fn made_local<'a, L: Language<'a>>(delta: &SendDelta<'a, L>, write: Write<'a, L>) -> Delta<'a, L> {
    let closures = delta.closures.iter().map(|closures| Local::adopt(closures.clone(), write)).gather();
    Delta { edits: delta.edits.clone(), closures }
}

/// A local parse, as the machine of a script sees it.
struct AsSendable<'h, 'a, L: Language<'a>> {
    host: &'h mut dyn Host<'a, L, Local>,
    write: Write<'a, L>,
}

impl<'a, L: Language<'a>> Host<'a, L, Sendable> for AsSendable<'_, 'a, L> {
    /// The inverse leaves out the closures that have no script. This parser undoes by tickets, and needs none.
    fn try_apply(&mut self, delta: &SendDelta<'a, L>) -> Result<SendDelta<'a, L>, Refusal> {
        let inverse = self.host.try_apply(&made_local(delta, self.write))?;
        let mut copier = Copier { write: self.write, written: Map::new() };
        let scripts = inverse.closures.iter().map(|closures| closures.scripted.as_ref());
        let closures = scripts.map(|scripted| scripted.map(|it| copier.closures(it)).unwrap_or_default()).gather();
        Ok(Delta { edits: inverse.edits, closures })
    }

    fn context(&mut self) -> &mut L::Context {
        self.host.context()
    }

    fn view(&self) -> View<'_> {
        self.host.view()
    }
}
