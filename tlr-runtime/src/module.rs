//! A change of grammar that outlives every input.

use crate::error::{Malformed, MalformedKind};
use crate::language::Language;
use crate::notation::{Edit, Edits};
use crate::parser::{Copier, Delta, PlainFunction, Script, Scripted, SendDelta, Shareable, Threading};
use crate::tree_parser::Trees;
use crate::util::Gather;
use alloc::{boxed::Box, format, sync::Arc, vec::Vec};
use core::any::Any;
use core::fmt;
use core::marker::PhantomData;
use core::panic::AssertUnwindSafe;

/// A [`Delta`] that is tied to no input and no thread, so that it can be kept and shared. It is cheap to clone.
///
/// The generated `Parser::module` makes one from a function that writes a delta, and [`Delta::to_module`] from a delta
/// whose closures all came from modules. Any parser of the language can have its [`delta`](Self::delta).
///
/// ```
/// use tlr_runtime::{Delta, Grammar};
///
/// let grammar: Grammar = r#"start E; E -> "n";"#.parse()?;
/// let module = r#"delta { add E -> "-" E; }"#.parse::<Delta<tlr_runtime::Trees>>()?.to_module()?;
/// std::thread::spawn(move || {
///     let mut parser = grammar.sendable_parser();
///     parser.apply(&module.delta()).unwrap();
///     assert!(parser.parse("-n").is_ok());
/// }).join().unwrap();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Module<L> {
    pub(crate) contents: Arc<Contents>,
    language: PhantomData<fn() -> L>,
}

pub(crate) struct Contents {
    pub edits: Edits,
    /// In the places that a delta has its closures in.
    pub closures: Vec<Option<Scripted>>,
}

impl<L> Module<L> {
    fn of(edits: Edits, closures: Vec<Option<Scripted>>) -> Self {
        Self { contents: Arc::new(Contents { edits, closures }), language: PhantomData }
    }

    /// `first` is what `function` writes.
    #[doc(hidden)]
    pub fn written<'a, K: Language<'a>>(first: SendDelta<'a, K>, function: Box<dyn Any + Send + Sync>) -> Self {
        let script = Arc::new(Script { function: AssertUnwindSafe(function), edits: first.edits.list.clone() });
        let places = 0..first.closures.len() as u32;
        Self::of(first.edits, places.map(|place| Some(Scripted { script: script.clone(), place })).gather())
    }

    /// The edits of `delta`, whose closures are left out as in saving.
    #[doc(hidden)]
    pub fn unbound<'a, K: Language<'a>, M: Threading>(delta: &Delta<'a, K, M>) -> Self {
        let mut edits = delta.edits.clone();
        for production in edits.list.iter_mut().filter_map(Edit::added_mut) {
            production.attached = None;
        }
        Self::of(edits, Vec::new())
    }

    /// Makes `delta` a copy of a module that has no closures.
    #[doc(hidden)]
    pub fn copy_edits_to<'a, K: Language<'a>>(&self, delta: &mut SendDelta<'a, K>) {
        delta.edits = self.contents.edits.clone();
    }

    /// The module as a delta for one parser, to be applied, [loaded](Delta::load) or [made next](Delta::then).
    ///
    /// This calls the functions that wrote its closures again. If one of them adds other productions than it first
    /// did, its own have no actions, and a parse that needs them ends with an error.
    pub fn delta<'a, K: Shareable<'a, Shared = L>, M: Threading>(&self) -> Delta<'a, K, M> {
        let mut copier = Copier::new();
        let scripts = self.contents.closures.iter().map(Option::as_ref);
        let closures = scripts.map(|scripted| scripted.map(|it| copier.closures(it)).unwrap_or_default()).gather();
        Delta { edits: self.contents.edits.clone(), closures }
    }
}

impl<L: for<'a> Language<'a>> Module<L> {
    pub(crate) fn plain(write: impl for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync + 'static) -> Self {
        let mut first = SendDelta::empty();
        write(&mut first);
        let function: PlainFunction<L> = Box::new(write);
        Self::written(first, Box::new(function))
    }
}

impl<'a, L: Shareable<'a>, M: Threading> Delta<'a, L, M> {
    /// The same change as a [`Module`], for parsers of any lifetime and either threading.
    ///
    /// # Errors
    ///
    /// A closure that was given to this delta directly is tied to its parser, so each must have come from a module.
    /// The error names a production whose closure did not.
    pub fn to_module(&self) -> Result<Module<L::Shared>, Malformed> {
        for added in self.edits.list.iter().filter_map(Edit::added) {
            if added.attached.is_some_and(|attached| self.closures[attached.index as usize].scripted.is_none()) {
                let message = format!(
                    "the closure of `{added}` is tied to one parser; add it in the function of a `Parser::module`, to keep it for others"
                );
                return Err(Malformed::new(MalformedKind::Unbound, message));
            }
        }
        Ok(Module::of(self.edits.clone(), self.closures.iter().map(|closures| closures.scripted.clone()).gather()))
    }
}

impl<'a> Shareable<'a> for Trees {
    type Shared = Self;

    fn write(function: &dyn Any, delta: &mut SendDelta<'a, Self>) {
        if let Some(write) = function.downcast_ref::<PlainFunction<Self>>() {
            write(delta);
        }
    }
}

impl<L> Clone for Module<L> {
    fn clone(&self) -> Self {
        Self { contents: self.contents.clone(), language: PhantomData }
    }
}

/// In the text notation, as a delta.
impl<L> fmt::Display for Module<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contents.edits.fmt(f)
    }
}

impl<L> fmt::Debug for Module<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
