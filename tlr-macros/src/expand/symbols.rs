//! The module `symbols`, and what lets an editor go from a symbol to its rule.
//!
//! A symbol's handle is defined with the span of its first rule's head, or of its token's name. Each other mention is
//! written out with the mention's span, as a use of the handle and of its type. An import names both, so only then
//! does an editor find and rename all.

use super::{Grammar, unlinted};
use crate::module::{Rule, is_mark};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use syn::Ident;
use syn::ext::IdentExt;
use tlr_runtime::__private::Kind;
use tlr_runtime::Term;

/// A handle's documentation lists no more.
const MOST_PRODUCTIONS_SHOWN: usize = 12;

/// Where the grammar's names are written.
#[derive(Default)]
struct Mentions {
    definitions: BTreeMap<String, Span>,
    uses: Vec<Ident>,
}

impl Mentions {
    fn define(&mut self, name: &Ident) {
        match self.definitions.entry(name.unraw().to_string()) {
            Entry::Occupied(_) => self.uses.push(name.clone()),
            Entry::Vacant(first) => _ = first.insert(name.span()),
        }
    }

    /// The parameters of a rule are no symbols, nor are the words after `%`.
    fn add_uses(&mut self, tokens: &[TokenTree], parameters: &[TokenTree]) {
        for (place, token) in tokens.iter().enumerate() {
            let is_attribute = tokens[..place].last().is_some_and(|before| is_mark(before, '%'));
            match token {
                TokenTree::Ident(name) if !is_attribute && parameters.iter().all(|it| *name != it.to_string()) => {
                    self.uses.push(name.clone());
                }
                TokenTree::Group(group) => self.add_uses(&group.stream().into_iter().collect::<Vec<_>>(), parameters),
                _ => {}
            }
        }
    }
}

/// `None` for a name that Rust does not take even after `r#`.
fn identifier(name: &str, place: Span) -> Option<Ident> {
    if name.starts_with('$') || ["error", "_", "self", "Self", "super", "crate"].contains(&name) {
        return None;
    }
    let may_be_a_keyword = name.starts_with(char::is_lowercase);
    Some(if may_be_a_keyword { Ident::new_raw(name, place) } else { Ident::new(name, place) })
}

fn alias(slot: usize) -> Ident {
    format_ident!("__TlrValue{slot}")
}

impl Grammar<'_> {
    fn written_rules(&self) -> impl Iterator<Item = &Rule> {
        self.functions.iter().flat_map(|function| &function.rules)
    }

    fn mentions(&self) -> Mentions {
        let settings = self.settings;
        let mut mentions = Mentions::default();
        for token in self.functions.iter().flat_map(|function| &function.tokens) {
            mentions.define(&token.name);
        }
        for rule in self.written_rules() {
            mentions.define(&rule.head);
            for tokens in rule.alternatives.iter().chain(&rule.conditions) {
                mentions.add_uses(tokens, &rule.parameters);
            }
        }
        for (name, _) in &settings.open {
            mentions.define(name);
        }
        mentions.uses.extend(settings.starts.iter().chain(&settings.allow_unused).cloned());
        for level in &settings.levels {
            mentions.add_uses(&level.terminals, &[]);
        }
        let described = settings.descriptions.iter().map(|(symbol, _)| symbol);
        let hinted = settings.repair_hints.iter().map(|(_, terminal)| terminal);
        mentions.add_uses(&described.chain(hinted).cloned().collect::<Vec<_>>(), &[]);
        mentions
    }

    /// For each nonterminal, a block of documentation with its productions.
    fn listings(&self) -> HashMap<&Term, String> {
        let layout = &self.compilation.layout;
        let mut productions = vec![Vec::new(); layout.nonterminals.len()];
        for production in layout.productions.iter().filter(|production| self.written(production).is_some()) {
            productions[production.head].push(production.text.as_str());
        }
        let mut listings = HashMap::new();
        for (head, mut lines) in layout.nonterminals.iter().zip(productions).filter(|(_, lines)| !lines.is_empty()) {
            if lines.len() > MOST_PRODUCTIONS_SHOWN {
                lines.splice(MOST_PRODUCTIONS_SHOWN - 1.., ["…"]);
            }
            listings.insert(head, format!("\n\n```text\n{}\n```", lines.join("\n")));
        }
        listings
    }

    pub(super) fn symbols(&self) -> TokenStream {
        let layout = &self.compilation.layout;
        let Mentions { mut definitions, uses } = self.mentions();
        let listings = self.listings();
        let mut handles = TokenStream::new();
        let mut defined = Vec::new();
        for (number, term) in layout.terminals.iter().chain(&layout.nonterminals).enumerate() {
            let Kind::Name(name) = term.kind() else { continue };
            let name = name.as_str();
            let Some(ident) = identifier(name, definitions.remove(name).unwrap_or_else(Span::call_site)) else {
                continue;
            };
            let kind = if number < layout.terminals.len() { "token" } else { "nonterminal" };
            let value =
                self.types.describe(term).map_or("no value".into(), |value| format!("a value of type `{value}`"));
            let listing = listings.get(term).map_or("", String::as_str);
            let doc = format!("The {kind} `{name}`, which has {value}.{listing}");
            let type_doc = format!("The type of the handle `{name}`, and of any other that has {value}.");
            let handle = match self.types.slot(term).map(alias) {
                Some(value) => quote!(::tlr_runtime::Symbol<super::#value>),
                None => quote!(::tlr_runtime::UnitSymbol),
            };
            handles.extend(quote! {
                #[doc = #doc] pub const #ident: #handle = <#handle>::compiled(#name);
                #[doc = #type_doc] pub type #ident = #handle;
            });
            defined.push(name.to_string());
        }
        let templates = self.templates(&mut definitions, &mut defined);
        defined.sort();
        let uses = uses.iter().filter_map(|name| {
            let text = name.unraw().to_string();
            identifier(&text, name.span()).filter(|_| defined.binary_search(&text).is_ok())
        });
        let aliases = (0..self.types.slots.len()).map(alias);
        let markers = (0..self.types.slots.len()).map(|slot| self.value_marker(slot));
        let module = self.settings.symbols.clone().unwrap_or_else(|| format_ident!("symbols"));
        let unlinted = unlinted();
        quote! {
            #(#[allow(unused)] type #aliases = #markers;)*

            /// A typed handle for each of the grammar's names, for use in deltas.
            #unlinted
            pub mod #module {
                #handles
            }

            #unlinted
            mod __tlr_mentions {
                use super::#module::*;
                #templates
                fn __mention() { #(#uses; let _: #uses;)* }
            }
        }
    }

    /// A rule with parameters has no handle, so a constant stands for it.
    fn templates(&self, definitions: &mut BTreeMap<String, Span>, defined: &mut Vec<String>) -> TokenStream {
        let mut constants = TokenStream::new();
        for function in self.functions {
            for rule in function.rules.iter().filter(|rule| !rule.parameters.is_empty()) {
                let name = rule.head.unraw().to_string();
                let Some(ident) = definitions.remove(&name).and_then(|place| identifier(&name, place)) else {
                    continue;
                };
                let parameters: String = rule.parameters.iter().map(ToString::to_string).collect();
                let value = function.describe_value().map_or("no value".into(), |it| format!("a value of type `{it}`"));
                let doc = format!("The rule `{name}{}`, which has {value}.", parameters.replace(',', ", "));
                constants.extend(quote!(#[doc = #doc] const #ident: () = (); type #ident = ();));
                defined.push(name);
            }
        }
        constants
    }
}
