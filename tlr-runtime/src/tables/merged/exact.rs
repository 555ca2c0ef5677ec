//! The canonical action, from a merged table and the stack.
//!
//! In the canonical state of a stack, a completed item has the terminal `a` just when `a` can be
//! *read* in the state that its reduction leads to, or the same holds of an item there that needs
//! nothing more, which *rises* to an earlier position. These are the relations of DeRemer and
//! Pennello, followed on one stack and not on all. They ignore precedence, as lookahead sets do.
//!
//! A state's *profile* is a list: the number of a list that is the set of columns which it reads
//! and does not plainly shift, and then its rises, each a length beside a head.

use super::{ListId, Merged, MergedEntry, read};
use crate::tables::follows::HeadAt;
use crate::tables::{Action, Follows, RuleId, State, States, SymbolNumber};
use crate::util::{Cell, Gather, Idx, Map, PutAll, Set, bits};
use alloc::{sync::Arc, vec, vec::Vec};
use smallvec::SmallVec;

/// This near the top, asking again is cheaper than remembering.
const NEAR: usize = 16;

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
        let (follows, shared) = stack.follows();
        let deep = shared.min(stack.depth().saturating_sub(NEAR));
        let (length, head) = self.rule(rule);
        let mut pending = SmallVec::<[HeadAt; 8]>::from_elem(HeadAt { position: stack.depth() - 1 - length, head }, 1);
        let mut seen = Seen::default();
        while let Some(origin) = pending.pop() {
            if origin.position < deep {
                if bits::contains(&self.all_following(stack, follows, origin), symbol.index() - self.heads) {
                    return true;
                }
                continue;
            }
            let state = self.goto(stack.state_at(origin.position), origin.head);
            let profile = self.profile(state);
            if self.reads(state, profile, symbol) {
                return true;
            }
            // The grammar has no cycle, so a search that has only one way on cannot come there again.
            let is_only_way = pending.is_empty() && profile.rises.len() == 1;
            pending.put_all(self.rises(origin, profile).filter(|&next| is_only_way || seen.insert(next)));
        }
        false
    }

    /// The same search for all columns at once. It remembers each answer on the way.
    fn all_following(&self, stack: &dyn States, follows: &Follows, wanted: HeadAt) -> Arc<[u64]> {
        let mut read_sets = Map::new();
        let mut pending = Vec::new();
        let mut origin = wanted;
        loop {
            if let Some(columns) = follows.get(origin) {
                let Some(waiting) = pending.pop() else { return columns };
                origin = waiting;
                continue;
            }
            let state = self.goto(stack.state_at(origin.position), origin.head);
            let profile = self.profile(state);
            if let Some(unknown) = self.rises(origin, profile).find(|&next| follows.get(next).is_none()) {
                pending.push(core::mem::replace(&mut origin, unknown));
                continue;
            }
            let inherited: Vec<_> = self.rises(origin, profile).filter_map(|rise| follows.get(rise)).gather();
            let mut columns = read_sets.get_or_insert_with(state, || self.read_set(state, profile)).clone();
            for set in &inherited {
                bits::union(&mut columns, set);
            }
            let same = inherited.iter().find(|set| ***set == *columns).cloned();
            follows.set(origin, same.unwrap_or_else(|| columns.into()));
        }
    }

    fn profile(&self, state: State) -> Profile<'m> {
        let Some(MergedEntry::Contested(list)) = self.combed(state, self.width).map(|code| self.codes.decode(code))
        else {
            return Profile::default();
        };
        let list = self.list(list);
        Profile { also_reads: self.list(ListId(read(list, 0))), rises: &list[1..] }
    }

    fn rises(&self, from: HeadAt, profile: Profile<'m>) -> impl Iterator<Item = HeadAt> {
        profile.rises.iter().map(move |&rise| {
            let (length, head) = self.length_and_head(rise);
            HeadAt { position: from.position + 1 - length, head }
        })
    }

    fn reads(&self, state: State, profile: Profile, symbol: SymbolNumber) -> bool {
        let column = symbol.index() - self.heads;
        let word = profile.also_reads.get(column / 32).map_or(0, |&word| u32::from_le_bytes(word));
        word >> (column % 32) & 1 != 0
            || matches!(self.entry(state, symbol), MergedEntry::Plain(Action::Shift(_) | Action::Accept))
    }

    fn read_set(&self, state: State, profile: Profile) -> Vec<u64> {
        let mut set = vec![0; bits::words_for(self.width - self.heads)];
        for symbol in self.heads..self.width {
            if self.reads(state, profile, SymbolNumber::new(symbol)) {
                bits::insert(&mut set, symbol - self.heads);
            }
        }
        set
    }
}
