//! Compile errors and warnings, each at the token that causes it.

use crate::errors::all;
use crate::module::Function;
use crate::notation::{Notation, spelled};
use crate::settings::Settings;
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use std::collections::HashSet;
use syn::Error;
use syn::ext::IdentExt;
use tlr_runtime::__private::MOST_COMPILED_BYTES;
use tlr_runtime::__private::{Advice, Form, Kind, Layout};
use tlr_runtime::{GrammarError, Limit, Location, Reason, Term, Warning};

pub fn refusal(error: &GrammarError, notation: &Notation) -> Error {
    let at = |location: Option<Location>| {
        location.map_or_else(Span::call_site, |location| notation.span_at(location.span().start))
    };
    match error.reason() {
        Reason::Conflict(conflicts) => {
            let report = |conflict: &tlr_runtime::Conflict| {
                let place = conflict.subject().and_then(tlr_runtime::Cited::written);
                let message = conflict.to_string().replace(" of the grammar)", ")");
                let message = match conflict.advice() {
                    Advice::Level(operator) => {
                        message.replace(&format!("`left 5 {operator}`"), "`#[rule(…, left = 5)]`")
                    }
                    Advice::Unfold => message.replace("`conflicts unfold;`", "`conflicts = unfold`"),
                    _ => message,
                };
                Err::<(), _>(Error::new(at(place), message))
            };
            all(conflicts.iter().map(report)).err().unwrap_or_else(|| Error::new(Span::call_site(), error))
        }
        Reason::Limit(exceeded) if exceeded.limit() == Limit::TableBytes && exceeded.value() == MOST_COMPILED_BYTES => {
            let advice = "no larger table can be compiled; `tables = merged` gives the smallest";
            Error::new(Span::call_site(), format!("{exceeded}, and {advice}"))
        }
        Reason::Limit(exceeded) => {
            let name = exceeded.limit().name().replace('-', "_");
            Error::new(at(error.location()), format!("{exceeded}; raise it with `limit({name} = …)`"))
        }
        // The reader may have stopped at a word that this crate added after the user's last one.
        reason => {
            Error::new(at(error.location()), reason.to_string().replace(", found `=>`", "").replace("`;`", "a symbol"))
        }
    }
}

fn mentioned<'t>(term: &'t Term, names: &mut Vec<&'t Term>) {
    names.push(term);
    if let Kind::Compound(compound) = term.kind()
        && let Form::Instance(_, arguments) = &compound.form
    {
        for argument in arguments.iter() {
            mentioned(argument, names);
        }
    }
}

/// A procedural macro cannot warn on stable Rust, but the use of a deprecated item does.
pub fn warnings(settings: &Settings, functions: &[Function], notation: &Notation, layout: &Layout) -> TokenStream {
    let roots: Vec<_> = settings.allow_unused.iter().map(|name| Term::named(&name.unraw().to_string())).collect();
    let mut allowed = HashSet::new();
    let mut pending = roots.iter().collect::<Vec<_>>();
    while let Some(term) = pending.pop() {
        if allowed.insert(term) {
            let productions =
                layout.productions.iter().filter(|production| layout.nonterminals[production.head] == *term);
            for term in productions.flat_map(|production| &production.body) {
                mentioned(term, &mut pending);
            }
        }
    }
    let token_span = |term: &Term| {
        let mut names = functions.iter().flat_map(|function| &function.tokens).map(|token| &token.name);
        names.find(|name| spelled(name) == term.to_string()).map(syn::Ident::span)
    };
    let unless_allowed = |term: &Term, span: Span, warning: &Warning| {
        (!allowed.contains(term)).then(|| (format!("{warning}; if deltas use it, add `allow_unused({term})`"), span))
    };
    let warn = |warning: &Warning| {
        let (note, span) = match warning {
            Warning::Unreachable(term, Some(location)) => {
                unless_allowed(term, notation.production_at(location.span().start)?.head, warning)?
            }
            Warning::UnusedToken(term) => unless_allowed(term, token_span(term)?, warning)?,
            Warning::Unusable(cited) | Warning::Unfinishable(cited) => {
                let start = cited.written()?.span().start;
                let production =
                    layout.productions.iter().find(|it| it.span.start == start && it.mark.is_none() && !it.is_step)?;
                unless_allowed(&layout.nonterminals[production.head], notation.production_at(start)?.head, warning)?
            }
            Warning::MixedAssociativity { operators, .. } => {
                let offset = notation.text.find(&operators.last()?.0.to_string());
                (warning.to_string(), offset.map_or_else(Span::call_site, |offset| notation.span_at(offset)))
            }
            Warning::SkippedInside { token, .. } => (warning.to_string(), token_span(token)?),
            Warning::Outvoted { production, .. } | Warning::NarrowLeftOperand { production, .. } => {
                (warning.to_string(), notation.production_at(production.written()?.span().start)?.head)
            }
            // Sound modules have the others: a converted grammar keeps its shadowed tokens, and `apply` may end
            // a recursion. A warning would break those that deny warnings.
            _ => return None,
        };
        Some(quote_spanned! {span=>
            const _: () = {
                #[deprecated(note = #note)]
                const UNUSED: () = ();
                UNUSED
            };
        })
    };
    layout.warnings.iter().filter_map(warn).collect()
}
