//! The deltas that last until an enclosing production is reduced.

use crate::ids::NonterminalId;
use alloc::vec::Vec;
use smallvec::SmallVec;

type Heads = SmallVec<[NonterminalId; 4]>;

/// Scopes are numbered in the order they open. Those opened inside one stack symbol are a range.
struct Group {
    position: usize,
    first: u64,
}

pub(crate) struct Scopes<T> {
    /// For each set of nonterminals that ends a scope, its scopes, oldest first.
    open: Vec<(Heads, Vec<(u64, T)>)>,
    /// By rising position. Each has a scope, or a group above it has.
    groups: Vec<Group>,
    next: u64,
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Self { open: Vec::new(), groups: Vec::new(), next: 0 }
    }
}

impl<T> Scopes<T> {
    /// The number that the next scope will get.
    #[inline(always)]
    pub fn next_number(&self) -> u64 {
        self.next
    }

    /// Opens a scope inside the symbol at `position`, the top of the stack.
    pub fn open(&mut self, position: usize, until: Heads, undo: T) {
        if self.groups.last().is_none_or(|group| group.position < position) {
            self.groups.push(Group { position, first: self.next });
        }
        let known = self.open.iter().position(|(heads, _)| *heads == until);
        let place = known.unwrap_or_else(|| {
            self.open.retain(|(_, scopes)| !scopes.is_empty());
            self.open.push((until, Vec::new()));
            self.open.len() - 1
        });
        self.open[place].1.push((self.next, undo));
        self.next += 1;
    }

    /// No scope was opened inside the symbols from this position up.
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.groups.last().map_or(0, |group| group.position + 1)
    }

    fn first_from(&self, position: usize) -> u64 {
        let group = self.groups.partition_point(|group| group.position < position);
        self.groups.get(group).map_or(self.next, |group| group.first)
    }

    /// Whether reducing the symbols from `position` up to `head` would end a scope.
    pub fn would_close(&self, position: usize, head: NonterminalId) -> bool {
        let first = self.first_from(position);
        self.open
            .iter()
            .any(|(heads, scopes)| heads.contains(&head) && scopes.last().is_some_and(|scope| scope.0 >= first))
    }

    /// Notes that the symbols from `position` up are reduced to `head`, or with `None`, dropped.
    /// Returns the scopes that end, newest first, with their numbers.
    pub fn close(&mut self, position: usize, head: Option<NonterminalId>) -> Vec<(u64, T)> {
        let mut first = self.next;
        while let Some(group) = self.groups.pop_if(|group| group.position >= position) {
            first = group.first;
        }
        let (mut closed, mut some_stay) = (Vec::new(), false);
        for (heads, scopes) in &mut self.open {
            if head.is_none_or(|head| heads.contains(&head)) {
                closed.extend(core::iter::from_fn(|| scopes.pop_if(|scope| scope.0 >= first)));
            } else {
                some_stay |= scopes.last().is_some_and(|scope| scope.0 >= first);
            }
        }
        if some_stay {
            self.groups.push(Group { position, first });
        }
        closed.sort_unstable_by_key(|scope| core::cmp::Reverse(scope.0));
        closed
    }

    pub fn clear(&mut self) {
        self.open.clear();
        self.groups.clear();
    }
}
