//! The conservation function of Hegerle's "Parsing Transformative LR(1) Languages".
//!
//! Over all parse trees whose left frontier is the stack and whose next terminal is the lookahead,
//! a production scores the index of its child that contains the lookahead, or its length plus one
//! if it is complete before the lookahead. This is reachability over (item, stack position) pairs.
//! It needs only LR(0) items, so it is the same whatever form the tables have.

use super::Staged;
use crate::explain::Necessity;
use crate::ids::{ProductionId, TerminalId};
use crate::layout::{Binding, ClassId, ShapeId, Sharing};
use crate::stack::{NodeId, Stack, nodes_below};
use crate::tables::{Automaton, Column, CoreId, Head, Item, SymbolNumber};
use crate::util::{Adjacency, Idx, IndexVec, bits};
use alloc::{sync::Arc, vec, vec::Vec};
use hashbrown::{HashMap, HashSet};

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub value: usize,
    pub necessity: Necessity,
    /// The stack position of the production's first symbol, if that has been read.
    pub begun: Option<usize>,
}

/// Which productions of a shape a score is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Filling {
    One(TerminalId),
    Any(ClassId),
}

#[derive(Default)]
pub(super) struct Scores(HashMap<(ShapeId, Filling), Score>);

impl Scores {
    /// `filler` is the terminal in the production's hole, with its class before the delta.
    pub fn of(&self, shape: ShapeId, filler: Option<(TerminalId, ClassId)>) -> Option<Score> {
        let one = filler.and_then(|(terminal, _)| self.0.get(&(shape, Filling::One(terminal))));
        let any = self.0.get(&(shape, Filling::Any(filler.map_or(ClassId::UNUSED, |(_, class)| class))));
        one.into_iter().chain(any).copied().max_by_key(|score| score.value)
    }

    pub fn by_production(&self, sharing: &Sharing) -> HashMap<ProductionId, usize> {
        let mut values = HashMap::new();
        for (&(shape, filling), score) in &self.0 {
            let filled = |&terminal: &TerminalId| sharing.filled(shape, terminal.into());
            let productions: Vec<_> = match filling {
                Filling::One(terminal) => filled(&terminal).into_iter().collect(),
                Filling::Any(ClassId::UNUSED) => sharing.sole(shape).into_iter().collect(),
                Filling::Any(class) => sharing.members(class).iter().filter_map(filled).collect(),
            };
            for production in productions {
                let value = values.entry(production).or_insert(0);
                *value = score.value.max(*value);
            }
        }
        values
    }

    fn raise(&mut self, key: (ShapeId, Filling), score: Score) {
        let best = self.0.entry(key).or_insert(score);
        if score.value > best.value {
            *best = score;
        }
    }

    fn include(&mut self, other: &Self) {
        for (&key, &score) in &other.0 {
            self.raise(key, score);
        }
    }
}

/// A symbol that stands on a place of the stack, and so the items that were waiting for it there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goto {
    under: usize,
    symbol: SymbolNumber,
}

/// What a place is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Places {
    /// A node of the stack's graph, whose paths include the stack.
    Nodes,
    Positions,
}

/// For each stack position, the scores of all that encloses a nonterminal which stands on it.
/// Without this, tracing a change at each item of a right-recursive list would be quadratic.
#[derive(Default)]
pub(crate) struct Enclosures(Vec<Vec<(SymbolNumber, Scores)>>);

impl Enclosures {
    /// Keeps what is known of the lowest `positions` entries.
    pub fn truncate(&mut self, positions: usize) {
        self.0.truncate(positions);
    }

    fn get(&self, goto: Goto) -> Option<&Scores> {
        let known = self.0.get(goto.under)?.iter().find(|(symbol, _)| *symbol == goto.symbol);
        known.map(|(_, scores)| scores)
    }

