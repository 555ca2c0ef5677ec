//! Writes the module's grammar in the text notation, so that the runtime's reader is the only one.
//!
//! Each token's place in the text is remembered, to point errors back at it. Each rule is put on
//! the line that it has in the source file, so that messages at run time cite the right line.

use crate::module::{Function, Matches, Rule, TokenRule, is_mark};
use crate::regex::{Ending, Regex};
use crate::settings::Settings;
use proc_macro2::{Delimiter, Spacing, Span, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Error, Ident, Lit, LitStr, Path, Result};
use tlr_runtime::__private::regex_notation;
use tlr_runtime::Term;

/// One alternative of a rule.
pub struct Written {
    offset: usize,
    pub function: usize,
    pub head: Span,
    /// Where each term of the body begins.
    pub terms: Vec<Span>,
    pub is_transformative: bool,
}

pub struct Hook {
    /// In the text.
    pub name: String,
    pub path: Path,
    /// Its variant of `AnyHook`.
    pub kind: Ident,
}

#[derive(Default)]
pub struct Notation {
    pub text: String,
    pub hooks: Vec<Hook>,
    lines: usize,
    /// The mark that was written last, if a space was put after it.
    open_mark: Option<Span>,
    tokens: Vec<(usize, Span)>,
    productions: Vec<Written>,
}

/// `macro_rules!` forgets that marks such as those of `**` were joined. Their places still show it.
fn touch(before: Span, after: Span) -> bool {
    let end = before.unwrap().end();
    let start = after.unwrap().start();
    (end.line(), end.column()) == (start.line(), start.column())
}

pub fn literal(text: &LitStr) -> Result<Term> {
    match text.suffix() {
        "" => Ok(Term::literal(&text.value())),
        "i" => Ok(Term::caseless(&text.value())),
        _ => Err(Error::new(text.span(), "a literal's only suffix is `i`, for any case")),
    }
}

/// Rust allows marks in a name that the notation takes only between backticks.
pub fn spelled(name: &Ident) -> String {
    Term::named(&name.unraw().to_string()).to_string()
}

impl Notation {
    pub fn write(settings: &Settings, functions: &[Function]) -> Result<Self> {
        let mut notation = Self::default();
        notation.settings(settings)?;
        let token_names: Vec<_> =
            functions.iter().flat_map(|function| &function.tokens).map(|token| &token.name).collect();
        let mut order: Vec<_> = functions.iter().enumerate().collect();
        if !settings.parts.is_empty() {
            // The files share the text's lines. Tokens keep their order, which decides between them.
            order.sort_by_key(|(_, function)| function.rules.first().map(|rule| rule.head.span().unwrap().line()));
        }
        for (index, function) in order {
            for token in function.tokens.iter() {
                notation.token_rule(token, settings)?;
            }
            for rule in &function.rules {
                notation.rule(rule, index, function, &token_names)?;
            }
        }
        let twice = token_names.iter().enumerate().find(|&(index, name)| token_names[..index].contains(name));
        twice.map_or(Ok(notation), |(_, name)| {
            Err(Error::new(name.span(), format!("the token {name} is defined twice")))
        })
    }

    /// A grammar with the same symbols, and no production.
    pub fn without_productions(settings: &Settings, functions: &[Function]) -> Result<Self> {
        let mut notation = Self::default();
        notation.symbols_of(settings)?;
        let mut heads: Vec<_> = settings.open.iter().map(|(name, _)| spelled(name)).collect();
        for function in functions {
            for token in &function.tokens {
                notation.token_rule(token, settings)?;
            }
            for rule in function.rules.iter().filter(|rule| rule.parameters.is_empty()) {
                if !heads.contains(&spelled(&rule.head)) {
                    heads.push(spelled(&rule.head));
                    notation.statement("nonterminals", rule.head.span(), &rule.head)?;
                }
            }
        }
        Ok(notation)
    }

    /// The token that `offset` lies in.
    pub fn span_at(&self, offset: usize) -> Span {
        self.tokens[..self.tokens.partition_point(|&(start, _)| start <= offset)]
            .last()
            .map_or_else(Span::call_site, |&(_, span)| span)
    }

    pub fn production_at(&self, offset: usize) -> Option<&Written> {
        self.productions[..self.productions.partition_point(|written| written.offset <= offset)].last()
    }

    fn word(&mut self, word: &str, span: Span) {
        self.open_mark = None;
        self.tokens.push((self.text.len(), span));
        self.lines += word.matches('\n').count();
        self.text.extend([word, " "]);
    }

    fn name(&mut self, name: &Ident) {
        self.word(&spelled(name), name.span());
    }

