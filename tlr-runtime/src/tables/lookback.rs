//! Whether a terminal is in a lookahead set, asked of the stack. Tables whose states are LR(0) cores use this.
//!
//! In the canonical state of a stack, a completed item has the terminal `a` just when `a` can be
//! *read* in the state that its reduction leads to, or the same holds of an item there that needs
//! nothing more, which *rises* to an earlier position. These are the relations of DeRemer and
//! Pennello, followed on one stack and not on all. They ignore precedence, as lookahead sets do.

use super::follows::HeadAt;
use super::{Column, Follows, Head, State, States};
use crate::util::{Idx, Map, Set, bits};
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// This near the top, asking again is cheaper than remembering.
const NEAR: usize = 16;

/// An item that needs no more input. Its head stands `len` entries down the stack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rise {
    pub len: u32,
    pub head: Head,
}

pub(super) type Rises = SmallVec<[Rise; 8]>;

/// What the search asks of a table.
pub(super) trait Relations {
    fn goto(&mut self, state: State, head: Head) -> State;

    fn reads(&mut self, state: State, column: Column) -> bool;

    /// All the columns that it reads.
    fn read_set(&mut self, state: State) -> Vec<u64>;

    fn add_rises(&self, state: State, rises: &mut Rises);
}

/// Most searches are too short to be worth a hash table.
#[derive(Default)]
struct Seen {
    first: SmallVec<[HeadAt; 32]>,
    others: Set<HeadAt>,
}

impl Seen {
    fn insert(&mut self, origin: HeadAt) -> bool {
        if self.first.contains(&origin) {
            return false;
        }
        if self.first.len() == self.first.inline_size() {
            return self.others.insert(origin);
        }
        self.first.push(origin);
        true
    }
}

impl HeadAt {
    fn after(self, Rise { len, head }: Rise) -> Self {
        Self { position: self.position + 1 - len as usize, head }
    }
}

pub(super) struct Lookback<'l> {
    table: &'l mut dyn Relations,
    stack: &'l dyn States,
    /// The states that it has visited near the top, and far down the stack.
    pub near_steps: usize,
    pub deep_steps: usize,
}

impl<'l> Lookback<'l> {
    pub fn new(table: &'l mut dyn Relations, stack: &'l dyn States) -> Self {
        Self { table, stack, near_steps: 0, deep_steps: 0 }
    }

    /// Whether a rule that is whole on top of the stack has the column in its lookahead.
    pub fn has(&mut self, rule: Rise, column: Column) -> bool {
        let (follows, shared) = self.stack.follows();
        let depth = self.stack.depth();
        let deep = shared.min(depth.saturating_sub(NEAR));
        let mut pending = SmallVec::<[HeadAt; 8]>::new();
        pending.push(HeadAt { position: depth - 1 - rule.len as usize, head: rule.head });
        let mut seen = Seen::default();
        let mut rises = Rises::new();
        while let Some(origin) = pending.pop() {
            if origin.position < deep {
                if bits::contains(&self.all_following(follows, origin), column.index()) {
                    return true;
                }
                continue;
            }
            self.near_steps += 1;
            let state = self.table.goto(self.stack.state_at(origin.position), origin.head);
            if self.table.reads(state, column) {
                return true;
            }
            rises.clear();
            self.table.add_rises(state, &mut rises);
            // The grammar has no cycle, so a search that has only one way on cannot come there again.
            let is_only_way = pending.is_empty() && rises.len() == 1;
            for &rise in &rises {
                if is_only_way || seen.insert(origin.after(rise)) {
                    pending.push(origin.after(rise));
                }
            }
        }
        false
    }

    /// The same search for all columns at once. It remembers each answer on the way.
    fn all_following(&mut self, follows: &Follows, wanted: HeadAt) -> Arc<[u64]> {
        let mut read_sets = Map::new();
        let mut pending = Vec::new();
        let mut rises = Rises::new();
        let mut origin = wanted;
        loop {
            if let Some(columns) = follows.get(origin) {
                let Some(waiting) = pending.pop() else { return columns };
                origin = waiting;
                continue;
            }
            self.deep_steps += 1;
            let state = self.table.goto(self.stack.state_at(origin.position), origin.head);
            rises.clear();
            self.table.add_rises(state, &mut rises);
            if let Some(&unknown) = rises.iter().find(|&&rise| follows.get(origin.after(rise)).is_none()) {
                pending.push(origin);
                origin = origin.after(unknown);
                continue;
            }
            let mut columns = read_sets.get_or_insert_with(state, || self.table.read_set(state)).clone();
            let mut inherited = None;
            for &rise in &rises {
                inherited = follows.get(origin.after(rise));
                bits::union(&mut columns, inherited.as_deref().unwrap_or_default());
            }
            // Down a long list the sets are mostly one and the same.
            follows.set(origin, inherited.filter(|set| **set == *columns).unwrap_or_else(|| columns.into()));
        }
    }
}
