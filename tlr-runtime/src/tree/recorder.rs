//! Records a lossless tree beside a parse that makes other values.
//!
//! While the parser runs, the recorder keeps a draft of the nodes on its stack, and a list of what it has left out. At
//! the end it walks the draft in the order of the text. Before each node it puts what was left out or skipped since the
//! last, so every byte is in just one token, and a node begins and ends with a token of its own.

use super::{Label, LabelId, Move, NodeKind, Records, Scene, Tree, TreeBuilder};
use crate::error::Cited;
use crate::ids::{ProductionId, TerminalId};
use crate::lexer::{Lookahead, is_blank, next_comment};
use crate::notation::Term;
use crate::span::Span;
use crate::util::{IndexVec, index, sort_by_key};
use alloc::vec::Vec;
use core::cmp::Reverse;

index!(DraftId);

struct Draft {
    label: LabelId,
    /// Where its first text is. It has none if it is empty or inserted.
    start: Option<usize>,
    /// Of a token, or of what an `error` stands for.
    end: usize,
    first_child: Option<DraftId>,
    next_sibling: Option<DraftId>,
}

/// The nodes of one symbol, of which a repetition or a group has any number.
#[derive(Clone, Copy, Default)]
struct Siblings {
    first_and_last: Option<(DraftId, DraftId)>,
    start: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Recorder {
    builder: TreeBuilder,
    drafts: IndexVec<DraftId, Draft>,
    /// One for each entry of the parser's stack but the first.
    stack: Vec<Siblings>,
    /// Each with its start.
    left_out: Vec<(usize, DraftId)>,
    comments: Vec<Span>,
    read_to: usize,
    /// A number may be given to another production, so each label has the generation that its own was added in.
    of_productions: IndexVec<ProductionId, Option<(u64, Option<LabelId>)>>,
    of_terminals: IndexVec<TerminalId, Option<LabelId>>,
}

impl Records for Recorder {
    fn note(&mut self, step: Move, scene: Scene) {
        match step {
            Move::Shift(look) => {
                let token = self.token(look, scene);
                self.stack.push(token);
            }
            Move::Insert(terminal) => {
                let label = Label::of_token(scene.store.terminals[terminal].term.clone(), NodeKind::Inserted);
                let label = self.builder.intern(label);
                let token = self.add(label, None, 0, None);
                self.stack.push(token);
            }
            Move::Drop(look) => {
                let token = self.token(look, scene);
                self.leave_out(token);
            }
            Move::Reduce(id, above) => self.reduce(id, above, scene),
            Move::BeginError(start) => {
                let label = self.special("error", NodeKind::Error);
                let error = self.add(label, Some(start), start, None);
                self.stack.push(error);
            }
            Move::EndError(end) => {
                if let Some(Siblings { first_and_last: Some((error, _)), start }) = self.stack.last_mut() {
                    // One that stands for nothing is at the end of the last token.
                    *start = start.filter(|&start| start < end);
                    self.drafts[*error].start = *start;
                    self.drafts[*error].end = end;
                }
            }
            Move::PopTo(depth) => {
                while self.stack.len() >= depth
                    && let Some(symbol) = self.stack.pop()
                {
                    self.leave_out(symbol);
                }
            }
            Move::BackUp(depth, offset) => {
                self.stack.truncate(depth - 1);
                self.comments.truncate(self.comments.partition_point(|comment| comment.start < offset));
                self.read_to = offset;
            }
        }
    }

    fn read_to(&self) -> usize {
        self.read_to
    }

