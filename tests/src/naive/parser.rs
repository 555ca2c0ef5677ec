//! The parser, with the four checks, fresh looks and scopes.

use super::conservation::conserved;
use super::tables::{Action, Tables};
use super::{Delta, Edit, Grammar, History, Production, Symbol};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    pub strict: bool,
    pub progress_only: bool,
}

/// One thing that a parser did, in a form that the real one can be put in too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Shift(String),
    Reduce(String),
    Conserved(BTreeMap<String, usize>),
    Applied,
    /// The reason's code, and the productions that were not conserved.
    Refused(&'static str, BTreeSet<String>),
    /// With the expected set.
    SyntaxError(BTreeSet<String>),
    Accept,
}

/// Makes up the input and the deltas as the parser asks for them.
pub trait World {
    fn token(&mut self, expected: &[Symbol]) -> Symbol;
    /// How many deltas this run of a machine tries.
    fn attempts(&mut self) -> usize;
    fn delta(&mut self, grammar: &Grammar, lookahead: Symbol) -> Delta;
}

struct Scope {
    position: usize,
    until: Vec<Symbol>,
    change: usize,
    opened_at_this_token: bool,
}

pub struct Parser {
    history: History,
    pub grammar: Grammar,
    tables: Tables,
    mode: Mode,
    stack: Vec<Symbol>,
    token: Symbol,
    scopes: Vec<Scope>,
    looks_left: usize,
    pub steps: Vec<Step>,
}

fn refused(code: &'static str) -> Step {
    Step::Refused(code, BTreeSet::new())
}

impl Parser {
    /// `None` if the grammar is not LR(1).
    pub fn parse(grammar: &Grammar, mode: Mode, world: &mut dyn World) -> Option<Self> {
        let (tables, history, grammar) = (Tables::new(grammar)?, History::new(grammar), grammar.clone());
        let (stack, scopes, steps) = Default::default();
        let mut parser =
            Self { history, grammar, tables, mode, stack, token: Symbol::End, scopes, looks_left: 1, steps };
        parser.token = world.token(&parser.expected());
        let last = loop {
            if let Err(last) = parser.step(world) {
                break last;
            }
        };
        parser.steps.push(last);
        Some(parser)
    }

    fn states(&self) -> Vec<usize> {
        self.tables.replay(&self.stack).expect("the stack is viable")
    }

    fn action(&self) -> Option<Action> {
        self.tables.rows[self.states()[self.stack.len()]].get(&self.token).copied()
    }

    fn expected(&self) -> Vec<Symbol> {
        let states = self.states();
        self.grammar
            .terminals()
            .chain([Symbol::End])
            .filter(|&token| self.tables.run(states.clone(), token).1)
            .collect()
    }

    /// The error is the parse's last step.
    fn step(&mut self, world: &mut dyn World) -> Result<(), Step> {
        match self.action() {
            Some(Action::Accept) => return Err(Step::Accept),
            Some(Action::Reduce(production)) => self.reduce(production, false, world)?,
            Some(Action::Shift(_)) => {
                self.steps.push(Step::Shift(self.token.to_string()));
                self.stack.push(self.token);
                self.looks_left = self.stack.len() + 1;
                self.scopes.iter_mut().for_each(|scope| scope.opened_at_this_token = false);
                self.token = world.token(&self.expected());
            }
            None => {
                let error = || Step::SyntaxError(self.expected().iter().map(Symbol::to_string).collect());
                let (productions, has_machine) = self.only_way_on().ok_or_else(error)?;
                self.looks_left -= usize::from(has_machine);
                productions.into_iter().try_for_each(|production| self.reduce(production, has_machine, world))?;
            }
        }
        Ok(())
    }

    /// The forced reductions up to a change of grammar, and whether the last has a machine.
    fn only_way_on(&self) -> Option<(Vec<usize>, bool)> {
        let (mut states, mut productions, mut lowest) = (self.states(), Vec::new(), self.stack.len());
        while states.len() <= self.stack.len() + self.tables.rows.len() {
            let possible = self.tables.rows[states[states.len() - 1]].iter().filter(|(symbol, action)| {
                matches!(action, Action::Reduce(_)) || matches!(symbol, Symbol::Terminal(_) | Symbol::End)
            });
            let actions: Vec<Action> = possible.map(|(_, &action)| action).collect();
            let &Action::Reduce(production) = actions.first()? else { return None };
            if actions.iter().any(|&other| other != actions[0]) {
                return None;
            }
            productions.push(production);
            self.tables.reduce(&mut states, production);
            lowest = lowest.min(states.len() - 2);
            if self.tables.productions[production].1.transformative {
                return (!self.mode.strict && self.looks_left > 0).then_some((productions, true));
            }
            let head = self.tables.head(production);
            if self.scopes.iter().any(|scope| scope.position >= lowest && scope.until.contains(&head)) {
                return Some((productions, false));
            }
        }
        None
    }

