//! Resolves names, and makes an instance of each macro for each list of arguments.

use super::syntax::{
    Action, Attribute, Binding, Condition, Definition, File, Item, Match, Repeat, Side, Spelling, Symbol,
};
use crate::translation::Remark;
use std::collections::{HashMap, HashSet};
use tlr_runtime::{Limit, Limits, Span};

/// A macro that calls itself with ever longer arguments meets one of these.
const LONGEST_NAME: usize = 2000;
const MOST_INSTANCES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(pub usize);

#[derive(Clone, Debug)]
pub enum Term {
    Terminal(Spelling),
    /// With its arguments as this use writes them.
    Rule(RuleId, Vec<Term>),
    /// A macro's parameter, and what it stands for.
    Argument(String, Box<Term>),
    Group(Vec<Item<Term>>),
    Repeat(Box<Term>, Repeat),
    Mark(Side),
    Error,
}

impl Term {
    pub fn bare(&self) -> &Self {
        if let Self::Argument(_, term) = self { term } else { self }
    }

    /// Whether it is nothing in a production of TLR's: a mark, or `()`.
    pub fn is_blank(&self) -> bool {
        matches!(self.bare(), Self::Mark(_)) || matches!(self.bare(), Self::Group(items) if items.is_empty())
    }

    /// Visits it and its parts. Arguments of rules are no parts.
    pub fn visit<'t>(&'t self, visitor: &mut dyn FnMut(&'t Self)) {
        visitor(self);
        match self {
            Self::Argument(_, part) | Self::Repeat(part, _) => part.visit(visitor),
            Self::Group(items) => items.iter().for_each(|item| item.symbol.visit(visitor)),
            _ => {}
        }
    }

    fn without_parameters(&self) -> Self {
        let item = |item: &Item<Self>| Item { binding: item.binding.clone(), symbol: item.symbol.without_parameters() };
        match self {
            Self::Argument(_, term) => term.without_parameters(),
            Self::Rule(id, arguments) => Self::Rule(*id, arguments.iter().map(Self::without_parameters).collect()),
            Self::Group(items) => Self::Group(items.iter().map(item).collect()),
            Self::Repeat(part, repeat) => Self::Repeat(Box::new(part.without_parameters()), *repeat),
            other => other.clone(),
        }
    }
}

/// A nonterminal, an instance of a macro, or a group that needs a function.
pub struct Rule {
    /// As LALRPOP writes it, with its arguments.
    pub name: String,
    /// Its first definition, unless it is a group.
    pub definition: Option<usize>,
    pub arguments: Vec<Term>,
    pub is_inline: bool,
    pub productions: Vec<Production>,
    pub span: Span,
}

pub struct Production {
    pub items: Vec<Item<Term>>,
    pub action: Option<Action>,
    pub condition: Option<Condition>,
    pub cfg: Vec<Attribute>,
    /// Which definition and which of its alternatives.
    pub source: (usize, usize),
    pub span: Span,
}

pub struct Rules(pub Vec<Rule>);

impl std::ops::Index<RuleId> for Rules {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.0[id.0]
    }
}

impl Rules {
    pub fn iter(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.0.iter().enumerate().map(|(id, rule)| (RuleId(id), rule))
    }

    pub fn productions(&self) -> impl Iterator<Item = &Production> {
        self.0.iter().flat_map(|rule| &rule.productions)
    }

    /// What LALRPOP calls it.
    pub fn name_of(&self, term: &Term) -> String {
        let item = |item: &Item<Term>| match item.binding {
            Binding::None => self.name_of(&item.symbol),
            _ => format!("<{}>", self.name_of(&item.symbol)),
        };
        match term {
            Term::Terminal(spelling) => spelling.to_string(),
            Term::Rule(id, _) => self[*id].name.clone(),
            Term::Argument(_, term) => self.name_of(term),
            Term::Group(items) => format!("({})", items.iter().map(item).collect::<Vec<_>>().join(" ")),
            Term::Repeat(part, repeat) => format!("{}{}", self.name_of(part), repeat.sign()),
            Term::Mark(Side::Left) => "@L".into(),
            Term::Mark(Side::Right) => "@R".into(),
            Term::Error => "!".into(),
        }
    }
}

struct Expander<'f> {
    file: &'f File,
    /// By name and number of parameters. There can be several, under different `cfg`s.
    defined: HashMap<(String, usize), Vec<usize>>,
    terminals: HashSet<&'f Spelling>,
    rules: Rules,
    by_name: HashMap<String, RuleId>,
    most_nesting: usize,
}

