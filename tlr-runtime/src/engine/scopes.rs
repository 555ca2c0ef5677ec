//! The deltas that last until an enclosing production is reduced.

use crate::ids::NonterminalId;
use crate::notation::{ChangeNumber, Undo};
use crate::store::Scope;
use crate::util::sort_by_key;
use alloc::vec::Vec;
use smallvec::SmallVec;

pub(super) type Heads = SmallVec<[NonterminalId; 4]>;

/// The scopes that were opened inside one stack symbol, which are a range of changes.
struct ScopesAt {
    position: usize,
    first: ChangeNumber,
}

#[derive(Default)]
pub(crate) struct Scopes {
    /// For each set of nonterminals that ends a scope, its scopes, oldest first.
    open: Vec<(Heads, Vec<Scope>)>,
    /// By rising position. Each has a scope, or a group above it has.
    groups: Vec<ScopesAt>,
    /// After the first change of every scope so far.
    next: ChangeNumber,
}

impl Scopes {
    /// Scopes that open from now on begin no earlier than this.
    #[inline(always)]
    pub fn next_number(&self) -> ChangeNumber {
        self.next
    }

    /// Opens a scope inside the symbol at `position`, the top of the stack, if it has an end and anything to undo.
    pub(super) fn open(&mut self, position: usize, until: &[NonterminalId], since: ChangeNumber, undo: &Undo) {
        if until.is_empty() || undo.0.is_empty() {
            return;
        }
        if self.groups.last().is_none_or(|group| group.position < position) {
            self.groups.push(ScopesAt { position, first: since });
        }
        let known = self.open.iter().position(|(heads, _)| **heads == *until);
        let place = known.unwrap_or_else(|| {
            self.open.retain(|(_, scopes)| !scopes.is_empty());
            self.open.push((Heads::from_slice(until), Vec::new()));
            self.open.len() - 1
        });
        self.next = ChangeNumber(since.0 + 1);
        self.open[place].1.push(Scope { since, undo: undo.clone() });
    }

    /// No scope was opened inside the symbols from this position up.
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.groups.last().map_or(0, |group| group.position + 1)
    }

    /// Notes that reductions which end no scope have brought the floor down.
    #[inline(always)]
    pub fn sink_to(&mut self, floor: usize) {
        let mut lowest = None;
        while let Some(group) = self.groups.pop_if(|group| group.position >= floor) {
            lowest = Some(group.first);
        }
        if let Some(first) = lowest.filter(|_| self.floor() < floor) {
            self.groups.push(ScopesAt { position: floor - 1, first });
        }
    }

    /// The first change of the oldest scope.
    pub fn oldest(&self) -> Option<ChangeNumber> {
        self.open.iter().filter_map(|(_, scopes)| scopes.first()).map(|scope| scope.since).min()
    }

    pub fn last_until(&self, head: NonterminalId) -> bool {
        self.open.iter().any(|(heads, scopes)| heads.contains(&head) && !scopes.is_empty())
    }

    /// Whether reducing the symbols from `position` up to `head` would end a scope.
    pub fn would_close(&self, position: usize, head: NonterminalId) -> bool {
        let group = self.groups.partition_point(|group| group.position < position);
        let first = self.groups.get(group).map_or(self.next, |group| group.first);
        let is_inside = |scopes: &[Scope]| scopes.last().is_some_and(|scope| scope.since >= first);
        self.open.iter().any(|(heads, scopes)| heads.contains(&head) && is_inside(scopes))
    }

    /// Notes that the symbols from `position` up are reduced to `head`, or with `None`, dropped.
    /// Returns the scopes that end, newest first.
    pub fn close(&mut self, position: usize, head: Option<NonterminalId>) -> Vec<Scope> {
        let mut first = self.next;
        while let Some(group) = self.groups.pop_if(|group| group.position >= position) {
            first = group.first;
        }
        let mut closed = Vec::new();
        let mut some_stay = false;
        for (heads, scopes) in &mut self.open {
            if head.is_none_or(|head| heads.contains(&head)) {
                while let Some(scope) = scopes.pop_if(|scope| scope.since >= first) {
                    closed.push(scope);
                }
            } else {
                some_stay |= scopes.last().is_some_and(|scope| scope.since >= first);
            }
        }
        if some_stay {
            self.groups.push(ScopesAt { position, first });
        }
        newest_first(closed)
    }

    /// Takes back scopes whose end was refused. No reduction ends them any more.
    pub fn reopen(&mut self, mut scopes: Vec<Scope>) {
        scopes.reverse();
        self.open.push((Heads::new(), scopes));
    }

    pub fn close_all(&mut self) -> Vec<Scope> {
        self.groups.clear();
        let mut all = Vec::new();
        for (_, scopes) in &mut self.open {
            all.append(scopes);
        }
        self.open.clear();
        newest_first(all)
    }

    pub fn clear(&mut self) {
        self.open.clear();
        self.next = ChangeNumber::default();
        self.groups.clear();
    }
}

fn newest_first(mut scopes: Vec<Scope>) -> Vec<Scope> {
    sort_by_key(&mut scopes, |scope| core::cmp::Reverse(scope.since));
    scopes
}
