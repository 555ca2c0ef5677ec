//! A token automaton as a graph whose edges are characters, for questions about all texts.

use super::{Dfa, DfaState, run_of};
use crate::ids::TerminalId;
use crate::util::{Adjacency, Cell, Gather, Idx, IndexVec, Map, Set, index};
use alloc::{string::String, vec::Vec};

index!(
    /// Nodes are numbered by the length of their shortest text.
    TextNode
);

struct NodeRecord {
    /// Best first.
    matches: Vec<TerminalId>,
    edges: Vec<(char, TextNode)>,
    /// The last step of its shortest text.
    arrival: Option<(TextNode, char)>,
}

pub(crate) struct TextGraph {
    nodes: IndexVec<TextNode, NodeRecord>,
    sources: Adjacency<TextNode, TextNode>,
}

impl Dfa<'_> {
    /// All of ASCII, the most readable first, and one character of each letter beyond it with that letter.
    fn characters(self) -> Vec<(char, Option<u32>)> {
        let mut characters = Vec::new();
        let mut seen = Set::new();
        for range in ['a'..='z', '1'..='9', 'A'..='Z', '!'..='~', ' '..=' ', '\n'..='\n', '\0'..='\x7f'] {
            for character in range {
                if seen.insert(character) {
                    characters.push((character, None));
                }
            }
        }
        let ranges: &[[Cell; 2]] = self.letters.as_chunks().0;
        let mut letters = Set::new();
        for range in ranges {
            let [first, letter] = range.map(u32::from_le_bytes);
            if letters.insert(letter) {
                // A range may begin among the surrogates.
                characters.push((char::from_u32(first).unwrap_or('\u{e000}'), Some(letter)));
            }
        }
        characters
    }
}

impl TextGraph {
    pub const START: TextNode = TextNode(0);

    pub fn new(dfa: Dfa) -> Self {
        let characters = dfa.characters();
        let mut nodes = IndexVec::<TextNode, NodeRecord>::default();
        let mut states = Vec::from([(DfaState(dfa.start), None)]);
        let mut numbers = Map::new();
        let mut backwards = Vec::new();
        while let Some(&(state, arrival)) = states.get(nodes.len()) {
            let node = nodes.next_id();
            let mut edges = Vec::new();
            for &(character, letter) in &characters {
                let next = match letter {
                    None => dfa.step(state.index(), character as u8),
                    Some(letter) => run_of(dfa.wide_runs(state.index()), letter) as usize,
                };
                if next == 0 {
                    continue;
                }
                let target = *numbers.get_or_insert_with(next, || {
                    states.push((DfaState::new(next), Some((node, character))));
                    TextNode::new(states.len() - 1)
                });
                edges.push((character, target));
                if backwards.last() != Some(&(target, node)) {
                    backwards.push((target, node));
                }
            }
            nodes.add(NodeRecord { matches: dfa.matches(state).gather(), edges, arrival });
        }
        Self { sources: Adjacency::new(nodes.len(), &backwards), nodes }
    }

    pub fn nodes(&self) -> impl Iterator<Item = TextNode> + use<> {
        self.nodes.ids()
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The terminals that match the texts which lead here, best first.
    pub fn matches(&self, node: TextNode) -> &[TerminalId] {
        &self.nodes[node].matches
    }

    pub fn edges(&self, node: TextNode) -> &[(char, TextNode)] {
        &self.nodes[node].edges
    }

    /// The nodes that have an edge to this one.
    pub fn sources(&self, node: TextNode) -> &[TextNode] {
        &self.sources[node]
    }

    /// A shortest text that leads here.
    pub fn text(&self, mut node: TextNode) -> String {
        let mut backwards = Vec::new();
        while let Some((before, character)) = self.nodes[node].arrival {
            backwards.push(character);
            node = before;
        }
        backwards.into_iter().rev().gather()
    }

    /// The nodes from which some text, which may be empty, leads to one of `targets`.
    pub fn leading_to(&self, targets: &[TextNode]) -> Set<TextNode> {
        let mut found: Set<_> = targets.iter().copied().gather();
        let mut pending = targets.to_vec();
        while let Some(node) = pending.pop() {
            for &source in self.sources(node) {
                if found.insert(source) {
                    pending.push(source);
                }
            }
        }
        found
    }
}
