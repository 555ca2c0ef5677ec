//! The module's attribute, and the functions of its tokens.

use super::function::{Function, returned};
use super::{Writer, cfg_line};
use crate::comments::Comments;
use crate::lalrpop::expand::{RuleId, Term};
use crate::lalrpop::syntax::Match;
use crate::lalrpop::terminals::{ABOUT_INSISTING, NOTHING, Terminal};
use crate::names::Names;
use crate::rust_code::{raw_string, tuple, words};
use std::collections::{BTreeSet, HashMap, HashSet};

const MARGIN: &str = "    ";

/// A line that declares `terminal`, which `write` makes from the arguments that follow its regex.
fn declaration(terminal: &Terminal, write: impl Fn(&str) -> String) -> String {
    if !terminal.insists {
        return write("");
    }
    format!("{ABOUT_INSISTING}\n{MARGIN}{}", write(&format!(", not_followed_by = r\"{NOTHING}\"")))
}

fn skip_line(skip: &Terminal) -> String {
    let regex = raw_string(&skip.matches);
    declaration(skip, |more| if more.is_empty() { format!("skip = {regex},") } else { format!("skip({regex}{more}),") })
}

impl Writer<'_> {
    pub(super) fn error_type(&self) -> Option<String> {
        if self.has_lalrpop_errors {
            return Some(self.types.of_lalrpop("ParseError"));
        }
        self.grammar.file.token.as_ref().map(|_| self.types.error.clone())
    }

    /// Skipped text that is stronger than every regex. Any other has to take its place among the tokens.
    fn strongest_skips(&self) -> impl Iterator<Item = &Terminal> {
        let regexes = self.grammar.terminals.all.iter().filter(|terminal| !terminal.is_literal);
        regexes.take_while(|terminal| terminal.spelling.is_none())
    }

    /// LALRPOP says nothing of symbols that no start reaches, so neither should the macro.
    fn unused(&self) -> BTreeSet<String> {
        let (rules, terminals) = (&self.grammar.rules, &self.grammar.terminals);
        let mut pending: Vec<_> = self.grammar.starts().map(|(id, _)| id).collect();
        let (mut reached, mut used): (HashSet<RuleId>, HashSet<_>) = Default::default();
        while let Some(id) = pending.pop() {
            let productions = reached.insert(id).then_some(&rules[id].productions).into_iter().flatten();
            for item in productions.filter(|production| production.cfg.is_empty()).flat_map(|it| &it.items) {
                item.symbol.visit(&mut |term| match term {
                    Term::Rule(id, _) => pending.push(*id),
                    Term::Terminal(spelling) => _ = used.insert(spelling),
                    _ => {}
                });
            }
        }
        let rules = rules.iter().filter(|(id, _)| !reached.contains(id) && self.kept(*id).is_none());
        let is_unused = |it: &&Terminal| !it.is_literal && it.spelling.as_ref().is_some_and(|it| !used.contains(it));
        let tokens = terminals.all.iter().filter(is_unused).map(|terminal| terminal.term.to_string());
        rules.map(|(id, _)| self.grammar.names[id.0].clone()).chain(tokens).collect()
    }

    /// Another name for the macro's module `symbols`, if the grammar has a module of that name.
    pub(super) fn symbols_module(&self) -> Option<&'static str> {
        let (text, imports) = (self.grammar.text, &self.grammar.file.imports);
        let is_imported = imports.iter().any(|span| words(&text[span.range()]).contains("symbols"));
        (is_imported || text.contains("symbols::")).then_some("tlr_symbols")
    }

    pub(super) fn settings(&self, comments: &mut Comments) -> String {
        let (file, names) = (&self.grammar.file, &self.grammar.names);
        let list =
            |name: &str, items: Vec<String>| (!items.is_empty()).then(|| format!("{name}({})", items.join(", ")));
        let mut settings: Vec<_> = self.grammar.starts().map(|(id, _)| format!("start = {}", names[id.0])).collect();
        if self.context.is_needed() || self.generics.need_declaring() {
            settings.extend(list("generics", self.generics.with_bounds()));
        }
        settings.extend(self.context.is_needed().then(|| format!("context = {}", self.context_type())));
        settings.extend(self.symbols_module().map(|name| format!("symbols = {name}")));
        settings.extend(self.error_type().map(|error| format!("error = {error}")));
        let may_be_empty = self.grammar.rules.iter().filter(|(id, rule)| {
            self.kept(*id).is_none() && rule.productions.iter().all(|production| !production.cfg.is_empty())
        });
        let open = |(id, rule): (RuleId, &crate::lalrpop::expand::Rule)| match rule.productions.is_empty() {
            true => format!("{}: {}", names[id.0], self.types.plain().kind(&Term::Rule(id, Vec::new()))),
            false => names[id.0].clone(),
        };
        settings.extend(list("open", may_be_empty.map(open).collect()));
        settings.extend(list("allow_unused", self.unused().into_iter().collect()));

        let lines: String = settings.iter().map(|setting| format!("{MARGIN}{setting},\n")).collect();
        match &file.token {
            Some(token) => lines + &self.settings_of_extern(token, comments),
            None => lines + &self.settings_of_match(comments),
        }
    }

    fn settings_of_extern(&self, token: &str, comments: &mut Comments) -> String {
        let types = self.grammar.file.external_types.iter();
        let mut text: String = types.map(|&span| comments.take(span, MARGIN)).collect();
        text += &format!("{MARGIN}tokens = {token},\n");
        if self.has_lalrpop_errors {
            text += &format!("{MARGIN}unexpected = {}::keep,\n", self.context.name);
        }
        let literals = self.grammar.terminals.all.iter().filter(|terminal| terminal.is_literal);
        let line = |it: &Terminal| comments.around(it.span, "        ", &format!("{} = {},", it.term, it.matches));
        let lines: String = literals.map(line).collect();
        if !lines.is_empty() {
            text += &format!("{MARGIN}literals(\n{lines}{MARGIN}),\n");
        }
        text
    }

    /// They are in the order of the block, and have its comments, but for those of tokens with functions.
    fn settings_of_match(&self, comments: &mut Comments) -> String {
        let file = &self.grammar.file;
        let skips: HashMap<_, _> = self.strongest_skips().map(|skip| (skip.span, skip)).collect();
        let terminals: HashMap<_, _> = self.grammar.terminals.all.iter().map(|it| (it.span, it)).collect();
        let mut text = skips.get(&file.header).map(|skip| format!("{MARGIN}{}\n", skip_line(skip))).unwrap_or_default();
        let mut unused = Vec::new();
        for span in file.tiers.iter().flatten().map(Match::span) {
            match terminals.get(&span) {
                Some(skip) if skips.contains_key(&span) => text += &comments.around(span, MARGIN, &skip_line(skip)),
                Some(token) if !token.is_literal => {}
                Some(literal) if comments.has(span) => {
                    text += &comments.around(span, MARGIN, &format!("terminals({}),", literal.term));
                }
                Some(literal) if !literal.is_used => unused.push(literal.term.to_string()),
                _ => text += &comments.take(span, MARGIN),
            }
        }
        if !unused.is_empty() {
            text += &format!("{MARGIN}terminals({}),\n", unused.join(", "));
        }
        text
    }

    pub(super) fn token_functions(&self, comments: &mut Comments, functions: &mut Names) -> String {
        let tokens = self.grammar.terminals.all.iter().filter(|terminal| !terminal.is_literal);
        let mut write = |token: &Terminal| {
            let is_external = self.grammar.file.token.is_some();
            let matches = if is_external { token.matches.clone() } else { raw_string(&token.matches) };
            let bindings = if token.spelling.is_some() { &token.bindings[..] } else { &[] };
            let value = tuple(bindings.iter().map(|(name, _)| name.clone()).collect());
            let function = Function {
                generics: String::new(),
                parameters: bindings.iter().map(|(name, kind)| format!("{name}: {kind}")).collect(),
                output: returned(&token.kind).filter(|_| !bindings.is_empty()),
                body: if bindings.is_empty() { String::new() } else { format!("{MARGIN}{MARGIN}{value}") },
            };
            let (term, skip) = (&token.term, if token.spelling.is_none() { ", skip" } else { "" });
            let name =
                functions.fresh(&super::snake_case(&format!("{}Token", term.to_string().trim_end_matches("Token"))));
            let attribute = declaration(token, |more| format!("#[token({term} = {matches}{more}{skip})]"));
            let attribute = comments.around(token.span, MARGIN, &attribute);
            format!("\n{}{attribute}{}", cfg_line(&token.cfg, MARGIN), self.with_generics(function, None).write(&name))
        };
        tokens.skip(self.strongest_skips().count()).map(&mut write).collect()
    }
}
