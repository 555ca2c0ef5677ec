//! The type of each symbol's values, read off the functions' signatures.

use crate::errors::all;
use crate::generics::{DECLARED, is_declared};
use crate::lifetimes::living_for;
use crate::module::{Function, Parameter};
use crate::settings::Settings;
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::HashMap;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, GenericArgument, Lifetime, PathArguments, Result, ReturnType, Type, parse_quote};
use tlr_runtime::__private::{Form, Kind, Layout};
use tlr_runtime::Term;

struct Substitution<'s>(&'s HashMap<String, Type>);

impl VisitMut for Substitution<'_> {
    fn visit_type_mut(&mut self, written: &mut Type) {
        let name = if let Type::Path(path) = &*written { path.path.get_ident().map(ToString::to_string) } else { None };
        match name.and_then(|name| self.0.get(&name)) {
            Some(argument) => *written = argument.clone(),
            None => visit_mut::visit_type_mut(self, written),
        }
    }
}

fn is_unit(written: &Type) -> bool {
    matches!(written, Type::Tuple(tuple) if tuple.elems.is_empty())
}

/// The type as a user would write it.
fn as_written(kind: &Type) -> String {
    let mut text = living_for("'_", kind).0.to_token_stream().to_string().replace(DECLARED, "");
    for (long, short) in
        [(" ::", "::"), (":: ", "::"), (" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ","), ("& ", "&"), ("&'_ ", "&")]
    {
        text = text.replace(long, short);
    }
    for path in ["::core::option::", "::core::primitive::", "::tlr_runtime::__private::"] {
        text = text.replace(&format!(",{path}"), ", ").replace(path, "");
    }
    text
}

impl Function {
    /// The `T` of a return type that is written `Result<T, …>`.
    pub fn success(&self) -> Option<&Type> {
        let ReturnType::Type(_, output) = &self.signature.output else { return None };
        let Type::Path(path) = &**output else { return None };
        let last = path.path.segments.last().filter(|last| last.ident == "Result")?;
        let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
        arguments
            .args
            .iter()
            .find_map(|argument| if let GenericArgument::Type(value) = argument { Some(value) } else { None })
    }

    /// The grammar's own lifetimes that this token function wants its text to live for.
    pub fn text_lifetimes(&self) -> impl Iterator<Item = &Lifetime> {
        let values = self.parameters.iter().zip(&self.signature.inputs).filter(|_| !self.tokens.is_empty());
        values.filter_map(|(parameter, input)| match (parameter, input) {
            (Parameter::Value(_), syn::FnArg::Typed(input)) => match &*input.ty {
                Type::Reference(text) => text.lifetime.as_ref().filter(|lifetime| is_declared(lifetime)),
                _ => None,
            },
            _ => None,
        })
    }

    fn value(&self) -> Option<Type> {
        let ReturnType::Type(_, output) = &self.signature.output else { return None };
        Some(self.success().unwrap_or(output)).filter(|value| !is_unit(value)).map(|value| living_for("'a", value).0)
    }

    pub fn describe_value(&self) -> Option<String> {
        self.value().as_ref().map(as_written)
    }

    fn check(&self, settings: &Settings) -> Result<()> {
        struct Opaque(Option<Span>);
        impl VisitMut for Opaque {
            fn visit_type_impl_trait_mut(&mut self, opaque: &mut syn::TypeImplTrait) {
                self.0 = Some(opaque.impl_token.span);
            }
        }
        let mut opaque = Opaque(None);
        opaque.visit_return_type_mut(&mut self.signature.output.clone());
        if let Some(span) = opaque.0 {
            return Err(Error::new(span, "the parser stores this value, so its type must have a name; box it"));
        }
        if self.tokens.iter().any(|token| token.is_skipped) && self.value().is_some() {
            return Err(Error::new_spanned(
                &self.signature.output,
                "skipped text has no value; keep it in the context",
            ));
        }
        let is_parameter = |name: &syn::Ident| {
            settings.generics.has(name)
                || self.rules.iter().any(|rule| rule.parameters.iter().any(|token| *name == token.to_string()))
        };
        if let Some(generic) = self.signature.generics.type_params().find(|generic| !is_parameter(&generic.ident)) {
            let message = format!(
                "a type parameter must be one of the rule, as in `List<{0}> -> {0}*`, or of the grammar: `generics({0})`",
                generic.ident
            );
            return Err(Error::new(generic.ident.span(), message));
        }
        match self.parameters.iter().find(|parameter| matches!(parameter, Parameter::Context(_))) {
            Some(Parameter::Context(span)) if settings.context.is_none() => {
                Err(Error::new(*span, "the grammar has no context; add `context = Type` to `#[tlr_grammar]`"))
            }
            _ => Ok(()),
        }
    }
}

pub struct Types {
    /// The type on each value stack.
    pub slots: Vec<Type>,
    slot_of: HashMap<Term, usize>,
    /// The types of repetitions and groups, for messages.
    of_helpers: HashMap<Term, Type>,
    pub context: Type,
    pub error: Type,
    /// Whether a token's value may borrow from the input.
    pub borrows: bool,
    pub context_borrows: bool,
}

struct Reader<'r> {
    /// A name's type is the one declared, or else that of its first function.
    named: HashMap<String, Option<Type>>,
    functions: &'r [Function],
}

impl Reader<'_> {
    fn of(&self, term: &Term) -> Option<Type> {
        let form = match term.kind() {
            Kind::Name(name) => return self.named.get(name.as_str()).cloned().flatten(),
            Kind::Compound(compound) => &compound.form,
            _ => return None,
        };
        match form {
            Form::Optional(item) => Some(
                self.of(item)
                    .map_or(parse_quote!(::core::primitive::bool), |item| parse_quote!(::core::option::Option<#item>)),
            ),
            Form::Repeat { item, .. } => Some(self.of(item).map_or(
                parse_quote!(::core::primitive::usize),
                |item| parse_quote!(::tlr_runtime::__private::Vec<#item>),
            )),
            Form::Rest(whole) | Form::AtLevel(whole, _) | Form::Tightest(whole) => self.of(whole),
            Form::Group(alternatives) => {
                let values: Vec<_> = alternatives[0].iter().filter_map(|term| self.of(term)).collect();
                if values.len() > 1 { Some(parse_quote!((#(#values),*))) } else { values.into_iter().next() }
            }
            Form::Instance(name, arguments) => {
                let mut rules =
                    self.functions.iter().flat_map(|function| function.rules.iter().map(move |rule| (function, rule)));
                let (function, rule) = rules.find(|(_, rule)| rule.head.unraw() == name.as_str())?;
                let parameters =
                    rule.parameters.iter().filter(|token| matches!(token, proc_macro2::TokenTree::Ident(_)));
                let arguments = arguments.iter().map(|argument| self.of(argument).unwrap_or(parse_quote!(())));
                let mut value = function.value()?;
                Substitution(&parameters.map(ToString::to_string).zip(arguments).collect()).visit_type_mut(&mut value);
                Some(value).filter(|value| !is_unit(value))
            }
        }
    }
}

impl Types {
    pub fn new(settings: &Settings, functions: &[Function], layout: &Layout) -> Result<Self> {
        all(functions.iter().map(|function| function.check(settings)))?;
        let mut named = HashMap::new();
        for (name, declared) in settings.open.iter().filter_map(|(name, declared)| Some((name, declared.as_ref()?))) {
            named.insert(
                name.unraw().to_string(),
                Some(living_for("'a", declared).0).filter(|declared| !is_unit(declared)),
            );
        }
        for function in functions {
            for name in
                function.rules.iter().map(|rule| &rule.head).chain(function.tokens.iter().map(|token| &token.name))
            {
                named.entry(name.unraw().to_string()).or_insert_with(|| function.value());
            }
        }
        let reader = Reader { named, functions };
        let mut slots = Vec::new();
        let mut by_text = HashMap::new();
        let mut slot_of = HashMap::new();
        for term in layout.terminals.iter().chain(&layout.nonterminals).filter(|term| !is_helper(term)) {
            if let Some(value) = reader.of(term) {
                let slot = *by_text.entry(value.to_token_stream().to_string()).or_insert(slots.len());
                if slot == slots.len() {
                    slots.push(value);
                }
                slot_of.insert(term.clone(), slot);
            }
        }

        let (context, context_borrows) =
            settings.context.as_ref().map_or((parse_quote!(()), false), |context| living_for("'a", context));
        let lends = |function: &Function| {
            let takes_context = function.parameters.iter().any(|parameter| matches!(parameter, Parameter::Context(_)));
            let output = if let ReturnType::Type(_, output) = &function.signature.output { Some(output) } else { None };
            output.is_some_and(|output| living_for("'a", output).1) || (takes_context && context_borrows)
        };
        let borrows = functions.iter().filter(|function| !function.tokens.is_empty()).any(lends);
        let helpers = layout.productions.iter().flat_map(|production| &production.body).filter(|term| is_helper(term));
        Ok(Self {
            slots,
            slot_of,
            of_helpers: helpers.filter_map(|term| Some((term.clone(), reader.of(term)?))).collect(),
            context,
            error: living_for("'a", &error_type(settings, functions)).0,
            borrows,
            context_borrows,
        })
    }

    /// The type of a term's value, as a user would write it.
    pub fn describe(&self, term: &Term) -> Option<String> {
        let written = self.slot(term).map(|slot| &self.slots[slot]).or_else(|| self.of_helpers.get(term))?;
        Some(as_written(written))
    }

    pub fn slot(&self, term: &Term) -> Option<usize> {
        self.slot_of.get(term).copied()
    }
}

fn error_type(settings: &Settings, functions: &[Function]) -> Type {
    let fallible = functions.iter().find(|function| function.success().is_some());
    match (&settings.error, fallible.map(|function| &function.signature.output)) {
        (Some(declared), _) => declared.clone(),
        (None, Some(ReturnType::Type(_, output))) => {
            // The success type has no say, and may name a type parameter of its function.
            let mut output = output.clone();
            if let Type::Path(path) = &mut *output
                && let Some(PathArguments::AngleBracketed(arguments)) =
                    path.path.segments.last_mut().map(|last| &mut last.arguments)
            {
                let mut types = arguments.args.iter_mut().filter_map(|argument| {
                    if let GenericArgument::Type(value) = argument { Some(value) } else { None }
                });
                for success in types.next().into_iter() {
                    *success = parse_quote!(());
                }
                if let Some(error) = types.next() {
                    return error.clone();
                }
            }
            syn::parse_quote_spanned!(output.span()=> <#output as ::tlr_runtime::__private::Fallible>::Error)
        }
        _ => parse_quote!(::core::convert::Infallible),
    }
}

/// Repetitions and groups have no value stack of their own.
pub fn is_helper(term: &Term) -> bool {
    matches!(term.kind(), Kind::Compound(compound) if !matches!(compound.form, Form::Instance(..) | Form::AtLevel(..) | Form::Tightest(_)))
}
