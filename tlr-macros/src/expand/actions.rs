//! The code of each reduction: pop the body's values, call the function, push the result.

use super::{Grammar, number, stack};
use crate::errors::all;
use crate::module::{Function, Parameter, SpanOf};
use crate::notation::Written;
use crate::types::is_helper;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::collections::HashMap;
use syn::{Error, Ident, Result};
use tlr_runtime::__private::{Form, Kind, LaidOut};
use tlr_runtime::Term;

/// Code that takes a term off the stacks.
struct Popped {
    code: TokenStream,
    has_value: bool,
}

impl Grammar<'_> {
    /// `None` for a helper's production, which has no function.
    pub(super) fn written(&self, production: &LaidOut) -> Option<&Written> {
        self.notation.production_at(production.span.start).filter(|_| production.mark.is_none())
    }

    /// The method of `Language` that the form of the tables calls for.
    pub(super) fn reductions(&self) -> Result<TokenStream> {
        if self.compilation.is_merged { self.act() } else { self.reduce() }
    }

    /// Each arm moves the stack too, with its length and head as constants.
    fn reduce(&self) -> Result<TokenStream> {
        let arm = |(index, production): (usize, &LaidOut)| {
            let is_transformative = self.written(production).is_some_and(|written| written.is_transformative);
            let [index, len, head] = [index, production.body.len(), production.head].map(number);
            let body = self.body(production, &quote!(__frame.span(#len)), &quote!(__frame.places(#len)))?;
            Ok(
                quote!(#index if __frame.can_reduce(#len, #is_transformative) => { #body __frame.reduced(#len, #head); }),
            )
        };
        let arms = all(self.compilation.layout.productions.iter().enumerate().map(arm))?;
        let storage = self.storage_type();
        Ok(quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn reduce(
                __production: ::core::primitive::u32,
                __storage: &mut #storage,
                __context: &mut Self::Context,
                __frame: &mut impl ::tlr_runtime::__private::Frame,
            ) -> ::core::result::Result<::core::primitive::bool, (Self::Error, ::tlr_runtime::Span)> {
                match __production {
                    #(#arms)*
                    _ => return ::core::result::Result::Ok(false),
                }
                ::core::result::Result::Ok(true)
            }
        })
    }

    /// Productions that have the same code share an arm, which spares the compiler most of a large grammar.
    fn act(&self) -> Result<TokenStream> {
        let (span, places) = (quote!(__span), quote!(__places));
        let bodies =
            all(self.compilation.layout.productions.iter().map(|production| self.body(production, &span, &places)))?;
        let mut arms: Vec<(Vec<Literal>, TokenStream)> = Vec::new();
        let mut arm_of = HashMap::new();
        for (production, body) in bodies.into_iter().enumerate() {
            let arm = *arm_of.entry(body.to_string()).or_insert(arms.len());
            if arm == arms.len() {
                arms.push((Vec::new(), body));
            }
            arms[arm].0.push(number(production));
        }
        let arms = arms.iter().map(|(productions, body)| quote!(#(#productions)|* => { #body }));
        let storage = self.storage_type();
        Ok(quote! {
            const IS_MERGED: ::core::primitive::bool = true;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn act(
                __production: ::core::primitive::u32,
                __storage: &mut #storage,
                __context: &mut Self::Context,
                __span: ::tlr_runtime::Span,
                __places: ::tlr_runtime::__private::Places<'_>,
            ) -> ::core::result::Result<(), (Self::Error, ::tlr_runtime::Span)> {
                match __production {
                    #(#arms)*
                    _ => {}
                }
                ::core::result::Result::Ok(())
            }
        })
    }

    fn body(&self, production: &LaidOut, span: &TokenStream, places: &TokenStream) -> Result<TokenStream> {
        match self.written(production) {
            Some(written) => self.action(production, written, span, places),
            None => Ok(production.mark.map(|mark| quote!(__storage.marks.push(#mark);)).unwrap_or_default()),
        }
    }

    /// Whether the head's value is the one already on top of its stack.
    pub(super) fn keeps_value(&self, production: &LaidOut, function: &Function) -> bool {
        let head = self.types.slot(&self.compilation.layout.nonterminals[production.head]);
        function.is_identity
            && production.body.iter().any(|term| self.types.slot(term).is_some())
            && !production.body.iter().any(is_helper)
            && production.body.iter().find_map(|term| self.types.slot(term)) == head
    }

    fn action(
        &self,
        production: &LaidOut,
        written: &Written,
        span: &TokenStream,
        places: &TokenStream,
    ) -> Result<TokenStream> {
        let function = &self.functions[written.function];
        let spans = written.terms.iter().copied().chain(std::iter::repeat(written.head));
        let (mut pops, mut values) = self.pop_sequence(&production.body, spans)?;
        let errors = production.body.iter().enumerate().filter(|(_, term)| **term == Term::named("error"));
        if values.len() + errors.clone().count() == function.value_count() {
            for (place, _) in errors {
                let at = Span::call_site().located_at(written.terms.get(place).copied().unwrap_or(written.head));
                let value = format_ident!("__v{place}", span = at);
                pops.extend(quote!(let #value = __storage.syntax_error(#places.span(#place, #place + 1));));
                values.push((place, value));
            }
            values.sort_by_key(|&(place, _)| place);
        }
        if values.len() != function.value_count() {
            return Err(Error::new(written.head, self.wrong_count(production, function)));
        }
        let head = self.types.slot(&self.compilation.layout.nonterminals[production.head]);
        let (valued, values): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        let len = production.body.len();
        let span_of = |what, values_before: usize| {
            let (from, to) = match what {
                SpanOf::Whole => return Ok(span.clone()),
                SpanOf::Between => {
                    let from = values_before.checked_sub(1).map_or(0, |last| valued[last] + 1);
                    (from, valued.get(values_before).copied().unwrap_or(len))
                }
                SpanOf::Terms(from, to, _) if from <= to && to <= len => (from, to),
                SpanOf::Terms(.., at) => {
                    return Err(Error::new(at, format!("`{}` has {len} term(s), counted from 0", production.text)));
                }
            };
            Ok(quote!(#places.span(#from, #to)))
        };
        let call = self.call(
            function,
            (values, &production.body),
            (head, written.head),
            &span_of,
            |error| quote!((#error, #span)),
        )?;
        // The call is still written, so that its types are checked.
        Ok(if self.keeps_value(production, function) { quote!(if false { #pops #call }) } else { quote!(#pops #call) })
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

    /// Calls the function and pushes its value onto the stack of `slot`. A type that does not fit
    /// is reported at `at`. `span_of` is also given how many values come before its parameter.
    pub(super) fn call(
        &self,
        function: &Function,
        (values, body): (Vec<Ident>, &[Term]),
        (slot, at): (Option<usize>, Span),
        span_of: &dyn Fn(SpanOf, usize) -> Result<TokenStream>,
        failure: impl Fn(TokenStream) -> TokenStream,
    ) -> Result<TokenStream> {
        let (count, mut values) = (values.len(), values.into_iter());
        let mut literals = body.iter().filter_map(|term| match term.kind() {
            Kind::Literal(text) | Kind::Caseless(text) => Some(text.as_str()),
            _ => None,
        });
        let arguments = all(function.parameters.iter().map(|parameter| {
            Ok(match parameter {
                Parameter::Value(_) => values.next().map(|value| quote!(#value)).unwrap_or_default(),
                Parameter::Context(at) => {
                    let context = Ident::new("__context", Span::call_site().located_at(*at));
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
        let at = Span::call_site().located_at(at);
        let name = Ident::new_raw(&function.name(), function.signature.ident.span().located_at(at));
        let module = function.module.clone().unwrap_or_else(|| quote_spanned!(at=> self));
        let mut call = quote_spanned!(at=> #module::#name(#(#arguments),*));
        if function.success().is_some() {
            let failure = failure(quote_spanned!(at=> ::core::convert::From::from(__error)));
            call = quote_spanned! {at=>
                match #call {
                    ::core::result::Result::Ok(__value) => __value,
                    ::core::result::Result::Err(__error) => return ::core::result::Result::Err(#failure),
                }
            };
        }
        let (value, push) =
            (self.value_type(slot), slot.map(stack).map(|stack| quote!(__storage.typed.#stack.push(__value);)));
        Ok(quote!(let __value: #value = #call; #push))
    }

    /// Statements that pop `terms`, and the variables that then hold their values, each with its term's place.
    fn pop_sequence(
        &self,
        terms: &[Term],
        spans: impl Iterator<Item = Span>,
    ) -> Result<(TokenStream, Vec<(usize, Ident)>)> {
        let (mut statements, mut values) = (Vec::new(), Vec::new());
        for (index, (term, span)) in terms.iter().zip(spans).enumerate() {
            let Popped { code, has_value } = self.pop(term, span)?;
            let value = format_ident!("__v{index}", span = Span::call_site().located_at(span));
            statements.extend((!code.is_empty()).then(|| quote!(let #value = #code;)));
            values.extend(has_value.then_some((index, value)));
        }
        Ok((statements.into_iter().rev().collect(), values))
    }

    fn pop(&self, term: &Term, span: Span) -> Result<Popped> {
        let form = match term.kind() {
            Kind::Compound(compound) if is_helper(term) => &compound.form,
            _ => {
                let code = self
                    .types
                    .slot(term)
                    .map(stack)
                    .map(|stack| quote!(::tlr_runtime::__private::pop(&mut __storage.typed.#stack)));
                return Ok(Popped { has_value: code.is_some(), code: code.unwrap_or_default() });
            }
        };
        let code = match form {
            Form::Optional(item) => {
                let Popped { code, has_value } = self.pop(item, span)?;
                let count = (!has_value).then(|| quote!(.is_some()));
                quote!(__storage.optional(|__storage| { #code }) #count)
            }
            Form::Repeat { item, at_least_one, separator, trailing } => {
                let separated = separator.is_some();
                let repetition = quote!(::tlr_runtime::__private::Repetition { at_least_one: #at_least_one, separated: #separated, trailing: #trailing });
                let Popped { code, has_value } = self.pop(item, span)?;
                let count = (!has_value).then(|| quote!(.len()));
                let between = separator.as_ref().map(|separator| self.pop(separator, span)).transpose()?;
                let between = between.map(|popped| popped.code).unwrap_or_default();
                match self.types.slot(item).map(stack) {
                    _ if !between.is_empty() => {
                        quote!(__storage.separated(#repetition, |__storage| { #code }, |__storage| { #between; }) #count)
                    }
                    Some(stack) => quote!(__storage.repeated_on(#repetition, |__typed| &mut __typed.#stack)),
                    None => quote!(__storage.repeated(#repetition, |__storage| { #code }) #count),
                }
            }
            Form::Group(alternatives) => return self.pop_group(term, alternatives, span),
            Form::Instance(..) | Form::Rest(_) => unreachable!("that is not a helper"),
        };
        Ok(Popped { code, has_value: true })
    }

    fn pop_group(&self, group: &Term, alternatives: &[Vec<Term>], span: Span) -> Result<Popped> {
        let popped = all(alternatives.iter().map(|terms| self.pop_sequence(terms, std::iter::repeat(span))))?;
        let count = popped[0].1.len();
        if popped.iter().any(|(_, values)| values.len() != count) {
            return Err(Error::new(
                span,
                format!("the alternatives of `{group}` must have the same values; make it a rule of its own"),
            ));
        }
        let arms = popped.iter().enumerate().map(|(mark, (pops, values))| {
            let pattern =
                if mark + 1 == popped.len() { quote!(_) } else { quote::ToTokens::into_token_stream(number(mark)) };
            let values = values.iter().map(|(_, value)| value);
            quote!(#pattern => { #pops (#(#values),*) })
        });
        let at = Span::call_site().located_at(span);
        Ok(Popped { code: quote_spanned!(at=> match __storage.mark() { #(#arms)* }), has_value: count > 0 })
    }
}
