//! Searches backwards from two prefixes for one stack that has both, with a given lookahead.
//!
//! The two paths step back over the same symbols. One that comes to a root climbs to each use of
//! its head. A path *waits* while it has yet to find its lookahead, which it does where what comes
//! after such a use can begin with it. The search succeeds when the paths meet.

use super::Doubt;
use super::hazards::{Hazard, Rival};
use super::sets::{Sets, Stirred};
use crate::limits::{Budget, LimitExceeded};
use crate::tables::incremental::trie::{Label, Prefix, Trie};
use crate::tables::skeleton::Resolution;
use crate::tables::{Column, Head, Weight};
use crate::util::{Idx, bits};
use alloc::{rc::Rc, vec, vec::Vec};
use hashbrown::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Path {
    at: Prefix,
    waits: bool,
}

impl Path {
    fn free(at: Prefix) -> Self {
        Self { at, waits: false }
    }

    fn waiting(at: Prefix) -> Self {
        Self { at, waits: true }
    }
}

/// Lookaheads are searched for one word of a set at a time.
#[derive(Clone, Copy)]
struct Lookaheads {
    word: usize,
    columns: u64,
}

impl Lookaheads {
    const ANY: Self = Self { word: 0, columns: u64::MAX };
}

/// The heads that predict one head, itself among them.
struct Ancestors {
    heads: Vec<u64>,
    /// How often they stand after other symbols.
    calls: usize,
}

pub(super) struct Witness<'w> {
    trie: &'w Trie,
    sets: &'w Sets,
    /// The columns that each pair has been tried with, in this search or in ones that failed.
    tried: HashMap<([Path; 2], usize), u64>,
    pending: Vec<([Path; 2], Lookaheads)>,
    ancestors: HashMap<Head, Rc<Ancestors>>,
}

impl<'w> Witness<'w> {
    pub fn new(trie: &'w Trie, sets: &'w Sets) -> Self {
        Self { trie, sets, tried: HashMap::new(), pending: Vec::new(), ancestors: HashMap::new() }
    }

    /// Succeeds if the hazard is no conflict, on any column or on those that are stirred.
    pub fn clear(&mut self, hazard: Hazard, only: Option<&Stirred>, budget: &mut Budget) -> Result<(), Doubt> {
        let (trie, sets) = (self.trie, self.sets);
        let Some(ending) = trie[hazard.ending].ending else { return Ok(()) };
        let other = match hazard.rival {
            Rival::Shift(prefix) => Path::free(prefix),
            Rival::Beginning(head) => Path::free(trie.root(head)),
            Rival::Reduction(prefix) if trie[prefix].ending.is_some() => Path::waiting(prefix),
            Rival::Reduction(_) => return Ok(()),
        };
        let follow = sets.follow(trie[hazard.ending].head);
        let words = only.map_or(0..trie.decisive.len(), |stirred| stirred.words.clone());
        budget.spend(1 + words.len() / 4)?;
        for word in words {
            let possible = follow[word] & only.map_or(u64::MAX, |stirred| stirred.columns[word]);
            let columns = match hazard.rival {
                _ if possible == 0 => continue,
                Rival::Shift(at) => self.undecided(ending.weight, word, possible, || trie[at].shifts_in(word)),
                Rival::Beginning(head) => self.undecided(ending.weight, word, possible, || sets.first(head)[word]),
                Rival::Reduction(_) => possible,
            };
            if columns != 0
                && self.search([Path::waiting(hazard.ending), other], Lookaheads { word, columns }, budget)?
            {
                return Err(Doubt);
            }
        }
        Ok(())
    }

    /// Those of `columns` that are shifted, and on which precedence does not choose.
    fn undecided(&self, weight: Weight, word: usize, mut columns: u64, shifts: impl FnOnce() -> u64) -> u64 {
        if weight.level.is_some() {
            columns &= !self.trie.decisive[word];
        }
        if columns != 0 {
            columns &= shifts();
        }
        for place in bits::members(&[columns]) {
            let column = Column::new(word * 64 + place);
            // To accept is to reduce, so no rule yields to the end of input.
            if column != Column::END && weight.against(self.trie.precedence(column)) != Resolution::Unresolved {
                columns &= !(1 << place);
            }
        }
        columns
    }

    pub fn share_a_state(&mut self, one: Prefix, other: Prefix, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        self.search([one, other].map(Path::free), Lookaheads::ANY, budget)
    }

