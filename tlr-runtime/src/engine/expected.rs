//! What the parser can do next: its action, the expected set, and reductions that are forced.

use super::Engine;
use crate::error::{Expected, ExpectedSet};
use crate::grammar::{Grammar, OnlyWayOn, Rehearsal, TrialStack};
use crate::ids::TerminalId;
use crate::limits::LimitExceeded;
use crate::notation::Precedence;
use crate::stack::{Probe, Prober, Stack};
use crate::tables::{Action, RuleId, State, SymbolNumber, Table, Vouched};
use crate::util::Idx;

impl Engine {
    pub fn start_state(&self, start: usize) -> State {
        self.table.start(start)
    }

    #[inline(always)]
    pub fn action(&mut self, stack: &Stack, terminal: TerminalId, vouched: Vouched) -> Result<Action, LimitExceeded> {
        // The compiled reductions tell the members of a class apart by their states, so each must take its own column.
        let binding = self.grammar.binding();
        let store = self.grammar.store();
        let column = match binding.has_compiled_numbers && store.is_initial_terminal(terminal) {
            true => SymbolNumber(binding.first_column().0 + terminal.0),
            false => self.grammar.column(terminal),
        };
        self.table.action(stack, column, vouched, &self.limits)
    }

    /// The state that a reduction to `head` pushes on the stack.
    #[inline(always)]
    pub fn goto(&mut self, stack: &Stack, head: SymbolNumber) -> Result<State, LimitExceeded> {
        self.table.after_reduction(stack.top().state, head, &self.limits)
    }

    /// Whether the top state has an action on `terminal`.
    #[inline(always)]
    pub fn allows(&self, stack: &Stack, terminal: TerminalId) -> bool {
        self.table.allows(stack, self.grammar.column(terminal))
    }

    /// The quick loop takes a goto without building its target. This builds it.
    #[inline]
    pub fn finish_goto(&mut self, stack: &mut Stack) -> Result<(), LimitExceeded> {
        if let [.., below, top] = &mut *stack.entries
            && matches!(&self.table, Table::Dense(dense) if top.state.index() >= dense.cells().len())
        {
            let head = self.grammar.binding().number(top.symbol, |_| unreachable!("only a goto is left pending"));
            top.state = self.table.after_reduction(below.state, head.expect("it was just reduced"), &self.limits)?;
        }
        Ok(())
    }

    /// Whether `terminal` would be shifted, or accepted, with `depth` entries left on the stack.
    pub fn would_shift(&mut self, stack: &Stack, depth: usize, terminal: TerminalId) -> Result<bool, LimitExceeded> {
        let column = self.grammar.column(terminal);
        let is_nonassoc = self.grammar.store().terminals[terminal].precedence.is_some_and(Precedence::is_nonassoc);
        let rules = &self.grammar.binding().rules;
        let length_and_head = |rule: RuleId| rules[rule].length_and_head();
        Probe::new(stack, depth).would_shift(&mut self.table, &length_and_head, column, is_nonassoc, &self.limits)
    }

    pub fn probing<T>(&mut self, ask: impl FnOnce(&mut Prober, &Grammar) -> T) -> T {
        let Self { grammar, table, limits, .. } = self;
        let rule = &|rule: RuleId| grammar.binding().rules[rule].length_and_head();
        let column = &|terminal| grammar.column_of_kind(terminal);
        ask(&mut Prober::new(table, rule, column, &grammar.lookahead_columns(), limits), grammar)
    }

    /// It takes time in proportion to the classes of terminals, however many members they have.
    pub fn expected(&mut self, stack: &Stack) -> Result<ExpectedSet, LimitExceeded> {
        self.expected_after(stack, stack.depth())
    }

    /// The same with `depth` entries left on the stack.
    pub fn expected_after(&mut self, stack: &Stack, depth: usize) -> Result<ExpectedSet, LimitExceeded> {
        let grammar = self.grammar.clone();
        let mut expected = ExpectedSet::default();
        for (class, member) in grammar.sharing().classes_in_use() {
            if member != TerminalId::ERROR && self.would_shift(stack, depth, member)? {
                self.caches.rosters.list(&grammar, class, &mut expected);
            }
        }
        let store = grammar.store();
        for opening in &grammar.binding().openings {
            let nonterminal = store.family(opening.nonterminal);
            if store.nonterminals[nonterminal].is_open()
                && self.table.allows(&Probe::new(stack, depth), opening.placeholder)
            {
                expected.add(Expected::Open(store.name(nonterminal.into())));
            }
        }
        Ok(expected.sorted())
    }

    #[inline]
    pub fn rehearsing<T>(&mut self, ask: impl FnOnce(&mut Rehearsal) -> T) -> T {
        let Self { grammar, table, limits, scopes, .. } = self;
        ask(&mut Rehearsal { grammar, table, limits, ends_scope: &|position, head| scopes.would_close(position, head) })
    }

    /// Follows the parser's only way on, without taking it, to a reduction that changes the grammar.
    pub fn only_way_on(&mut self, stack: &Stack) -> Result<Option<OnlyWayOn>, LimitExceeded> {
        self.rehearsing(|rehearsal| rehearsal.only_way_on(TrialStack::new(stack)))
    }
}