    fn reduce(&mut self, production: usize, paid: bool, world: &mut dyn World) -> Result<(), Step> {
        let (production, rule) = self.tables.productions[production].clone();
        self.steps.push(Step::Reduce(production.to_string()));
        let base = self.stack.len() - production.body.len();
        self.stack.truncate(base);
        self.stack.push(production.head);
        self.scopes
            .iter_mut()
            .for_each(|scope| scope.position = if scope.position >= base { base } else { scope.position });
        let ends = |scope: &mut Scope| scope.position == base && scope.until.contains(&production.head);
        let ended: Vec<_> = self.scopes.extract_if(.., ends).collect();
        if !ended.is_empty() {
            self.end_scopes(&ended)?;
        }
        if rule.transformative {
            let (may_look_afresh, mut looked_afresh) = (paid || self.looks_left > 0, false);
            for _ in 0..world.attempts() {
                let delta = world.delta(&self.grammar, self.token);
                let verdict = self.transform(&delta, may_look_afresh);
                looked_afresh |= verdict == Ok(true);
                self.steps.push(verdict.err().unwrap_or(Step::Applied));
            }
            self.looks_left -= usize::from(looked_afresh && !paid);
        }
        Ok(())
    }

    fn conserved(&self, held: bool) -> BTreeMap<Production, usize> {
        if self.mode.progress_only {
            return BTreeMap::new();
        }
        conserved(&self.tables, &self.stack, held.then_some(self.token))
    }

    fn check_conservation(&self, new: &Grammar, held: bool) -> Result<(), Step> {
        let has_counterpart = |old: &Production, value: usize| match old.body.get(..value) {
            Some(prefix) => new.productions.keys().any(|new| new.head == old.head && new.body.starts_with(prefix)),
            None => new.productions.contains_key(old),
        };
        let broken = self.conserved(held).into_iter().filter(|(old, value)| !has_counterpart(old, *value));
        let broken: BTreeSet<_> = broken.map(|(old, _)| old.to_string()).collect();
        if broken.is_empty() { Ok(()) } else { Err(Step::Refused("not-conserved", broken)) }
    }

    /// Says whether the lookahead was looked at afresh.
    fn transform(&mut self, delta: &Delta, may_look_afresh: bool) -> Result<bool, Step> {
        let mut history = self.history.clone();
        let change = history.make(&delta.edits, None);
        let new = history.grammar();
        let adds_machine =
            |edit: &Edit| matches!(edit, Edit::Add(_, rule) | Edit::Replace(_, rule) if rule.transformative);
        let beyond_the_paper = !new.terminals().eq(self.grammar.terminals())
            || new.precedence != self.grammar.precedence
            || delta.edits.iter().any(adds_machine);
        let well_formed = change.is_some()
            && delta.until.iter().all(|symbol| new.symbols.contains(symbol))
            && !(self.mode.strict && beyond_the_paper);

        let scans_alike = new.symbols.contains(&self.token) == self.grammar.symbols.contains(&self.token);
        let held = self.action().is_some() && (scans_alike || !well_formed);
        let function = self.conserved(held).into_iter().map(|(production, value)| (production.to_string(), value));
        self.steps.push(Step::Conserved(function.collect()));
        if delta.edits.is_empty() {
            return Ok(false);
        }
        if !well_formed {
            return Err(refused("malformed"));
        }
        self.check_conservation(&new, held)?;
        let tables = Tables::new(&new).ok_or(refused("conflict"))?;
        let states = tables.replay(&self.stack).ok_or(refused("no-progress"))?;
        let (before, after) = (self.tables.run(self.states(), self.token), tables.run(states, self.token));
        if if held { after.0 > before.0 || (before.1 && !after.1) } else { !may_look_afresh } {
            return Err(refused("no-progress"));
        }
        (self.history, self.grammar, self.tables) = (history, new, tables);
        if let Some(change) = change.filter(|_| !delta.until.is_empty()) {
            let (position, until) = (self.stack.len() - 1, delta.until.clone());
            self.scopes.push(Scope { position, until, change, opened_at_this_token: true });
        }
        Ok(!held)
    }

    fn end_scopes(&mut self, ended: &[Scope]) -> Result<(), Step> {
        for scope in ended {
            self.history.changes[scope.change].is_in_force = false;
        }
        let new = self.history.grammar();
        let tables = Tables::new(&new).ok_or(refused("conflict"))?;
        if tables.replay(&self.stack).is_none() {
            self.check_conservation(&new, false)?;
            return Err(refused("no-progress"));
        }
        if ended.iter().any(|scope| scope.opened_at_this_token) {
            self.looks_left = self.looks_left.checked_sub(1).ok_or(refused("no-progress"))?;
        }
        (self.grammar, self.tables) = (new, tables);
        Ok(())
    }
}
