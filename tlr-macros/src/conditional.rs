//! Rules under `cfg`. A macro cannot tell whether a predicate holds, so it writes the module both
//! ways, each under its `cfg` and with the macro again. The compiler expands only one.

use crate::module::{inner_items, is_of_the_grammar};
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Item, ItemMod, Meta, Token};

struct Conditional {
    predicate: TokenStream,
    /// For `cfg_attr`.
    attributes: Option<Vec<Meta>>,
}

fn conditional(attribute: &Attribute) -> Option<Conditional> {
    if attribute.path().is_ident("cfg") {
        return Some(Conditional { predicate: attribute.parse_args().ok()?, attributes: None });
    }
    let read = |input: ParseStream| {
        let mut predicate = TokenStream::new();
        while input.parse::<Option<Token![,]>>()?.is_none() {
            predicate.extend([input.parse::<proc_macro2::TokenTree>()?]);
        }
        let attributes = Punctuated::<Meta, Token![,]>::parse_terminated(input)?.into_iter().collect();
        Ok(Conditional { predicate, attributes: Some(attributes) })
    };
    let read = attribute.path().is_ident("cfg_attr").then(|| attribute.parse_args_with(read).ok())??;
    read.attributes.iter().flatten().any(is_of_the_grammar).then_some(read)
}

/// The attributes of a function or a module that has rules or tokens, perhaps under `cfg_attr`.
fn attributes_that_matter(item: &mut Item) -> Option<&mut Vec<Attribute>> {
    let has_rules = inner_items(item).into_iter().flatten().any(|inner| attributes_that_matter(inner).is_some());
    let is_rule =
        |it: &Attribute| is_of_the_grammar(&it.meta) || conditional(it).is_some_and(|it| it.attributes.is_some());
    match item {
        Item::Fn(function) if function.attrs.iter().any(is_rule) => Some(&mut function.attrs),
        Item::Mod(module) if has_rules => Some(&mut module.attrs),
        _ => None,
    }
}

fn first_predicate(items: &mut [Item]) -> Option<TokenStream> {
    items.iter_mut().find_map(|item| {
        let own = attributes_that_matter(item)?.iter().find_map(conditional);
        own.map(|own| own.predicate).or_else(|| first_predicate(inner_items(item)?))
    })
}

fn assume(items: &mut Vec<Item>, predicate: &str, holds: bool) {
    items.retain_mut(|item| {
        let Some(attributes) = attributes_that_matter(item) else { return true };
        for attribute in std::mem::take(attributes) {
            match conditional(&attribute).filter(|it| it.predicate.to_string() == predicate).map(|it| it.attributes) {
                None => attributes.push(attribute),
                Some(None) if !holds => return false,
                Some(inner) => {
                    attributes.extend(inner.into_iter().flatten().filter(|_| holds).map(|it| syn::parse_quote!(#[#it])))
                }
            }
        }
        for inner in inner_items(item).into_iter() {
            assume(inner, predicate, holds);
        }
        true
    });
}

/// `None` if no rule is conditional. `attribute` calls the macro again.
pub fn fork(module: &mut ItemMod, attribute: &TokenStream) -> Option<TokenStream> {
    let predicate = first_predicate(&mut module.content.as_mut()?.1)?;
    let [with, without] = [true, false].map(|holds| {
        let mut module = module.clone();
        for (_, items) in module.content.iter_mut() {
            assume(items, &predicate.to_string(), holds);
        }
        module
    });
    Some(quote! {
        #[cfg(#predicate)] #[#attribute] #with
        #[cfg(not(#predicate))] #[#attribute] #without
    })
}
