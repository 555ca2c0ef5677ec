//! Places in text.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// A range of byte offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset just past the last byte.
    pub end: usize,
}

impl Span {
    /// The span as a range, for slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// A span with its line and column, where the text was at hand to count them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    span: Span,
    /// Zero when unknown.
    line: u32,
    column: u32,
}

impl Location {
    /// Finds `span` in `text`.
    pub fn new(text: &str, span: Span) -> Self {
        LineCounter::default().locate(text, span)
    }

    pub(crate) fn without_text(span: Span) -> Self {
        Self { span, line: 0, column: 0 }
    }

    pub(crate) fn until(mut self, end: usize) -> Self {
        self.span.end = end;
        self
    }

    /// The bytes.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The line, counted from 1. `None` when the parser was given tokens and not text.
    pub fn line(&self) -> Option<usize> {
        (self.line > 0).then_some(self.line as usize)
    }

    /// The column in characters, counted from 1. A tab is one character.
    pub fn column(&self) -> Option<usize> {
        (self.line > 0).then_some(self.column as usize)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "byte {}", self.span.start),
            line => write!(f, "line {line}, column {}", self.column),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Mark {
    offset: usize,
    line: u32,
    column: u32,
}

/// Finds the lines and columns of many spans in one text. Together they cost about one pass.
#[derive(Clone, Debug)]
pub struct Locator<'t> {
    text: &'t str,
    counter: LineCounter,
}

impl<'t> Locator<'t> {
    /// For spans of `text`.
    pub fn new(text: &'t str) -> Self {
        Self { text, counter: LineCounter::default() }
    }

    /// A span that is not in the text gets no line.
    pub fn locate(&mut self, span: Span) -> Location {
        self.counter.locate(self.text, span)
    }
}

/// Counts lines on from the nearest place that it has passed, so that many errors cost one pass.
#[derive(Clone, Debug)]
pub(crate) struct LineCounter {
    /// Where the text begins in the whole input, which a session receives in pieces.
    origin: Mark,
    last: Mark,
    /// Places far apart, in rising order.
    milestones: Vec<Mark>,
}

impl Default for LineCounter {
    fn default() -> Self {
        let origin = Mark { offset: 0, line: 1, column: 1 };
        Self { origin, last: origin, milestones: Vec::new() }
    }
}

impl LineCounter {
    /// Finds `span` in `text`, which must be the same at every call.
    pub fn locate(&mut self, text: &str, span: Span) -> Location {
        const MILE: usize = 256;
        let before = self.milestones[..self.milestones.partition_point(|mark| mark.offset <= span.start)].last();
        let before = *before.unwrap_or(&self.origin);
        if !(before.offset..=span.start).contains(&self.last.offset) {
            self.last = before;
        }
        let from = self.last.offset - self.origin.offset;
        let passed = span.start.checked_sub(self.origin.offset).and_then(|to| text.get(from..to));
        let Some(passed) = passed else { return Location::without_text(span) };
        let Mark { mut line, mut column, .. } = self.last;
        let mut next_milestone = self.milestones.last().unwrap_or(&self.origin).offset + MILE;
        for (at, character) in passed.char_indices() {
            let offset = self.last.offset + at;
            if offset >= next_milestone {
                self.milestones.push(Mark { offset, line, column });
                next_milestone = offset + MILE;
            }
            match character {
                '\n' => (line, column) = (line.saturating_add(1), 1),
                '\u{feff}' => {}
                _ => column = column.saturating_add(1),
            }
        }
        self.last = Mark { offset: span.start, line, column };
        Location { span, line, column }
    }

    /// Moves past `text`, to the piece that follows it.
    pub(crate) fn pass(&mut self, text: &str) {
        let end = self.origin.offset + text.len();
        self.locate(text, (end..end).into());
        self.origin = self.last;
        self.milestones.clear();
    }

    pub(crate) fn offset(&self) -> usize {
        self.origin.offset
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    Unknown,
    /// In the text of the grammar, or of a delta applied between parses.
    Written(Location),
    /// By the machine run for this span of the parser's `input`-th input.
    Declared { span: Span, input: u32 },
    /// By a machine of another file, whose name the production has.
    Imported(Location),
}

impl Origin {
    pub fn written(self) -> Option<Location> {
        if let Self::Written(location) = self { Some(location) } else { None }
    }
}
