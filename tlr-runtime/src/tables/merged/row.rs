//! What one core does on each terminal, over all its canonical states.
//!
//! The grammar has been checked, so in any one state at most one reduction that beats the shift has
//! the terminal. A cell is plain if every state that acts on the terminal acts alike.

use crate::limits::{Budget, LimitExceeded};
use crate::tables::lookahead::Lookaheads;
use crate::tables::skeleton::Resolution;
use crate::tables::sources::Sources;
use crate::tables::{Action, Automaton, Column, CoreId, Item, RuleId, State};
use crate::util::{Gather, Idx, bits, sort_by_key};
use alloc::vec::Vec;
use smallvec::SmallVec;

/// A cell that is neither a plain shift nor the default.
pub(super) struct Exception {
    pub column: Column,
    /// What happens where one of these rules has the terminal in its lookahead.
    pub rivals: Vec<(RuleId, Action)>,
    pub otherwise: Action,
}

impl Exception {
    fn plain(column: Column, action: Action) -> Self {
        Self { column, rivals: Vec::new(), otherwise: action }
    }
}

pub(super) struct Row {
    /// For the terminals that have no shift and no exception.
    pub default: Action,
    pub exceptions: Vec<Exception>,
}

/// A completed item, with its LALR(1) lookahead if that was needed.
struct Completed {
    item: Item,
    rule: RuleId,
    lookahead: Option<SmallVec<[u64; 4]>>,
}

impl Completed {
    fn may_have(&self, column: Column) -> bool {
        self.lookahead.as_ref().is_none_or(|set| bits::contains(set, column.index()))
    }
}

pub(super) struct Rows<'a> {
    automaton: &'a Automaton,
    sources: Sources<'a>,
    lookaheads: Lookaheads<'a>,
    /// The cores whose rows depend on lookaheads, in order.
    doubtful: Vec<CoreId>,
}

impl<'a> Rows<'a> {
    pub fn new(automaton: &'a Automaton, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let sources = Sources::new(automaton, budget)?;
        let mut doubtful = Vec::new();
        let mut wanted = Vec::new();
        for core in automaton.cores() {
            if is_doubtful(automaton, &sources, core) {
                doubtful.push(core);
                for item in reducible(automaton, core) {
                    wanted.push((core, item));
                }
            }
        }
        let lookaheads = Lookaheads::new(automaton, &wanted, budget)?;
        Ok(Self { automaton, sources, lookaheads, doubtful })
    }

    pub fn row(&self, core: CoreId, budget: &mut Budget) -> Result<Row, LimitExceeded> {
        let automaton = self.automaton;
        let is_doubtful = self.doubtful.binary_search(&core).is_ok();
        let reduction = |item| Completed {
            item,
            rule: automaton.rule_of[item],
            lookahead: is_doubtful.then(|| self.lookaheads.of(core, item)),
        };
        let mut reductions: Vec<_> = reducible(automaton, core).map(reduction).gather();
        sort_by_key(&mut reductions, |reduction| reduction.lookahead.as_deref().map_or(0, bits::count));
        let default = reductions.last().map_or(Action::Error, |widest| Action::Reduce(widest.rule));

        let mut exceptions = Vec::new();
        if automaton.completed(core).any(|item| automaton.is_augmented(automaton.rule_of[item])) {
            exceptions.push(Exception::plain(Column::END, Action::Accept));
        }
        if reductions.iter().any(|it| automaton.rules[it.rule].weight.level.is_some()) {
            budget.spend(reductions.len() * automaton.shifts(core).len())?;
            for &(symbol, target) in automaton.shifts(core) {
                if let Some(exception) =
                    self.against_shift(core, &reductions, automaton.column(symbol), target, budget)?
                {
                    exceptions.push(exception);
                }
            }
        }
        if reductions.len() > 1 {
            self.between_reductions(core, &reductions, &mut exceptions, budget)?;
        }
        Ok(Row { default, exceptions })
    }

    /// Those that may have the column, the highest priority first.
    fn candidates<'r>(&self, reductions: &'r [Completed], column: Column) -> Vec<&'r Completed> {
        let mut candidates: Vec<_> = reductions.iter().filter(|it| it.may_have(column)).gather();
        sort_by_key(&mut candidates, |it: &&Completed| {
            core::cmp::Reverse(self.automaton.rules[it.rule].weight.priority)
        });
        candidates
    }

    fn against_shift(
        &self,
        core: CoreId,
        reductions: &[Completed],
        column: Column,
        target: CoreId,
        budget: &mut Budget,
    ) -> Result<Option<Exception>, LimitExceeded> {
        let mut rivals = Vec::new();
        for reduction in self.candidates(reductions, column) {
            let action = match self.automaton.rules[reduction.rule].weight.against(self.automaton.columns[column]) {
                Resolution::Reduce => Action::Reduce(reduction.rule),
                Resolution::Neither => Action::Error,
                Resolution::Shift | Resolution::Unresolved => continue,
            };
            let priority = self.automaton.rules[reduction.rule].weight.priority;
            let may_be_outranked = priority.is_some() && !rivals.is_empty();
            if !may_be_outranked && self.sources.always_has(core, reduction.item, column, budget)? {
                return Ok(Some(Exception::plain(column, action)));
            }
            rivals.push((reduction.rule, action));
        }
        Ok((!rivals.is_empty()).then_some(Exception { column, rivals, otherwise: Action::Shift(State(target.0)) }))
    }

    /// The columns without a shift that some reduction other than the last, the default, may have.
    fn between_reductions(
        &self,
        core: CoreId,
        reductions: &[Completed],
        exceptions: &mut Vec<Exception>,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let automaton = self.automaton;
        let mut columns = alloc::vec![0; automaton.words];
        for set in reductions[..reductions.len() - 1].iter().filter_map(|it| it.lookahead.as_ref()) {
            bits::union(&mut columns, set);
        }
        for &(symbol, _) in automaton.shifts(core) {
            bits::remove(&mut columns, automaton.column(symbol).index());
        }
        for column in bits::members(&columns).map(Column::new) {
            budget.spend(reductions.len())?;
            let candidates = self.candidates(reductions, column).into_iter();
            let rivals: Vec<_> = candidates.map(|it| (it.rule, Action::Reduce(it.rule))).gather();
            exceptions.push(match rivals[..] {
                [(_, only)] => Exception::plain(column, only),
                _ => Exception { column, rivals, otherwise: Action::Error },
            });
        }
        Ok(())
    }
}

fn reducible(automaton: &Automaton, core: CoreId) -> impl Iterator<Item = Item> {
    automaton.completed(core).filter(|&item| !automaton.is_augmented(automaton.rule_of[item]))
}

fn is_doubtful(automaton: &Automaton, sources: &Sources, core: CoreId) -> bool {
    let mut items = reducible(automaton, core);
    let Some(only) = items.next() else { return false };
    let rule = automaton.rules[automaton.rule_of[only]];
    let is_open = |column: Column| {
        rule.weight.against(automaton.columns[column]).beats_the_shift() && !sources.always_follows(rule.head, column)
    };
    items.next().is_some()
        || (rule.weight.level.is_some() && automaton.shifts(core).iter().any(|edge| is_open(automaton.column(edge.0))))
}
