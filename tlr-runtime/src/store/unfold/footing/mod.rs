//! The *footing* of an unfolding: the part of the grammar that the search for it depended on.
//!
//! The unfolding in force must be the one that a search of the written grammar would find. Searching
//! again at each change is dear, so the footing tells when the search would come out as before.
//!
//! Suppose that a change is laid out beside the old unfolding, and that the result is LR(1). Any conflict that
//! the change would add to a round of the search is then one that this unfolding settles, so one of its
//! two sides is a delayed production. Three kinds of production change no such conflict of another production:
//!
//! - A *far* one has nothing to do with the delayed productions, nor with what can follow them: see `near`.
//! - A *name* begins with a word that nothing else has, and goes on with far symbols up to a terminal. After the
//!   word the parser is in that production alone. As a lookahead, the word is only where some other first word of
//!   its head already is.
//! - A *copy* differs only in symbols of its own from two others: see `clusters`. If they are unfolded, it is
//!   unfolded like them.
//!
//! The first two arguments need a conflict to stay one whatever the levels are. Where a delayed production
//! has a level, or lists are shared, the footing is *delicate*, and only exact copies leave it alone. They also take the
//! search's LALR(1) lookaheads for exact ones. A far production that splits a state could spare the search a
//! needless site; the tests compare the two unfoldings on random grammars to watch for that.

mod clusters;
mod copies;
mod near;
mod relations;

use super::recipe::{Stage, last_terminal};
use crate::ids::{ProductionId, TerminalId};
use crate::notation::Level;
use crate::store::{Journal, RecordedStage, Store, StoredProduction};
use crate::util::{Gather, Map, PutAll, Set};
use alloc::vec::Vec;
use clusters::{Cluster, clusters, stands_alone};
use copies::Copies;
use near::Near;

#[derive(Clone, Debug)]
pub(crate) struct Footing {
    is_delicate: bool,
    /// The terminals whose precedence could make it delicate.
    weighed: Set<TerminalId>,
    near: Near,
    copies: Copies,
}

/// Some written productions, and what is to be laid out for them.
pub(super) struct UnfoldedCopy {
    pub productions: Vec<ProductionId>,
    pub stages: Vec<RecordedStage>,
}

/// The written productions that a transaction has added and removed.
struct Difference {
    added: Vec<ProductionId>,
    removed: Vec<ProductionId>,
}

impl Difference {
    fn new(store: &Store, journal: &Journal) -> Self {
        Self { added: journal.added(store).gather(), removed: journal.removed().gather() }
    }
}

/// How the unfolding has treated the written productions.
#[derive(Default)]
struct Treatment {
    /// Those that are delayed, and those into which a delayed one is written.
    unfolded: Set<ProductionId>,
    delayed: Set<ProductionId>,
    shares_lists: bool,
}

impl Treatment {
    fn of(store: &Store) -> Self {
        let mut treatment = Self::default();
        for (id, production) in store.laid_out() {
            let is_delayed = store.is_delayed(id);
            let Some(recipe) = &production.recipe else {
                if is_delayed {
                    treatment.unfolded.insert(id);
                    treatment.delayed.insert(id);
                }
                continue;
            };
            let mut is_unfolded = is_delayed;
            for (place, &stage) in recipe.iter().enumerate() {
                match stage {
                    Stage::Take(symbol) => is_unfolded |= store.as_written(symbol) != symbol,
                    Stage::Widen(_) => {
                        treatment.shares_lists = true;
                        is_unfolded = true;
                    }
                    Stage::Reduce(inner) => {
                        is_unfolded |= place + 1 < recipe.len() && !store.productions[inner].attributes.inline;
                    }
                }
            }
            if is_unfolded {
                treatment.unfolded.put_all(store.ingredients(id));
            }
            if is_delayed {
                treatment.delayed.put_all(store.ingredients(id));
            }
        }
        treatment
    }
}

fn is_lone(store: &Store, word: TerminalId, mentions: u32) -> bool {
    mentions == 1 && word != TerminalId::ERROR && store.terminals[word].precedence.is_none()
}

impl Footing {
    /// For a store in which some conflicts are unfolded, by a search that did not see what is `aside`.
    pub(super) fn new(store: &Store, aside: &[ProductionId]) -> Self {
        let treatment = Treatment::of(store);
        let mut is_delicate = treatment.shares_lists;
        let mut weighed = Set::new();
        for &id in treatment.delayed.iter() {
            let production = &store.productions[id];
            match production.attributes.level {
                Level::Fixed(_) | Level::Borrowed(_) => is_delicate = true,
                Level::OfLastTerminal => weighed.put_all(last_terminal(&production.body)),
                Level::None => {}
            }
        }
        is_delicate |= weighed.iter().any(|&terminal| store.terminals[terminal].precedence.is_some());

        let mut footing = Self { is_delicate, weighed, near: Near::new(store), copies: Copies::default() };
        let mut written = store.live_production_ids();
        // Most of a large grammar is names, and this spares them the search for clusters.
        written.retain(|&id| !(footing.is_now_far_or_name(store, id) && stands_alone(store, id)));
        let mut all = clusters(store, &written, is_delicate, &|members| !footing.are_far_or_names(store, members));
        // A delayed production is written into all the uses of its head, and those must be the cluster's too.
        all.retain(|cluster| {
            let mut delayed = cluster.productions.iter().filter(|id| treatment.delayed.contains(*id));
            delayed.all(|&id| cluster.own.contains(&store.productions[id].head.into()))
        });
        let copies = Copies::among(all, store, &treatment.unfolded, &aside.iter().copied().gather());
        for cluster in copies.all() {
            footing.claim(cluster, copies.is_unfolded(cluster));
        }
        Self { copies, ..footing }
    }

