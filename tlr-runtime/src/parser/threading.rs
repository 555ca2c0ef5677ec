//! Whether a parser's closures may cross threads.

use super::script::Adopts;
use super::{Event, Transform};
use crate::error::ActionError;
use crate::language::{Language, Storage};
use crate::stack::Places;
use crate::values::{Reduction, Values};
use alloc::{boxed::Box, sync::Arc};

pub(crate) type Stacks<'a, L> = Storage<<L as Language<'a>>::Stacks>;
type Context<'a, L> = <L as Language<'a>>::Context;
type Done<'a, L> = Result<(), <L as Language<'a>>::Error>;
type Read<'a, L> = Result<(), ActionError<<L as Language<'a>>::Error>>;

/// [`Local`] or [`Sendable`]: what a parser and its deltas ask of their closures.
pub trait Threading: Adopts + Sized + 'static {
    #[doc(hidden)]
    type Machine<'a, L: Language<'a>>: ?Sized
        + FnMut(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L, Self>) -> Done<'a, L>
        + 'a;
    #[doc(hidden)]
    type Observer<'a>: ?Sized + FnMut(Event) + 'a;
    #[doc(hidden)]
    type TypedAction<'a, L: Language<'a>>: ?Sized
        + Fn(&mut Stacks<'a, L>, &mut Context<'a, L>, &Places) -> Done<'a, L>
        + 'a;
    #[doc(hidden)]
    type DynamicAction<'a, L: Language<'a>>: ?Sized
        + Fn(&mut Stacks<'a, L>, Reduction<Context<'a, L>>, &mut Values<'a, L>) -> Read<'a, L>
        + 'a;
    #[doc(hidden)]
    type AddedMachine<'a, L: Language<'a>>: ?Sized
        + Fn(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L, Self>) -> Done<'a, L>
        + 'a;
}

/// Any closure will do, and the parser stays on its thread. This is the default.
#[derive(Debug)]
pub enum Local {}

/// Machines and observers must be `Send`, and the closures of deltas `Send + Sync`. The parser and
/// its sessions are then `Send`, if the grammar's values and context are.
///
/// ```compile_fail,E0277
/// let grammar: tlr_runtime::Grammar = r#"start S; S -> "a";"#.parse().unwrap();
/// let count = std::rc::Rc::new(0);
/// grammar.sendable_parser().observe(move |_| drop(count.clone()));
/// ```
#[derive(Debug)]
pub enum Sendable {}

/// A closure that a parser can own: any if `M` is [`Local`], and else one that is `Send`.
///
/// Its functions wrap it in a `call` that captures nothing, so the result is as `Send` as it is.
pub trait ParserClosure<M: Threading>: Sized {
    #[doc(hidden)]
    fn __machine<'a, L: Language<'a>>(
        closure: Self,
        call: impl Fn(&mut Self, &mut Stacks<'a, L>, &mut Transform<'_, 'a, L, M>) -> Done<'a, L> + Send + 'a,
    ) -> Box<M::Machine<'a, L>>
    where
        Self: 'a;

    #[doc(hidden)]
    fn __observer<'a>(closure: Self) -> Box<M::Observer<'a>>
    where
        Self: FnMut(Event) + 'a;
}

/// A closure that a delta can hold: any if `M` is [`Local`], and else one that is `Send + Sync`.
pub trait DeltaClosure<M: Threading>: Sized {
    #[doc(hidden)]
    fn __typed<'a, L: Language<'a>>(
        closure: Self,
        call: impl Fn(&Self, &mut Stacks<'a, L>, Reduction<Context<'a, L>>) -> Done<'a, L> + Send + Sync + 'a,
    ) -> Arc<M::TypedAction<'a, L>>
    where
        Self: 'a;

