//! What the user calls each symbol and rule of a skeleton.

use super::Input;
use crate::error::Cited;
use crate::ids::{NonterminalId, ProductionId, TerminalId};
use crate::layout::{Binding, Sharing};
use crate::notation::{Level, Term};
use crate::store::Store;
use crate::tables::{Automaton, RuleId, SymbolNumber};
use crate::util::{Gather, Idx, IndexVec};
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// It does not borrow the grammar, so an error can keep it.
#[derive(Clone)]
pub(crate) struct Glossary {
    /// A placeholder goes by its nonterminal's name.
    terms: IndexVec<SymbolNumber, Option<Term>>,
    /// Of the terminals that share a column, the last to join speaks for it.
    terminals: IndexVec<SymbolNumber, Option<TerminalId>>,
    /// The rules that lead from a level to a looser one, ascending.
    steps: Vec<RuleId>,
}

impl Glossary {
    pub fn terminal(&self, symbol: SymbolNumber) -> Option<TerminalId> {
        self.terminals[symbol]
    }

    pub fn term(&self, symbol: SymbolNumber) -> Option<&Term> {
        self.terms[symbol].as_ref()
    }

    pub fn is_step(&self, rule: RuleId) -> bool {
        self.steps.binary_search(&rule).is_ok()
    }

    /// As the notation writes it.
    pub fn symbol(&self, symbol: SymbolNumber) -> String {
        if self.terminal(symbol) == Some(TerminalId::END) {
            return "$end".into();
        }
        self.term(symbol).map(Term::to_string).unwrap_or_default()
    }
}

/// A grammar beside its automaton.
pub(crate) struct Citations<'s> {
    store: &'s Store,
    sharing: &'s Sharing,
    binding: &'s Binding,
    input: Input<'s>,
    pub automaton: &'s Automaton,
    pub glossary: Glossary,
}

impl<'s> Citations<'s> {
    pub fn new(
        store: &'s Store,
        sharing: &'s Sharing,
        binding: &'s Binding,
        automaton: &'s Automaton,
        input: Input<'s>,
    ) -> Self {
        let mut terminals = IndexVec::<SymbolNumber, Option<TerminalId>>::filled(None, automaton.width());
        if binding.unshared {
            for column in automaton.columns.ids().take(automaton.columns.len() - automaton.open.len()) {
                terminals[automaton.sym(column)] = Some(TerminalId(column.0));
            }
        } else {
            for (class, member) in sharing.classes_in_use() {
                terminals[binding.column(class)] = Some(member);
            }
        }
        let mut terms: IndexVec<SymbolNumber, _> =
            terminals.iter().map(|it| it.map(|id| store.term(id.into()).clone())).gather();
        let term_of = |id: NonterminalId| Some(store.term(store.as_written(store.family(id).into())).clone());
        let is_step = |rule: RuleId| binding.rules.get(rule.index()).is_some_and(|rule| rule.is_step);
        let steps = automaton.rules.ids().filter(|&rule| is_step(rule)).gather();
        for (head, &nonterminal) in binding.nonterminals.pairs() {
            terms[head.into()] = term_of(nonterminal);
        }
        for opening in &binding.openings {
            terms[opening.placeholder] = term_of(opening.nonterminal);
        }
        Self { store, sharing, binding, input, automaton, glossary: Glossary { terms, terminals, steps } }
    }

    /// The user's production for a rule. Augmented and placeholder rules have none.
    fn production(&self, rule: RuleId) -> Option<ProductionId> {
        let bound = self.binding.rules.get(rule.index())?;
        let Some(hole) = bound.hole else { return self.sharing.sole(bound.shape) };
        self.sharing.filled(bound.shape, self.glossary.terminal(self.automaton.body(rule)[hole as usize])?.into())
    }

    pub fn written(&self, rule: RuleId) -> Option<ProductionId> {
        self.store.outermost(self.production(rule).filter(|_| !self.glossary.is_step(rule))?)
    }

    pub fn cite(&self, rule: RuleId) -> Option<Cited> {
        Some(Cited::new(self.store, self.written(rule)?, self.input))
    }

    pub fn refuses_level(&self, rule: RuleId) -> bool {
        self.production(rule).is_some_and(|id| self.store.productions[id].attributes.precedence() == Level::None)
    }

    pub fn can_inline(&self, rule: RuleId) -> bool {
        self.production(rule).is_some_and(|id| {
            let production = &self.store.productions[id];
            self.store.is_written(id)
                && !production.attributes.transformative
                && !self.store.is_in_a_family(production.head)
        })
    }
}
