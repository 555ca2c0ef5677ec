//! The rule for undoing: the grammar is the initial one with the deltas that are in force made in
//! order, as if no other had ever been.
//!
//! A delta that is made again in this way is not checked: adding what is there replaces it, and
//! removing what is not there does nothing. A symbol exists for as long as a production uses it.

use super::{Edit, Grammar, Symbol};

#[derive(Clone)]
pub struct Change {
    pub edits: Vec<Edit>,
    pub module: Option<char>,
    pub is_in_force: bool,
    /// The grammar's tokens just after it was made.
    tokens: Vec<(Symbol, char)>,
}

#[derive(Clone)]
pub struct History {
    pub initial: Grammar,
    pub changes: Vec<Change>,
}

impl History {
    pub fn new(initial: &Grammar) -> Self {
        Self { initial: initial.clone(), changes: Vec::new() }
    }

    /// Returns the change's number, or `None` if the edits are malformed.
    pub fn make(&mut self, edits: &[Edit], module: Option<char>) -> Option<usize> {
        let mut after = self.grammar();
        after.apply(edits, &self.initial)?;
        self.changes.push(Change { edits: edits.to_vec(), module, is_in_force: true, tokens: after.tokens });
        Some(self.changes.len() - 1)
    }

    pub fn grammar(&self) -> Grammar {
        let mut grammar = self.initial.clone();
        let in_force = self.changes.iter().filter(|change| change.is_in_force);
        for change in in_force.clone() {
            grammar.replay(&change.edits, &self.initial, &change.tokens);
        }
        let used = grammar.productions.keys().flat_map(|it| it.body.iter().chain([&it.head]));
        let uses: Vec<_> = used.copied().map(Edit::Declare).collect();
        let mut known: Vec<_> = in_force.rev().flat_map(|it| &it.tokens).chain(&self.initial.tokens).copied().collect();
        known.sort_by_key(|&(token, _)| token);
        known.dedup_by_key(|&mut (token, _)| token);
        grammar.replay(&uses, &self.initial, &known);
        grammar
    }
}
