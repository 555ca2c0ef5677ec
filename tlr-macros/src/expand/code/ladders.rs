//! Gotos that go on through the reductions that only pass a value on.
//!
//! In a grammar with a nonterminal for each level of precedence, those are most of all steps. Where
//! they end depends on the state below and on the lookahead, so a table says it at once.

use super::states::{Row, Rows, States};
use crate::expand::{Grammar, number};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use tlr_runtime::__private::{Call, CellAction};

/// For one head.
pub struct Ladder {
    /// For each terminal. Terminals that lead to the same states share a class.
    classes: Vec<u8>,
    /// For each class and each state below, where the parser arrives. `None` where that lookahead cannot come.
    arrivals: Vec<Vec<Option<Row>>>,
}

pub fn function(head: usize) -> Ident {
    format_ident!("__climb{head}")
}

impl Ladder {
    /// With more classes than a byte tells apart, it stops at the goto.
    pub fn new(grammar: &Grammar, states: &States, head: usize) -> Self {
        let compilation = grammar.compilation;
        let rules = &compilation.layout.rules;
        let passes_on: Vec<_> = (0..rules.len()).map(|rule| grammar.call_of(rule) == Call::PassesOn).collect();
        let goto = |below: usize, head| states.next(Row(below), head);
        let arrival = |below: usize, terminal: usize| {
            let mut top = goto(below, head)?;
            let is_error = compilation.action(top.0, compilation.heads + terminal) == CellAction::Error;
            if is_error && !compilation.nonassoc.contains(&terminal) {
                return None;
            }
            while let CellAction::Reduce(rule) = compilation.action(top.0, compilation.heads + terminal)
                && passes_on.get(rule) == Some(&true)
            {
                top = goto(below, rules[rule].head)?;
            }
            Some(top)
        };
        let mut ladder = Self { classes: Vec::new(), arrivals: Vec::new() };
        for terminal in 0..compilation.width - compilation.heads {
            let arrivals: Vec<_> = (0..compilation.cores.len()).map(|below| arrival(below, terminal)).collect();
            let fits = |other: &Vec<_>| {
                arrivals.iter().zip(other).all(|(one, other): (_, &Option<_>)| one.or(*other) == other.or(*one))
            };
            let class = ladder.arrivals.iter().position(fits).unwrap_or(ladder.arrivals.len());
            let Ok(byte) = u8::try_from(class) else {
                let arrivals = vec![(0..compilation.cores.len()).map(|below| goto(below, head)).collect()];
                return Self { classes: vec![0; compilation.width - compilation.heads], arrivals };
            };
            ladder.classes.push(byte);
            match ladder.arrivals.get_mut(class) {
                Some(known) => known.iter_mut().zip(arrivals).for_each(|(known, new)| *known = known.or(new)),
                None => ladder.arrivals.push(arrivals),
            }
        }
        ladder
    }

    /// A function from the state below and the lookahead to the state and the block.
    pub fn item(&self, head: usize, width: usize, blocks: &[Option<u16>]) -> TokenStream {
        let Self { classes, arrivals } = self;
        let mut cells = Vec::new();
        for below in 0..blocks.len() {
            for of_class in arrivals {
                let (row, block) = of_class[below].map_or((0, None), |Row(row)| (row as u16, blocks[row]));
                cells.extend_from_slice(&row.to_le_bytes());
                cells.extend_from_slice(&block.unwrap_or(u16::MAX).to_le_bytes());
            }
        }
        let cells = Literal::byte_string(&cells);
        let classes = Literal::byte_string(classes);
        let name = function(head);
        let width = number(width);
        let count = number(arrivals.len());
        let class =
            if arrivals.len() == 1 { quote!(0) } else { quote!(#classes[__terminal as ::core::primitive::usize]) };
        quote! {
            #[inline(always)]
            fn #name(__below: ::core::primitive::u32, __terminal: ::core::primitive::u32) -> (::core::primitive::u32, ::core::primitive::u16) {
                let __cell = ::tlr_runtime::__private::dense_cell(#cells, __below / #width * #count, #class as ::core::primitive::u32);
                ((__cell & 0xffff) * #width, (__cell >> 16) as ::core::primitive::u16)
            }
        }
    }

    pub fn reached_from(&self, below: &Rows) -> Rows {
        let mut reached = Rows::new();
        for of_class in &self.arrivals {
            for row in below {
                if let Some(arrival) = of_class[row.0] {
                    reached.insert(arrival);
                }
            }
        }
        reached
    }
}