    fn tree(&mut self, token: &TokenTree) -> Result<()> {
        match token {
            TokenTree::Ident(name) => self.name(name),
            TokenTree::Punct(mark) if ";=".contains(mark.as_char()) => {
                return Err(Error::new(
                    mark.span(),
                    format!("unexpected `{mark}`; for that terminal, write \"{mark}\""),
                ));
            }
            TokenTree::Punct(mark) => {
                if self.open_mark.take().is_some_and(|before| touch(before, mark.span())) {
                    self.text.pop();
                }
                // A slash would begin a regex or a comment.
                self.word(&if mark.as_char() == '/' { "@".into() } else { mark.to_string() }, mark.span());
                if mark.spacing() == Spacing::Joint {
                    self.text.pop();
                } else {
                    self.open_mark = Some(mark.span());
                }
            }
            TokenTree::Literal(text) => match Lit::new(text.clone()) {
                Lit::Str(text) => self.word(&literal(&text)?.to_string(), text.span()),
                Lit::Int(number) => self.word(number.base10_digits(), number.span()),
                other => return Err(Error::new(other.span(), "a terminal is written as a string, in double quotes")),
            },
            TokenTree::Group(group) => {
                if group.delimiter() != Delimiter::Parenthesis {
                    let message = "a group goes in parentheses; for a bracket as a terminal, quote it";
                    return Err(Error::new(group.span_open(), message));
                }
                self.word("(", group.span_open());
                for token in group.stream().into_iter() {
                    self.tree(&token)?;
                }
                self.word(")", group.span_close());
            }
        }
        Ok(())
    }

    /// `keyword tokens;`
    fn statement(&mut self, keyword: &str, span: Span, tokens: impl ToTokens) -> Result<()> {
        self.word(keyword, span);
        for token in tokens.into_token_stream().into_iter() {
            self.tree(&token)?;
        }
        self.text.push(';');
        Ok(())
    }

    fn slashed(&mut self, regex: &LitStr) -> Result<()> {
        let text = regex.value();
        if (text.len() - text.trim_end_matches('\\').len()) % 2 == 1 {
            let message = r#"this regex ends in the middle of an escape; for a backslash, write r"\\""#;
            return Err(Error::new(regex.span(), message));
        }
        self.word(&regex_notation(&text), regex.span());
        Ok(())
    }

    fn regex(&mut self, regex: &Regex) -> Result<()> {
        self.slashed(&regex.text)?;
        match &regex.ending {
            None => {}
            Some(Ending::Hook(hook)) => self.hook(hook, "AfterRegex", regex.text.span()),
            Some(Ending::To(closing)) => self.word(&format!("to {}", literal(closing)?), closing.span()),
            Some(Ending::Nested(closing)) => self.word(&format!("to {} nested", literal(closing)?), closing.span()),
            Some(Ending::Same) => self.text += "to same ",
            Some(Ending::FollowedBy(follower)) => {
                self.text += "followed by ";
                self.slashed(follower)?;
            }
            Some(Ending::NotFollowedBy(follower)) => {
                self.text += "not followed by ";
                self.slashed(follower)?;
            }
        }
        self.text += if regex.is_adjacent { "adjacent " } else { "" };
        self.text += if regex.is_verbatim { "verbatim;" } else { ";" };
        Ok(())
    }

    fn hook(&mut self, path: &Path, kind: &str, span: Span) {
        let name = path.to_token_stream().to_string().replace(' ', "");
        self.word(&format!("using {}", Term::named(&name)), span);
        self.hooks.push(Hook { name, path: path.clone(), kind: Ident::new(kind, Span::call_site()) });
    }

    /// The settings that hold without any production.
    fn symbols_of(&mut self, settings: &Settings) -> Result<()> {
        for start in settings.starts.iter() {
            self.statement("start", start.span(), start)?;
        }
        for mode in settings.scanning.iter() {
            self.statement("scanning", mode.span(), mode)?;
        }
        for way in settings.conflicts.iter() {
            self.statement("conflicts", way.span(), way)?;
        }
        for (name, _) in settings.open.iter() {
            self.statement("nonterminals", name.span(), name)?;
        }
        let literals = settings.terminals.iter().chain(settings.literals.iter().map(|(literal, _)| literal));
        for literal in literals {
            self.statement("terminals", literal.span(), literal)?;
        }
        Ok(())
    }

