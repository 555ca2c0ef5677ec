//! Writes a yacc grammar in TLR's notation, or as a Rust module.

use super::{Grammar, Rule};
use tlr_runtime::{Associativity, Precedence, Span, Term};

const ABOUT_TOKENS: &str =
    "// A yacc file has no lexer, so each token matches its own name. Give them their regexes.\n";

impl Grammar {
    fn skip(&self) -> &'static str {
        if self.has_line_tokens { r"[ \t]+" } else { r"\s+" }
    }
}

impl Rule {
    fn production(&self) -> String {
        let body: String = self.body.iter().map(|term| format!(" {term}")).collect();
        let prec =
            self.prec.map(|level| format!(" %prec {}", level.map_or_else(|| "none".into(), |level| level.to_string())));
        format!("{} ->{body}{}{}", self.head, prec.unwrap_or_default(), if self.yields { " %shift" } else { "" })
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

/// The text, and for offsets in it, what was translated there.
pub(super) fn notation(grammar: &Grammar) -> (String, Vec<(usize, Span)>) {
    let mut text = format!("skip /{}/;\n", grammar.skip());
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
    let mut origins = Vec::new();
    for (name, span) in &grammar.starts {
        origins.push((text.len(), *span));
        text += &format!("start {name};\n");
    }
    for rules in grammar.rules.chunk_by(|a, b| a.head == b.head) {
        text.push('\n');
        for rule in rules {
            origins.push((text.len(), rule.span));
            text += &format!("{};\n", rule.production());
        }
    }
    (text, origins)
}

/// A recogniser: every function is empty, ready to be given a type and a body.
pub fn rust_module(grammar: &Grammar) -> String {
    let mut text = String::from("#[tlr_macros::tlr_grammar(\n");
    for (name, _) in &grammar.starts {
        text += &format!("    start = {name},\n");
    }
    text += &format!("    skip = r\"{}\",\n", grammar.skip());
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
    let mut names = std::collections::HashSet::new();
    let functions = grammar.rules.chunk_by(|a, b| a.head == b.head).map(|rules| {
        let words = rules[0].head.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>();
        let stem = format!("{}_rule", words.join("_").to_ascii_lowercase());
        let name = (1..)
            .map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}_{copy}") })
            .find(|name| names.insert(name.clone()));
        let attributes: String = rules.iter().map(|rule| format!("    #[rule({})]\n", rule.production())).collect();
        format!("{attributes}    fn {}() {{}}\n", name.unwrap_or(stem))
    });
    text + &functions.collect::<Vec<_>>().join("\n") + "}\n"
}
