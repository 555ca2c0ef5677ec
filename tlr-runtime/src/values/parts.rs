//! The body of a production that a delta adds, with the types of its values.
//!
//! A body is one part or a tuple of parts. Its action takes one argument for each part that has a
//! value.
//!
//! | Part | Notation | Argument |
//! | --- | --- | --- |
//! | `"if"`, [`caseless`]`("if")` | `"if"`, `"if"i` | none |
//! | `symbols::Expr` | `Expr` | its value, if it has one |
//! | [`at_level`]`(symbols::Expr, 65)` | `Expr:65` | the same |
//! | [`optional`]`(p)` | `p?` | `Option<T>`, or `bool` if `p` has no value |
//! | [`many`]`(p)`, [`many1`]`(p)` | `p*`, `p+` | `Vec<T>`, or `usize` if `p` has no value |
//! | [`separated`]`(p, ",")`, [`separated1`]`(p, ",")` | `p ** ","`, `p ++ ","` | the same |
//! | [`either`]`(p, q)` | `(p \| q)` | those of `p`, which must be those of `q` |
//!
//! Where `p` is a tuple with several values, `T` is the tuple of them. A Rust function that returns
//! parts serves as a rule with parameters.

pub use crate::notation::Body;

use super::{Handle, Reduction, Symbol, UnitSymbol, Valued};
use crate::language::{Language, Repetition, Storage};
use crate::notation::{Slot, Term, terms};
use crate::util::{Gather, Name, PutAll};
use alloc::{vec, vec::Vec};

/// A [`Body`] whose values have known types.
pub trait Part<'a, L: Language<'a>>: Body {
    /// The values, as nested pairs that end in `Tail`.
    #[doc(hidden)]
    type Before<Tail>;
    /// How many terms it writes.
    #[doc(hidden)]
    const LEN: usize = 1;

    #[doc(hidden)]
    fn assume(&self, _: &mut Vec<(Name, Slot)>) {}

    #[doc(hidden)]
    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> Self::Before<Tail>;
}

/// The part as one term: itself, or a group.
fn one_term(part: &impl Body) -> Term {
    match <[Term; 1]>::try_from(terms(part)) {
        Ok([term]) => term,
        Err(terms) => Term::group([terms]),
    }
}

fn pop_one<'a, L: Language<'a>, P: Part<'a, L>>(storage: &mut Storage<L::Stacks>) -> P::Before<()> {
    if P::LEN != 1 {
        storage.mark();
    }
    P::pop(storage, ())
}

impl Body for Term {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.push(self.clone());
    }
}

impl Body for [Term] {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.extend_from_slice(self);
    }
}

impl Body for Vec<Term> {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.extend_from_slice(self);
    }
}

impl<B: Body + ?Sized> Body for &B {
    fn write(&self, terms: &mut Vec<Term>) {
        B::write(self, terms);
    }
}

impl<'a, L: Language<'a>, P: Part<'a, L> + ?Sized> Part<'a, L> for &P {
    type Before<Tail> = P::Before<Tail>;
    const LEN: usize = P::LEN;

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        P::assume(self, assumed);
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> P::Before<Tail> {
        P::pop(storage, tail)
    }
}

/// Made by [`at_level`].
#[derive(Clone, Debug)]
pub struct AtLevel<P>(P, u32);

/// `nonterminal:level`: an operand of that level or a tighter one.
pub fn at_level<P: Body>(nonterminal: P, level: u32) -> AtLevel<P> {
    AtLevel(nonterminal, level)
}

impl<P: Body> Body for AtLevel<P> {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.push(one_term(&self.0).at_level(self.1));
    }
}

impl<'a, L: Language<'a>, P: Part<'a, L>> Part<'a, L> for AtLevel<P> {
    type Before<Tail> = P::Before<Tail>;

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        self.0.assume(assumed);
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> P::Before<Tail> {
        P::pop(storage, tail)
    }
}

/// Made by [`caseless`].
#[derive(Clone, Debug)]
pub struct Caseless(Term);

/// The literal `text`, in any case.
pub fn caseless(text: &str) -> Caseless {
    Caseless(Term::caseless(text))
}

impl From<Caseless> for Term {
    fn from(literal: Caseless) -> Self {
        literal.0
    }
}

macro_rules! without_value {
    ($($part:ty, $this:ident => $term:expr, $assumed:expr;)*) => {$(
        impl Body for $part {
            fn write(&self, terms: &mut Vec<Term>) {
                let $this = self;
                terms.push($term);
            }
        }

        impl<'a, L: Language<'a>> Part<'a, L> for $part {
            type Before<Tail> = Tail;

            fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
                let name: fn(&Self) -> Option<Name> = $assumed;
                assumed.put_all(name(self).map(|name| (name, Slot::Unit)));
            }

            fn pop<Tail>(_: &mut Storage<L::Stacks>, tail: Tail) -> Tail {
                tail
            }
        }
    )*};
}
without_value! {
    str, text => Term::literal(text), |_| None;
    alloc::string::String, text => Term::literal(text), |_| None;
    Caseless, literal => literal.0.clone(), |_| None;
    UnitSymbol, symbol => symbol.into(), |symbol| symbol.assumed.then(|| symbol.name.clone());
}