    fn insert(&mut self, goto: Goto, scores: Scores) {
        if self.0.len() <= goto.under {
            self.0.resize_with(goto.under + 1, Vec::new);
        }
        self.0[goto.under].push((goto.symbol, scores));
    }
}

pub(super) struct ConservationFunction<'f> {
    stack: &'f Stack,
    binding: &'f Binding,
    automaton: Arc<Automaton>,
    cores: IndexVec<NodeId, Option<CoreId>>,
    below: Adjacency<NodeId, NodeId>,
    top: SymbolNumber,
    /// With `None`, only the stack is conserved.
    lookahead: Option<(TerminalId, Column)>,
}

impl<'f> ConservationFunction<'f> {
    /// The stack must be frozen. If it is empty, nothing is conserved.
    pub fn new(staged: Staged<'f>, stack: &'f Stack, held: Option<TerminalId>) -> Option<Self> {
        let top = staged.old_number(stack.top().symbol).filter(|_| stack.depth() > 1)?;
        let automaton = staged.grammar.automaton();
        let goto = |core, symbol| automaton.goto(core, staged.old_number(symbol)?);
        let cores = stack.graph.label(CoreId::new(stack.start), goto);
        let column = |terminal: TerminalId| Some(automaton.column(staged.old_number(terminal.into())?));
        let lookahead = held.and_then(|terminal| Some((terminal, column(terminal)?)));
        let binding = staged.grammar.binding();
        Some(Self { stack, binding, automaton, cores, below: stack.graph.below(), top, lookahead })
    }

    /// At least the exact scores, in time that does not grow with the stack's depth.
    pub fn upper_bound(&self) -> Scores {
        self.walk(Places::Nodes, 0).scores
    }

    pub fn exact(&self) -> Scores {
        self.walk(Places::Positions, 0).scores
    }

    /// The exact scores, without walking the part of the stack that `known` covers.
    pub fn remembering(&self, known: &mut Enclosures) -> Scores {
        let Walk { mut scores, deferred, .. } = self.walk(Places::Positions, self.stack.depth() - 2);
        let mut wanted = deferred.clone();
        while let Some(&goto) = wanted.last() {
            if known.get(goto).is_some() {
                wanted.pop();
                continue;
            }
            let mut walk = Walk::new(self, Places::Positions, goto.under, HashSet::new());
            walk.run(Task::Encloses(goto));
            let unknown: Vec<_> = walk.deferred.iter().filter(|&&lower| known.get(lower).is_none()).collect();
            if unknown.is_empty() {
                for lower in walk.deferred.iter().filter_map(|&lower| known.get(lower)) {
                    walk.scores.include(lower);
                }
                known.insert(goto, walk.scores);
            } else {
                wanted.extend(unknown);
            }
        }
        for lower in deferred.iter().filter_map(|&lower| known.get(lower)) {
            scores.include(lower);
        }
        scores
    }