    fn settings(&mut self, settings: &Settings) -> Result<()> {
        self.symbols_of(settings)?;
        for (strength, literal) in &settings.strengths {
            self.statement(&strength.to_string(), strength.span(), literal)?;
        }
        for (hint, terminal) in &settings.repair_hints {
            self.statement(&hint.to_string(), hint.span(), terminal)?;
        }
        for (symbol, words) in &settings.descriptions {
            self.statement("describe", symbol.span(), quote::quote!(#symbol #words))?;
        }
        for skip in &settings.skips {
            self.word("skip", skip.text.span());
            self.regex(skip)?;
        }
        settings.levels.iter().try_for_each(|level| {
            let terminals = &level.terminals;
            self.statement(
                &format!("{} {}", level.associativity, level.level),
                level.associativity.span(),
                quote::quote!(#(#terminals)*),
            )
        })
    }

    fn token_rule(&mut self, token: &TokenRule, settings: &Settings) -> Result<()> {
        match (&token.matches, &settings.tokens) {
            (Matches::Regex(regex), None) => {
                let opening =
                    if token.is_skipped { "skip".into() } else { format!("token {} =", spelled(&token.name)) };
                self.word(&opening, regex.text.span());
                self.regex(regex)
            }
            (Matches::Hook(hook), None) => {
                self.word(&format!("token {}", spelled(&token.name)), token.name.span());
                self.hook(hook, "Alone", token.name.span());
                self.text.push(';');
                Ok(())
            }
            (Matches::Hook(hook), Some(_)) => {
                Err(Error::new_spanned(hook, "with `tokens = …` the other lexer does the scanning"))
            }
            (Matches::Pattern(_), Some(_)) => self.statement("token", token.name.span(), &token.name),
            (Matches::Regex(regex), Some(_)) => {
                Err(Error::new(regex.text.span(), "with `tokens = …` a token is a pattern of that type, not a regex"))
            }
            (Matches::Pattern(pattern), None) => Err(Error::new_spanned(
                &pattern.pattern,
                "expected a regex in a string, or `tokens = Type` on the module",
            )),
        }
    }

    fn condition(&mut self, condition: &[TokenTree], span: Span) -> Result<()> {
        match condition {
            [TokenTree::Ident(parameter), TokenTree::Punct(sign), equals, term @ ..] if is_mark(equals, '=') => {
                self.word(" %if", parameter.span());
                self.name(parameter);
                self.word(&format!("{sign}="), sign.span());
                for token in term.iter() {
                    self.tree(token)?;
                }
                Ok(())
            }
            _ => Err(Error::new(
                condition.first().map_or(span, TokenTree::span),
                "expected `if Parameter == symbol`, or `!=`",
            )),
        }
    }

    fn rule(&mut self, rule: &Rule, index: usize, function: &Function, token_names: &[&Ident]) -> Result<()> {
        for body in &rule.alternatives {
            if let (Some(associativity), Some(level)) = (&rule.associativity, rule.level) {
                let is_terminal = |token: &&TokenTree| match token {
                    TokenTree::Ident(name) => token_names.contains(&name),
                    TokenTree::Literal(text) => matches!(Lit::new(text.clone()), Lit::Str(_)),
                    _ => false,
                };
                let no_terminal =
                    || Error::new(associativity.span(), "this production has no terminal to associate; use `prec = …`");
                let operator = body.iter().find(is_terminal).ok_or_else(no_terminal)?;
                self.statement(&format!("{associativity} {level}"), associativity.span(), operator)?;
            }
            let line = body.first().map_or(rule.head.span(), TokenTree::span).unwrap().line();
            while self.lines + 1 < line {
                self.text.push('\n');
                self.lines += 1;
            }
            let offset = self.text.len();
            let head = rule.head.span();
            let is_transformative = rule.transform.is_some();
            self.productions.push(Written {
                offset,
                function: index,
                head,
                terms: term_spans(body),
                is_transformative,
            });
            for span in rule.inline.into_iter() {
                self.word("inline", span);
            }
            for span in rule.transform.into_iter() {
                self.word("transform", span);
            }
            self.name(&rule.head);
            for token in rule.parameters.iter() {
                self.tree(token)?;
            }
            if let Some(level) = &rule.head_level {
                self.word(&format!(":{}", level.base10_digits()), level.span());
            }
            self.word("->", head);
            for token in body.iter() {
                self.tree(token)?;
            }
            let end = body.last().map_or(head, TokenTree::span);
            for level in rule.level.into_iter() {
                self.word(&format!(" %prec {level}"), end);
            }
            for condition in rule.conditions.iter() {
                self.condition(condition, end)?;
            }
            self.word(&format!(" => {};", spelled(&function.signature.ident)), end);
        }
        Ok(())
    }
}

/// Every word, literal and group begins a term, unless it is an argument, a separator or a level.
fn term_spans(body: &[TokenTree]) -> Vec<Span> {
    let mut spans = Vec::new();
    let mut depth = 0;
    let mut marks = String::new();
    for token in body {
        depth += i32::from(is_mark(token, '<')) - i32::from(is_mark(token, '>'));
        if let TokenTree::Punct(mark) = token {
            marks.push(mark.as_char());
            continue;
        }
        let is_separator = ["**", "++"].iter().any(|list| marks.trim_end_matches('?').ends_with(list));
        if depth == 0 && !is_separator && !marks.ends_with(':') {
            spans.push(token.span());
        }
        marks.clear();
    }
    spans
}
