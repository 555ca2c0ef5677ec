//! A grammar with tables of its own, to write examples for and to try them on.

use super::rehearsal::{Reception, Rehearsal, TrialStack};
use super::soft::SoftMask;
use super::{Grammar, InForce};
use crate::dfa::ScanStates;
use crate::error::GrammarError;
use crate::ids::{ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::layout::Binding;
use crate::lexer::{Accepts, Ahead, Effects, Overruns, Peeked, Search};
use crate::limits::{Budget, LimitExceeded, Limits};
use crate::stack::Stack;
use crate::store::{Role, Stage, Store};
use crate::tables::{Automaton, Column, Head, RuleId, SymbolNumber, Table};
use crate::util::{Gather, IndexVec};
use alloc::{format, string::String, sync::Arc, vec::Vec};
use core::cell::RefCell;

/// Its heads and columns are numbered as the store's nonterminals and terminals are.
pub(super) struct Specimen {
    pub grammar: Grammar,
    pub automaton: Arc<Automaton>,
    /// The laid-out production of each rule, but for those that the automaton adds.
    pub productions: IndexVec<RuleId, ProductionId>,
    table: RefCell<Table>,
    limits: Limits,
}

/// What a parser makes of a text, if its machines change nothing.
#[derive(Default)]
pub(super) struct Reading {
    /// Equal for two texts just if their trees are.
    pub tree: Option<String>,
    /// The stack after the last token, if the parser gets that far.
    pub stack: Option<Vec<SymbolNumber>>,
    pub reduced: Vec<ProductionId>,
    /// It is known to have a syntax error.
    pub is_refused: bool,
    /// Somewhere a soft literal gave way.
    pub has_lost_a_soft_literal: bool,
}

impl Specimen {
    pub fn new(grammar: &Grammar, budget: &mut Budget) -> Result<Self, GrammarError> {
        let (binding, skeleton) = Binding::unshared(grammar.store(), grammar.sharing());
        let mut in_force = InForce { binding, ..(*grammar.in_force).clone() };
        let automaton = in_force.build_automaton(skeleton, budget)?;
        Ok(Self {
            grammar: Grammar { initial: grammar.initial.clone(), in_force: Arc::new(in_force) },
            productions: grammar.store().laid_out().map(|(id, _)| id).gather(),
            table: RefCell::new(Table::lazy(automaton.clone())),
            automaton,
            limits: budget.limits,
        })
    }

    pub fn store(&self) -> &Store {
        self.grammar.store()
    }

    fn number(&self, symbol: SymbolId) -> SymbolNumber {
        match symbol.kind() {
            SymbolKind::Terminal(id) => self.automaton.sym(Column(id.0)),
            SymbolKind::Nonterminal(id) => Head(id.0).into(),
        }
    }

    pub fn read(&self, start: usize, text: &str) -> Reading {
        let mut reading = Reading::default();
        // Past a limit, it is simply no example.
        let _ = self.read_into(&mut reading, start, text);
        reading
    }

    fn read_into(&self, reading: &mut Reading, start: usize, text: &str) -> Result<(), LimitExceeded> {
        let table = &mut *self.table.borrow_mut();
        let mut bottom = Stack::default();
        bottom.reset(start, table.start(start));
        let mut trial = TrialStack::new(&bottom);
        let mut rehearsal =
            Rehearsal { grammar: &self.grammar, table, limits: &self.limits, ends_scope: &|_, _| false };
        let overruns = &mut Overruns::default();
        let peek = &mut |at, accepts: Accepts| Some(self.token(text, at, accepts, overruns));
        let mut trees = Vec::new();
        let mut at = Ahead(0);
        loop {
            let mask = rehearsal.weigh_soft(&trial, at, peek)?;
            reading.has_lost_a_soft_literal |= mask != SoftMask::default();
            let Some(Peeked { look, next }) = rehearsal.token(&trial, at, mask, peek) else { return Ok(()) };
            if look.terminal == TerminalId::END {
                reading.stack = Some(trial.symbols().iter().map(|&symbol| self.number(symbol)).gather());
            }
            let reduce = &mut |id, _| {
                reading.reduced.push(id);
                self.reduce(id, &mut trees);
                true
            };
            match (rehearsal.take(&mut trial, look.terminal, reduce)?, next) {
                (Reception::Shifts, Some(next)) => at = next,
                (reception, _) => {
                    reading.tree = trees.pop().filter(|_| reception == Reception::Accepts);
                    reading.is_refused = reception == Reception::Refuses;
                    return Ok(());
                }
            }
            trees.push(format!("{}{:?}", self.store().term(look.terminal.into()), &text[look.span().range()]));
        }
    }

    fn token(&self, text: &str, Ahead(from): Ahead, accepts: Accepts, overruns: &mut Overruns) -> Peeked {
        let mut search = Search {
            vocabulary: &self.grammar.scanner(),
            text,
            is_last: true,
            allows_empty: true,
            adjacent_at: Some(from),
            states: &ScanStates::default(),
            overruns,
            accepts,
            effects: Effects::default(),
        };
        let look = search.token(from);
        Peeked { look, next: (search.effects.states.is_empty() && look.start < look.end).then_some(Ahead(look.end)) }
    }

    /// Makes one tree of those of the handle, as the written productions would.
    fn reduce(&self, id: ProductionId, trees: &mut Vec<String>) {
        let store = self.store();
        if store.productions[id].role == Role::Step {
            return;
        }
        let mut handle = trees.split_off(trees.len() - store.productions[id].body.len()).into_iter();
        for stage in store.recipe(id) {
            match stage {
                Stage::Take(_) => trees.push(handle.next().unwrap_or_default()),
                Stage::Widen(_) => {}
                Stage::Reduce(written) => {
                    let production = &store.productions[written];
                    let children = trees.split_off(trees.len() - production.body.len()).concat();
                    let head = store.term(production.head.into());
                    trees.push(if head.is_shorthand() { children } else { format!("({head} {children})") });
                }
            }
        }
    }
}
