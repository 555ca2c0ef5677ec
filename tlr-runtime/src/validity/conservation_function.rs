//! The conservation function of Hegerle's "Parsing Transformative LR(1) Languages".
//!
//! Over all parse trees whose left frontier is the stack and whose next terminal is the lookahead,
//! a production scores the index of its child that contains the lookahead, or its length plus one
//! if it is complete before the lookahead. This is reachability over (item, stack position) pairs.
//! It needs only LR(0) items, and takes them from the trie, whatever form the tables have. All the
//! items of one prefix go the same ways, so they are told apart only when they are scored.

use super::Staged;
use crate::explain::Necessity;
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::layout::{Binding, ClassId, ShapeId, Sharing};
use crate::stack::{NodeId, Stack};
use crate::tables::{Beginners, Head, Kernels, Label, Prefix, RuleId, State, Trie};
use crate::util::{Adjacency, Gather, Idx, IndexVec, Map, PutAll, Set, SortedIds};
use alloc::{vec, vec::Vec};
use core::cell::RefCell;
use smallvec::SmallVec;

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
pub(super) struct Scores(Map<(ShapeId, Filling), Score>);

impl Scores {
    /// `filler` is the terminal in the production's hole, with its class before the delta.
    pub fn of(&self, shape: ShapeId, filler: Option<(TerminalId, ClassId)>) -> Option<Score> {
        let one = filler.and_then(|(terminal, _)| self.0.get(&(shape, Filling::One(terminal))));
        let any = self.0.get(&(shape, Filling::Any(filler.map_or(ClassId::UNUSED, |(_, class)| class))));
        one.into_iter().chain(any).copied().max_by_key(|score| score.value)
    }

    pub fn by_production(&self, sharing: &Sharing) -> Map<ProductionId, usize> {
        let mut values = Map::new();
        for &((shape, filling), score) in self.0.entries() {
            let filled = |&terminal: &TerminalId| sharing.filled(shape, terminal.into());
            let productions: Vec<_> = match filling {
                Filling::One(terminal) => filled(&terminal).into_iter().gather(),
                Filling::Any(ClassId::UNUSED) => sharing.sole(shape).into_iter().gather(),
                Filling::Any(class) => sharing.members(class).iter().filter_map(filled).gather(),
            };
            for production in productions {
                let value = values.get_or_insert_with(production, || 0);
                *value = score.value.max(*value);
            }
        }
        values
    }

    fn raise(&mut self, key: (ShapeId, Filling), score: Score) {
        let best = self.0.get_or_insert_with(key, || score);
        if score.value > best.value {
            *best = score;
        }
    }

    fn include(&mut self, other: &Self) {
        for &(key, score) in other.0.entries() {
            self.raise(key, score);
        }
    }
}

/// A symbol that stands on a place of the stack, and so the items that were waiting for it there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goto {
    under: usize,
    symbol: Label,
}

/// What a place is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StackPlaces {
    /// A node of the stack's graph, whose paths include the stack.
    Nodes,
    Positions,
}

/// For each stack position, the scores of all that encloses a nonterminal which stands on it.
/// Without this, tracing a change at each item of a right-recursive list would be quadratic.
#[derive(Default)]
pub(crate) struct Enclosures(Vec<Vec<(Label, Scores)>>);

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

/// Which productions are scored.
pub(super) enum Scored {
    All,
    /// Those that the staged change removes.
    Removed,
}

pub(super) struct ConservationFunction<'f> {
    staged: Staged<'f>,
    stack: &'f Stack,
    binding: &'f Binding,
    trie: &'f Trie,
    kernels: RefCell<Kernels>,
    cores: IndexVec<NodeId, Option<State>>,
    below: Adjacency<NodeId, NodeId>,
    top: Label,
    /// The rules that are scored, under each of their prefixes, unless all are.
    scored: Option<Map<Prefix, Vec<RuleId>>>,
    /// With `None`, only the stack is conserved.
    lookahead: Option<HeldLookahead>,
}

struct HeldLookahead {
    terminal: TerminalId,
    label: Label,
    /// The heads that can begin with it.
    suppliers: Beginners,
}

