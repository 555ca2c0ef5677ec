//! Writes the generated items. They use absolute paths only, so the module's names cannot disturb
//! them.

mod actions;
mod code;
mod interface;
mod popping;
mod reductions;
mod rules;
mod sharing;
mod symbols;
mod tables;
mod tokens;

pub use reductions::numbered_rules;

use crate::errors::both;
use crate::lifetimes::{constant_marker, lenient, refuse_hidden_lifetimes, timeless_marker};
use crate::module::Function;
use crate::notation::Notation;
use crate::settings::Settings;
use crate::types::Types;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Item, Result};
use tlr_runtime::__private::{Call, Compilation, TableRule};
use tlr_runtime::Term;

pub struct Grammar<'g> {
    pub settings: &'g Settings,
    pub functions: &'g [Function],
    pub notation: &'g Notation,
    pub compilation: &'g Compilation,
    pub types: &'g Types,
    /// By the numbers of their reductions.
    pub rules: &'g [Option<TableRule>],
}

fn stack(slot: usize) -> Ident {
    format_ident!("s{slot}")
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// Generated code is not the user's to tidy.
fn unlinted() -> TokenStream {
    quote! {
        #[allow(unused, unreachable_pub, private_interfaces, private_bounds, missing_debug_implementations, nonstandard_style, type_alias_bounds)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
    }
}

impl Grammar<'_> {
    pub fn expand(&self, items: &[Item]) -> Result<TokenStream> {
        let reductions = self.reductions();
        // The code calls the same functions, and would report each mistake again.
        let code = if reductions.is_ok() { self.code().unwrap_or_default() } else { code::Code::default() };
        let (mut reductions, input) = both(reductions, self.input(&code))?;
        reductions.extend(self.blocks(&code));
        let tables = self.tables();
        let interface = self.interface(items);
        let language = self.language(&reductions);
        let unlinted = unlinted();
        let scanner = self.scanner_items(&code);
        Ok(quote! {
            #interface
            #unlinted
            const _: () = {
                #tables
                #language
                #scanner
                #input
            };
        })
    }

    /// See `Language::TAKES_NAMES`.
    fn takes_names(&self) -> bool {
        self.machines().next().is_some() || !self.compilation.open.is_empty()
    }

    fn output(&self) -> Option<usize> {
        self.types.slot(&Term::named(&self.settings.starts[0].unraw().to_string()))
    }

    fn value_type(&self, slot: Option<usize>) -> syn::Type {
        slot.map_or(syn::parse_quote!(()), |slot| self.types.slots[slot].clone())
    }

    /// An associated type may not be more private than its `impl`. Naming the user's types in the
    /// implementing type makes the `impl` exactly as private as they are.
    fn language_type(&self) -> TokenStream {
        let named = [&self.value_type(self.output()), &self.types.context, &self.types.error].map(timeless_marker);
        let parameters = self.settings.generics.markers();
        quote!(__TlrLanguage<(#(#named,)* #parameters)>)
    }

    fn storage_type(&self) -> TokenStream {
        let arguments = self.settings.generics.arguments();
        quote!(::tlr_runtime::__private::Storage<__TlrStacks<'a, #arguments>>)
    }

    fn lifetime_check(&self) -> TokenStream {
        let Types { slots, context, error, .. } = self.types;
        refuse_hidden_lifetimes(slots.iter().chain([context, error]), &self.settings.generics)
    }

    fn value_marker(&self, slot: usize) -> TokenStream {
        let value = constant_marker(&self.types.slots[slot], &self.settings.generics);
        let slot = number(slot);
        quote!(__TlrValue<#slot, #value>)
    }

    fn language(&self, reductions: &TokenStream) -> TokenStream {
        let language = self.language_type();
        let Types { slots, context, error, .. } = self.types;
        let (numbers, stacks): (Vec<_>, Vec<_>) = (0..slots.len()).map(|slot| (number(slot), stack(slot))).unzip();
        let markers = (0..slots.len()).map(|slot| self.value_marker(slot));
        let [output, context, error] = [&self.value_type(self.output()), context, error].map(lenient);
        let slots: Vec<_> = slots.iter().map(lenient).collect();
        let generics = &self.settings.generics;
        let storage = self.storage_type();
        let arguments = generics.arguments();
        let bounded = generics.bounded();
        let uses = generics.markers();
        let all_are_quick = (0..self.compilation.layout.rules.len()).all(|rule| self.call_of(rule) != Call::Leaves);
        let needs_grammar = self.compilation.has_soft || !self.settings.descriptions.is_empty();
        let is_fixed = self.machines().next().is_none() && all_are_quick && !needs_grammar;
        let takes_names = self.takes_names();
        let insertions = self.insertions();
        let take_output =
            self.output().map(stack).map(|stack| quote!(::tlr_runtime::__private::pop(&mut __storage.typed.#stack)));
        quote! {
            pub struct __TlrStacks<'a, #bounded> {
                #(#stacks: ::tlr_runtime::__private::Vec<#slots>,)*
                input: ::core::marker::PhantomData<(&'a (), #uses)>,
            }

            impl<'a, #bounded> ::core::default::Default for __TlrStacks<'a, #arguments> {
                fn default() -> Self {
                    Self { #(#stacks: ::tlr_runtime::__private::Vec::new(),)* input: ::core::marker::PhantomData }
                }
            }

            impl<'a, #bounded> ::tlr_runtime::Language<'a> for #language {
                type Output = #output;
                type Context = #context;
                type Error = #error;
                type Stacks = __TlrStacks<'a, #arguments>;
                const IS_FIXED: ::core::primitive::bool = #is_fixed;
                const TAKES_NAMES: ::core::primitive::bool = #takes_names;

                #[inline(always)]
                fn tables() -> ::core::option::Option<&'static ::tlr_runtime::__private::Tables> {
                    ::core::option::Option::Some(&__TLR_TABLES)
                }

                fn grammar() -> ::core::option::Option<&'static ::tlr_runtime::Grammar> {
                    static COMPILED: ::tlr_runtime::__private::Compiled = ::tlr_runtime::__private::Compiled::new();
                    ::core::option::Option::Some(COMPILED.grammar(&__TLR_TABLES))
                }

                #reductions
                #insertions

                fn causes(__error: &#error) -> ::tlr_runtime::__private::Causes {
                    use ::tlr_runtime::__private::{OfAnError as _, OfAPointer as _, OfAnything as _};
                    (&&&::tlr_runtime::__private::Probe(__error)).causes()
                }

                fn transfer(__slot: ::core::primitive::u32, __from: &mut __TlrStacks<'a, #arguments>, __to: ::core::option::Option<&mut __TlrStacks<'a, #arguments>>) {
                    match (__slot, __to) {
                        #(
                            (#numbers, ::core::option::Option::Some(__to)) => __to.#stacks.push(::tlr_runtime::__private::pop(&mut __from.#stacks)),
                            (#numbers, _) => ::core::mem::drop(__from.#stacks.pop()),
                        )*
                        _ => {}
                    }
                }

                fn output(__storage: &mut #storage) -> #output {
                    #take_output
                }
            }

            #(
                impl<'a, #bounded> ::tlr_runtime::Valued<'a, #language> for #markers {
                    type Value = #slots;
                    const SLOT: ::tlr_runtime::__private::Slot = ::tlr_runtime::__private::Slot::Typed(#numbers);

                    #[inline(always)]
                    fn stack<'s>(__storage: &'s mut #storage) -> &'s mut ::tlr_runtime::__private::Vec<#slots> {
                        &mut __storage.typed.#stacks
                    }
                }
            )*
        }
    }
}
