//! What each terminal becomes: a literal, or a token with a regex or a pattern.

use super::expand::{Rules, Term};
use super::patterns::Demands;
use super::regexes::{matches_empty, matches_only_empty, matches_whole, nonempty};
use super::syntax::{Attribute, Conversion, File, Match, Spelling};
use crate::names::{self, Names};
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
    pub fn new(file: &File, rules: &Rules, names: &mut Names, notes: &mut Vec<Remark>) -> Result<Self, Remark> {
        let mut mentions = Vec::new();
        for production in rules.productions() {
            let mut note = |term: &Term| {
                if let Term::Terminal(spelling) = term {
                    mentions.push((spelling.clone(), production.span));
                }
            };
            production.items.iter().for_each(|item| item.symbol.visit(&mut note));
        }
        let namer = &mut Namer { names, owners: owners(file, rules) };
        let mut all = match &file.token {
            Some(token) => external(file, token, namer, notes),
            None => built_in(file, &mentions, namer, notes),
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

/// For each terminal, a nonterminal that is no more than that, or else the first one that has it.
fn owners<'g>(file: &'g File, rules: &'g Rules) -> HashMap<&'g Spelling, &'g str> {
    let mut owners = HashMap::new();
    for must_be_alone in [true, false] {
        for (_, rule) in rules.iter() {
            let Some(definition) = rule.definition.map(|number| &file.definitions[number]) else { continue };
            for production in &rule.productions {
                if must_be_alone && production.items.iter().filter(|item| !item.symbol.is_blank()).count() > 1 {
                    continue;
                }
                for item in &production.items {
                    item.symbol.visit(&mut |term| {
                        if let Term::Terminal(spelling) = term {
                            owners.entry(spelling).or_insert(definition.name.as_str());
                        }
                    });
                }
            }
        }
    }
    owners
}

/// Names the terminals that cannot be literals.
struct Namer<'n> {
    names: &'n mut Names,
    owners: HashMap<&'n Spelling, &'n str>,
}

impl Namer<'_> {
    /// `None` stands for skipped text.
    fn name(&mut self, spelling: Option<&Spelling>) -> tlr_runtime::Term {
        let stem = match spelling {
            None => "Skipped".into(),
            Some(Spelling::Literal(text)) if !text.contains(char::is_alphabetic) => {
                names::of_marks(text).unwrap_or_else(|| "Mark".into())
            }
            Some(Spelling::Literal(text) | Spelling::Name(text)) => text.clone(),
            Some(regex @ Spelling::Regex(_)) => format!("{}Token", self.owners.get(regex).unwrap_or(&"Other")),
        };
        tlr_runtime::Term::named(&self.names.fresh(&stem))
    }
}

