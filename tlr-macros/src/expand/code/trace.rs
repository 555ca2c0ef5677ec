//! The top of the stack as the code holds it, in variables, from the start of a block to a jump.

use super::states::Rows;
use crate::expand::{Grammar, number};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Ident;

#[derive(Clone)]
pub struct Symbol {
    /// The states that it may have, and the code for the one that it has.
    pub rows: Rows,
    pub state: TokenStream,
    pub column: usize,
    /// If the column is a placeholder's, the variable with the number of the name.
    pub name: Option<Ident>,
    /// `None` if its entry has it.
    pub gap: Option<Ident>,
    /// With its slot. No value that is on its stack lies above one that is held here.
    pub value: Option<(Ident, usize)>,
}

#[derive(Clone)]
pub struct Trace {
    /// The offset of the first of `symbols`. The entries below it are as they should be.
    pub first: isize,
    pub symbols: Vec<Symbol>,
    /// The highest offset that there is known to be room for.
    pub room: isize,
    /// The lowest offset that is known to be above the floor.
    pub floor: isize,
    /// How many of the cores on the way here have code elsewhere too.
    pub copies: usize,
}

pub fn offset(offset: isize) -> Literal {
    Literal::isize_unsuffixed(offset)
}

impl Trace {
    /// That of the start of a block, which holds the top or nothing.
    pub fn new(top: Option<Symbol>) -> Self {
        let first = if top.is_some() { 0 } else { 1 };
        Self { first, symbols: Vec::from_iter(top), room: 0, floor: 1, copies: 0 }
    }
    pub fn top(&self) -> &Symbol {
        self.symbols.last().expect("a trace holds the top")
    }

    pub fn next_offset(&self) -> isize {
        self.first + self.symbols.len() as isize
    }

    /// The gap before the symbol at an offset, or before the lookahead.
    pub fn gap(&self, at: isize) -> TokenStream {
        let held = usize::try_from(at - self.first).ok().and_then(|place| self.symbols.get(place)?.gap.as_ref());
        match (held, offset(at)) {
            (Some(gap), _) => quote!(#gap),
            _ if at == self.next_offset() => quote!(__reader.gap()),
            (None, at) => quote!(__room.gap(#at)),
        }
    }

    /// Runs `code` only if there is room for one more entry.
    pub fn with_room(&self, code: TokenStream) -> TokenStream {
        let next = offset(self.next_offset());
        if self.next_offset() <= self.room { code } else { quote!(if __room.reaches(#next) { #code }) }
    }

    pub fn push(&mut self, symbol: Symbol) {
        self.room = self.room.max(self.next_offset());
        self.symbols.push(symbol);
    }

    pub fn store_values(&mut self, grammar: &Grammar) -> TokenStream {
        let held = self.symbols.iter_mut().filter_map(|symbol| symbol.value.take());
        held.map(|(value, slot)| grammar.push(Some(slot), &value)).collect()
    }

    /// Leaves an ordinary stack, with the top's state in `__state` too. Unless `with_top`, the top's
    /// entry does not get its state and symbol yet.
    pub fn write_out(mut self, grammar: &Grammar, with_top: bool) -> TokenStream {
        let mut code = self.store_values(grammar);
        let top = self.next_offset() - 1;
        for (Symbol { state, column, name, gap, .. }, at) in self.symbols.iter().zip(self.first..) {
            let is_stored = with_top || at < top;
            let at = offset(at);
            code.extend(gap.iter().map(|gap| quote!(__room.set_gap(#at, #gap);)));
            if !is_stored {
                continue;
            }
            code.extend(match column.checked_sub(grammar.compilation.heads).map(number) {
                Some(_) if name.is_some() => quote!(__room.set_terminal(#at, #state, #name);),
                Some(terminal) => quote!(__room.set_terminal(#at, #state, #terminal);),
                None => {
                    let nonterminal = number(*column);
                    quote!(__room.set_nonterminal(#at, #state, #nonterminal);)
                }
            });
        }
        let state = &self.top().state;
        let top = offset(top);
        quote!(#code __room.move_top(#top); __state = #state;)
    }
}
