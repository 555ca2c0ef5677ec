//! The code that gives tokens their values, from text or from another lexer.

use super::actions::FunctionCall;
use super::code::Code;
use super::{Grammar, number, stack};
use crate::errors::all;
use crate::lifetimes::living_for;
use crate::module::{Function, Matches, Parameter, SpanOf, TokenRule};
use crate::notation::literal;
use crate::settings::{Guarded, Settings};
use crate::spans::covering;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Error, Result, Type};
use tlr_runtime::__private::Kind;
use tlr_runtime::Term;

impl Grammar<'_> {
    fn token_rules(&self) -> impl Iterator<Item = (&Function, &TokenRule, Term)> {
        let rules =
            self.functions.iter().flat_map(|function| function.called_tokens().map(move |token| (function, token)));
        rules.map(|(function, token)| (function, token, token.term()))
    }

    fn terminal(&self, term: &Term) -> Literal {
        number(
            self.compilation.layout.terminals.iter().position(|other| other == term).expect("every token is declared"),
        )
    }

    fn missing_values(&self) -> impl Iterator<Item = (Term, &syn::Expr)> {
        self.token_rules().filter_map(|(_, token, term)| Some((term, token.missing.as_ref()?)))
    }

    pub(super) fn insertable(&self) -> Vec<Literal> {
        self.missing_values().map(|(term, _)| self.terminal(&term)).collect()
    }

    pub(super) fn insertions(&self) -> TokenStream {
        let arm = |(term, value): (Term, &syn::Expr)| {
            let terminal = self.terminal(&term);
            let slot = self.types.slot(&term);
            let push = slot.map(stack).map(|stack| quote!(__storage.typed.#stack.push(__value);));
            let kind = self.value_type(slot);
            quote!(#terminal => { let __value: #kind = #value; #push })
        };
        let arms = self.missing_values().map(arm);
        let storage = self.storage_type();
        quote! {
            fn insert(__terminal: ::core::primitive::u32, __storage: &mut #storage) -> ::core::primitive::bool {
                match __terminal {
                    #(#arms)*
                    _ => return false,
                }
                true
            }
        }
    }

    fn named_patterns(&self) -> impl Iterator<Item = (Term, &Guarded)> {
        self.token_rules().filter_map(|(_, token, term)| match &token.matches {
            Matches::Pattern(pattern) => Some((term, &**pattern)),
            Matches::Regex(_) | Matches::Hook(_) => None,
        })
    }

    /// Whether the first pattern that fits says which function a token has, so that one match serves all.
    fn is_decided_by_pattern(&self) -> bool {
        let Settings { tokens, spelling, literals, scanning, .. } = self.settings;
        let mut patterns = self.named_patterns().map(|(_, it)| it).chain(literals.iter().map(|(_, it)| it));
        let is_longest = scanning.as_ref().is_none_or(|scanning| scanning == "longest");
        tokens.is_some() && spelling.is_none() && is_longest && patterns.all(|pattern| pattern.guard.is_none())
    }

    /// Statements that leave the token's value in `__value`. They need `__span`, and `__text` or the pattern's bindings.
    fn token_call(
        &self,
        function: &Function,
        token: &TokenRule,
        term: &Term,
        failure: fn(TokenStream) -> TokenStream,
    ) -> Result<TokenStream> {
        let values = match &token.matches {
            Matches::Regex(_) | Matches::Hook(_) if function.value_count() > 1 => {
                let name = function.signature.ident.span();
                return Err(Error::new(name, "a token's function takes at most one value, its text"));
            }
            Matches::Regex(_) | Matches::Hook(_) => vec![covering(token.name.span(), format_ident!("__text"))],
            Matches::Pattern(guarded) => all(function.parameters.iter().filter_map(|parameter| match parameter {
                Parameter::Value(None) => Some(Err(Error::new_spanned(
                    &guarded.pattern,
                    "name each parameter after a binding of this pattern",
                ))),
                Parameter::Value(Some(name)) => Some(Ok(quote!(#name))),
                _ => None,
            }))?,
        };
        let span_of = |what, _| match what {
            SpanOf::Whole | SpanOf::Between => Ok(quote!(__span)),
            SpanOf::Terms(.., at) => Err(Error::new(at, "a token has no parts; write `#[span]`")),
        };
        let call = FunctionCall { function, values, body: &[], slot: self.types.slot(term), at: token.name.span() };
        self.call(call, &span_of, failure)
    }

    /// An expression that takes the lookahead from `__reader`, and gives its value.
    pub(super) fn read_token(&self, terminal: &Term) -> Result<TokenStream> {
        let Some((function, token, term)) = self.token_rules().find(|(.., term)| term == terminal) else {
            return Ok(quote!(::core::mem::drop(__reader.take())));
        };
        let call = self.token_call(function, token, &term, |error| quote!((#error, __span)))?;
        let value = match &token.matches {
            Matches::Regex(_) | Matches::Hook(_) => {
                quote!(let __text = __reader.take().unwrap_or_default(); #call __value)
            }
            Matches::Pattern(guarded) => {
                let pattern = &guarded.pattern;
                quote!(match __reader.take() {
                    ::core::option::Option::Some(#pattern) => { #call __value }
                    _ => ::tlr_runtime::__private::out_of_step(),
                })
            }
        };
        Ok(quote!({ let __span = __reader.span(); #value }))
    }

    fn shift_arm(&self, function: &Function, token: &TokenRule, term: &Term) -> Result<TokenStream> {
        let call = self.token_call(function, token, term, |error| error)?;
        let terminal = self.terminal(term);
        let push = self.push(self.types.slot(term), &format_ident!("__value"));
        let Matches::Pattern(guarded) = &token.matches else {
            return Ok(quote!(#terminal => { let __text = &__input[__range]; #call #push }));
        };
        let pattern = &guarded.pattern;
        if self.is_decided_by_pattern() {
            return Ok(quote!(#pattern => { #call #push }));
        }
        Ok(quote!(#terminal => match __input { #pattern => { #call #push } _ => {} },))
    }

    pub(super) fn input(&self, code: &Code) -> Result<TokenStream> {
        let arms = all(self.token_rules().map(|(function, token, term)| self.shift_arm(function, token, &term)))?;
        let language = self.language_type();
        let lifetime_check = self.lifetime_check();
        let storage = self.storage_type();
        let bounded = self.settings.generics.bounded();
        let own = self.types.borrows.then(|| quote!('a+));
        let declared = self.functions.iter().flat_map(Function::text_lifetimes);
        let outlives = quote!(: #own #(#declared +)*);
        let by_pattern = self.is_decided_by_pattern();
        let subject = if by_pattern { quote!(__input) } else { quote!(__terminal) };
        let literals: Vec<_> =
            self.settings.literals.iter().filter(|_| by_pattern).map(|(_, guarded)| &guarded.pattern).collect();
        let shift = |input: TokenStream| {
            quote! {
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn shift(
                    __terminal: ::core::primitive::u32,
                    #input,
                    __storage: &mut #storage,
                    __context: &mut Self::Context,
                    __span: ::tlr_runtime::Span,
                ) -> ::core::result::Result<(), Self::Error> {
                    #lifetime_check
                    match #subject {
                        #(#literals => {})*
                        #(#arms)*
                        _ => {}
                    }
                    ::core::result::Result::Ok(())
                }
            }
        };
        let Some(tokens) = &self.settings.tokens else {
            let shift = shift(
                quote!(__input: &'i ::core::primitive::str, __range: ::core::ops::Range<::core::primitive::usize>),
            );
            let scanner = self.scanner_methods(code);
            let parser = self.run_code(code, quote!(&'i ::core::primitive::str));
            return Ok(
                quote!(impl<'a, 'i #outlives, #bounded> ::tlr_runtime::ReadsText<'a, 'i> for #language { #scanner #parser #shift }),
            );
        };
        let tokens = living_for("'i", tokens).0;
        let shift = shift(quote!(__input: #tokens));
        let classify = self.classify(&tokens)?;
        let parser = self.run_code(code, quote!(#tokens));
        Ok(
            quote!(impl<'a, 'i #outlives, #bounded> ::tlr_runtime::ReadsTokens<'a, #tokens> for #language { #classify #parser #shift }),
        )
    }

    fn classify(&self, tokens: &Type) -> Result<TokenStream> {
        let patterns = all(self.settings.literals.iter().map(|(text, pattern)| Ok((literal(text)?, pattern))))?;
        let mut spelled = Vec::new();
        for term in self
            .compilation
            .layout
            .terminals
            .iter()
            .filter(|term| matches!(term.kind(), Kind::Literal(_) | Kind::Caseless(_)))
        {
            match term.kind() {
                Kind::Literal(text) if self.settings.spelling.is_some() => {
                    spelled.push((text.as_str(), self.terminal(term)))
                }
                _ if patterns.iter().any(|(mapped, _)| mapped == term) => {}
                _ => {
                    let at = self
                        .notation
                        .text
                        .find(&term.to_string())
                        .map_or_else(Span::call_site, |offset| self.notation.span_at(offset));
                    return Err(Error::new(
                        at,
                        format!("no token is {term}; add `literals({term} = Pattern)` or `spelling = function`"),
                    ));
                }
            }
        }
        let arm = |(term, Guarded { pattern, guard }): (Term, &Guarded)| {
            let terminal = self.terminal(&term);
            let guard = guard.iter();
            quote!(#pattern #(if #guard)* => #terminal,)
        };
        let literal_arms: TokenStream = patterns.into_iter().map(arm).collect();
        let named_arms: TokenStream = self.named_patterns().map(arm).collect();
        let named_kind = (!self.is_decided_by_pattern()).then(|| {
            quote! {
                fn named_kind(__token: &#tokens) -> ::core::primitive::u32 {
                    match __token {
                        #named_arms
                        _ => ::tlr_runtime::__private::NO_TERMINAL,
                    }
                }
            }
        });
        let (texts, literals): (Vec<_>, Vec<_>) = spelled.into_iter().unzip();
        let spelling = self
            .settings
            .spelling
            .as_ref()
            .map_or(quote!(::core::option::Option::None), |function| quote!(#function(__token)));
        let unexpected = self.settings.unexpected.iter();
        Ok(quote! {
            #(
                fn unexpected(__token: &#tokens, __context: &mut Self::Context, __span: ::tlr_runtime::Span) {
                    #unexpected(__context, __token, __span)
                }
            )*

            // Optimised by itself this becomes a look-up; forced inline, it stays a jump.
            #[inline]
            fn kind(__token: &#tokens) -> ::core::primitive::u32 {
                match __token {
                    #literal_arms
                    #named_arms
                    _ => ::tlr_runtime::__private::NO_TERMINAL,
                }
            }

            #named_kind

            #[inline(always)]
            fn spelling<'t>(__token: &'t #tokens) -> ::core::option::Option<&'t ::core::primitive::str> {
                #spelling
            }

            #[inline]
            fn literal(__spelling: &::core::primitive::str) -> ::core::option::Option<::core::primitive::u32> {
                match __spelling {
                    #(#texts => ::core::option::Option::Some(#literals),)*
                    _ => ::core::option::Option::None,
                }
            }
        })
    }
}
