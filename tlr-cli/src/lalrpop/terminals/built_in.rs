//! The terminals of LALRPOP's own lexer, and which of them wins where two match the same text.
//!
//! In LALRPOP the stronger entry wins. In TLR a literal beats a token, an earlier token beats a later one, and all beat
//! skipped text. Where those orders disagree, a literal is written as a token. A token or a skip that must also beat what
//! would come first *insists*: it gets a condition that always holds, since a token with a condition wins every tie.

use super::{Namer, TEXT, Terminal};
use crate::lalrpop::regexes::{self, matches_empty, matches_only_empty, may_tie, nonempty};
use crate::lalrpop::syntax::{File, Match, Spelling};
use crate::translation::Remark;
use regex_automata::meta::Regex;
use std::collections::{HashMap, HashSet};
use tlr_runtime::Span;

/// What is matched, the terminal that this gives, and where that is said.
type Entry = (Spelling, Option<Spelling>, Span);

/// Strongest first: by tiers, and in each the literals before the regexes.
fn entries(file: &File, mentions: &[(Spelling, Span)]) -> Vec<Entry> {
    let entry = |entry: &Match| match entry {
        Match::Entry { matches, terminal, span } => Some((matches.clone(), terminal.clone(), *span)),
        Match::Others(_) => None,
    };
    let mut tiers: Vec<Vec<_>> = file.tiers.iter().map(|tier| tier.iter().filter_map(entry).collect()).collect();
    let mut known: HashSet<_> = tiers.iter().flatten().filter_map(|(_, terminal, _)| terminal.clone()).collect();
    let others = mentions.iter().filter(|(spelling, _)| known.insert(spelling.clone()));
    let others = others.map(|(spelling, span)| (spelling.clone(), Some(spelling.clone()), *span));
    match file.tiers.iter().position(|tier| tier.iter().any(|entry| matches!(entry, Match::Others(_)))) {
        Some(tier) => tiers[tier].extend(others),
        None if tiers.is_empty() => tiers.push(others.collect()),
        None => {}
    }
    tiers.iter_mut().for_each(|tier| tier.sort_by_key(|(matches, ..)| matches!(matches, Spelling::Regex(_))));
    let mut entries = tiers.concat();
    if entries.iter().all(|(_, terminal, _)| terminal.is_some()) {
        entries.insert(0, (Spelling::Regex(r"\s+".into()), None, file.header));
    }
    // `"" => {}` skips nothing, and only turns off the skipping of white space.
    entries.retain(|(matches, terminal, _)| terminal.is_some() || !matches_only_empty(&as_regex(matches)));
    entries
}

fn as_regex(matches: &Spelling) -> String {
    match matches {
        Spelling::Regex(regex) => regex.clone(),
        Spelling::Literal(text) | Spelling::Name(text) => regex_syntax::escape(text),
    }
}

/// A terminal with all its entries, or one kind of skipped text.
struct Contestant {
    spelling: Option<Spelling>,
    /// The text of its only entry, if that is a literal.
    text: Option<String>,
    regex: String,
    /// For the others.
    whole: Option<Regex>,
    span: Span,
    insists: bool,
}

impl Contestant {
    fn is_skip(&self) -> bool {
        self.spelling.is_none()
    }

    fn matches(&self, text: &str) -> bool {
        self.text.as_deref() == Some(text) || self.whole.as_ref().is_some_and(|whole| whole.is_match(text))
    }

    fn may_tie(&self, other: &Self) -> bool {
        match (&self.text, &other.text) {
            (Some(text), _) => other.matches(text),
            (_, Some(text)) => self.matches(text),
            _ => may_tie(&self.regex, &other.regex),
        }
    }
}

/// Strongest first.
fn contestants(entries: &[Entry]) -> Vec<Contestant> {
    let mut ways: HashMap<_, Vec<_>> = HashMap::new();
    for (matches, terminal, _) in entries {
        ways.entry(terminal).or_default().push(matches);
    }
    let mut all = Vec::new();
    for (matches, spelling, span) in entries {
        let ways = if spelling.is_some() { &ways[spelling][..] } else { &[matches] };
        if ways[0] != matches {
            continue;
        }
        let choices: Vec<_> = ways.iter().map(|matches| nonempty(&as_regex(matches))).collect();
        let regex = if let [only] = &choices[..] { only.clone() } else { format!("(?:{})", choices.join(")|(?:")) };
        let text = match ways {
            [Spelling::Literal(text)] if !text.is_empty() => Some(text.clone()),
            _ => None,
        };
        let whole = if text.is_none() { regexes::whole(&regex) } else { None };
        all.push(Contestant { spelling: spelling.clone(), text, regex, whole, span: *span, insists: false });
    }
    for place in (0..all.len()).rev() {
        let one = &all[place];
        let would_win = |weaker: &&Contestant| match one.is_skip() {
            true => !weaker.is_skip(),
            false => weaker.insists,
        };
        all[place].insists = all[place + 1..].iter().filter(would_win).any(|weaker| one.may_tie(weaker));
    }
    all
}

pub(super) fn terminals(
    file: &File,
    mentions: &[(Spelling, Span)],
    namer: &mut Namer,
    notes: &mut Vec<Remark>,
) -> Vec<Terminal> {
    let entries = entries(file, mentions);
    for (matches, _, span) in entries.iter().filter(|(_, terminal, _)| terminal.is_some()) {
        if matches_empty(&as_regex(matches)) {
            let message = format!("{matches} no longer matches the empty text, as a token must have some");
            notes.push(Remark::new(*span, message));
        }
    }
    let contestants = contestants(&entries);
    let mut all = Vec::new();
    for (place, one) in contestants.iter().enumerate() {
        let mut literal = None;
        if let (Some(text), Some(spelling)) = (&one.text, &one.spelling) {
            let stronger = contestants[..place].iter().find(|stronger| stronger.matches(text));
            if let Some(stronger) = stronger {
                notes.push(Remark::new(one.span, never_matches(spelling, stronger)));
            }
            if !one.insists && stronger.is_none_or(|stronger| stronger.insists) {
                literal = Some(text);
            }
        }
        all.push(Terminal {
            spelling: one.spelling.clone(),
            term: literal.map_or_else(|| namer.name(one.spelling.as_ref()), |text| tlr_runtime::Term::literal(text)),
            is_literal: literal.is_some(),
            is_used: false,
            insists: one.insists,
            matches: one.regex.clone(),
            bindings: if literal.is_some() { Vec::new() } else { vec![("text".into(), TEXT.into())] },
            kind: TEXT.into(),
            constant: literal.map(|text| format!("{text:?}")),
            cfg: Vec::new(),
            span: one.span,
        });
    }
    all
}

fn never_matches(terminal: &Spelling, stronger: &Contestant) -> String {
    let cause = match &stronger.spelling {
        Some(stronger) => format!("{stronger} is stronger"),
        None => "its text is skipped; a `match` block says what to skip".into(),
    };
    format!("{terminal} never matches, here or in LALRPOP, since {cause}")
}
