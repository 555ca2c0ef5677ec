//! The lifetimes in users' types, as generated code must write them.

use crate::generics::{Generics, is_declared};
use crate::leaves::Leaves;
use proc_macro2::Span;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Lifetime, Type, parse_quote};

/// Gives one name to every lifetime that the type borrows for, but for the grammar's parameters.
struct Lifetimes {
    name: Lifetime,
    found: bool,
}

impl VisitMut for Lifetimes {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident != "static" && !is_declared(lifetime) {
            *lifetime = self.name.clone();
            self.found = true;
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| self.name.clone());
        visit_mut::visit_type_reference_mut(self, reference);
    }

    // The lifetimes in a function's type are its own.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        if bound.lifetimes.is_none() {
            visit_mut::visit_trait_bound_mut(self, bound);
        }
    }

    fn visit_parenthesized_generic_arguments_mut(&mut self, arguments: &mut syn::ParenthesizedGenericArguments) {
        // Inside `Fn(…)`, only a named lifetime comes from outside.
        let mut rename = |lifetime: &mut Lifetime| {
            if lifetime.ident != "_" {
                self.visit_lifetime_mut(lifetime);
            }
        };
        Leaves::Lifetimes(&mut rename).visit_parenthesized_generic_arguments_mut(arguments);
    }
}

/// The type with `name` for its lifetimes, and whether it has any.
pub fn living_for(name: &str, written: &Type) -> (Type, bool) {
    let mut lifetimes = Lifetimes { name: Lifetime::new(name, Span::call_site()), found: false };
    let mut renamed = written.clone();
    lifetimes.visit_type_mut(&mut renamed);
    (renamed, lifetimes.found)
}

/// Renames every lifetime that a type has from outside, `'static` too, and that which `dyn` implies.
struct Unanchored(Lifetime);

impl VisitMut for Unanchored {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "static" {
            *lifetime = self.0.clone();
        }
    }

    fn visit_type_mut(&mut self, written: &mut Type) {
        visit_mut::visit_type_mut(self, written);
        if let Type::TraitObject(object) = written
            && !object.bounds.iter().any(|bound| matches!(bound, syn::TypeParamBound::Lifetime(_)))
        {
            let lifetime = &self.0;
            let bounds = &object.bounds;
            *written = syn::parse_quote!((dyn #lifetime + #bounds));
        }
    }
}

/// A type that names `written`, and has no lifetime of its own. Where a value is held across an
/// `await` the compiler forgets such lifetimes, and then finds no implementation for the type.
pub fn timeless_marker(written: &Type) -> Type {
    let lifetime = Lifetime::new("'__any", Span::call_site());
    let anchored = living_for("'static", written).0;
    let mut named = anchored.clone();
    Unanchored(lifetime.clone()).visit_type_mut(&mut named);
    if named.to_token_stream().to_string() == anchored.to_token_stream().to_string() {
        return syn::parse_quote!(fn(#named));
    }
    syn::parse_quote!(for<#lifetime> fn(&#lifetime (), ::core::marker::PhantomData<#named>))
}

fn without_lifetimes(written: &Type) -> Type {
    let mut make_static = |lifetime: &mut Lifetime| {
        if is_declared(lifetime) {
            *lifetime = parse_quote!('static);
        }
    };
    let mut timeless = living_for("'static", written).0;
    Leaves::Lifetimes(&mut make_static).visit_type_mut(&mut timeless);
    timeless
}

/// A type that names what `written` does, and that a constant can have.
pub fn constant_marker(written: &Type, generics: &Generics) -> Type {
    let marker = if generics.occur_in(written) { parse_quote!(()) } else { without_lifetimes(written) };
    parse_quote!(fn(#marker))
}

/// The same type, in a form that a hidden lifetime does not upset. That fault is then reported once,
/// by [`refuse_hidden_lifetimes`], and not at each use. The markers above are functions for the same reason.
pub fn lenient(written: &Type) -> Type {
    parse_quote!(<fn(&'a ()) -> #written as ::tlr_runtime::__private::Returns>::Value)
}

/// A block that does not compile if a type hides a lifetime. Only in the header of an `impl` does the compiler
/// say what to write. A function that holds the block is spared the errors that would follow.
pub fn refuse_hidden_lifetimes<'t>(
    types: impl Iterator<Item = &'t Type>,
    generics: &Generics,
) -> proc_macro2::TokenStream {
    let all = types.filter(|written| !generics.occur_in(written));
    let all = all.map(without_lifetimes);
    quote::quote!({
        trait __Shows<T> {
            fn shows() {}
        }
        impl __Shows<(#(#all,)*)> for () {}
        <() as __Shows<_>>::shows();
    })
}
