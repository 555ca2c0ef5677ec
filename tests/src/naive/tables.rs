//! Knuth's construction, as a textbook gives it.

use super::{Grammar, Production, Rule, Symbol};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use tlr_runtime::Associativity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Shift(usize),
    Reduce(usize),
    Accept,
}

/// A production's number, the dot and the lookahead.
type Item = (usize, usize, Symbol);

/// The least set that holds whatever `step` finds from it.
pub(super) fn least_fixed_point<T: Ord>(step: impl Fn(&BTreeSet<T>) -> Vec<T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    loop {
        let size = set.len();
        set.extend(step(&set));
        if set.len() == size {
            return set;
        }
    }
}

/// Everything that `next` leads to from `start`, with `start` itself.
pub(super) fn reach<T: Ord + Copy>(start: impl IntoIterator<Item = T>, next: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(next(node));
        }
    }
    seen
}

/// How two canonical states with one core differ on a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disagreement {
    /// They reduce different productions: the grammar is not LALR(1).
    Reductions,
    /// One shifts, and in the other precedence prevents that.
    Precedence,
}

pub struct Tables {
    /// The first is `^ -> S $end`. Placeholder productions are last.
    pub productions: Vec<(Production, Rule)>,
    nullable: BTreeSet<Symbol>,
    first: BTreeSet<(Symbol, Symbol)>,
    pub rows: Vec<BTreeMap<Symbol, Action>>,
    /// The items of each state, without their lookaheads.
    cores: Vec<BTreeSet<(usize, usize)>>,
}

