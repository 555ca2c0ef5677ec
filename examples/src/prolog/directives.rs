//! The directives that change how the rest of a file is read.

use super::operators::{HIGHEST_PRIORITY, Operator, Type};
use super::syntax::DoubleQuotes;
use super::terms::{TermId, Terms};
use std::path::PathBuf;

#[derive(Debug)]
pub enum Directive {
    Declare {
        operator: Operator,
        is_global: bool,
    },
    Export(Operator),
    Import(Import),
    Quotes(DoubleQuotes),
    /// An `op/3` that Prolog would refuse, and why.
    Faulty(&'static str),
}

#[derive(Debug)]
pub struct Import {
    /// Without its extension, as a rule.
    pub path: PathBuf,
    /// `library` in `library(lists)`.
    pub alias: Option<String>,
    pub is_reexport: bool,
    /// `op/3` terms, with `None` for a variable.
    patterns: Vec<[Option<String>; 3]>,
    /// The patterns say what to leave out.
    is_except: bool,
}

impl Import {
    pub fn takes(&self, operator: &Operator) -> bool {
        let actual = [&operator.priority.to_string(), operator.kind.name(), &operator.name];
        let fits = |pattern: &[Option<String>; 3]| {
            pattern.iter().zip(actual).all(|(wanted, actual)| wanted.as_ref().is_none_or(|wanted| wanted == actual))
        };
        self.patterns.iter().any(fits) != self.is_except
    }
}

/// `None` if the clause is not a directive.
pub fn read(terms: &Terms, clause: TermId) -> Option<Vec<Directive>> {
    let (":-" | "?-", &[goal]) = terms.as_compound(clause)? else { return None };
    let (mut goals, mut found) = (vec![goal], Vec::new());
    while let Some(goal) = goals.pop() {
        match terms.as_compound(goal).unwrap_or_default() {
            (",", &[first, second]) => goals.extend([second, first]),
            (":", &[_, goal]) => goals.push(goal),
            ("op", _) => found.extend(declarations(terms, goal)),
            ("module", [_, exports, ..]) => {
                found.extend(terms.items(exports).iter().flat_map(|&export| declarations(terms, export)).map(
                    |declared| {
                        if let Directive::Declare { operator, .. } = declared {
                            Directive::Export(operator)
                        } else {
                            declared
                        }
                    },
                ));
            }
            (name @ ("use_module" | "reexport" | "ensure_loaded"), [files, selection @ ..]) => {
                let import = |&file| import(terms, file, selection.first(), name == "reexport");
                found.extend(terms.items(files).iter().filter_map(import).map(Directive::Import));
            }
            ("set_prolog_flag", &[flag, value]) if terms.as_atom(flag) == Some("double_quotes") => {
                found.push(Directive::Quotes(match terms.as_atom(value) {
                    Some("codes") => DoubleQuotes::Codes,
                    Some("chars") => DoubleQuotes::Chars,
                    Some("atom") => DoubleQuotes::Atom,
                    _ => DoubleQuotes::String,
                }));
            }
            _ => {}
        }
    }
    Some(found)
}

/// The term without its module, and whether that is one that every file sees.
fn unqualified(terms: &Terms, term: TermId) -> (TermId, bool) {
    match terms.as_compound(term) {
        Some((":", &[module, inner])) => (inner, matches!(terms.as_atom(module), Some("user" | "system"))),
        _ => (term, false),
    }
}

fn declarations(terms: &Terms, goal: TermId) -> Vec<Directive> {
    let Some(("op", &[priority, kind, names])) = terms.as_compound(goal) else { return Vec::new() };
    let priority = terms.as_verbatim(priority).and_then(|digits| digits.parse().ok());
    let (names, all_global) = unqualified(terms, names);
    let declare = |name: TermId| {
        let (name, is_global) = unqualified(terms, name);
        let priority = priority.filter(|&it| it <= HIGHEST_PRIORITY).ok_or("a priority is a number from 0 to 1200")?;
        let kind = terms.as_atom(kind).and_then(Type::named).ok_or("a type is xfx, xfy, yfx, fx, fy, xf or yf")?;
        match terms.as_atom(name).ok_or("the name of an operator is an atom")? {
            "," => Err("the comma cannot be changed"),
            "|" if kind.name().len() < 3 || (1..=1000).contains(&priority) => {
                Err("the bar can only be infix, above 1000")
            }
            name => {
                let operator = Operator { priority, kind, name: name.into() };
                Ok(Directive::Declare { operator, is_global: is_global || all_global })
            }
        }
    };
    terms.items(&names).iter().map(|&name| declare(name).unwrap_or_else(Directive::Faulty)).collect()
}

fn import(terms: &Terms, file: TermId, selection: Option<&TermId>, is_reexport: bool) -> Option<Import> {
    let (alias, mut rest) = match terms.as_compound(file) {
        Some((alias, &[inside])) => (Some(alias.to_string()), inside),
        _ => (None, file),
    };
    let mut steps = Vec::new();
    while let Some(("/", &[parent, step])) = terms.as_compound(rest) {
        steps.push(terms.as_atom(step)?);
        rest = parent;
    }
    let path = [terms.as_atom(rest)?].into_iter().chain(steps.into_iter().rev()).collect();

    let (is_except, listed) = match selection.map(|list| (terms.as_compound(*list), list)) {
        None => (true, &[][..]),
        Some((Some(("except", [list])), _)) => (true, terms.items(list)),
        Some((_, list)) => (false, terms.items(list)),
    };
    let word = |term: TermId| {
        let number = terms.as_verbatim(term).filter(|printed| printed.starts_with(char::is_numeric));
        terms.as_atom(term).or(number).map(String::from)
    };
    let pattern = |&item: &TermId| match terms.as_compound(item)? {
        ("op", &[priority, kind, name]) => Some([priority, kind, name].map(word)),
        _ => None,
    };
    Some(Import { path, alias, is_reexport, patterns: listed.iter().filter_map(pattern).collect(), is_except })
}
