//! The parser and the scanner as code, beside the tables that they fall back on.

mod jumps;
mod ladders;
mod parser;
mod scanner;
mod states;
mod trace;

use super::{Grammar, number};
use crate::settings::WhenCode;
use parser::Blocks;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use scanner::Scanner;
use states::States;
use syn::Result;

/// For a larger grammar, code costs the build more than it is likely to be worth.
const MOST_CORES: usize = 400;

#[derive(Default)]
pub(super) struct Code {
    scanner: Option<Scanner>,
    parser: Option<Blocks>,
}

impl Grammar<'_> {
    pub(super) fn code(&self) -> Result<Code> {
        let is_forced = self.settings.code == WhenCode::Always;
        // Cargo builds a macro with assertions where it does so for the user's crate, so a debug build pays nothing.
        let is_wanted = is_forced || (self.settings.code == WhenCode::Automatic && !cfg!(debug_assertions));
        // Where a token depends on the state, each is found by the careful scanner.
        if !is_wanted || !self.compilation.modal.is_empty() {
            return Ok(Code::default());
        }
        let plan = self.settings.tokens.is_none().then(|| self.compilation.scanner_plan(&self.settings.limits));
        let scanner = plan.flatten().and_then(Scanner::new);
        let states = (!self.compilation.is_merged).then(|| States::new(self.compilation, self.settings.starts.len()));
        let has_short_numbers = self.compilation.cores.len() < usize::from(u16::MAX);
        let parser = states
            .filter(|states| has_short_numbers && (is_forced || states.core_count() <= MOST_CORES))
            .map(|states| Blocks::new(self, &states, scanner.as_ref()));
        Ok(Code { parser: parser.transpose()?, scanner })
    }

    fn code_condition(&self) -> TokenStream {
        if self.settings.code == WhenCode::Always { quote!() } else { quote!(#[cfg(not(debug_assertions))]) }
    }

    pub(super) fn scanner_items(&self, code: &Code) -> Option<TokenStream> {
        Some(code.scanner.as_ref()?.items(&self.code_condition()))
    }

    /// Items of `ReadsText`.
    pub(super) fn scanner_methods(&self, code: &Code) -> Option<TokenStream> {
        Some(code.scanner.as_ref()?.methods(&self.code_condition()))
    }

    /// Items of `Language`.
    pub(super) fn blocks(&self, code: &Code) -> TokenStream {
        let Some(blocks) = &code.parser else { return quote!() };
        let bytes: Vec<_> = blocks.of_states.iter().flat_map(|block| block.unwrap_or(u16::MAX).to_le_bytes()).collect();
        let bytes = Literal::byte_string(&bytes);
        let width = number(self.compilation.width);
        let condition = self.code_condition();
        quote! {
            #condition
            const HAS_CODE: ::core::primitive::bool = true;

            #condition
            #[inline(always)]
            fn block(__state: ::core::primitive::u32) -> ::core::option::Option<::core::primitive::u16> {
                let __block = ::core::primitive::u16::from_le_bytes(*#bytes.as_chunks().0.get((__state / #width) as ::core::primitive::usize)?);
                (__block != ::core::primitive::u16::MAX).then_some(__block)
            }
        }
    }

    /// The method of `ReadsText` or `ReadsTokens`.
    pub(super) fn run_code(&self, code: &Code, input: TokenStream) -> TokenStream {
        let Some(Blocks { code, ladders, .. }) = &code.parser else { return quote!() };
        let code = jumps::joined(code);
        let storage = self.storage_type();
        let condition = self.code_condition();
        quote! {
            #condition
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn run_code(
                mut __block: ::core::primitive::u16,
                __room: &mut ::tlr_runtime::__private::Room<'_>,
                __reader: &mut impl ::tlr_runtime::__private::Reader<'a, Self, Input = #input>,
                __storage: &mut #storage,
                __context: &mut Self::Context,
            ) -> ::core::result::Result<(), (Self::Error, ::tlr_runtime::Span)> {
                #ladders
                let mut __state = __room.state(0);
                #code
            }
        }
    }
}
