//! The validity checker.

pub(crate) mod conservation;
pub(crate) mod progress;
