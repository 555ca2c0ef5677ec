//! Semantic tokens. What a token is follows from its terminal, its production and how it begins.

use crate::navigation::is_in_word;
use crate::position::{Position, Text};
use tlr_runtime::{Node, NodeKind, Tree, Visit};

/// In the order of [`TokenType`].
pub const TOKEN_TYPES: [&str; 6] = ["keyword", "operator", "variable", "number", "string", "comment"];

#[derive(Clone, Copy)]
enum TokenType {
    Keyword,
    Operator,
    Variable,
    Number,
    String,
    Comment,
}

fn token_type(token: Node, parent: Node) -> Option<TokenType> {
    let text = token.text()?;
    let first = text.chars().next()?;
    let is_literal = token.symbol().is_literal();
    let is_declared = parent.production().is_some_and(|it| it.declared().is_some() || it.imported().is_some());
    Some(match token.kind() {
        NodeKind::Comment => TokenType::Comment,
        NodeKind::Token if is_literal && is_in_word(first) => {
            if is_declared && parent.span() == token.span() {
                TokenType::Variable
            } else {
                TokenType::Keyword
            }
        }
        NodeKind::Token if first.is_whitespace() || (text.len() == 1 && "()[]{},;".contains(first)) => return None,
        NodeKind::Token if is_literal => TokenType::Operator,
        NodeKind::Token if text.trim_start_matches(['-', '+', '.']).starts_with(|it: char| it.is_ascii_digit()) => {
            TokenType::Number
        }
        NodeKind::Token if text.ends_with(['"', '\'']) && text.matches(['"', '\'']).count() > 1 => TokenType::String,
        NodeKind::Token if is_in_word(first) => TokenType::Variable,
        NodeKind::Token if text.len() > 2 && text.ends_with(first) && text.contains(is_in_word) => TokenType::String,
        NodeKind::Token if text.contains(is_in_word) => TokenType::Variable,
        NodeKind::Token => TokenType::Operator,
        _ => return None,
    })
}

/// Five numbers for each token, as the protocol has them. One of several lines is given line by line.
pub fn semantic_tokens(tree: &Tree, text: &Text) -> Vec<usize> {
    let mut data = Vec::new();
    let mut last = Position::default();
    let mut parents = Vec::new();
    for visit in tree.root().walk() {
        let Visit::Enter(node) = visit else {
            parents.pop();
            continue;
        };
        if let Some(token_type) = parents.last().and_then(|&parent| token_type(node, parent)) {
            let span = node.span();
            for line in text.line_of(span.start)..=text.line_of(span.end) {
                let start = text.line(line).start.max(span.start);
                let end = text.line(line).end.min(span.end);
                if start < end {
                    let position = text.position(start);
                    let from = if position.line == last.line { last.character } else { 0 };
                    let length = text.encoding.width(&text.as_str()[start..end]);
                    data.extend([position.line - last.line, position.character - from, length, token_type as usize, 0]);
                    last = position;
                }
            }
        }
        parents.push(node);
    }
    data
}
