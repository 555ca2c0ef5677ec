//! Between byte offsets and the protocol's lines and characters.

use serde_json::{Value, json};
use std::cell::Cell;
use tlr_runtime::Span;

/// What a character of a position counts.
#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|encoding| encoding.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub fn width(self, text: &str) -> usize {
        match self {
            Self::Utf8 => text.len(),
            Self::Utf16 => text.encode_utf16().count(),
            Self::Utf32 => text.chars().count(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

impl Position {
    pub fn from_json(json: &Value) -> Option<Self> {
        let number = |key: &str| usize::try_from(json[key].as_u64()?).ok();
        Some(Self { line: number("line")?, character: number("character")? })
    }

    fn to_json(self) -> Value {
        json!({ "line": self.line, "character": self.character })
    }
}

/// A text with the starts of its lines, which end in `\n`, `\r\n` or `\r`.
pub struct Text {
    content: String,
    line_starts: Vec<usize>,
    pub encoding: Encoding,
    /// The last offset that was asked for, so that the places of a long line cost one pass.
    last: Cell<(usize, Position)>,
}

impl Text {
    pub fn new(content: String, encoding: Encoding) -> Self {
        let bytes = content.as_bytes();
        let mut line_starts = vec![0];
        for (at, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')) {
                line_starts.push(at + 1);
            }
        }
        Self { content, line_starts, encoding, last: Cell::default() }
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    pub fn replace(&mut self, start: Position, end: Position, new: &str) {
        let start = self.offset(start);
        let end = self.offset(end).max(start);
        let mut content = std::mem::take(&mut self.content);
        content.replace_range(start..end, new);
        *self = Self::new(content, self.encoding);
    }

    /// Without its ending.
    pub fn line(&self, line: usize) -> Span {
        let start = self.line_starts.get(line).copied().unwrap_or(self.content.len());
        let end = self.line_starts.get(line.saturating_add(1)).copied().unwrap_or(self.content.len());
        (start..start + self.content[start..end].trim_end_matches(['\n', '\r']).len()).into()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// A position past the end of its line is at that end, and one inside a character is before it.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let mut width = 0;
        for (at, character) in self.content[line.range()].char_indices() {
            width += self.encoding.width(character.encode_utf8(&mut [0; 4]));
            if width > position.character {
                return line.start + at;
            }
        }
        line.end
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let span = self.line(line);
        let offset = (0..=offset.min(span.end)).rev().find(|&it| self.content.is_char_boundary(it)).unwrap_or_default();
        let (from, counted) = match self.last.get() {
            (last, position) if position.line == line && last <= offset => (last, position.character),
            _ => (span.start, 0),
        };
        let position = Position { line, character: counted + self.encoding.width(&self.content[from..offset]) };
        self.last.set((offset, position));
        position
    }

    pub fn range(&self, span: Span) -> Value {
        json!({ "start": self.position(span.start).to_json(), "end": self.position(span.end).to_json() })
    }
}
