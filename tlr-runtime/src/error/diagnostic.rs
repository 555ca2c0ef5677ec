//! An error in parts, for a program that draws it in its own way.

use crate::span::{Location, Span};
use alloc::{string::String, vec::Vec};

/// An error in parts, worded for the users of a language: only its [`details`](Self::details) need the text notation.
///
/// ```
/// use tlr_runtime::Grammar;
///
/// let grammar: Grammar = r#"start E; describe E "an expression"; E -> "n" | "(" E ")";"#.parse()?;
/// let diagnostic = grammar.parser().parse("()").unwrap_err().diagnostic();
/// assert_eq!(diagnostic.headline(), "unexpected `)`");
/// assert_eq!(diagnostic.labels()[0].message(), "expected an expression");
/// assert_eq!(diagnostic.labels()[0].location().span().range(), 1..2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) headline: String,
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    pub(crate) fixes: Vec<Fix>,
    pub(crate) details: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(headline: String) -> Self {
        Self { headline, labels: Vec::new(), notes: Vec::new(), fixes: Vec::new(), details: None }
    }

    pub(crate) fn label(&mut self, file: Option<&str>, location: Location, message: String) {
        if !self.labels.iter().any(|label| label.file() == file && label.location == location) {
            self.labels.push(Label { file: file.map(String::from), location, message });
        }
    }

    /// What is wrong, in one line and without its place.
    pub fn headline(&self) -> &str {
        &self.headline
    }

    /// The places that it is about. The main one is first.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// What else explains it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What may put it right, the likeliest first.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// For a refusal, the report for someone who knows the grammar: its productions, and a fix in the text notation.
    pub fn details(&self) -> Option<&str> {
        self.details.as_deref()
    }
}

/// A place that a [`Diagnostic`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    file: Option<String>,
    location: Location,
    message: String,
}

impl Label {
    /// The [imported file](crate::Parser::exports) that it lies in. `None` for the input itself.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// Where in that.
    pub fn location(&self) -> Location {
        self.location
    }

    /// What to say there. It may be empty.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// A way to put an error right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub(crate) message: String,
    pub(crate) replacements: Vec<(Span, String)>,
}

impl Fix {
    /// The advice, in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Parts of the input, in order, each with the text to put there. There are none if only a person can make the fix.
    pub fn replacements(&self) -> &[(Span, String)] {
        &self.replacements
    }
}
