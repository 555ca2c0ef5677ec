//! Generic parse trees, for grammars that have no actions.

use crate::ids::{ProductionId, TerminalId};
use crate::notation::{Kind, Term};
use crate::span::Span;
use crate::store::{Revision, Store};
use crate::util::{Idx, IndexVec, Name, index};
use alloc::{string::String, vec, vec::Vec};
use core::fmt;
use core::num::NonZeroU32;
use core::ops::Range;
use hashbrown::HashMap;

index!(FarSpanId);
index!(LabelId);
index!(RecordId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Label {
    symbol: Term,
    action: Option<Name>,
    is_token: bool,
    is_inserted: bool,
}

/// Most of the time to build a large tree goes on getting its memory, so this is kept small.
#[derive(Clone, Copy)]
struct Record {
    label: LabelId,
    span: ShortSpan,
    /// A production's last child, or where a token's text is: see [`Tree::place_text`].
    content: Link,
    sibling_before: Link,
}

/// A span in half the room. One that does not fit has [`Self::FAR`] as its end, and starts at its place in
/// [`Tree::far_spans`].
#[derive(Clone, Copy)]
struct ShortSpan {
    start: u32,
    end: u32,
}

impl ShortSpan {
    const FAR: u32 = u32::MAX;
}

/// An optional index in four bytes.
#[derive(Clone, Copy)]
struct Link(Option<NonZeroU32>);

impl Link {
    fn to(index: Option<usize>) -> Self {
        Self(index.and_then(|index| NonZeroU32::new(RecordId::new(index + 1).0)))
    }

    fn index(self) -> Option<usize> {
        self.0.map(|number| number.get() as usize - 1)
    }
}

/// A parse tree. It owns its text, and is flat, so that dropping, printing and walking it use no
/// recursion.
///
/// Repetitions and groups make no nodes: their symbols are children of the production that has
/// them. It is displayed as an S-expression, with `{:#}` one node to a line.
#[derive(Clone)]
pub struct Tree {
    /// Children before their parent.
    records: Vec<Record>,
    labels: IndexVec<LabelId, Label>,
    far_spans: IndexVec<FarSpanId, Span>,
    texts: String,
    /// Empty unless skipped text is kept.
    input: String,
    /// What repairs left out, in order.
    dropped: Vec<(Span, String)>,
}

impl Tree {
    /// The node of the start symbol.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: self.records.len() - 1 }
    }

    /// The text after the last token, if it was [kept](crate::Options::keep_skipped).
    pub fn skipped_at_end(&self) -> &str {
        self.input.get(self.end_of_tokens_before(self.records.len())..).unwrap_or_default()
    }

    /// The input that [repairs](crate::Options::repair) left out, in order.
    pub fn dropped(&self) -> impl Iterator<Item = (Span, &str)> {
        self.dropped.iter().map(|(span, text)| (*span, text.as_str()))
    }

    /// The text of the tokens, in order. With skipped text kept, that is the input byte for byte.
    pub fn unparse(&self) -> String {
        let nodes =
            self.root().walk().filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None });
        nodes
            .flat_map(|node| [node.skipped(), node.text().unwrap_or_default()])
            .chain([self.skipped_at_end()])
            .collect()
    }

    /// Tokens are recorded in the order of the input.
    fn end_of_tokens_before(&self, index: usize) -> usize {
        self.records[..index]
            .iter()
            .rfind(|record| self.labels[record.label].is_token)
            .map_or(0, |token| self.widen(token.span).end)
    }

    #[inline(always)]
    fn shorten(&mut self, span: Span) -> ShortSpan {
        if span.start.max(span.end) < ShortSpan::FAR as usize {
            return ShortSpan { start: span.start as u32, end: span.end as u32 };
        }
        ShortSpan { start: self.far_spans.add(span).0, end: ShortSpan::FAR }
    }

    /// Adds a token's text. Where that is as long as its span, the result is twice its start in `texts`. Otherwise
    /// it is odd, and half of it is a place in `far_spans`.
    #[inline(always)]
    fn place_text(&mut self, text: &str, span: Span) -> usize {
        let start = self.texts.len();
        self.texts.push_str(text);
        if span.end.checked_sub(span.start) == Some(text.len()) && start < i32::MAX as usize {
            return 2 * start;
        }
        2 * self.far_spans.add((start..self.texts.len()).into()).index() + 1
    }

    fn text_range(&self, record: &Record) -> Option<Range<usize>> {
        let place = record.content.index().filter(|_| self.labels[record.label].is_token)?;
        if place % 2 == 1 {
            return Some(self.far_spans[FarSpanId::new(place / 2)].range());
        }
        Some(place / 2..place / 2 + self.widen(record.span).range().len())
    }

    fn widen(&self, ShortSpan { start, end }: ShortSpan) -> Span {
        if end == ShortSpan::FAR { self.far_spans[FarSpanId(start)] } else { (start as usize..end as usize).into() }
    }
}

