//! The parser's stack, whose lower part can change tables without being walked.
//!
//! At a change of grammar the stack is *frozen*: each entry is assigned to a node of a small graph
//! and the node holds the state. However deep the stack is, it visits few distinct states, so the
//! checks and the rebuild work on the graph. Entries thaw as the parser pops down to them. Freezing
//! and thawing cost a constant for each push.

mod entries;
mod places;
mod probe;
mod prober;
mod rebuild;
mod room;

pub(crate) use entries::{Entries, Entry};
pub use places::{Gap, Places, between, inside};
pub(crate) use probe::{Contents, Probe, Run};
pub(crate) use prober::{Prober, Taken};
pub(crate) use rebuild::{NewTables, Rebuilt};
pub use room::Room;

use crate::ids::{SymbolId, TerminalId};
use crate::tables::{Follows, State, States};
use crate::util::{Adjacency, Gather, Idx, IndexVec, Slab, index};
use alloc::vec::Vec;
use hashbrown::{HashMap, hash_map};

index!(NodeId);

#[derive(Debug)]
pub(crate) struct Node {
    pub state: State,
    pub entries: usize,
}

#[derive(Debug)]
pub(crate) struct Edge {
    pub to: NodeId,
    entries: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Graph {
    /// The node of each frozen entry, from the bottom.
    pub path: Vec<NodeId>,
    pub nodes: Slab<NodeId, Node>,
    pub edges: HashMap<(NodeId, SymbolId), Edge>,
    pub by_state: HashMap<State, NodeId>,
}

impl Graph {
    /// `None` if the entry is not frozen.
    pub fn state_at(&self, position: usize) -> Option<State> {
        self.path.get(position).map(|&node| self.nodes[node].state)
    }

    /// Extends the path by `symbol`, along an existing edge or else to the node that `pick` gives.
    pub fn push(
        &mut self,
        symbol: SymbolId,
        pick: impl FnOnce(&mut Slab<NodeId, Node>, &mut HashMap<State, NodeId>) -> NodeId,
    ) {
        let pick = || pick(&mut self.nodes, &mut self.by_state);
        let node = match self.path.last() {
            None => pick(),
            Some(&from) => {
                let edge = self.edges.entry((from, symbol)).or_insert_with(|| Edge { to: pick(), entries: 0 });
                edge.entries += 1;
                edge.to
            }
        };
        self.nodes[node].entries += 1;
        self.path.push(node);
    }

    fn pop(&mut self, symbol: SymbolId) -> Option<State> {
        let node = self.path.pop()?;
        if let Some(&from) = self.path.last()
            && let hash_map::Entry::Occupied(mut edge) = self.edges.entry((from, symbol))
        {
            edge.get_mut().entries -= 1;
            if edge.get().entries == 0 {
                edge.remove();
            }
        }
        let Node { state, entries } = &mut self.nodes[node];
        let state = *state;
        *entries -= 1;
        if *entries == 0 {
            if self.by_state.get(&state) == Some(&node) {
                self.by_state.remove(&state);
            }
            self.nodes.release(node);
        }
        Some(state)
    }

    /// Gives each node what `step` makes of the label below it and the symbol between them.
    pub fn label<T: Copy>(&self, bottom: T, step: impl Fn(T, SymbolId) -> Option<T>) -> IndexVec<NodeId, Option<T>> {
        let edges = self.edges_by_origin();
        let mut labels = IndexVec::filled(None, self.nodes.len());
        let mut pending = alloc::vec![(self.path[0], bottom)];
        while let Some((node, label)) = pending.pop() {
            if labels[node].replace(label).is_none() {
                for &(symbol, to) in &edges[node] {
                    if labels[to].is_none()
                        && let Some(next) = step(label, symbol)
                    {
                        pending.push((to, next));
                    }
                }
            }
        }
        labels
    }

    fn edges_by_origin(&self) -> Adjacency<NodeId, (SymbolId, NodeId)> {
        let edges: Vec<_> = self.edges.iter().map(|(&(from, symbol), edge)| (from, (symbol, edge.to))).gather();
        Adjacency::new(self.nodes.len(), &edges)
    }

