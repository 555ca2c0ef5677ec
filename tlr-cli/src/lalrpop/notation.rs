//! Writes a LALRPOP grammar in TLR's notation, with every macro expanded.

use super::Grammar;
use super::expand::{RuleId, Term};
use super::syntax::{Attribute, Item, Spelling};
use super::terminals::{ABOUT_INSISTING, NOTHING};
use crate::translation::Notation;
use tlr_runtime::__private::regex_notation;

impl Grammar<'_> {
    /// `special` may write a rule or a macro's parameter in a way of its own.
    pub(super) fn body(&self, items: &[Item<Term>], special: &dyn Fn(&Term) -> Option<String>) -> String {
        let terms = items.iter().filter(|item| !item.symbol.is_blank());
        terms.map(|item| format!(" {}", self.term(&item.symbol, special))).collect()
    }

    pub(super) fn term(&self, term: &Term, special: &dyn Fn(&Term) -> Option<String>) -> String {
        special(term).unwrap_or_else(|| match term {
            Term::Terminal(spelling) => self.terminal(spelling),
            Term::Rule(id, _) => self.head(*id),
            Term::Argument(_, term) => self.term(term, special),
            Term::Group(items) if items.len() == 1 => self.term(&items[0].symbol, special),
            Term::Group(items) => format!("({})", self.body(items, special).trim_start()),
            Term::Repeat(part, repeat) => {
                let part = self.term(part, special);
                let part = if part.ends_with(['?', '*', '+']) { format!("({part})") } else { part };
                format!("{part}{}", repeat.sign())
            }
            Term::Mark(_) => String::new(),
            Term::Error => "error".into(),
        })
    }

    pub(super) fn terminal(&self, spelling: &Spelling) -> String {
        let (Spelling::Literal(text) | Spelling::Regex(text) | Spelling::Name(text)) = spelling;
        self.terminals.get(spelling).map_or_else(|| tlr_runtime::Term::literal(text), |it| it.term.clone()).to_string()
    }

    fn head(&self, id: RuleId) -> String {
        let rule = &self.rules[id];
        let is_plain = rule.definition.is_some() && rule.arguments.is_empty();
        tlr_runtime::Term::named(if is_plain { &self.names[id.0] } else { &rule.name }).to_string()
    }

    pub fn notation(&self, features: &[String]) -> Notation {
        let holds = |cfg: &[Attribute]| cfg.iter().all(|predicate| predicate.holds(features));
        let mut notation = Notation::default();
        if self.file.token.is_some() {
            notation.text += "// The grammar has another lexer, so each token matches its own name.\nskip /\\s+/;\n";
        }
        for terminal in self.terminals.all.iter().filter(|terminal| holds(&terminal.cfg)) {
            let term = &terminal.term;
            let mut regex = regex_notation(&terminal.matches);
            if terminal.insists {
                notation.text += &format!("{ABOUT_INSISTING}\n");
                regex += &format!(" not followed by /{NOTHING}/");
            }
            let statement = match &terminal.spelling {
                None => format!("skip {regex};"),
                Some(_) if !terminal.is_used && self.file.token.is_some() => continue,
                Some(_) if terminal.is_literal && terminal.is_used => continue,
                Some(_) if terminal.is_literal => format!("terminals {term};"),
                Some(_) if self.file.token.is_some() => format!("token {term} = /{term}/;"),
                Some(_) => format!("token {term} = {regex};"),
            };
            notation.add(&statement, terminal.span);
        }
        for (id, definition) in self.starts().filter(|(_, definition)| holds(&definition.cfg)) {
            notation.add(&format!("start {};", self.head(id)), definition.span);
        }
        for (id, rule) in self.rules.iter() {
            notation.text.push('\n');
            let (head, inline) = (self.head(id), if self.is_inlined(id) { "inline " } else { "" });
            let productions: Vec<_> = rule.productions.iter().filter(|production| holds(&production.cfg)).collect();
            if productions.is_empty() {
                notation.add(&format!("nonterminals {head};"), rule.span);
            }
            for production in productions {
                notation
                    .add(&format!("{inline}{head} ->{};", self.body(&production.items, &|_| None)), production.span);
            }
        }
        notation
    }
}
