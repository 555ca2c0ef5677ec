//! Puts what the checks found into words.

mod advice;
mod ambiguity;
mod conflict;
mod diagnostic;
mod expected;
mod glossary;
mod names;
mod place;
mod refusal;
mod report;
#[cfg(feature = "snippets")]
mod snippet;
mod unlaid;

pub(crate) use glossary::{Citations, Glossary};
pub(crate) use names::Names;
pub(crate) use place::Input;
pub(crate) use refusal::Necessity;
pub(crate) use report::{Findings, UnfoldingHelps};
pub(crate) use unlaid::unlaid;
