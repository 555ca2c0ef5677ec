//! Explains why inline productions cannot be written out.

use super::Input;
use super::advice::SAME_TEXT;
use crate::error::{Advice, Cited, Conflict, ConflictKind, GrammarError, Reason, Report, Wording};
use crate::ids::ProductionId;
use crate::store::{Store, Unlaid};
use crate::util::Gather;
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc, vec, vec::Vec};

pub(crate) fn unlaid(store: &Store, unlaid: Unlaid, input: Input) -> GrammarError {
    let (body, ways) = match unlaid {
        Unlaid::Refused(error) => return error,
        Unlaid::Ambiguous { body, ways } => (body, ways),
    };
    let cite = |way: Vec<ProductionId>| way.into_iter().rev().map(|id| Cited::new(store, id, input)).gather();
    let ways: [Vec<Cited>; 2] = ways.map(cite);
    let [first, second] = ways.each_ref().map(|way| way.iter().map(Cited::to_string).gather::<Vec<_>>().join(" with "));
    let phrase: Vec<String> = body.iter().map(|&symbol| store.name(symbol)).gather();
    let phrase = if phrase.is_empty() { "the empty text".into() } else { format!("`{}`", phrase.join(" ")) };
    let wording = Wording {
        advice: Advice::General,
        title: format!("{phrase} has two meanings"),
        details: format!("  either {first}\n  or {second}"),
        fix: SAME_TEXT.into(),
        ambiguous: true,
        for_users: None,
    };
    let mut productions: Vec<Cited> = Vec::new();
    for cited in ways.into_iter().flatten() {
        if !productions.contains(&cited) {
            productions.push(cited);
        }
    }
    let report = Arc::new(Report::ready(vec![wording]));
    GrammarError::new(Reason::Conflict(vec![Conflict {
        kind: ConflictKind::ReduceReduce,
        productions,
        leaders: Vec::new(),
        left_out: 0,
        report,
        place: 0,
    }]))
}