    fn finish(&mut self, start: usize, scene: Scene) -> Tree {
        self.find_comments(scene.text.len(), scene);
        let symbol = scene.store.term(scene.store.starts[start].into());
        let all = self.join(0..self.stack.len());
        let is_whole = |&(first, last): &(DraftId, DraftId)| {
            let label = &self.builder.tree.labels[self.drafts[first].label];
            first == last && label.kind == NodeKind::Production && label.symbol == *symbol
        };
        let (label, first_child) = match all.first_and_last.filter(is_whole) {
            Some((root, _)) => (self.drafts[root].label, self.drafts[root].first_child),
            None => {
                let label = self.builder.intern(Label::of_token(symbol.clone(), NodeKind::Production));
                (label, all.first_and_last.map(|(first, _)| first))
            }
        };
        // Of two that begin together, the later has an `error` that stands for the earlier.
        sort_by_key(&mut self.left_out, |&(start, id)| (start, Reverse(id)));
        let mut writer = Writer {
            space: self.special("$space", NodeKind::Space),
            comment: self.special("$comment", NodeKind::Comment),
            dropped: self.special("$dropped", NodeKind::Dropped),
            builder: core::mem::take(&mut self.builder),
            drafts: &self.drafts,
            left_out: &self.left_out,
            comments: &self.comments,
            text: scene.text,
            written_to: 0,
        };
        writer.write(label, first_child);
        writer.builder.tree
    }
}

impl Recorder {
    fn special(&mut self, name: &str, kind: NodeKind) -> LabelId {
        self.builder.intern(Label::of_token(Term::named(name), kind))
    }

    fn add(&mut self, label: LabelId, start: Option<usize>, end: usize, first_child: Option<DraftId>) -> Siblings {
        let id = self.drafts.add(Draft { label, start, end, first_child, next_sibling: None });
        Siblings { first_and_last: Some((id, id)), start }
    }

    /// They lie between the last token and `end`.
    fn find_comments(&mut self, end: usize, scene: Scene) {
        while let Some(comment) = next_comment(scene.vocabulary, scene.text, (self.read_to..end).into()) {
            self.comments.push(comment);
            self.read_to = comment.end;
        }
    }

    fn token(&mut self, look: Lookahead, scene: Scene) -> Siblings {
        self.find_comments(look.start, scene);
        self.read_to = look.end;
        let term = &scene.store.terminals[look.terminal].term;
        let label = match *self.of_terminals.grown(look.terminal) {
            _ if look.terminal == TerminalId::NONE => self.special("$invalid", NodeKind::Invalid),
            Some(label) if self.builder.tree.labels[label].symbol == *term => label,
            _ => *self.of_terminals[look.terminal]
                .insert(self.builder.intern(Label::of_token(term.clone(), NodeKind::Token))),
        };
        self.add(label, Some(look.start), look.end, None)
    }

    /// A repetition's or a group's production has none.
    fn label_of(&mut self, id: ProductionId, scene: Scene) -> Option<LabelId> {
        let production = &scene.store.productions[id];
        if let Some((added_in, label)) = *self.of_productions.grown(id)
            && added_in == production.added_in
        {
            return label;
        }
        let symbol = Some(scene.store.term(production.head.into())).filter(|symbol| !symbol.is_shorthand());
        let label = symbol.map(|symbol| {
            let tree = &mut self.builder.tree;
            let cited = tree.productions.add(Cited::new(scene.store, id, scene.input));
            let action = production.attributes.label.clone();
            tree.labels.add(Label {
                symbol: symbol.clone(),
                action,
                kind: NodeKind::Production,
                production: Some(cited),
            })
        });
        self.of_productions[id] = Some((production.added_in, label));
        label
    }

    /// Takes these symbols off the stack, and makes siblings of their nodes.
    fn join(&mut self, symbols: core::ops::Range<usize>) -> Siblings {
        let mut all = Siblings::default();
        for symbol in self.stack.drain(symbols) {
            all.start = all.start.or(symbol.start);
            let Some((first, last)) = symbol.first_and_last else { continue };
            if let Some((_, before)) = all.first_and_last {
                self.drafts[before].next_sibling = Some(first);
            }
            all.first_and_last = Some((all.first_and_last.map_or(first, |(first, _)| first), last));
        }
        all
    }

