//! Decides whether a grammar is LR(1), without the canonical collection.
//!
//! FOLLOW sets clear most reductions. LALR(1) lookaheads decide the remaining shift/reduce
//! conflicts exactly, because shifts depend only on the core. A reduce/reduce conflict may be an
//! effect of merging states, so it counts only once a stack is found that shows it.

use super::lookahead::Lookaheads;
use super::reading_on::FirmSets;
use super::skeleton::Resolution;
use super::witness::shortest_stack;
use super::{Automaton, Column, CoreId, Item, RuleId, SymbolNumber, loops};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Gather, Idx, Map, PutAll, bits, sort_by_key};
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// How many occurrences of one cause are searched for the shortest example.
const EXAMPLES_TRIED: usize = 4;
/// A grammar with more causes than this is better read after the first ones are fixed.
const MOST_CAUSES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rival {
    Shift,
    Reduce(Item),
}

/// Why the parser could go on reducing for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endlessness {
    Cycle,
    HiddenLeftRecursion,
}

/// One reason why the grammar is refused.
#[derive(Clone, Debug)]
pub(crate) enum Clash {
    Choice {
        /// The cores along a shortest stack that reaches the choice.
        stack: Vec<CoreId>,
        column: Column,
        reduction: Item,
        rival: Rival,
        /// The operator whose lack of a precedence is the cause, if that is the cause.
        unranked: Option<Column>,
    },
    Endless(Endlessness, Vec<RuleId>),
}

#[derive(Debug, Default)]
pub(crate) struct Clashes {
    pub causes: Vec<Clash>,
    /// For each further cause, where it first occurs.
    pub left_out: Vec<Occurrence>,
    /// Wherever all of them occur.
    pub occurrences: Vec<Occurrence>,
    /// The budget ran out, and some of the further causes may be none.
    pub cut_short: Option<LimitExceeded>,
}

