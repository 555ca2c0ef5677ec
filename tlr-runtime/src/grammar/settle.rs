//! The whole check for conflicts, which unfolds the grammar where that may settle them.

use crate::error::{Cited, Reason};
use crate::explain::{Citations, Input, UnfoldingHelps, unlaid};
use crate::ids::ProductionId;
use crate::layout::{Binding, Moves, Sharing};
use crate::limits::{Budget, LimitExceeded};
use crate::store::{Journal, ScopeEnds, Site, Store};
use crate::tables::{Automaton, Clashes, Item, Reductions, RuleId, Skeleton, Version};
use crate::tables::{find_clashes, uses_after};
use crate::util::Idx;
use alloc::collections::BTreeSet;
use alloc::{sync::Arc, vec::Vec};

/// How many times the grammar is unfolded and checked again.
const MOST_ROUNDS: usize = 24;
/// Unfolding may add so many productions, and some more for each shape of the grammar.
const LEAST_ROOM: usize = 2048;
const ROOM_FOR_A_SHAPE: usize = 8;

pub(super) type LayOut = fn(&Store, &Sharing) -> (Binding, Skeleton);

/// The written productions whose reductions conflict to the last.
type Unsettled = BTreeSet<ProductionId>;

/// What is being checked, which decides who is blamed for a conflict.
pub(super) enum Occasion<'o> {
    Delta,
    Grammar(&'o dyn Fn() -> UnfoldingHelps),
    /// Only the verdict is wanted.
    Trial,
}

/// A grammar in an open transaction.
pub(super) struct Settling<'s> {
    pub store: &'s mut Store,
    pub sharing: &'s mut Sharing,
    pub journal: &'s mut Journal,
    pub moves: &'s mut Moves,
    pub lay_out: LayOut,
    pub scope_ends: ScopeEnds<'s>,
    pub input: Input<'s>,
    pub occasion: Occasion<'s>,
}

/// One layout of the grammar, checked.
struct Round {
    binding: Binding,
    skeleton: Skeleton,
    automaton: Arc<Automaton>,
    clashes: Clashes,
}

impl Round {
    fn new((mut binding, skeleton): (Binding, Skeleton), budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let automaton = Arc::new(Automaton::new(skeleton.clone(), budget)?);
        binding.bind_placeholders(&automaton);
        let clashes = find_clashes(&automaton, budget)?;
        Ok(Self { binding, skeleton, automaton, clashes })
    }

    fn passes(&self) -> bool {
        self.clashes.causes.is_empty()
    }

    fn into_tables(self) -> (Binding, Arc<Version>) {
        (self.binding, Version::new(self.skeleton, self.automaton))
    }
}

