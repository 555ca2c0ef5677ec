//! LALRPOP's regexes may match nothing, as `\s*` does. TLR's may not.

use regex_automata::meta::Regex;
use regex_syntax::ast::{self, Ast, RepetitionKind};
use regex_syntax::hir::{Hir, HirKind, Repetition};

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

pub fn matches_whole(regex: &str, text: &str) -> bool {
    Regex::new(&format!("^(?:{regex})$")).is_ok_and(|regex| regex.is_match(text))
}
