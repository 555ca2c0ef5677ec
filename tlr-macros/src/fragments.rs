//! Fragments of `macro_rules!` arrive in invisible groups. They are opened here, once, so that no
//! other phase meets one.

use crate::module::{inner_items, is_of_the_grammar};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Expr, Item, Meta, Type};

/// Whether the tokens would mean something else beside their neighbours, as `a + b` in `$sum * 2`.
fn needs_parentheses(tokens: &TokenStream) -> bool {
    let as_expression = syn::parse2(tokens.clone());
    let is_loose = matches!(
        as_expression,
        Ok(Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) | Expr::Closure(_) | Expr::Range(_))
    );
    is_loose || matches!(syn::parse2(tokens.clone()), Ok(Type::TraitObject(object)) if object.bounds.len() > 1)
}

fn has_fragment(group: &Group) -> bool {
    let mut inner = group.stream().into_iter();
    group.delimiter() == Delimiter::None
        || inner.any(|token| matches!(token, TokenTree::Group(it) if has_fragment(&it)))
}

fn opened(tokens: TokenStream, keeps_apart: fn(&TokenStream) -> bool) -> TokenStream {
    let open = |token| {
        // A group that is made anew has one span for both its brackets.
        let group = match token {
            TokenTree::Group(group) if has_fragment(&group) => group,
            other => return TokenStream::from(other),
        };
        let inside = opened(group.stream(), keeps_apart);
        let delimiter = match group.delimiter() {
            Delimiter::None if !keeps_apart(&inside) => return inside,
            Delimiter::None => Delimiter::Parenthesis,
            visible => visible,
        };
        let mut rebuilt = Group::new(delimiter, inside);
        rebuilt.set_span(group.span());
        rebuilt.into_token_stream()
    };
    tokens.into_iter().map(open).collect()
}

pub fn open_rust(tokens: TokenStream) -> TokenStream {
    opened(tokens, needs_parentheses)
}

/// In a production, parentheses would make a group.
fn open_attribute(attribute: &mut Attribute) {
    if let Meta::List(list) = &mut attribute.meta {
        let tokens = list.tokens.clone();
        list.tokens = if list.path.is_ident("rule") { opened(tokens, |_| false) } else { open_rust(tokens) };
    }
}

/// Opens the attributes and signatures of the grammar's functions. Bodies are the compiler's.
pub fn open_functions(items: &mut [Item]) {
    for item in items {
        for inner in inner_items(item).into_iter() {
            open_functions(inner);
        }
        if let Item::Fn(function) = item
            && function.attrs.iter().any(|attribute| is_of_the_grammar(&attribute.meta))
        {
            function.attrs.iter_mut().filter(|attribute| is_of_the_grammar(&attribute.meta)).for_each(open_attribute);
            if let Ok(signature) = syn::parse2(open_rust(function.sig.to_token_stream())) {
                function.sig = signature;
            }
        }
    }
}
