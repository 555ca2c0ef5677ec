//! Short sentences of a grammar. They take no heed of precedence, so a parser may refuse one.

use super::{Automaton, Column, CoreId, Head, RuleId, SymbolNumber};
use crate::util::{Idx, IndexVec, PutAll, Set};
use alloc::vec::Vec;

/// A nonterminal whose cheapest text costs more has none.
const HIGHEST_COST: usize = 1000;

pub(crate) struct Sentences<'a> {
    automaton: &'a Automaton,
    /// `None` for a symbol that cannot be written.
    costs: IndexVec<SymbolNumber, Option<usize>>,
    cheapest: IndexVec<Head, RuleId>,
}

/// A way of finishing some of a stack: so many of its cores are left, with another on them.
struct Finishing {
    kept: usize,
    /// `None` once the sentence is whole.
    top: Option<CoreId>,
    cost: usize,
    symbols: Vec<SymbolNumber>,
}

impl<'a> Sentences<'a> {
    pub fn new(automaton: &'a Automaton, cost_of: &dyn Fn(Column) -> Option<usize>) -> Self {
        let mut costs = IndexVec::filled(None, automaton.width());
        for column in automaton.columns.ids() {
            costs[automaton.sym(column)] = cost_of(column);
        }
        let mut sentences = Self { automaton, costs, cheapest: IndexVec::filled(RuleId::default(), automaton.heads) };
        // Each round settles the cheapest head that is left.
        let mut has_improved = true;
        while core::mem::take(&mut has_improved) {
            for rule in automaton.rules.ids().take(automaton.first_augmented.index()) {
                let head = automaton.rules[rule].head;
                if let Some(cost) = sentences.cost(automaton.body(rule)).filter(|&cost| cost <= HIGHEST_COST)
                    && sentences.costs[head.into()].is_none_or(|best| cost < best)
                {
                    sentences.costs[head.into()] = Some(cost);
                    sentences.cheapest[head] = rule;
                    has_improved = true;
                }
            }
        }
        sentences
    }

    fn cost(&self, symbols: &[SymbolNumber]) -> Option<usize> {
        symbols.iter().try_fold(0, |sum, &symbol| Some(sum + self.costs[symbol]?))
    }

    /// The cheapest terminals that the symbols derive.
    pub fn expand(&self, symbols: &[SymbolNumber]) -> Option<Vec<Column>> {
        self.cost(symbols)?;
        let mut columns = Vec::new();
        let mut pending = Vec::new();
        pending.put_all(symbols.iter().rev().copied());
        while let Some(symbol) = pending.pop() {
            match self.automaton.as_head(symbol) {
                Some(_) if self.costs[symbol] == Some(0) => {}
                Some(head) => pending.put_all(self.automaton.body(self.cheapest[head]).iter().rev().copied()),
                None => columns.push(self.automaton.column(symbol)),
            }
        }
        Some(columns)
    }

    /// The cheapest symbols that make a whole sentence after those of a stack.
    pub fn completion(&self, start: usize, stack: &[SymbolNumber]) -> Option<Vec<SymbolNumber>> {
        let automaton = self.automaton;
        let mut cores = Vec::from([CoreId::new(start)]);
        for &symbol in stack {
            cores.push(automaton.goto(cores[cores.len() - 1], symbol)?);
        }
        let mut pending = Vec::from([Finishing { kept: stack.len(), top: cores.pop(), cost: 0, symbols: Vec::new() }]);
        let mut seen = Set::new();
        loop {
            let cheapest = (0..pending.len()).min_by_key(|&place| pending[place].cost)?;
            let Finishing { kept, top, cost, symbols } = pending.remove(cheapest);
            let Some(top) = top else { return Some(symbols) };
            if !seen.insert((kept, top)) {
                continue;
            }
            for &item in automaton.kernel(top) {
                let rule = automaton.rule_of[item];
                let rest = &automaton.body(rule)[automaton.dot(item)..];
                let Some(more) = self.cost(rest) else { continue };
                let mut next = Finishing { kept: 0, top: None, cost: cost + more, symbols: [&symbols, rest].concat() };
                if !automaton.is_augmented(rule) {
                    next.kept = kept + 1 - automaton.dot(item);
                    next.top = Some(automaton.goto(cores[next.kept - 1], automaton.head_of(item).into())?);
                }
                pending.push(next);
            }
        }
    }
}
