//! Decides what each symbol of a yacc file is, and what TLR will call it.

use super::aliases::{self, Keyword, text_of};
use super::read::{File, Mention};
use super::tokens::Token;
use super::{Grammar, NamedToken, Rule};
use crate::names::Names;
use crate::translation::Remark;
use std::collections::{HashMap, HashSet};
use tlr_runtime::{Locator, Precedence, Span, Term};

#[derive(Default)]
struct Symbols {
    terms: HashMap<Token, Term>,
    /// A string, and the token that it is the alias of.
    aliased: HashMap<Token, Token>,
    names: Names,
    literals: HashSet<Term>,
}

impl Symbols {
    fn canonical<'t>(&'t self, token: &'t Token) -> &'t Token {
        self.aliased.get(token).unwrap_or(token)
    }

    /// The literal `text`, unless it is empty or another token has it.
    fn fresh_literal(&mut self, text: &str) -> Option<Term> {
        Some(Term::literal(text)).filter(|literal| !text.is_empty() && self.literals.insert(literal.clone()))
    }
}

pub fn resolve(mut file: File, text: &str) -> Result<Grammar, Remark> {
    let mut grammar = Grammar { notes: std::mem::take(&mut file.notes), ..Grammar::default() };
    let mut symbols = Symbols::default();
    let predefined = [("end of file", "YYEOF"), ("invalid token", "YYUNDEF")];
    symbols.aliased.extend(predefined.map(|(alias, name)| (Token::Text(alias.into()), Token::Name(name.into()))));
    for declared in &file.tokens {
        symbols.aliased.extend(declared.alias.clone().map(|alias| (Token::Text(alias), declared.symbol.0.clone())));
    }
    let used = file.alternatives.iter().flat_map(|alternative| &alternative.body);
    let used: Vec<_> = used
        .filter(|(token, _)| *token != Token::Code)
        .map(|(token, span)| (symbols.canonical(token).clone(), *span))
        .collect();
    name_terminals(&file, &used, text, &mut symbols, &mut grammar);
    grammar.declarations.extend(file.tokens.iter().map(|declared| declared.symbol.1));
    grammar.declarations.extend(file.levels.iter().flat_map(|(_, mentions)| mentions).map(|&(_, span)| span));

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
    let inside = |braces: Span| text[braces.start + 1..braces.end - 1].to_string();
    let mut productions = HashMap::new();
    for alternative in &file.alternatives {
        let mut body = Vec::new();
        for mention in &alternative.body {
            if mention.0 != Token::Code {
                body.push(term(&symbols, mention)?);
                continue;
            }
            // A mid-rule action runs when an empty nonterminal of its own is reduced. Bison numbers that rule
            // before the one that it is in, which decides a conflict between them.
            let head =
                symbols.names.fresh(&format!("action_on_line_{}", locator.locate(mention.1).line().unwrap_or(0)));
            body.push(Term::named(&head));
            let expect =
                alternative.expects.iter().find(|(_, action)| *action == Some(mention.1)).map(|&(expect, _)| expect);
            let action = Some(inside(mention.1));
            grammar.rules.push(Rule { head, expect, action, is_midrule: true, span: mention.1, ..Rule::default() });
        }
        let prec = alternative.prec.as_ref().map(|(token, _)| levels.get(symbols.canonical(token)).copied());
        let prec = prec.or(file.no_default_prec.then_some(None));
        let head = term(&symbols, &alternative.head)?.to_string();
        let span = alternative.span;
        let first = *productions.entry((head.clone(), body.clone())).or_insert(span);
        if first != span {
            let line = locator.locate(first).line().unwrap_or_default();
            let message = format!("this repeats a rule on line {line}, which yacc always prefers, so it is left out");
            grammar.notes.push(Remark::new(span, message));
            continue;
        }
        let expect = alternative.expects.iter().find(|(_, action)| action.is_none()).map(|&(expect, _)| expect);
        let action = alternative.action.map(inside);
        let extent = (span.start..alternative.action.map_or(span.end, |action| action.end)).into();
        grammar.rules.push(Rule { head, body, prec, expect, action, span, extent, ..Rule::default() });
    }
    let first = std::slice::from_ref(&file.alternatives[0].head);
    for start in if file.starts.is_empty() { first } else { &file.starts } {
        let name = term(&symbols, start)?.to_string();
        if grammar.starts.iter().all(|(other, _)| *other != name) {
            grammar.starts.push((name, start.1));
        }
    }
    Ok(grammar)
}

fn name_nonterminal(token: &Token, symbols: &mut Symbols) -> Option<String> {
    let Token::Name(name) = token else { return None };
    (!symbols.terms.contains_key(token)).then(|| {
        let name = symbols.names.fresh(name);
        symbols.terms.insert(token.clone(), Term::named(&name));
        name
    })
}

/// Only the tokens that rules use are kept. The others serve `%prec` or the lexer.
fn name_terminals(file: &File, used: &[Mention], source: &str, symbols: &mut Symbols, grammar: &mut Grammar) {
    let declared: HashMap<_, _> = file.tokens.iter().map(|declared| (&declared.symbol.0, declared)).collect();
    let aliases: HashMap<_, _> =
        file.tokens.iter().filter_map(|declared| Some((&declared.symbol.0, declared.alias.as_deref()?))).collect();
    // Giving a name a precedence, or a rule the precedence of a name, declares it a token.
    let of_rules = file.alternatives.iter().filter_map(|alternative| alternative.prec.as_ref());
    let heads: HashSet<_> = file.alternatives.iter().map(|alternative| &alternative.head.0).collect();
    let of_rules = of_rules.filter(|(token, _)| !heads.contains(token));
    let ranked: HashSet<_> =
        file.levels.iter().flat_map(|(_, mentions)| mentions).chain(of_rules).map(|(token, _)| token).collect();
    let written: HashSet<_> = file.alternatives.iter().flat_map(|it| &it.body).map(|(token, _)| token).collect();
    let mut keywords = Vec::new();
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
            Token::Name(name) if declared.contains_key(token) || ranked.contains(token) || name == "YYUNDEF" => {
                (name.as_str(), aliases.get(token).copied().and_then(text_of))
            }
            Token::Character(text) | Token::Text(text) => ("literal", Some(text.as_str())),
            _ => continue,
        };
        grammar.has_line_tokens |= text.is_some_and(|text| text.contains('\n'));
        grammar.has_space_tokens |=
            text.is_some_and(|text| text.starts_with(char::is_whitespace) && !text.contains('\n'));
        let alias = aliases.get(token).copied();
        let declaration = declared.get(token).map(|declared| declared.symbol.1);
        let literal = text.and_then(|text| symbols.fresh_literal(text));
        let word =
            alias.filter(|alias| literal.is_some() && text == Some(alias) && alias.starts_with(char::is_alphabetic));
        if let Some((word, declaration)) = word.zip(declaration) {
            keywords.push(Keyword { word, declaration, is_in_rules: written.contains(&Token::Text(word.into())) });
        }
        let term = literal.unwrap_or_else(|| {
            let fresh = symbols.names.fresh(name);
            let original = alias.unwrap_or(name).into();
            grammar.tokens.push(NamedToken { name: fresh.clone(), original, declaration });
            Term::named(&fresh)
        });
        grammar.spellings.insert(term.to_string(), source[span.range()].into());
        symbols.terms.insert(token.clone(), term);
    }
    aliases::remark_on(keywords, &mut grammar.notes, &mut grammar.guesses);
}
