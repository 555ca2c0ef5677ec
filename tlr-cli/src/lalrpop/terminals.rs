//! What each terminal becomes: a literal, or a token with a regex or a pattern.

use super::expand::{Rules, Term};
use super::regexes::{matches_whole, nonempty};
use super::syntax::{Attribute, File, Match, Spelling};
use crate::names::Names;
use crate::rust_code::{pieces, tuple};
use crate::translation::Remark;
use std::collections::{HashMap, HashSet};
use tlr_runtime::Span;

pub struct Terminal {
    /// `None` for skipped text.
    pub spelling: Option<Spelling>,
    /// In TLR's productions.
    pub term: tlr_runtime::Term,
    pub is_literal: bool,
    pub is_used: bool,
    /// A regex, or a pattern with its bindings.
    pub matches: String,
    /// The parameters of its function, with their types.
    pub bindings: Vec<(String, String)>,
    /// The type of its value in LALRPOP.
    pub kind: String,
    /// That value, if it is always the same. TLR then keeps none.
    pub constant: Option<String>,
    pub cfg: Vec<Attribute>,
    pub span: Span,
}

pub struct Terminals {
    /// Strongest first.
    pub all: Vec<Terminal>,
    by_spelling: HashMap<Spelling, usize>,
}

pub const TEXT: &str = "&'input str";

impl Terminals {
    pub fn new(file: &File, rules: &Rules, names: &mut Names) -> Result<Self, Remark> {
        let mut mentions = Vec::new();
        for production in rules.productions() {
            let mut note = |term: &Term| {
                if let Term::Terminal(spelling) = term {
                    mentions.push((spelling.clone(), production.span));
                }
            };
            production.items.iter().for_each(|item| item.symbol.visit(&mut note));
        }
        let mut all = match &file.token {
            Some(token) => external(file, token, names),
            None => built_in(file, &mentions, names),
        };
        let used: HashSet<_> = mentions.iter().map(|(spelling, _)| spelling).collect();
        let mut by_spelling = HashMap::new();
        for (place, terminal) in all.iter_mut().enumerate() {
            let Some(spelling) = &terminal.spelling else { continue };
            terminal.is_used = used.contains(spelling);
            by_spelling.entry(spelling.clone()).or_insert(place);
        }
        match mentions.iter().find(|(spelling, _)| !by_spelling.contains_key(spelling)) {
            Some((spelling, span)) => {
                let block = if file.token.is_some() { "extern" } else { "match" };
                Err(Remark::new(*span, format!("the terminal {spelling} is not in the `{block}` block")))
            }
            None => Ok(Self { all, by_spelling }),
        }
    }

    /// `None` for a string that only a macro's conditions look at.
    pub fn get(&self, spelling: &Spelling) -> Option<&Terminal> {
        Some(&self.all[*self.by_spelling.get(spelling)?])
    }
}

fn token_name(spelling: &Spelling, names: &mut Names) -> tlr_runtime::Term {
    tlr_runtime::Term::named(&match spelling {
        Spelling::Literal(text) if !text.contains(char::is_alphabetic) => names.fresh("Mark"),
        Spelling::Literal(text) | Spelling::Name(text) => names.fresh(text),
        Spelling::Regex(_) => names.fresh("Regex"),
    })
}

/// Gives a name to each `<Type>` of a pattern.
fn bind(pattern: &str) -> (String, Vec<(String, String)>) {
    let (mut bound, mut bindings, mut depth, mut start) = (String::new(), Vec::new(), 0, 0);
    for (at, piece) in pieces(pattern) {
        match piece {
            "<" if depth == 0 => (depth, start) = (1, at + 1),
            "<" => depth += 1,
            ">" if depth == 1 && !pattern[..at].ends_with('-') => {
                let name = format!("value{}", bindings.len());
                bound += &name;
                bindings.push((name, pattern[start..at].trim().to_string()));
                depth = 0;
            }
            ">" if depth > 1 && !pattern[..at].ends_with('-') => depth -= 1,
            _ if depth == 0 => bound += piece,
            _ => {}
        }
    }
    (bound, bindings)
}

