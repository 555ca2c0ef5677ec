//! The type of each term in LALRPOP, the type that TLR gives for it, and the code between the two.
//!
//! They differ because TLR keeps no value for a literal or for `()`, and has no `<…>` to choose with.

use crate::lalrpop::Grammar;
use crate::lalrpop::expand::{Production, RuleId, Term};
use crate::lalrpop::syntax::{Action, Item, Repeat, selected};
use crate::names::Names;
use crate::rust_code::{replace_words, tuple, words};
use crate::translation::Remark;
use std::collections::HashSet;

pub const UNIT: &str = "()";

/// Inferred types can double at each rule.
const LONGEST_TYPE: usize = 20_000;

pub struct Types<'g> {
    grammar: &'g Grammar<'g>,
    of_rules: Vec<Option<String>>,
    pub location: String,
    pub token: String,
    pub error: String,
    option: &'static str,
    pub result: &'static str,
    pub vec: &'static str,
}

/// The way from TLR's value of a term to LALRPOP's.
pub struct Converted {
    /// Takes TLR's value apart, if it has one.
    pub pattern: String,
    /// LALRPOP's, from the pattern's variables.
    pub value: String,
}

/// The types inside one function, where a macro's parameter may be a type parameter.
#[derive(Clone, Copy)]
pub struct Values<'v> {
    pub types: &'v Types<'v>,
    pub generic: Option<&'v str>,
}

impl<'g> Types<'g> {
    pub fn infer(grammar: &'g Grammar<'g>) -> Result<Self, Remark> {
        let file = &grammar.file;
        let imports: Vec<_> = file.imports.iter().map(|span| words(&grammar.text[span.range()])).collect();
        let is_imported = |name| imports.iter().any(|words| words.contains(name));
        let is_standard =
            |words: &HashSet<&str>| words.contains("vec") && (words.contains("alloc") || words.contains("std"));
        let has_other_vec = imports.iter().any(|words| words.contains("Vec") && !is_standard(words));
        let default_location = if file.token.is_some() { UNIT } else { "usize" };
        let mut types = Self {
            grammar,
            of_rules: vec![None; grammar.rules.0.len()],
            location: file.location.clone().unwrap_or_else(|| default_location.into()),
            token: file.token.clone().unwrap_or_else(|| "lalrpop_util::lexer::Token<'input>".into()),
            error: file.error.clone().unwrap_or_else(|| "&'static str".into()),
            option: if is_imported("Option") { "::core::option::Option" } else { "Option" },
            result: if is_imported("Result") { "::core::result::Result" } else { "Result" },
            vec: if has_other_vec { "alloc::vec::Vec" } else { "Vec" },
        };
        let mut is_begun = vec![false; grammar.rules.0.len()];
        for (first, _) in grammar.rules.iter() {
            let mut pending = vec![first];
            while let Some(&id) = pending.last() {
                is_begun[id.0] = true;
                let ways = types.ways_to(id);
                let is_new = |needed: &RuleId| !is_begun[needed.0];
                if let Some(kind) = ways.iter().flatten().next().filter(|kind| kind.len() <= LONGEST_TYPE) {
                    types.of_rules[id.0] = Some(kind.clone());
                } else if let Some(needed) = ways.iter().filter_map(|way| way.clone().err()).find(is_new) {
                    pending.push(needed);
                    continue;
                }
                pending.pop();
            }
        }
        // One that was passed over while the rule that it needs was still being inferred gets another turn.
        while let Some((id, kind)) = grammar.rules.iter().find_map(|(id, _)| Some((id, types.newly_known(id)?))) {
            types.of_rules[id.0] = Some(kind);
        }
        match grammar.rules.iter().find(|(id, _)| types.of_rules[id.0].is_none()) {
            Some((_, rule)) => Err(Remark::new(rule.span, format!("the type of `{}` must be written out", rule.name))),
            None => Ok(types),
        }
    }

