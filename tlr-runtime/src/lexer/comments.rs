//! Tells comments from white space, in text that was skipped.

use super::{Overruns, Vocabulary};
use crate::span::Span;

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// The first comment in `gap`, which lies between two tokens of `text`.
pub(crate) fn next_comment(vocabulary: &dyn Vocabulary, text: &str, gap: Span) -> Option<Span> {
    let start = gap.start + text.get(gap.range())?.find(|character| !is_blank(character))?;
    let end = end_of_skipped(vocabulary, text, start).map_or(gap.end, |end| end.min(gap.end));
    Some((start..start + text[start..end].trim_end().len()).into())
}

/// Where the longest piece of skipped text ends that begins at `start`.
pub(crate) fn end_of_skipped(vocabulary: &dyn Vocabulary, text: &str, start: usize) -> Option<usize> {
    let candidates = vocabulary.candidates(text, start, &mut Overruns::default(), &|it| vocabulary.is_skip(it));
    candidates.list.iter().find(|it| vocabulary.is_skip(it.terminal) && it.end > start).map(|it| it.end)
}