impl Clashes {
    pub fn is_empty(&self) -> bool {
        self.causes.is_empty() && self.occurrences.is_empty()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Culprit {
    Operator(Column),
    Rule(RuleId),
    Pair(RuleId, RuleId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub core: CoreId,
    pub column: Column,
    pub reduction: Item,
    pub rival: Rival,
}

impl Occurrence {
    fn rival_reduction(self) -> Option<Item> {
        if let Rival::Reduce(other) = self.rival { Some(other) } else { None }
    }

    pub fn reductions(self) -> impl Iterator<Item = Item> {
        let mut left = [Some(self.reduction), self.rival_reduction()];
        core::iter::from_fn(move || left[0].take().or_else(|| left[1].take()))
    }
}

type ColumnSet = SmallVec<[u64; 4]>;

/// What a reduction is weighed against a shift by.
#[derive(Clone, Copy)]
struct Weighing<'w> {
    automaton: &'w Automaton,
    /// `None` if the grammar has no levels.
    firm: Option<&'w FirmSets>,
}

pub(crate) fn find_clashes(automaton: &Arc<Automaton>, budget: &mut Budget) -> Result<Clashes, LimitExceeded> {
    search(automaton, MOST_CAUSES, budget)
}

/// The same without examples.
pub(crate) fn find_occurrences(automaton: &Arc<Automaton>, budget: &mut Budget) -> Result<Clashes, LimitExceeded> {
    search(automaton, 0, budget)
}

/// `most_causes` says how many get an example.
fn search(automaton: &Arc<Automaton>, most_causes: usize, budget: &mut Budget) -> Result<Clashes, LimitExceeded> {
    let mut clashes = Clashes::default();
    if let Some(rules) = loops::cycle(automaton) {
        clashes.causes.push(Clash::Endless(Endlessness::Cycle, rules));
        return Ok(clashes);
    }
    let follow = automaton.follow_sets(budget)?;
    let firm = if automaton.levels.is_empty() { None } else { Some(FirmSets::new(automaton, budget)?) };
    let weighing = Weighing { automaton, firm: firm.as_ref() };
    let mut suspects = Vec::new();
    let mut completed = Vec::new();
    let approximate = &|item| ColumnSet::from_slice(&follow[automaton.head_of(item)]);
    for core in automaton.cores() {
        let first = suspects.len();
        completed.clear();
        completed.put_all(automaton.completed(core));
        each_conflict(weighing, core, &completed, approximate, budget, &mut |found| {
            for item in found.reductions() {
                if !suspects[first..].contains(&(core, item)) {
                    suspects.push((core, item));
                }
            }
        })?;
    }
    if !suspects.is_empty() {
        confirm(weighing, &suspects, most_causes, &mut clashes, budget)?;
    }
    if clashes.occurrences.is_empty()
        && let Some(rules) = loops::hidden_left_recursion(automaton, budget)?
    {
        clashes.causes.push(Clash::Endless(Endlessness::HiddenLeftRecursion, rules));
    }
    Ok(clashes)
}

fn confirm(
    weighing @ Weighing { automaton, .. }: Weighing,
    suspects: &[(CoreId, Item)],
    most_causes: usize,
    clashes: &mut Clashes,
    budget: &mut Budget,
) -> Result<(), LimitExceeded> {
    let lookaheads = &Lookaheads::new(automaton, suspects, budget)?;
    let mut causes = Vec::<(Culprit, Vec<Occurrence>)>::new();
    let mut places = Map::new();
    for group in suspects.chunk_by(|a, b| a.0 == b.0) {
        let core = group[0].0;
        let items: Vec<_> = group.iter().map(|&(_, item)| item).gather();
        each_conflict(weighing, core, &items, &|item| lookaheads.of(core, item), budget, &mut |found| {
            let cause = cause(automaton, found);
            let place = *places.get_or_insert_with(cause, || causes.len());
            if place == causes.len() {
                causes.push((cause, Vec::new()));
            }
            causes[place].1.push(found);
        })?;
    }

    // Pairs of reductions go first: no count of expected conflicts excuses them.
    sort_by_key(&mut causes, |&(cause, _)| cause);
    while let Some((cause, mut occurrences)) = causes.pop() {
        if clashes.causes.len() == most_causes {
            let Some(first) = first_real(lookaheads, &occurrences, &mut clashes.cut_short, budget) else { continue };
            clashes.left_out.push(first);
        } else {
            sort_by_key(&mut occurrences, |found| !shows_well(automaton, cause, found));
            let Some(example) = best_example(lookaheads, cause, &occurrences, budget)? else { continue };
            clashes.causes.push(example);
        }
        clashes.occurrences.extend_from_slice(&occurrences);
    }
    Ok(())
}

fn stack_showing(
    lookaheads: &Lookaheads,
    found: Occurrence,
    budget: &mut Budget,
) -> Result<Option<Vec<CoreId>>, LimitExceeded> {
    shortest_stack(lookaheads, found.core, [Some(found.reduction), found.rival_reduction()], found.column, budget)
}

/// Only two reductions can be an effect of merging. If the budget is gone, they count.
fn first_real(
    lookaheads: &Lookaheads,
    occurrences: &[Occurrence],
    cut_short: &mut Option<LimitExceeded>,
    budget: &mut Budget,
) -> Option<Occurrence> {
    for &found in occurrences {
        if found.rival != Rival::Shift {
            match stack_showing(lookaheads, found, budget) {
                Ok(None) => continue,
                Ok(Some(_)) => {}
                Err(exceeded) => *cut_short = Some(exceeded),
            }
        }
        return Some(found);
    }
    None
}

/// `None` if all the occurrences are effects of merging.
fn best_example(
    lookaheads: &Lookaheads,
    cause: Culprit,
    occurrences: &[Occurrence],
    budget: &mut Budget,
) -> Result<Option<Clash>, LimitExceeded> {
    let automaton = lookaheads.automaton;
    let unranked = if let Culprit::Operator(operator) = cause { Some(operator) } else { None };
    let mut best = None;
    let mut best_rank = (true, true, usize::MAX);
    let mut tried = 0;
    for &found in occurrences {
        let Occurrence { column, reduction, rival, .. } = found;
        let Some(stack) = stack_showing(lookaheads, found, budget)? else { continue };
        let rank = (automaton.overruled_on(&stack).is_some(), !shows_well(automaton, cause, &found), stack.len());
        if rank < best_rank {
            best_rank = rank;
            best = Some(Clash::Choice { stack, column, reduction, rival, unranked });
        }
        tried += 1;
        if tried == EXAMPLES_TRIED {
            break;
        }
    }
    Ok(best)
}

impl Automaton {
    /// A rule that precedence ends, or refuses to go on with, where `core` could shift `symbol`.
    pub fn overrules_shift(&self, core: CoreId, symbol: SymbolNumber) -> Option<RuleId> {
        let terminal = self.columns[self.as_head(symbol).is_none().then(|| self.column(symbol))?];
        self.completed(core)
            .map(|item| self.rule_of[item])
            .find(|&rule| self.rules[rule].weight.against(terminal).beats_the_shift())
    }

    /// Whether precedence keeps `rule` from ending before `symbol`.
    pub fn overrules_reduction(&self, core: CoreId, rule: RuleId, symbol: SymbolNumber) -> bool {
        let is_shifted = self.as_head(symbol).is_none() && self.goto(core, symbol).is_some();
        is_shifted
            && matches!(
                self.rules[rule].weight.against(self.columns[self.column(symbol)]),
                Resolution::Shift | Resolution::Neither
            )
    }

    /// The first shift on the way to a stack that precedence overrules, and the rule that does.
    pub fn overruled_on(&self, stack: &[CoreId]) -> Option<(RuleId, SymbolNumber)> {
        stack.windows(2).find_map(|step| {
            let symbol = self.entered_by(step[1])?;
            Some((self.overrules_shift(step[0], symbol)?, symbol))
        })
    }
}

/// An operator's lack of precedence is plainest where it meets itself.
fn shows_well(automaton: &Automaton, cause: Culprit, found: &Occurrence) -> bool {
    let Culprit::Operator(operator) = cause else { return true };
    found.column == operator && last_column(automaton, automaton.rule_of[found.reduction]) == Some(operator)
}

pub(super) fn last_column(automaton: &Automaton, rule: RuleId) -> Option<Column> {
    let last = automaton.body(rule).iter().rfind(|&&sym| automaton.as_head(sym).is_none());
    last.map(|&sym| automaton.column(sym))
}

/// Blames an operator where the conflict is between two uses of operators, and else the rule.
fn cause(automaton: &Automaton, found: Occurrence) -> Culprit {
    let rule = automaton.rule_of[found.reduction];
    if let Rival::Reduce(other) = found.rival {
        let other = automaton.rule_of[other];
        return Culprit::Pair(rule.min(other), rule.max(other));
    }
    if automaton.may_read_on(rule) {
        return Culprit::Rule(rule);
    }
    let is_ranked = automaton.rules[rule].weight.level.is_some();
    let is_second = |&&item: &&Item| automaton.after[item] == automaton.sym(found.column) && automaton.dot(item) == 1;
    let mut operators = automaton.kernel(found.core).iter().filter(is_second);
    let ends_in_operand = automaton.body(rule).last().is_some_and(|&last| automaton.as_head(last).is_some());
    if is_ranked && ends_in_operand && operators.clone().next().is_some() {
        return Culprit::Operator(found.column);
    }
    let continues_operand = |&item: &Item| {
        automaton.head_of(item) == automaton.rules[rule].head
            && automaton.after[item.previous()] == automaton.head_of(item).into()
    };
    if !operators.any(continues_operand) {
        return Culprit::Rule(rule);
    }
    match last_column(automaton, rule) {
        _ if is_ranked => Culprit::Operator(found.column),
        Some(operator) if automaton.columns[operator].is_none() => Culprit::Operator(operator),
        _ => Culprit::Rule(rule),
    }
}

/// Reports what precedence leaves undecided among `items` of `core`, given their lookaheads.
///
/// Each reduction is weighed against the shift by itself, so the order of rules plays no part.
fn each_conflict(
    Weighing { automaton, firm }: Weighing,
    core: CoreId,
    items: &[Item],
    lookahead: &dyn Fn(Item) -> ColumnSet,
    budget: &mut Budget,
    report: &mut dyn FnMut(Occurrence),
) -> Result<(), LimitExceeded> {
    let shifts = automaton.shifts(core);
    if shifts.is_empty() && items.len() < 2 {
        return Ok(());
    }
    let mut survivors = Vec::<(Item, ColumnSet)>::new();
    for &reduction in items {
        budget.spend(shifts.len() + (1 + survivors.len()) * automaton.words)?;
        let weight = automaton.rules[automaton.rule_of[reduction]].weight;
        let mut set = lookahead(reduction);
        for &(symbol, _) in shifts {
            let column = automaton.column(symbol);
            if !bits::contains(&set, column.index()) {
                continue;
            }
            match weight.against(automaton.columns[column]) {
                Resolution::Reduce | Resolution::Neither => continue,
                Resolution::Shift => {}
                Resolution::Unresolved
                    if firm.is_some_and(|it| it.lets_read_on(automaton, core, reduction, column)) => {}
                Resolution::Unresolved => report(Occurrence { core, column, reduction, rival: Rival::Shift }),
            }
            bits::remove(&mut set, column.index());
        }
        for (other, others) in &survivors {
            if weight.is_ranked_against(automaton.rules[automaton.rule_of[*other]].weight) {
                continue;
            }
            for column in bits::common(&set, others) {
                let column = Column::new(column);
                budget.spend(16)?;
                report(Occurrence { core, column, reduction, rival: Rival::Reduce(*other) });
            }
        }
        survivors.push((reduction, set));
    }
    Ok(())
}
