//! The documents that the editor has open, and the files that they import.

use crate::position::{Position, Text};
use crate::uri;
use serde_json::Value;
use std::cell::OnceCell;
use std::path::PathBuf;
use tlr_runtime::{Location, Span, Tree};

pub struct Document {
    pub uri: String,
    pub path: Option<PathBuf>,
    pub version: Value,
    pub text: Text,
    /// It is made when a request first needs it.
    pub tree: OnceCell<Tree>,
    pub needs_diagnostics: bool,
}

impl Document {
    pub fn new(uri: &str, version: Value, text: Text) -> Self {
        Self { uri: uri.into(), path: uri::to_path(uri), version, text, tree: OnceCell::new(), needs_diagnostics: true }
    }

    /// Forgets what was worked out from the text and its imports.
    pub fn outdate(&mut self) {
        self.tree.take();
        self.needs_diagnostics = true;
    }

    /// `None` if the change is malformed.
    pub fn change(&mut self, change: &Value) -> Option<()> {
        let new = change["text"].as_str()?;
        match &change["range"] {
            Value::Null => self.text = Text::new(new.into(), self.text.encoding),
            range => self.text.replace(Position::from_json(&range["start"])?, Position::from_json(&range["end"])?, new),
        }
        self.outdate();
        Some(())
    }

    /// A file that this one imports, as it is saved, with a place in it. A relative name begins at this one's folder.
    pub fn imported(&self, name: &str, location: Location) -> Option<(Self, Span)> {
        let folder = self.path.as_ref().and_then(|path| path.parent()).unwrap_or("".as_ref());
        let path = std::path::absolute(folder.join(name)).ok().filter(|path| path.is_file())?;
        let bytes = std::fs::read(&path).ok()?;
        let content =
            tlr_runtime::text::decode(&bytes).map_or_else(|_| String::from_utf8_lossy(&bytes).into(), String::from);
        let text = Text::new(content, self.text.encoding);
        // The importer may have decoded it in another way, which keeps lines and columns but not offsets.
        let line = text.line(location.line()? - 1);
        let mut columns = text.as_str()[line.range()].char_indices();
        let start = columns.nth(location.column()? - 1).map_or(line.end, |(at, _)| line.start + at);
        let end = (start + location.span().range().len()).min(text.as_str().len());
        Some((Self::new(&uri::from_path(&path)?, Value::Null, text), (start..end).into()))
    }
}
