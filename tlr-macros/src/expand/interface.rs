//! The items that users name: the parser, the aliases and the symbols.

use super::{Grammar, number, stack, unlinted};
use crate::lifetimes::lenient;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::collections::HashSet;
use syn::ext::IdentExt;
use syn::{Ident, Item};
use tlr_runtime::Term;

fn add_words(tokens: TokenStream, words: &mut HashSet<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(word) => drop(words.insert(word.to_string())),
            TokenTree::Group(group) => add_words(group.stream(), words),
            _ => {}
        }
    }
}

impl Grammar<'_> {
    /// The names that the module defines or imports, and those in the types of its values.
    fn taken_names(&self, items: &[Item]) -> HashSet<String> {
        let mut taken = HashSet::new();
        for item in items {
            let name: &dyn ToTokens = match item {
                Item::Enum(item) => &item.ident,
                Item::Mod(item) => &item.ident,
                Item::Struct(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Union(item) => &item.ident,
                Item::Use(item) => &item.tree,
                _ => continue,
            };
            add_words(name.to_token_stream(), &mut taken);
        }
        let signatures = self.functions.iter().map(|function| function.signature.to_token_stream());
        let settings = [&self.types.context, &self.types.error]
            .into_iter()
            .chain(&self.types.slots)
            .map(ToTokens::to_token_stream);
        for tokens in signatures.chain(settings) {
            add_words(tokens, &mut taken);
        }
        taken
    }

    pub(super) fn interface(&self, items: &[Item]) -> TokenStream {
        let taken = self.taken_names(items);
        let free = |name: &str| format_ident!("{}{name}", if taken.contains(name) { "Tlr" } else { "" });
        let [parser, language, delta, transform] = ["Parser", "Language", "Delta", "Transform"].map(free);
        let language_type = self.language_type();
        let unlinted = unlinted();
        let symbols = self.symbols();
        let generics = &self.settings.generics;
        let arguments = generics.arguments();
        let of_alias = generics.for_alias();
        let bounded = generics.bounded();
        let sharing = self.sharing(&parser, &language);
        let language_name = &language;
        let language = quote!(#language<#arguments>);
        let constructor = self.constructor(&parser, &language);
        let machines = self.machine_setters(&language);
        quote! {
            #[doc(hidden)]
            #unlinted
            pub struct __TlrLanguage<T>(::core::marker::PhantomData<fn() -> T>);

            #[doc(hidden)]
            #unlinted
            pub struct __TlrValue<const SLOT: ::core::primitive::u32, T>(::core::marker::PhantomData<fn() -> T>);

            #[doc(hidden)]
            #unlinted
            #[must_use]
            pub struct __TlrParser<'a, L: ::tlr_runtime::Language<'a>, M: ::tlr_runtime::Threading>(::tlr_runtime::Parser<'a, L, M>);

            /// This grammar's types, for the generic items of `tlr_runtime`.
            #unlinted
            pub type #language_name<#of_alias> = #language_type;

            /// A change of this grammar.
            #unlinted
            pub type #delta<'a, #of_alias> = ::tlr_runtime::Delta<'a, #language>;

            /// What this grammar's machines are given.
            #unlinted
            pub type #transform<'t, 'a, #of_alias> = ::tlr_runtime::Transform<'t, 'a, #language>;

            /// The parser of this grammar. It dereferences to `tlr_runtime::Parser`, which has `parse`.
            ///
            /// Whatever its values borrow must outlive it. For inputs that do not, make a parser for each; for a result
            /// that is to outlive the input, the setting `generics('name)`.
            #unlinted
            pub type #parser<'a, #of_alias __M = ::tlr_runtime::Local> = __TlrParser<'a, #language, __M>;

            #symbols
            #constructor
            #sharing

            #unlinted
            impl<'a, #bounded __M: ::tlr_runtime::Threading> #parser<'a, #arguments __M> {
                #machines

                /// Sets the mode, the limits and the form of the tables.
                pub fn options(self, __options: ::tlr_runtime::Options) -> Self {
                    Self(self.0.options(__options))
                }

                /// Calls `observer` with every step of every parse.
                pub fn observe(self, __observer: impl ::core::ops::FnMut(::tlr_runtime::Event) + ::tlr_runtime::ParserClosure<__M> + 'a) -> Self {
                    Self(self.0.observe(__observer))
                }

                /// Gives up the parser for its context.
                pub fn into_context(self) -> <#language as ::tlr_runtime::Language<'a>>::Context {
                    self.0.into_context()
                }
            }

            #unlinted
            const _: () = {
                impl<'a, L: ::tlr_runtime::Language<'a>, M: ::tlr_runtime::Threading> ::core::ops::Deref for __TlrParser<'a, L, M> {
                    type Target = ::tlr_runtime::Parser<'a, L, M>;

                    fn deref(&self) -> &Self::Target {
                        &self.0
                    }
                }

                impl<'a, L: ::tlr_runtime::Language<'a>, M: ::tlr_runtime::Threading> ::core::ops::DerefMut for __TlrParser<'a, L, M> {
                    fn deref_mut(&mut self) -> &mut Self::Target {
                        &mut self.0
                    }
                }

                impl<'a, L: ::tlr_runtime::Language<'a>, M: ::tlr_runtime::Threading> ::core::fmt::Debug for __TlrParser<'a, L, M> {
                    fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        ::core::fmt::Debug::fmt(&self.0, __f)
                    }
                }
            };
        }
    }

    fn constructor(&self, parser: &Ident, language: &TokenStream) -> TokenStream {
        let unlinted = unlinted();
        let context = lenient(&self.types.context);
        let has_context = self.settings.context.is_some();
        let (parameter, argument) =
            if has_context { (quote!(__context: #context), quote!(__context)) } else { (quote!(), quote!(())) };
        let generics = &self.settings.generics;
        let arguments = generics.arguments();
        let bounded = generics.bounded();
        let default = (!has_context).then(|| {
            quote! {
                #unlinted
                impl<'a, #bounded> ::core::default::Default for #parser<'a, #arguments> {
                    fn default() -> Self {
                        Self::new()
                    }
                }
            }
        });
        let obstacle = if self.machines().next().is_some() {
            Some(quote!(HasNoMachines))
        } else {
            self.types.context_borrows.then(|| quote!(HasLastingContext))
        };
        let reusable = match obstacle {
            // The bound never holds, and the compiler shows its message to whoever calls this.
            Some(unmet) => quote! {
                #[doc(hidden)]
                pub fn reusable(#parameter) where for<'__any> &'__any (): ::tlr_runtime::__private::#unmet {}
            },
            None => quote! {
                /// Like `new`, for a parser that reads inputs of different lifetimes.
                pub fn reusable(#parameter) -> ::tlr_runtime::Reusable<#language, #context> {
                    ::tlr_runtime::Reusable::compiled(#argument)
                }
            },
        };
        quote! {
            #unlinted
            impl<'a, #bounded> #parser<'a, #arguments> {
                /// A parser that starts from the compiled tables. Making one builds nothing.
                pub fn new(#parameter) -> Self {
                    Self(::tlr_runtime::Parser::compiled(#argument))
                }

                #reusable
            }

            #unlinted
            impl<'a, #bounded> #parser<'a, #arguments ::tlr_runtime::Sendable> {
                /// Like `new`, for a parser that is `Send` and takes only closures that are.
                pub fn sendable(#parameter) -> Self {
                    Self(::tlr_runtime::Parser::compiled(#argument))
                }
            }

            #default
        }
    }

    fn machine_setters(&self, language: &TokenStream) -> TokenStream {
        let error = lenient(&self.types.error);
        let setter = |(index, (_, function)): (usize, (usize, &crate::module::Function))| {
            let rule = function.rules.iter().find(|rule| rule.transform.is_some());
            let slot = rule.and_then(|rule| self.types.slot(&Term::named(&rule.head.unraw().to_string())));
            let top = slot
                .map(stack)
                .map_or(quote!(&mut ()), |stack| quote!(::tlr_runtime::__private::top(&mut __storage.typed.#stack)));
            let place = rule.and_then(|rule| rule.transform).unwrap_or_else(Span::call_site);
            let name = format_ident!("on_{}", function.name(), span = place);
            let value = self.value_type(slot);
            let index = number(index);
            let head = rule.map(|rule| Term::named(&rule.head.unraw().to_string()));
            let described = head.and_then(|head| self.types.describe(&head)).unwrap_or_else(|| "()".into());
            let doc = format!(
                "Sets the machine that runs after `{}`, and is given its value, a `{described}`.",
                function.name()
            );
            quote! {
                #[doc = #doc]
                pub fn #name(
                    mut self,
                    __machine: impl ::core::ops::FnMut(&mut #value, &mut ::tlr_runtime::Transform<'_, 'a, #language, __M>) -> ::core::result::Result<(), #error>
                        + ::tlr_runtime::ParserClosure<__M>
                        + 'a,
                ) -> Self {
                    self.0.set_machine(#index, __machine, |__machine, __storage, __transform| __machine(#top, __transform));
                    self
                }
            }
        };
        self.machines().enumerate().map(setter).collect()
    }
}