/// Records are in the order they were made, which unfolding can change.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        fn content(visit: Visit<'_>) -> Option<(&Label, Span, Option<&str>)> {
            let Visit::Enter(node) = visit else { return None };
            Some((&node.tree.labels[node.record().label], node.span(), node.text()))
        }
        (&self.input, &self.dropped) == (&other.input, &other.dropped)
            && self.root().walk().map(content).eq(other.root().walk().map(content))
    }
}

impl Eq for Tree {}

/// A token, or a production with its children.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    index: usize,
}

/// A step of [`Node::walk`].
#[derive(Clone, Copy, Debug)]
pub enum Visit<'t> {
    /// Before the node's children.
    Enter(Node<'t>),
    /// After them.
    Leave(Node<'t>),
}

impl<'t> Node<'t> {
    fn record(self) -> &'t Record {
        &self.tree.records[self.index]
    }

    fn is_token(self) -> bool {
        self.tree.labels[self.record().label].is_token
    }

    /// The token's terminal, or the production's head.
    pub fn symbol(self) -> &'t Term {
        &self.tree.labels[self.record().label].symbol
    }

    /// The name after the production's `=>`.
    pub fn label(self) -> Option<&'t str> {
        self.tree.labels[self.record().label].action.as_deref()
    }

    /// The input that the node covers.
    pub fn span(self) -> Span {
        self.tree.widen(self.record().span)
    }

    /// Whether it is a token that a [repair](crate::Options::repair) put in. Its text and its span are then empty.
    pub fn is_inserted(self) -> bool {
        self.tree.labels[self.record().label].is_inserted
    }

    /// A token's text. A production has none.
    pub fn text(self) -> Option<&'t str> {
        Some(&self.tree.texts[self.tree.text_range(self.record())?])
    }

    /// The text between a token and the one before it, if it was [kept](crate::Options::keep_skipped).
    /// A production has none.
    pub fn skipped(self) -> &'t str {
        if self.text().is_none() {
            return "";
        }
        self.tree.input.get(self.tree.end_of_tokens_before(self.index)..self.span().start).unwrap_or_default()
    }

    fn children_last_first(self) -> impl Iterator<Item = Node<'t>> {
        let node = move |link: Link| Some(Node { index: link.index()?, ..self });
        core::iter::successors(node(self.record().content).filter(|_| !self.is_token()), move |child| {
            node(child.record().sibling_before)
        })
    }

    /// The children, in order.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'t>> + ExactSizeIterator {
        self.children_last_first().collect::<Vec<_>>().into_iter().rev()
    }

    /// Enters and leaves the node and all below it, in order.
    pub fn walk(self) -> impl Iterator<Item = Visit<'t>> {
        let mut pending = vec![Visit::Enter(self)];
        core::iter::from_fn(move || {
            pending.pop().inspect(|&visit| {
                if let Visit::Enter(node) = visit {
                    pending.push(Visit::Leave(node));
                    pending.extend(node.children_last_first().map(Visit::Enter));
                }
            })
        })
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Indenting without end would make the text quadratic in the depth.
        const DEEPEST_INDENT: usize = 40;
        let gap = |f: &mut fmt::Formatter<'_>, depth: usize| match depth {
            0 => Ok(()),
            _ if f.alternate() => write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT)),
            _ => f.write_str(" "),
        };
        let is_root = self.index + 1 == self.tree.records.len();
        let mut dropped = self.tree.dropped().filter(|(span, _)| is_root || span.start >= self.span().start).peekable();
        let mut depth = 0;
        for visit in self.walk() {
            let before = match visit {
                Visit::Enter(node) if depth > 0 => node.span().start,
                Visit::Leave(_) if depth == 1 && is_root => usize::MAX,
                _ => 0,
            };
            while let Some((_, text)) = dropped.next_if(|(span, _)| span.start < before) {
                gap(f, depth)?;
                write!(f, "($dropped {})", Term::literal(text))?;
            }
            match visit {
                Visit::Enter(node) => {
                    gap(f, depth)?;
                    depth += 1;
                    match (node.text(), &node.symbol().0) {
                        (None, _) => write!(f, "({}", node.symbol())?,
                        _ if node.is_inserted() => write!(f, "($inserted {})", node.symbol())?,
                        (Some(text), Kind::Name(_)) => write!(f, "({} {})", node.symbol(), Term::literal(text))?,
                        (Some(text), _) => write!(f, "{}", Term::literal(text))?,
                    }
                }
                Visit::Leave(node) => {
                    depth -= 1;
                    f.write_str(if node.text().is_none() { ")" } else { "" })?;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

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
    label_ids: HashMap<Label, LabelId>,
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
        let (records, labels, far_spans, texts, input, dropped, symbols, label_ids) = Default::default();
        let tree = Tree { records, labels, far_spans, texts, input, dropped };
        Self { tree, symbols, label_ids, of_terminals: Recent(Vec::new()), of_productions: Recent(Vec::new()) }
    }
}

impl TreeBuilder {
    fn intern(&mut self, label: Label) -> LabelId {
        *self.label_ids.entry(label).or_insert_with_key(|label| self.tree.labels.add(label.clone()))
    }

    #[cold]
    fn token_label(&mut self, store: &Store, terminal: TerminalId, is_inserted: bool) -> LabelId {
        self.intern(Label { symbol: store.terminals[terminal].term.clone(), action: None, is_token: true, is_inserted })
    }

    #[cold]
    fn production_label(&mut self, store: &Store, id: ProductionId) -> Option<LabelId> {
        let production = &store.productions[id];
        let symbol = Some(store.term(production.head.into())).filter(|symbol| !symbol.is_shorthand())?.clone();
        Some(self.intern(Label {
            symbol,
            action: production.attributes.label.clone(),
            is_token: false,
            is_inserted: false,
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
    fn push_token(&mut self, label: LabelId, text: &str, span: Span) {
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
    pub(crate) fn leaf(&mut self, (store, now): (&Store, Revision), terminal: TerminalId, text: &str, span: Span) {
        let label = self.of_terminals.get(terminal, now).unwrap_or_else(|| {
            let label = self.token_label(store, terminal, false);
            self.of_terminals.set(terminal, now, label)
        });
        self.push_token(label, text, span);
    }

    pub(crate) fn inserted_leaf(&mut self, store: &Store, terminal: TerminalId, span: Span) {
        let label = self.token_label(store, terminal, true);
        self.push_token(label, "", span);
    }

    pub(crate) fn note_dropped(&mut self, span: Span, text: &str) {
        let dropped = &mut self.tree.dropped;
        let first = dropped.partition_point(|(other, _)| other.start < span.start);
        let inside = dropped[first..].partition_point(|(other, _)| other.end <= span.end);
        dropped.splice(first..first + inside, [(span, text.into())]);
    }

    #[inline]
    pub(crate) fn reduce(&mut self, (store, now): (&Store, Revision), id: ProductionId, span: Span) {
        let production = &store.productions[id];
        let mut all = self.nothing();
        for next in self.symbols.drain(self.symbols.len() - production.body.len()..) {
            all.oldest = all.oldest.min(next.oldest);
            let Some((first, last)) = next.first_and_last else { continue };
            self.tree.records[first.index()].sibling_before =
                Link::to(all.first_and_last.map(|(_, last)| last.index()));
            all.first_and_last = Some((all.first_and_last.map_or(first, |(first, _)| first), last));
        }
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
