//! What the converter must know of a regex. LALRPOP's may match the empty text, as `\s*` does, and TLR's may not.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::meta::Regex;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::ast::{self, Ast, RepetitionKind};
use regex_syntax::hir::{Hir, HirKind, Repetition};
use std::collections::HashSet;

fn can_be_empty(hir: &Hir) -> bool {
    hir.properties().minimum_len() == Some(0)
}

pub fn matches_empty(regex: &str) -> bool {
    regex_syntax::parse(regex).is_ok_and(|hir| can_be_empty(&hir))
}

pub fn matches_only_empty(regex: &str) -> bool {
    regex_syntax::parse(regex).is_ok_and(|hir| hir.properties().maximum_len() == Some(0) && can_be_empty(&hir))
}

/// A regex for the same texts but the empty one. One that is not valid is left for TLR to report.
pub fn nonempty(regex: &str) -> String {
    let Some(hir) = regex_syntax::parse(regex).ok().filter(can_be_empty) else { return regex.into() };
    if let Ok(Ast::Repetition(whole)) = &ast::parse::Parser::new().parse(regex)
        && whole.op.kind == RepetitionKind::ZeroOrMore
        && let Some(item) = regex.strip_suffix('*')
        && regex_syntax::parse(item).is_ok_and(|item| !can_be_empty(&item))
    {
        return format!("{item}+");
    }
    without_empty(&hir).to_string()
}

/// The parser of regexes bounds their depth.
fn without_empty(hir: &Hir) -> Hir {
    match hir.kind() {
        _ if !can_be_empty(hir) => hir.clone(),
        HirKind::Capture(capture) => without_empty(&capture.sub),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(without_empty).collect()),
        HirKind::Concat(parts) => {
            // All parts can be empty. Some part is the first that is not.
            let from = |first| Hir::concat([&[without_empty(&parts[first])], &parts[first + 1..]].concat());
            Hir::alternation((0..parts.len()).map(from).collect())
        }
        HirKind::Repetition(repetition) if repetition.max != Some(0) => {
            let sub = Box::new(without_empty(&repetition.sub));
            Hir::repetition(Repetition { min: 1, sub, ..repetition.clone() })
        }
        HirKind::Look(_) => hir.clone(),
        _ => Hir::fail(),
    }
}

/// Whether some text is a match of both. If that is too costly to find out, the answer is yes.
pub fn may_tie(one: &str, other: &str) -> bool {
    have_a_common_match(one, other).unwrap_or(true)
}

/// A search of the product of the two automata.
fn have_a_common_match(one: &str, other: &str) -> Option<bool> {
    const MOST_STATES: usize = 5_000;
    // Clearing its cache would renumber the states, so an automaton gives up instead.
    let config = DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0)).cache_capacity(1 << 24);
    let build = |regex| DFA::builder().configure(config.clone()).build(regex).ok();
    let (Some(one), Some(other)) = (build(one), build(other)) else { return Some(false) };
    let mut ones = one.create_cache();
    let mut others = other.create_cache();
    let anchored = start::Config::new().anchored(Anchored::Yes);
    let first = (one.start_state(&mut ones, &anchored).ok()?, other.start_state(&mut others, &anchored).ok()?);
    let mut seen = HashSet::from([first]);
    let mut pending = vec![first];
    while let Some((a, b)) = pending.pop() {
        if one.next_eoi_state(&mut ones, a).ok()?.is_match() && other.next_eoi_state(&mut others, b).ok()?.is_match() {
            return Some(true);
        }
        for byte in 0..=u8::MAX {
            let next = (one.next_state(&mut ones, a, byte).ok()?, other.next_state(&mut others, b, byte).ok()?);
            if !next.0.is_dead() && !next.1.is_dead() && seen.insert(next) {
                pending.push(next);
            }
        }
        if seen.len() > MOST_STATES {
            return None;
        }
    }
    Some(false)
}

/// For asking whether a literal is a match of `regex`.
pub fn whole(regex: &str) -> Option<Regex> {
    Regex::new(&format!("^(?:{regex})$")).ok()
}
