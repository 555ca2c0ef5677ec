//! The whole check for conflicts, which unfolds the grammar where that may settle them.
//!
//! The search always begins from the written grammar, and neither the order of productions nor a bound has a
//! say in its steps. So it finds one unfolding for a grammar, however that was reached, or else gives up.

use crate::error::{Cited, Reason};
use crate::explain::{Citations, Findings, Input, UnfoldingHelps, unlaid};
use crate::ids::ProductionId;
use crate::layout::{Binding, Moves, Sharing};
use crate::limits::{Budget, Limit, LimitExceeded, Limits};
use crate::store::{Delay, Delayed, Journal, ScopeEnds, Store};
use crate::tables::{Automaton, Clashes, Item, Reductions, Skeleton, Version};
use crate::tables::{find_clashes, find_occurrences, uses_after};
use crate::util::{Gather, Idx, PutAll, Set, SortedIds, sort};
use alloc::{sync::Arc, vec::Vec};

/// How many times the grammar is unfolded and checked again.
const MOST_ROUNDS: usize = 24;
/// Unfolding may multiply productions by so many, and by some more for each that the grammar has.
const LEAST_ROOM: usize = 2048;
const ROOM_FOR_A_PRODUCTION: usize = 8;

pub(super) type LayOut = fn(&Store, &Sharing) -> (Binding, Skeleton);
type FindClashes = fn(&Arc<Automaton>, &mut Budget) -> Result<Clashes, LimitExceeded>;

/// What is being checked, which decides who is blamed for a conflict.
#[derive(Clone, Copy)]
pub(super) enum Occasion<'o> {
    /// With the productions that it adds.
    Delta(&'o [ProductionId]),
    Grammar(&'o dyn Fn() -> UnfoldingHelps),
    /// Only the verdict is wanted.
    Trial,
}

/// What a check is told besides the grammar.
#[derive(Clone, Copy)]
pub(crate) struct Case<'c> {
    pub(super) occasion: Occasion<'c>,
    pub(super) scope_ends: ScopeEnds<'c>,
    pub(super) input: Input<'c>,
    /// Only the limits bound how many productions unfolding makes.
    pub(super) has_all_the_room: bool,
}

impl<'c> Case<'c> {
    pub fn of_a_change(scope_ends: ScopeEnds<'c>, input: Input<'c>) -> Self {
        Self { occasion: Occasion::Delta(&[]), scope_ends, input, has_all_the_room: false }
    }

    pub(super) fn of_reading(occasion: Occasion<'c>) -> Self {
        Self { occasion, scope_ends: &|_| false, input: Input::default(), has_all_the_room: false }
    }
}

/// Why a check fails.
pub(super) struct Failure {
    pub reason: Reason,
    /// The bound that stopped it, if one did. The grammar may then be LR(1) all the same.
    pub bound: Option<Bound>,
}

#[derive(Clone, Copy)]
pub(super) enum Bound {
    Limit(Limit),
    Room,
}

impl From<LimitExceeded> for Bound {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::Limit(exceeded.limit())
    }
}

impl From<LimitExceeded> for Failure {
    fn from(exceeded: LimitExceeded) -> Self {
        Reason::from(exceeded).into()
    }
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        let bound = if let Reason::Limit(exceeded) = reason { Some(exceeded.into()) } else { None };
        Self { reason, bound }
    }
}

/// A search that found no unfolding.
#[derive(Default)]
struct Unsettled {
    /// The written productions whose reductions conflict to the last.
    productions: SortedIds<ProductionId>,
    bound: Option<Bound>,
}

/// A grammar in an open transaction.
pub(super) struct Settling<'s> {
    pub store: &'s mut Store,
    pub sharing: &'s mut Sharing,
    pub journal: &'s mut Journal,
    pub moves: &'s mut Moves,
    pub lay_out: LayOut,
    pub case: Case<'s>,
}

/// One layout of the grammar, checked.
struct Round {
    binding: Binding,
    skeleton: Skeleton,
    automaton: Arc<Automaton>,
    clashes: Clashes,
}

impl Round {
    fn new(layout: (Binding, Skeleton), find: FindClashes, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let (mut binding, skeleton) = layout;
        budget.portion(|budget| {
            let automaton = Arc::new(Automaton::new(skeleton.clone(), budget)?);
            binding.bind_placeholders(&automaton);
            let clashes = find(&automaton, budget)?;
            Ok(Self { binding, skeleton, automaton, clashes })
        })
    }

    fn passes(&self) -> bool {
        self.clashes.is_empty()
    }