impl<V> Body for Symbol<V> {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.push(self.into());
    }
}

impl<'a, L: Language<'a>, V: Valued<'a, L>> Part<'a, L> for Symbol<V> {
    type Before<Tail> = (V::Value, Tail);

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        if self.assumed {
            assumed.push((self.name.clone(), V::SLOT));
        }
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> (V::Value, Tail) {
        (<Self as Handle<'a, L>>::pop(storage), tail)
    }
}

/// Made by [`optional`].
#[derive(Clone, Debug)]
pub struct Optional<P>(P);

/// `part?`
pub fn optional<P: Body>(part: P) -> Optional<P> {
    Optional(part)
}

impl<P: Body> Body for Optional<P> {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.push(one_term(&self.0).optional());
    }
}

impl<'a, L: Language<'a>, P: Part<'a, L, Before<()>: Item>> Part<'a, L> for Optional<P> {
    type Before<Tail> = (<P::Before<()> as Item>::Maybe, Tail);

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        self.0.assume(assumed);
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> Self::Before<Tail> {
        (Item::maybe(storage.optional(pop_one::<L, P>)), tail)
    }
}

/// Made by [`many`], [`many1`], [`separated`] and [`separated1`].
#[derive(Clone, Debug)]
pub struct Repeated<P, const AT_LEAST_ONE: bool, const SEPARATED: bool, const TRAILING: bool>(P, Option<Term>);

/// `part*`
pub fn many<P: Body>(part: P) -> Repeated<P, false, false, false> {
    Repeated(part, None)
}

/// `part+`
pub fn many1<P: Body>(part: P) -> Repeated<P, true, false, false> {
    Repeated(part, None)
}

/// `part ** "separator"`
pub fn separated<P: Body>(part: P, separator: &str) -> Repeated<P, false, true, false> {
    Repeated(part, Some(separator.into()))
}

/// `part ++ "separator"`
pub fn separated1<P: Body>(part: P, separator: &str) -> Repeated<P, true, true, false> {
    Repeated(part, Some(separator.into()))
}

impl<P, const AT_LEAST_ONE: bool> Repeated<P, AT_LEAST_ONE, true, false> {
    /// Lets the list end in its separator: `**?` and `++?`.
    pub fn allow_trailing(self) -> Repeated<P, AT_LEAST_ONE, true, true> {
        Repeated(self.0, self.1)
    }
}

impl<P: Body, const A: bool, const S: bool, const T: bool> Body for Repeated<P, A, S, T> {
    fn write(&self, terms: &mut Vec<Term>) {
        terms.push(one_term(&self.0).repeat(A, self.1.clone(), T));
    }
}

impl<'a, L, P, const A: bool, const S: bool, const T: bool> Part<'a, L> for Repeated<P, A, S, T>
where
    L: Language<'a>,
    P: Part<'a, L, Before<()>: Item>,
{
    type Before<Tail> = (<P::Before<()> as Item>::List, Tail);

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        self.0.assume(assumed);
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> Self::Before<Tail> {
        (Item::list(storage.repeated(Repetition { at_least_one: A, separated: S, trailing: T }, pop_one::<L, P>)), tail)
    }
}

/// Made by [`either`].
#[derive(Clone, Debug)]
pub struct Either<P, Q>(P, Q);

/// `(first | second)`. Nest it for more alternatives.
pub fn either<P: Body, Q: Body>(first: P, second: Q) -> Either<P, Q> {
    Either(first, second)
}

impl<P: Body, Q: Body> Body for Either<P, Q> {
    fn write(&self, all: &mut Vec<Term>) {
        all.push(Term::group(vec![terms(&self.0), terms(&self.1)]));
    }
}

impl<'a, L: Language<'a>, P, Q> Part<'a, L> for Either<P, Q>
where
    P: Part<'a, L, Before<()>: Item>,
    Q: Part<'a, L, Before<()> = P::Before<()>>,
{
    type Before<Tail> = <P::Before<()> as Item>::Before<Tail>;

    fn assume(&self, assumed: &mut Vec<(Name, Slot)>) {
        self.0.assume(assumed);
        self.1.assume(assumed);
    }

    fn pop<Tail>(storage: &mut Storage<L::Stacks>, tail: Tail) -> Self::Before<Tail> {
        if storage.mark() == 0 { P::pop(storage, ()) } else { Q::pop(storage, ()) }.before(tail)
    }
}

