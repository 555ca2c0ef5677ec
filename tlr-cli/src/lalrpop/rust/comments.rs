//! The parts of a LALRPOP file that comments can be about.

use crate::comments::Comments;
use crate::lalrpop::Grammar;
use crate::lalrpop::syntax::Match;

pub fn of(grammar: &Grammar) -> Comments {
    let file = &grammar.file;
    let mut parts = [&file.imports[..], &file.module_attributes, &file.external_types, &[file.header]].concat();
    parts.extend(file.conversions.iter().map(|conversion| conversion.span));
    parts.extend(file.tiers.iter().flatten().map(Match::span));
    for definition in &file.definitions {
        parts.push(definition.span);
        parts.extend(definition.alternatives.iter().map(|it| it.span).filter(|span| span.start < span.end));
        parts.extend(definition.closing);
    }
    Comments::new(grammar.text, parts, &file.comments, |comment| vec![plain(comment)])
}

/// To LALRPOP a doc comment is just a comment, and may stand where Rust allows none.
fn plain(comment: &str) -> String {
    let (opening, inside) = comment.split_at(2);
    let is_doc = inside.starts_with('!') || (inside.starts_with(&opening[1..]) && inside != "*/");
    match (is_doc, opening) {
        (true, "//") if !inside.starts_with("//") => {
            format!("//{}", inside[1..].strip_prefix('!').unwrap_or(&inside[1..]))
        }
        (true, "/*") => format!("/* {inside}"),
        _ => comment.into(),
    }
}
