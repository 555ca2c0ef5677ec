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
use super::syntax::{Action, Attribute, Item};
use crate::comments::{Comments, TOP};
use crate::names::Names;
use crate::rust_code::{has_free_word, indented, one_module_deeper, words};
use crate::translation::Remark;
use context::{Context, Locations};
use generics::Generics;
use macros::{Macro, Written};
use places::{Edge, Places};
use std::collections::{BTreeMap, HashSet};
use values::{Types, UNIT};

const MARGIN: &str = "    ";

/// LALRPOP's generated code allows as much, so its actions were never held to these.
const ALLOWED: &str =
    "#[allow(dead_code, private_interfaces, unused_imports, unused_mut, unused_parens, unused_variables)]
#[allow(explicit_outlives_requirements, non_snake_case, unused_extern_crates, unused_qualifications, clippy::all)]";

const RECOVERY_DIFFERS: &str =
    "where several `!` could take an error, TLR drops tokens for the innermost one; LALRPOP tries outer ones first";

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
    /// Some `@L` or `@R` may ask where the next token begins when there is none.
    looks_past_the_end: bool,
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
        looks_past_the_end: false,
    };
    writer.look_at_actions(notes);
    writer.note_types_under_cfg(notes);
    for kind in writer.types.of_rules().chain(grammar.terminals.all.iter().map(|terminal| &terminal.kind)) {
        writer.generics.imply_bounds(kind);
    }
    writer.add_fields();
    writer.choose_macros(&mut grammar.symbols.clone())?;
    writer.module(&mut items)
}

impl Writer<'_> {
    fn look_at_actions(&mut self, notes: &mut Vec<Remark>) {
        let has_own_lexer = self.grammar.file.token.is_none();
        self.looks_past_the_end = has_own_lexer && !self.places.observed.is_empty();
        for (id, rule) in self.grammar.rules.iter() {
            let is_unit = self.types.plain().kind(&Term::Rule(id, Vec::new())) == UNIT;
            for production in &rule.productions {
                let (items, used) = function::used_items(self.grammar, production, is_unit);
                for (place, is_used) in used.into_iter().enumerate() {
                    match items[place].symbol.bare() {
                        Term::Error => {
                            if !std::mem::replace(&mut self.recovers, true) {
                                notes.push(Remark::new(production.span, RECOVERY_DIFFERS));
                            }
                            self.has_lalrpop_errors |= is_used;
                        }
                        Term::Mark(_) if is_used && self.may_be_at_the_end(&items[place..]) => {
                            self.looks_past_the_end |= self.places.edge(id, &items, place).may_be(&Edge::After);
                        }
                        _ => {}
                    }
                }
                self.has_lalrpop_errors |= matches!(production.action, Some(Action::Code { is_fallible: true, .. }));
            }
        }
    }

    /// Whether the gap before the last items of a production may reach to the end of the text. Another lexer's last
    /// gap is empty.
    fn may_be_at_the_end(&self, rest: &[Item<Term>]) -> bool {
        self.grammar.file.token.is_none() && self.places.may_all_be_empty(rest)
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
                text += &comments.around(written.span, MARGIN, &format!("#[rule({})]", written.rule));
            }
            let suffix = if runs.len() == 1 { "rule".into() } else { (number + 1).to_string() };
            text + &run[0].function.write(&names.fresh(&format!("{}_{suffix}", snake_case(stem))))
        };
        runs.iter().enumerate().map(write).collect::<Vec<_>>().join("\n")
    }

    fn rules(&self, comments: &mut Comments, names: &mut Names) -> Result<String, Remark> {
        let mut order: Vec<RuleId> = self.grammar.rules.iter().map(|(id, _)| id).collect();
        order.sort_by_key(|&id| self.grammar.rules[id].span.start);
        let closing = |id: RuleId| self.grammar.definition(id)?.closing;
        let mut text = String::new();
        for (place, &id) in order.iter().enumerate() {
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
            // A definition with levels of precedence has become several rules.
            let is_last =
                self.kept(id).is_some() || order.get(place + 1).is_none_or(|&next| closing(next) != closing(id));
            if let Some(closing) = closing(id).filter(|_| is_last) {
                text += &comments.take(closing, MARGIN);
            }
        }
        Ok(text)
    }

    /// As in LALRPOP's own output, the crate `alloc` is at hand. A crate without `std` has `Vec` only from there.
    fn alloc_imports(&self, code: &str) -> &'static str {
        let imports = self.grammar.file.imports.iter().map(|span| &self.grammar.text[span.range()]);
        let has_vec = has_free_word(self.grammar.text, "Vec") || imports.map(words).any(|words| words.contains("Vec"));
        if has_free_word(code, "Vec") && !has_vec {
            "    extern crate alloc;\n    use self::alloc::vec::Vec;\n"
        } else if words(code).contains("alloc") {
            "    extern crate alloc;\n"
        } else {
            ""
        }
    }

    fn module(&self, names: &mut Names) -> Result<String, Remark> {
        let (file, source) = (&self.grammar.file, self.grammar.text);
        let mut comments = comments::of(self.grammar);
        let mut text = comments.take(TOP, "");
        text += if text.is_empty() { "" } else { "\n" };
        let rules = self.rules(&mut comments, names)?;
        let settings = self.settings(&mut comments);

        let mut inside = String::new();
        for (parts, end) in [(&file.module_attributes, ""), (&file.imports, ";")] {
            for &span in parts {
                let code = indented(&source[span.range()], MARGIN);
                inside += &comments.around(span, MARGIN, &format!("{}{end}", code.trim_start()));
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
        let mut items = comments.take(file.header, MARGIN);
        items += &(rules + &self.token_functions(&mut comments, names) + &comments.take_rest(MARGIN));
        items += &self.context_items();
        items += &file.token.as_ref().map(|_| self.item_trait()).unwrap_or_default();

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
            items += &self.entry(id, parser, &cfg_line(&cfg, MARGIN));
        }
        inside += self.alloc_imports(&format!("{settings}{inside}{items}"));
        inside += &items;
        let (settings, inside) = (one_module_deeper(&settings), one_module_deeper(inside.trim_start_matches('\n')));
        Ok(format!("{text}\n#[tlr_macros::tlr_grammar(\n{settings})]\n{ALLOWED}\npub mod grammar {{\n{inside}}}\n"))
    }
}