fn external(file: &File, token: &str, names: &mut Names) -> Vec<Terminal> {
    let mut all: Vec<Terminal> = Vec::new();
    for conversion in &file.conversions {
        let (mut matches, mut bindings) = bind(&conversion.pattern);
        let is_expression = pieces(&matches).all(|(_, piece)| !["_", "."].contains(&piece));
        let constant = (bindings.is_empty() && is_expression).then(|| matches.clone());
        if bindings.is_empty() && !is_expression {
            matches = format!("token @ {matches}");
            bindings.push(("token".into(), token.into()));
        }
        let literal = match &conversion.terminal {
            Spelling::Literal(text) if constant.is_some() && conversion.cfg.is_empty() && !text.is_empty() => {
                Some(text)
            }
            _ => None,
        };
        let twin = all.iter().find(|other| other.spelling.as_ref() == Some(&conversion.terminal));
        let term = twin.map(|twin| twin.term.clone()).or(literal.map(|text| tlr_runtime::Term::literal(text)));
        let kinds = bindings.iter().map(|(_, kind)| kind.clone()).collect();
        all.push(Terminal {
            spelling: Some(conversion.terminal.clone()),
            term: term.unwrap_or_else(|| token_name(&conversion.terminal, names)),
            is_literal: literal.is_some(),
            is_used: false,
            matches,
            kind: if bindings.is_empty() { token.into() } else { tuple(kinds) },
            bindings,
            constant,
            cfg: conversion.cfg.clone(),
            span: conversion.span,
        });
    }
    all
}

/// What is matched, the terminal that this gives, and where that is said.
type Entry = (Spelling, Option<Spelling>, Span);

/// Strongest first: by tiers, and in each the literals before the regexes.
fn entries(file: &File, mentions: &[(Spelling, Span)]) -> Vec<Entry> {
    let entry = |entry: &Match| match entry {
        Match::Entry { matches, terminal, span } => Some((matches.clone(), terminal.clone(), *span)),
        Match::Others => None,
    };
    let mut tiers: Vec<Vec<_>> = file.tiers.iter().map(|tier| tier.iter().filter_map(entry).collect()).collect();
    let mut known: HashSet<_> = tiers.iter().flatten().filter_map(|(_, terminal, _)| terminal.clone()).collect();
    let others = mentions.iter().filter(|(spelling, _)| known.insert(spelling.clone()));
    let others = others.map(|(spelling, span)| (spelling.clone(), Some(spelling.clone()), *span));
    match file.tiers.iter().position(|tier| tier.iter().any(|entry| matches!(entry, Match::Others))) {
        Some(tier) => tiers[tier].extend(others),
        None if tiers.is_empty() => tiers.push(others.collect()),
        None => {}
    }
    tiers.iter_mut().for_each(|tier| tier.sort_by_key(|(matches, ..)| matches!(matches, Spelling::Regex(_))));
    let mut entries = tiers.concat();
    if entries.iter().all(|(_, terminal, _)| terminal.is_some()) {
        entries.insert(0, (Spelling::Regex(r"\s+".into()), None, file.header));
    }
    entries
}

fn built_in(file: &File, mentions: &[(Spelling, Span)], names: &mut Names) -> Vec<Terminal> {
    let entries = entries(file, mentions);
    let regex_of = |matches: &Spelling| match matches {
        Spelling::Regex(regex) => nonempty(regex),
        Spelling::Literal(text) | Spelling::Name(text) => regex_syntax::escape(text),
    };
    let mut ways: HashMap<_, Vec<_>> = HashMap::new();
    entries.iter().for_each(|(matches, terminal, _)| ways.entry(terminal).or_default().push(matches));
    let mut all: Vec<Terminal> = Vec::new();
    for (matches, spelling, span) in &entries {
        let ways = if spelling.is_some() { &ways[spelling][..] } else { &[matches] };
        if ways[0] != matches {
            continue;
        }
        // In TLR a literal beats every regex, so one that a stronger regex takes must be a regex too.
        let is_taken =
            |text| all.iter().any(|it| !it.is_literal && it.span != file.header && matches_whole(&it.matches, text));
        let literal = match (ways, spelling) {
            ([Spelling::Literal(text)], Some(_)) if !is_taken(text) => Some(text),
            _ => None,
        };
        let term = match (literal, spelling) {
            (Some(text), _) => tlr_runtime::Term::literal(text),
            (None, Some(spelling)) => token_name(spelling, names),
            (None, None) => tlr_runtime::Term::named(&names.fresh("Skipped")),
        };
        let choices: Vec<_> = ways.iter().map(|matches| regex_of(matches)).collect();
        all.push(Terminal {
            spelling: spelling.clone(),
            term,
            is_literal: literal.is_some(),
            is_used: false,
            matches: if let [only] = &choices[..] { only.clone() } else { format!("(?:{})", choices.join(")|(?:")) },
            bindings: literal.is_none().then(|| ("text".into(), TEXT.into())).into_iter().collect(),
            kind: TEXT.into(),
            constant: literal.map(|text| format!("{text:?}")),
            cfg: Vec::new(),
            span: *span,
        });
    }
    all
}
