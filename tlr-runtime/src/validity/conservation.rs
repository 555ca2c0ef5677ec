//! The conservation function of Hegerle's "Parsing Transformative LR(1) Languages".
//!
//! Over all parse trees whose left frontier is the stack and whose next terminal is the lookahead,
//! a production scores the index of its child that contains the lookahead, or its length plus one
//! if it is complete before the lookahead. This is reachability over (item, stack position) pairs.
//! A canonical state's own lookaheads say which complete items lead on to the lookahead.

use crate::explain::Necessity;
use crate::ids::TerminalId;
use crate::layout::{Binding, ClassId, ShapeId};
use crate::limits::{LimitExceeded, Limits};
use crate::stack::{NodeId, Stack, nodes_below};
use crate::tables::{Automaton, Column, Head, Item, RuleId, SymbolNumber, Table};
use crate::util::{Adjacency, Idx, bits};
use alloc::{sync::Arc, vec, vec::Vec};
use hashbrown::{HashMap, HashSet};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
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
pub(crate) struct Scores(HashMap<(ShapeId, Filling), Score>);

impl Scores {
    /// `filler` is the terminal in the production's hole, with its class before the delta.
    pub fn of(&self, shape: ShapeId, filler: Option<(TerminalId, ClassId)>) -> Option<Score> {
        let one = filler.and_then(|(terminal, _)| self.0.get(&(shape, Filling::One(terminal))));
        let any = self.0.get(&(shape, Filling::Any(filler.map_or(ClassId::UNUSED, |(_, class)| class))));
        one.into_iter().chain(any).copied().max_by_key(|score| score.value)
    }
}

pub(crate) struct Question<'q> {
    /// Frozen.
    pub stack: &'q Stack,
    pub binding: &'q Binding,
    pub top: SymbolNumber,
    /// With `None`, only the stack is conserved.
    pub lookahead: Option<(TerminalId, SymbolNumber)>,
    pub limits: &'q Limits,
}

impl Question<'_> {
    pub fn exact(&self, table: &mut Table) -> Result<Scores, LimitExceeded> {
        self.walk(table, None, self.stack.depth() - 2)
    }

    /// At least the exact scores, from the stack's graph, in time that does not grow with depth.
    pub fn upper_bound(&self, table: &mut Table) -> Result<Scores, LimitExceeded> {
        let graph = &self.stack.graph;
        self.walk(table, Some(graph.below()), graph.path[self.stack.depth() - 2].index())
    }

    fn walk(
        &self,
        table: &mut Table,
        graph: Option<Adjacency<NodeId, NodeId>>,
        under_top: usize,
    ) -> Result<Scores, LimitExceeded> {
        let automaton = table.automaton().expect("conservation needs a lazy table").clone();
        let pending = vec![Task::Stack { under: under_top, sym: self.top, rising: self.lookahead.is_some() }];
        let mut walk =
            Walk { question: self, automaton, graph, seen: HashSet::new(), pending, scores: Scores::default() };
        while let Some(task) = walk.pending.pop() {
            match task {
                Task::Stack { under, sym, rising } => walk.visit(table, under, sym, rising)?,
                Task::Supply(head) => walk.each_rule(head, |walk, first| walk.join(first, None)),
                Task::Empty(head) => walk.each_rule(head, |walk, first| {
                    if walk.automaton.rest_nullable[first] {
                        walk.complete(first, None);
                    }
                }),
            }
        }
        Ok(walk.scores)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// The items that wait for `sym` at the place `under`. While `rising`, `sym` ends before the
    /// lookahead; afterwards it contains it.
    Stack { under: usize, sym: SymbolNumber, rising: bool },
    /// The nonterminal begins with the lookahead.
    Supply(Head),
    /// The nonterminal lies between the stack and the lookahead.
    Empty(Head),
}

struct Walk<'w> {
    question: &'w Question<'w>,
    automaton: Arc<Automaton>,
    /// With a graph, a place is a node; without, a stack position.
    graph: Option<Adjacency<NodeId, NodeId>>,
    seen: HashSet<Task>,
    pending: Vec<Task>,
    scores: Scores,
}

