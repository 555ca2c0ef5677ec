//! Handles that name a symbol and know the type of its values.

use crate::language::{Language, Storage, pop, top};
use crate::notation::{Kind, Slot, Term};
use crate::util::Name;
use alloc::{string::String, vec::Vec};
use core::fmt;
use core::marker::PhantomData;

/// Stands for one type of value in a language. The macro makes one for each.
pub trait Valued<'a, L: Language<'a>> {
    /// The type.
    type Value: 'a;

    #[doc(hidden)]
    const SLOT: Slot;

    #[doc(hidden)]
    fn stack(storage: &mut Storage<L::Stacks>) -> &mut Vec<Self::Value>;
}

/// The values of a token that a delta added: its text, as a [`String`].
#[derive(Debug)]
pub struct Text(());

impl<'a, L: Language<'a>> Valued<'a, L> for Text {
    type Value = String;
    const SLOT: Slot = Slot::Text;

    fn stack(storage: &mut Storage<L::Stacks>) -> &mut Vec<String> {
        &mut storage.texts
    }
}

/// A nonterminal or token with a value, whose type `V` stands for.
///
/// The macro puts one in the module `symbols` for each name in the grammar.
/// [`Delta::nonterminal`](crate::Delta::nonterminal) and [`Delta::token`](crate::Delta::token) make
/// others.
pub struct Symbol<V> {
    pub(super) name: Name,
    /// The compiler has not checked its type, so applying the delta does.
    pub(super) assumed: bool,
    value: PhantomData<fn() -> V>,
}

impl<V> Symbol<V> {
    #[doc(hidden)]
    pub const fn compiled(name: &'static str) -> Self {
        Self { name: Name::new_static(name), assumed: false, value: PhantomData }
    }

    pub(crate) fn assumed(name: &str) -> Self {
        Self { name: name.into(), assumed: true, value: PhantomData }
    }
}

/// A nonterminal or token without a value.
#[derive(Clone)]
pub struct UnitSymbol {
    pub(super) name: Name,
    pub(super) assumed: bool,
}

impl UnitSymbol {
    /// `error`, which stands for the input that recovery skips.
    pub const ERROR: Self = Self::compiled("error");

    #[doc(hidden)]
    pub const fn compiled(name: &'static str) -> Self {
        Self { name: Name::new_static(name), assumed: false }
    }
}

/// A [`Symbol`] or a [`UnitSymbol`], or a reference to one.
pub trait Handle<'a, L: Language<'a>> {
    /// The type of the symbol's values.
    type Value: 'a;
    /// The handle's type, owned.
    type Owned;

    #[doc(hidden)]
    const SLOT: Slot;
    #[doc(hidden)]
    fn name(&self) -> &Name;
    #[doc(hidden)]
    fn sibling(name: &str) -> Self::Owned;
    #[doc(hidden)]
    fn push(storage: &mut Storage<L::Stacks>, value: Self::Value);
    #[doc(hidden)]
    fn pop(storage: &mut Storage<L::Stacks>) -> Self::Value;
    #[doc(hidden)]
    fn with_top<R>(storage: &mut Storage<L::Stacks>, inspect: impl FnOnce(&mut Self::Value) -> R) -> R;
}

impl<'a, L: Language<'a>, V: Valued<'a, L>> Handle<'a, L> for Symbol<V> {
    type Value = V::Value;
    type Owned = Self;
    const SLOT: Slot = V::SLOT;

    fn name(&self) -> &Name {
        &self.name
    }

    fn sibling(name: &str) -> Self {
        Self::assumed(name)
    }

    fn push(storage: &mut Storage<L::Stacks>, value: V::Value) {
        V::stack(storage).push(value);
    }

    fn pop(storage: &mut Storage<L::Stacks>) -> V::Value {
        pop(V::stack(storage))
    }

    fn with_top<R>(storage: &mut Storage<L::Stacks>, inspect: impl FnOnce(&mut V::Value) -> R) -> R {
        inspect(top(V::stack(storage)))
    }
}

impl<'a, L: Language<'a>> Handle<'a, L> for UnitSymbol {
    type Value = ();
    type Owned = Self;
    const SLOT: Slot = Slot::Unit;

    fn name(&self) -> &Name {
        &self.name
    }

    fn sibling(name: &str) -> Self {
        Self { name: name.into(), assumed: true }
    }

    fn push(_: &mut Storage<L::Stacks>, (): ()) {}

    fn pop(_: &mut Storage<L::Stacks>) {}

    fn with_top<R>(_: &mut Storage<L::Stacks>, inspect: impl FnOnce(&mut ()) -> R) -> R {
        inspect(&mut ())
    }
}

impl<'a, L: Language<'a>, H: Handle<'a, L>> Handle<'a, L> for &H {
    type Value = H::Value;
    type Owned = H::Owned;
    const SLOT: Slot = H::SLOT;

    fn name(&self) -> &Name {
        H::name(self)
    }

    fn sibling(name: &str) -> H::Owned {
        H::sibling(name)
    }

    fn push(storage: &mut Storage<L::Stacks>, value: H::Value) {
        H::push(storage, value);
    }

    fn pop(storage: &mut Storage<L::Stacks>) -> H::Value {
        H::pop(storage)
    }

    fn with_top<R>(storage: &mut Storage<L::Stacks>, inspect: impl FnOnce(&mut H::Value) -> R) -> R {
        H::with_top(storage, inspect)
    }
}

impl<V> Clone for Symbol<V> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), assumed: self.assumed, value: PhantomData }
    }
}

macro_rules! as_term {
    ($([$($generics:tt)*] $handle:ty),*) => {$(
        impl<$($generics)*> From<&$handle> for Term {
            fn from(symbol: &$handle) -> Self {
                Self(Kind::Name(symbol.name.clone()))
            }
        }

        impl<$($generics)*> From<$handle> for Term {
            fn from(symbol: $handle) -> Self {
                Self(Kind::Name(symbol.name))
            }
        }

        impl<$($generics)*> fmt::Debug for $handle {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Term::from(self).fmt(f)
            }
        }
    )*};
}
as_term!([V] Symbol<V>, [] UnitSymbol);
