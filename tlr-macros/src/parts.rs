//! Rules in other files. A macro sees only its own item, so each part also defines a `macro_rules!`
//! of its name, which calls the grammar's macro again with the part's signatures.

use crate::errors::all;
use crate::fragments::open_functions;
use crate::module::{Function, inner_items, is_identity, is_of_the_grammar, take_functions};
use crate::settings::Settings;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Item, ItemMod, Path, Result};

/// The functions of the grammar, without their bodies.
fn signatures(items: &mut Vec<Item>) {
    items.retain_mut(|item| {
        if let Item::Fn(function) = item {
            function.attrs.retain(|attribute| is_of_the_grammar(&attribute.meta));
            if !is_identity(function) && !function.block.stmts.is_empty() {
                function.block = syn::parse_quote!({ loop {} });
            }
            return !function.attrs.is_empty();
        }
        inner_items(item).is_some_and(|inner| {
            signatures(inner);
            !inner.is_empty()
        })
    });
}

pub fn define(mut module: ItemMod) -> TokenStream {
    let name = module.ident.clone();
    let hidden = format_ident!("__tlr_rules_{name}");
    let items = &mut module.content.as_mut().expect("the module has a body").1;
    open_functions(items);
    let mut exported = items.clone();
    signatures(&mut exported);
    // The grammar reads the attributes again, and reports their faults.
    let _ = take_functions(items, &Some(quote!(self)));
    quote! {
        #module

        macro_rules! #hidden {
            (($($attribute:tt)*) ($($settings:tt)*) $($module:tt)*) => {
                #[$($attribute)*(__fetched { #(#exported)* }, $($settings)*)]
                $($module)*
            };
        }
        pub(crate) use #hidden as #name;
    }
}

/// `None` once all parts have been fetched.
pub fn fetch_next(module: &ItemMod, settings: &Settings, written: &TokenStream) -> Option<TokenStream> {
    let part = settings.parts.get(settings.fetched.len())?;
    let macros = settings.macros();
    Some(quote!(#part! { (#macros::tlr_grammar) (#written) #module }))
}

pub fn functions(settings: &mut Settings) -> Result<Vec<Function>> {
    let parts = settings.parts.iter().zip(settings.fetched.iter_mut().rev());
    Ok(all(parts.map(|(path, items)| take_functions(items, &Some(from_inside(path)))))?.into_iter().flatten().collect())
}

/// A part's path is written as from beside the grammar's module.
fn from_inside(path: &Path) -> TokenStream {
    let segments = path.segments.iter().skip_while(|segment| segment.ident == "self");
    if path.leading_colon.is_some() || path.segments[0].ident == "crate" {
        quote!(#path)
    } else {
        quote!(super #(::#segments)*)
    }
}
