//! The parameters of a grammar: types, constants, and lifetimes that outlive the parser's own.

use crate::leaves::Leaves;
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
fn unshadow(lifetime: &mut Lifetime) {
    if lifetime.ident == "a" || lifetime.ident == "i" {
        *lifetime = Lifetime::new(&format!("'__bound_{}", lifetime.ident), lifetime.span());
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
            Leaves::Lifetimes(&mut unshadow).visit_trait_bound_mut(bound);
        }
    }

    fn visit_type_fn_ptr_mut(&mut self, function: &mut syn::TypeFnPtr) {
        syn::visit_mut::visit_type_fn_ptr_mut(self, function);
        if shadows(&function.lifetimes) {
            Leaves::Lifetimes(&mut unshadow).visit_type_fn_ptr_mut(function);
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
    let mut mentions = false;
    Leaves::Lifetimes(&mut |lifetime| mentions |= lifetime.ident == "a").visit_type_param_bound_mut(&mut bound.clone());
    mentions
}

fn lifetimes_in_bounds(parameter: &GenericParam) -> Vec<Ident> {
    let mut found = Vec::new();
    Leaves::Lifetimes(&mut |lifetime| found.push(lifetime.ident.clone()))
        .visit_generic_param_mut(&mut parameter.clone());
    if let GenericParam::Lifetime(own) = parameter {
        found.retain(|lifetime| *lifetime != own.lifetime.ident);
    }
    found
}

fn outliving<'p>(parameters: impl Iterator<Item = &'p GenericParam>, lifetime: &Lifetime) -> TokenStream {
    let mut parameters: Vec<_> = parameters.cloned().collect();
    for parameter in &mut parameters {
        match parameter {
            GenericParam::Lifetime(parameter) => parameter.bounds.push(lifetime.clone()),
            GenericParam::Type(parameter) => parameter.bounds.push(syn::parse_quote!(#lifetime)),
            GenericParam::Const(_) => {}
        }
    }
    quote!(#(#parameters,)*)
}

impl Generics {
    pub fn new(written: Vec<GenericParam>) -> Self {
        let mut generics = Self::default();
        let mut parameters = Vec::new();
        for parameter in written {
            if let GenericParam::Lifetime(declared) = &parameter {
                generics.lifetimes.push(declared.lifetime.ident.clone());
                parameters.insert(generics.lifetimes.len() - 1, parameter);
            } else {
                parameters.push(parameter);
            }
        }
        for parameter in &mut parameters {
            (&generics).visit_generic_param_mut(parameter);
        }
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
        let mut occurs = false;
        Leaves::Words(&mut |word| occurs |= self.has(word)).visit_type_mut(&mut written.clone());
        occurs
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
        outliving(self.parameters.iter(), &syn::parse_quote!('a))
    }

    /// Whether a bound ties a parameter to the parser's own lifetime.
    pub fn are_tied_to_the_parser(&self) -> bool {
        self.parameters.iter().any(|parameter| lifetimes_in_bounds(parameter).iter().any(|lifetime| lifetime == "a"))
    }

    /// A lifetime is *free* if it has no bound and is in none. A module serves every choice of those.
    fn is_free(&self, parameter: &GenericParam) -> bool {
        let GenericParam::Lifetime(own) = parameter else { return false };
        let is_in_a_bound =
            self.parameters.iter().any(|other| lifetimes_in_bounds(other).contains(&own.lifetime.ident));
        own.bounds.is_empty() && !is_in_a_bound
    }

    pub fn free_lifetimes(&self) -> Vec<&dyn ToTokens> {
        self.parameters.iter().filter(|parameter| self.is_free(parameter)).map(name).collect()
    }

    /// As arguments, with what `instead` gives for each free lifetime.
    pub fn arguments_with(&self, mut instead: impl FnMut() -> Lifetime) -> TokenStream {
        let mut arguments = TokenStream::new();
        for parameter in &self.parameters {
            if self.is_free(parameter) {
                instead().to_tokens(&mut arguments);
            } else {
                name(parameter).to_tokens(&mut arguments);
            }
            arguments.extend(quote!(,));
        }
        arguments
    }

    /// For an `impl` that has all but the free lifetimes, and needs them to be `'static`.
    pub fn lasting(&self) -> TokenStream {
        outliving(self.parameters.iter().filter(|parameter| !self.is_free(parameter)), &syn::parse_quote!('static))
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
