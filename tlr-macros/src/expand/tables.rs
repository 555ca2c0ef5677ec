//! The static data. Tables are byte strings, which cost the compiler almost nothing.

use super::reductions::first_production;
use super::{Grammar, number};
use crate::module::Function;
use crate::notation::Hook;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use tlr_runtime::__private::{Closing, Compilation, Dfa, Following, RecordedStage, Refinement};
use tlr_runtime::Term;

fn cells(cells: &[[u8; 4]]) -> TokenStream {
    let bytes = Literal::byte_string(cells.as_flattened());
    quote!(#bytes.as_chunks().0)
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

fn static_dfa(dfa: Dfa) -> TokenStream {
    let start = dfa.start;
    let classes = Literal::byte_string(dfa.classes);
    let [rows, first, matches, letters, wide] = [dfa.rows, dfa.first, dfa.matches, dfa.letters, dfa.wide].map(cells);
    quote! {
        ::tlr_runtime::__private::Dfa {
            classes: #classes,
            rows: #rows,
            first: #first.first_chunk().unwrap(),
            matches: #matches,
            start: #start,
            letters: #letters,
            wide: #wide,
        }
    }
}

fn static_refinement(Refinement { is_adjacent, closing, follower }: Refinement) -> TokenStream {
    let closing = optional(closing.map(|closing| match closing {
        Closing::First(text) => quote!(::tlr_runtime::__private::Closing::First(#text)),
        Closing::Nested(text) => quote!(::tlr_runtime::__private::Closing::Nested(#text)),
        Closing::Same => quote!(::tlr_runtime::__private::Closing::Same),
    }));
    let follower = optional(follower.map(|Following { dfa, is_wanted }| {
        let dfa = static_dfa(dfa);
        quote!(::tlr_runtime::__private::Following { dfa: #dfa, is_wanted: #is_wanted })
    }));
    quote!(::tlr_runtime::__private::Refinement { is_adjacent: #is_adjacent, closing: #closing, follower: #follower })
}

impl Grammar<'_> {
    /// The functions with transformative rules, in the order of their machines.
    pub(super) fn machines(&self) -> impl Iterator<Item = (usize, &Function)> {
        self.functions.iter().enumerate().filter(|(_, function)| function.is_transformative())
    }

    fn terminals(&self) -> TokenStream {
        let Compilation { dfa, scanning, has_soft, terminal_records, terminal_texts, hooks, modal, .. } =
            self.compilation;
        let dfa = static_dfa(dfa.view());
        let records = cells(terminal_records);
        let refinements = self.compilation.refinements();
        let finder = if *has_soft || !refinements.is_empty() { quote!(REFINED) } else { quote!(PLAIN) };
        let refinements = refinements.into_iter().map(|(terminal, refinement)| {
            let refinement = static_refinement(refinement);
            quote!((#terminal, #refinement))
        });
        let scanning = format_ident!("{}", format!("{scanning:?}"));
        // The type of each hook is checked where it is listed by name.
        let hooks = hooks.iter().filter_map(|(terminal, name)| {
            let place = self.notation.hooks.iter().position(|hook| hook.name == *name)?;
            Some(quote!((#terminal, __TLR_HOOKS[#place].1)))
        });
        quote! {
            ::tlr_runtime::__private::FixedTerminals {
                dfa: #dfa,
                scanning: ::tlr_runtime::__private::Scanning::#scanning,
                has_soft: #has_soft,
                records: #records,
                texts: #terminal_texts,
                hooks: &[#(#hooks),*],
                refinements: &[#(#refinements),*],
                finder: ::tlr_runtime::__private::Finder::#finder,
                modal: &[#(#modal),*],
            }
        }
    }

    pub(super) fn tables(&self) -> TokenStream {
        let compilation = self.compilation;
        let layout = &self.compilation.layout;
        let slot = |term: &Term| match self.types.slot(term).map(number) {
            Some(slot) => quote!(::tlr_runtime::__private::Slot::Typed(#slot)),
            None => quote!(::tlr_runtime::__private::Slot::Unit),
        };
        let terminal_slots = layout.terminals.iter().map(slot);
        let nonterminal_slots = layout.nonterminals.iter().map(slot);
        let transformative = layout.productions.iter().enumerate().filter_map(|(index, production)| {
            let written = self.written(production).filter(|written| written.is_transformative)?;
            let machine = self.machines().position(|(function, _)| function == written.function)?;
            let index = number(index);
            let machine = number(machine);
            Some(quote!((#index, #machine)))
        });
        let calls: Vec<_> = (0..self.rules.len()).map(|reduction| self.call_of(reduction) as u8).collect();
        let calls = Literal::byte_string(&calls);
        let has_skip_functions = self.functions.iter().flat_map(Function::called_tokens).any(|token| token.is_skipped);
        let insertable = self.insertable();
        let machines = self.machines().map(|(_, function)| function.name());
        let starts = self.settings.starts.iter().map(|start| start.unraw().to_string());
        let hooks = self.notation.hooks.iter().map(|Hook { name, path, kind }| quote_spanned!(path.span()=> (#name, ::tlr_runtime::__private::AnyHook::#kind(#path))));
        let notation = &self.notation.text;
        let width = compilation.width;
        let nonterminals = compilation.heads;
        let Compilation { is_merged, open, lookaheads, closers, .. } = compilation;
        let other_cases = if compilation.has_wide_letters { quote!(other_cases) } else { quote!(other_cases_in_ascii) };
        let first_production = number(first_production(compilation));
        let unfolding = compilation.unfolding.iter().map(|stage| match stage {
            RecordedStage::Terminal(id) => quote!(Terminal(#id)),
            RecordedStage::Nonterminal(id, depth) => quote!(Nonterminal(#id, #depth)),
            RecordedStage::Reduce(id) => quote!(Reduce(#id)),
            RecordedStage::Widen(id) => quote!(Widen(#id)),
            RecordedStage::Head(id, depth) => quote!(Head(#id, #depth)),
        });
        let form = format_ident!("{}", format!("{:?}", self.settings.tables));
        let open = open.iter().map(|(head, name)| {
            let name = optional(name.as_ref().map(|name| quote!(#name)));
            quote!((#head, #name))
        });
        let table = compilation.cells.as_flattened();
        let rules = cells(&compilation.rules);
        let table_len = table.len();
        let table = Literal::byte_string(table);
        let terminals = self.terminals();
        quote! {
            const __TLR_HOOKS: &[(&::core::primitive::str, ::tlr_runtime::__private::AnyHook)] = &[#(#hooks),*];
            static __TLR_CELLS: [::core::primitive::u8; #table_len] = *#table;
            static __TLR_TABLES: ::tlr_runtime::__private::Tables = ::tlr_runtime::__private::Tables {
                notation: #notation,
                unfolding: &[#(::tlr_runtime::__private::RecordedStage::#unfolding),*],
                first_production: #first_production,
                cells: __TLR_CELLS.as_chunks().0,
                is_merged: #is_merged,
                form: ::tlr_runtime::TableForm::#form,
                width: #width,
                open: &[#(#open),*],
                nonterminals: #nonterminals,
                rules: #rules,
                terminals: #terminals,
                starts: &[#(#starts),*],
                terminal_slots: &[#(#terminal_slots),*],
                nonterminal_slots: &[#(#nonterminal_slots),*],
                hooks: __TLR_HOOKS,
                machines: &[#(#machines),*],
                calls: #calls,
                insertable: &[#(#insertable),*],
                lookaheads: &[#(#lookaheads),*],
                closers: &[#(#closers),*],
                other_cases: ::tlr_runtime::__private::#other_cases,
                has_skip_functions: #has_skip_functions,
                transformative: &[#(#transformative),*],
            };
        }
    }
}
