//! The canonical action, from a merged table and the stack. `tables/lookback.rs` has the search.
//!
//! A state's *profile* is a list: the number of a list that is the set of columns which it reads
//! and does not plainly shift, and then its rises, each a length beside a head.

use super::{ListId, Merged, MergedEntry, read};
use crate::tables::lookback::{Lookback, Relations, Rise, Rises};
use crate::tables::{Action, Column, Head, RuleId, State, States, SymbolNumber};
use crate::util::{Cell, Idx, bits};
use alloc::{vec, vec::Vec};

/// Whether the parser has just made a canonical reduction on this lookahead. Some action on it
/// then follows, so only a contested cell needs to ask.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Vouched {
    Yes,
    #[default]
    No,
}

#[derive(Clone, Copy, Default)]
struct Profile<'m> {
    also_reads: &'m [Cell],
    rises: &'m [Cell],
}

impl<'m> Merged<'m> {
    pub fn action(&self, stack: &dyn States, symbol: SymbolNumber, vouched: Vouched) -> Action {
        match self.entry(stack.top_state(), symbol) {
            MergedEntry::Plain(Action::Reduce(rule)) if vouched == Vouched::No && !self.has(stack, rule, symbol) => {
                Action::Error
            }
            MergedEntry::Plain(action) => action,
            MergedEntry::Contested(contest) => self.decide(stack, contest, symbol),
        }
    }

    fn decide(&self, stack: &dyn States, contest: ListId, symbol: SymbolNumber) -> Action {
        let (rivals, otherwise) = self.list(contest).as_chunks::<2>();
        let winner = rivals.iter().find(|rival| self.has(stack, RuleId(read(*rival, 0)), symbol));
        match self.codes.decode(winner.map_or(read(otherwise, 0), |rival| read(rival, 1))) {
            MergedEntry::Plain(action) => action,
            MergedEntry::Contested(_) => unreachable!("a contest holds actions"),
        }
    }

    /// Whether the completed `rule` has the terminal in its lookahead.
    fn has(&self, stack: &dyn States, rule: RuleId, symbol: SymbolNumber) -> bool {
        let (len, head) = self.rule(rule);
        Lookback::new(&mut &*self, stack).has(Rise { len: len as u32, head }, Column::new(symbol.index() - self.heads))
    }

    fn profile(&self, state: State) -> Profile<'m> {
        let Some(MergedEntry::Contested(list)) = self.combed(state, self.width).map(|code| self.codes.decode(code))
        else {
            return Profile::default();
        };
        let list = self.list(list);
        Profile { also_reads: self.list(ListId(read(list, 0))), rises: &list[1..] }
    }
}

impl Relations for &Merged<'_> {
    fn goto(&mut self, state: State, head: Head) -> State {
        Merged::goto(self, state, head)
    }

    fn reads(&mut self, state: State, column: Column) -> bool {
        let entry = self.entry(state, SymbolNumber::new(self.heads + column.index()));
        if matches!(entry, MergedEntry::Plain(Action::Shift(_) | Action::Accept)) {
            return true;
        }
        let word = self.profile(state).also_reads.get(column.index() / 32);
        word.is_some_and(|&word| u32::from_le_bytes(word) >> (column.index() % 32) & 1 != 0)
    }

    fn read_set(&mut self, state: State) -> Vec<u64> {
        let columns = self.width - self.heads;
        let mut set = vec![0; bits::words_for(columns)];
        for column in 0..columns {
            if self.reads(state, Column::new(column)) {
                bits::insert(&mut set, column);
            }
        }
        set
    }

    fn add_rises(&self, state: State, rises: &mut Rises) {
        for &rise in self.profile(state).rises {
            let (len, head) = self.length_and_head(rise);
            rises.push(Rise { len: len as u32, head });
        }
    }
}
