//! Rebuilds the state stack under new tables, from the stack's symbols.

use super::{Graph, Node, NodeId, Stack};
use crate::ids::SymbolId;
use crate::limits::{LimitExceeded, Limits};
use crate::tables::{Action, Automaton, Follows, Push, State, States, StatesBy, SymbolNumber, Table, Vouched};
use crate::util::{Gather, IndexVec, Map};
use alloc::{sync::Arc, vec, vec::Vec};

/// The new state of each node of the frozen stack.
pub(crate) type Rebuilt = IndexVec<NodeId, State>;

/// The tables that a stack is rebuilt under.
pub(crate) struct NewTables<'n> {
    pub table: &'n mut Table,
    pub automaton: &'n dyn Fn() -> Option<Arc<Automaton>>,
    pub number: &'n dyn Fn(SymbolId) -> Option<SymbolNumber>,
    pub limits: &'n Limits,
}

impl NewTables<'_> {
    fn push(&mut self, state: State, symbol: SymbolId) -> Result<Push, LimitExceeded> {
        let Some(symbol) = (self.number)(symbol) else { return Ok(Push::Never) };
        self.table.push(state, symbol, self.automaton, self.limits)
    }

    /// The same on a whole stack, which settles a contested cell.
    fn push_on(&mut self, stack: &impl States, symbol: SymbolId) -> Result<Option<State>, LimitExceeded> {
        let action = match self.push(stack.top_state(), symbol)? {
            Push::To(state) => return Ok(Some(state)),
            Push::Never => None,
            Push::Contested => (self.number)(symbol).map(|symbol| self.table.peek(stack, symbol, Vouched::No)),
        };
        Ok(if let Some(Action::Shift(state)) = action { Some(state) } else { None })
    }
}

impl Stack {
    /// The frozen stack as it will be with its `rebuilt` states.
    pub(crate) fn restated<'s>(&'s self, rebuilt: &'s Rebuilt, follows: &'s Follows) -> impl States + 's {
        let state_at = |position: usize| rebuilt[self.graph.path[position]];
        StatesBy { depth: self.depth(), state_at, follows: (follows, self.depth()) }
    }

    /// The new states, or the position of the first symbol that the new tables cannot push.
    /// The stack must be frozen, and keeps its old states until [`Self::adopt`].
    pub(crate) fn rebuild(&mut self, mut new: NewTables) -> Result<Result<Rebuilt, usize>, LimitExceeded> {
        let start = new.table.start(self.start);
        match self.rebuild_graph(start, &mut new)? {
            Some(rebuilt) => Ok(Ok(rebuilt)),
            None => self.rebuild_entries(start, &mut new),
        }
    }

    /// Succeeds if all entries of each node get the same new state. By induction along the stack,
    /// that is so when every edge agrees with the states found.
    fn rebuild_graph(&self, start: State, new: &mut NewTables) -> Result<Option<Rebuilt>, LimitExceeded> {
        let Graph { path, nodes, .. } = &self.graph;
        let edges = self.graph.edges_by_origin();
        let mut states = IndexVec::<NodeId, Option<State>>::filled(None, nodes.len());
        states[path[0]] = Some(start);
        let mut pending = vec![(path[0], start)];
        while let Some((from, state)) = pending.pop() {
            for &(symbol, to) in &edges[from] {
                let Push::To(next) = new.push(state, symbol)? else { return Ok(None) };
                match states[to].replace(next) {
                    None => pending.push((to, next)),
                    Some(other) if other != next => return Ok(None),
                    Some(_) => {}
                }
            }
        }
        Ok(Some(states.iter().map(|state| state.unwrap_or(start)).gather()))
    }

    /// Walks the whole stack, and splits the nodes that the new tables tell apart. Nodes are never
    /// merged again, so going back and forth between two grammars walks it once.
    fn rebuild_entries(&mut self, start: State, new: &mut NewTables) -> Result<Result<Rebuilt, usize>, LimitExceeded> {
        let mut graph = Graph::default();
        let mut rebuilt = Rebuilt::default();
        let mut split = Map::new();
        let follows = Follows::default();
        let mut states = Vec::with_capacity(self.depth());
        let mut state = start;
        for (position, (entry, &old)) in self.entries.iter().zip(&self.graph.path).enumerate() {
            if position > 0 {
                let below =
                    StatesBy { depth: position, state_at: |at: usize| states[at], follows: (&follows, position) };
                let Some(next) = new.push_on(&below, entry.symbol)? else { return Ok(Err(position)) };
                state = next;
            }
            states.push(state);
            graph.push(entry.symbol, |nodes, _| {
                *split.get_or_insert_with((old, state), || {
                    rebuilt.push(state);
                    nodes.insert(Node { state: self.graph.nodes[old].state, entries: 0 })
                })
            });
        }
        self.graph = graph;
        Ok(Ok(rebuilt))
    }

    pub(crate) fn adopt(&mut self, rebuilt: &Rebuilt) {
        let Graph { nodes, by_state, .. } = &mut self.graph;
        by_state.clear();
        self.follows.forget_from(0);
        for node in nodes.ids() {
            if nodes[node].entries > 0 {
                nodes[node].state = rebuilt[node];
                by_state.insert(rebuilt[node], node);
            }
        }
    }
}
