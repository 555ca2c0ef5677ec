//! Serves grammars and deltas in TLR's own notation.
//!
//! The real reader gives the errors. It stops at the first, so the rest goes by a lenient grammar of statements, which
//! any half-typed text has a tree of.

use crate::document::Document;
use crate::language::{Language, Suggestion};
use crate::navigation::{is_in_word, nodes, path_to};
use crate::problems::{Problem, Severity, location};
use serde_json::Value;
use std::collections::BTreeSet;
use tlr_runtime::{
    CompletionKind, Delta, Grammar, GrammarError, Limits, Node, NodeKind, Options, Span, Term, Tree, Trees, Warning,
};

const STATEMENTS: &str = r#"
    start File;
    scanning keywords;
    skip /\s+|\/\/[^\r\n]*/;
    skip /\/\*/ to "*/";
    token Name = /[\p{Alphabetic}_][\p{Alphabetic}\p{N}_]*|`([^`\\\n]|\\.)*`/;
    token Literal = /"([^"\\\n]|\\.)*"i?/;
    token Regex = /\/([^\/\\*\n]|\\.)([^\/\\\n]|\\.)*\//;
    token Number = /[0-9]+/;
    token Mark = /=>|==|!=|\*\*\??|\+\+\??|[*+?|()<>,%=:]/;
    File -> Statement*;
    Statement -> Opening* (Name Part*)? ";" | Opening* Other Part* ";" | Block;
    Block -> ("delta" | "module") (Name | Literal)* "{" Statement* "}";
    Opening -> "start" | "scanning" | "conflicts" | "describe" | "costly" | "begins_item" | "terminals" | "nonterminals"
        | "token" | "skip" | "soft" | "reserved" | "left" | "right" | "nonassoc" | "precedence" | "inline" | "transform"
        | "add" | "remove" | "replace" | "then" | "reconcile" | "export" | "unload";
    Part -> Name | Other;
    Other -> Literal | Regex | Number | Mark | "->";
"#;

pub struct GrammarFiles {
    statements: Grammar,
    limits: Limits,
}

/// A name, where a statement gives it a meaning.
struct Definition<'t> {
    name: Node<'t>,
    statement: Span,
    /// It holds only inside its statement.
    is_parameter: bool,
}

fn is_name(token: &Node) -> bool {
    token.kind() == NodeKind::Token && *token.symbol() == Term::named("Name")
}

fn name_of(token: Node<'_>) -> &str {
    token.text().unwrap_or_default().trim_matches('`')
}

fn definitions(tree: &Tree) -> Vec<Definition<'_>> {
    let mut definitions = Vec::new();
    let is_simple = |node: &Node| {
        *node.symbol() == Term::named("Statement")
            && node.children().all(|child| *child.symbol() != Term::named("Block"))
    };
    for statement in nodes(tree.root()).filter(is_simple) {
        let tokens: Vec<_> = nodes(statement).filter(|node| node.kind() == NodeKind::Token).collect();
        let is_word = |token: &Node, word| token.symbol().is_literal() && token.text() == Some(word);
        let arrow = tokens.iter().position(|token| is_word(token, "->"));
        let count = match (tokens.first(), arrow) {
            (Some(first), _) if is_word(first, "remove") => 0,
            (_, Some(arrow)) => arrow,
            (Some(first), _) if is_word(first, "token") => 2,
            (Some(first), _) if is_word(first, "nonterminals") || is_word(first, "terminals") => tokens.len(),
            _ => 0,
        };
        for (place, name) in tokens.into_iter().take(count).filter(is_name).enumerate() {
            definitions.push(Definition {
                name,
                statement: statement.span(),
                is_parameter: arrow.is_some() && place > 0,
            });
        }
    }
    definitions
}

/// Those of the name at the cursor. A parameter hides any other.
fn definitions_at(tree: &Tree, offset: usize) -> Vec<Definition<'_>> {
    let Some(token) = path_to(tree, offset).pop().filter(is_name) else { return Vec::new() };
    let mut found = definitions(tree);
    found.retain(|it| {
        name_of(it.name) == name_of(token) && (!it.is_parameter || it.statement.range().contains(&offset))
    });
    if found.iter().any(|it| it.is_parameter) {
        found.retain(|it| it.is_parameter);
    }
    found
}

