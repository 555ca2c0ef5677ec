//! A short text for each terminal, to write examples with.

use super::shadowed::dfa_of_all_terminals;
use crate::dfa::TextGraph;
use crate::ids::TerminalId;
use crate::notation::{Ending, Kind, Term};
use crate::store::Store;
use crate::tables::{Automaton, Column, Sentences, SymbolNumber};
use crate::util::{Idx, Map};
use alloc::string::String;

struct Sample {
    text: String,
    is_adjacent: bool,
}

pub(super) struct Samples {
    by_term: Map<Term, Sample>,
    /// Skipped text that keeps two tokens apart, if the grammar has any.
    gap: &'static str,
}

impl Samples {
    pub fn new(store: &Store) -> Self {
        let mut samples = Self { by_term: Map::new(), gap: "" };
        for (_, terminal) in store.live_terminals() {
            if let Kind::Literal(text) | Kind::Caseless(text) = &terminal.term.0 {
                samples
                    .by_term
                    .insert(terminal.term.clone(), Sample { text: text.as_str().into(), is_adjacent: false });
            }
        }
        let Some(dfa) = dfa_of_all_terminals(store) else { return samples };
        let is_skipped = |gap: &&str| {
            let (accept, end) = dfa.view().longest(gap, 0);
            end == gap.len() && store.terminals[accept.terminal()].is_skip()
        };
        samples.gap = [" ", "\n"].into_iter().find(is_skipped).unwrap_or_default();
        // A text on which a token is the best is better than one that it only matches.
        let graph = TextGraph::new(dfa.view());
        for most in [1, usize::MAX] {
            for node in graph.nodes() {
                for &id in graph.matches(node).iter().take(most) {
                    if !samples.by_term.contains_key(&store.terminals[id].term) {
                        samples.add(store, id, graph.text(node));
                    }
                }
            }
        }
        samples
    }

    fn add(&mut self, store: &Store, id: TerminalId, opening: String) {
        let terminal = &store.terminals[id];
        let Some(pattern) = &terminal.pattern else { return };
        let text = match &pattern.ending {
            Some(Ending::To(closing) | Ending::Nested(closing)) => opening + closing,
            Some(Ending::Same) => [&opening, " ", &opening].concat(),
            _ => opening,
        };
        self.by_term.insert(terminal.term.clone(), Sample { text, is_adjacent: pattern.is_adjacent });
    }

    pub fn text(&self, term: &Term) -> Option<&str> {
        self.by_term.get(term).map(|sample| sample.text.as_str())
    }

    /// Adds a piece to a text, as a token of its own.
    pub fn append(&self, text: &mut String, piece: &str) {
        if !text.is_empty() && !piece.is_empty() {
            text.push_str(self.gap);
        }
        text.push_str(piece);
    }
}

/// Writes the symbols of an automaton whose columns are numbered as a store's terminals are.
pub(super) struct Writer<'w> {
    pub sentences: Sentences<'w>,
    store: &'w Store,
    samples: &'w Samples,
}

fn sample<'s>(samples: &'s Samples, store: &Store, column: Column) -> Option<&'s Sample> {
    let is_terminal = column.index() < store.terminals.len();
    samples.by_term.get(&is_terminal.then(|| &store.terminals[TerminalId(column.0)]).filter(|it| it.live)?.term)
}

impl<'w> Writer<'w> {
    pub fn new(automaton: &'w Automaton, store: &'w Store, samples: &'w Samples) -> Self {
        let cost = &|column| Some(1 + sample(samples, store, column)?.text.len());
        Self { sentences: Sentences::new(automaton, cost), store, samples }
    }

    /// `text`, and after it the shortest text of the symbols.
    pub fn write(&self, mut text: String, symbols: &[SymbolNumber]) -> Option<String> {
        for column in self.sentences.expand(symbols)? {
            match sample(self.samples, self.store, column)? {
                Sample { text: piece, is_adjacent: true } => text.push_str(piece),
                Sample { text: piece, .. } => self.samples.append(&mut text, piece),
            }
        }
        Some(text)
    }
}
