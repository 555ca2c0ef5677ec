//! Decides what each symbol of a yacc file is, and what TLR will call it.

use super::read::{File, Mention};
use super::tokens::Token;
use super::{Grammar, Remark, Rule};
use std::collections::{HashMap, HashSet};
use tlr_runtime::Locator;
use tlr_runtime::{Precedence, Term};

#[derive(Default)]
struct Symbols {
    terms: HashMap<Token, Term>,
    /// A string, and the token that it is the alias of.
    aliased: HashMap<Token, Token>,
    taken: HashSet<Term>,
}

impl Symbols {
    fn canonical<'t>(&'t self, token: &'t Token) -> &'t Token {
        self.aliased.get(token).unwrap_or(token)
    }

    /// A Rust identifier like `name` that no other symbol has.
    fn fresh_name(&mut self, name: &str) -> String {
        let mut name: String = name.chars().map(|next| if next.is_ascii_alphanumeric() { next } else { '_' }).collect();
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert(0, 's');
        }
        let names = (1..).map(|copy| if copy == 1 { name.clone() } else { format!("{name}_{copy}") });
        let mut names = names.filter(|name| !["error", "self", "Self", "super", "crate"].contains(&name.as_str()));
        names.find(|name| self.taken.insert(Term::named(name))).unwrap_or_default()
    }

    /// The literal `text`, unless it is empty or another token has it.
    fn fresh_literal(&mut self, text: &str) -> Option<Term> {
        Some(Term::literal(text)).filter(|literal| !text.is_empty() && self.taken.insert(literal.clone()))
    }
}

/// An alias is the token's text if it is punctuation or a keyword. Others, such as "number",
/// describe the token.
fn is_spelling(name: &str, alias: &str) -> bool {
    let (name, word) = (name.to_ascii_lowercase(), alias.to_ascii_lowercase());
    let describes =
        ["num", "ident", "id", "str", "name", "var", "fun", "lit"].iter().any(|stem| word.starts_with(stem));
    !alias.contains(char::is_whitespace)
        && (!alias.contains(char::is_alphanumeric) || (name.ends_with(&word) && !describes))
}

pub fn resolve(mut file: File, text: &str) -> Result<Grammar, Remark> {
    let mut grammar = Grammar { notes: std::mem::take(&mut file.notes), ..Grammar::default() };
    let mut symbols = Symbols::default();
    for declared in &file.tokens {
        symbols.aliased.extend(declared.alias.clone().map(|alias| (Token::Text(alias), declared.symbol.0.clone())));
    }
    let used = file.alternatives.iter().flat_map(|alternative| &alternative.body);
    let used: Vec<_> = used
        .filter(|(token, _)| *token != Token::Code)
        .map(|(token, span)| (symbols.canonical(token).clone(), *span))
        .collect();
    name_terminals(&file, &used, &mut symbols, &mut grammar);

    let heads = file.alternatives.iter().map(|alternative| &alternative.head);
    let mut has_rules = HashSet::new();
    for (token, span) in heads {
        if has_rules.insert(token) && symbols.terms.contains_key(token) {
            return Err(Remark::new(*span, format!("`{}` is a token, so it cannot have rules", &text[span.range()])));
        }
        name_nonterminal(token, &mut symbols);
    }
    for (token, _) in file.nonterminals.iter().filter(|(token, _)| !has_rules.contains(token)) {
        grammar.open.extend(name_nonterminal(token, &mut symbols));
    }

    let term = |symbols: &Symbols, (token, span): &Mention| {
        let unknown =
            || Remark::new(*span, format!("`{}` is not declared as a token and has no rules", &text[span.range()]));
        symbols.terms.get(symbols.canonical(token)).cloned().ok_or_else(unknown)
    };
    let mut levels = HashMap::new();
    for (level, (associativity, mentions)) in (1..).zip(&file.levels) {
        levels.extend(mentions.iter().map(|(token, _)| (symbols.canonical(token).clone(), level)));
        let terms: Vec<_> = mentions.iter().filter_map(|mention| term(&symbols, mention).ok()).collect();
        grammar.levels.extend((!terms.is_empty()).then(|| (Precedence::new(level, *associativity), terms)));
    }
    let mut locator = Locator::new(text);
    for alternative in &file.alternatives {
        let (mut body, mut actions) = (Vec::new(), Vec::new());
        for mention in &alternative.body {
            if mention.0 != Token::Code {
                body.push(term(&symbols, mention)?);
                continue;
            }
            // A mid-rule action runs when an empty nonterminal of its own is reduced.
            let head = symbols.fresh_name(&format!("action_on_line_{}", locator.locate(mention.1).line().unwrap_or(0)));
            body.push(Term::named(&head));
            actions.push(Rule { head, body: Vec::new(), prec: None, yields: false, span: mention.1 });
        }
        let prec = alternative.prec.as_ref().map(|(token, _)| levels.get(symbols.canonical(token)).copied());
        let (head, prec) =
            (term(&symbols, &alternative.head)?.to_string(), prec.or(file.no_default_prec.then_some(None)));
        grammar.rules.push(Rule { head, body, prec, yields: false, span: alternative.span });
        grammar.rules.append(&mut actions);
    }
    let first = std::slice::from_ref(&file.alternatives[0].head);
    for start in if file.starts.is_empty() { first } else { &file.starts } {
        grammar.starts.push((term(&symbols, start)?.to_string(), start.1));
    }
    Ok(grammar)
}

