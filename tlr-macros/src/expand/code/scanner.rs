//! The lexer's DFA as code. It gives up wherever a token does not simply end where the automaton stops.
//!
//! Each state that a first byte leads to has a function, so that the parser can call for just the
//! tokens that it wants. In a function, a state that is reached from one other is written inside it.

use super::jumps::{joined, jump, reverse_postorder};
use crate::expand::number;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use tlr_runtime::__private::{Keyword, OtherBytes, PlannedState, ScannerPlan};

/// With more ways on, a table says which to take, so that it is one branch and not a search.
const MOST_COMPARED: usize = 4;
/// Where more tokens can come, the common scanner is as quick.
const MOST_WAYS_AT_A_SHIFT: usize = 10;
const MOST_STATES_INLINED: usize = 4;
/// In a word, a set of bytes with more edges is quicker to look up than to compute. So is white space, which is
/// short. Quoted text is longer, and is not.
const MOST_EDGES_COMPUTED: usize = 6;
/// In all functions together.
const MOST_STATES_WRITTEN: usize = 600;

pub struct Scanner {
    plan: ScannerPlan,
    /// By the state after the first byte.
    ways: BTreeMap<usize, Way>,
}

struct Way {
    first_bytes: Vec<u8>,
    /// Those that it can reach, in the order that they are written.
    states: Vec<usize>,
    accepts: BTreeSet<u32>,
}

struct Writer<'w> {
    states: &'w [PlannedState],
    /// The states that have a block.
    joins: Vec<usize>,
}

/// The bytes that lead from a state to each state.
fn transitions(state: &PlannedState) -> BTreeMap<usize, Vec<u8>> {
    let mut transitions = BTreeMap::<_, Vec<_>>::new();
    for (next, byte) in state.next.iter().zip(0..).filter_map(|(next, byte)| Some(((*next)?, byte))) {
        transitions.entry(next).or_default().push(byte);
    }
    transitions
}

fn exits(states: &[PlannedState], from: usize) -> BTreeMap<usize, Vec<u8>> {
    let mut exits = transitions(&states[from]);
    exits.remove(&from);
    exits
}