    /// The prefixes that stand in some state with `prefix`, itself among them. Of the roots, only
    /// those are listed that predict it.
    pub fn beside(&mut self, prefix: Prefix, budget: &mut Budget) -> Result<Vec<Prefix>, LimitExceeded> {
        let trie = self.trie;
        let (mut found, mut kernel) = (Vec::new(), vec![prefix]);
        if trie[prefix].is_root() {
            let ancestors = self.ancestors(trie[prefix].head);
            found.extend(bits::members(&ancestors.heads).map(|head| trie.root(Head::new(head))));
            kernel = self.callers(&ancestors, None, budget)?;
        }
        for one in kernel {
            for other in trie.uses(trie[one].label).all() {
                if self.sets.is_reached(trie[other].head) && self.share_a_state(one, other, budget)? {
                    found.push(other);
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn search(&mut self, paths: [Path; 2], wanted: Lookaheads, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        budget.spend(1)?;
        self.pending.clear();
        let mut have_met = self.offer(paths, wanted);
        while !have_met && let Some((paths, wanted)) = self.pending.pop() {
            budget.spend(8)?;
            have_met = self.climb(paths, wanted, budget)?;
        }
        if have_met {
            self.tried.clear();
        }
        Ok(have_met)
    }

    /// Steps back until the paths meet, which it says, or until one is at a root.
    fn offer(&mut self, mut paths: [Path; 2], mut wanted: Lookaheads) -> bool {
        let trie = self.trie;
        for path in paths.iter().filter(|path| path.waits) {
            wanted.columns &= self.sets.follow(trie[path.at].head)[wanted.word];
        }
        if wanted.columns == 0 {
            return false;
        }
        loop {
            let [one, other] = paths.map(|path| &trie[path.at]);
            if paths[0].at == paths[1].at {
                return true;
            }
            if one.is_root() || other.is_root() {
                break;
            }
            if one.label != other.label {
                return false;
            }
            (paths[0].at, paths[1].at) = (one.parent, other.parent);
        }
        if !paths[0].waits && !paths[1].waits {
            wanted = Lookaheads::ANY;
        }
        paths.sort_unstable();
        let tried = self.tried.entry((paths, wanted.word)).or_default();
        wanted.columns &= !*tried;
        *tried |= wanted.columns;
        if wanted.columns != 0 {
            self.pending.push((paths, wanted));
        }
        false
    }

    /// Takes one of the paths up from its root. Says whether they meet.
    fn climb(&mut self, mut paths: [Path; 2], wanted: Lookaheads, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        let trie = self.trie;
        paths.sort_unstable_by_key(|path| (!trie[path.at].is_root(), !path.waits));
        let [mut climber, mut other] = paths;
        if climber.waits {
            return self.climb_waiting(trie[climber.at].head, other, wanted, budget);
        }
        let mut ancestors = self.ancestors(trie[climber.at].head);
        if trie[other.at].is_root() {
            let others = self.ancestors(trie[other.at].head);
            if bits::common(&ancestors.heads, &others.heads).next().is_some() {
                return Ok(true);
            }
            if others.calls < ancestors.calls {
                core::mem::swap(&mut climber, &mut other);
                ancestors = others;
            }
        }
        let label = Some(trie[other.at].label).filter(|_| !trie[other.at].is_root());
        let callers = self.callers(&ancestors, label, budget)?;
        Ok(callers.into_iter().any(|caller| self.offer([Path::free(caller), other], wanted)))
    }

    fn climb_waiting(
        &mut self,
        head: Head,
        other: Path,
        wanted: Lookaheads,
        budget: &mut Budget,
    ) -> Result<bool, LimitExceeded> {
        let (trie, sets) = (self.trie, self.sets);
        let fits = |caller: Prefix| {
            trie[other.at].is_root() || trie[caller].is_root() || trie[caller].label == trie[other.at].label
        };
        budget.spend(trie.uses(head.into()).len())?;
        for after in trie.uses(head.into()).all() {
            let caller = trie[after].parent;
            if !fits(caller) || !sets.is_reached(trie[after].head) {
                continue;
            }
            budget.spend(8)?;
            let read = Lookaheads { columns: wanted.columns & sets.read_after(trie, after, wanted.word), ..wanted };
            let unread = Lookaheads { columns: wanted.columns & !read.columns, ..wanted };
            if self.offer([Path::free(caller), other], read)
                || (trie.can_end(after) && self.offer([Path::waiting(caller), other], unread))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The prefixes that are not roots and have an edge on one of the heads, and if a label is
    /// given, end in that.
    fn callers(&self, of: &Ancestors, label: Option<Label>, budget: &mut Budget) -> Result<Vec<Prefix>, LimitExceeded> {
        let trie = self.trie;
        let is_reached = |&prefix: &Prefix| self.sets.is_reached(trie[prefix].head);
        if let Some(alike) = label.map(|label| trie.uses(label)).filter(|alike| alike.len() < of.calls) {
            budget.spend(alike.len())?;
            let calls =
                |&prefix: &Prefix| trie[prefix].calls().any(|(head, _)| bits::contains(&of.heads, head.index()));
            return Ok(alike.all().filter(calls).filter(is_reached).collect());
        }
        budget.spend(of.calls)?;
        let calls = bits::members(&of.heads).flat_map(|head| trie.uses(Head::new(head).into()).later());
        let callers = calls.map(|after| trie[after].parent).filter(is_reached);
        Ok(callers.filter(|&caller| label.is_none_or(|label| trie[caller].label == label)).collect())
    }

    fn ancestors(&mut self, head: Head) -> Rc<Ancestors> {
        let (trie, sets) = (self.trie, self.sets);
        let find = || {
            let mut found = Ancestors { heads: vec![0; bits::words_for(trie.heads.len())], calls: 0 };
            let mut pending = vec![head];
            while let Some(head) = pending.pop() {
                if sets.is_reached(head) && !bits::contains(&found.heads, head.index()) {
                    bits::insert(&mut found.heads, head.index());
                    let uses = trie.uses(head.into());
                    found.calls += uses.len() - uses.leading.len();
                    pending.extend(uses.leading.iter().map(|&prefix| trie[prefix].head));
                }
            }
            Rc::new(found)
        };
        self.ancestors.entry(head).or_insert_with(find).clone()
    }
}
