//! Compile errors and warnings, each at the token that causes it.

use crate::errors::all;
use crate::module::Function;
use crate::notation::Notation;
use crate::settings::Settings;
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use std::collections::HashSet;
use syn::Error;
use syn::ext::IdentExt;
use tlr_runtime::__private::{Form, Kind, Layout};
use tlr_runtime::{GrammarError, Location, Reason, Term, Warning};

pub fn refusal(error: &GrammarError, notation: &Notation) -> Error {
    let at = |location: Option<Location>| {
        location.map_or_else(Span::call_site, |location| notation.span_at(location.span().start))
    };
    match error.reason() {
        Reason::Conflict(conflicts) => {
            let report = |conflict: &tlr_runtime::Conflict| {
                let place = conflict.productions().first().and_then(tlr_runtime::Cited::written);
                let explanation = conflict.explanation().replace(" of the grammar)", ")");
                // The macro writes precedence in its own way.
                let fix = conflict.fix().split_once("as in `left");
                let fix =
                    fix.map_or(conflict.fix().into(), |(advice, _)| format!("{advice}as in `#[rule(…, left = 5)]`"));
                Err::<(), _>(Error::new(at(place), format!("{explanation}\n  fix: {fix}")))
            };
            all(conflicts.iter().map(report)).err().unwrap_or_else(|| Error::new(Span::call_site(), error))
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
        arguments.iter().for_each(|argument| mentioned(argument, names));
    }
}

/// A procedural macro cannot warn on stable Rust, but the use of a deprecated item does.
pub fn warnings(settings: &Settings, functions: &[Function], notation: &Notation, layout: &Layout) -> TokenStream {
    let roots: Vec<_> = settings.allow_unused.iter().map(|name| Term::named(&name.unraw().to_string())).collect();
    let (mut allowed, mut pending) = (HashSet::new(), roots.iter().collect::<Vec<_>>());
    while let Some(term) = pending.pop() {
        if allowed.insert(term) {
            let productions =
                layout.productions.iter().filter(|production| layout.nonterminals[production.head] == *term);
            productions.flat_map(|production| &production.body).for_each(|term| mentioned(term, &mut pending));
        }
    }
    let token_span = |term: &Term| {
        let mut names = functions.iter().flat_map(|function| &function.tokens).map(|token| &token.name);
        names.find(|name| name.unraw() == term.to_string()).map(syn::Ident::span)
    };
    let warn = |warning: &Warning| {
        let (term, span) = match warning {
            Warning::Unreachable(term, Some(location)) => (term, notation.production_at(location.span().start)?.head),
            Warning::UnusedToken(term) => (term, token_span(term)?),
            _ => return None,
        };
        let note = format!("{warning}; if deltas use it, add `allow_unused({term})`");
        (!allowed.contains(term)).then(|| {
            quote_spanned! {span=>
                const _: () = {
                    #[deprecated(note = #note)]
                    const UNUSED: () = ();
                    UNUSED
                };
            }
        })
    };
    layout.warnings.iter().filter_map(warn).collect()
}