/// The alternative that is being expanded.
struct Scope<'s> {
    parameters: &'s [String],
    arguments: &'s [Term],
    cfg: &'s [Attribute],
    span: Span,
}

impl Scope<'_> {
    fn argument(&self, name: &str) -> Option<&Term> {
        self.arguments.get(self.parameters.iter().position(|parameter| parameter == name)?)
    }

    fn admits(&self, condition: &Condition) -> Result<bool, Remark> {
        let Some(Term::Terminal(Spelling::Literal(argument))) = self.argument(&condition.parameter) else {
            let message = format!("`{}` must be a parameter that is given a string", condition.parameter);
            return Err(Remark::new(self.span, message));
        };
        let matches = if condition.is_regex {
            let invalid = |error| Remark::new(self.span, format!("the condition's regex is not valid: {error}"));
            regex_automata::meta::Regex::new(&condition.text).map_err(invalid)?.is_match(argument)
        } else {
            *argument == condition.text
        };
        Ok(matches != condition.is_negated)
    }
}

pub fn expand(file: &File, limits: &Limits) -> Result<Rules, Remark> {
    let matched = file.tiers.iter().flatten().filter_map(|entry| match entry {
        Match::Entry { terminal, .. } => terminal.as_ref(),
        Match::Others(_) => None,
    });
    let mut expander = Expander {
        file,
        defined: HashMap::new(),
        terminals: file.conversions.iter().map(|conversion| &conversion.terminal).chain(matched).collect(),
        rules: Rules(Vec::new()),
        by_name: HashMap::new(),
        most_nesting: limits.get(Limit::Nesting),
    };
    for (number, definition) in file.definitions.iter().enumerate() {
        let same = expander.defined.entry(definition.key()).or_default();
        let clashes = |&other: &usize| file.definitions[other].cfg.is_empty() || definition.cfg.is_empty();
        if same.first().is_some_and(clashes) {
            return Err(Remark::new(definition.span, format!("`{}` is defined twice", definition.name)));
        }
        same.push(number);
    }
    for definition in file.definitions.iter().filter(|definition| definition.parameters.is_empty()) {
        expander.instance(&definition.name, &[], definition.span)?;
    }
    let mut next = 0;
    while let Some(rule) = expander.rules.0.get(next) {
        if let Some(first) = rule.definition {
            let arguments = rule.arguments.clone();
            expander.rules.0[next].productions = expander.productions(&file.definitions[first], &arguments)?;
        }
        next += 1;
    }
    Ok(expander.rules)
}

fn depth(term: &Term) -> usize {
    1 + match term {
        Term::Rule(_, arguments) => arguments.iter().map(depth).max().unwrap_or(0),
        Term::Group(items) => items.iter().map(|item| depth(&item.symbol)).max().unwrap_or(0),
        Term::Argument(_, part) | Term::Repeat(part, _) => depth(part),
        _ => 0,
    }
}

