//! Which macros stay rules with parameters.
//!
//! LALRPOP copies a macro's actions for each use, so they may rely on anything about the arguments. One function
//! can serve all uses only if its text is the same for each. Any other macro becomes a nonterminal for each use.

use super::Writer;
use super::function::Function;
use crate::lalrpop::expand::{Production, RuleId, Term};
use crate::lalrpop::syntax::{Action, Attribute, Spelling};
use crate::names::Names;
use crate::rust_code::{pieces, word_len, words};
use crate::translation::Remark;
use std::collections::BTreeMap;

/// An action that says no more than this only moves its values about, and so needs no bounds on their type.
const ONLY_MOVES: &str = "let mut if else match Some None Vec Box new vec push insert extend into_iter chain collect \
                          unwrap_or_default std core iter once ( ) [ ] { } , ; . = > : ! < _ 0";

pub struct Macro {
    pub name: String,
    pub instances: Vec<RuleId>,
    /// The one parameter whose type varies.
    pub generic: Option<String>,
}

/// One `#[rule]`, with its function.
#[derive(Clone, PartialEq, Eq)]
pub struct Written {
    pub rule: String,
    pub cfg: Vec<Attribute>,
    pub function: Function,
    pub span: tlr_runtime::Span,
}

impl Writer<'_> {
    /// By their first definitions.
    pub(super) fn choose_macros(&mut self, symbols: &mut Names) -> Result<(), Remark> {
        for (id, rule) in self.grammar.rules.iter().filter(|(_, rule)| !rule.arguments.is_empty()) {
            let Some(definition) = rule.definition else { continue };
            let name = &self.grammar.file.definitions[definition].name;
            let new = || Macro { name: symbols.fresh(name), instances: Vec::new(), generic: None };
            self.macros.entry(definition).or_insert_with(new).instances.push(id);
        }
        for definition in self.macros.keys().copied().collect::<Vec<_>>() {
            let generic = self.generic_parameter(definition);
            self.macros.entry(definition).and_modify(|it| it.generic = generic);
        }
        // A macro that uses one which is given up has other productions for each use.
        loop {
            let mut given_up = Vec::new();
            for &definition in self.macros.keys() {
                if self.shared_rules(definition)?.is_none() {
                    given_up.push(definition);
                }
            }
            if given_up.is_empty() {
                return Ok(());
            }
            self.macros.retain(|definition, _| !given_up.contains(definition));
        }
    }

    fn generic_parameter(&self, definition: usize) -> Option<String> {
        let (instances, values) = (&self.macros[&definition].instances, self.types.plain());
        let arguments = |place: usize| instances.iter().map(move |&id| &self.grammar.rules[id].arguments[place]);
        let parameters = &self.grammar.file.definitions[definition].parameters;
        let varies = |&place: &usize| {
            arguments(place).zip(arguments(place).skip(1)).any(|(a, b)| values.kind(a) != values.kind(b))
        };
        let [place] = (0..parameters.len()).filter(varies).collect::<Vec<_>>()[..] else { return None };
        let is_plain = |argument| values.is_alike(argument);
        let mut productions = instances.iter().flat_map(|&id| &self.grammar.rules[id].productions);
        let is_taken = self.grammar.file.generics.contains(&parameters[place]);
        (!is_taken && arguments(place).all(is_plain) && productions.all(|production| self.only_moves(production)))
            .then(|| parameters[place].clone())
    }

    fn only_moves(&self, production: &Production) -> bool {
        let Some(Action::Code { code, .. }) = production.action else { return true };
        let (code, is_lower) = (&self.grammar.text[code.range()], |word: &str| word.starts_with(char::is_lowercase));
        let bare = production.items.iter().filter(|item| matches!(item.symbol, Term::Argument(..)));
        let bare: String = bare.filter_map(|item| item.binding.pattern()).collect::<Vec<_>>().join(" ");
        let pieces: Vec<_> =
            pieces(code).map(|(_, piece)| piece).filter(|it| !it.trim().is_empty() && !it.starts_with("//")).collect();
        let is_harmless = |(at, &piece): (usize, &&str)| {
            let (before, after) =
                (pieces[..at].last().copied().unwrap_or_default(), pieces.get(at + 1).copied().unwrap_or_default());
            let is_variable =
                word_len(piece) > 0 && is_lower(piece) && before != "." && !["(", "!", ":"].contains(&after);
            let is_opened = after == "." && (words(&bare).contains(piece) || piece == ">");
            let is_compared = piece == "=" && ["=", "!", "<", ">"].contains(&before);
            (is_variable || ONLY_MOVES.split(' ').any(|word| word == piece)) && !is_opened && !is_compared
        };
        pieces.iter().enumerate().all(is_harmless)
    }

    pub(super) fn kept(&self, id: RuleId) -> Option<&Macro> {
        self.macros.get(&self.grammar.rules[id].definition?)
    }

    /// How a rule of the module writes `term`, where that is not as the text notation does.
    pub(super) fn spelled(&self, term: &Term, is_in_macro: bool) -> Option<String> {
        match term {
            Term::Argument(parameter, _) if is_in_macro => Some(parameter.clone()),
            Term::Rule(id, arguments) => Some(match self.kept(*id) {
                None => self.grammar.names[id.0].clone(),
                Some(kept) => {
                    let write = |argument| self.grammar.term(argument, &|part| self.spelled(part, is_in_macro));
                    format!("{}<{}>", kept.name, arguments.iter().map(write).collect::<Vec<_>>().join(", "))
                }
            }),
            _ => None,
        }
    }

    fn head(&self, id: RuleId) -> Term {
        let parameters = self.grammar.definition(id).map_or(&[][..], |definition| &definition.parameters);
        let arguments = parameters.iter().zip(&self.grammar.rules[id].arguments);
        Term::Rule(id, arguments.map(|(name, term)| Term::Argument(name.clone(), Box::new(term.clone()))).collect())
    }

    pub(super) fn written(&self, id: RuleId, production: &Production) -> Result<Written, Remark> {
        let (kept, head) = (self.kept(id), self.head(id));
        let special = |term: &Term| self.spelled(term, kept.is_some());
        let mut rule =
            format!("{} ->{}", self.grammar.term(&head, &special), self.grammar.body(&production.items, &special));
        if self.grammar.is_inlined(id) {
            rule += ", inline";
        }
        if let Some(condition) = production.condition.as_ref().filter(|_| kept.is_some()) {
            let text = self.grammar.terminal(&Spelling::Literal(condition.text.clone()));
            rule += &format!(", if {} {} {text}", condition.parameter, if condition.is_negated { "!=" } else { "==" });
        }
        let function = self.function(&head, production, kept.and_then(|kept| kept.generic.as_deref()))?;
        Ok(Written { rule, cfg: production.cfg.clone(), function, span: production.span })
    }

    /// The rules that serve every use of a macro, if there are such.
    pub(super) fn shared_rules(&self, definition: usize) -> Result<Option<Vec<Written>>, Remark> {
        let Macro { instances, generic, .. } = &self.macros[&definition];
        let values = super::values::Values { types: &self.types, generic: generic.as_deref() };
        let (kind, mut shared) = (values.kind(&self.head(instances[0])), BTreeMap::new());
        // The macro of TLR would take such a word in the type for the parameter.
        let is_misread = |name: &String| generic.as_ref() != Some(name) && words(&kind).contains(name.as_str());
        let parameters = &self.grammar.file.definitions[definition].parameters;
        if parameters.iter().any(|name| is_misread(name) || Names::default().fresh(name) != *name) {
            return Ok(None);
        }
        for &id in instances {
            let rule = &self.grammar.rules[id];
            let is_special = |term: &Term| term.is_blank() || matches!(term, Term::Error);
            if rule.productions.is_empty()
                || rule.arguments.iter().any(is_special)
                || values.kind(&self.head(id)) != kind
            {
                return Ok(None);
            }
            for production in &rule.productions {
                let written = self.written(id, production)?;
                let has_regex = production.condition.as_ref().is_some_and(|condition| condition.is_regex);
                let is_renamed = self.grammar.file.definitions[production.source.0].parameters != *parameters;
                if has_regex
                    || is_renamed
                    || *shared.entry(production.source).or_insert_with(|| written.clone()) != written
                {
                    return Ok(None);
                }
            }
        }
        Ok(Some(shared.into_values().collect()))
    }
}
