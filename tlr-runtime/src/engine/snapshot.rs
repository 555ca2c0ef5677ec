//! What an engine begins with, and goes back to at a reset.

use super::Engine;
use crate::grammar::Grammar;
use crate::stack::Stack;
use crate::store::{Checkpoint, History};
use crate::tables::TableForm;
use alloc::sync::Arc;

/// It is immutable, and engines on any thread share it until their first change.
#[derive(Clone)]
pub(crate) struct Snapshot {
    /// The grammar before any change.
    pub(super) initial: Grammar,
    pub grammar: Grammar,
    pub(super) history: Arc<History>,
}

impl Snapshot {
    pub fn of(grammar: &Grammar) -> Self {
        Self { initial: grammar.clone(), grammar: grammar.clone(), history: Arc::default() }
    }
}

impl Engine {
    /// Builds the tables that cost a new engine nothing, which are merged ones, if the limits allow.
    pub fn into_snapshot(mut self, stack: &mut Stack) -> Snapshot {
        if !self.has_whole_tables() {
            stack.reset(0, self.table.start(0));
            self.patience = usize::MAX;
            self.build_whole_tables(stack);
        }
        if let Some(version) = self.grammar.version().filter(|_| self.form != TableForm::Canonical) {
            // Otherwise each parser builds the states that it reaches.
            let _ = version.merged(&self.limits);
        }
        History::mark(&mut self.history, Checkpoint::Input);
        Snapshot { initial: self.start.initial, grammar: self.grammar, history: self.history }
    }
}