/// A terminal that `extern` has twice gets the later pattern, in the place of the earlier.
pub fn drop_overridden(conversions: &mut Vec<Conversion>, notes: &mut Vec<Remark>) {
    let predicate = |cfg: &[Attribute]| Attribute::joining("all", cfg.to_vec());
    for later in std::mem::take(conversions) {
        let mut place = conversions.len();
        for earlier in (0..conversions.len()).rev() {
            let Conversion { terminal, cfg, span, .. } = &mut conversions[earlier];
            if *terminal != later.terminal {
                continue;
            }
            if later.cfg.is_empty() || predicate(cfg).to_string() == predicate(&later.cfg).to_string() {
                notes.push(Remark::new(
                    *span,
                    format!("{terminal} is given a second pattern below, so this one is left out"),
                ));
                conversions.remove(earlier);
                place = earlier;
            } else if cfg.is_empty() {
                let arguments = Some(vec![predicate(&later.cfg)]);
                cfg.push(Attribute { name: "not".into(), value: None, arguments, span: Span::default() });
            }
        }
        conversions.insert(place, later);
    }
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

fn external(file: &File, token: &str, namer: &mut Namer, notes: &mut Vec<Remark>) -> Vec<Terminal> {
    let mut all: Vec<Terminal> = Vec::new();
    let mut demands: Vec<Demands> = Vec::new();
    for conversion in &file.conversions {
        let (mut matches, mut bindings) = bind(&conversion.pattern);
        let own = Demands::of(&matches);
        let earlier = || all.iter().zip(&demands);
        let covering = earlier().find(|(terminal, demands)| terminal.cfg.is_empty() && demands.covers(&own));
        if let Some(Some(first)) = covering.map(|(terminal, _)| &terminal.spelling) {
            let message =
                format!("{} never matches, here or in LALRPOP, since {first} comes first", conversion.terminal);
            notes.push(Remark::new(conversion.span, message));
        }
        // The first pattern wins. TLR tries literals before tokens, so one that a token may take must be a token too.
        let may_be_taken = earlier().any(|(terminal, demands)| !terminal.is_literal && demands.may_overlap(&own));
        demands.push(own);

        let is_expression = pieces(&matches).all(|(_, piece)| !["_", "."].contains(&piece));
        let constant = (bindings.is_empty() && is_expression).then(|| matches.clone());
        if bindings.is_empty() && !is_expression {
            matches = format!("token @ {matches}");
            bindings.push(("token".into(), token.into()));
        }
        let can_be_literal = constant.is_some() && conversion.cfg.is_empty() && !may_be_taken;
        let literal = match &conversion.terminal {
            Spelling::Literal(text) if can_be_literal && !text.is_empty() => Some(text),
            _ => None,
        };
        let twin = all.iter().find(|other| other.spelling.as_ref() == Some(&conversion.terminal));
        let term = twin.map(|twin| twin.term.clone()).or(literal.map(|text| tlr_runtime::Term::literal(text)));
        let kinds = bindings.iter().map(|(_, kind)| kind.clone()).collect();
        all.push(Terminal {
            spelling: Some(conversion.terminal.clone()),
            term: term.unwrap_or_else(|| namer.name(Some(&conversion.terminal))),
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

fn built_in(file: &File, mentions: &[(Spelling, Span)], namer: &mut Namer, notes: &mut Vec<Remark>) -> Vec<Terminal> {
    let entries = entries(file, mentions);
    let mut ways: HashMap<_, Vec<_>> = HashMap::new();
    entries.iter().for_each(|(matches, terminal, _)| ways.entry(terminal).or_default().push(matches));
    let mut all: Vec<Terminal> = Vec::new();
    for (matches, spelling, span) in &entries {
        let ways = if spelling.is_some() { &ways[spelling][..] } else { &[matches] };
        if spelling.is_some() && matches_empty(&as_regex(matches)) {
            let message = format!("{matches} no longer matches the empty text, as a token must have some");
            notes.push(Remark::new(*span, message));
        }
        if ways[0] != matches {
            continue;
        }
        // In TLR a literal beats every regex, so one that a stronger regex takes must be a regex too.
        let mut literal = None;
        if let ([Spelling::Literal(text)], Some(spelling)) = (ways, spelling) {
            match all.iter().find(|stronger| !stronger.is_literal && matches_whole(&stronger.matches, text)) {
                None => literal = Some(text).filter(|text| !text.is_empty()),
                Some(stronger) => notes.push(Remark::new(*span, never_matches(spelling, stronger))),
            }
        }
        let term = literal.map_or_else(|| namer.name(spelling.as_ref()), |text| tlr_runtime::Term::literal(text));
        let choices: Vec<_> = ways.iter().map(|matches| nonempty(&as_regex(matches))).collect();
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

fn never_matches(terminal: &Spelling, stronger: &Terminal) -> String {
    let cause = match &stronger.spelling {
        Some(stronger) => format!("{stronger} is stronger"),
        None => "its text is skipped; a `match` block says what to skip".into(),
    };
    format!("{terminal} never matches, here or in LALRPOP, since {cause}")
}
