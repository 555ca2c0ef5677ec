//! What each terminal becomes: a literal, or a token with a regex or a pattern.

mod built_in;

use super::expand::{Rules, Term};
use super::patterns::Demands;
use super::syntax::{Attribute, Conversion, File, Spelling};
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
    /// It is written with `not followed by` [`NOTHING`], so that it wins ties.
    pub insists: bool,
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

/// A regex that matches no text.
pub const NOTHING: &str = r"[^\s\S]";

pub const ABOUT_INSISTING: &str = "// The condition always holds. It makes this win a tie, as in LALRPOP.";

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
            None => built_in::terminals(file, &mentions, namer, notes),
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
            insists: false,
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