fn old_label(staged: Staged, symbol: SymbolId) -> Option<Label> {
    staged.old_number(symbol).map(|number| staged.grammar.binding().label(number))
}

fn removed_rules(staged: Staged, trie: &Trie) -> Map<Prefix, Vec<RuleId>> {
    let end_of = |id: ProductionId| {
        let production = staged.grammar.sharing().placement(staged.grammar.store(), id);
        let body: Option<SmallVec<[Label; 8]>> = production.body.iter().map(|&it| old_label(staged, it)).collect();
        trie.find(old_label(staged, production.head.into())?.head()?, &body?)
    };
    let mut rules = Map::<_, Vec<_>>::new();
    for &end in SortedIds::new(staged.journal.lost().filter_map(end_of).gather()).iter() {
        let Some(ending) = trie[end].ending else { continue };
        for prefix in core::iter::successors(Some(end), |&it| (!trie[it].is_root()).then_some(trie[it].parent)) {
            rules.get_or_default(prefix).push(ending.rule);
        }
    }
    rules
}

impl<'f> ConservationFunction<'f> {
    /// The stack must be frozen. If it is empty, nothing is conserved.
    pub fn new(staged: Staged<'f>, stack: &'f Stack, scored: Scored) -> Option<Self> {
        let top = old_label(staged, stack.top().symbol).filter(|_| stack.depth() > 1)?;
        let trie = &**staged.grammar.trie();
        let kernels = RefCell::new(Kernels::new(trie));
        let goto = |core, symbol| kernels.borrow_mut().goto(trie, core, old_label(staged, symbol)?);
        let cores = stack.graph.label(State::new(stack.start), goto);
        let scored = matches!(scored, Scored::Removed).then(|| removed_rules(staged, trie));
        let binding = staged.grammar.binding();
        let below = stack.graph.below();
        Some(Self { staged, stack, binding, trie, kernels, cores, below, top, scored, lookahead: None })
    }

    /// Sets the lookahead that is held, if one is.
    pub fn holding(&mut self, held: Option<TerminalId>) -> &Self {
        self.lookahead = held.and_then(|terminal| {
            let label = old_label(self.staged, terminal.into())?;
            Some(HeldLookahead { terminal, label, suppliers: Beginners::of(label) })
        });
        self
    }

    /// At least the exact scores, in time that does not grow with the stack's depth.
    pub fn upper_bound(&self) -> Scores {
        self.walk(StackPlaces::Nodes, 0).scores
    }

    pub fn exact(&self) -> Scores {
        self.walk(StackPlaces::Positions, 0).scores
    }

    /// The exact scores, without walking the part of the stack that `known` covers.
    pub fn remembering(&self, known: &mut Enclosures) -> Scores {
        let Walk { mut scores, deferred, .. } = self.walk(StackPlaces::Positions, self.stack.depth() - 2);
        let mut wanted = deferred.clone();
        while let Some(&goto) = wanted.last() {
            if known.get(goto).is_some() {
                wanted.pop();
                continue;
            }
            let mut walk = Walk::new(self, StackPlaces::Positions, goto.under, Set::new());
            walk.run(Task::Encloses(goto));
            let unknown: Vec<_> = walk.deferred.iter().filter(|&&lower| known.get(lower).is_none()).gather();
            if unknown.is_empty() {
                for lower in walk.deferred.iter().filter_map(|&lower| known.get(lower)) {
                    walk.scores.include(lower);
                }
                known.insert(goto, walk.scores);
            } else {
                wanted.put_all(unknown.into_iter().copied());
            }
        }
        for lower in deferred.iter().filter_map(|&lower| known.get(lower)) {
            scores.include(lower);
        }
        scores
    }

