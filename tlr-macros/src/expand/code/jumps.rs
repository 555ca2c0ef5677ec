//! Blocks of code that jump to one another, in a language without `goto`.
//!
//! Each block follows a labelled one, so that a jump forwards is a `break`. Any other goes round
//! a loop and through a `match`, which the processor finds dearer.

use crate::expand::number;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::collections::BTreeSet;
use syn::Lifetime;

/// Labelled blocks nest, and the compiler's stack has its limits.
const MOST_LABELS: usize = 256;

fn label(block: usize) -> Lifetime {
    Lifetime::new(&format!("'__before{block}"), Span::call_site())
}

/// An order in which a jump goes backwards only where it closes a cycle.
pub fn reverse_postorder<T: Copy + Ord>(roots: &[T], successors: impl Fn(T) -> Vec<T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    let mut order = Vec::new();
    let mut path = vec![(None, roots.to_vec())];
    while let Some((node, left)) = path.last_mut() {
        match left.pop() {
            Some(next) if seen.insert(next) => path.push((Some(next), successors(next))),
            Some(_) => {}
            None => {
                order.extend(*node);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

pub fn jump(from: usize, to: usize) -> TokenStream {
    let label = label(to);
    let block = number(to);
    if from < to && to < MOST_LABELS { quote!(break #label;) } else { quote!(__block = #block; continue '__blocks;) }
}

/// A loop that begins with the block whose number is in `__block`. No block falls through.
pub fn joined(blocks: &[TokenStream]) -> TokenStream {
    let arms = blocks.iter().enumerate().map(|(place, block)| match (number(place), label(place)) {
        (number, label) if place < MOST_LABELS => quote!(#number => break #label,),
        (number, _) => quote!(#number => { #block }),
    });
    let mut code = quote!(match __block { #(#arms)* _ => ::tlr_runtime::__private::out_of_step() });
    for (place, block) in blocks.iter().enumerate().take(MOST_LABELS) {
        let label = label(place);
        code = quote!(#label: { #code } #block);
    }
    quote!('__blocks: loop { #code })
}
