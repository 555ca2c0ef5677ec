//! Gives each comment of a converted file to the part of the file that it is about.

use crate::rust_code::without_direction_marks;
use std::collections::BTreeMap;
use tlr_runtime::Span;

/// Stands for the top of the file.
pub const TOP: Span = Span { start: 0, end: 0 };

/// The comments of one part, as Rust writes them.
#[derive(Default)]
struct Around {
    above: Vec<String>,
    /// After it, on its last line.
    beside: Vec<String>,
}

/// Each is given out once.
pub struct Comments(BTreeMap<Span, Around>);

impl Comments {
    /// A comment belongs to the part that it is in or that ends on its line, or else to what comes next. `in_rust`
    /// writes one as comments of Rust.
    pub fn new(text: &str, mut parts: Vec<Span>, comments: &[Span], in_rust: fn(&str) -> Vec<String>) -> Self {
        parts.sort();
        let mut owned = BTreeMap::<_, Around>::new();
        for comment in comments {
            let next = parts.partition_point(|part| part.start < comment.start);
            let list = match parts[..next].last() {
                None => &mut owned.entry(TOP).or_default().above,
                Some(last) if comment.start < last.end => &mut owned.entry(*last).or_default().above,
                Some(last) if !text[last.end..comment.start].contains('\n') => {
                    &mut owned.entry(*last).or_default().beside
                }
                Some(_) => &mut owned.entry(*parts.get(next).unwrap_or(comment)).or_default().above,
            };
            list.extend(in_rust(&without_direction_marks(&text[comment.range()])));
        }
        Self(owned)
    }

    pub fn has(&self, part: Span) -> bool {
        self.0.contains_key(&part)
    }

    /// The line that `part` has become, with its comments where they were.
    pub fn around(&mut self, part: Span, margin: &str, line: &str) -> String {
        let Around { mut above, mut beside } = self.0.remove(&part).unwrap_or_default();
        if beside.len() > 1 {
            above.append(&mut beside);
        }
        let beside = beside.pop().map(|comment| format!(" {comment}")).unwrap_or_default();
        format!("{}{margin}{line}{beside}\n", lines(&above, margin))
    }

    /// Each on lines of its own.
    pub fn take(&mut self, part: Span, margin: &str) -> String {
        let Around { above, beside } = self.0.remove(&part).unwrap_or_default();
        lines(&above, margin) + &lines(&beside, margin)
    }

    pub fn take_rest(&mut self, margin: &str) -> String {
        let parts: Vec<_> = self.0.keys().copied().collect();
        parts.into_iter().map(|part| self.take(part, margin)).collect()
    }
}

pub fn lines(comments: &[String], margin: &str) -> String {
    comments.iter().map(|comment| format!("{margin}{comment}\n")).collect()
}
