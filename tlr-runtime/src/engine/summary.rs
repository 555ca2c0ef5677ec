//! Puts an expected set into the words that the grammar has for its symbols: "an expression", in place of
//! all that can begin one.

use super::Engine;
use crate::error::{Expected, ExpectedSet, Summary};
use crate::grammar::Grammar;
use crate::ids::{NonterminalId, SymbolId, SymbolKind, TerminalId};
use crate::layout::{ClassId, ShapeId};
use crate::limits::LimitExceeded;
use crate::stack::{Probe, Stack};
use crate::tables::{Push, State, States};
use crate::util::{Adjacency, Gather, Idx, IndexVec, Map, Name, Set, sort_by_key, sort_by_number};

use alloc::string::ToString;
use alloc::{format, sync::Arc, vec, vec::Vec};

/// What input can begin with: a class of terminals, or a nonterminal that has no productions yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Beginning {
    Class(ClassId),
    Open(NonterminalId),
}

/// It works on shapes and classes, so declared names add nothing to its cost.
struct Beginnings<'g> {
    grammar: &'g Grammar,
    shapes_of: Adjacency<NonterminalId, ShapeId>,
    fillers: Adjacency<ShapeId, ClassId>,
    nullable: IndexVec<NonterminalId, bool>,
}

impl<'g> Beginnings<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let sharing = grammar.sharing();
        let nonterminals = grammar.store().nonterminals.len();
        let shapes: Vec<_> = sharing.shapes_in_use().map(|(id, key)| (key.head, id)).gather();
        let mut fillers = Vec::new();
        for (class, _) in sharing.classes_in_use() {
            for &shape in sharing.filled_by(class) {
                fillers.push((shape, class));
            }
        }
        let mut nullable = IndexVec::filled(false, nonterminals);
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for &(head, shape) in &shapes {
                let is_nullable = |symbol: &SymbolId| symbol.nonterminal().is_some_and(|inner| nullable[inner]);
                if !nullable[head] && sharing.key_of(shape).body.iter().all(is_nullable) {
                    nullable[head] = true;
                    has_grown = true;
                }
            }
        }
        let shape_numbers = shapes.last().map_or(0, |&(_, last)| last.index() + 1);
        Self {
            grammar,
            shapes_of: Adjacency::new(nonterminals, &shapes),
            fillers: Adjacency::new(shape_numbers, &fillers),
            nullable,
        }
    }

    fn of(&self, head: NonterminalId) -> Vec<Beginning> {
        let mut found = Vec::new();
        let mut seen = IndexVec::filled(false, self.grammar.store().nonterminals.len());
        let mut pending = vec![head];
        while let Some(head) = pending.pop() {
            let family = self.grammar.store().family(head);
            if self.grammar.store().nonterminals[family].is_open() {
                found.push(Beginning::Open(family));
            }
            for &shape in &self.shapes_of[head] {
                for symbol in &self.grammar.sharing().key_of(shape).body {
                    let inner = match symbol.kind() {
                        SymbolKind::Nonterminal(inner) => inner,
                        SymbolKind::Terminal(terminal) => {
                            self.add_classes(shape, terminal, &mut found);
                            break;
                        }
                    };
                    if !core::mem::replace(&mut seen[inner], true) {
                        pending.push(inner);
                    }
                    if !self.nullable[inner] {
                        break;
                    }
                }
            }
        }
        sort_by_number(&mut found, &|beginning| match *beginning {
            Beginning::Class(class) => class.0.into(),
            Beginning::Open(open) => 1 << 32 | u64::from(open.0),
        });
        found.dedup();
        found
    }

    /// The classes that can begin some production.
    fn of_any(&self) -> Set<ClassId> {
        let mut found = Vec::new();
        for (shape, key) in self.grammar.sharing().shapes_in_use() {
            let first = key.body.iter().find(|symbol| !symbol.nonterminal().is_some_and(|inner| self.nullable[inner]));
            if let Some(terminal) = first.and_then(|symbol| symbol.terminal()) {
                self.add_classes(shape, terminal, &mut found);
            }
        }
        found.iter().filter_map(|it| if let Beginning::Class(class) = it { Some(*class) } else { None }).gather()
    }

    /// Those that a terminal of the shape stands for.
    fn add_classes(&self, shape: ShapeId, terminal: TerminalId, found: &mut Vec<Beginning>) {
        match terminal {
            TerminalId::ERROR => {}
            TerminalId::NONE => {
                for &class in &self.fillers[shape] {
                    found.push(Beginning::Class(class));
                }
            }
            pinned => found.push(Beginning::Class(self.grammar.sharing().class_of(pinned))),
        }
    }
}

/// A nonterminal or one of its levels, with all that can begin it.
type Firsts = (NonterminalId, Vec<Beginning>);

/// What one generation of the grammar can begin with, and which symbols it describes. A run of errors works that
/// out once.
pub(crate) struct Outset {
    /// The classes that can begin a production, as a closing word cannot.
    pub beginners: Set<ClassId>,
    generation: u64,
    nonterminals: Vec<(NonterminalId, Name, Vec<Firsts>)>,
    terminals: Vec<(Expected, Name)>,
}

impl Outset {
    fn new(grammar: &Grammar) -> Self {
        let store = grammar.store();
        let beginnings = Beginnings::new(grammar);
        let mut outset = Self {
            beginners: beginnings.of_any(),
            generation: store.generation,
            nonterminals: Vec::new(),
            terminals: Vec::new(),
        };
        for (term, words) in store.descriptions.in_order() {
            if let Some(head) = store.nonterminal(term) {
                let mut levels = vec![(head, beginnings.of(head))];
                for &level in store.chain(head) {
                    levels.push((level, beginnings.of(level)));
                }
                outset.nonterminals.push((head, words.clone(), levels));
            } else if let Some(terminal) = store.terminal(term) {
                outset.terminals.push((Expected::terminal(store, terminal), words.clone()));
            }
        }
        outset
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
            let family = grammar.store().family(opening.nonterminal);
            if grammar.store().nonterminals[family].is_open() {
                beginnings.push((Beginning::Open(family), opening.placeholder));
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

    pub fn outset(&mut self) -> Arc<Outset> {
        let known = self.caches.outset.take().filter(|known| known.generation == self.grammar.store().generation);
        self.caches.outset.insert(known.unwrap_or_else(|| Arc::new(Outset::new(&self.grammar)))).clone()
    }

    /// `None` if the grammar describes nothing.
    pub fn summary(&mut self, stack: &Stack) -> Result<Option<Summary>, LimitExceeded> {
        let grammar = self.grammar.clone();
        let store = grammar.store();
        if store.descriptions.is_empty() {
            return Ok(None);
        }
        let mut arrivals = self.arrivals(stack)?;
        let outset = self.outset();
        let mut wholes = Vec::new();
        for (head, words, levels) in &outset.nonterminals {
            for (level, firsts) in levels {
                if self.is_expected_whole(*level, firsts, &arrivals)? {
                    wholes.push((firsts, *head, words));
                    break;
                }
            }
        }
        sort_by_key(&mut wholes, |(firsts, ..)| core::cmp::Reverse(firsts.len()));

        let mut summary = Summary::default();
        for &(firsts, head, words) in &wholes {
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
        for (terminal, words) in &outset.terminals {
            if summary.rest.remove(terminal) {
                summary.add(words.to_string());
            }
        }
        Ok(Some(summary))
    }
}
