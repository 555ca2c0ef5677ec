//! The type of each term in LALRPOP, the type that TLR gives for it, and the code between the two.
//!
//! They differ because TLR keeps no value for a literal or for `()`, and has no `<…>` to choose with.

use crate::lalrpop::Grammar;
use crate::lalrpop::expand::{Production, RuleId, Term};
use crate::lalrpop::syntax::{Action, Repeat, selected};
use crate::rust_code::{replace_words, tuple, words};
use crate::translation::Remark;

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
    vec: &'static str,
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
        let is_imported = |name| file.imports.iter().any(|span| words(&grammar.text[span.range()]).contains(name));
        let default_location = if file.token.is_some() { UNIT } else { "usize" };
        let mut types = Self {
            grammar,
            of_rules: vec![None; grammar.rules.0.len()],
            location: file.location.clone().unwrap_or_else(|| default_location.into()),
            token: file.token.clone().unwrap_or_else(|| "lalrpop_util::lexer::Token<'input>".into()),
            error: file.error.clone().unwrap_or_else(|| "&'static str".into()),
            option: if is_imported("Option") { "::core::option::Option" } else { "Option" },
            vec: if is_imported("Vec") { "::std::vec::Vec" } else { "Vec" },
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

    /// LALRPOP's value, where the variable `name` has TLR's.
    pub fn converted(&self, term: &Term, name: &str) -> String {
        match term {
            Term::Argument(parameter, term) if self.generic != Some(parameter) => self.converted(term, name),
            Term::Group(items) => {
                let (mut pattern, mut parts) = (Vec::new(), Vec::new());
                for (place, (item, is_selected)) in items.iter().zip(selected(items)).enumerate() {
                    let part = if is_selected { format!("part{place}") } else { "_".into() };
                    parts.extend(is_selected.then(|| self.converted(&item.symbol, &part)));
                    pattern.extend(self.given(&item.symbol).map(|_| part));
                }
                match (pattern.len(), tuple(pattern), tuple(parts)) {
                    (0, _, value) => value,
                    (_, pattern, value) if pattern == value => name.into(),
                    (_, pattern, value) => format!("{{ let {pattern} = {name}; {value} }}"),
                }
            }
            Term::Repeat(part, repeat) => {
                let (value, vec) = (self.converted(part, "item"), self.types.vec);
                match (self.given(part).is_some(), repeat) {
                    (true, _) if value == "item" => name.into(),
                    (true, Repeat::Optional) => format!("{name}.map(|item| {value})"),
                    (true, _) => format!("{name}.into_iter().map(|item| {value}).collect::<{vec}<_>>()"),
                    (false, Repeat::Optional) => format!("{name}.then_some({value})"),
                    (false, _) => format!("(0..{name}).map(|_| {value}).collect::<{vec}<_>>()"),
                }
            }
            _ if self.given(term).is_some() => name.into(),
            Term::Terminal(spelling) => {
                let constant = self.types.grammar.terminals.get(spelling).and_then(|it| it.constant.clone());
                constant.unwrap_or_else(|| UNIT.into())
            }
            _ => UNIT.into(),
        }
    }
}