impl Walk<'_> {
    fn schedule(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.pending.push(task);
        }
    }

    fn each_rule(&mut self, head: Head, visit: impl Fn(&mut Self, Item)) {
        let automaton = self.automaton.clone();
        automaton.rules_of[head].iter().for_each(|&rule| visit(self, automaton.rules[rule].first));
    }

    fn lookahead(&self) -> Column {
        self.question.lookahead.map_or(Column::UNUSED, |(_, sym)| self.automaton.column(sym))
    }

    fn visit(&mut self, table: &mut Table, under: usize, sym: SymbolNumber, rising: bool) -> Result<(), LimitExceeded> {
        let (stack, automaton) = (self.question.stack, self.automaton.clone());
        let from =
            if self.graph.is_some() { stack.graph.nodes[NodeId::new(under)].state } else { stack.state_at(under) };
        let Some(state) = table.goto(from, sym, self.question.limits)? else { return Ok(()) };
        for (place, &item) in automaton.kernel(table.core(state)).iter().enumerate() {
            let (rule, dot) = (automaton.rule_of[item], automaton.dot(item));
            if automaton.is_augmented(rule) {
                continue;
            }
            let begun = self.graph.is_none().then(|| under + 2 - dot);
            let lookahead = self.lookahead().index();
            let joins = rising && bits::contains(&automaton.rest_first[item], lookahead);
            let rises = rising
                && automaton.rest_nullable[item]
                && bits::contains(table.kernel_lookahead(state, place), lookahead);
            if !rising {
                self.score(item, dot, Necessity::Encloses, begun);
            }
            if joins {
                self.join(item, begun);
            }
            if rises {
                self.complete(item, begun);
            }
            let origins = match &self.graph {
                Some(below) => nodes_below(below, NodeId::new(under), dot - 1).into_iter().map(Idx::index).collect(),
                None => vec![under + 1 - dot],
            };
            let sym = automaton.rules[rule].head.into();
            for (rising, _) in [(false, joins || !rising), (true, rises)].into_iter().filter(|&(_, wanted)| wanted) {
                origins.iter().for_each(|&under| self.schedule(Task::Stack { under, sym, rising }));
            }
        }
        Ok(())
    }

    /// Scores each symbol after the dot that can supply the lookahead.
    fn join(&mut self, item: Item, begun: Option<usize>) {
        let (mut at, mut passed) = (item, item);
        while bits::contains(&self.automaton.rest_first[at], self.lookahead().index()) {
            let sym = self.automaton.after[at];
            if self.automaton.can_begin_with(sym, self.lookahead()) {
                self.score(item, self.automaton.dot(at) + 1, Necessity::HoldsLookahead, begun);
                self.automaton.as_head(sym).into_iter().for_each(|head| self.schedule(Task::Supply(head)));
                while passed != at {
                    self.schedule(Task::Empty(Head(self.automaton.after[passed].0)));
                    passed = passed.next();
                }
            }
            if !self.automaton.is_nullable(sym) {
                break;
            }
            at = at.next();
        }
    }

    /// Scores an item whose rest derives nothing before the lookahead.
    fn complete(&mut self, item: Item, begun: Option<usize>) {
        let rule = self.automaton.rule_of[item];
        self.score(item, self.automaton.body(rule).len() + 1, Necessity::EndsBeforeLookahead, begun);
        let mut at = item;
        while let Some(head) = self.automaton.as_head(self.automaton.after[at]) {
            self.schedule(Task::Empty(head));
            at = at.next();
        }
    }

    fn score(&mut self, item: Item, value: usize, necessity: Necessity, begun: Option<usize>) {
        let rule: RuleId = self.automaton.rule_of[item];
        let bound = self.question.binding.rules[rule];
        let terminal = match bound.hole.map(|hole| hole as usize) {
            Some(hole) if hole < self.automaton.dot(item) => {
                begun.and_then(|begun| self.question.stack.entries[begun + hole].symbol.terminal())
            }
            Some(hole) if hole < value => self.question.lookahead.map(|(terminal, _)| terminal),
            _ => None,
        };
        let score = Score { value, necessity, begun };
        let best = self
            .scores
            .0
            .entry((bound.shape, terminal.map_or(Filling::Any(bound.class), Filling::One)))
            .or_insert(score);
        if value > best.value {
            *best = score;
        }
    }
}
