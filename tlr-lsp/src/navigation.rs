//! What follows from the shape of a tree: the token at a place, folding and selection ranges.

use crate::position::Text;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use tlr_runtime::{Node, NodeKind, Tree, Visit};

/// A client may read a chain of ranges by recursion.
const MOST_SELECTIONS: usize = 64;

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub fn nodes(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.walk().filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None })
}

fn path_to_byte(tree: &Tree, offset: usize) -> Vec<Node<'_>> {
    let mut path = vec![tree.root()];
    while let Some(child) = path[path.len() - 1].children().find(|child| child.span().range().contains(&offset)) {
        path.push(child);
    }
    path
}

/// From the root to the token at the cursor. Between two tokens it is the later, unless only the earlier is a word, or
/// the later is white space.
pub fn path_to(tree: &Tree, offset: usize) -> Vec<Node<'_>> {
    let merit = |path: &[Node]| {
        let token = path[path.len() - 1];
        (token.kind() == NodeKind::Token, token.text().is_some_and(|text| text.starts_with(is_in_word)))
    };
    let after = path_to_byte(tree, offset);
    let before = path_to_byte(tree, offset.saturating_sub(1));
    if merit(&before) > merit(&after) { before } else { after }
}

pub fn selection_range(tree: &Tree, text: &Text, offset: usize) -> Value {
    let mut spans: Vec<_> = path_to(tree, offset).into_iter().map(Node::span).collect();
    spans.dedup();
    if spans.len() > MOST_SELECTIONS {
        spans.drain(1..=spans.len() - MOST_SELECTIONS);
    }
    let mut selection = json!({ "range": text.range(spans[0]) });
    for &span in &spans[1..] {
        let parent = selection;
        selection = json!({ "range": text.range(span) });
        selection["parent"] = parent;
    }
    selection
}

/// The longest that begins on each line. A last line that only closes it stays in sight.
pub fn folding_ranges(tree: &Tree, text: &Text) -> Value {
    let mut folds = BTreeMap::new();
    // A list that is written as a recursion is as long as the file, and no thing of its own.
    let is_a_thing = |node: &Node| node.kind() != NodeKind::Space && node.symbol() != tree.root().symbol();
    for node in nodes(tree.root()).filter(is_a_thing) {
        let span = node.span();
        let first = text.line_of(span.start);
        let mut last = text.line_of(span.end.saturating_sub(1).max(span.start));
        if last > first && !text.as_str()[text.line(last).start..span.end].contains(is_in_word) {
            last -= 1;
        }
        if last > first {
            folds.entry(first).or_insert((last, node.kind() == NodeKind::Comment));
        }
    }
    let fold = |(first, (last, is_comment))| json!({ "startLine": first, "endLine": last, "kind": if is_comment { "comment" } else { "region" } });
    folds.into_iter().map(fold).collect()
}
