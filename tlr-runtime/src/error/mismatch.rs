//! The errors of dynamic actions.

use alloc::string::String;
use core::fmt;

/// A dynamic action asked for something other than what comes next in its [`Values`](crate::Values).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub(crate) wanted: String,
    pub(crate) found: &'static str,
    pub(crate) production: Option<String>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the action")?;
        if let Some(production) = &self.production {
            write!(f, " of `{production}`")?;
        }
        write!(f, " asks for {}, but {}", self.wanted, self.found)
    }
}

impl core::error::Error for Mismatch {}

/// How a dynamic action fails. `?` makes one from a [`Mismatch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ActionError<E> {
    /// With the grammar's own error.
    User(E),
    /// By misreading its values.
    Mismatch(Mismatch),
}

impl<E> From<Mismatch> for ActionError<E> {
    fn from(mismatch: Mismatch) -> Self {
        Self::Mismatch(mismatch)
    }
}
