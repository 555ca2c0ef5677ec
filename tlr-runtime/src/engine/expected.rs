//! What the parser can do next: the expected set, forced reductions, and hints about old syntax.

use super::Engine;
use crate::error::Expected;
use crate::explain::Input;
use crate::ids::{ProductionId, TerminalId};
use crate::limits::LimitExceeded;
use crate::notation::{Associativity, Kind};
use crate::span::{Origin, Span};
use crate::stack::{Probe, Stack};
use crate::tables::{Action, Column, RuleId, State, SymbolNumber};
use crate::util::{Idx, Name, is_in_word};
use alloc::string::String;
use alloc::{format, vec::Vec};
use hashbrown::HashMap;

/// How many words of syntax that has gone out of scope are remembered.
const MOST_RETIRED: usize = 256;

pub(super) struct Retired {
    word: Name,
    declared: Origin,
    ended: Origin,
    generation: u64,
}

impl Engine {
    #[inline(always)]
    pub fn column(&self, terminal: TerminalId) -> SymbolNumber {
        let in_force = &*self.grammar.in_force;
        in_force.binding.column(in_force.sharing.class_of[terminal])
    }

    /// Builds the top state, if the goto that leads to it was pending.
    #[inline]
    pub fn build_top(&mut self, stack: &mut Stack) -> Result<(), LimitExceeded> {
        if let [.., below, top] = &mut *stack.entries
            && top.state.index() >= self.table.cells().len()
        {
            let head = self.grammar.in_force.binding.sym(top.symbol, |_| unreachable!("only a goto is left pending"));
            top.state = self.table.after_reduction(below.state, head.expect("it was just reduced"), &self.limits)?;
        }
        Ok(())
    }

    /// Whether `terminal` would be shifted, or accepted, with `depth` entries left on the stack.
    pub fn would_shift(&mut self, stack: &Stack, depth: usize, terminal: TerminalId) -> Result<bool, LimitExceeded> {
        let (in_force, column) = (&*self.grammar.in_force, self.column(terminal));
        // A canonical table reduces only on what it will shift, unless `nonassoc` forbids that later.
        let precedence = in_force.store.terminals[terminal].precedence;
        if precedence.and_then(|precedence| precedence.associativity()) != Some(Associativity::Nonassoc) {
            return Ok(self.table.allows(stack.state_at(depth - 1), column));
        }
        let probe = Probe::new(depth, |position| stack.state_at(position));
        let run = probe.run(&mut self.table, &in_force.binding, column, usize::MAX, &self.limits)?;
        Ok(run.is_some_and(|run| run.shifts))
    }

    pub fn expected(&mut self, stack: &Stack) -> Result<Vec<Expected>, LimitExceeded> {
        let grammar = self.grammar.clone();
        let (store, binding) = (&grammar.in_force.store, &grammar.in_force.binding);
        let mut verdicts = HashMap::new();
        let mut expected = Vec::new();
        for id in store.live_terminals().map(|(id, _)| id).chain([TerminalId::END]) {
            let column = self.column(id);
            let verdict = match verdicts.get(&column) {
                Some(&verdict) => verdict,
                None => self.would_shift(stack, stack.depth(), id)?,
            };
            verdicts.insert(column, verdict);
            if verdict {
                expected.push(Expected::terminal(store, id));
            }
        }
        for opening in
            binding.openings.iter().filter(|opening| store.nonterminals[opening.nonterminal].productions == 0)
        {
            if self.table.allows(stack.top().state, opening.placeholder) {
                expected.push(Expected::Open(store.name(opening.nonterminal.into())));
            }
        }
        expected.sort();
        expected.shrink_to_fit();
        Ok(expected)
    }

