//! Generic parse trees, for grammars that have no actions.

mod builder;
mod moves;
#[cfg(feature = "editor")]
mod recorder;

pub(crate) use builder::Subtrees;
pub use builder::TreeBuilder;
pub(crate) use moves::{Move, Records, Scene};
#[cfg(feature = "editor")]
pub(crate) use recorder::Recorder;

use crate::error::Cited;
use crate::notation::{Kind, Term};
use crate::span::Span;
use crate::util::{Gather, Idx, IndexVec, Name, PutAll, index};
use alloc::{string::String, vec, vec::Vec};
use core::fmt;
use core::num::NonZeroU32;
use core::ops::Range;

index!(CitedId);
index!(FarSpanId);
index!(LabelId);
index!(RecordId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Label {
    symbol: Term,
    action: Option<Name>,
    kind: NodeKind,
    /// Only a lossless tree keeps its productions.
    production: Option<CitedId>,
}

impl Label {
    fn of_token(symbol: Term, kind: NodeKind) -> Self {
        Self { symbol, action: None, kind, production: None }
    }

    #[inline(always)]
    fn is_token(&self) -> bool {
        !matches!(self.kind, NodeKind::Production | NodeKind::Dropped | NodeKind::Error)
    }
}

/// What a [`Node`] stands for. Only a lossless tree, from `Parser::recover_with_tree`, has any but the first three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// A production, with its children.
    Production,
    /// A token of the input.
    Token,
    /// A token that a repair put in. It has no text.
    Inserted,
    /// White space. Its symbol is `$space`.
    Space,
    /// Other skipped text. Its symbol is `$comment`.
    Comment,
    /// Text that is no token. Its symbol is `$invalid`.
    Invalid,
    /// What recovery left out, as its children. Its symbol is `$dropped`.
    Dropped,
    /// The symbol `error`, with what it stands for as its children.
    Error,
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
///
/// ```
/// let grammar: tlr_runtime::Grammar = r#"
///     start List; skip / /; token Name = /[a-z]+/;
///     List -> "(" (Name | List)* ")";
/// "#.parse()?;
/// let tree = grammar.parser().parse("(a ())")?;
/// assert_eq!(tree.to_string(), r#"(List "(" (Name "a") (List "(" ")") ")")"#);
/// assert_eq!(tree.root().span().range(), 0..6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    /// Children before their parent.
    records: Vec<Record>,
    labels: IndexVec<LabelId, Label>,
    productions: IndexVec<CitedId, Cited>,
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
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start List; skip / /; token Name = /[a-z]+/;
    ///     List -> "(" (Name | List)* ")";
    /// "#.parse()?;
    /// assert_eq!(grammar.parser().parse("( a )")?.unparse(), "(a)");
    ///
    /// let keeping = tlr_runtime::Options::new().keep_skipped(true);
    /// assert_eq!(grammar.parser().options(keeping).parse("( a )")?.unparse(), "( a )");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unparse(&self) -> String {
        let nodes =
            self.root().walk().filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None });
        let mut text = String::new();
        for node in nodes {
            text.push_str(node.skipped());
            text.push_str(node.text().unwrap_or_default());
        }
        text + self.skipped_at_end()
    }

    /// Tokens are recorded in the order of the input.
    fn end_of_tokens_before(&self, index: usize) -> usize {
        self.records[..index]
            .iter()
            .rfind(|record| self.labels[record.label].is_token())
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
        let place = record.content.index().filter(|_| self.labels[record.label].is_token())?;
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
        self.tree.labels[self.record().label].is_token()
    }

    /// The token's terminal, or the production's head.
    pub fn symbol(self) -> &'t Term {
        &self.tree.labels[self.record().label].symbol
    }

    /// What it stands for.
    pub fn kind(self) -> NodeKind {
        self.tree.labels[self.record().label].kind
    }

    /// In a lossless tree, its production, with the place of the declaration that added it.
    pub fn production(self) -> Option<&'t Cited> {
        Some(&self.tree.productions[self.tree.labels[self.record().label].production?])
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
        self.kind() == NodeKind::Inserted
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
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start List; skip / /; token Name = /[a-z]+/;
    ///     List -> "(" (Name | List)* ")";
    /// "#.parse()?;
    /// let tree = grammar.parser().parse("(a ())")?;
    /// let texts: Vec<_> = tree.root().children().map(|child| child.text()).collect();
    /// assert_eq!(texts, [Some("("), Some("a"), None, Some(")")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'t>> + ExactSizeIterator {
        self.children_last_first().gather::<Vec<_>>().into_iter().rev()
    }

    /// Enters and leaves the node and all below it, in order.
    ///
    /// ```
    /// use tlr_runtime::{Term, Visit};
    ///
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start List; skip / /; token Name = /[a-z]+/;
    ///     List -> "(" (Name | List)* ")";
    /// "#.parse()?;
    /// let tree = grammar.parser().parse("(a (b (c)))")?;
    /// let mut names = Vec::new();
    /// for visit in tree.root().walk() {
    ///     match visit {
    ///         Visit::Enter(node) if *node.symbol() == Term::named("Name") => names.extend(node.text()),
    ///         _ => {}
    ///     }
    /// }
    /// assert_eq!(names, ["a", "b", "c"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(self) -> impl Iterator<Item = Visit<'t>> {
        let mut pending = vec![Visit::Enter(self)];
        core::iter::from_fn(move || {
            pending.pop().inspect(|&visit| {
                if let Visit::Enter(node) = visit {
                    pending.push(Visit::Leave(node));
                    pending.put_all(node.children_last_first().map(Visit::Enter));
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