    fn newly_known(&self, id: RuleId) -> Option<String> {
        let ways = self.of_rules[id.0].is_none().then(|| self.ways_to(id))?;
        ways.into_iter().flatten().next().filter(|kind| kind.len() <= LONGEST_TYPE)
    }

    /// Each is the rule's type, or a rule whose type is needed first.
    fn ways_to(&self, id: RuleId) -> Vec<Result<String, RuleId>> {
        let (values, rule) = (self.plain(), &self.grammar.rules[id]);
        if let Some(declared) = values.declared(id, &rule.arguments) {
            return vec![declared];
        }
        let of = |production: &Production| match production.action {
            None => Some(values.try_kind(&Term::Group(production.items.clone()))),
            Some(Action::Mark(_)) => Some(Ok(self.location.clone())),
            Some(Action::Code { .. }) => None,
        };
        rule.productions.iter().filter_map(of).collect()
    }

    pub fn plain(&self) -> Values<'_> {
        Values { types: self, generic: None }
    }

    pub fn of_rules(&self) -> impl Iterator<Item = &String> {
        self.of_rules.iter().flatten()
    }

    /// One of the generic types of the crate `lalrpop-util`.
    pub fn of_lalrpop(&self, name: &str) -> String {
        format!("lalrpop_util::{name}<{}, {}, {}>", self.location, self.token, self.error)
    }
}