    fn into_tables(self) -> (Binding, Arc<Version>) {
        debug_assert!(self.passes(), "only a grammar without clashes gets tables");
        (self.binding, Version::new(self.skeleton, self.automaton))
    }
}

impl Settling<'_> {
    /// `first` is the layout of the grammar as it stands.
    pub fn settle(
        mut self,
        first: (Binding, Skeleton),
        budget: &mut Budget,
    ) -> Result<(Binding, Arc<Version>), Failure> {
        let mut layout = first;
        if self.store.has_delays() {
            // An unfolding that has only been carried over is seldom enough where the quick check has a doubt.
            if self.journal.is_laid_anew {
                let round = Round::new(layout, find_occurrences, budget)?;
                if round.passes() {
                    return Ok(round.into_tables());
                }
            }
            self.begin_again(budget)?;
            layout = self.current_layout();
        }
        let round = Round::new(layout, find_clashes, budget)?;
        if round.passes() {
            return Ok(round.into_tables());
        }
        let citations = Citations::new(self.store, self.sharing, &round.binding, &round.automaton, self.case.input);
        let findings = citations.findings(&round.clashes, round.skeleton.clone());
        let automaton = round.automaton.clone();
        match self.unfold(round, budget).or_else(|unsettled| self.share_lists(unsettled, budget)) {
            Ok(settled) => Ok(settled.into_tables()),
            Err(unsettled) => {
                let reason = self.report(findings, &automaton, &unsettled, budget.limits);
                Err(Failure { reason, bound: unsettled.bound })
            }
        }
    }

    /// The conflicts of the written grammar, less those that unfolding settled.
    fn report(&self, mut findings: Findings, automaton: &Automaton, unsettled: &Unsettled, limits: Limits) -> Reason {
        let described: Set<_> = unsettled.productions.iter().map(|&id| self.store.describe(id)).gather();
        let remains = |cited: &[Option<Cited>]| {
            cited.iter().flatten().next().is_none_or(|it| described.contains(it.production()))
        };
        let is_known = findings.causes.iter().any(|cause| remains(&cause.cited));
        if is_known {
            findings.causes.retain(|cause| remains(&cause.cited));
            findings.left_out.retain(|id| unsettled.productions.has(*id));
        }
        if let Some(Bound::Limit(limit)) = unsettled.bound {
            findings.unfolding_stopped_at = Some(limits.exceeded(limit));
        }
        let cite = |ids: &[ProductionId]| {
            let written = ids.iter().filter(|&&id| self.store.is_written(id));
            written.map(|&id| Cited::new(self.store, id, self.case.input)).gather()
        };
        Reason::Conflict(match self.case.occasion {
            Occasion::Grammar(helps) => {
                let is_excused = |id| is_known && !unsettled.productions.has(id);
                let culprits = findings.culprits(automaton, &is_excused, &limits);
                findings.report(cite(&culprits), Vec::new(), Some(helps()), limits)
            }
            Occasion::Delta(added) => findings.report(Vec::new(), cite(added), None, limits),
            Occasion::Trial => findings.report(Vec::new(), Vec::new(), None, limits),
        })
    }

    fn begin_again(&mut self, budget: &mut Budget) -> Result<(), Reason> {
        let anew = self.store.lay_out_anew(self.journal, budget);
        anew.map_err(|why| unlaid(self.store, why, self.case.input).into_reason())
    }

    /// Tries again with each `X*` that has an `X+` beside it read as that, if one of them is unsettled.
    fn share_lists(&mut self, unsettled: Unsettled, budget: &mut Budget) -> Result<Round, Unsettled> {
        // With a higher limit the first search might have succeeded, and this one must not find something else.
        if matches!(unsettled.bound, Some(Bound::Limit(_))) {
            return Err(unsettled);
        }
        let steps = self.store.steps_of_shareable_lists();
        if !steps.iter().any(|step| unsettled.productions.has(*step)) || self.begin_again(budget).is_err() {
            return Err(unsettled);
        }
        for &step in &steps {
            self.store.share_list(step, self.journal);
        }
        match Round::new(self.current_layout(), find_occurrences, budget) {
            Ok(round) if round.passes() => Ok(round),
            Ok(round) => self
                .unfold(round, budget)
                .map_err(|second| Unsettled { bound: second.bound.or(unsettled.bound), ..second }),
            Err(exceeded) => Err(Unsettled { bound: Some(exceeded.into()), ..unsettled }),
        }
    }

    fn current_layout(&mut self) -> (Binding, Skeleton) {
        self.sharing.update(self.store, self.journal, self.moves);
        (self.lay_out)(self.store, self.sharing)
    }

    fn unfold(&mut self, mut round: Round, budget: &mut Budget) -> Result<Round, Unsettled> {
        let mut room = match self.case.has_all_the_room {
            true => usize::MAX,
            false => LEAST_ROOM + ROOM_FOR_A_PRODUCTION * self.store.production_count(),
        };
        let mut conflicting = Vec::new();
        let mut bound = None;
        for _ in 0..MOST_ROUNDS {
            let mut items = Vec::new();
            for occurrence in &round.clashes.occurrences {
                items.put_all(occurrence.reductions());
            }
            let items = SortedIds::new(items);
            conflicting.clear();
            for &item in items.iter() {
                conflicting.append(&mut self.productions(&round, item));
            }
            match self.next_round(&round, &items, &mut room, budget) {
                Ok(Some(next)) if next.passes() => return Ok(next),
                Ok(Some(next)) if !next.clashes.occurrences.is_empty() => round = next,
                outcome => {
                    bound = outcome.err();
                    break;
                }
            }
        }
        let mut written = Vec::new();
        for &id in &conflicting {
            written.put_all(self.store.ingredients(id));
        }
        Err(Unsettled { productions: SortedIds::new(written), bound })
    }

    /// `items` are the reductions that conflict. `None` if nothing more can be unfolded.
    fn next_round(
        &mut self,
        round: &Round,
        items: &[Item],
        room: &mut usize,
        budget: &mut Budget,
    ) -> Result<Option<Round>, Bound> {
        if let Some(exceeded) = round.clashes.cut_short {
            return Err(exceeded.into());
        }
        let delay = budget.portion(|budget| self.choose(round, items, budget))?;
        // Scopes are not part of the grammar, so they can stop the search but must not steer it.
        let ends_scopes = |&id: &ProductionId| (self.case.scope_ends)(self.store.completes(id));
        if delay.sites.is_empty() || delay.productions.iter().any(ends_scopes) {
            return Ok(None);
        }
        match budget.portion(|budget| self.store.delay(&delay, room, self.journal, budget))? {
            Delayed::Some => Ok(Some(Round::new(self.current_layout(), find_occurrences, budget)?)),
            Delayed::Nothing => Ok(None),
            Delayed::OutOfRoom => Err(Bound::Room),
        }
    }

    /// Those that the item's rule stands for.
    fn productions(&self, round: &Round, item: Item) -> Vec<ProductionId> {
        match round.binding.rules.get(round.automaton.rule_of[item].index()) {
            Some(rule) => rule.productions(self.sharing),
            None => Vec::new(),
        }
    }

    fn choose(&self, round: &Round, items: &[Item], budget: &mut Budget) -> Result<Delay, LimitExceeded> {
        let mut can_wait = Vec::new();
        let mut waits_elsewhere = Vec::new();
        for &item in items {
            // A rule may stand for a transformative production beside others, which wait without it.
            for &id in &self.productions(round, item) {
                if self.store.can_delay(id) {
                    can_wait.push(item);
                    if self.store.is_delayed(id) {
                        waits_elsewhere.push(item);
                    }
                }
            }
        }
        let can_wait = SortedIds::new(can_wait);
        let waits_elsewhere = SortedIds::new(waits_elsewhere);

        let mut chosen = Reductions::new();
        let mut chosen_items = Vec::new();
        for occurrence in &round.clashes.occurrences {
            // Unfolding more uses of a production is a smaller step than delaying another.
            let is_begun = occurrence.reductions().any(|item| waits_elsewhere.has(item));
            let candidates = if is_begun { &waits_elsewhere } else { &can_wait };
            for item in occurrence.reductions() {
                if candidates.has(item) {
                    chosen.get_or_default((occurrence.core, item)).push(occurrence.column);
                    chosen_items.push(item);
                }
            }
        }
        if chosen.is_empty() {
            return Ok(Delay::default());
        }

        let mut delayed = Vec::new();
        for &item in SortedIds::new(chosen_items).iter() {
            for &id in &self.productions(round, item) {
                if self.store.can_delay(id) {
                    delayed.push(id);
                }
            }
        }
        let mut sites = Vec::new();
        for &item in uses_after(&round.automaton, &chosen, budget)?.iter() {
            for &id in &self.productions(round, item) {
                sites.push((id, round.automaton.dot(item) - 1));
            }
        }
        sort(&mut sites);
        sites.dedup();
        Ok(Delay { productions: SortedIds::new(delayed), sites })
    }
}