    /// For each node, the nodes that stand directly below it somewhere in the stack.
    pub fn below(&self) -> Adjacency<NodeId, NodeId> {
        let pairs: Vec<_> = self.edges.iter().map(|(&(from, _), edge)| (edge.to, from)).gather();
        Adjacency::new(self.nodes.len(), &pairs)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Stack {
    /// The first is the start state, and has no symbol.
    pub entries: Entries,
    /// Which start symbol is being parsed.
    pub start: usize,
    pub(crate) graph: Graph,
    pub(crate) follows: Follows,
    frozen_terminals: IndexVec<TerminalId, u32>,
    /// No entry below this has been thawed since [`Self::take_unchanged`].
    unchanged: usize,
}

impl Stack {
    pub fn reset(&mut self, start: usize, state: State) {
        self.thaw(0);
        self.follows.forget_from(0);
        self.entries.set_depth(0);
        self.entries.push(Entry { state, symbol: TerminalId::NONE.into(), start: 0, before: 0 });
        self.start = start;
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.entries.len()
    }

    /// How many entries are frozen.
    #[inline(always)]
    pub fn frozen(&self) -> usize {
        self.graph.path.len()
    }

    /// The top is never frozen while the parser runs.
    #[inline(always)]
    pub fn top(&self) -> Entry {
        self.entries[self.entries.len() - 1]
    }

    /// How many entries are as they were at the last call. The stack must be frozen next.
    pub fn take_unchanged(&mut self) -> usize {
        core::mem::replace(&mut self.unchanged, self.entries.len())
    }

    /// Pops down to `depth` entries.
    #[inline(always)]
    pub fn truncate(&mut self, depth: usize) {
        if depth <= self.graph.path.len() {
            self.thaw(depth - 1);
        }
        self.entries.set_depth(depth);
        self.follows.forget_from(depth);
    }

    /// For another form of the same tables.
    pub fn rename_states(&mut self, rename: impl Fn(State) -> State) {
        for entry in &mut self.entries[self.graph.path.len()..] {
            entry.state = rename(entry.state);
        }
        let nodes = self.graph.nodes.ids().map(|node| &self.graph.nodes[node]);
        let states = nodes.map(|node| if node.entries > 0 { rename(node.state) } else { node.state }).gather();
        self.adopt(&states);
    }

    /// Thaws the entries from `position` up.
    fn thaw(&mut self, position: usize) {
        self.unchanged = self.unchanged.min(position);
        for entry in self.entries.iter_mut().take(self.graph.path.len()).skip(position).rev() {
            entry.state = self.graph.pop(entry.symbol).unwrap_or(entry.state);
            if let Some(terminal) = entry.symbol.terminal() {
                self.frozen_terminals[terminal] -= 1;
            }
        }
    }

    pub(crate) fn thaw_top(&mut self) {
        self.thaw(self.depth() - 1);
    }

    pub(crate) fn freeze(&mut self) {
        for &Entry { state, symbol, .. } in &self.entries[self.graph.path.len()..] {
            self.graph.push(symbol, |nodes, by_state| {
                *by_state.entry(state).or_insert_with(|| nodes.insert(Node { state, entries: 0 }))
            });
            if let Some(terminal) = symbol.terminal() {
                *self.frozen_terminals.grown(terminal) += 1;
            }
        }
    }

    /// Makes [`Self::holds`] cheap.
    pub(crate) fn freeze_if_deep(&mut self) {
        // A shallow stack is quicker to search than to freeze.
        const SEARCHED: usize = 32;
        if self.depth() - self.graph.path.len() > SEARCHED {
            self.freeze();
            self.thaw_top();
        }
    }

    pub(crate) fn holds(&self, terminal: TerminalId) -> bool {
        self.frozen_terminals.get(terminal.index()).is_some_and(|&count| count > 0)
            || self.entries[self.graph.path.len()..].iter().any(|entry| entry.symbol == terminal.into())
    }
}

impl States for Stack {
    fn depth(&self) -> usize {
        self.entries.len()
    }

    fn state_at(&self, position: usize) -> State {
        self.graph.state_at(position).unwrap_or(self.entries[position].state)
    }

    fn follows(&self) -> (&Follows, usize) {
        (&self.follows, self.entries.len())
    }

    #[inline(always)]
    fn top_state(&self) -> State {
        self.top().state
    }
}