impl Values<'_> {
    fn declared(&self, id: RuleId, arguments: &[Term]) -> Option<Result<String, RuleId>> {
        let definition = self.types.grammar.definition(id)?;
        let mut needed = None;
        let kind = replace_words(definition.declared.as_ref()?, |word, after| {
            let place = definition.parameters.iter().position(|parameter| parameter == word);
            let argument = &arguments[place.filter(|_| !after.starts_with([':', '<']))?];
            self.try_kind(argument).map_err(|id| needed = Some(id)).ok()
        });
        Some(needed.map_or(Ok(kind), Err))
    }

    fn try_kind(&self, term: &Term) -> Result<String, RuleId> {
        let types = self.types;
        Ok(match term {
            Term::Terminal(spelling) => types.grammar.terminals.get(spelling).map_or(UNIT, |it| &it.kind).into(),
            Term::Rule(id, arguments) => {
                let known = || types.of_rules[id.0].clone().ok_or(*id);
                self.generic.and_then(|_| self.declared(*id, arguments)).unwrap_or_else(known)?
            }
            Term::Argument(name, _) if self.generic == Some(name) => name.clone(),
            Term::Argument(_, term) => self.try_kind(term)?,
            Term::Group(items) => {
                let chosen = items.iter().zip(selected(items)).filter(|(_, is_selected)| *is_selected);
                tuple(chosen.map(|(item, _)| self.try_kind(&item.symbol)).collect::<Result<_, _>>()?)
            }
            Term::Repeat(part, Repeat::Optional) => format!("{}<{}>", types.option, self.try_kind(part)?),
            Term::Repeat(part, _) => format!("{}<{}>", types.vec, self.try_kind(part)?),
            Term::Mark(_) => types.location.clone(),
            Term::Error => types.of_lalrpop("ErrorRecovery"),
        })
    }

    /// Its type in LALRPOP.
    pub fn kind(&self, term: &Term) -> String {
        self.try_kind(term).unwrap_or_default()
    }

    /// Its type in TLR, if it has a value there.
    pub fn given(&self, term: &Term) -> Option<String> {
        let wrapped =
            |outer, part, otherwise: &str| self.given(part).map_or(otherwise.into(), |it| format!("{outer}<{it}>"));
        match term {
            Term::Terminal(spelling) if self.types.grammar.terminals.get(spelling)?.constant.is_some() => None,
            Term::Argument(name, term) if self.generic != Some(name) => self.given(term),
            Term::Terminal(_) | Term::Rule(..) | Term::Argument(..) => {
                Some(self.kind(term)).filter(|kind| kind != UNIT)
            }
            Term::Group(items) => {
                let parts: Vec<_> = items.iter().filter_map(|item| self.given(&item.symbol)).collect();
                (!parts.is_empty()).then(|| tuple(parts))
            }
            Term::Repeat(part, Repeat::Optional) => Some(wrapped(self.types.option, part, "bool")),
            Term::Repeat(part, _) => Some(wrapped(self.types.vec, part, "usize")),
            Term::Mark(_) | Term::Error => None,
        }
    }

    /// Whether TLR has a value for it, which is LALRPOP's.
    pub fn is_alike(&self, term: &Term) -> bool {
        match term {
            Term::Argument(parameter, term) if self.generic != Some(parameter) => self.is_alike(term),
            Term::Group(items) => {
                let fits = |(item, is_selected): (&Item<Term>, bool)| {
                    if is_selected { self.is_alike(&item.symbol) } else { self.given(&item.symbol).is_none() }
                };
                !items.is_empty() && items.iter().zip(selected(items)).all(fits)
            }
            Term::Repeat(part, _) => self.is_alike(part),
            _ => self.given(term).is_some(),
        }
    }

    /// What a variable with its value is called.
    fn noun(&self, term: &Term) -> String {
        let grammar = self.types.grammar;
        match term {
            Term::Argument(parameter, _) => parameter.clone(),
            Term::Rule(id, _) => grammar.definition(*id).map_or("group", |definition| &definition.name).into(),
            Term::Terminal(spelling) => grammar.terminal(spelling),
            Term::Repeat(part, Repeat::Optional) => self.noun(part),
            Term::Repeat(..) => "items".into(),
            Term::Group(_) | Term::Mark(_) | Term::Error => "group".into(),
        }
    }

    /// If the pattern needs only one variable, it is `name`.
    pub fn converted(&self, term: &Term, name: Option<&str>, locals: &mut Names) -> Converted {
        let mut variable = || name.map_or_else(|| locals.fresh_variable(&self.noun(term)), String::from);
        if self.is_alike(term) {
            let variable = variable();
            return Converted { pattern: variable.clone(), value: variable };
        }
        match term.bare() {
            Term::Group(items) => self.converted_group(items, name, locals),
            Term::Repeat(part, repeat) => {
                let whole = variable();
                let Converted { pattern, value } = self.converted(part, None, &mut Names::default());
                let vec = self.types.vec;
                let value = match (self.given(part).is_some(), repeat) {
                    (true, Repeat::Optional) => format!("{whole}.map(|{pattern}| {value})"),
                    (true, _) => format!("{whole}.into_iter().map(|{pattern}| {value}).collect::<{vec}<_>>()"),
                    (false, Repeat::Optional) => format!("{whole}.then_some({value})"),
                    (false, _) => format!("(0..{whole}).map(|_| {value}).collect::<{vec}<_>>()"),
                };
                Converted { pattern: whole, value }
            }
            Term::Terminal(spelling) => {
                let constant = self.types.grammar.terminals.get(spelling).and_then(|it| it.constant.clone());
                Converted { pattern: "_".into(), value: constant.unwrap_or_else(|| UNIT.into()) }
            }
            _ => Converted { pattern: "_".into(), value: UNIT.into() },
        }
    }

    fn converted_group(&self, items: &[Item<Term>], name: Option<&str>, locals: &mut Names) -> Converted {
        let selected = selected(items);
        let name = name.filter(|_| selected.iter().filter(|&&is_selected| is_selected).count() == 1);
        let mut patterns = Vec::new();
        let mut values = Vec::new();
        for (item, is_selected) in items.iter().zip(selected) {
            let mut pattern = "_".to_string();
            if is_selected {
                let part = self.converted(&item.symbol, name, locals);
                pattern = part.pattern;
                values.push(part.value);
            }
            if self.given(&item.symbol).is_some() {
                patterns.push(pattern);
            }
        }
        Converted { pattern: tuple(patterns), value: tuple(values) }
    }
}
