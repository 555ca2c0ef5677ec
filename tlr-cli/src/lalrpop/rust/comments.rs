//! Gives each comment to the part of the file that it is about.

use crate::lalrpop::Grammar;
use crate::lalrpop::syntax::Match;
use std::collections::BTreeMap;
use tlr_runtime::Span;

/// Stands for the top of the file.
pub const TOP: Span = Span { start: 0, end: 0 };

pub struct Comments<'t>(BTreeMap<Span, Vec<&'t str>>);

impl<'t> Comments<'t> {
    /// A comment belongs to what ends on its line, or else to what comes next.
    pub fn new(grammar: &Grammar<'t>) -> Self {
        let (file, text) = (&grammar.file, grammar.text);
        let mut parts = [&file.imports[..], &file.module_attributes, &[file.header]].concat();
        parts.extend(file.conversions.iter().map(|conversion| conversion.span));
        parts.extend(file.tiers.iter().flatten().filter_map(|entry| match entry {
            Match::Entry { span, .. } => Some(*span),
            Match::Others => None,
        }));
        for definition in &file.definitions {
            parts.push(definition.span);
            parts.extend(definition.alternatives.iter().map(|it| it.span).filter(|span| span.start < span.end));
        }
        parts.sort();
        let mut owned = BTreeMap::<_, Vec<_>>::new();
        for comment in &file.comments {
            let next = parts.partition_point(|part| part.start < comment.start);
            let owner = match parts[..next].last() {
                None => TOP,
                Some(last) if text.get(last.end..comment.start).is_none_or(|gap| !gap.contains('\n')) => *last,
                Some(_) => parts.get(next).copied().unwrap_or(*comment),
            };
            owned.entry(owner).or_default().push(&text[comment.range()]);
        }
        Self(owned)
    }

    /// Each on lines of its own. They are given out once.
    pub fn take(&mut self, part: Span, margin: &str) -> String {
        self.0.remove(&part).unwrap_or_default().iter().map(|comment| format!("{margin}{}\n", plain(comment))).collect()
    }

    pub fn take_rest(&mut self, margin: &str) -> String {
        let parts: Vec<_> = self.0.keys().copied().collect();
        parts.into_iter().map(|part| self.take(part, margin)).collect()
    }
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
