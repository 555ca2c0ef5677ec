//! A grammar's automaton beside that of its old rules alone, to compare what the two do on old input.
//!
//! A *pair* is the two cores that one stack of old symbols leads to. Which lookaheads an item has depends on the whole
//! stack, so each question is answered twice. Sets that are merged over all the stacks of a pair say where to look, and
//! a search backwards for one stack then says exactly.

use super::skeleton::Resolution;
use super::{Automaton, Column, CoreId, Item, RuleId, Skeleton, SymbolNumber, Weight};
use crate::limits::{Budget, LimitExceeded};
use crate::notation::Precedence;
use crate::util::{Adjacency, BitMatrix, Gather, Idx, IndexVec, Map, Set, bits, index, sort_and_dedup};
use alloc::{vec, vec::Vec};
use smallvec::SmallVec;

index!(PairId);
index!(
    /// A set of lookaheads of a kernel item of a pair's new core.
    Row
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    New,
    Old,
}

struct Pair {
    new: CoreId,
    old: CoreId,
    /// The pair before it on a shortest stack.
    parent: Option<PairId>,
    /// Where the rows of its kernel items begin.
    first_row: usize,
}

/// The lookaheads of an item in a pair, over all its stacks.
pub(crate) struct MergedSets {
    /// Those that the new item has on some stack.
    pub all: Vec<u64>,
    /// It has no others on a stack where the old item lacks them.
    pub gained: Vec<u64>,
}

/// Something that a stack is to show.
#[derive(Clone)]
pub(crate) struct Want {
    pub side: Side,
    /// The completed item that is to have one of the columns, by its new number. With `None`, any action counts.
    pub item: Option<Item>,
    pub columns: Vec<Column>,
    /// Otherwise it is to have none of them.
    pub is_present: bool,
}

/// A start symbol's place, and the symbols on a stack.
#[derive(Clone, Default)]
pub(crate) struct StackOfSymbols {
    pub start: usize,
    pub symbols: Vec<SymbolNumber>,
}

/// A choice that the new grammar may settle against what the old one did.
pub(crate) struct Overruling {
    pub pair: PairId,
    pub column: Column,
    /// The reduction that wins. With `None` the shift does, or nothing.
    pub winner: Option<RuleId>,
    /// The reduction that loses. With `None` the shift does.
    pub loser: Option<RuleId>,
    /// What a stack must show for that.
    pub wants: Vec<Want>,
}

pub(crate) struct Extension<'a> {
    pub new: &'a Automaton,
    /// It has the heads and the columns of the new one, with their old precedence.
    pub old: Automaton,
    old_rules: IndexVec<RuleId, Option<RuleId>>,
    pairs: IndexVec<PairId, Pair>,
    predecessors: Adjacency<PairId, PairId>,
    /// For each kernel item, its two sets of [`MergedSets`].
    sets: BitMatrix<Row>,
}

/// Where an item's lookaheads come from: terminals of its own, and places in the kernel.
struct Origins {
    own: Vec<u64>,
    inherited: SmallVec<[usize; 8]>,
}

impl Origins {
    fn new(words: usize) -> Self {
        Self { own: vec![0; words], inherited: SmallVec::new() }
    }

    fn find(&mut self, automaton: &Automaton, core: CoreId, items: &[Item]) {
        self.own.fill(0);
        self.inherited.clear();
        for &item in items {
            let own = &mut self.own[..automaton.words];
            automaton.lookahead_sources(core, item, own, |place| self.inherited.push(place));
        }
    }
}

/// For each want, the items whose lookaheads are still to settle it. One that has none is met.
type Waiting = SmallVec<[Vec<Item>; 4]>;

/// The places that searches with the same wants have been to. All but the last search found nothing from there.
pub(crate) struct Visited(Set<(PairId, Waiting)>);

impl Visited {
    pub fn new() -> Self {
        Self(Set::new())
    }
}

