//! The arguments of `#[tlr_grammar(…)]`.

use crate::generics::Generics;
use crate::regex::{ENDINGS, Regex};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Ident, LitInt, LitStr, Pat, Path, Result, Token, Type, parenthesized};
use tlr_runtime::{Limit, Limits, TableForm};

pub const ASSOCIATIVITIES: [&str; 4] = ["left", "right", "nonassoc", "precedence"];

/// A pattern of another lexer's tokens.
pub struct Guarded {
    pub pattern: Pat,
    pub guard: Option<syn::Expr>,
}

impl syn::parse::Parse for Guarded {
    fn parse(input: ParseStream) -> Result<Self> {
        let pattern = Pat::parse_multi(input)?;
        let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self { pattern, guard })
    }
}

pub struct Level {
    pub associativity: Ident,
    pub level: u32,
    pub terminals: Vec<TokenTree>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum WhenCode {
    #[default]
    Automatic,
    Always,
    Never,
}

#[derive(Default)]
pub struct Settings {
    pub starts: Vec<Ident>,
    pub skips: Vec<Regex>,
    pub open: Vec<(Ident, Option<Type>)>,
    pub terminals: Vec<LitStr>,
    /// Each literal after `soft` or `reserved`, with that word.
    pub strengths: Vec<(Ident, LitStr)>,
    /// Each terminal after `costly` or `begins_item`, with that word.
    pub repair_hints: Vec<(Ident, TokenTree)>,
    pub levels: Vec<Level>,
    pub context: Option<Type>,
    pub error: Option<Type>,
    pub scanning: Option<Ident>,
    pub conflicts: Option<Ident>,
    pub tokens: Option<Type>,
    pub literals: Vec<(LitStr, Guarded)>,
    pub spelling: Option<Path>,
    pub unexpected: Option<Path>,
    pub descriptions: Vec<(TokenTree, LitStr)>,
    pub allow_unused: Vec<Ident>,
    pub limits: Limits,
    pub tables: TableForm,
    pub code: WhenCode,
    pub generics: Generics,
    /// The name of the module of handles.
    pub symbols: Option<Ident>,
    pub runtime: Option<Path>,
    macros: Option<Path>,
    pub parts: Vec<Path>,
    /// The signatures of those that have been fetched, last first.
    pub fetched: Vec<Vec<syn::Item>>,
}

fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let inside;
    parenthesized!(inside in input);
    let mut items = Vec::new();
    while !inside.is_empty() {
        items.push(item(&inside)?);
        if !inside.is_empty() {
            inside.parse::<Token![,]>()?;
        }
    }
    Ok(items)
}

fn once<T: syn::parse::Parse>(place: &mut Option<T>, meta: &ParseNestedMeta) -> Result<()> {
    let value = meta.value()?.parse()?;
    if place.replace(value).is_some() {
        Err(syn::Error::new_spanned(&meta.path, "this setting is given twice"))
    } else {
        Ok(())
    }
}

/// `("regex", …)`
fn skip(input: ParseStream) -> Result<Regex> {
    let inside;
    parenthesized!(inside in input);
    let mut regex = Regex::new(inside.parse()?);
    while inside.parse::<Option<Token![,]>>()?.is_some() && !inside.is_empty() {
        let key: Ident = inside.parse()?;
        if !regex.read_ending(&key, &inside)? {
            return Err(syn::Error::new(key.span(), format!("expected {ENDINGS}")));
        }
    }
    Ok(regex)
}

impl Settings {
    pub fn parse(tokens: TokenStream) -> Result<Self> {
        let mut settings = Self::default();
        syn::meta::parser(|meta| settings.read(&meta)).parse2(tokens)?;
        if settings.starts.is_empty() {
            return Err(syn::Error::new(
                Span::call_site(),
                "the grammar has no start symbol; write `#[tlr_grammar(start = Name)]`",
            ));
        }
        let Self { open, context, error, tokens, generics, .. } = &mut settings;
        for written in open.iter_mut().map(|(_, written)| written).chain([context, error, tokens]).flatten() {
            (&*generics).visit_type_mut(written);
        }
        let for_tokens = settings.literals.first().map(|(literal, _)| literal.span());
        let function = settings.spelling.as_ref().or(settings.unexpected.as_ref());
        match (&settings.tokens, for_tokens.or(function.map(syn::spanned::Spanned::span)), settings.skips.first()) {
            (None, Some(span), _) => Err(syn::Error::new(
                span,
                "this is for the tokens of another lexer; name their type with `tokens = Type`",
            )),
            (Some(_), _, Some(skip)) => {
                Err(syn::Error::new(skip.text.span(), "with `tokens = …` the other lexer does the skipping"))
            }
            _ => Ok(settings),
        }
    }

    pub fn macros(&self) -> Path {
        self.macros.clone().unwrap_or_else(|| syn::parse_quote!(::tlr_macros))
    }

