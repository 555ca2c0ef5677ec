//! The call of one of the grammar's functions.

use super::{Grammar, stack};
use crate::errors::all;
use crate::module::{Function, Parameter, SpanOf};
use crate::notation::Written;
use crate::spans::{self, covering, end_of, start_of};
use crate::types::is_helper;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Ident, Result};
use tlr_runtime::__private::{Kind, LaidOut};
use tlr_runtime::Term;

/// Code for the gap before each symbol of a body, and for the one after the last.
pub(super) type Gaps<'g> = &'g dyn Fn(usize) -> TokenStream;

/// A call of a user's function, for a token or a production.
pub(super) struct FunctionCall<'c> {
    pub function: &'c Function,
    /// The expressions for its arguments.
    pub values: Vec<TokenStream>,
    pub body: &'c [Term],
    /// The stack that its result is for.
    pub slot: Option<usize>,
    /// Where a result of the wrong type is reported.
    pub at: Span,
}

impl Grammar<'_> {
    /// `None` for a helper's production, which has no function.
    pub(super) fn written(&self, production: &LaidOut) -> Option<&Written> {
        self.notation.production_at(production.span.start).filter(|_| production.mark.is_none() && !production.is_step)
    }

    pub(super) fn push(&self, slot: Option<usize>, value: &Ident) -> TokenStream {
        slot.map(stack).map(|stack| quote!(__storage.typed.#stack.push(#value);)).unwrap_or_default()
    }

    /// Whether the head's value is the one already on top of its stack.
    pub(super) fn keeps_value(&self, production: &LaidOut, function: &Function) -> bool {
        let head = self.types.slot(&self.compilation.layout.nonterminals[production.head]);
        function.is_identity
            && production.body.iter().any(|term| self.types.slot(term).is_some())
            && !production.body.iter().any(is_helper)
            && production.body.iter().find_map(|term| self.types.slot(term)) == head
    }

    /// Statements that leave the production's value in `__value`. Each of `values` comes with its term's place.
    pub(super) fn action(
        &self,
        production: &LaidOut,
        written: &Written,
        mut values: Vec<(usize, Ident)>,
        gap: Gaps,
    ) -> Result<TokenStream> {
        let function = &self.functions[written.function];
        let len = production.body.len();
        let between = |from, to| {
            let from = gap(from);
            let to = gap(to);
            quote!(::tlr_runtime::__private::between(#from, #to))
        };
        let span_of_terms = |from, to| {
            let only = gap(from);
            if from == to { quote!(::tlr_runtime::__private::inside(#only)) } else { between(from, to) }
        };
        let mut code = TokenStream::new();
        let errors = production.body.iter().enumerate().filter(|(_, term)| **term == Term::named("error"));
        if values.len() + errors.clone().count() == function.value_count() {
            for (place, _) in errors {
                let value = format_ident!("__error{place}");
                let span = between(place, place + 1);
                code.extend(quote!(let #value = __storage.syntax_error(#span);));
                values.push((place, value));
            }
            values.sort_by_key(|&(place, _)| place);
        }
        if values.len() != function.value_count() {
            return Err(Error::new(written.head, self.wrong_count(production, function)));
        }
        let head = self.types.slot(&self.compilation.layout.nonterminals[production.head]);
        let valued: Vec<_> = values.iter().map(|&(place, _)| place).collect();
        let argument = |(place, value)| covering(written.terms.get(place).copied().unwrap_or(written.head), value);
        let values = values.into_iter().map(argument).collect();
        let span_of = |what, values_before: usize| match what {
            SpanOf::Whole => Ok(between(0, len)),
            SpanOf::Between => {
                let from = values_before.checked_sub(1).map_or(0, |last| valued[last] + 1);
                Ok(span_of_terms(from, valued.get(values_before).copied().unwrap_or(len)))
            }
            SpanOf::Terms(from, to, _) if from <= to && to <= len => Ok(span_of_terms(from, to)),
            SpanOf::Terms(.., at) => {
                Err(Error::new(at, format!("`{}` has {len} term(s), counted from 0", production.text)))
            }
        };
        let failure = |error| {
            let span = between(0, len);
            quote!((#error, #span))
        };
        let call = FunctionCall { function, values, body: &production.body, slot: head, at: written.head };
        code.extend(self.call(call, &span_of, failure)?);
        Ok(code)
    }

    fn wrong_count(&self, production: &LaidOut, function: &Function) -> String {
        let types: Vec<_> = production.body.iter().filter_map(|term| self.types.describe(term)).collect();
        let given = match types.len() {
            0 => "no value".into(),
            1 => format!("1 value, `{}`", types[0]),
            count => format!("{count} values, `{}`", types.join("`, `")),
        };
        format!(
            "`{}` has {given}, and `{}` takes {}; literals, and symbols whose functions return nothing, have none",
            production.text,
            function.name(),
            function.value_count()
        )
    }

    /// Calls the function, for a `__value` that has the type of `slot`. A type that does not fit
    /// is reported at `at`. `span_of` is also given how many values come before its parameter.
    pub(super) fn call(
        &self,
        FunctionCall { function, values, body, slot, at }: FunctionCall,
        span_of: &dyn Fn(SpanOf, usize) -> Result<TokenStream>,
        failure: impl Fn(TokenStream) -> TokenStream,
    ) -> Result<TokenStream> {
        let count = values.len();
        let mut values = values.into_iter();
        let mut literals = body.iter().filter_map(|term| match term.kind() {
            Kind::Literal(text) | Kind::Caseless(text) => Some(text.as_str()),
            _ => None,
        });
        let arguments = all(function.parameters.iter().map(|parameter| {
            Ok(match parameter {
                Parameter::Value(_) => values.next().unwrap_or_default(),
                Parameter::Context(at) => {
                    let context = Ident::new("__context", spans::at(*at));
                    quote!(#context)
                }
                Parameter::Span(what) => span_of(*what, count - values.len())?,
                Parameter::Literal(mark) => {
                    let missing = || {
                        Error::new(
                            *mark,
                            "each of this function's productions needs a literal for this, outside any group",
                        )
                    };
                    let text = syn::LitStr::new(literals.next().ok_or_else(missing)?, *mark);
                    quote!(#text)
                }
            })
        }))?;
        let start = start_of(at);
        let end = end_of(at);
        let name = Ident::new_raw(&function.name(), function.signature.ident.span().located_at(end));
        let module = function.module.clone().unwrap_or_else(|| quote_spanned!(start=> self));
        let mut call = quote_spanned!(end=> #module::#name(#(#arguments),*));
        if function.success().is_some() {
            let [value, error] = ["__value", "__error"].map(|name| covering(at, Ident::new(name, start)));
            let from = quote_spanned!(start=> ::core::convert::From);
            let failure = failure(quote_spanned!(end=> #from::from(#error)));
            call = quote_spanned! {start=>
                match #call {
                    ::core::result::Result::Ok(__value) => #value,
                    ::core::result::Result::Err(__error) => return ::core::result::Result::Err(#failure),
                }
            };
        }
        let value = self.value_type(slot);
        Ok(quote!(let __value: #value = #call;))
    }
}