impl<'a> Extension<'a> {
    /// `old_weights` has one for each rule that is old, and `old_precedence` is by column. No old input has `error`.
    pub fn new(
        new: &'a Automaton,
        old_weights: &[Option<Weight>],
        old_precedence: IndexVec<Column, Option<Precedence>>,
        error: Column,
        budget: &mut Budget,
    ) -> Result<Self, LimitExceeded> {
        let terminals = old_precedence.len();
        let mut skeleton = Skeleton {
            heads: new.heads,
            columns: old_precedence,
            starts: new.starts.clone(),
            levels: new.levels.clone(),
            ..Skeleton::default()
        };
        let mut old_rules = IndexVec::filled(None, new.rules.len());
        for (rule, &weight) in new.rules.ids().zip(old_weights) {
            let body = new.body(rule).iter().copied();
            old_rules[rule] = weight.map(|weight| skeleton.add_rule(new.rules[rule].head, body, weight));
        }
        let old = Automaton::new(skeleton, budget)?;
        for start in 0..new.starts.len() {
            let rule = |automaton: &Automaton| RuleId::new(automaton.first_augmented.index() + start);
            old_rules[rule(new)] = Some(rule(&old));
        }

        let mut pairs = IndexVec::<PairId, Pair>::default();
        let mut numbers = Map::new();
        let mut backwards = Vec::new();
        let mut rows = 0;
        let mut add = |pairs: &mut IndexVec<PairId, Pair>, cores: [CoreId; 2], parent| {
            *numbers.get_or_insert_with(cores, || {
                let first_row = rows;
                rows += 2 * new.kernel(cores[0]).len();
                pairs.add(Pair { new: cores[0], old: cores[1], parent, first_row })
            })
        };
        for start in 0..new.starts.len() {
            add(&mut pairs, [CoreId::new(start); 2], None);
        }
        let mut next = PairId(0);
        while next.index() < pairs.len() {
            let edges = old.edges(pairs[next].old);
            budget.spend(4 * edges.len())?;
            for &(symbol, target) in edges {
                if symbol != old.sym(error) && symbol.index() < old.heads + terminals {
                    let beside = new.goto(pairs[next].new, symbol).expect("the new grammar has every old rule");
                    backwards.push((add(&mut pairs, [beside, target], Some(next)), next));
                }
            }
            next.0 += 1;
        }
        let predecessors = Adjacency::new(pairs.len(), &backwards);
        let sets = BitMatrix::new(rows, new.words, budget)?;
        let mut extension = Self { new, old, old_rules, pairs, predecessors, sets };
        extension.find_sets(&backwards, budget)?;
        Ok(extension)
    }

    fn old_item(&self, item: Item) -> Option<Item> {
        let rule = self.old_rules[self.new.rule_of[item]]?;
        Some(Item::new(self.old.rules[rule].first.index() + self.new.dot(item)))
    }

    /// The item's old number, if the old core has it.
    fn old_item_in(&self, pair: PairId, item: Item) -> Option<Item> {
        let core = self.pairs[pair].old;
        let old = self.old_item(item)?;
        let next = self.old.after[old];
        let is_there = match next {
            SymbolNumber::DONE => self.old.completed(core).any(|other| other == old),
            _ => self.old.goto(core, next).is_some_and(|to| self.old.kernel(to).binary_search(&old.next()).is_ok()),
        };
        is_there.then_some(old)
    }

    /// The rows of `all` and of `gained`.
    fn rows(&self, pair: PairId, place: usize) -> [Row; 2] {
        [0, 1].map(|set| Row::new(self.pairs[pair].first_row + 2 * place + set))
    }

    fn scratch(&self) -> [Origins; 2] {
        [(); 2].map(|()| Origins::new(self.new.words.max(self.old.words)))
    }

    /// Leaves in `origins` the item's own lookaheads, and those of them that it has gained. Returns the pairs of rows
    /// that its two sets have too.
    fn trace(&self, pair: PairId, item: Item, [new, old]: &mut [Origins; 2]) -> SmallVec<[[Row; 2]; 8]> {
        let cores = &self.pairs[pair];
        new.find(self.new, cores.new, &[item]);
        old.find(&self.old, cores.old, self.old_item_in(pair, item).as_slice());
        for (had, has) in old.own.iter_mut().zip(&new.own) {
            *had = has & !*had;
        }
        let mut inherited = SmallVec::new();
        for &place in &new.inherited {
            let source = self.old_item(self.new.kernel(cores.new)[place]);
            let was_inherited = old.inherited.iter().any(|&other| Some(self.old.kernel(cores.old)[other]) == source);
            let [all, gained] = self.rows(pair, place);
            inherited.push([all, if was_inherited { gained } else { all }]);
        }
        inherited
    }

    fn find_sets(&mut self, edges: &[(PairId, PairId)], budget: &mut Budget) -> Result<(), LimitExceeded> {
        let words = self.new.words;
        let origins = &mut self.scratch();
        let mut flows = Vec::new();
        for start in 0..self.new.starts.len() {
            let [all, _] = self.rows(PairId::new(start), 0);
            bits::insert(&mut self.sets[all], Column::END.index());
        }
        for &(pair, before) in edges {
            for (place, item) in self.new.kernel(self.pairs[pair].new).iter().enumerate() {
                budget.spend(words)?;
                let rows = self.rows(pair, place);
                for sources in self.trace(before, item.previous(), origins) {
                    flows.extend_from_slice(&[(sources[0], rows[0]), (sources[1], rows[1])]);
                }
                for (row, origins) in rows.into_iter().zip(&*origins) {
                    bits::union(&mut self.sets[row], &origins.own[..words]);
                }
            }
        }
        flows.retain(|(from, to)| from != to);
        self.sets.propagate(&flows, budget)
    }