fn name_nonterminal(token: &Token, symbols: &mut Symbols) -> Option<String> {
    let Token::Name(name) = token else { return None };
    (!symbols.terms.contains_key(token)).then(|| {
        let name = symbols.fresh_name(name);
        symbols.terms.insert(token.clone(), Term::named(&name));
        name
    })
}

/// Only the tokens that rules use are kept. The others serve `%prec` or the lexer.
fn name_terminals(file: &File, used: &[Mention], symbols: &mut Symbols, grammar: &mut Grammar) {
    let declared: HashMap<_, _> = file.tokens.iter().map(|declared| (&declared.symbol.0, declared)).collect();
    let aliases: HashMap<_, _> =
        file.tokens.iter().filter_map(|declared| Some((&declared.symbol.0, declared.alias.as_deref()?))).collect();
    let ranked: HashSet<_> = file.levels.iter().flat_map(|(_, mentions)| mentions).map(|(token, _)| token).collect();
    for name in ["error", "YYerror"] {
        symbols.terms.insert(Token::Name(name.into()), Term::named("error"));
    }
    // Characters go first, as they have the best claim to their text.
    let (characters, others): (Vec<_>, Vec<_>) =
        used.iter().partition(|(token, _)| matches!(token, Token::Character(_)));
    for (token, span) in characters.into_iter().chain(others) {
        let (name, text) = match token {
            _ if symbols.terms.contains_key(token) => continue,
            Token::Name(name)
                if name == "YYEOF" || declared.get(token).is_some_and(|declared| declared.number == Some(0)) =>
            {
                let message =
                    format!("a rule cannot hold the end of input, so `{name}` is taken for an ordinary token");
                grammar.notes.push(Remark::new(*span, message));
                (name.as_str(), None)
            }
            Token::Name(name) if declared.contains_key(token) || ranked.contains(token) => {
                (name.as_str(), aliases.get(token).copied().filter(|alias| is_spelling(name, alias)))
            }
            Token::Character(text) | Token::Text(text) => ("literal", Some(text.as_str())),
            _ => continue,
        };
        grammar.has_line_tokens |= text.is_some_and(|text| text.contains('\n'));
        let term = text.and_then(|text| symbols.fresh_literal(text)).unwrap_or_else(|| {
            let fresh = symbols.fresh_name(name);
            grammar.tokens.push((fresh.clone(), aliases.get(token).map_or(name, |alias| alias).into()));
            Term::named(&fresh)
        });
        symbols.terms.insert(token.clone(), term);
    }
}
