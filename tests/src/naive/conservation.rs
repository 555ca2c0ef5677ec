//! The conservation function, from a chart of every way in which the stack can begin a tree.

use super::tables::{Tables, least_fixed_point, reach};
use super::{Production, Symbol};
use std::collections::{BTreeMap, BTreeSet};

/// A production's number, the dot, and the stack position where it begins.
type Item = (usize, usize, usize);

struct Chart<'t> {
    tables: &'t Tables,
    sets: Vec<BTreeSet<Item>>,
    scores: BTreeMap<Production, usize>,
}

/// With no lookahead, only the stack is conserved.
pub(super) fn conserved(tables: &Tables, stack: &[Symbol], lookahead: Option<Symbol>) -> BTreeMap<Production, usize> {
    let mut chart = Chart { tables, sets: Vec::new(), scores: BTreeMap::new() };
    let mut kernel = vec![(0, 0, 0)];
    for (position, symbol) in stack.iter().enumerate() {
        let predict = |item| chart.rest(item).iter().take(1).flat_map(|&next| tables.of(next)).collect::<Vec<_>>();
        let set = reach(kernel, |item| predict(item).into_iter().map(|p| (p, 0, position)).collect());
        chart.sets.push(set);
        kernel = chart.advance(position, *symbol);
    }
    let enclosing = match lookahead {
        Some(lookahead) => chart.rise(kernel, lookahead),
        None => kernel,
    };
    for (production, dot, _) in reach(enclosing, |item| chart.parents(item)) {
        chart.score(production, dot);
    }
    chart.scores.retain(|production, _| {
        production.head != Symbol::AUGMENTED && !matches!(production.body[..], [Symbol::Placeholder(_)])
    });
    chart.scores
}

impl<'t> Chart<'t> {
    fn rest(&self, (production, dot, _): Item) -> &'t [Symbol] {
        &self.tables.body(production)[dot..]
    }

    fn advance(&self, position: usize, symbol: Symbol) -> Vec<Item> {
        let waiting = self.sets[position].iter().filter(|&&item| self.rest(item).first() == Some(&symbol));
        waiting.map(|&(production, dot, origin)| (production, dot + 1, origin)).collect()
    }

    fn parents(&self, (production, _, origin): Item) -> Vec<Item> {
        self.advance(origin, self.tables.head(production))
    }

    fn score(&mut self, production: usize, value: usize) {
        let best = self.scores.entry(self.tables.productions[production].0.clone()).or_default();
        *best = value.max(*best);
    }

    /// The places of the symbols from `dot` on that can supply the lookahead.
    fn suppliers(&self, production: usize, dot: usize, lookahead: Symbol) -> Vec<usize> {
        let leading = self.tables.leading(&self.tables.body(production)[dot..]);
        let supplies = |&at: &usize| self.tables.first(leading[at]).contains(&lookahead);
        (0..leading.len()).filter(supplies).map(|at| dot + at).collect()
    }

    /// Scores what lies between the stack and the lookahead, and returns what encloses both.
    fn rise(&mut self, kernel: Vec<Item>, lookahead: Symbol) -> Vec<Item> {
        let tables = self.tables;
        let above = |item| if tables.is_nullable(self.rest(item)) { self.parents(item) } else { Vec::new() };
        let risen = reach(kernel, above);
        let joins: Vec<_> = risen.iter().filter(|item| !self.suppliers(item.0, item.1, lookahead).is_empty()).collect();
        let complete = least_fixed_point(|known| {
            let leads_on = |&item: &Item| above(item).iter().any(|up| joins.contains(&up) || known.contains(up));
            risen.iter().copied().filter(leads_on).collect()
        });

        let mut empty: Vec<Symbol> = complete.iter().flat_map(|&item| self.rest(item)).copied().collect();
        let supplying = reach(joins.iter().map(|item| (item.0, item.1)), |(production, dot)| {
            let symbols = self.suppliers(production, dot, lookahead).into_iter().map(|at| tables.body(production)[at]);
            symbols.flat_map(|symbol| tables.of(symbol)).map(|production| (production, 0)).collect()
        });
        for (production, dot) in supplying {
            for at in self.suppliers(production, dot, lookahead) {
                self.score(production, at + 1);
                empty.extend(&tables.body(production)[dot..at]);
            }
        }
        let vanishing = |symbols: &[Symbol]| {
            symbols
                .iter()
                .flat_map(|&symbol| tables.of(symbol))
                .filter(|&p| tables.is_nullable(tables.body(p)))
                .collect()
        };
        let vanished = reach(vanishing(&empty), |production| vanishing(tables.body(production)));
        for production in vanished.into_iter().chain(complete.iter().map(|item| item.0)) {
            self.score(production, tables.body(production).len() + 1);
        }
        joins.into_iter().flat_map(|&join| self.parents(join)).collect()
    }
}
