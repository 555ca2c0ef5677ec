//! Builds a tree as the parser shifts and reduces.

use super::{Label, LabelId, Link, NodeKind, Record, RecordId, Tree};
use crate::ids::{ProductionId, TerminalId};
use crate::span::Span;
use crate::store::{Revision, Store};
use crate::util::{Idx, Map};
use alloc::vec::Vec;

/// The nodes of one symbol on the parser's stack. A repetition or a group has any number.
#[derive(Clone, Copy)]
pub(crate) struct Subtrees {
    /// No record of theirs comes before this one.
    oldest: usize,
    first_and_last: Option<(RecordId, RecordId)>,
}

#[doc(hidden)]
pub struct TreeBuilder {
    pub(crate) tree: Tree,
    symbols: Vec<Subtrees>,
    label_ids: Map<Label, LabelId>,
    of_terminals: Recent<TerminalId, LabelId>,
    /// A repetition's or a group's production has no label.
    of_productions: Recent<ProductionId, Option<LabelId>>,
}

/// A direct-mapped cache, so that a short parse pays nothing for a grammar's many names.
struct Recent<K, V>(Vec<Option<(K, Revision, V)>>);

impl<K: Idx + PartialEq, V: Copy> Recent<K, V> {
    const SLOTS: usize = 1024;

    #[inline(always)]
    fn get(&self, key: K, now: Revision) -> Option<V> {
        let (other, then, value) = (*self.0.get(key.index() % Self::SLOTS)?)?;
        (other == key && then == now).then_some(value)
    }

    fn set(&mut self, key: K, now: Revision, value: V) -> V {
        let slot = key.index() % Self::SLOTS;
        self.0.resize(self.0.len().max(slot + 1), None);
        self.0[slot] = Some((key, now, value));
        value
    }
}

impl Default for TreeBuilder {
    fn default() -> Self {
        let tree = Tree {
            records: Default::default(),
            labels: Default::default(),
            productions: Default::default(),
            far_spans: Default::default(),
            texts: Default::default(),
            input: Default::default(),
            dropped: Default::default(),
        };
        Self {
            tree,
            symbols: Default::default(),
            label_ids: Map::new(),
            of_terminals: Recent(Vec::new()),
            of_productions: Recent(Vec::new()),
        }
    }
}

impl TreeBuilder {
    pub(super) fn intern(&mut self, label: Label) -> LabelId {
        *self.label_ids.get_or_insert_with(label.clone(), || self.tree.labels.add(label))
    }

    #[cold]
    fn token_label(&mut self, store: &Store, terminal: TerminalId, kind: NodeKind) -> LabelId {
        self.intern(Label::of_token(store.terminals[terminal].term.clone(), kind))
    }

    #[cold]
    fn production_label(&mut self, store: &Store, id: ProductionId) -> Option<LabelId> {
        let production = &store.productions[id];
        let symbol = Some(store.term(production.head.into())).filter(|symbol| !symbol.is_shorthand())?.clone();
        Some(self.intern(Label {
            symbol,
            action: production.attributes.label.clone(),
            kind: NodeKind::Production,
            production: None,
        }))
    }

    #[inline(always)]
    fn push_node(&mut self, label: LabelId, span: Span, content: Option<usize>, children: Subtrees) {
        let id = RecordId::new(self.tree.records.len());
        let span = self.tree.shorten(span);
        self.tree.records.push(Record { label, span, content: Link::to(content), sibling_before: Link(None) });
        self.symbols.push(Subtrees { first_and_last: Some((id, id)), ..children });
    }

    #[inline(always)]
    pub(super) fn push_token(&mut self, label: LabelId, text: &str, span: Span) {
        let place = self.tree.place_text(text, span);
        self.push_node(label, span, Some(place), self.nothing());
    }

    pub(crate) fn keep(&mut self, piece: &str) {
        self.tree.input.push_str(piece);
    }

    fn nothing(&self) -> Subtrees {
        Subtrees { oldest: self.tree.records.len(), first_and_last: None }
    }

    #[inline]
    pub(crate) fn leaf(&mut self, store: &Store, now: Revision, terminal: TerminalId, text: &str, span: Span) {
        let label = self.of_terminals.get(terminal, now).unwrap_or_else(|| {
            let label = self.token_label(store, terminal, NodeKind::Token);
            self.of_terminals.set(terminal, now, label)
        });
        self.push_token(label, text, span);
    }

    pub(crate) fn inserted_leaf(&mut self, store: &Store, terminal: TerminalId, span: Span) {
        let label = self.token_label(store, terminal, NodeKind::Inserted);
        self.push_token(label, "", span);
    }

    pub(crate) fn note_dropped(&mut self, span: Span, text: &str) {
        let dropped = &mut self.tree.dropped;
        let first = dropped.partition_point(|(other, _)| other.start < span.start);
        let inside = dropped[first..].partition_point(|(other, _)| other.end <= span.end);
        dropped.splice(first..first + inside, [(span, text.into())]);
    }

    /// Takes so many symbols off the stack, and makes siblings of their nodes.
    #[inline(always)]
    fn join(&mut self, count: usize) -> Subtrees {
        let mut all = self.nothing();
        for next in self.symbols.drain(self.symbols.len() - count..) {
            all.oldest = all.oldest.min(next.oldest);
            let Some((first, last)) = next.first_and_last else { continue };
            self.tree.records[first.index()].sibling_before =
                Link::to(all.first_and_last.map(|(_, last)| last.index()));
            all.first_and_last = Some((all.first_and_last.map_or(first, |(first, _)| first), last));
        }
        all
    }

    pub(super) fn depth(&self) -> usize {
        self.symbols.len()
    }

    /// Makes a node of the symbols above `depth`.
    pub(super) fn close(&mut self, label: LabelId, span: Span, depth: usize) {
        let all = self.join(self.symbols.len() - depth);
        self.push_node(label, span, all.first_and_last.map(|(_, last)| last.index()), all);
    }

    #[inline]
    pub(crate) fn reduce(&mut self, store: &Store, now: Revision, id: ProductionId, span: Span) {
        let all = self.join(store.productions[id].body.len());
        let label = self.of_productions.get(id, now).unwrap_or_else(|| {
            let label = self.production_label(store, id);
            self.of_productions.set(id, now, label)
        });
        match label {
            Some(label) => self.push_node(label, span, all.first_and_last.map(|(_, last)| last.index()), all),
            None => self.symbols.push(all),
        }
    }

    /// Takes the top symbol off the stack. Its nodes stay.
    pub(crate) fn take_top(&mut self) -> Subtrees {
        self.symbols.pop().unwrap_or(self.nothing())
    }

    pub(crate) fn put_back(&mut self, subtrees: Subtrees) {
        self.symbols.push(subtrees);
    }

    pub(crate) fn pop(&mut self) {
        let oldest = self.take_top().oldest;
        let tree = &mut self.tree;
        if let Some(first_text) = tree.records.iter().skip(oldest).find_map(|record| tree.text_range(record)) {
            tree.texts.truncate(first_text.start);
        }
        tree.records.truncate(oldest);
    }
}