    /// The one reduction that `state` makes whatever comes next, if it can do nothing else.
    pub fn only_way_on(&self, state: State) -> Option<RuleId> {
        let in_force = &*self.grammar.in_force;
        let first_column = in_force.binding.unused.index() - Column::UNUSED.index();
        let mut only = None;
        for column in (first_column..self.table.width()).map(SymbolNumber::new) {
            match self.table.peek(state, column) {
                Action::Reduce(rule) if only.replace(rule).is_some_and(|other| other != rule) => return None,
                Action::Accept => return None,
                _ => {}
            }
        }
        let shifts = |column| matches!(self.table.peek(state, column), Action::Shift(_));
        only.filter(|_| !in_force.binding.input_columns(&in_force.sharing).any(shifts))
    }

    /// Follows the parser's only way on, without taking it, to the first reduction that `wanted`
    /// picks, given its production and the stack position where it begins. Returns the rules.
    pub fn forced_reductions(
        &mut self,
        stack: &Stack,
        mut wanted: impl FnMut(&crate::store::StoredProduction, usize) -> bool,
    ) -> Result<Option<Vec<RuleId>>, LimitExceeded> {
        let mut probe = Probe::new(stack.depth(), |position| stack.state_at(position));
        let mut rules = Vec::new();
        // More symbols pushed than there are states means that a state has come round again.
        while let Some(rule) = self.only_way_on(probe.top()).filter(|_| probe.depth() - probe.kept <= self.table.rows())
        {
            let in_force = &*self.grammar.in_force;
            let bound = in_force.binding.rules[rule];
            let base = probe.depth() - bound.len as usize;
            // The probe pushes only nonterminals, so the hole is a real entry.
            let production =
                in_force.sharing.production(bound.shape, bound.hole, |hole| stack.entries[base + hole].symbol);
            rules.push(rule);
            if production.is_some_and(|id| wanted(&in_force.store.productions[id], base.min(probe.kept))) {
                return Ok(Some(rules));
            }
            probe.reduce(&mut self.table, &bound, &self.limits)?;
        }
        Ok(None)
    }

    /// Remembers the first word of each production that the end of a scope removes.
    pub(super) fn retire(&mut self, scope: Span, input: u32) {
        let store = &self.grammar.in_force.store;
        let word = |id: ProductionId| {
            let literal =
                |&symbol| if let Kind::Literal(text) = &store.term(symbol).0 { Some(text.clone()) } else { None };
            let added =
                |symbol: &&crate::ids::SymbolId| symbol.terminal().is_some_and(|id| !store.is_initial_terminal(id));
            let body = &store.productions[id].body;
            body.iter().filter(added).find_map(literal).or_else(|| body.iter().find_map(literal))
        };
        for id in self.journal.removed().filter(|&id| store.is_written(id)) {
            if self.retired.len() == MOST_RETIRED {
                self.retired.pop_front();
            }
            let ended = Origin::Declared { span: Span { start: scope.end.saturating_sub(1), end: scope.end }, input };
            let (declared, generation) = (store.productions[id].origin, store.generation);
            self.retired.extend(word(id).map(|word| Retired { word, declared, ended, generation }));
        }
    }

    /// A hint if `text` begins with a word of syntax that has gone out of scope. `token` is the
    /// length of the token that it was scanned as.
    pub fn scope_hint(&self, text: &str, token: usize, input: Input) -> Option<String> {
        let store = &self.grammar.in_force.store;
        let retired = self.retired.iter().rev().find(|retired| {
            let is_whole = |rest: &str| !(retired.word.ends_with(is_in_word) && rest.starts_with(is_in_word));
            let came_back =
                store.literal(&retired.word).is_some_and(|id| store.terminals[id].born.0 > retired.generation);
            text.strip_prefix(retired.word.as_str()).is_some_and(is_whole) && retired.word.len() >= token && !came_back
        })?;
        let word = &retired.word;
        Some(match input.in_input(retired.declared).zip(input.in_input(retired.ended)) {
            Some((declared, ended)) => format!("`{word}` was declared at {declared}, in a scope that ended at {ended}"),
            None => format!("`{word}` belongs to syntax that has gone out of scope"),
        })
    }
}
