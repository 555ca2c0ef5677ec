//! Code that takes the value of a term off the stacks, with the marks of its repetitions and groups.

use super::{Grammar, number, stack};
use crate::errors::all;
use crate::spans::{covering, end_of, start_of};
use crate::types::is_helper;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Ident, Result};
use tlr_runtime::__private::{Form, Kind};
use tlr_runtime::Term;

pub(super) struct Popped {
    pub code: TokenStream,
    pub has_value: bool,
}

pub(super) fn helper_form(term: &Term) -> Option<&Form> {
    match term.kind() {
        Kind::Compound(compound) if is_helper(term) => Some(&compound.form),
        _ => None,
    }
}

impl Grammar<'_> {
    /// The type of what popping the term gives, if it has a value.
    pub(super) fn type_of(&self, term: &Term) -> Option<TokenStream> {
        let Some(form) = helper_form(term) else {
            let written = self.value_type(Some(self.types.slot(term)?));
            return Some(quote!(#written));
        };
        match form {
            Form::Optional(item) => Some(
                self.type_of(item).map_or(quote!(::core::primitive::bool), |it| quote!(::core::option::Option<#it>)),
            ),
            Form::Repeat { item, .. } => Some(
                self.type_of(item)
                    .map_or(quote!(::core::primitive::usize), |it| quote!(::tlr_runtime::__private::Vec<#it>)),
            ),
            Form::Group(alternatives) => {
                let types: Vec<_> = alternatives[0].iter().filter_map(|term| self.type_of(term)).collect();
                (!types.is_empty()).then(|| quote!((#(#types),*)))
            }
            Form::Instance(..) | Form::Rest(_) | Form::AtLevel(..) | Form::Tightest(_) => {
                unreachable!("that is not a helper")
            }
        }
    }

    /// Statements that pop `terms`, and the variables that then hold their values, each with its term's place.
    fn pop_sequence(
        &self,
        terms: &[Term],
        spans: impl Iterator<Item = Span>,
    ) -> Result<(TokenStream, Vec<(usize, Ident)>)> {
        let mut statements = Vec::new();
        let mut values = Vec::new();
        for (index, (term, span)) in terms.iter().zip(spans).enumerate() {
            let Popped { code, has_value } = self.pop(term, span)?;
            let value = format_ident!("__v{index}");
            if !code.is_empty() {
                statements.push(quote!(let #value = #code;));
            }
            if has_value {
                values.push((index, value));
            }
        }
        Ok((statements.into_iter().rev().collect(), values))
    }

    pub(super) fn pop(&self, term: &Term, span: Span) -> Result<Popped> {
        let Some(form) = helper_form(term) else {
            let pop = |stack| quote!(::tlr_runtime::__private::pop(&mut __storage.typed.#stack));
            let code = self.types.slot(term).map(stack).map(pop);
            return Ok(Popped { has_value: code.is_some(), code: code.unwrap_or_default() });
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
            Form::Instance(..) | Form::Rest(_) | Form::AtLevel(..) | Form::Tightest(_) => {
                unreachable!("that is not a helper")
            }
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
            let values = values.iter().map(|(_, value)| covering(span, value.clone()));
            quote!(#pattern => { #pops (#(#values),*) })
        });
        let head = quote_spanned!(start_of(span)=> match __storage.mark());
        Ok(Popped { code: quote_spanned!(end_of(span)=> #head { #(#arms)* }), has_value: count > 0 })
    }
}
