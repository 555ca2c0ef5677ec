//! Generic parse trees, for grammars that have no actions.

use crate::ids::{ProductionId, TerminalId};
use crate::notation::{Kind, Term};
use crate::span::Span;
use crate::store::Store;
use crate::util::{IndexVec, Name, index};
use alloc::{string::String, vec, vec::Vec};
use core::fmt;
use hashbrown::HashMap;

index!(LabelId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Label {
    symbol: Term,
    action: Option<Name>,
    is_token: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Record {
    label: LabelId,
    span: Span,
    /// The node's descendants are the records from this one up to itself.
    first: usize,
    /// The length of [`Tree::texts`] after this node.
    text_end: usize,
}

/// A parse tree. It owns its text, and is flat, so that dropping, printing and walking it use no
/// recursion.
///
/// Repetitions and groups make no nodes: their symbols are children of the production that has
/// them. It is displayed as an S-expression, with `{:#}` one node to a line.
#[derive(Clone, PartialEq, Eq)]
pub struct Tree {
    /// Children before their parent.
    records: Vec<Record>,
    labels: IndexVec<LabelId, Label>,
    texts: String,
}

impl Tree {
    /// The node of the start symbol.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: self.records.len() - 1 }
    }
}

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
        self.record().span
    }

    /// A token's text. A production has none.
    pub fn text(self) -> Option<&'t str> {
        let start = self.index.checked_sub(1).map_or(0, |before| self.tree.records[before].text_end);
        self.tree.labels[self.record().label].is_token.then(|| &self.tree.texts[start..self.record().text_end])
    }

    fn children_last_first(self) -> impl Iterator<Item = Node<'t>> {
        let before = move |index: usize| (index > self.record().first).then(|| Node { index: index - 1, ..self });
        core::iter::successors(before(self.index), move |child| before(child.record().first))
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
        let mut depth = 0;
        for visit in self.walk() {
            match visit {
                Visit::Enter(node) => {
                    match depth {
                        0 => {}
                        _ if f.alternate() => write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?,
                        _ => f.write_str(" ")?,
                    }
                    depth += 1;
                    match (node.text(), &node.symbol().0) {
                        (None, _) => write!(f, "({}", node.symbol())?,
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

#[doc(hidden)]
pub struct TreeBuilder {
    pub(crate) tree: Tree,
    /// For each symbol on the parser's stack, its first record.
    firsts: Vec<usize>,
    label_ids: HashMap<Label, LabelId>,
}

impl Default for TreeBuilder {
    fn default() -> Self {
        let (records, labels, texts, firsts, label_ids) = Default::default();
        Self { tree: Tree { records, labels, texts }, firsts, label_ids }
    }
}

impl TreeBuilder {
    fn record(&mut self, label: Label, span: Span, first: usize) {
        let label = *self.label_ids.entry(label).or_insert_with_key(|label| self.tree.labels.add(label.clone()));
        self.tree.records.push(Record { label, span, first, text_end: self.tree.texts.len() });
    }

    pub(crate) fn leaf(&mut self, store: &Store, terminal: TerminalId, text: &str, span: Span) {
        let first = self.tree.records.len();
        self.firsts.push(first);
        self.tree.texts.push_str(text);
        self.record(
            Label { symbol: store.terminals[terminal].term.clone(), action: None, is_token: true },
            span,
            first,
        );
    }

    pub(crate) fn reduce(&mut self, store: &Store, id: ProductionId, span: Span) {
        let production = &store.productions[id];
        let base = self.firsts.len() - production.body.len();
        let first = self.firsts.get(base).copied().unwrap_or(self.tree.records.len());
        self.firsts.truncate(base);
        self.firsts.push(first);
        let symbol = store.term(production.head.into());
        if matches!(symbol.form(), None | Some(crate::notation::Form::Instance(..))) {
            self.record(
                Label { symbol: symbol.clone(), action: production.attributes.label.clone(), is_token: false },
                span,
                first,
            );
        }
    }

    pub(crate) fn pop(&mut self) {
        self.tree.records.truncate(self.firsts.pop().unwrap_or(0));
        self.tree.texts.truncate(self.tree.records.last().map_or(0, |last| last.text_end));
    }
}
