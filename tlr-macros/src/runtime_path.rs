//! Generated code names the runtime `::tlr_runtime`. This gives it another path.

use crate::module::is_mark;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Path;

/// Whether a `::` after this goes on with a path.
fn is_segment(token: &TokenTree) -> bool {
    let TokenTree::Ident(word) = token else { return false };
    ["crate", "super", "self"].iter().any(|keyword| word == keyword)
        || syn::parse2::<syn::Ident>(token.clone().into()).is_ok()
}

pub fn replace(code: TokenStream, runtime: &Path) -> TokenStream {
    let mut replaced = Vec::<TokenTree>::new();
    for token in code {
        match (token, &replaced[..]) {
            (TokenTree::Ident(word), [before @ .., first, second])
                if word == "tlr_runtime"
                    && is_mark(first, ':')
                    && is_mark(second, ':')
                    && !before.last().is_some_and(is_segment) =>
            {
                replaced.truncate(before.len());
                replaced.extend(runtime.to_token_stream());
            }
            (TokenTree::Group(old), _) => {
                let mut group = Group::new(old.delimiter(), replace(old.stream(), runtime));
                group.set_span(old.span());
                replaced.push(group.into());
            }
            (other, _) => replaced.push(other),
        }
    }
    replaced.into_iter().collect()
}
