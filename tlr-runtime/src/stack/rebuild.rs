//! Rebuilds the state stack under new tables, from the stack's symbols.

use super::{Graph, Node, NodeId, Stack};
use crate::ids::SymbolId;
use crate::limits::{LimitExceeded, Limits};
use crate::tables::{State, SymbolNumber, Table};
use crate::util::IndexVec;
use alloc::vec;
use hashbrown::HashMap;

/// The new state of each node of the frozen stack.
pub(crate) type Rebuilt = IndexVec<NodeId, State>;

impl Stack {
    /// The new states, or the position of the first symbol that the new tables cannot push.
    /// The stack must be frozen, and keeps its old states until [`Self::adopt`].
    pub(crate) fn rebuild(
        &mut self,
        table: &mut Table,
        sym: &dyn Fn(SymbolId) -> Option<SymbolNumber>,
        limits: &Limits,
    ) -> Result<Result<Rebuilt, usize>, LimitExceeded> {
        let start = table.start(self.start);
        let mut goto = |state, symbol| sym(symbol).map_or(Ok(None), |sym| table.goto(state, sym, limits));
        match self.rebuild_graph(start, &mut goto)? {
            Some(rebuilt) => Ok(Ok(rebuilt)),
            None => self.rebuild_entries(start, &mut goto),
        }
    }

    /// Succeeds if all entries of each node get the same new state. By induction along the stack,
    /// that is so when every edge agrees with the states found.
    fn rebuild_graph(
        &self,
        start: State,
        goto: &mut dyn FnMut(State, SymbolId) -> Result<Option<State>, LimitExceeded>,
    ) -> Result<Option<Rebuilt>, LimitExceeded> {
        let Graph { path, nodes, .. } = &self.graph;
        let edges = self.graph.edges_by_origin();
        let mut states = IndexVec::<NodeId, Option<State>>::filled(None, nodes.len());
        states[path[0]] = Some(start);
        let mut pending = vec![(path[0], start)];
        while let Some((from, state)) = pending.pop() {
            for &(symbol, to) in &edges[from] {
                let Some(next) = goto(state, symbol)? else { return Ok(None) };
                match states[to].replace(next) {
                    None => pending.push((to, next)),
                    Some(other) if other != next => return Ok(None),
                    Some(_) => {}
                }
            }
        }
        Ok(Some(states.iter().map(|state| state.unwrap_or(start)).collect()))
    }

    /// Walks the whole stack, and splits the nodes that the new tables tell apart. Nodes are never
    /// merged again, so going back and forth between two grammars walks it once.
    fn rebuild_entries(
        &mut self,
        start: State,
        goto: &mut dyn FnMut(State, SymbolId) -> Result<Option<State>, LimitExceeded>,
    ) -> Result<Result<Rebuilt, usize>, LimitExceeded> {
        let mut graph = Graph::default();
        let mut rebuilt = Rebuilt::default();
        let mut split = HashMap::new();
        let mut state = start;
        for (position, (entry, &old)) in self.entries.iter().zip(&self.graph.path).enumerate() {
            if position > 0 {
                let Some(next) = goto(state, entry.symbol)? else { return Ok(Err(position)) };
                state = next;
            }
            graph.push(entry.symbol, |nodes, _| {
                *split.entry((old, state)).or_insert_with(|| {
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
        for node in nodes.ids() {
            if nodes[node].entries > 0 {
                nodes[node].state = rebuilt[node];
                by_state.insert(rebuilt[node], node);
            }
        }
    }
}
