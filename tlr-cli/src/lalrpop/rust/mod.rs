//! Writes a LALRPOP grammar as a `#[tlr_grammar]` module.

mod comments;
mod context;
mod entry;
mod function;
mod generics;
mod macros;
mod places;
mod settings;
mod values;

use super::Grammar;
use super::expand::{RuleId, Term};
use super::syntax::{Action, Attribute};
use crate::names::Names;
use crate::rust_code::{indented, one_module_deeper, words};
use crate::translation::Remark;
use comments::{Comments, TOP};
use context::{Context, Locations};
use generics::Generics;
use macros::{Macro, Written};
use places::Places;
use std::collections::{BTreeMap, HashSet};
use values::{Types, UNIT};

const MARGIN: &str = "    ";

/// LALRPOP's generated code allows as much, so its actions were never held to these.
const ALLOWED: &str =
    "#[allow(dead_code, private_interfaces, unused_imports, unused_mut, unused_parens, unused_variables)]
#[allow(explicit_outlives_requirements, non_snake_case, unused_extern_crates, unused_qualifications, clippy::all)]";

/// Whose errors `parse` returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errors {
    /// TLR's, unless the grammar itself has to do with LALRPOP's.
    AsNeeded,
    Lalrpop,
}

struct Writer<'g> {
    grammar: &'g Grammar<'g>,
    /// All that the file has, so that no new name hides one.
    words: HashSet<&'g str>,
    types: Types<'g>,
    places: Places<'g>,
    generics: Generics,
    context: Context,
    macros: BTreeMap<usize, Macro>,
    locations: Locations,
    item_trait: String,
    has_lalrpop_errors: bool,
    recovers: bool,
}

fn cfg_line(cfg: &[Attribute], margin: &str) -> String {
    if cfg.is_empty() {
        String::new()
    } else {
        format!("{margin}#[cfg({})]\n", Attribute::joining("all", cfg.to_vec()))
    }
}

fn snake_case(name: &str) -> String {
    heck::ToSnakeCase::to_snake_case(name)
}

pub fn rust_module(grammar: &Grammar, errors: Errors, notes: &mut Vec<Remark>) -> Result<String, Remark> {
    let words = words(grammar.text);
    let mut items = Names::avoiding(words.iter().map(|word| word.to_string()));
    let types = Types::infer(grammar)?;
    let locations = match types.location.as_str() {
        "usize" => Locations::Offsets,
        _ if grammar.file.location.is_none() => Locations::Missing,
        _ => Locations::Tracked,
    };
    let mut writer = Writer {
        grammar,
        has_lalrpop_errors: errors == Errors::Lalrpop
            || words.contains("lalrpop_util")
            || locations == Locations::Tracked,
        words,
        types,
        places: Places::new(grammar),
        generics: Generics::new(&grammar.file, notes),
        context: Context {
            name: items.fresh("Context"),
            variable: items.fresh("cx"),
            fields: Vec::new(),
            parameter_count: 0,
        },
        macros: BTreeMap::new(),
        locations,
        item_trait: items.fresh("LexerItem"),
        recovers: false,
    };
    writer.look_at_actions();
    writer.note_types_under_cfg(notes);
    for kind in writer.types.of_rules().chain(grammar.terminals.all.iter().map(|terminal| &terminal.kind)) {
        writer.generics.imply_bounds(kind);
    }
    writer.add_fields();
    writer.choose_macros(&mut grammar.symbols.clone())?;
    writer.module(&mut items)
}