    fn walk(&self, places: StackPlaces, floor: usize) -> Walk<'_> {
        let top = self.top_goto(places);
        if self.lookahead.is_none() {
            let mut walk = Walk::new(self, places, floor, Set::new());
            walk.run(Task::Encloses(top));
            return walk;
        }
        let mut leading = self.leading_to_lookahead(StackPlaces::Nodes, &|_| true);
        if places == StackPlaces::Positions {
            let may_lead =
                |goto: Goto| leading.contains(&Goto { under: self.node(places, goto.under).index(), ..goto });
            leading = self.leading_to_lookahead(places, &may_lead);
        }
        let mut walk = Walk::new(self, places, floor, leading);
        walk.run(Task::Precedes(top));
        walk
    }

    /// The gotos that the top rises to, and from which the lookahead can be reached.
    fn leading_to_lookahead(&self, places: StackPlaces, may_lead: &dyn Fn(Goto) -> bool) -> Set<Goto> {
        let mut risen_from = Map::<Goto, Vec<Goto>>::new();
        risen_from.insert(self.top_goto(places), Vec::new());
        let mut pending = vec![self.top_goto(places)];
        let mut joins = Vec::new();
        while let Some(goto) = pending.pop() {
            for item in self.items(places, goto) {
                if self.joins(item) {
                    joins.push(goto);
                }
                if !self.trie.can_end(item) {
                    continue;
                }
                for parent in self.parents(places, goto, item).into_iter() {
                    if may_lead(parent) {
                        if !risen_from.contains_key(&parent) {
                            pending.push(parent);
                        }
                        risen_from.get_or_default(parent).push(goto);
                    }
                }
            }
        }
        let mut leading = Set::new();
        while let Some(goto) = joins.pop() {
            if leading.insert(goto) {
                joins.extend_from_slice(&risen_from[&goto]);
            }
        }
        leading
    }

    /// Where the prefix leads by each symbol that can begin with the lookahead.
    fn supplied(&self, prefix: Prefix) -> impl Iterator<Item = Prefix> {
        let node = &self.trie[prefix];
        self.lookahead.iter().flat_map(move |HeldLookahead { label, suppliers, .. }| {
            let calls = node.calls().filter(|&(head, _)| suppliers.include(self.trie, head));
            calls.map(|(_, child)| child).chain(node.child(*label))
        })
    }

    /// Whether the item's rest can begin with the lookahead.
    fn joins(&self, item: Prefix) -> bool {
        self.trie.past_nothing(item).any(|prefix| self.supplied(prefix).next().is_some())
    }

    fn rules_through(&self, prefix: Prefix) -> Vec<RuleId> {
        match &self.scored {
            Some(scored) => scored.get(&prefix).cloned().unwrap_or_default(),
            None => self.trie.descendants(prefix, |_| true).filter_map(|it| Some(self.trie[it].ending?.rule)).gather(),
        }
    }

    fn top_goto(&self, places: StackPlaces) -> Goto {
        let position = self.stack.depth() - 2;
        let under = if places == StackPlaces::Nodes { self.stack.graph.path[position].index() } else { position };
        Goto { under, symbol: self.top }
    }

    fn node(&self, places: StackPlaces, place: usize) -> NodeId {
        if places == StackPlaces::Nodes { NodeId::new(place) } else { self.stack.graph.path[place] }
    }

    /// The items whose dot has just passed the goto's symbol.
    fn items(&self, places: StackPlaces, goto: Goto) -> SmallVec<[Prefix; 4]> {
        let kernels = &mut *self.kernels.borrow_mut();
        let from = self.cores[self.node(places, goto.under)];
        let core = from.and_then(|from| kernels.goto(self.trie, from, goto.symbol));
        core.map(|core| kernels.kernel(core).into()).unwrap_or_default()
    }

    /// Where the head of one of the goto's items would stand.
    fn parents(&self, places: StackPlaces, goto: Goto, item: Prefix) -> Vec<Goto> {
        let symbol = self.trie[item].head.into();
        let steps = self.trie[item].len as usize - 1;
        match places {
            StackPlaces::Positions => vec![Goto { under: goto.under - steps, symbol }],
            StackPlaces::Nodes => {
                let (nodes, _) = self.below.nodes_below(NodeId::new(goto.under), steps);
                nodes.into_iter().map(|node| Goto { under: node.index(), symbol }).gather()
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
    places: StackPlaces,
    /// What encloses a symbol below this place is deferred, and not scored.
    floor: usize,
    deferred: Vec<Goto>,
    leading: Set<Goto>,
    seen: Set<Task>,
    pending: Vec<Task>,
    scores: Scores,
}

impl<'w> Walk<'w> {
    fn new(function: &'w ConservationFunction<'w>, places: StackPlaces, floor: usize, leading: Set<Goto>) -> Self {
        Self {
            function,
            places,
            floor,
            deferred: Vec::new(),
            leading,
            seen: Set::new(),
            pending: Vec::new(),
            scores: Scores::default(),
        }
    }

    fn run(&mut self, first: Task) {
        let trie = self.function.trie;
        self.schedule(first);
        while let Some(task) = self.pending.pop() {
            match task {
                Task::Precedes(goto) => self.precedes(goto),
                Task::Encloses(goto) if goto.under < self.floor => self.deferred.push(goto),
                Task::Encloses(goto) => self.encloses(goto),
                Task::Supplies(head) => self.join(trie.root(head), None),
                Task::Vanishes(head) => self.complete(trie.root(head), None),
            }
        }
    }

    fn schedule(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.pending.push(task);
        }
    }

    /// The goto's items, without the augmented one, each with the position where it begins.
    fn items(&self, goto: Goto) -> impl Iterator<Item = (Prefix, Option<usize>)> + use<'w> {
        let trie = self.function.trie;
        let has_positions = self.places == StackPlaces::Positions;
        let written = self.function.items(self.places, goto).into_iter().filter(|&item| !trie.is_goal(trie[item].head));
        written.map(move |item| (item, has_positions.then(|| goto.under + 2 - trie[item].len as usize)))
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
                if self.function.trie.can_end(item) && self.leading.contains(&parent) {
                    self.complete(item, begun);
                    self.schedule(Task::Precedes(parent));
                }
            }
        }
    }

    fn encloses(&mut self, goto: Goto) {
        for (item, begun) in self.items(goto) {
            self.score_through(item, item, Necessity::Encloses, begun);
            for parent in self.function.parents(self.places, goto, item) {
                self.schedule(Task::Encloses(parent));
            }
        }
    }

    /// Scores each symbol after the dot that can supply the lookahead.
    fn join(&mut self, item: Prefix, begun: Option<usize>) {
        let function = self.function;
        for before in function.trie.past_nothing(item) {
            for supplied in function.supplied(before) {
                self.score_through(item, supplied, Necessity::HoldsLookahead, begun);
                if let Some(head) = function.trie[supplied].label.head() {
                    self.schedule(Task::Supplies(head));
                }
                self.vanish(item, before);
            }
        }
    }

    /// Scores each rule of the item whose rest derives nothing before the lookahead.
    fn complete(&mut self, item: Prefix, begun: Option<usize>) {
        let trie = self.function.trie;
        for end in trie.past_nothing(item) {
            let Some(ending) = trie[end].ending else { continue };
            let score = Score { value: trie[end].len as usize + 1, necessity: Necessity::EndsBeforeLookahead, begun };
            self.score(ending.rule, item, score);
            self.vanish(item, end);
        }
    }

    /// The symbols from one prefix to a longer one derive nothing.
    fn vanish(&mut self, from: Prefix, mut to: Prefix) {
        let trie = self.function.trie;
        while to != from
            && let Some(head) = trie[to].label.head()
        {
            self.schedule(Task::Vanishes(head));
            to = trie[to].parent;
        }
    }

    /// Gives the length of `prefix` to each rule that begins with it.
    fn score_through(&mut self, item: Prefix, prefix: Prefix, necessity: Necessity, begun: Option<usize>) {
        let score = Score { value: self.function.trie[prefix].len as usize, necessity, begun };
        for rule in self.function.rules_through(prefix) {
            self.score(rule, item, score);
        }
    }

    fn score(&mut self, rule: RuleId, item: Prefix, score: Score) {
        let ConservationFunction { trie, binding, stack, lookahead, .. } = self.function;
        let rule = binding.rules[rule];
        let terminal = match rule.hole.map(|hole| hole as usize) {
            Some(hole) if hole < trie[item].len as usize => {
                score.begun.and_then(|begun| stack.entries[begun + hole].symbol.terminal())
            }
            Some(hole) if hole < score.value => lookahead.as_ref().map(|lookahead| lookahead.terminal),
            _ => None,
        };
        let filling = terminal.map_or(Filling::Any(rule.class), Filling::One);
        self.scores.raise((rule.shape, filling), score);
    }
}