impl Settling<'_> {
    /// `first` is the layout of the grammar as it stands.
    pub fn settle(
        mut self,
        first: (Binding, Skeleton),
        budget: &mut Budget,
    ) -> Result<(Binding, Arc<Version>), Reason> {
        let mut round = Round::new(first, budget)?;
        if round.passes() {
            return Ok(round.into_tables());
        }
        if self.store.has_delays() {
            if let Ok(settled) = self.unfold(round, budget) {
                return Ok(settled.into_tables());
            }
            // What was unfolded for older conflicts may be in the way, and would confuse a report.
            self.begin_again(budget)?;
            round = self.check_again(budget)?;
            if round.passes() {
                return Ok(round.into_tables());
            }
        }
        let citations = Citations::new(self.store, self.sharing, &round.binding, &round.automaton, self.input);
        let (mut findings, automaton) =
            (citations.findings(&round.clashes, round.skeleton.clone()), round.automaton.clone());
        let added: Vec<_> =
            self.journal.added(self.store).filter(|_| matches!(self.occasion, Occasion::Delta)).collect();
        let unsettled = match self.unfold(round, budget).or_else(|unsettled| self.share_lists(unsettled, budget)) {
            Ok(settled) => return Ok(settled.into_tables()),
            Err(unsettled) => unsettled,
        };
        let described: BTreeSet<_> = unsettled.iter().map(|&id| self.store.describe(id)).collect();
        let remains = |cited: &[Option<Cited>]| {
            cited.iter().flatten().next().is_none_or(|it| described.contains(it.production()))
        };
        let is_known = findings.causes.iter().any(|cause| remains(&cause.cited));
        if is_known {
            findings.causes.retain(|cause| remains(&cause.cited));
            findings.left_out.retain(|id| unsettled.contains(id));
        }
        let (culprits, unfolding) = match self.occasion {
            Occasion::Grammar(helps) => (
                findings.culprits(&automaton, &|id| is_known && !unsettled.contains(&id), &budget.limits),
                Some(helps()),
            ),
            Occasion::Delta | Occasion::Trial => (Vec::new(), None),
        };
        let cite = |ids: Vec<ProductionId>| {
            ids.into_iter()
                .filter(|&id| self.store.is_written(id))
                .map(|id| Cited::new(self.store, id, self.input))
                .collect()
        };
        Err(Reason::Conflict(findings.report(cite(culprits), cite(added), unfolding, budget.limits)))
    }

    fn begin_again(&mut self, budget: &Budget) -> Result<(), Reason> {
        let anew = self.store.lay_out_anew(self.journal, &mut Budget::new(&budget.limits));
        anew.map_err(|why| unlaid(self.store, why, self.input).into_reason())
    }

    /// Tries again with each `X*` that has an `X+` beside it read as that, if one of them is unsettled.
    fn share_lists(&mut self, unsettled: Unsettled, budget: &mut Budget) -> Result<Round, Unsettled> {
        if !unsettled.iter().any(|&id| self.store.can_share_list(id)) || self.begin_again(budget).is_err() {
            return Err(unsettled);
        }
        let steps: Vec<_> =
            self.store.live_productions().map(|(id, _)| id).filter(|&id| self.store.can_share_list(id)).collect();
        steps.into_iter().for_each(|step| self.store.share_list(step, self.journal));
        match self.check_again(budget) {
            Ok(round) if round.passes() => Ok(round),
            Ok(round) => self.unfold(round, budget),
            Err(_) => Err(unsettled),
        }
    }

    /// Each check has a budget of its own.
    fn check_again(&mut self, budget: &mut Budget) -> Result<Round, LimitExceeded> {
        *budget = Budget::new(&budget.limits);
        self.sharing.update(self.store, self.journal, self.moves);
        Round::new((self.lay_out)(self.store, self.sharing), budget)
    }

    fn unfold(&mut self, mut round: Round, budget: &mut Budget) -> Result<Round, Unsettled> {
        let mut room = LEAST_ROOM + ROOM_FOR_A_SHAPE * self.sharing.shape_count();
        let mut unsettled = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let items: BTreeSet<_> = round.clashes.occurrences.iter().flat_map(|it| it.reductions()).collect();
            unsettled =
                items.iter().flat_map(|&item| self.productions(&round, round.automaton.rule_of[item])).collect();
            let Ok((delayed, sites)) = self.choose(&round, &items, budget) else { break };
            if sites.is_empty() || !self.store.delay(&delayed, &sites, &mut room, self.journal) {
                break;
            }
            match self.check_again(budget) {
                Ok(next) if next.passes() => return Ok(next),
                Ok(next) if !next.clashes.occurrences.is_empty() => round = next,
                _ => break,
            }
        }
        Err(unsettled.into_iter().flat_map(|id| self.store.ingredients(id)).collect())
    }

    fn productions(&self, round: &Round, rule: RuleId) -> Vec<ProductionId> {
        round.binding.rules.get(rule.index()).map(|rule| rule.productions(self.sharing).collect()).unwrap_or_default()
    }

    /// The productions to delay, and the uses to unfold. `items` are the reductions that conflict.
    fn choose(
        &self,
        round: &Round,
        items: &BTreeSet<Item>,
        budget: &mut Budget,
    ) -> Result<(BTreeSet<ProductionId>, BTreeSet<Site>), LimitExceeded> {
        let productions = |item: Item| self.productions(round, round.automaton.rule_of[item]);
        let those_that = |holds: &dyn Fn(ProductionId) -> bool| -> BTreeSet<Item> {
            let of_all = |ids: Vec<ProductionId>| !ids.is_empty() && ids.into_iter().all(holds);
            items.iter().copied().filter(|&item| of_all(productions(item))).collect()
        };
        let can_wait = those_that(&|id| self.store.can_delay(id, self.scope_ends));
        let waits_elsewhere = those_that(&|id| self.store.can_delay(id, self.scope_ends) && self.store.is_delayed(id));
        let mut chosen = Reductions::new();
        for occurrence in &round.clashes.occurrences {
            // Unfolding more uses of a production is a smaller step than delaying another.
            let is_begun = occurrence.reductions().any(|item| waits_elsewhere.contains(&item));
            let candidates = if is_begun { &waits_elsewhere } else { &can_wait };
            for item in occurrence.reductions().filter(|item| candidates.contains(item)) {
                chosen.entry((occurrence.core, item)).or_default().push(occurrence.column);
            }
        }
        if chosen.is_empty() {
            return Ok(Default::default());
        }
        let delayed = chosen.keys().map(|&(_, item)| item).collect::<BTreeSet<_>>().into_iter().flat_map(productions);
        let uses = uses_after(&round.automaton, &chosen, budget)?;
        let sites = uses
            .into_iter()
            .flat_map(|(rule, place)| self.productions(round, rule).into_iter().map(move |id| (id, place)));
        Ok((delayed.collect(), sites.collect()))
    }
}
