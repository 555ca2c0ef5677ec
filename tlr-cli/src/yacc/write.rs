//! Writes a yacc grammar in TLR's notation, or as a Rust module.

use super::{Grammar, Rule};
use crate::names::Names;
use crate::translation::Notation;
use tlr_runtime::{Associativity, Precedence, Term};

const ABOUT_TOKENS: &str =
    "// A yacc file has no lexer, so each token matches its own name. Give them their regexes.\n";

impl Grammar {
    fn skip(&self) -> &'static str {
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

    fn production(&self) -> String {
        let body: String = self.body.iter().map(|term| format!(" {term}")).collect();
        let prec =
            self.prec.map(|level| format!(" %prec {}", level.map_or_else(|| "none".into(), |level| level.to_string())));
        let yields = if self.yields { " %shift" } else { "" };
        let priority = self.priority.map(|priority| format!(" %priority {priority}")).unwrap_or_default();
        format!("{} ->{body}{}{yields}{priority}", self.head, prec.unwrap_or_default())
    }
}

fn keyword(precedence: Precedence) -> &'static str {
    match precedence.associativity() {
        Some(Associativity::Left) => "left",
        Some(Associativity::Right) => "right",
        Some(Associativity::Nonassoc) => "nonassoc",
        None => "precedence",
    }
}

fn joined(terms: &[Term], separator: &str) -> String {
    terms.iter().map(Term::to_string).collect::<Vec<_>>().join(separator)
}

/// What the file called a token, where that says more than its name.
fn comment(name: &str, original: &str) -> String {
    if name == original { String::new() } else { format!(" // {}", original.escape_default()) }
}

pub(super) fn notation(grammar: &Grammar) -> Notation {
    let mut text = format!("skip /{}/;\n", grammar.skip());
    if grammar.has_space_tokens {
        text += "scanning keywords;\n";
    }
    if !grammar.tokens.is_empty() {
        text += ABOUT_TOKENS;
    }
    for (name, original) in &grammar.tokens {
        text += &format!("token {name} = /{name}/;{}\n", comment(name, original));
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

/// A recogniser: every function is empty, ready to be given a type and a body.
pub fn rust_module(grammar: &Grammar) -> String {
    let mut text = String::from("#[tlr_macros::tlr_grammar(\n");
    for (name, _) in &grammar.starts {
        text += &format!("    start = {name},\n");
    }
    text += &format!("    skip = r\"{}\",\n", grammar.skip());
    if grammar.has_space_tokens {
        text += "    scanning = keywords,\n";
    }
    for name in &grammar.open {
        text += &format!("    open({name}),\n");
    }
    for (precedence, terms) in &grammar.levels {
        text += &format!("    {}({}, {}),\n", keyword(*precedence), precedence.level(), joined(terms, ", "));
    }
    text += ")]\npub mod grammar {\n";
    if !grammar.tokens.is_empty() {
        text += &format!("    {ABOUT_TOKENS}");
        for (name, original) in &grammar.tokens {
            text += &format!("    #[token({name} = \"{name}\")]{}\n", comment(name, original));
        }
        text += "    fn token() {}\n\n";
    }
    let mut names = Names::default();
    let functions = grammar.rules.chunk_by(|a, b| a.head == b.head).map(|rules| {
        let words = rules[0].head.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>();
        let name = names.fresh(&format!("{}_rule", words.join("_").to_ascii_lowercase()));
        let attributes: String = rules.iter().map(|rule| format!("    #[rule({})]\n", rule.production())).collect();
        format!("{attributes}    fn {name}() {{}}\n")
    });
    text + &functions.collect::<Vec<_>>().join("\n") + "}\n"
}
