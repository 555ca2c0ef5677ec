//! Writes a yacc grammar in TLR's notation.

use super::{Grammar, NamedToken, Rule};
use crate::translation::Notation;
use tlr_runtime::{Associativity, Precedence, Term};

pub(super) const ABOUT_TOKENS: &str =
    "// A yacc file has no lexer, so each token matches its own name. Give them their regexes.\n";

impl Grammar {
    pub(super) fn skip(&self) -> &'static str {
        match (self.has_line_tokens, self.has_space_tokens) {
            (true, false) => r"[ \t]+",
            (false, false) => r"\s+",
            // One character at a time, so that the skip is never longer than the token.
            (true, true) => r"[ \t]",
            (false, true) => r"\s",
        }
    }

    /// How the file writes a symbol.
    pub(super) fn spelling<'s>(&'s self, symbol: &'s str) -> &'s str {
        self.spellings.get(symbol).map_or(if symbol == "$end" { "the end of input" } else { symbol }, String::as_str)
    }
}

impl Rule {
    /// In yacc's notation.
    pub(super) fn written(&self, grammar: &Grammar) -> String {
        let body: String = self.body.iter().map(|term| format!(" {}", grammar.spelling(&term.to_string()))).collect();
        format!("{}:{}", self.head, if body.is_empty() { " %empty" } else { &body })
    }

    pub(super) fn production(&self) -> String {
        let body: String = self.body.iter().map(|term| format!(" {term}")).collect();
        let prec =
            self.prec.map(|level| format!(" %prec {}", level.map_or_else(|| "none".into(), |level| level.to_string())));
        let yields = if self.yields { " %shift" } else { "" };
        let priority = self.priority.map(|priority| format!(" %priority {priority}")).unwrap_or_default();
        format!("{} ->{body}{}{yields}{priority}", self.head, prec.unwrap_or_default())
    }
}

pub(super) fn keyword(precedence: Precedence) -> &'static str {
    match precedence.associativity() {
        Some(Associativity::Left) => "left",
        Some(Associativity::Right) => "right",
        Some(Associativity::Nonassoc) => "nonassoc",
        None => "precedence",
    }
}

pub(super) fn joined(terms: &[Term], separator: &str) -> String {
    terms.iter().map(Term::to_string).collect::<Vec<_>>().join(separator)
}

impl NamedToken {
    /// What the file called it, where that says more than its name.
    pub(super) fn comment(&self) -> String {
        if self.name == self.original { String::new() } else { format!(" // {}", self.original.escape_default()) }
    }
}

pub(super) fn notation(grammar: &Grammar) -> Notation {
    let mut text = format!("skip /{}/;\n", grammar.skip());
    if grammar.has_space_tokens {
        text += "scanning keywords;\n";
    }
    if !grammar.tokens.is_empty() {
        text += ABOUT_TOKENS;
    }
    for token in &grammar.tokens {
        text += &format!("token {0} = /{0}/;{1}\n", token.name, token.comment());
    }
    for name in &grammar.open {
        text += &format!("nonterminals {name};\n");
    }
    for (precedence, terms) in &grammar.levels {
        text += &format!("{} {} {};\n", keyword(*precedence), precedence.level(), joined(terms, " "));
    }
    let mut notation = Notation::default();
    notation.text = text;
    grammar.starts.iter().for_each(|(name, span)| notation.add(&format!("start {name};"), *span));
    for rules in grammar.rules.chunk_by(|a, b| a.head == b.head) {
        notation.text.push('\n');
        rules.iter().for_each(|rule| notation.add(&format!("{};", rule.production()), rule.span));
    }
    notation
}
