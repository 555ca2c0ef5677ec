//! Writes a yacc grammar as a `#[tlr_grammar]` module.

use super::write::{ABOUT_TOKENS, joined, keyword};
use super::{Grammar, Rule, tokens};
use crate::comments::{Comments, TOP, lines};
use crate::names::Names;
use crate::rust_code::commented_out;
use crate::translation::Remark;

const MARGIN: &str = "    ";

/// A recogniser. Each function has its old action as a comment, and is ready to be given a type and a body.
pub fn rust_module(grammar: &Grammar, source: &str, notes: &mut Vec<Remark>) -> String {
    note_silence(grammar, notes);
    note_second_error(grammar, notes);
    let mut parts = grammar.declarations.clone();
    parts.extend(grammar.rules.iter().filter(|rule| !rule.is_midrule).map(|rule| rule.extent));
    let mut comments = Comments::new(source, parts, &tokens::comments(source), in_rust);

    let mut text = comments.take(TOP, "");
    text += if text.is_empty() { "" } else { "\n" };
    text += &format!("#[tlr_macros::tlr_grammar(\n{})]\npub mod grammar {{\n", settings(grammar));
    let mut items = Vec::new();
    if !grammar.tokens.is_empty() {
        items.push(token_function(grammar, &mut comments));
    }
    let of_declarations: String = grammar.declarations.iter().map(|&span| comments.take(span, MARGIN)).collect();
    items.push(of_declarations);
    let mut names = Names::default();
    for rules in grammar.rules.chunk_by(|a, b| a.head == b.head && a.action == b.action) {
        items.push(rule_function(rules, &mut comments, &mut names));
    }
    items.push(comments.take_rest(MARGIN));
    items.retain(|item| !item.is_empty());
    text + &items.join("\n") + "}\n"
}

fn note_silence(grammar: &Grammar, notes: &mut Vec<Remark>) {
    let Some(first) = grammar.first_quiet_rule() else { return };
    let message = "yacc reports no error within three tokens of the last; for the same, call `recover` with \
                   `Options::new().quiet_tokens(3)`";
    notes.push(Remark::new(first.span, message));
    for rule in grammar.rules.iter().filter(|rule| rule.ends_the_silence()) {
        notes.push(Remark::new(rule.span, "`yyerrok` has no counterpart: `quiet_tokens` holds after every error"));
    }
}

fn note_second_error(grammar: &Grammar, notes: &mut Vec<Remark>) {
    if let Some(second) = grammar.rules.iter().filter(|rule| rule.has_error()).nth(1) {
        let message = "yacc may end a rule before it sees an error, and TLR never does, so the two may recover through \
                       different `error` rules";
        notes.push(Remark::new(second.span, message));
    }
}

/// C's block comments do not nest as Rust's do, so all become line comments.
fn in_rust(comment: &str) -> Vec<String> {
    let inside = comment.strip_prefix("/*").and_then(|inside| inside.strip_suffix("*/"));
    commented_out(inside.unwrap_or(&comment[2..]))
}

fn settings(grammar: &Grammar) -> String {
    let mut text = String::new();
    for (name, _) in &grammar.starts {
        text += &format!("{MARGIN}start = {name},\n");
    }
    text += &format!("{MARGIN}skip = r\"{}\",\n", grammar.skip());
    if grammar.has_space_tokens {
        text += &format!("{MARGIN}scanning = keywords,\n");
    }
    for name in &grammar.open {
        text += &format!("{MARGIN}open({name}),\n");
    }
    for (precedence, terms) in &grammar.levels {
        text += &format!("{MARGIN}{}({}, {}),\n", keyword(*precedence), precedence.level(), joined(terms, ", "));
    }
    text
}

fn token_function(grammar: &Grammar, comments: &mut Comments) -> String {
    let mut text = format!("{MARGIN}{ABOUT_TOKENS}");
    for token in &grammar.tokens {
        let line = format!("#[token({0} = \"{0}\")]{1}", token.name, token.comment());
        text += &match token.declaration {
            Some(declaration) => comments.around(declaration, MARGIN, &line),
            None => format!("{MARGIN}{line}\n"),
        };
    }
    text + MARGIN + "fn token() {}\n"
}

/// For rules with one head and one action.
fn rule_function(rules: &[Rule], comments: &mut Comments, names: &mut Names) -> String {
    let mut text = String::new();
    for rule in rules {
        text += &comments.around(rule.extent, MARGIN, &format!("#[rule({})]", rule.production()));
    }
    let words: Vec<_> = rules[0].head.split('_').filter(|word| !word.is_empty()).collect();
    let name = names.fresh(&format!("{}_rule", words.join("_").to_ascii_lowercase()));
    let action = rules[0].action.as_deref().map(commented_out).unwrap_or_default();
    if action.is_empty() {
        return format!("{text}{MARGIN}fn {name}() {{}}\n");
    }
    format!("{text}{MARGIN}fn {name}() {{\n{}{MARGIN}}}\n", lines(&action, "        "))
}
