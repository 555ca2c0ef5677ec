//! Puts an expected set into the words that the grammar has for its symbols: "an expression", in place of
//! all that can begin one.

use super::Engine;
use crate::error::{Expected, ExpectedSet, Summary};
use crate::grammar::Grammar;
use crate::ids::{NonterminalId, SymbolKind, TerminalId};
use crate::layout::{ClassId, ShapeId, ShapeKey};
use crate::limits::LimitExceeded;
use crate::stack::{Probe, Stack};
use crate::tables::{Push, State, States};
use crate::util::{Gather, Map, Set, sort, sort_by_key};

use alloc::string::ToString;
use alloc::{format, vec, vec::Vec};

/// What input can begin with: a class of terminals, or a nonterminal that has no productions yet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Beginning {
    Class(ClassId),
    Open(NonterminalId),
}

/// It works on shapes and classes, so declared names add nothing to its cost.
struct Beginnings<'g> {
    grammar: &'g Grammar,
    shapes_of: Map<NonterminalId, Vec<(ShapeId, &'g ShapeKey)>>,
    fillers: Map<ShapeId, Vec<ClassId>>,
    nullable: Set<NonterminalId>,
}

impl<'g> Beginnings<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let sharing = grammar.sharing();
        let mut all = Self { grammar, shapes_of: Map::new(), fillers: Map::new(), nullable: Set::new() };
        for (id, key) in sharing.shapes_in_use() {
            all.shapes_of.get_or_default(key.head).push((id, key));
        }
        for (class, _) in sharing.classes_in_use() {
            for &shape in sharing.filled_by(class) {
                all.fillers.get_or_default(shape).push(class);
            }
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

    /// Ascending.
    fn of(&self, head: NonterminalId) -> Vec<Beginning> {
        let mut found = Vec::new();
        let mut seen = Set::new();
        let mut pending = vec![head];
        while let Some(head) = pending.pop() {
            if self.grammar.store().nonterminals[head].is_open() {
                found.push(Beginning::Open(head));
            }
            let Some(shapes) = self.shapes_of.get(&head) else { continue };
            for &(shape, key) in shapes {
                for symbol in &key.body {
                    let inner = match symbol.kind() {
                        SymbolKind::Nonterminal(inner) => inner,
                        SymbolKind::Terminal(terminal) => {
                            self.add_classes(shape, terminal, &mut found);
                            break;
                        }
                    };
                    if seen.insert(inner) {
                        pending.push(inner);
                    }
                    if !self.nullable.contains(&inner) {
                        break;
                    }
                }
            }
        }
        sort(&mut found);
        found.dedup();
        found
    }

    /// Those that a terminal of the shape stands for.
    fn add_classes(&self, shape: ShapeId, terminal: TerminalId, found: &mut Vec<Beginning>) {
        match terminal {
            TerminalId::ERROR => {}
            TerminalId::NONE => {
                for &class in self.fillers.get(&shape).map_or(&[][..], Vec::as_slice) {
                    found.push(Beginning::Class(class));
                }
            }
            pinned => found.push(Beginning::Class(self.grammar.sharing().class_of(pinned))),
        }
    }
}

impl Engine {
    /// Each thing that can come next, with the states that it would begin in. Empty symbols make several.
    fn arrivals(&mut self, stack: &Stack) -> Result<Map<Beginning, Vec<State>>, LimitExceeded> {
        let grammar = self.grammar.clone();
        let mut beginnings = Vec::new();
        for (class, member) in grammar.sharing().classes_in_use() {
            if member != TerminalId::ERROR {
                beginnings.push((Beginning::Class(class), grammar.column(member)));
            }
        }
        for opening in &grammar.binding().openings {
            if grammar.store().nonterminals[opening.nonterminal].is_open() {
                beginnings.push((Beginning::Open(opening.nonterminal), opening.placeholder));
            }
        }
        self.probing(|prober, _| {
            let mut arrivals = Map::new();
            for &(beginning, column) in &beginnings {
                if let Some(probe) = prober.make_ready(&Probe::new(stack, stack.depth()), column)? {
                    let places = probe.kept.min(stack.depth() - 1)..probe.depth();
                    arrivals.insert(beginning, places.map(|at| probe.state_at(at)).gather());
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

    /// Whether all that `head` can begin with may come next, and may come as a `head`.
    fn is_expected_whole(
        &mut self,
        head: NonterminalId,
        firsts: &[Beginning],
        arrivals: &Map<Beginning, Vec<State>>,
    ) -> Result<bool, LimitExceeded> {
        let mut distinct = Vec::new();
        for first in firsts {
            let Some(states) = arrivals.get(first) else { return Ok(false) };
            if !distinct.contains(&states) {
                distinct.push(states);
            }
        }
        for states in &distinct {
            if !self.can_push(states, head)? {
                return Ok(false);
            }
        }
        Ok(true)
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
        for (term, words) in store.descriptions.iter() {
            let Some(head) = store.nonterminal(term) else { continue };
            let firsts = beginnings.of(head);
            if self.is_expected_whole(head, &firsts, &arrivals)? {
                wholes.push((firsts, head, words));
            }
        }
        sort_by_key(&mut wholes, |(firsts, ..)| core::cmp::Reverse(firsts.len()));

        let mut summary = Summary::default();
        for &(ref firsts, head, words) in &wholes {
            let mut is_news = false;
            for first in firsts {
                is_news |= arrivals.remove(first).is_some();
            }
            let note = if store.nonterminals[head].is_open() { " (none is declared)" } else { "" };
            if is_news {
                summary.add(format!("{words}{note}"));
            }
        }
        let mut rest = ExpectedSet::default();
        for &(beginning, _) in arrivals.entries() {
            match beginning {
                Beginning::Class(class) => self.caches.rosters.list(&grammar, class, &mut rest),
                Beginning::Open(open) => rest.add(Expected::Open(store.name(open.into()))),
            }
        }
        summary.rest = rest.sorted();
        for (term, words) in store.descriptions.iter() {
            let Some(terminal) = store.terminal(term) else { continue };
            if summary.rest.remove(&Expected::terminal(store, terminal)) {
                summary.add(words.to_string());
            }
        }
        Ok(Some(summary))
    }
}
