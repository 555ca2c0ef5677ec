//! The words for a change that is not conserved, or makes no progress.

use super::Input;
use crate::error::{Broken, Cited, NoProgress, excerpt};
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::span::Span;
use crate::store::Store;
use crate::util::Gather;
use alloc::{format, string::String, vec::Vec};

/// Why a production is conserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Necessity {
    EndsBeforeLookahead,
    HoldsLookahead,
    Encloses,
}

impl Broken {
    pub(crate) fn new(
        store: &Store,
        id: ProductionId,
        value: usize,
        necessity: Necessity,
        read: Option<Span>,
        lookahead: Option<TerminalId>,
        input: Input,
    ) -> Self {
        let stored = &store.productions[id];
        let head = store.name(stored.head.into());
        let next = match lookahead {
            Some(TerminalId::END) => "the end of input".into(),
            other => {
                other.map_or_else(String::new, |terminal| format!("the next token, {}", store.name(terminal.into())))
            }
        };
        let text = read.and_then(|read| input.cursor?.text(read)).filter(|text| !text.is_empty());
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
                let prefix: Vec<_> = prefix.iter().map(|&symbol| store.name(symbol)).gather();
                format!("some production must still begin `{head} -> {}`", prefix.join(" "))
            }
        };
        Self {
            production: Cited::new(store, store.outermost(id).unwrap_or(id), input),
            value,
            explanation: format!("{why}, so {needed}"),
        }
    }
}

impl NoProgress {
    pub(crate) fn stack(store: &Store, symbols: impl ExactSizeIterator<Item = SymbolId>) -> Self {
        const SHOWN: usize = 8;
        let skipped = symbols.len().saturating_sub(SHOWN);
        let symbols: Vec<_> = symbols.skip(skipped).map(|symbol| store.name(symbol)).gather();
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