impl Writer<'_> {
    fn look_at_actions(&mut self) {
        for (id, rule) in self.grammar.rules.iter() {
            let is_unit = self.types.plain().kind(&Term::Rule(id, Vec::new())) == UNIT;
            for production in &rule.productions {
                let (items, used) = function::used_items(self.grammar, production, is_unit);
                for (_, is_used) in items.iter().zip(used).filter(|(item, _)| matches!(item.symbol.bare(), Term::Error))
                {
                    self.recovers = true;
                    self.has_lalrpop_errors |= is_used;
                }
                self.has_lalrpop_errors |= matches!(production.action, Some(Action::Code { is_fallible: true, .. }));
            }
        }
    }

    fn note_types_under_cfg(&self, notes: &mut Vec<Remark>) {
        let mut first = BTreeMap::new();
        for definition in &self.grammar.file.definitions {
            if *first.entry(definition.key()).or_insert(&definition.declared) != &definition.declared {
                let message =
                    format!("`{}` keeps the type of its first definition; give both one alias", definition.name);
                notes.push(Remark::new(definition.span, message));
            }
        }
    }

    /// Neighbours with the same function share it.
    fn functions(&self, stem: &str, rules: &[Written], comments: &mut Comments, names: &mut Names) -> String {
        let runs: Vec<_> = rules.chunk_by(|a, b| a.function == b.function && a.cfg == b.cfg).collect();
        let write = |(number, run): (usize, &&[Written])| {
            let mut text = cfg_line(&run[0].cfg, MARGIN);
            for written in *run {
                text += &format!("{}{MARGIN}#[rule({})]\n", comments.take(written.span, MARGIN), written.rule);
            }
            let suffix = if runs.len() == 1 { "rule".into() } else { (number + 1).to_string() };
            text + &run[0].function.write(&names.fresh(&format!("{}_{suffix}", snake_case(stem))))
        };
        runs.iter().enumerate().map(write).collect::<Vec<_>>().join("\n")
    }

    fn rules(&self, comments: &mut Comments, names: &mut Names) -> Result<String, Remark> {
        let mut order: Vec<RuleId> = self.grammar.rules.iter().map(|(id, _)| id).collect();
        order.sort_by_key(|&id| self.grammar.rules[id].span.start);
        let mut text = String::new();
        for id in order {
            let rule = &self.grammar.rules[id];
            let (stem, written) = match (self.kept(id), rule.definition) {
                (Some(kept), _) if kept.instances[0] != id => continue,
                (Some(kept), Some(definition)) => (&kept.name, self.shared_rules(definition)?.unwrap_or_default()),
                _ => {
                    let written = rule.productions.iter().map(|production| self.written(id, production));
                    (&self.grammar.names[id.0], written.collect::<Result<_, _>>()?)
                }
            };
            text += &format!("\n{}", rule.definition.map(|_| comments.take(rule.span, MARGIN)).unwrap_or_default());
            if self.kept(id).is_none() && *stem != rule.name {
                text += &format!("{MARGIN}// {}\n", rule.name.replace(char::is_control, " "));
            }
            text += &self.functions(stem, &written, comments, names);
        }
        Ok(text)
    }

    fn module(&self, names: &mut Names) -> Result<String, Remark> {
        let (file, source) = (&self.grammar.file, self.grammar.text);
        let mut comments = Comments::new(self.grammar);
        let mut text = comments.take(TOP, "");
        text += if text.is_empty() { "" } else { "\n" };
        let rules = self.rules(&mut comments, names)?;
        let settings = self.settings(&mut comments);

        let mut inside = String::new();
        for (parts, end) in [(&file.module_attributes, ""), (&file.imports, ";")] {
            for &span in parts {
                let code = indented(&source[span.range()], MARGIN);
                inside += &format!("{}{code}{end}\n", comments.take(span, MARGIN));
            }
        }
        let imported: String = file.imports.iter().map(|span| format!("{} ", &source[span.range()])).collect();
        // A glob may bring a module of that name. Unlike `::core`, this serves in every edition.
        if imported.contains('*') && !words(&imported).contains("core") {
            inside += "    extern crate core;\n";
        }
        if file.token.is_none() && self.has_lalrpop_errors && !words(&imported).contains("Token") {
            inside += "    pub use lalrpop_util::lexer::Token;\n";
            text += "#[allow(unused_imports)]\npub use self::grammar::Token;\n";
        }
        inside += &comments.take(file.header, MARGIN);
        inside += &(rules + &self.token_functions(&mut comments, names) + &comments.take_rest(MARGIN));
        inside += &self.context_items();
        inside += &file.token.as_ref().map(|_| self.item_trait()).unwrap_or_default();

        let kinds: String = self
            .types
            .of_rules()
            .chain(file.parameters.iter().map(|(_, kind)| kind))
            .map(|it| format!("{it} "))
            .collect();
        let parser = if words(&(imported + &kinds)).contains("Parser") { "TlrParser" } else { "Parser" };
        for (id, definition) in self.grammar.starts() {
            let (visibility, name) = (definition.visibility.as_deref().unwrap_or_default(), self.entry_name(id));
            let is_always = self.grammar.rules[id].productions.iter().any(|production| production.cfg.is_empty());
            let ways = file.definitions.iter().filter(|other| other.name == definition.name && !other.cfg.is_empty());
            let ways: Vec<_> = ways.map(|way| Attribute::joining("all", way.cfg.clone())).collect();
            let cfg: Vec<_> =
                (!is_always && !ways.is_empty()).then(|| Attribute::joining("any", ways)).into_iter().collect();
            text +=
                &format!("{}#[allow(unused_imports)]\n{visibility} use self::grammar::{name};\n", cfg_line(&cfg, ""));
            inside += &self.entry(id, parser, &cfg_line(&cfg, MARGIN));
        }
        let (settings, inside) = (one_module_deeper(&settings), one_module_deeper(inside.trim_start_matches('\n')));
        Ok(format!("{text}\n#[tlr_macros::tlr_grammar(\n{settings})]\n{ALLOWED}\npub mod grammar {{\n{inside}}}\n"))
    }
}
