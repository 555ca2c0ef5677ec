//! Functions that scan on from a regex's match.

use crate::util::Name;
use alloc::vec::Vec;

/// Scans what a regex cannot, such as nested comments and raw strings.
///
/// It is called when the token's regex has matched the opening, with the text from the token's
/// first byte on. It returns the token's length in bytes, or `None` if the token is never closed.
pub type Hook = fn(&str) -> Option<usize>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hooks(Vec<(Name, Hook)>);

impl Hooks {
    pub fn get(&self, name: &str) -> Option<Hook> {
        self.0.iter().find(|(other, _)| other == name).map(|&(_, hook)| hook)
    }

    pub fn set(&mut self, name: &str, hook: Option<Hook>) {
        self.0.retain(|(other, _)| other != name);
        self.0.extend(hook.map(|hook| (name.into(), hook)));
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Name, Hook)> {
        self.0.iter()
    }
}
