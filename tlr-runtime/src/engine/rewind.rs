//! What happens to the grammar between parses.

use super::{Accepted, Engine, Request};
use crate::dfa::AnyHook;
use crate::error::Refusal;
use crate::explain::Input;
use crate::grammar::Grammar;
use crate::ids::TerminalId;
use crate::lexer::Lookahead;
use crate::limits::Limits;
use crate::notation::Edits;
use crate::stack::Stack;
use crate::store::{Checkpoint, Direction, History};
use crate::validity::Configuration;

impl Engine {
    /// Makes a change on an empty stack, with no input.
    fn between_parses(
        &mut self,
        change: Request,
        stack: &mut Stack,
        report: Option<Direction>,
    ) -> Result<Accepted, Refusal> {
        stack.reset(0, self.table.start(0));
        let lookahead = Lookahead::empty(TerminalId::NONE, 0);
        let mut at = Configuration { stack, input: Input::default(), lookahead, read_to: 0, may_look_afresh: true };
        self.change(change, &mut at, report).map_err(|refused| refused.refusal)
    }

    /// Changes the grammar that every later parse begins with.
    pub fn set_up(&mut self, delta: &Edits, stack: &mut Stack) -> Result<Accepted, Refusal> {
        let accepted = self.between_parses(Request::Setup(delta), stack, Some(Direction::Backward))?;
        History::mark(&mut self.history, Checkpoint::Baseline);
        self.unfoldings = Default::default();
        Ok(accepted)
    }

    pub(super) fn rewind_for_input(&mut self, keep_grammar: bool, stack: &mut Stack) {
        self.scopes.clear();
        if !keep_grammar {
            self.retired.clear();
            self.rewind(Checkpoint::Baseline, stack);
        }
        History::mark(&mut self.history, Checkpoint::Input);
        self.unfoldings.input = None;
        self.fit_form();
    }

    /// Changes that outlast the scopes may not be valid without them. Then all that was done since the
    /// first of them opened is undone, or failing that, all that the input did.
    pub(super) fn end_open_scopes(&mut self, keep_grammar: bool, stack: &mut Stack) {
        // A hook that panics in the middle of a change leaves it half made.
        self.roll_back();
        let Some(oldest) = self.scopes.oldest().filter(|_| keep_grammar) else { return self.scopes.clear() };
        let scopes = self.scopes.close_all();
        for since in [self.history.next_change(), oldest] {
            if self.between_parses(Request::Rewind(&scopes, Checkpoint::Change(since)), stack, None).is_ok() {
                return;
            }
        }
        self.rewind(Checkpoint::Input, stack);
    }

    fn rewind(&mut self, checkpoint: Checkpoint, stack: &mut Stack) {
        if !self.history.has_changed_since(checkpoint) {
            return;
        }
        if self.history.first_after(checkpoint) == self.start.history.next_change() && self.is_cheaper_to_reset() {
            return self.reset();
        }
        // That grammar has passed the user's limits before.
        let limits = core::mem::replace(&mut self.limits, Limits::highest());
        let rewound = self.between_parses(Request::Rewind(&[], checkpoint), stack, None);
        self.limits = limits;
        rewound.expect("the grammar was valid at the checkpoint");
    }

    /// A reset brings back the tables that the engine began with. But the next change then copies
    /// the grammar's indexes, which is dear if it is mostly names.
    fn is_cheaper_to_reset(&self) -> bool {
        let has_initial_tables = self.grammar.has_tables_of(&self.start.grammar)
            && (self.grammar.version().is_some() || self.grammar.binding().has_compiled_numbers);
        let is_mostly_names =
            self.start.grammar.store().productions.len() > 256 + 4 * self.start.grammar.sharing().shape_count();
        !has_initial_tables && !is_mostly_names
    }

    /// Goes back to where the engine began, keeping the tables built since.
    pub fn reset(&mut self) {
        if !self.grammar.has_tables_of(&self.start.grammar) {
            let spare = self.start.grammar.version().and_then(|version| self.spare.take_for(version));
            let table = spare.unwrap_or_else(|| self.start.grammar.table());
            self.spare.put(self.grammar.version().cloned(), core::mem::replace(&mut self.table, table));
        }
        self.grammar = self.start.grammar.clone();
        self.await_whole_tables();
        self.history = self.start.history.clone();
        self.caches.forget_tables();
        self.caches.rosters = Default::default();
        self.caches.last_until.clear();
        self.unfoldings = Default::default();
        self.retired.clear();
        self.scopes.clear();
    }

    /// Binds a hook of the initial grammar.
    pub fn set_hook(&mut self, name: &str, hook: AnyHook) {
        let [starts_as_initial, is_as_started] =
            [self.start.grammar.is(&self.start.initial), self.grammar.is(&self.start.grammar)];
        let bind = |grammar: &mut Grammar| grammar.store_mut().hooks.set(name, Some(hook));
        bind(&mut self.start.initial);
        if starts_as_initial {
            self.start.grammar = self.start.initial.clone()
        } else {
            bind(&mut self.start.grammar)
        }
        if is_as_started { self.grammar = self.start.grammar.clone() } else { bind(&mut self.grammar) }
    }
}