    /// From the arguments of `#[tlr_rules(…)]`.
    pub fn macros_of_part(tokens: TokenStream) -> Result<Path> {
        let mut settings = Self::default();
        let read = |meta: ParseNestedMeta| match meta.path.is_ident("macros") {
            true => once(&mut settings.macros, &meta),
            false => Err(meta.error("the only setting here is `macros = path`; the others go on the grammar")),
        };
        syn::meta::parser(read).parse2(tokens)?;
        Ok(settings.macros())
    }

    fn read(&mut self, meta: &ParseNestedMeta) -> Result<()> {
        let key = meta.path.require_ident()?;
        let input = meta.input;
        match key.to_string().as_str() {
            "start" => self.starts.push(meta.value()?.call(Ident::parse_any)?),
            "skip" if input.peek(Token![=]) => self.skips.push(Regex::new(meta.value()?.parse()?)),
            "skip" => self.skips.push(skip(input)?),
            "open" => self.open.extend(list(input, |item| {
                let name = item.call(Ident::parse_any)?;
                Ok((name, item.parse::<Option<Token![:]>>()?.map(|_| item.parse()).transpose()?))
            })?),
            "terminals" => self.terminals.extend(list(input, |item| item.parse::<LitStr>())?),
            "soft" | "reserved" => {
                for literal in list(input, |item| item.parse::<LitStr>())? {
                    self.strengths.push((key.clone(), literal));
                }
            }
            "costly" | "begins_item" => {
                for terminal in list(input, |item| item.parse::<TokenTree>())? {
                    self.repair_hints.push((key.clone(), terminal));
                }
            }
            "context" => once(&mut self.context, meta)?,
            "error" => once(&mut self.error, meta)?,
            "scanning" => once(&mut self.scanning, meta)?,
            "conflicts" => once(&mut self.conflicts, meta)?,
            "generics" if !self.generics.is_empty() => return Err(meta.error("this setting is given twice")),
            "generics" => self.generics = Generics::new(list(input, |item| item.parse())?),
            "symbols" => once(&mut self.symbols, meta)?,
            "runtime" => once(&mut self.runtime, meta)?,
            "macros" => once(&mut self.macros, meta)?,
            "rules" => self.parts.extend(list(input, Path::parse_mod_style)?),
            "__fetched" => {
                let inside;
                syn::braced!(inside in input);
                self.fetched.push(inside.parse::<syn::File>()?.items);
            }
            "tables" => {
                let name: Ident = meta.value()?.parse()?;
                let unknown = || syn::Error::new(name.span(), "the forms are automatic, canonical and merged");
                self.tables = TableForm::named(&name.to_string()).ok_or_else(unknown)?;
            }
            "code" => {
                let name: Ident = meta.value()?.parse()?;
                self.code = match name.to_string().as_str() {
                    "automatic" => WhenCode::Automatic,
                    "always" => WhenCode::Always,
                    "never" => WhenCode::Never,
                    _ => return Err(syn::Error::new(name.span(), "the choices are automatic, always and never")),
                };
            }
            "tokens" => once(&mut self.tokens, meta)?,
            "spelling" => once(&mut self.spelling, meta)?,
            "unexpected" => once(&mut self.unexpected, meta)?,
            "literals" => self.literals.extend(list(input, |item| {
                let literal = item.parse()?;
                item.parse::<Token![=]>()?;
                Ok((literal, item.parse()?))
            })?),
            "describe" => self.descriptions.extend(list(input, |item| {
                let symbol = item.parse()?;
                item.parse::<Token![=]>()?;
                Ok((symbol, item.parse()?))
            })?),
            "allow_unused" => self.allow_unused.extend(list(input, Ident::parse_any)?),
            "limit" => meta.parse_nested_meta(|setting| {
                let named = |limit: &&Limit| setting.path.is_ident(&limit.name().replace('-', "_"));
                let limit = Limit::ALL.iter().find(named).ok_or_else(|| setting.error("unknown limit"))?;
                self.limits = self.limits.with(*limit, setting.value()?.parse::<LitInt>()?.base10_parse()?);
                Ok(())
            })?,
            word if ASSOCIATIVITIES.contains(&word) => {
                let mut terminals = list(input, |item| item.parse::<TokenTree>())?.into_iter();
                let level = terminals
                    .next()
                    .ok_or_else(|| meta.error("expected a level and terminals, as in `left(6, \"+\")`"))?;
                let level = syn::parse2::<LitInt>(level.into())?.base10_parse()?;
                self.levels.push(Level { associativity: key.clone(), level, terminals: terminals.collect() });
            }
            _ => {
                let known = "start, skip, open, terminals, soft, reserved, left, right, nonassoc, precedence, context, error, scanning, \
                             conflicts, tokens, literals, spelling, unexpected, generics, rules, runtime, macros, symbols, describe, costly, begins_item, allow_unused, tables, code and limit";
                return Err(meta.error(format!("unknown setting `{key}`; the settings are {known}")));
            }
        }
        Ok(())
    }
}
