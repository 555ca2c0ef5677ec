//! Texts with one line cut short, as while it is typed.

use crate::programs::in_repository;
use tlr_runtime::{Grammar, Node, Options, Span, Tree, Visit};

pub const LANGUAGES: [&str; 5] = ["mini", "nota", "braces", "keywords", "queries"];

pub fn file(name: &str) -> String {
    std::fs::read_to_string(in_repository("tests/data/typing").join(name)).expect("it is there")
}

pub fn repaired(grammar: &Grammar, text: &str) -> (Option<Tree>, usize) {
    let recovered = grammar.parser().options(Options::new().repair(true)).on_transform(|_, _| Ok(())).recover(text);
    (recovered.value, recovered.errors.len())
}

/// The children of the root, through any recursion of the start symbol. Tokens between them are left out.
pub fn items(tree: &Tree) -> Vec<Node<'_>> {
    let mut items = Vec::new();
    let mut pending = vec![tree.root()];
    while let Some(node) = pending.pop() {
        if node.symbol() == tree.root().symbol() {
            pending.extend(node.children().rev());
        } else if node.text().is_none() {
            items.push(node);
        }
    }
    items
}

fn tokens(tree: &Tree) -> Vec<Span> {
    let entered = tree.root().walk().filter_map(|visit| if let Visit::Enter(node) = visit { Some(node) } else { None });
    entered.filter(|node| node.text().is_some()).map(Node::span).collect()
}

/// How many ways there are to cut a line after one of its tokens, and the texts in which another item loses its tree.
pub fn damaging_cuts(grammar: &Grammar, text: &str) -> (usize, Vec<String>) {
    let whole = repaired(grammar, text).0.expect("it is a sentence");
    let mut count = 0;
    let mut damaging = Vec::new();
    for token in tokens(&whole) {
        let line_end = token.end + text[token.end..].find('\n').expect("each line ends");
        if line_end == token.end {
            continue;
        }
        let cut = [&text[..token.end], &text[line_end..]].concat();
        let (tree, _) = repaired(grammar, &cut);
        let kept: Vec<_> = tree.iter().flat_map(items).map(|item| item.to_string()).collect();
        let is_other = |item: &Node| item.span().end < token.start || item.span().start > line_end;
        count += 1;
        if items(&whole).into_iter().filter(is_other).any(|item| !kept.contains(&item.to_string())) {
            let line_start = cut[..token.end].rfind('\n').map_or(0, |end| end + 1);
            damaging.push(cut[line_start..].lines().take(2).collect::<Vec<_>>().join(" ⏎ "));
        }
    }
    (count, damaging)
}
