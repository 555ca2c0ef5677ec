//! The parameters of a grammar: types, constants, and lifetimes that outlive the parser's own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{GenericParam, Ident, Lifetime, Type};

/// Begins the name that a declared lifetime has in generated code, where all others become one.
const DECLARED: &str = "__declared_";

#[derive(Default)]
pub struct Generics {
    /// Lifetimes first, and under their new names.
    parameters: Vec<GenericParam>,
    lifetimes: Vec<Ident>,
}

pub fn is_declared(lifetime: &Lifetime) -> bool {
    lifetime.ident.to_string().starts_with(DECLARED)
}

/// Gives the declared lifetimes their new names.
impl VisitMut for &Generics {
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

    /// For an alias, which checks no bounds.
    pub fn unbounded(&self) -> TokenStream {
        let parameters =
            self.parameters.iter().map(|it| if matches!(it, GenericParam::Const(_)) { it } else { name(it) });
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
