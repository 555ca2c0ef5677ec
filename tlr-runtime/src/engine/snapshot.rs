//! What an engine begins with, and goes back to at a reset.

use super::Engine;
use crate::grammar::Grammar;
use crate::notation::Edit;
use crate::span::{Locator, Origin};
use crate::stack::Stack;
use crate::store::{Checkpoint, History};
use crate::tables::TableForm;
use crate::util::Name;
use alloc::{sync::Arc, vec::Vec};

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
    /// The edits that lead from the snapshot to the grammar in force. What the machines of the `input`-th input
    /// declared gets its place in `file`.
    pub fn exports(&self, file: &str, text: &str, input: u32) -> Vec<Edit> {
        let first = self.start.history.next_change();
        let mut edits = self.history.exports(self.start.grammar.store(), first, self.grammar.store());
        let file = Arc::new(Name::from(file));
        let mut locator = Locator::new(text);
        for production in edits.iter_mut().filter_map(Edit::added_mut) {
            match production.origin {
                Origin::Declared { span, input: declared_in } if declared_in == input => {
                    production.origin = Origin::Imported(locator.locate(span));
                    production.file = Some(file.clone());
                }
                // It would be taken for an input of the parser that imports it.
                Origin::Declared { .. } => production.origin = Origin::Unknown,
                _ => {}
            }
        }
        edits
    }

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
