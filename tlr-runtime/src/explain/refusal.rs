//! Why a grammar or a change of grammar is refused.

use super::{Cited, Conflict, Malformed, Whereabouts, excerpt};
use crate::engine::Entry;
use crate::limits::LimitExceeded;
use crate::span::{Location, Span};
use crate::store::{ProductionId, Store, TerminalId};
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
}

impl Reason {
    /// `malformed`, `not-conserved`, `conflict`, `no-progress` or `limit`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Malformed(_) => "malformed",
            Self::NotConserved(_) => "not-conserved",
            Self::Conflict(_) => "conflict",
            Self::NoProgress(_) => "no-progress",
            Self::Limit(_) => "limit",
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
    items.iter().enumerate().try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { gap }))
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(malformed) => malformed.fmt(f),
            Self::NotConserved(broken) => paragraphs(f, broken, "\n"),
            Self::Conflict(conflicts) => paragraphs(f, conflicts, "\n\n"),
            Self::NoProgress(stuck) => stuck.fmt(f),
            Self::Limit(exceeded) => exceeded.fmt(f),
        }
    }
}

/// Why a production is conserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Necessity {
    EndsBeforeLookahead,
    HoldsLookahead,
    Encloses,
}

/// A conserved production that has no counterpart in the new grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broken {
    production: Cited,
    value: usize,
    explanation: String,
}

impl Broken {
    pub(crate) fn new(
        store: &Store,
        id: ProductionId,
        (value, necessity): (usize, Necessity),
        read: Option<Span>,
        lookahead: Option<TerminalId>,
        whereabouts: Whereabouts,
    ) -> Self {
        let stored = &store.productions[id];
        let head = store.name(stored.head.into());
        let next = match lookahead {
            Some(TerminalId::END) => "the end of input".into(),
            other => {
                other.map_or_else(String::new, |terminal| format!("the next token, {}", store.name(terminal.into())))
            }
        };
        let text = read.and_then(|read| whereabouts.cursor?.text(read)).filter(|text| !text.is_empty());
        let text = text.map_or_else(|| "what was just read".into(), |text| format!("`{}`", excerpt(text)));
        let why = match (necessity, read) {
            (Necessity::EndsBeforeLookahead, Some(_)) => format!("it completes {text} before {next}"),
            (Necessity::EndsBeforeLookahead, None) => format!("an empty {head} comes before {next}"),
            (Necessity::HoldsLookahead, Some(_)) => format!("it may lead from {text} to {next}"),
            (Necessity::HoldsLookahead, None) => format!("{next}, may begin it"),
            (Necessity::Encloses, _) => format!("{text} may be the beginning of it"),
        };
        let needed = match stored.body.get(..value) {
            None => "the whole production must stay".into(),
            Some(prefix) => {
                let prefix: Vec<_> = prefix.iter().map(|&symbol| store.name(symbol)).collect();
                format!("some production must still begin `{head} -> {}`", prefix.join(" "))
            }
        };
        Self { production: Cited::new(store, id, whereabouts), value, explanation: format!("{why}, so {needed}") }
    }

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
pub struct NoProgress(String);

impl NoProgress {
    pub(crate) fn stack(store: &Store, entries: &[Entry]) -> Self {
        const SHOWN: usize = 8;
        let skipped = entries.len().saturating_sub(SHOWN);
        let symbols: Vec<_> = entries[skipped..].iter().map(|entry| store.name(entry.symbol)).collect();
        let dots = if skipped > 0 { "… " } else { "" };
        Self(format!(
            "the input so far was read as `{dots}{}`, which the new grammar does not allow",
            symbols.join(" ")
        ))
    }

    pub(crate) fn lookahead(lookahead: String, before: usize, after: Option<usize>) -> Self {
        let next =
            if lookahead == "$end" { "the end of input".into() } else { format!("the next token, {lookahead},") };
        Self(match after {
            None => format!("{next} was allowed here and no longer would be"),
            Some(after) => {
                format!("{next} would come after {after} reduction(s) and not {before}, so the parse might never end")
            }
        })
    }

    pub(crate) fn fresh_looks() -> Self {
        Self("the token here has been scanned again too often, so the parse might never end".into())
    }
}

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

    pub(super) fn title(&self) -> String {
        let what = if self.0.ends_scope { "the end of this scope" } else { "this change of grammar" };
        format!("{what} is refused ({})", self.0.reason.code())
    }

    pub(super) fn details(&self) -> String {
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
            text.extend(edits.chars().take(SHOWN).chain(edits.chars().nth(SHOWN).map(|_| '…')));
        }
        text
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location().iter().try_for_each(|location| write!(f, "{location}: "))?;
        write!(f, "{}\n{}", self.title(), self.details())
    }
}

impl core::error::Error for Refusal {}
