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

/// A text that runs more machines before one token is no example.
const MOST_LOOKS: usize = 8;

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
    /// Equal for two texts just if their trees are printed alike.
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
        let mut looks = 0;
        while looks < MOST_LOOKS {
            let mask = rehearsal.weigh_soft(&trial, at, peek)?;
            let Some(Peeked { look, next }) = rehearsal.token(&trial, at, mask, peek) else { break };
            if look.terminal == TerminalId::END {
                reading.stack = Some(trial.symbols().iter().map(|&symbol| self.number(symbol)).gather());
            }
            let goes_past = &mut |id, has_machine: bool| {
                if !has_machine {
                    self.reduce(id, &mut trees, reading);
                }
                !has_machine
            };
            // After a machine the parser looks again, and may weigh a soft literal otherwise.
            let up_to_machine = match rehearsal.take(&mut trial, look.terminal, goes_past)? {
                Reception::Shifts => {
                    let Some(next) = next else { break };
                    let name = self.store().term(look.terminal.into()).name().map_or("", |name| name.as_str());
                    trees.push(format!("{name}{:?}", &text[look.span().range()]));
                    reading.has_lost_a_soft_literal |= mask != SoftMask::default();
                    at = next;
                    looks = 0;
                    continue;
                }
                Reception::Accepts => {
                    reading.tree = trees.pop();
                    break;
                }
                Reception::Stops(rule) => Vec::from([rule]),
                Reception::Refuses => {
                    let way_on = rehearsal.only_way_on(trial.clone())?;
                    reading.is_refused = way_on.is_none();
                    let Some(way_on) = way_on else { break };
                    way_on.rules
                }
            };
            for rule in up_to_machine {
                let Some((id, _)) = rehearsal.reduced_by(&trial, rule) else { return Ok(()) };
                self.reduce(id, &mut trees, reading);
                rehearsal.reduce(&mut trial, rule)?;
            }
            looks += 1;
        }
        Ok(())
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
    fn reduce(&self, id: ProductionId, trees: &mut Vec<String>, reading: &mut Reading) {
        reading.reduced.push(id);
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
