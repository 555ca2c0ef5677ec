//! The items by which parsers of different lifetimes share modules and dialects.
//!
//! A module's function must serve every lifetime of the parser and of `generics`. Only generated code can name a
//! type with that many, so it packs the function for the runtime, and unpacks it.

use super::{Grammar, unlinted};
use crate::lifetimes::lenient;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Ident, Lifetime};

/// The types that the items are written in.
struct Types {
    /// The language of one parser.
    own: TokenStream,
    /// The language of modules and dialects.
    shared: TokenStream,
    /// The bounds of a module's function.
    function: TokenStream,
}

impl Grammar<'_> {
    fn shared_types(&self, language: &Ident) -> Types {
        let generics = &self.settings.generics;
        let arguments = generics.arguments();
        let shared = generics.arguments_with(|| syn::parse_quote!('static));
        let mut lifetimes = Vec::new();
        let any = generics.arguments_with(|| {
            lifetimes.push(Lifetime::new(&format!("'__any_{}", lifetimes.len()), Span::call_site()));
            lifetimes[lifetimes.len() - 1].clone()
        });
        let function = quote! {
            for<'__input, #(#lifetimes),*> ::core::ops::Fn(&mut ::tlr_runtime::SendDelta<'__input, #language<#any>>)
                + ::core::marker::Send + ::core::marker::Sync + 'static
        };
        Types { own: quote!(#language<#arguments>), shared: quote!(#language<#shared>), function }
    }

    pub(super) fn sharing(&self, parser: &Ident, language: &Ident) -> TokenStream {
        let generics = &self.settings.generics;
        let arguments = generics.arguments();
        let bounded = generics.bounded();
        let unlinted = unlinted();
        if generics.are_tied_to_the_parser() {
            let refusal = quote!(for<'__any> &'__any (): ::tlr_runtime::__private::HasLastingGenerics);
            return quote! {
                #unlinted
                impl<'a, #bounded> #parser<'a, #arguments> {
                    #[doc(hidden)]
                    pub fn dialect() where #refusal {}

                    #[doc(hidden)]
                    pub fn module(_: impl ::core::marker::Sized) where #refusal {}
                }
            };
        }
        let types = self.shared_types(language);
        let Types { own, shared, function } = &types;
        let context = lenient(&self.types.context);
        let has_context = self.settings.context.is_some();
        let parameter = has_context.then(|| quote!(__context: #context));
        let argument = if has_context { quote!(__context) } else { quote!(()) };
        let mut builder = quote!(::tlr_runtime::DialectBuilder<#shared>);
        let mut new_builder = quote!(::tlr_runtime::DialectBuilder::compiled::<#own>());
        let mut builder_items = TokenStream::new();
        if !generics.is_empty() {
            builder = quote!(__TlrDialectBuilder<#shared>);
            new_builder = quote!(__TlrDialectBuilder(#new_builder));
            builder_items = self.dialect_builder(parser, &types);
        }
        quote! {
            #builder_items

            #unlinted
            impl<'a, #bounded> ::tlr_runtime::Shareable<'a> for #own where #shared: 'static {
                type Shared = #shared;

                fn write(__function: &dyn ::core::any::Any, __delta: &mut ::tlr_runtime::SendDelta<'a, Self>) {
                    let __function = __function.downcast_ref::<::tlr_runtime::__private::Box<dyn #function>>();
                    if let ::core::option::Option::Some(__write) = __function {
                        __write(__delta);
                    }
                }
            }

            #unlinted
            impl<'a, #bounded> #parser<'a, #arguments> where #shared: 'static {
                /// Begins a dialect: this grammar with modules and options, checked once for many parsers.
                pub fn dialect() -> #builder {
                    #new_builder
                }

                /// The module of what `write` adds to an empty delta. It is called again for each parser that needs
                /// its closures, and must add the same productions each time.
                pub fn module(__write: impl #function) -> ::tlr_runtime::Module<#shared> {
                    let mut __first = ::tlr_runtime::SendDelta::<'a, #own>::empty();
                    __write(&mut __first);
                    let __function: ::tlr_runtime::__private::Box<dyn #function> = ::tlr_runtime::__private::Box::new(__write);
                    ::tlr_runtime::Module::written(__first, ::tlr_runtime::__private::Box::new(__function))
                }

                /// Like `new`, for a parser that starts from a dialect.
                pub fn new_in(__dialect: &::tlr_runtime::Dialect<#shared>, #parameter) -> Self {
                    Self(__dialect.parser_with(#argument))
                }
            }

            #unlinted
            impl<'a, #bounded> #parser<'a, #arguments ::tlr_runtime::Sendable> where #shared: 'static {
                /// Like `sendable`, for a parser that starts from a dialect.
                pub fn of_dialect(__dialect: &::tlr_runtime::Dialect<#shared>, #parameter) -> Self {
                    Self(__dialect.parser_with(#argument))
                }
            }
        }
    }

    /// The runtime's builder, with a `load` that takes a function for all the lifetimes of `generics`.
    fn dialect_builder(&self, parser: &Ident, Types { own, shared, function }: &Types) -> TokenStream {
        let generics = &self.settings.generics;
        let unlinted = unlinted();
        let lasting = generics.lasting();
        let static_arguments = generics.arguments_with(|| syn::parse_quote!('static));
        let free = generics.free_lifetimes();
        let loaded = quote!(::core::result::Result<&mut Self, ::tlr_runtime::Refusal>);
        quote! {
            /// Loads the modules of a dialect. Its methods are those of `tlr_runtime::DialectBuilder`.
            #unlinted
            pub struct __TlrDialectBuilder<L>(::tlr_runtime::DialectBuilder<L>);

            #unlinted
            impl<#lasting> __TlrDialectBuilder<#shared> {
                /// Sets the options of the modules and of the parsers.
                #[must_use]
                pub fn options(self, __options: ::tlr_runtime::Options) -> Self {
                    Self(self.0.options(__options))
                }

                /// Loads what `write` adds to an empty delta, as the module called `name`.
                pub fn load(&mut self, __name: &::core::primitive::str, __write: impl #function) -> #loaded {
                    self.load_module(__name, &<#parser<'static, #static_arguments>>::module(__write))
                }

                /// Loads a delta that was read from text or from a file, with the actions that `bind` gives it.
                pub fn load_read<'a, #(#free: 'a,)* __M: ::tlr_runtime::Threading>(
                    &mut self,
                    __name: &::core::primitive::str,
                    __module: &::tlr_runtime::Delta<'a, #own, __M>,
                    __bind: impl #function,
                ) -> #loaded {
                    let __unbound = ::tlr_runtime::Module::<#shared>::unbound(__module);
                    self.load(__name, move |__delta| {
                        __unbound.copy_edits_to(__delta);
                        __bind(__delta);
                    })
                }

                /// Loads a module under `name`.
                pub fn load_module(&mut self, __name: &::core::primitive::str, __module: &::tlr_runtime::Module<#shared>) -> #loaded {
                    self.0.load_module(__name, __module)?;
                    ::core::result::Result::Ok(self)
                }

                /// The grammar so far.
                pub fn grammar(&self) -> &::tlr_runtime::Grammar {
                    self.0.grammar()
                }

                /// Builds the tables that all its parsers share.
                pub fn finish(self) -> ::tlr_runtime::Dialect<#shared> {
                    self.0.finish()
                }
            }
        }
    }
}