    fn claim(&mut self, copy: &Cluster, is_unfolded: bool) {
        self.near.claim(&copy.own);
        if is_unfolded {
            self.weighed.put_all(copy.own.iter().filter_map(|symbol| symbol.terminal()));
        }
    }

    /// `is_lone` says whether a word has no other use and no precedence, in the grammar that has the production.
    pub(super) fn is_far_or_name(
        &self,
        store: &Store,
        production: &StoredProduction,
        is_lone: &dyn Fn(TerminalId) -> bool,
    ) -> bool {
        // A step is part of a chain, which a search needs whole.
        if self.is_delicate || store.has_inlined(production.head.into()) || store.is_level(production.head) {
            return false;
        }
        if self.near.is_far(production) {
            return true;
        }
        // The first word of a loose production can stand where that of a tight one cannot.
        production.body.first().and_then(|first| first.terminal()).is_some_and(is_lone)
            && !store.is_in_a_family(production.head)
            && self.near.allows_name(production)
            && !production.body.iter().any(|&symbol| store.has_inlined(symbol))
    }

    /// The same for a production that the store has.
    fn is_now_far_or_name(&self, store: &Store, id: ProductionId) -> bool {
        self.is_far_or_name(store, &store.productions[id], &|word| is_lone(store, word, store.terminals[word].mentions))
    }

    fn are_far_or_names(&self, store: &Store, productions: &[ProductionId]) -> bool {
        productions.iter().all(|&id| self.is_now_far_or_name(store, id))
    }

    /// `None` unless the search would unfold the grammar as before the open transaction, if that is still LR(1).
    /// Otherwise, the new copies that it would unfold too.
    pub(super) fn bear(&self, store: &Store, journal: &Journal) -> Option<Vec<UnfoldedCopy>> {
        let difference = Difference::new(store, journal);
        if !self.bears_precedence(store, journal) || !self.bears_removals(store, &difference) {
            return None;
        }
        Some(self.new_copies(store, &difference.added)?.iter().filter_map(|copy| self.unfolded(copy)).gather())
    }

    fn unfolded(&self, copy: &Cluster) -> Option<UnfoldedCopy> {
        Some(UnfoldedCopy { stages: self.copies.unfolding_of(copy)?, productions: copy.productions.clone() })
    }

    /// The copies among these productions that are to be unfolded.
    pub(super) fn unfolded_among(&self, productions: &[ProductionId]) -> Vec<UnfoldedCopy> {
        productions.iter().filter_map(|&id| self.unfolded(self.copies.led_by(id)?)).gather()
    }

    fn bears_precedence(&self, store: &Store, journal: &Journal) -> bool {
        journal.terminals().all(|(id, before)| {
            let after = &store.terminals[id];
            let is_reranked = before.live && after.live && before.precedence != after.precedence;
            !is_reranked || !(self.is_delicate || self.weighed.contains(&id))
        })
    }

    fn bears_removals(&self, store: &Store, Difference { added, removed }: &Difference) -> bool {
        if removed.is_empty() {
            return true;
        }
        let mut lost_mentions = Map::<TerminalId, i32>::new();
        for (ids, step) in [(removed, 1), (added, -1)] {
            for &id in ids {
                for word in store.productions[id].body.iter().filter_map(|symbol| symbol.terminal()) {
                    *lost_mentions.get_or_default(word) += step;
                }
            }
        }
        let mentions_before = |word| store.terminals[word].mentions.saturating_add_signed(lost_mentions[&word]);
        let was_lone = |word| is_lone(store, word, mentions_before(word));
        removed.iter().all(|&id| self.copies.has(id) || self.is_far_or_name(store, &store.productions[id], &was_lone))
            && self.copies.can_lose(removed)
    }

    /// The copies among the `added` productions. `None` unless all the others are far or names.
    fn new_copies(&self, store: &Store, added: &[ProductionId]) -> Option<Vec<Cluster>> {
        if self.are_far_or_names(store, added) {
            return Some(Vec::new());
        }
        let new = clusters(store, added, self.is_delicate, &|members| !self.are_far_or_names(store, members));
        new.iter().all(|cluster| self.copies.is_copied_by(cluster)).then_some(new)
    }

    /// Follows a transaction that it can [bear](Self::bear).
    pub(super) fn follow(&mut self, store: &Store, journal: &Journal) {
        let Difference { added, removed } = Difference::new(store, journal);
        let new_copies = self.new_copies(store, &added).unwrap_or_default();
        for id in removed {
            self.copies.remove(id);
        }
        self.near.follow(store, journal, &added);
        for (gone, _) in journal.terminals() {
            if !store.terminals[gone].live {
                self.weighed.remove(&gone);
            }
        }
        for cluster in new_copies {
            self.claim(&cluster, self.copies.is_unfolded(&cluster));
            self.copies.insert(cluster);
        }
    }

    /// Follows a far production or a name that was added without a transaction.
    pub(super) fn follow_word(&mut self, store: &Store, id: ProductionId) {
        self.near.take_in(store, id);
    }

    /// Those of the `candidates` that could all be taken out of the grammar without the search noticing.
    pub(super) fn spare(&self, store: &Store, candidates: &[ProductionId]) -> Vec<ProductionId> {
        let mut spare = self.copies.spare(candidates);
        for &id in candidates {
            if !self.copies.has(id) && self.is_now_far_or_name(store, id) {
                spare.push(id);
            }
        }
        spare
    }
}
