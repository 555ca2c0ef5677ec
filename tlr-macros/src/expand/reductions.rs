//! The reductions that the table's loops call by number.

use super::rules::Rule;
use super::{Grammar, number};
use crate::errors::all;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::collections::{HashMap, HashSet};
use syn::Result;
use tlr_runtime::__private::{Call, Compilation, RuleStage, TableRule};

/// Without optimisation, a function's frame has room for the values of all its arms at once.
const MOST_ARMS_IN_DEBUG: usize = 16;

/// A ladder with so many more rungs is quicker to look up than to climb.
const RUNGS_WORTH_A_LOOK_UP: usize = 2;

/// The reductions that share some code, and all of their arm but its pattern.
type Arm = (Vec<Literal>, TokenStream);

/// The body of a function that returns `output`. `finish` makes such a body of some arms.
fn dispatch(arms: &[Arm], output: &TokenStream, finish: impl Fn(TokenStream) -> TokenStream) -> TokenStream {
    let body = |arms: &[Arm]| finish(arms.iter().map(|(reductions, tail)| quote!(#(#reductions)|* #tail)).collect());
    if !cfg!(debug_assertions) || arms.len() <= MOST_ARMS_IN_DEBUG {
        return body(arms);
    }
    let groups = arms.chunks(MOST_ARMS_IN_DEBUG).map(|arms| {
        let reductions = arms.iter().flat_map(|(reductions, _)| reductions);
        let body = body(arms);
        quote!(#(#reductions)|* => { let mut __group = || -> #output { #body }; __group() })
    });
    let otherwise = body(&[]);
    quote!(match __reduction { #(#groups)* _ => { #otherwise } })
}

pub(super) fn first_production(compilation: &Compilation) -> usize {
    if compilation.is_unfolded { compilation.rule_count } else { 0 }
}

/// The table's rules, and then the written productions if those are others.
pub fn numbered_rules(compilation: &Compilation) -> Vec<Option<TableRule>> {
    let mut rules: Vec<_> = compilation.layout.rules.iter().cloned().map(Some).collect();
    rules.resize(first_production(compilation), None);
    for (number, production) in compilation.layout.productions.iter().enumerate() {
        let mut stages = vec![RuleStage::Take; production.body.len()];
        if !production.is_step {
            stages.push(RuleStage::Reduce(number));
        }
        rules.push(Some(TableRule { head: production.placed_head, body: production.body.clone(), stages }));
    }
    rules
}

impl Grammar<'_> {
    pub(super) fn numbered(&self, reduction: usize) -> Option<Rule<'_>> {
        self.rule(self.rules.get(reduction)?.as_ref()?)
    }

    pub(super) fn call_of(&self, reduction: usize) -> Call {
        self.numbered(reduction).map_or(Call::Leaves, |rule| rule.call())
    }

    /// The method of `Language` that the form of the tables calls for.
    pub(super) fn reductions(&self) -> Result<TokenStream> {
        if self.compilation.is_merged { self.act() } else { self.reduce() }
    }

    /// Reductions that have the same code share an arm, which spares the compiler most of a large grammar.
    /// `tail` makes all of an arm but its pattern. The places of the handle are in `__places`.
    fn arms(&self, tail: impl Fn(&Rule, TokenStream) -> TokenStream) -> Result<Vec<Arm>> {
        let tail_of = |reduction| {
            let Some(rule) = self.numbered(reduction) else { return Ok(None) };
            let gap = |place| match number(place) {
                _ if place == rule.table_rule.body.len() => quote!(__places.gap_after()),
                place => quote!(__places.gap_before(#place)),
            };
            Ok(Some((reduction, tail(&rule, rule.code_on_stacks(&gap)?))))
        };
        // A mistake is reported once, for the written production.
        let first = first_production(self.compilation);
        let written = all((first..self.rules.len()).map(tail_of))?;
        let mut arms: Vec<Arm> = Vec::new();
        let mut arm_of = HashMap::new();
        for (reduction, tail) in written.into_iter().chain(all((0..first).map(tail_of))?).flatten() {
            let arm = *arm_of.entry(tail.to_string()).or_insert(arms.len());
            if arm == arms.len() {
                arms.push((Vec::new(), tail));
            }
            arms[arm].0.push(number(reduction));
        }
        Ok(arms)
    }

    /// For each head, whether its value can be passed on so many times over.
    fn feet_of_ladders(&self, rungs: usize) -> Vec<bool> {
        let layout = &self.compilation.layout;
        let passing: Vec<_> = (0..layout.rules.len()).filter(|&rule| self.call_of(rule) == Call::PassesOn).collect();
        let mut is_foot = vec![true; self.compilation.heads];
        for _ in 0..rungs {
            let rules = passing.iter().map(|&rule| &layout.rules[rule]);
            let feet: HashSet<_> = rules.filter(|rule| is_foot[rule.head]).map(|rule| &rule.body[0]).collect();
            // The heads after the written ones are rests. They pass their values on to their nonterminals.
            for (is_foot, nonterminal) in is_foot.iter_mut().zip(&layout.nonterminals) {
                *is_foot = feet.contains(nonterminal);
            }
        }
        is_foot
    }

    /// Each arm moves the stack too, with its length and head as constants.
    fn reduce(&self) -> Result<TokenStream> {
        let is_foot = self.feet_of_ladders(RUNGS_WORTH_A_LOOK_UP);
        let arms = self.arms(|rule, code| {
            if rule.call() == Call::PassesOn && is_foot[rule.table_rule.head] {
                return quote!(if __frame.can_reduce(1, false) => __frame.climb(&__TLR_TABLES),);
            }
            let is_transformative = rule.call() == Call::Leaves;
            let [len, head] = [rule.table_rule.body.len(), rule.table_rule.head].map(number);
            let places = code.to_string().contains("__places").then(|| quote!(let __places = __frame.places(#len);));
            quote!(if __frame.can_reduce(#len, #is_transformative) => { #places #code __frame.reduced(#len, #head); true })
        })?;
        let output = quote!(::core::result::Result<::core::primitive::bool, (Self::Error, ::tlr_runtime::Span)>);
        let body = dispatch(&arms, &output, |arms| {
            quote! {
                let __is_reduced = match __reduction { #arms _ => false };
                ::core::result::Result::Ok(__is_reduced)
            }
        });
        let storage = self.storage_type();
        Ok(quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn reduce(
                __reduction: ::core::primitive::u32,
                __storage: &mut #storage,
                __context: &mut Self::Context,
                __frame: &mut impl ::tlr_runtime::__private::Frame,
            ) -> #output {
                #body
            }
        })
    }

    fn act(&self) -> Result<TokenStream> {
        let arms = self.arms(|_, code| quote!(=> { #code }))?;
        let storage = self.storage_type();
        let output = quote!(::core::result::Result<(), (Self::Error, ::tlr_runtime::Span)>);
        let body =
            dispatch(&arms, &output, |arms| quote!(match __reduction { #arms _ => {} } ::core::result::Result::Ok(())));
        Ok(quote! {
            const IS_MERGED: ::core::primitive::bool = true;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn act(
                __reduction: ::core::primitive::u32,
                __storage: &mut #storage,
                __context: &mut Self::Context,
                __places: ::tlr_runtime::__private::Places<'_>,
            ) -> #output {
                #body
            }
        })
    }
}