/// The values of a part that is repeated, optional or one of two.
#[doc(hidden)]
pub trait Item: Sized {
    type Maybe;
    type List;
    type Before<Tail>;
    fn maybe(item: Option<Self>) -> Self::Maybe;
    fn list(items: Vec<Self>) -> Self::List;
    fn before<Tail>(self, tail: Tail) -> Self::Before<Tail>;
}

impl Item for () {
    type Maybe = bool;
    type List = usize;
    type Before<Tail> = Tail;

    fn maybe(item: Option<()>) -> bool {
        item.is_some()
    }

    fn list(items: Vec<()>) -> usize {
        items.len()
    }

    fn before<Tail>(self, tail: Tail) -> Tail {
        tail
    }
}

/// Values that the closure `F` can be called with.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "the action does not take the values of the production's body")]
pub trait Arguments<F, R> {
    fn call(self, action: &F) -> R;
}

/// Values that the closure `F` can be called with, after a [`Reduction`].
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "the action does not take a `Reduction` and the values of the production's body"
)]
pub trait ArgumentsAfter<C, F, R> {
    fn call(self, reduction: Reduction<'_, C>, action: &F) -> R;
}

macro_rules! nested {
    ($tail:tt;) => { $tail };
    ($tail:tt; $first:ident $($rest:ident)*) => { ($first, nested!($tail; $($rest)*)) };
}

macro_rules! before {
    ($tail:ty;) => { $tail };
    ($tail:ty; $first:ident $($rest:ident)*) => { $first::Before<before!($tail; $($rest)*)> };
}

macro_rules! pop_last_first {
    ($storage:ident, $tail:ident;) => { $tail };
    ($storage:ident, $tail:ident; $first:ident $($rest:ident)*) => {{
        let tail = pop_last_first!($storage, $tail; $($rest)*);
        $first::pop($storage, tail)
    }};
}

macro_rules! tuples {
    ($($part:ident $value:ident)*) => {
        impl<$($part: Body),*> Body for ($($part,)*) {
            fn write(&self, _terms: &mut Vec<Term>) {
                let ($($value,)*) = self;
                $($value.write(_terms);)*
            }
        }

        impl<'a, L: Language<'a>, $($part: Part<'a, L>),*> Part<'a, L> for ($($part,)*) {
            type Before<Tail> = before!(Tail; $($part)*);
            const LEN: usize = 0 $(+ $part::LEN)*;

            fn assume(&self, _assumed: &mut Vec<(Name, Slot)>) {
                let ($($value,)*) = self;
                $($value.assume(_assumed);)*
            }

            fn pop<Tail>(_storage: &mut Storage<L::Stacks>, tail: Tail) -> Self::Before<Tail> {
                pop_last_first!(_storage, tail; $($part)*)
            }
        }

        impl<F: Fn($($part),*) -> R, R, $($part),*> Arguments<F, R> for nested!((); $($part)*) {
            fn call(self, action: &F) -> R {
                let nested!((); $($value)*) = self;
                action($($value),*)
            }
        }

        impl<C, F: Fn(Reduction<'_, C>, $($part),*) -> R, R, $($part),*> ArgumentsAfter<C, F, R> for nested!((); $($part)*) {
            fn call(self, reduction: Reduction<'_, C>, action: &F) -> R {
                let nested!((); $($value)*) = self;
                action(reduction, $($value),*)
            }
        }
    };
}

macro_rules! items {
    ($flat:ty, $flatten:expr; $($part:ident $value:ident)*) => {
        impl<$($part),*> Item for nested!((); $($part)*) {
            type Maybe = Option<$flat>;
            type List = Vec<$flat>;
            type Before<Tail> = nested!(Tail; $($part)*);

            fn maybe(item: Option<Self>) -> Self::Maybe {
                item.map(|nested!((); $($value)*)| $flatten)
            }

            fn list(items: Vec<Self>) -> Self::List {
                items.into_iter().map(|nested!((); $($value)*)| $flatten).gather()
            }

            fn before<Tail>(self, tail: Tail) -> Self::Before<Tail> {
                let nested!((); $($value)*) = self;
                nested!(tail; $($value)*)
            }
        }
    };
}

macro_rules! every_length {
    ($part:ident $value:ident) => {
        tuples!();
        tuples!($part $value);
        items!($part, $value; $part $value);
    };
    ($first:ident $first_value:ident $($part:ident $value:ident)+) => {
        tuples!($first $first_value $($part $value)+);
        items!(($first, $($part),+), ($first_value, $($value),+); $first $first_value $($part $value)+);
        every_length!($($part $value)+);
    };
}
every_length!(P1 p1 P2 p2 P3 p3 P4 p4 P5 p5 P6 p6 P7 p7 P8 p8 P9 p9 P10 p10 P11 p11 P12 p12);