    fn lookaheads(&self, pair: PairId, item: Item) -> MergedSets {
        let mut origins = self.scratch();
        let inherited = self.trace(pair, item, &mut origins);
        let [mut all, mut gained] = origins.map(|origins| origins.own[..self.new.words].to_vec());
        for [of_all, of_gained] in inherited {
            bits::union(&mut all, &self.sets[of_all]);
            bits::union(&mut gained, &self.sets[of_gained]);
        }
        MergedSets { all, gained }
    }

    pub fn pairs(&self) -> impl Iterator<Item = PairId> + use<> {
        self.pairs.ids()
    }

    /// The symbol on top of the pair's stacks.
    pub fn top(&self, pair: PairId) -> Option<SymbolNumber> {
        self.new.entered_by(self.pairs[pair].new)
    }

    /// The columns on which the pair's new state has an action.
    pub fn accepted(&self, pair: PairId) -> MergedSets {
        let Pair { new, old, .. } = self.pairs[pair];
        let mut accepted = MergedSets { all: vec![0; self.new.words], gained: vec![0; self.new.words] };
        for item in self.new.completed(new) {
            let MergedSets { all, gained } = self.lookaheads(pair, item);
            bits::union(&mut accepted.all, &all);
            bits::union(&mut accepted.gained, &gained);
        }
        for &(symbol, _) in self.new.shifts(new) {
            let column = self.new.column(symbol).index();
            bits::insert(&mut accepted.all, column);
            bits::set(&mut accepted.gained, column, self.old.goto(old, symbol).is_none());
        }
        accepted
    }

    /// The rules that the new state would be in after shifting `column`, and that are not old.
    pub fn new_rules_with(&self, pair: PairId, column: Column) -> Vec<RuleId> {
        let Some(target) = self.new.goto(self.pairs[pair].new, self.new.sym(column)) else { return Vec::new() };
        let rules = self.new.kernel(target).iter().map(|&item| self.new.rule_of[item]);
        rules.filter(|&rule| self.old_rules[rule].is_none()).gather()
    }

    /// With `trusts_old`, what loses among the old rules alone is known to have lost in the old grammar.
    pub fn overrulings(&self, pair: PairId, trusts_old: bool) -> Vec<Overruling> {
        let Pair { new, old, .. } = self.pairs[pair];
        let items: Vec<_> = self.new.completed(new).gather();
        let mut found = Vec::new();
        if items.len() < 2 && self.new.shifts(new).is_empty() {
            return found;
        }
        let lookaheads: Vec<_> = items.iter().map(|&item| self.lookaheads(pair, item)).gather();
        let has = |side, item, column, is_present| Want { side, item: Some(item), columns: vec![column], is_present };
        // A winner that won before matters only where it has gained the lookahead.
        let wins = |place: usize, column: Column, won_before: bool| {
            let mut wants = vec![has(Side::New, items[place], column, true)];
            if won_before {
                wants.push(has(Side::Old, items[place], column, false));
            }
            let MergedSets { all, gained } = &lookaheads[place];
            bits::contains(if won_before { gained } else { all }, column.index()).then_some(wants)
        };
        let old_rule = |item| Some(self.old.rule_of[self.old_item_in(pair, item)?]);
        for (place, &item) in items.iter().enumerate() {
            let rule = self.new.rule_of[item];
            let was = old_rule(item);
            for &(symbol, _) in self.new.shifts(new) {
                let column = self.new.column(symbol);
                if !bits::contains(&lookaheads[place].all, column.index()) || !self.is_terminal(column) {
                    continue;
                }
                let now = self.new.resolution(rule, column);
                let was_shifted = self.old.goto(old, symbol).is_some();
                let before = was.filter(|_| was_shifted && trusts_old).map(|was| self.old.resolution(was, column));
                if was_shifted
                    && now.beats_the_shift()
                    && let Some(wants) = wins(place, column, before.is_some_and(Resolution::beats_the_shift))
                {
                    found.push(Overruling { pair, column, winner: Some(rule), loser: None, wants });
                }
                let lost_before = matches!(before, Some(Resolution::Shift | Resolution::Neither));
                if was.is_some() && now != Resolution::Reduce && !lost_before {
                    let wants = vec![has(Side::Old, item, column, true)];
                    found.push(Overruling { pair, column, winner: None, loser: Some(rule), wants });
                }
            }
            let Some(was) = was else { continue };
            for (rival_place, &rival) in items.iter().enumerate() {
                let winner = self.new.rule_of[rival];
                if !outranks(self.new, winner, rule) {
                    continue;
                }
                let won_before = trusts_old && old_rule(rival).is_some_and(|rival| outranks(&self.old, rival, was));
                for column in bits::common(&lookaheads[place].all, &lookaheads[rival_place].all).map(Column::new) {
                    if let Some(mut wants) = wins(rival_place, column, won_before).filter(|_| self.is_terminal(column))
                    {
                        wants.push(has(Side::Old, item, column, true));
                        found.push(Overruling { pair, column, winner: Some(winner), loser: Some(rule), wants });
                    }
                }
            }
        }
        found
    }

