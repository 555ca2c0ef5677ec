//! Reads LALRPOP files, and writes them in TLR's terms.

mod cursor;
mod declaration;
mod expand;
mod notation;
mod patterns;
mod precedence;
mod read;
mod regexes;
mod rust;
mod syntax;
mod terminals;

pub use declaration::how_to_declare;
pub use rust::{Errors, rust_module};

use crate::names::Names;
use crate::translation::Remark;
use expand::{RuleId, Rules};
use std::collections::HashSet;
use syntax::{Definition, File};
use terminals::Terminals;
use tlr_runtime::__private::Advice;
use tlr_runtime::{Conflict, Limits};

/// A LALRPOP grammar with its macros expanded.
pub struct Grammar<'t> {
    text: &'t str,
    file: File,
    rules: Rules,
    terminals: Terminals,
    /// For each rule, a name that is fit for Rust.
    names: Vec<String>,
    /// The names that are taken.
    symbols: Names,
    pub notes: Vec<Remark>,
}

impl<'t> Grammar<'t> {
    pub fn read(text: &'t str, limits: &Limits) -> Result<Self, Remark> {
        let mut notes = Vec::new();
        let mut file = read::read(text, limits, &mut notes)?;
        let mut defined = Names::avoiding(file.definitions.iter().map(|definition| definition.name.clone()));
        for whole in std::mem::take(&mut file.definitions) {
            file.definitions.extend(precedence::split(whole, &mut defined)?);
        }
        terminals::drop_overridden(&mut file.conversions, &mut notes);
        let rules = expand::expand(&file, limits)?;
        let expanded: HashSet<_> = rules.productions().map(|production| production.span).collect();
        for definition in file.definitions.iter().filter(|definition| !definition.parameters.is_empty()) {
            let unused = definition.alternatives.iter().filter(|alternative| !expanded.contains(&alternative.span));
            let message = format!("no use of `{}` has this alternative, so it is left out", definition.name);
            notes.extend(unused.map(|alternative| Remark::new(alternative.span, &message)));
        }

        // Plain nonterminals come first among the rules, and have the best claim to their names.
        let mut symbols = Names::default();
        let mut names: Vec<_> = rules.0.iter().map_while(|rule| Some(symbols.fresh(plain_name(rule)?))).collect();
        let terminals = Terminals::new(&file, &rules, &mut symbols, &mut notes)?;
        names.extend(rules.0[names.len()..].iter().map(|rule| symbols.fresh(&run_together(&rule.name))));
        let grammar = Self { text, file, rules, terminals, names, symbols, notes };
        if grammar.starts().next().is_none() {
            return Err(Remark::new(grammar.file.header, "the grammar has no `pub` nonterminal"));
        }
        Ok(grammar)
    }

    fn definition(&self, id: RuleId) -> Option<&Definition> {
        Some(&self.file.definitions[self.rules[id].definition?])
    }

    fn starts(&self) -> impl Iterator<Item = (RuleId, &Definition)> {
        let definitions = self.rules.iter().filter_map(|(id, _)| Some((id, self.definition(id)?)));
        definitions.filter(|(_, definition)| definition.visibility.is_some() && definition.parameters.is_empty())
    }

    fn is_inlined(&self, id: RuleId) -> bool {
        self.rules[id].is_inline && self.definition(id).is_none_or(|definition| definition.visibility.is_none())
    }
}

/// Whether some line begins as `grammar;` does.
pub fn has_header(text: &str) -> bool {
    let is_header = |rest: &str| rest.starts_with([';', '(']) || (rest.starts_with('<') && !rest.contains("->"));
    text.lines().filter_map(|line| line.trim_start().strip_prefix("grammar")).any(|rest| is_header(rest.trim_start()))
}

/// A fix that can be written in a LALRPOP file.
pub fn advice(conflict: &Conflict) -> String {
    match conflict.advice() {
        Advice::Level(operator) | Advice::Associativity(operator) => format!(
            "give the alternative with {operator} a level and a side, as in `#[precedence(level=\"1\")] #[assoc(side=\"left\")]`"
        ),
        Advice::Shift(next) => format!(
            "end the first production with a closing word, or allow before {next} only the forms that cannot go on with it"
        ),
        Advice::Inline(rules) => {
            format!("the parser has to decide too early; have {rules} in a nonterminal that is `#[inline]`")
        }
        Advice::Unfold => "the parser has to decide too early; convert the file, and add `conflicts = unfold`".into(),
        Advice::General => conflict.fix().into(),
    }
}

fn plain_name(rule: &expand::Rule) -> Option<&str> {
    (rule.definition.is_some() && rule.arguments.is_empty()).then_some(&rule.name)
}

/// `Comma<Expr>` becomes `CommaExpr`.
fn run_together(name: &str) -> String {
    let name = name.replace("@L", "").replace("@R", "");
    let words = name.split(|next: char| !next.is_alphanumeric()).take(8);
    let capitalised =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    let joined: String = words.map::<String, _>(capitalised).collect();
    if name.starts_with('(') { format!("{joined}Group") } else { joined }
}