impl Expander<'_> {
    fn add(&mut self, rule: Rule) -> RuleId {
        let id = *self.by_name.entry(rule.name.clone()).or_insert(RuleId(self.rules.0.len()));
        if id.0 == self.rules.0.len() {
            self.rules.0.push(rule);
        }
        id
    }

    fn instance(&mut self, name: &str, arguments: &[Term], at: Span) -> Result<RuleId, Remark> {
        let unknown = || match self.file.definitions.iter().find(|definition| definition.name == name) {
            Some(other) => Remark::new(at, format!("`{name}` takes {} argument(s)", other.parameters.len())),
            None => Remark::new(at, format!("`{name}` is not defined")),
        };
        let first = self.defined.get(&(name.into(), arguments.len())).ok_or_else(unknown)?[0];
        let Definition { is_inline, span, .. } = &self.file.definitions[first];
        let written: Vec<_> = arguments.iter().map(|argument| self.rules.name_of(argument)).collect();
        let full = if arguments.is_empty() { name.into() } else { format!("{name}<{}>", written.join(", ")) };
        let is_endless = full.len() > name.len() + LONGEST_NAME
            || self.rules.0.len() > self.file.definitions.len() + MOST_INSTANCES
            || arguments.iter().any(|argument| depth(argument) > self.most_nesting);
        if is_endless {
            return Err(Remark::new(at, format!("the macro `{name}` expands without end, or too far")));
        }
        let arguments = arguments.iter().map(Term::without_parameters).collect();
        let (definition, is_inline, span) = (Some(first), *is_inline, *span);
        Ok(self.add(Rule { name: full, definition, arguments, is_inline, productions: Vec::new(), span }))
    }

    /// What must hold for the symbols of a term to exist.
    fn add_requirements(&self, term: &Term, cfg: &mut Vec<Attribute>) {
        term.visit(&mut |part| {
            let ways: Vec<_> = match part {
                Term::Rule(id, arguments) => {
                    arguments.iter().for_each(|argument| self.add_requirements(argument, cfg));
                    let all =
                        self.rules[*id].definition.map(|first| &self.defined[&self.file.definitions[first].key()]);
                    all.into_iter().flatten().map(|&number| &self.file.definitions[number].cfg).collect()
                }
                Term::Terminal(spelling) => {
                    self.file.conversions.iter().filter(|it| it.terminal == *spelling).map(|it| &it.cfg).collect()
                }
                _ => Vec::new(),
            };
            if !ways.is_empty() && ways.iter().all(|way| !way.is_empty()) {
                let ways = ways.into_iter().map(|way| Attribute::joining("all", way.clone()));
                cfg.push(Attribute::joining("any", ways.collect()));
            }
        });
    }

    fn productions(&mut self, first: &Definition, arguments: &[Term]) -> Result<Vec<Production>, Remark> {
        let (mut productions, mut required) = (Vec::new(), Vec::new());
        arguments.iter().for_each(|argument| self.add_requirements(argument, &mut required));
        for number in self.defined[&first.key()].clone() {
            let definition = &self.file.definitions[number];
            for (place, alternative) in definition.alternatives.iter().enumerate() {
                let (cfg, span) = ([&definition.cfg[..], &alternative.cfg, &required].concat(), alternative.span);
                let scope = Scope { parameters: &definition.parameters, arguments, cfg: &cfg, span };
                if !alternative.condition.as_ref().map_or(Ok(true), |condition| scope.admits(condition))? {
                    continue;
                }
                let items = self.items(&alternative.items, &scope)?;
                let (action, condition) = (alternative.action.clone(), alternative.condition.clone());
                productions.push(Production { items, action, condition, cfg, source: (number, place), span });
            }
        }
        Ok(productions)
    }

    fn items(&mut self, items: &[Item<Symbol>], scope: &Scope) -> Result<Vec<Item<Term>>, Remark> {
        let item =
            |item: &Item<Symbol>| Ok(Item { binding: item.binding.clone(), symbol: self.term(&item.symbol, scope)? });
        items.iter().map(item).collect()
    }

    fn term(&mut self, symbol: &Symbol, scope: &Scope) -> Result<Term, Remark> {
        Ok(match symbol {
            Symbol::Name(name, arguments, span) => {
                let terminal = Spelling::Name(name.clone());
                match scope.argument(name) {
                    Some(argument) => Term::Argument(name.clone(), Box::new(argument.clone())),
                    None if self.terminals.contains(&terminal) => Term::Terminal(terminal),
                    None => {
                        let arguments = arguments.iter().map(|argument| self.term(argument, scope));
                        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                        Term::Rule(self.instance(name, &arguments, *span)?, arguments)
                    }
                }
            }
            Symbol::Quoted(spelling) => Term::Terminal(spelling.clone()),
            Symbol::Group(items) => {
                let items = self.items(items, scope)?;
                if items.iter().any(|item| needs_a_function(&item.symbol)) {
                    self.group_rule(items, scope)
                } else {
                    Term::Group(items)
                }
            }
            Symbol::Repeat(part, repeat) => {
                let mut part = self.term(part, scope)?;
                if needs_a_function(&part) {
                    part = self.group_rule(vec![Item { binding: Binding::None, symbol: part }], scope);
                }
                Term::Repeat(Box::new(part), *repeat)
            }
            Symbol::Mark(side) => Term::Mark(*side),
            Symbol::Error => Term::Error,
        })
    }

    fn group_rule(&mut self, items: Vec<Item<Term>>, scope: &Scope) -> Term {
        let (group, span, mut cfg) = (Term::Group(items).without_parameters(), scope.span, Vec::new());
        if !scope.cfg.is_empty() {
            self.add_requirements(&group, &mut cfg);
        }
        let name = self.rules.name_of(&group);
        let items = if let Term::Group(items) = group { items } else { Vec::new() };
        let productions = vec![Production { items, action: None, condition: None, cfg, source: (0, 0), span }];
        let rule = Rule { name, definition: None, arguments: Vec::new(), is_inline: true, productions, span };
        Term::Rule(self.add(rule), Vec::new())
    }
}

/// Only a function can ask for places and errors.
fn needs_a_function(term: &Term) -> bool {
    term.is_blank() || matches!(term.bare(), Term::Error)
}