    /// Whether it is no placeholder.
    pub fn is_terminal(&self, column: Column) -> bool {
        column.index() < self.new.columns.len() - self.new.open.len()
    }

    /// A shortest stack that leads to the pair.
    pub fn shortest_stack(&self, mut pair: PairId) -> StackOfSymbols {
        let mut symbols = Vec::new();
        while let Some(parent) = self.pairs[pair].parent {
            symbols.extend_from_slice(self.top(pair).as_slice());
            pair = parent;
        }
        symbols.reverse();
        StackOfSymbols { start: pair.index(), symbols }
    }

    fn core(&self, pair: PairId, side: Side) -> (&Automaton, CoreId) {
        if side == Side::New { (self.new, self.pairs[pair].new) } else { (&self.old, self.pairs[pair].old) }
    }

    /// `None` if the pair's shifts already deny a want.
    fn first_waiting(&self, pair: PairId, wants: &[Want]) -> Option<Waiting> {
        let mut waiting = Waiting::new();
        for want in wants {
            let (automaton, core) = self.core(pair, want.side);
            let is_shifted = want.columns.iter().any(|&column| automaton.goto(core, automaton.sym(column)).is_some());
            let items = match want.item {
                Some(item) if want.side == Side::New => vec![item],
                Some(item) => self.old_item_in(pair, item).as_slice().to_vec(),
                None if is_shifted => Vec::new(),
                None => automaton.completed(core).gather(),
            };
            if items.is_empty() && want.is_present != (is_shifted && want.item.is_none()) {
                return None;
            }
            waiting.push(items);
        }
        Some(waiting)
    }

    /// What is left waiting in the pairs before this one. `None` if a want is denied here.
    fn step_back(&self, pair: PairId, wants: &[Want], waiting: &Waiting, origins: &mut Origins) -> Option<Waiting> {
        let mut earlier = Waiting::new();
        for (want, items) in wants.iter().zip(waiting) {
            let (automaton, core) = self.core(pair, want.side);
            origins.find(automaton, core, items);
            if self.pairs[pair].parent.is_none() && !origins.inherited.is_empty() {
                bits::insert(&mut origins.own, Column::END.index());
                origins.inherited.clear();
            }
            let is_found = want.columns.iter().any(|column| bits::contains(&origins.own, column.index()));
            let mut left = Vec::new();
            if !is_found {
                left = origins.inherited.iter().map(|&place| automaton.kernel(core)[place].previous()).gather();
                sort_and_dedup(&mut left);
            }
            if !items.is_empty() && left.is_empty() && is_found != want.is_present {
                return None;
            }
            earlier.push(left);
        }
        Some(earlier)
    }

    /// A stack that leads to the pair and meets all the wants.
    pub fn search(
        &self,
        pair: PairId,
        wants: &[Want],
        Visited(visited): &mut Visited,
        budget: &mut Budget,
    ) -> Result<Option<StackOfSymbols>, LimitExceeded> {
        let Some(first) = self.first_waiting(pair, wants) else { return Ok(None) };
        let [origins, _] = &mut self.scratch();
        // Each has the place of the one that it was reached from.
        let mut queue = vec![(pair, first, 0)];
        let mut next = 0;
        while let Some((pair, waiting, _)) = queue.get(next) {
            let pair = *pair;
            budget.spend(32)?;
            if let Some(earlier) = self.step_back(pair, wants, waiting, origins) {
                if earlier.iter().all(Vec::is_empty) {
                    let mut stack = self.shortest_stack(pair);
                    while next > 0 {
                        next = queue[next].2;
                        stack.symbols.extend_from_slice(self.top(queue[next].0).as_slice());
                    }
                    return Ok(Some(stack));
                }
                budget.spend(8 * self.predecessors[pair].len())?;
                for &before in &self.predecessors[pair] {
                    if visited.insert((before, earlier.clone())) {
                        queue.push((before, earlier.clone(), next));
                    }
                }
            }
            next += 1;
        }
        Ok(None)
    }
}

fn outranks(automaton: &Automaton, one: RuleId, other: RuleId) -> bool {
    let [one, other] = [one, other].map(|rule| automaton.rules[rule].weight.priority);
    one.zip(other).is_some_and(|(one, other)| one > other)
}
