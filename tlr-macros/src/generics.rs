//! The parameters of a grammar: types, constants, and lifetimes that outlive the parser's own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{GenericParam, Ident, Lifetime, Type};

/// Begins the name that a declared lifetime has in generated code, where all others become one.
pub const DECLARED: &str = "__declared_";

#[derive(Default)]
pub struct Generics {
    /// Lifetimes first, and under their new names.
    parameters: Vec<GenericParam>,
    lifetimes: Vec<Ident>,
}

pub fn is_declared(lifetime: &Lifetime) -> bool {
    lifetime.ident.to_string().starts_with(DECLARED)
}

/// Renames the `'a` that a `for<'a>` binds, since generated code has one of its own.
struct Unshadowed;

impl VisitMut for Unshadowed {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if ["a", "i"].iter().any(|name| lifetime.ident == name) {
            *lifetime = Lifetime::new(&format!("'__bound_{}", lifetime.ident), lifetime.span());
        }
    }
}

fn shadows(binder: &Option<syn::BoundLifetimes>) -> bool {
    let mut bound = binder.iter().flat_map(|binder| &binder.lifetimes);
    bound.any(|parameter| ["'a", "'i"].contains(&name(parameter).to_token_stream().to_string().as_str()))
}

/// Gives the declared lifetimes their new names.
impl VisitMut for &Generics {
    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        syn::visit_mut::visit_trait_bound_mut(self, bound);
        if shadows(&bound.lifetimes) {
            Unshadowed.visit_trait_bound_mut(bound);
        }
    }

    fn visit_type_fn_ptr_mut(&mut self, function: &mut syn::TypeFnPtr) {
        syn::visit_mut::visit_type_fn_ptr_mut(self, function);
        if shadows(&function.lifetimes) {
            Unshadowed.visit_type_fn_ptr_mut(function);
        }
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if self.lifetimes.contains(&lifetime.ident) {
            *lifetime = Lifetime::new(&format!("'{DECLARED}{}", lifetime.ident), proc_macro2::Span::call_site());
        }
    }
}

fn name(parameter: &GenericParam) -> &dyn ToTokens {
    match parameter {
        GenericParam::Lifetime(parameter) => &parameter.lifetime,
        GenericParam::Type(parameter) => &parameter.ident,
        GenericParam::Const(parameter) => &parameter.ident,
    }
}

fn mentions_own_lifetime(bound: &syn::TypeParamBound) -> bool {
    struct Finder(bool);
    impl syn::visit::Visit<'_> for Finder {
        fn visit_lifetime(&mut self, lifetime: &Lifetime) {
            self.0 |= lifetime.ident == "a";
        }
    }
    let mut finder = Finder(false);
    syn::visit::Visit::visit_type_param_bound(&mut finder, bound);
    finder.0
}

impl Generics {
    pub fn new(mut parameters: Vec<GenericParam>) -> Self {
        let lifetime = |it: &GenericParam| {
            if let GenericParam::Lifetime(it) = it { Some(it.lifetime.ident.clone()) } else { None }
        };
        parameters.sort_by_key(|parameter| lifetime(parameter).is_none());
        let generics = Self { parameters: Vec::new(), lifetimes: parameters.iter().filter_map(lifetime).collect() };
        parameters.iter_mut().for_each(|parameter| (&generics).visit_generic_param_mut(parameter));
        Self { parameters, ..generics }
    }

    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    pub fn has(&self, word: &Ident) -> bool {
        self.parameters.iter().any(|parameter| *word == name(parameter).to_token_stream().to_string())
    }

    /// Whether the type names a parameter that is no lifetime.
    pub fn occur_in(&self, written: &Type) -> bool {
        struct Finder<'g>(&'g Generics, bool);
        impl syn::visit::Visit<'_> for Finder<'_> {
            fn visit_ident(&mut self, word: &Ident) {
                self.1 |= self.0.has(word);
            }
        }
        let mut finder = Finder(self, false);
        syn::visit::Visit::visit_type(&mut finder, written);
        finder.1
    }

    /// As arguments, each followed by a comma.
    pub fn arguments(&self) -> TokenStream {
        let names = self.parameters.iter().map(name);
        quote!(#(#names,)*)
    }

    /// For an alias. It checks no bounds, but needs those of a type to find `T::Item`.
    pub fn for_alias(&self) -> TokenStream {
        let parameters = self.parameters.iter().map(|parameter| match parameter {
            GenericParam::Lifetime(_) => name(parameter).to_token_stream(),
            GenericParam::Const(_) => parameter.to_token_stream(),
            GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                let traits = bounds.iter().filter(|bound| !mentions_own_lifetime(bound));
                quote!(#ident: #(#traits +)*)
            }
        });
        quote!(#(#parameters,)*)
    }

    /// For an `impl` that has `'a`.
    pub fn bounded(&self) -> TokenStream {
        let mut parameters = self.parameters.clone();
        for parameter in &mut parameters {
            match parameter {
                GenericParam::Lifetime(parameter) => parameter.bounds.push(syn::parse_quote!('a)),
                GenericParam::Type(parameter) => parameter.bounds.push(syn::parse_quote!('a)),
                GenericParam::Const(_) => {}
            }
        }
        quote!(#(#parameters,)*)
    }

    /// Types that use the parameters, each followed by a comma.
    pub fn markers(&self) -> TokenStream {
        let marker = |parameter: &GenericParam| match parameter {
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => quote!(&#lifetime (),),
            GenericParam::Type(syn::TypeParam { ident, .. }) => quote!(fn(&#ident),),
            GenericParam::Const(syn::ConstParam { ident, .. }) => quote!([(); #ident],),
        };
        self.parameters.iter().map(marker).collect()
    }
}
