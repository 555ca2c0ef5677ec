//! Puts an expected set into the words that the grammar has for its symbols: "an expression", in place of
//! all that can begin one.

use super::Engine;
use crate::error::{Expected, ExpectedSet, Summary};
use crate::grammar::Grammar;
use crate::ids::{NonterminalId, TerminalId};
use crate::layout::{ClassId, ShapeId, ShapeKey};
use crate::limits::LimitExceeded;
use crate::stack::{Probe, Stack};
use crate::tables::{Push, State, States};
use crate::util::sort_by_key;
use alloc::collections::BTreeSet;
use alloc::string::ToString;
use alloc::{format, vec, vec::Vec};
use hashbrown::{HashMap, HashSet};

/// What input can begin with: a class of terminals, or a nonterminal that has no productions yet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Beginning {
    Class(ClassId),
    Open(NonterminalId),
}

/// It works on shapes and classes, so declared names add nothing to its cost.
struct Beginnings<'g> {
    grammar: &'g Grammar,
    shapes_of: HashMap<NonterminalId, Vec<(ShapeId, &'g ShapeKey)>>,
    fillers: HashMap<ShapeId, Vec<ClassId>>,
    nullable: HashSet<NonterminalId>,
}

impl<'g> Beginnings<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let sharing = grammar.sharing();
        let (shapes_of, fillers, nullable) = Default::default();
        let mut all = Self { grammar, shapes_of, fillers, nullable };
        sharing.shapes_in_use().for_each(|(id, key)| all.shapes_of.entry(key.head).or_default().push((id, key)));
        for (class, _) in sharing.classes_in_use() {
            sharing.filled_by(class).iter().for_each(|&shape| all.fillers.entry(shape).or_default().push(class));
        }
        let mut has_grown = true;
        while core::mem::take(&mut has_grown) {
            for (_, key) in sharing.shapes_in_use() {
                if key.body.iter().all(|symbol| symbol.nonterminal().is_some_and(|it| all.nullable.contains(&it))) {
                    has_grown |= all.nullable.insert(key.head);
                }
            }
        }
        all
    }

    fn of(&self, head: NonterminalId) -> BTreeSet<Beginning> {
        let mut found = BTreeSet::new();
        let mut seen = HashSet::new();
        let mut pending = vec![head];
        while let Some(head) = pending.pop() {
            found.extend(self.grammar.store().nonterminals[head].is_open().then_some(Beginning::Open(head)));
            for (shape, key) in self.shapes_of.get(&head).into_iter().flatten() {
                for symbol in &key.body {
                    match symbol.terminal() {
                        Some(TerminalId::ERROR) | None => {}
                        Some(TerminalId::NONE) => {
                            found.extend(self.fillers.get(shape).into_iter().flatten().copied().map(Beginning::Class))
                        }
                        Some(pinned) => _ = found.insert(Beginning::Class(self.grammar.sharing().class_of(pinned))),
                    }
                    pending.extend(symbol.nonterminal().filter(|&inner| seen.insert(inner)));
                    if !symbol.nonterminal().is_some_and(|inner| self.nullable.contains(&inner)) {
                        break;
                    }
                }
            }
        }
        found
    }
}

impl Engine {
    /// Each thing that can come next, with the states that it would begin in. Empty symbols make several.
    fn arrivals(&mut self, stack: &Stack) -> Result<HashMap<Beginning, Vec<State>>, LimitExceeded> {
        let grammar = self.grammar.clone();
        let classes = grammar.sharing().classes_in_use().filter(|&(_, member)| member != TerminalId::ERROR);
        let classes = classes.map(|(class, member)| (Beginning::Class(class), grammar.column(member)));
        let open =
            grammar.binding().openings.iter().filter(|it| grammar.store().nonterminals[it.nonterminal].is_open());
        let beginnings = classes.chain(open.map(|it| (Beginning::Open(it.nonterminal), it.placeholder)));
        self.probing(|prober, _| {
            let mut arrivals = HashMap::new();
            for (beginning, column) in beginnings {
                if let Some(probe) = prober.make_ready(&Probe::new(stack, stack.depth()), column)? {
                    let places = probe.kept.min(stack.depth() - 1)..probe.depth();
                    arrivals.insert(beginning, places.map(|at| probe.state_at(at)).collect());
                }
            }
            Ok(arrivals)
        })
    }

    fn can_push(&mut self, states: &[State], head: NonterminalId) -> Result<bool, LimitExceeded> {
        let Some(number) = self.grammar.binding().number(head.into(), |_| ClassId::UNUSED) else { return Ok(false) };
        for &state in states {
            if let Push::To(_) = self.table.push(state, number, &|| self.grammar.automaton(), &self.limits)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` if the grammar describes nothing.
    pub fn summary(&mut self, stack: &Stack) -> Result<Option<Summary>, LimitExceeded> {
        let grammar = self.grammar.clone();
        let store = grammar.store();
        if store.descriptions.is_empty() {
            return Ok(None);
        }
        let mut arrivals = self.arrivals(stack)?;
        let beginnings = Beginnings::new(&grammar);
        let mut wholes = Vec::new();
        for (head, words) in
            store.descriptions.iter().filter_map(|(term, words)| Some((store.nonterminal(term)?, words)))
        {
            let firsts = beginnings.of(head);
            let states: Option<BTreeSet<_>> = firsts.iter().map(|first| arrivals.get(first).cloned()).collect();
            let mut is_expected = states.is_some();
            for states in states.into_iter().flatten() {
                is_expected = is_expected && self.can_push(&states, head)?;
            }
            wholes.extend(is_expected.then_some((firsts, head, words)));
        }
        sort_by_key(&mut wholes, |(firsts, ..)| core::cmp::Reverse(firsts.len()));

        let mut summary = Summary::default();
        for (firsts, head, words) in wholes {
            let is_news = firsts.iter().filter_map(|first| arrivals.remove(first)).count() > 0;
            let note = if store.nonterminals[head].is_open() { " (none is declared)" } else { "" };
            if is_news {
                summary.add(format!("{words}{note}"));
            }
        }
        let mut rest = ExpectedSet::default();
        for beginning in arrivals.into_keys() {
            match beginning {
                Beginning::Class(class) => self.caches.rosters.list(&grammar, class, &mut rest),
                Beginning::Open(open) => rest.extend([Expected::Open(store.name(open.into()))]),
            }
        }
        summary.rest = rest.sorted();
        for (terminal, words) in
            store.descriptions.iter().filter_map(|(term, words)| Some((store.terminal(term)?, words)))
        {
            if summary.rest.remove(&Expected::terminal(store, terminal)) {
                summary.add(words.to_string());
            }
        }
        Ok(Some(summary))
    }
}