    fn reduce(&mut self, id: ProductionId, above: usize, scene: Scene) {
        let end = self.stack.len() - above;
        let base = end - scene.store.productions[id].body.len();
        let mut all = self.join(base..end);
        if let Some(label) = self.label_of(id, scene) {
            all = self.add(label, all.start, 0, all.first_and_last.map(|(first, _)| first));
        }
        self.stack.insert(base, all);
    }

    /// What an `error` stood for has been left out already.
    fn leave_out(&mut self, symbol: Siblings) {
        let mut next = symbol.first_and_last.map(|(first, _)| first);
        while let Some(id) = next {
            let draft = &mut self.drafts[id];
            next = draft.next_sibling.take();
            if let Some(start) = draft.start.filter(|_| self.builder.tree.labels[draft.label].kind != NodeKind::Error) {
                self.left_out.push((start, id));
            }
        }
    }
}

/// A node whose children are being written.
struct OpenNode {
    label: LabelId,
    start: usize,
    /// The builder's, below its children.
    depth: usize,
    next_child: Option<DraftId>,
    /// What is left out before this offset belongs to it too.
    takes_until: usize,
}

/// Writes the tree in the order of the text, without recursion.
struct Writer<'w> {
    builder: TreeBuilder,
    drafts: &'w IndexVec<DraftId, Draft>,
    /// These two hold what is still to be written.
    left_out: &'w [(usize, DraftId)],
    comments: &'w [Span],
    text: &'w str,
    written_to: usize,
    space: LabelId,
    comment: LabelId,
    dropped: LabelId,
}

impl Writer<'_> {
    fn write(&mut self, root: LabelId, first_child: Option<DraftId>) {
        let mut open = Vec::from([self.open(root, first_child, usize::MAX)]);
        while let Some(parent) = open.last_mut() {
            let limit = match parent.next_child {
                Some(child) => self.drafts[child].start.unwrap_or(0),
                None => parent.takes_until,
            };
            if let Some((&(start, left_out), rest)) = self.left_out.split_first()
                && start < limit
            {
                self.left_out = rest;
                self.skip_to(start);
                if self.builder.tree.labels[parent.label].kind != NodeKind::Error {
                    open.push(self.open(self.dropped, None, 0));
                }
                self.enter(left_out, &mut open);
            } else if let Some(child) = parent.next_child {
                parent.next_child = self.drafts[child].next_sibling;
                self.skip_to(limit);
                self.enter(child, &mut open);
            } else {
                if parent.takes_until == usize::MAX {
                    self.skip_to(self.text.len());
                }
                self.builder.close(parent.label, (parent.start..self.written_to).into(), parent.depth);
                open.pop();
            }
        }
    }

    fn open(&self, label: LabelId, next_child: Option<DraftId>, takes_until: usize) -> OpenNode {
        OpenNode { label, start: self.written_to, depth: self.builder.depth(), next_child, takes_until }
    }

    fn enter(&mut self, id: DraftId, open: &mut Vec<OpenNode>) {
        let Draft { label, start, end, first_child, .. } = self.drafts[id];
        let end = if start.is_some() { end } else { 0 };
        if self.builder.tree.labels[label].is_token() {
            self.write_token(label, end);
        } else {
            open.push(self.open(label, first_child, end));
        }
    }

    fn write_token(&mut self, label: LabelId, end: usize) {
        let span = Span { start: self.written_to, end: end.max(self.written_to) };
        self.builder.push_token(label, &self.text[span.range()], span);
        self.written_to = span.end;
    }

    fn skip_to(&mut self, offset: usize) {
        while self.written_to < offset {
            let comment = self.comments.first().filter(|comment| comment.start < offset);
            match comment {
                Some(comment) if comment.start <= self.written_to => {
                    self.comments = &self.comments[1..];
                    self.write_token(self.comment, comment.end);
                }
                _ => {
                    let end = comment.map_or(offset, |comment| comment.start);
                    debug_assert!(self.text[self.written_to..end].chars().all(is_blank), "each token was recorded");
                    self.write_token(self.space, end);
                }
            }
        }
    }
}
