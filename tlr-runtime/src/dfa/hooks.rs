//! Functions that scan what a regex cannot.

use crate::util::{Name, PutAll};
use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

/// Scans what a regex cannot, such as nested comments and raw strings.
///
/// It is called when the token's regex has matched the opening, with the text from the token's
/// first byte on. It returns the token's length in bytes, or `None` if the token is never closed.
/// A length of 0 gives an empty token; skipped text cannot be empty.
pub type Hook = fn(&str) -> Option<usize>;

/// Scans a token that has no regex, such as a change of indentation.
///
/// It is asked wherever the parser can accept the token, before anything is skipped and again after
/// each skipped piece. It returns the token's length in bytes, which may be 0, or `None` if the token
/// is not there.
pub type ScanHook = fn(&mut Scan<'_>) -> Option<usize>;

/// What a [`ScanHook`] is given.
pub struct Scan<'s> {
    pub(crate) text: &'s str,
    pub(crate) at: usize,
    pub(crate) committed: &'s ScanStates,
    /// Copies of those that the hook has asked for.
    pub(crate) changed: ScanStates,
}

impl<'s> Scan<'s> {
    /// The text from here on. It is empty only at the end of the input.
    pub fn rest(&self) -> &'s str {
        &self.text[self.at..]
    }

    /// The input's one state of this type, which all hooks share. It begins as its default.
    ///
    /// A hook may be asked at one place several times, so it works on a copy. The copy takes the
    /// state's place when the parser takes the token.
    pub fn state<S: Clone + Default + Send + Sync + 'static>(&mut self) -> &mut S {
        let place = self.changed.0.iter().position(|state| state.is::<S>()).unwrap_or_else(|| {
            let committed = self.committed.0.iter().find_map(|state| state.downcast_ref::<S>());
            self.changed.0.push(Box::new(committed.cloned().unwrap_or_default()));
            self.changed.0.len() - 1
        });
        self.changed.0[place].downcast_mut().expect("it was found by its type")
    }
}

impl core::fmt::Debug for Scan<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Scan").field("at", &self.at).finish_non_exhaustive()
    }
}

/// At most one of each type.
#[derive(Default)]
pub(crate) struct ScanStates(Vec<Box<dyn Any + Send + Sync>>);

impl ScanStates {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn adopt(&mut self, changed: Self) {
        for state in changed.0 {
            self.0.retain(|old| (**old).type_id() != (*state).type_id());
            self.0.push(state);
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum AnyHook {
    AfterRegex(Hook),
    Alone(ScanHook),
}

impl AnyHook {
    pub(crate) fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::AfterRegex(one), Self::AfterRegex(other)) => core::ptr::fn_addr_eq(one, other),
            (Self::Alone(one), Self::Alone(other)) => core::ptr::fn_addr_eq(one, other),
            _ => false,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hooks(Vec<(Name, AnyHook)>);

impl Hooks {
    pub fn get(&self, name: &str) -> Option<AnyHook> {
        self.0.iter().find(|(other, _)| other == name).map(|&(_, hook)| hook)
    }

    pub fn set(&mut self, name: &str, hook: Option<AnyHook>) {
        self.0.retain(|(other, _)| other != name);
        self.0.put_all(hook.map(|hook| (name.into(), hook)));
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Name, AnyHook)> {
        self.0.iter()
    }
}