fn pattern(bytes: &[u8]) -> TokenStream {
    let ranges = bytes.chunk_by(|&one, &next| one + 1 == next);
    let (firsts, lasts): (Vec<_>, Vec<_>) = ranges.map(|range| (range[0], range[range.len() - 1])).unzip();
    quote!(#(#firsts..=#lasts)|*)
}

/// Runs the code that goes with the byte at `__at`, if any does.
fn branch(ways: &[(&[u8], TokenStream)]) -> TokenStream {
    let mut subject = quote!(__byte);
    let mut patterns = Vec::from_iter(ways.iter().map(|(bytes, _)| pattern(bytes)));
    if ways.len() > MOST_COMPARED {
        let way_of = |byte| ways.iter().position(|(bytes, _)| bytes.contains(&byte)).unwrap_or(ways.len()) as u8;
        let table = Literal::byte_string(&(0..=u8::MAX).map(way_of).collect::<Vec<_>>());
        subject = quote!(#table[__byte as ::core::primitive::usize]);
        patterns = (0..ways.len()).map(number).map(|way| quote!(#way)).collect();
    }
    let code = ways.iter().map(|(_, code)| code);
    quote! {
        if let ::core::option::Option::Some(&__byte) = __text.get(__at) {
            match #subject { #(#patterns => { #code })* _ => {} }
        }
    }
}

impl<'w> Writer<'w> {
    fn new(states: &'w [PlannedState], order: &[usize]) -> Self {
        let mut entrances = vec![0; states.len()];
        for next in order.iter().flat_map(|&state| exits(states, state).into_keys()) {
            entrances[next] += 1;
        }
        let only_accepts = |state: &PlannedState| !state.has_keywords && state.next.iter().all(Option::is_none);
        let is_join = |&state: &usize| state == order[0] || (entrances[state] > 1 && !only_accepts(&states[state]));
        Self { states, joins: order.iter().copied().filter(is_join).collect() }
    }

    fn run(&self, number: usize) -> TokenStream {
        let state = &self.states[number];
        let Some(bytes) = transitions(state).remove(&number) else { return quote!() };
        let has_other_bytes = state.other_bytes == OtherBytes::LeadTo(number);
        let is_edge = |&byte: &u8| bytes.contains(&byte) != bytes.contains(&byte.wrapping_sub(1));
        let edges: Vec<_> = (0..0x80).filter(is_edge).collect();
        let is_blank = state.is_skipped && !has_other_bytes;
        if is_blank || (edges.len() > MOST_EDGES_COMPUTED && state.accept != 0) {
            let is_member = |byte: u8| if byte.is_ascii() { bytes.contains(&byte) } else { has_other_bytes };
            let members = Literal::byte_string(&Vec::from_iter((0..=u8::MAX).map(|byte| u8::from(is_member(byte)))));
            return quote!(__at = ::tlr_runtime::__private::end_of_run_in(#members, __text, __at););
        }
        let run = quote!(::tlr_runtime::__private::ByteSet { edges: [#(#edges),*], has_other_bytes: #has_other_bytes });
        quote!(__at = #run.end_of_run(__text, __at);)
    }

    fn state(&self, block: usize, number: usize) -> TokenStream {
        let state = &self.states[number];
        let exits = exits(self.states, number);
        let mut ways = Vec::new();
        for (next, bytes) in &exits {
            let join = self.joins.iter().position(|join| join == next);
            let go_on = join.map_or_else(|| self.state(block, *next), |join| jump(block, join));
            ways.push((&bytes[..], quote!(__at += 1; #go_on)));
        }
        let run = self.run(number);
        let other_bytes = Vec::from_iter(0x80..=u8::MAX);
        let runs_over_them = state.other_bytes == OtherBytes::LeadTo(number) && !run.is_empty();
        if state.other_bytes != OtherBytes::Stop && !runs_over_them {
            ways.push((&other_bytes, quote!(return (0, __at);)));
        }
        let branch = (!ways.is_empty()).then(|| branch(&ways));
        let accept = state.accept;
        let accept = if state.has_keywords {
            quote!(__TLR_KEYWORDS.accept(__text, __start, __at, #accept))
        } else {
            quote!(#accept)
        };
        quote!(#run #branch return (#accept, __at);)
    }
}

impl Scanner {
    /// `None` if the code would be too large.
    pub fn new(plan: ScannerPlan) -> Option<Self> {
        let way = |(first, first_bytes): (usize, Vec<u8>)| {
            let states = reverse_postorder(&[first], |state| exits(&plan.states, state).into_keys().collect());
            let keywords = plan.keywords().filter(|word| first_bytes.contains(&word.text.as_bytes()[0]));
            let accepts = states.iter().map(|&state| plan.states[state].accept).chain(keywords.map(|word| word.accept));
            (first, Way { accepts: accepts.filter(|&accept| accept != 0).collect(), first_bytes, states })
        };
        let ways: BTreeMap<_, _> = transitions(&plan.states[0]).into_iter().map(way).collect();
        (ways.values().map(|way| way.states.len()).sum::<usize>() <= MOST_STATES_WRITTEN).then_some(Self { plan, ways })
    }

    /// Whether scanning on after a space gives the tokens that scanning from it does. It does if a match that begins
    /// with a space is always skipped, and is never longer unless the match after the space ends with it.
    fn passes_spaces(&self) -> bool {
        let states = &self.plan.states;
        let Some(blank) = states[0].next[usize::from(b' ')] else { return false };
        let is_only_skipped = |state: &usize| {
            let PlannedState { accept, is_skipped, has_keywords, other_bytes, .. } = states[*state];
            (is_skipped || accept == 0) && !has_keywords && other_bytes == OtherBytes::Stop
        };
        if !states[blank].is_skipped || !self.ways[&blank].states.iter().all(is_only_skipped) {
            return false;
        }
        // The states of the two scans, until they are the same.
        let mut pending = vec![(blank, Some(0))];
        let mut seen = BTreeSet::new();
        while let Some((with_space, without)) = pending.pop() {
            for (byte, next) in states[with_space].next.iter().enumerate() {
                let other = without.and_then(|without: usize| states[without].next[byte]);
                let Some(next) = next.filter(|&next| Some(next) != other) else { continue };
                if states[next].accept != 0 {
                    return false;
                }
                if seen.insert((next, other)) {
                    pending.push((next, other));
                }
            }
        }
        true
    }

    /// Moves `__reader` on. One of the `wanted` terminals is scanned for here, so that the compiler
    /// sees which it is, and branches on it once.
    pub fn advance(&self, wanted: &BTreeSet<u32>, takes_names: bool) -> TokenStream {
        let stands = takes_names.then(|| quote!(if __reader.is_uncontested(__at, __end)));
        let mut ways = Vec::new();
        for (first, way) in &self.ways {
            let function = format_ident!("__tlr_scan{first}");
            let terminals = Vec::from_iter(way.accepts.intersection(wanted));
            if !terminals.is_empty() {
                let scan = quote! {
                    if let (__terminal @ (#(#terminals)|*), __end) = #function(__text, __at) {
                        #stands {
                            __reader.advance_to(__terminal, __at, __end);
                            break;
                        }
                    }
                };
                ways.push((&way.first_bytes[..], scan));
            }
        }
        if ways.len() > MOST_WAYS_AT_A_SHIFT {
            return quote!(__reader.advance(););
        }
        let pass_space = self.passes_spaces().then(|| branch(&[(b" ", quote!(__at += 1;))]));
        let branch = branch(&ways);
        quote! {
            let (__text, mut __at) = __reader.rest();
            #pass_space
            loop { #branch __reader.advance(); break; }
        }
    }

    /// Its functions and constants, each under `condition`.
    pub fn items(&self, condition: &TokenStream) -> TokenStream {
        let words = self.plan.keywords().map(|Keyword { key, text, accept }| {
            quote!(::tlr_runtime::__private::Keyword { key: #key, text: #text, accept: #accept })
        });
        let slots: Vec<_> = self.plan.slots.iter().flat_map(|slot| slot.to_le_bytes()).collect();
        let multiplier = self.plan.multiplier;
        let slots = Literal::byte_string(&slots);
        let mut items = quote! {
            #condition
            const __TLR_KEYWORDS: ::tlr_runtime::__private::Keywords =
                ::tlr_runtime::__private::Keywords { multiplier: #multiplier, slots: #slots.as_chunks().0, words: &[#(#words),*] };
        };
        for (first, way) in &self.ways {
            let writer = Writer::new(&self.plan.states, &way.states);
            let blocks: Vec<_> =
                writer.joins.iter().enumerate().map(|(block, &state)| writer.state(block, state)).collect();
            let function = format_ident!("__tlr_scan{first}");
            let code = joined(&blocks);
            let has_run = way.states.iter().any(|&state| self.plan.states[state].next.contains(&Some(state)));
            let inline = if has_run || way.states.len() > MOST_STATES_INLINED {
                quote!(#[inline(never)])
            } else {
                quote!(#[inline])
            };
            items.extend(quote! {
                #condition
                #inline
                fn #function(
                    __text: &[::core::primitive::u8],
                    __start: ::core::primitive::usize,
                ) -> (::core::primitive::u32, ::core::primitive::usize) {
                    let (mut __block, mut __at): (::core::primitive::u16, _) = (0, __start + 1);
                    #code
                }
            });
        }
        items
    }

    /// Items of `ReadsText`, each under `condition`.
    pub fn methods(&self, condition: &TokenStream) -> TokenStream {
        let call = |first| {
            let function = format_ident!("__tlr_scan{first}");
            quote!(return #function(__text, __at);)
        };
        let branch = branch(&Vec::from_iter(self.ways.iter().map(|(first, way)| (&way.first_bytes[..], call(first)))));
        let passes_spaces = self.passes_spaces();
        quote! {
            #condition
            const HAS_SCANNER: ::core::primitive::bool = true;

            #condition
            const PASSES_SPACES: ::core::primitive::bool = #passes_spaces;

            #condition
            #[inline(always)]
            fn longest(
                __text: &[::core::primitive::u8],
                __at: ::core::primitive::usize,
            ) -> (::core::primitive::u32, ::core::primitive::usize) {
                #branch
                (0, __at)
            }
        }
    }
}
