//! What the server asks of the language that it serves.

use crate::document::Document;
use crate::problems::Problem;
use serde_json::Value;
use tlr_runtime::{CompletionKind, Span, Tree};

pub struct Suggestion {
    pub text: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
}

pub trait Language {
    fn problems(&self, document: &Document) -> Vec<Problem>;

    fn tree(&self, document: &Document) -> Tree;

    /// With the text that they replace.
    fn suggestions(&self, document: &Document, offset: usize) -> (Span, Vec<Suggestion>);

    /// The protocol's locations.
    fn definitions(&self, document: &Document, offset: usize) -> Vec<Value>;

    /// The token, and plain text about it.
    fn hover(&self, document: &Document, offset: usize) -> Option<(Span, String)>;

    fn cached_tree<'d>(&self, document: &'d Document) -> &'d Tree {
        document.tree.get_or_init(|| self.tree(document))
    }
}