impl Tables {
    /// `None` if the grammar has a conflict or could reduce for ever.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let mut tables = Self::analyse(grammar);
        let mut states = vec![tables.closure(vec![(0, 0, Symbol::End)])];
        let mut numbers = BTreeMap::new();
        while let Some(state) = states.get(tables.rows.len()).cloned() {
            let mut kernels = BTreeMap::<Symbol, Vec<Item>>::new();
            for &(production, dot, lookahead) in &state {
                if let Some(&symbol) = tables.body(production).get(dot) {
                    kernels.entry(symbol).or_default().push((production, dot + 1, lookahead));
                }
            }
            let mut shifts = BTreeMap::new();
            for (symbol, kernel) in kernels {
                let number = |kernel: &Vec<Item>| {
                    states.push(tables.closure(kernel.clone()));
                    states.len() - 1
                };
                let action = match symbol {
                    Symbol::End => Action::Accept,
                    _ => Action::Shift(*numbers.entry(kernel).or_insert_with_key(number)),
                };
                shifts.insert(symbol, action);
            }
            tables.cores.push(state.iter().map(|&(production, dot, _)| (production, dot)).collect());
            tables.rows.push(tables.row(grammar, &state, &shifts)?);
        }
        (!tables.has_cycle() && !tables.grows_for_ever()).then_some(tables)
    }

    fn analyse(grammar: &Grammar) -> Self {
        let augmented = Production { head: Symbol::AUGMENTED, body: vec![Symbol::START, Symbol::End] };
        let mut productions = vec![(augmented, Rule::default())];
        productions.extend(grammar.productions.clone());
        let heads_where = |holds: fn(Symbol) -> bool| {
            least_fixed_point(|known| {
                let derives = |production: &&Production| production.body.iter().all(|s| holds(*s) || known.contains(s));
                grammar.productions.keys().filter(derives).map(|production| production.head).collect()
            })
        };
        let (productive, nullable) = (heads_where(Symbol::is_terminal), heads_where(|_| false));
        for &head in grammar.symbols.difference(&productive) {
            let letter = match head {
                Symbol::Nonterminal(letter) => letter,
                Symbol::Private(module, _) => module,
                _ => continue,
            };
            productions.push((Production { head, body: vec![Symbol::Placeholder(letter)] }, Rule::default()));
        }
        let mut tables = Self { productions, nullable, first: BTreeSet::new(), rows: Vec::new(), cores: Vec::new() };
        let heads = tables.productions.iter().map(|(production, _)| production.head);
        let first = heads.flat_map(|head| {
            let corners =
                reach([head], |symbol| tables.of(symbol).flat_map(|p| tables.leading(tables.body(p))).collect());
            corners.into_iter().filter(|symbol| symbol.is_terminal()).map(move |terminal| (head, terminal))
        });
        tables.first = first.collect();
        tables
    }

    pub fn body(&self, production: usize) -> &[Symbol] {
        &self.productions[production].0.body
    }

    pub fn head(&self, production: usize) -> Symbol {
        self.productions[production].0.head
    }

    pub fn of(&self, head: Symbol) -> impl Iterator<Item = usize> {
        (0..self.productions.len()).filter(move |&production| self.head(production) == head)
    }

    pub fn is_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|symbol| self.nullable.contains(symbol))
    }

    /// The symbols that have only nullable ones before them.
    pub fn leading(&self, symbols: &[Symbol]) -> Vec<Symbol> {
        (0..symbols.len()).filter(|&at| self.is_nullable(&symbols[..at])).map(|at| symbols[at]).collect()
    }

    pub fn first(&self, symbol: Symbol) -> Vec<Symbol> {
        let derived = self.first.iter().filter(|pair| pair.0 == symbol).map(|pair| pair.1);
        derived.chain(symbol.is_terminal().then_some(symbol)).collect()
    }

    fn closure(&self, kernel: Vec<Item>) -> BTreeSet<Item> {
        reach(kernel, |(production, dot, lookahead)| {
            let Some((&next, rest)) = self.body(production)[dot..].split_first() else { return Vec::new() };
            let after = self.leading(&[rest, &[lookahead]].concat());
            let lookaheads: Vec<_> = after.into_iter().flat_map(|symbol| self.first(symbol)).collect();
            self.of(next).flat_map(|predicted| lookaheads.iter().map(move |&after| (predicted, 0, after))).collect()
        })
    }

    fn row(
        &self,
        grammar: &Grammar,
        state: &BTreeSet<Item>,
        shifts: &BTreeMap<Symbol, Action>,
    ) -> Option<BTreeMap<Symbol, Action>> {
        let (mut row, mut decided) = (shifts.clone(), BTreeMap::<Symbol, Vec<Option<u32>>>::new());
        for &(production, _, lookahead) in state.iter().filter(|item| item.1 == self.body(item.0).len()) {
            let mut action = Some(Action::Reduce(production));
            if let Some(&shift) = shifts.get(&lookahead) {
                let rule = self.productions[production].1;
                let last = self.body(production).iter().rfind(|symbol| symbol.is_terminal());
                let level = rule.level.or_else(|| Some(grammar.precedence.get(last?)?.level()));
                let contest = level.zip(grammar.precedence.get(&lookahead));
                match contest.map(|(level, token)| (level.cmp(&token.level()), token.associativity())) {
                    Some((Ordering::Greater, _) | (Ordering::Equal, Some(Associativity::Left))) => {}
                    Some((Ordering::Less, _) | (Ordering::Equal, Some(Associativity::Right))) => continue,
                    Some((Ordering::Equal, Some(Associativity::Nonassoc))) => action = None,
                    _ if rule.yields && shift != Action::Accept => continue,
                    _ => return None,
                }
            }
            let (level, rivals) = (self.productions[production].1.level, decided.entry(lookahead).or_default());
            if rivals.iter().any(|&rival| level.is_none() || rival.is_none() || rival == level) {
                return None;
            }
            rivals.push(level);
            if rivals.iter().any(|&rival| rival > level) {
                continue;
            }
            row.remove(&lookahead);
            row.extend(action.map(|action| (lookahead, action)));
        }
        Some(row)
    }

    pub fn disagreements(&self) -> BTreeSet<Disagreement> {
        let states: Vec<_> = self.cores.iter().zip(&self.rows).collect();
        let mut found = BTreeSet::new();
        for (core, row) in &states {
            for (_, other) in states.iter().filter(|(other, _)| other == core) {
                found.extend(row.iter().filter_map(|(symbol, action)| match (action, other.get(symbol)) {
                    (Action::Reduce(one), Some(Action::Reduce(another))) if one != another => {
                        Some(Disagreement::Reductions)
                    }
                    (Action::Shift(_), Some(Action::Reduce(_)) | None) => Some(Disagreement::Precedence),
                    _ => None,
                }));
            }
        }
        found
    }

    fn has_cycle(&self) -> bool {
        let alone = |head: Symbol| -> Vec<Symbol> {
            let places = self.of(head).map(|p| self.body(p)).flat_map(|body| (0..body.len()).map(move |at| (body, at)));
            let lone = places.filter(|&(body, at)| self.is_nullable(&body[..at]) && self.is_nullable(&body[at + 1..]));
            lone.map(|(body, at)| body[at]).collect()
        };
        let reachable = reach([Symbol::START], |head| self.of(head).flat_map(|p| self.body(p)).copied().collect());
        reachable.into_iter().any(|head| reach(alone(head), alone).contains(&head))
    }

    /// The states that precedence has not cut off.
    fn reachable_states(&self) -> BTreeSet<usize> {
        let target = |action: &Action| if let Action::Shift(target) = action { Some(*target) } else { None };
        reach([0], |state: usize| self.rows[state].values().filter_map(target).collect())
    }

    /// The productions that one of those states reduces.
    pub fn reducible(&self) -> impl Iterator<Item = &Production> {
        let actions = self.reachable_states().into_iter().flat_map(|state| self.rows[state].values());
        actions.filter_map(
            |action| if let Action::Reduce(rule) = action { Some(&self.productions[*rule].0) } else { None },
        )
    }

    /// Whether some state and lookahead push more states than there are, without a shift.
    fn grows_for_ever(&self) -> bool {
        self.reachable_states().into_iter().any(|state| {
            self.rows[state].keys().any(|lookahead| {
                let mut stack = vec![state];
                while let Some(&Action::Reduce(production)) = self.rows[stack[stack.len() - 1]].get(lookahead) {
                    if stack.len() > self.rows.len() || stack.len() <= self.body(production).len() {
                        break;
                    }
                    self.reduce(&mut stack, production);
                }
                stack.len() > self.rows.len()
            })
        })
    }

    pub fn reduce(&self, states: &mut Vec<usize>, production: usize) {
        states.truncate(states.len() - self.body(production).len());
        let Action::Shift(next) = self.rows[states[states.len() - 1]][&self.head(production)] else {
            unreachable!("a reduction has a goto")
        };
        states.push(next);
    }

    /// The states of a stack of symbols, if it is viable.
    pub fn replay(&self, symbols: &[Symbol]) -> Option<Vec<usize>> {
        let mut states = vec![0];
        for symbol in symbols {
            let Action::Shift(next) = *self.rows[states[states.len() - 1]].get(symbol)? else { return None };
            states.push(next);
        }
        Some(states)
    }

    /// How many reductions `lookahead` causes, and whether it is then shifted or accepted.
    pub fn run(&self, mut states: Vec<usize>, lookahead: Symbol) -> (usize, bool) {
        let mut reductions = 0;
        loop {
            match self.rows[states[states.len() - 1]].get(&lookahead) {
                Some(&Action::Reduce(production)) => self.reduce(&mut states, production),
                last => return (reductions, last.is_some()),
            }
            reductions += 1;
        }
    }
}