    #[doc(hidden)]
    fn __dynamic<'a, L: Language<'a>>(
        closure: Self,
        call: impl Fn(&Self, &mut Stacks<'a, L>, Reduction<Context<'a, L>>, &mut Values<'a, L>) -> Read<'a, L>
        + Send
        + Sync
        + 'a,
    ) -> Arc<M::DynamicAction<'a, L>>
    where
        Self: 'a;

    #[doc(hidden)]
    fn __added_machine<'a, L: Language<'a>>(
        closure: Self,
        call: impl Fn(&Self, &mut Stacks<'a, L>, &mut Transform<'_, 'a, L, M>) -> Done<'a, L> + Send + Sync + 'a,
    ) -> Arc<M::AddedMachine<'a, L>>
    where
        Self: 'a;
}

/// The two differ only in the bounds on what a parser owns, and on what deltas share.
macro_rules! threading {
    ($mode:ident, owned: [$($owned:ident)*], shared: [$($shared:ident)*]) => {
        impl Threading for $mode {
            type Machine<'a, L: Language<'a>> =
                dyn FnMut(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L, Self>) -> Done<'a, L> $(+ $owned)* + 'a;
            type Observer<'a> = dyn FnMut(Event) $(+ $owned)* + 'a;
            type TypedAction<'a, L: Language<'a>> =
                dyn Fn(&mut Stacks<'a, L>, &mut Context<'a, L>, &Places) -> Done<'a, L> $(+ $shared)* + 'a;
            type DynamicAction<'a, L: Language<'a>> =
                dyn Fn(&mut Stacks<'a, L>, Reduction<Context<'a, L>>, &mut Values<'a, L>) -> Read<'a, L> $(+ $shared)* + 'a;
            type AddedMachine<'a, L: Language<'a>> =
                dyn Fn(&mut Stacks<'a, L>, &mut Transform<'_, 'a, L, Self>) -> Done<'a, L> $(+ $shared)* + 'a;
        }

        impl<F: $($owned +)*> ParserClosure<$mode> for F {
            fn __machine<'a, L: Language<'a>>(
                mut closure: Self,
                call: impl Fn(&mut Self, &mut Stacks<'a, L>, &mut Transform<'_, 'a, L, $mode>) -> Done<'a, L> + Send + 'a,
            ) -> Box<<$mode as Threading>::Machine<'a, L>>
            where
                Self: 'a,
            {
                Box::new(move |storage, transform| call(&mut closure, storage, transform))
            }

            fn __observer<'a>(closure: Self) -> Box<<$mode as Threading>::Observer<'a>>
            where
                Self: FnMut(Event) + 'a,
            {
                Box::new(closure)
            }
        }

        impl<F: $($shared +)*> DeltaClosure<$mode> for F {
            fn __typed<'a, L: Language<'a>>(
                closure: Self,
                call: impl Fn(&Self, &mut Stacks<'a, L>, Reduction<Context<'a, L>>) -> Done<'a, L> + Send + Sync + 'a,
            ) -> Arc<<$mode as Threading>::TypedAction<'a, L>>
            where
                Self: 'a,
            {
                Arc::new(move |storage, context, places| call(&closure, storage, Reduction::new(context, *places)))
            }

            fn __dynamic<'a, L: Language<'a>>(
                closure: Self,
                call: impl Fn(&Self, &mut Stacks<'a, L>, Reduction<Context<'a, L>>, &mut Values<'a, L>) -> Read<'a, L>
                + Send
                + Sync
                + 'a,
            ) -> Arc<<$mode as Threading>::DynamicAction<'a, L>>
            where
                Self: 'a,
            {
                Arc::new(move |storage, reduction, values| call(&closure, storage, reduction, values))
            }

            fn __added_machine<'a, L: Language<'a>>(
                closure: Self,
                call: impl Fn(&Self, &mut Stacks<'a, L>, &mut Transform<'_, 'a, L, $mode>) -> Done<'a, L> + Send + Sync + 'a,
            ) -> Arc<<$mode as Threading>::AddedMachine<'a, L>>
            where
                Self: 'a,
            {
                Arc::new(move |storage, transform| call(&closure, storage, transform))
            }
        }
    };
}

threading!(Local, owned: [], shared: []);
threading!(Sendable, owned: [Send], shared: [Send Sync]);