    fn walk(&self, places: Places, floor: usize) -> Walk<'_> {
        let top = self.top_goto(places);
        if self.lookahead.is_none() {
            let mut walk = Walk::new(self, places, floor, HashSet::new());
            walk.run(Task::Encloses(top));
            return walk;
        }
        let mut leading = self.leading_to_lookahead(Places::Nodes, &|_| true);
        if places == Places::Positions {
            let may_lead =
                |goto: Goto| leading.contains(&Goto { under: self.node(places, goto.under).index(), ..goto });
            leading = self.leading_to_lookahead(places, &may_lead);
        }
        let mut walk = Walk::new(self, places, floor, leading);
        walk.run(Task::Precedes(top));
        walk
    }

    /// The gotos that the top rises to, and from which the lookahead can be reached.
    fn leading_to_lookahead(&self, places: Places, may_lead: &dyn Fn(Goto) -> bool) -> HashSet<Goto> {
        let automaton = &*self.automaton;
        let mut risen_from = HashMap::<Goto, Vec<Goto>>::from([(self.top_goto(places), Vec::new())]);
        let mut pending = vec![self.top_goto(places)];
        let mut joins = Vec::new();
        while let Some(goto) = pending.pop() {
            for &item in self.items(places, goto) {
                let is_augmented = automaton.is_augmented(automaton.rule_of[item]);
                if self.joins(item) || (is_augmented && self.column() == Column::END) {
                    joins.push(goto);
                }
                if is_augmented || !automaton.rest_nullable[item] {
                    continue;
                }
                for parent in self.parents(places, goto, item).into_iter().filter(|&parent| may_lead(parent)) {
                    if !risen_from.contains_key(&parent) {
                        pending.push(parent);
                    }
                    risen_from.entry(parent).or_default().push(goto);
                }
            }
        }
        let mut leading = HashSet::new();
        while let Some(goto) = joins.pop() {
            if leading.insert(goto) {
                joins.extend(&risen_from[&goto]);
            }
        }
        leading
    }

    fn column(&self) -> Column {
        self.lookahead.map_or(Column::UNUSED, |(_, column)| column)
    }

    /// Whether the item's rest can begin with the lookahead.
    fn joins(&self, item: Item) -> bool {
        bits::contains(&self.automaton.rest_first[item], self.column().index())
    }

    fn top_goto(&self, places: Places) -> Goto {
        let position = self.stack.depth() - 2;
        let under = if places == Places::Nodes { self.stack.graph.path[position].index() } else { position };
        Goto { under, symbol: self.top }
    }

    fn node(&self, places: Places, place: usize) -> NodeId {
        if places == Places::Nodes { NodeId::new(place) } else { self.stack.graph.path[place] }
    }

    /// The items whose dot has just passed the goto's symbol.
    fn items(&self, places: Places, goto: Goto) -> &[Item] {
        let from = self.cores[self.node(places, goto.under)];
        let core = from.and_then(|from| self.automaton.goto(from, goto.symbol));
        core.map_or(&[], |core| self.automaton.kernel(core))
    }

    /// Where the head of one of the goto's items would stand.
    fn parents(&self, places: Places, goto: Goto, item: Item) -> Vec<Goto> {
        let symbol = self.automaton.head_of(item).into();
        let steps = self.automaton.dot(item) - 1;
        match places {
            Places::Positions => vec![Goto { under: goto.under - steps, symbol }],
            Places::Nodes => {
                let nodes = nodes_below(&self.below, NodeId::new(goto.under), steps);
                nodes.into_iter().map(|node| Goto { under: node.index(), symbol }).collect()
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// The goto's symbol ends before the lookahead.
    Precedes(Goto),
    /// The goto's symbol contains the lookahead.
    Encloses(Goto),
    /// The nonterminal begins with the lookahead.
    Supplies(Head),
    /// The nonterminal lies between the stack and the lookahead.
    Vanishes(Head),
}

struct Walk<'w> {
    function: &'w ConservationFunction<'w>,
    places: Places,
    /// What encloses a symbol below this place is deferred, and not scored.
    floor: usize,
    deferred: Vec<Goto>,
    leading: HashSet<Goto>,
    seen: HashSet<Task>,
    pending: Vec<Task>,
    scores: Scores,
}

impl<'w> Walk<'w> {
    fn new(function: &'w ConservationFunction<'w>, places: Places, floor: usize, leading: HashSet<Goto>) -> Self {
        Self {
            function,
            places,
            floor,
            deferred: Vec::new(),
            leading,
            seen: HashSet::new(),
            pending: Vec::new(),
            scores: Scores::default(),
        }
    }

    fn run(&mut self, first: Task) {
        let automaton = &*self.function.automaton;
        let first_items = |head: Head| automaton.rules_of[head].iter().map(|&rule| automaton.rules[rule].first);
        self.schedule(first);
        while let Some(task) = self.pending.pop() {
            match task {
                Task::Precedes(goto) => self.precedes(goto),
                Task::Encloses(goto) if goto.under < self.floor => self.deferred.push(goto),
                Task::Encloses(goto) => self.encloses(goto),
                Task::Supplies(head) => {
                    for item in first_items(head) {
                        self.join(item, None);
                    }
                }
                Task::Vanishes(head) => {
                    for item in first_items(head).filter(|&item| automaton.rest_nullable[item]) {
                        self.complete(item, None);
                    }
                }
            }
        }
    }

    fn schedule(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.pending.push(task);
        }
    }

    /// The goto's items, without the augmented one, each with the position where it begins.
    fn items(&self, goto: Goto) -> impl Iterator<Item = (Item, Option<usize>)> + use<'w> {
        let automaton = &*self.function.automaton;
        let has_positions = self.places == Places::Positions;
        let items = self.function.items(self.places, goto).iter();
        let written = items.filter(|&&item| !automaton.is_augmented(automaton.rule_of[item]));
        written.map(move |&item| (item, has_positions.then(|| goto.under + 2 - automaton.dot(item))))
    }

    fn precedes(&mut self, goto: Goto) {
        for (item, begun) in self.items(goto) {
            let joins = self.function.joins(item);
            if joins {
                self.join(item, begun);
            }
            for parent in self.function.parents(self.places, goto, item) {
                if joins {
                    self.schedule(Task::Encloses(parent));
                }
                if self.function.automaton.rest_nullable[item] && self.leading.contains(&parent) {
                    self.complete(item, begun);
                    self.schedule(Task::Precedes(parent));
                }
            }
        }
    }

    fn encloses(&mut self, goto: Goto) {
        for (item, begun) in self.items(goto) {
            self.score(item, self.function.automaton.dot(item), Necessity::Encloses, begun);
            for parent in self.function.parents(self.places, goto, item) {
                self.schedule(Task::Encloses(parent));
            }
        }
    }

    /// Scores each symbol after the dot that can supply the lookahead.
    fn join(&mut self, item: Item, begun: Option<usize>) {
        let automaton = &*self.function.automaton;
        let mut at = item;
        let mut passed = item;
        while self.function.joins(at) {
            let symbol = automaton.after[at];
            if automaton.can_begin_with(symbol, self.function.column()) {
                self.score(item, automaton.dot(at) + 1, Necessity::HoldsLookahead, begun);
                if let Some(head) = automaton.as_head(symbol) {
                    self.schedule(Task::Supplies(head));
                }
                while passed != at {
                    self.schedule(Task::Vanishes(Head(automaton.after[passed].0)));
                    passed = passed.next();
                }
            }
            if !automaton.is_nullable(symbol) {
                break;
            }
            at = at.next();
        }
    }

    /// Scores an item whose rest derives nothing before the lookahead.
    fn complete(&mut self, item: Item, begun: Option<usize>) {
        let automaton = &*self.function.automaton;
        self.score(item, automaton.body(automaton.rule_of[item]).len() + 1, Necessity::EndsBeforeLookahead, begun);
        let mut at = item;
        while let Some(head) = automaton.as_head(automaton.after[at]) {
            self.schedule(Task::Vanishes(head));
            at = at.next();
        }
    }

    fn score(&mut self, item: Item, value: usize, necessity: Necessity, begun: Option<usize>) {
        let ConservationFunction { automaton, binding, stack, lookahead, .. } = self.function;
        let rule = binding.rules[automaton.rule_of[item]];
        let terminal = match rule.hole.map(|hole| hole as usize) {
            Some(hole) if hole < automaton.dot(item) => {
                begun.and_then(|begun| stack.entries[begun + hole].symbol.terminal())
            }
            Some(hole) if hole < value => lookahead.map(|(terminal, _)| terminal),
            _ => None,
        };
        let filling = terminal.map_or(Filling::Any(rule.class), Filling::One);
        self.scores.raise((rule.shape, filling), Score { value, necessity, begun });
    }
}
