//! Spans for generated code.
//!
//! An editor takes each generated word that has the span of a written one for its meaning. So only a symbol's handle
//! has the symbol's span. Code for which the compiler is to point at a symbol lies on the symbol's edges.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

/// Generated, but where `place` is.
pub fn at(place: Span) -> Span {
    Span::call_site().located_at(place)
}

/// The empty span that `place` begins with.
pub fn start_of(place: Span) -> Span {
    at(place.unwrap().start().into())
}

/// The empty span that `place` ends with.
pub fn end_of(place: Span) -> Span {
    at(place.unwrap().end().into())
}

/// The variable, as an expression that covers `place`.
pub fn covering(place: Span, mut variable: Ident) -> TokenStream {
    variable.set_span(start_of(place));
    let mut parentheses = Group::new(Delimiter::Parenthesis, TokenTree::from(variable).into());
    parentheses.set_span(at(place));
    TokenTree::from(parentheses).into()
}
