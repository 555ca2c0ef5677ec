//! Why a grammar or a change of grammar is refused.

use super::{Breach, Cited, Conflict, Malformed};
use crate::limits::LimitExceeded;
use crate::span::Location;
use crate::util::PutAll;
use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::fmt;

/// The check that failed. They are made in this order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The grammar or delta does not make sense.
    Malformed(Malformed),
    /// The delta takes away productions that the input read so far may need.
    NotConserved(Vec<Broken>),
    /// The grammar is not LR(1). There is one entry for each cause.
    Conflict(Vec<Conflict>),
    /// The parse could not go on under the new grammar, or might never end.
    NoProgress(NoProgress),
    /// The grammar or delta asks for too much.
    Limit(LimitExceeded),
    /// The delta may break old programs, and [`Options::conservative`](crate::Options::conservative) is set.
    NotConservative(Vec<Breach>),
}

impl Reason {
    /// `malformed`, `not-conserved`, `conflict`, `no-progress`, `limit` or `not-conservative`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Malformed(_) => "malformed",
            Self::NotConserved(_) => "not-conserved",
            Self::Conflict(_) => "conflict",
            Self::NoProgress(_) => "no-progress",
            Self::Limit(_) => "limit",
            Self::NotConservative(_) => "not-conservative",
        }
    }
}

impl From<LimitExceeded> for Reason {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::Limit(exceeded)
    }
}

impl From<NoProgress> for Reason {
    fn from(stuck: NoProgress) -> Self {
        Self::NoProgress(stuck)
    }
}

fn paragraphs(f: &mut fmt::Formatter<'_>, items: &[impl fmt::Display], gap: &str) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { gap })?;
    }
    Ok(())
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(malformed) => malformed.fmt(f),
            Self::NotConserved(broken) => paragraphs(f, broken, "\n"),
            Self::Conflict(conflicts) => paragraphs(f, conflicts, "\n\n"),
            Self::NoProgress(stuck) => stuck.fmt(f),
            Self::Limit(exceeded) => exceeded.fmt(f),
            Self::NotConservative(breaches) => paragraphs(f, breaches, "\n"),
        }
    }
}

/// A conserved production that has no counterpart in the new grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broken {
    pub(crate) production: Cited,
    pub(crate) value: usize,
    pub(crate) explanation: String,
}

impl Broken {
    /// The production that was removed.
    pub fn production(&self) -> &Cited {
        &self.production
    }

    /// How many of its first symbols must stay, or one more than its length if all of it must.
    pub fn conserved(&self) -> usize {
        self.value
    }
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cannot be removed here:\n  {}", self.production, self.explanation)
    }
}

/// The parse could not go on after a change, or might never end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoProgress(pub(crate) String);

impl fmt::Display for NoProgress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A change of grammar that was refused. The grammar is as it was before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    reason: Reason,
    edits: Vec<String>,
    location: Option<Location>,
    ends_scope: bool,
}

impl Refusal {
    pub(crate) fn new(reason: Reason, edits: Vec<String>, location: Option<Location>, ends_scope: bool) -> Self {
        Self(Box::new(Parts { reason, edits, location, ends_scope }))
    }

    /// The check that failed.
    pub fn reason(&self) -> &Reason {
        &self.0.reason
    }

    /// The statements of the refused delta, in the text notation.
    pub fn edits(&self) -> impl Iterator<Item = &str> {
        self.0.edits.iter().map(String::as_str)
    }

    /// The input whose reduction asked for the change. `None` for a delta applied between parses.
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }

    pub(crate) fn ends_scope(&self) -> bool {
        self.0.ends_scope
    }

    pub(crate) fn title(&self) -> String {
        let what = if self.0.ends_scope { "the end of this scope" } else { "this change of grammar" };
        format!("{what} is refused ({})", self.0.reason.code())
    }

    pub(crate) fn details(&self) -> String {
        const SHOWN: usize = 200;
        let mut text = format!("{}", self.0.reason);
        if let Reason::Malformed(malformed) = &self.0.reason
            && let Some(written) = malformed.written()
        {
            text += &format!(" ({written} of the delta)");
        }
        if !self.0.edits.is_empty() {
            let edits = self.0.edits.join("; ");
            text += "\nthe change: ";
            text.put_all(super::shortened(&edits, SHOWN));
        }
        text
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}\n{}", self.title(), self.details())
    }
}

impl core::error::Error for Refusal {}
