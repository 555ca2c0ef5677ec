//! The trie of a grammar's keywords.

use crate::util::{IndexVec, Map, index};
use alloc::vec::Vec;

index!(
    /// Node 0 has no children, and stands for text that no word begins with.
    TrieNode
);

#[derive(Clone, Default)]
pub(super) struct Branches {
    pub children: Vec<(char, TrieNode)>,
    /// The places among the tokens of the words that end here.
    pub ends: Vec<u32>,
}

pub(super) struct WordTrie {
    pub nodes: IndexVec<TrieNode, Branches>,
    edges: Map<(TrieNode, char), TrieNode>,
}

impl WordTrie {
    pub fn new() -> Self {
        Self { nodes: IndexVec::filled(Branches::default(), 1), edges: Map::new() }
    }

    pub fn add_root(&mut self) -> TrieNode {
        self.nodes.add(Branches::default())
    }

    pub fn insert(&mut self, root: TrieNode, word: &str, token: u32) {
        let mut node = root;
        for character in word.chars() {
            let parent = node;
            node = *self.edges.get_or_insert_with((parent, character), || {
                let child = self.nodes.add(Branches::default());
                self.nodes[parent].children.push((character, child));
                child
            });
        }
        self.nodes[node].ends.push(token);
    }
}