fn errors(error: &GrammarError) -> Vec<Problem> {
    error.diagnostics().iter().map(|diagnostic| Problem::error(error.reason().code(), diagnostic)).collect()
}

impl GrammarFiles {
    pub fn new(limits: Limits) -> Self {
        Self { statements: STATEMENTS.parse().expect("this grammar is LR(1)"), limits }
    }

    /// A warning about a terminal has no place of its own.
    fn place_of(&self, warning: &Warning, document: &Document) -> Span {
        let terminal = match warning {
            Warning::UnusedToken(token) | Warning::Shadowed { token, .. } | Warning::SkippedInside { token, .. } => {
                token
            }
            Warning::MixedAssociativity { operators, .. } if !operators.is_empty() => &operators[0].0,
            _ => return warning.location().unwrap_or_default().span(),
        };
        let tree = self.cached_tree(document);
        let text = terminal.to_string();
        let defined = definitions(tree).into_iter().map(|definition| definition.name);
        defined.chain(nodes(tree.root())).find(|node| node.text() == Some(&text)).map(Node::span).unwrap_or_default()
    }
}

impl Language for GrammarFiles {
    fn problems(&self, document: &Document) -> Vec<Problem> {
        let text = document.text.as_str();
        let error = match Grammar::read(text, &self.limits) {
            Ok(grammar) => {
                let problem = |warning: Warning| {
                    Problem::new(Severity::Warning, "warning", self.place_of(&warning, document), warning.to_string())
                };
                return grammar.warnings().into_iter().map(problem).collect();
            }
            Err(error) => error,
        };
        let first = nodes(self.cached_tree(document).root()).find(|node| node.kind() == NodeKind::Token);
        if first.and_then(Node::text) != Some("delta") {
            return errors(&error);
        }
        Delta::<Trees>::read_all(text, &self.limits).err().map(|error| errors(&error)).unwrap_or_default()
    }

    fn tree(&self, document: &Document) -> Tree {
        self.statements.parser().options(Options::new().repair(true)).recover_with_tree(document.text.as_str()).1
    }

    fn suggestions(&self, document: &Document, offset: usize) -> (Span, Vec<Suggestion>) {
        let text = document.text.as_str();
        let tree = self.cached_tree(document);
        let is_text =
            |node: Node| node.kind() == NodeKind::Comment || node.text().is_some_and(|it| it.starts_with(['"', '/']));
        let typed = Span::from(text[..offset].trim_end_matches(is_in_word).len()..offset);
        if offset > 0 && path_to(tree, offset - 1).pop().is_some_and(|node| is_text(node) && node.span().end > offset) {
            return (typed, Vec::new());
        }
        let mut suggestions = Vec::new();
        for word in self.statements.parser().complete(text, offset).items {
            if word.text.starts_with(is_in_word) {
                suggestions.push(Suggestion { text: word.text, kind: word.kind, detail: None });
            }
        }
        let visible =
            definitions(tree).into_iter().filter(|it| !it.is_parameter || it.statement.range().contains(&offset));
        let names: BTreeSet<_> = visible.filter_map(|definition| definition.name.text()).collect();
        for name in names.into_iter().filter(|name| name.starts_with(&text[typed.range()])) {
            suggestions.push(Suggestion { text: name.into(), kind: CompletionKind::Name, detail: None });
        }
        (typed, suggestions)
    }

    fn definitions(&self, document: &Document, offset: usize) -> Vec<Value> {
        let found = definitions_at(self.cached_tree(document), offset);
        found.iter().map(|definition| location(document, definition.name.span())).collect()
    }

    fn hover(&self, document: &Document, offset: usize) -> Option<(Span, String)> {
        let tree = self.cached_tree(document);
        let found = definitions_at(tree, offset);
        let statements: Vec<_> =
            found.iter().map(|definition| &document.text.as_str()[definition.statement.range()]).collect();
        Some((path_to(tree, offset).pop()?.span(), statements.join("\n"))).filter(|_| !found.is_empty())
    }
}
