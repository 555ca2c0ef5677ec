//! Another tool's grammar in TLR's notation, with the way back to the original.

use tlr_runtime::__private::read_translated;
use tlr_runtime::{Grammar, GrammarError, Limits, Locator, Span};

/// An error, or a note of something that was not honoured.
#[derive(Clone, Debug)]
pub struct Remark {
    pub span: Span,
    pub message: String,
}

impl Remark {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

#[derive(Default)]
pub struct Notation {
    pub text: String,
    /// Offsets in `text`, rising, each with what was translated there.
    origins: Vec<(usize, Span)>,
}

impl Notation {
    pub fn add(&mut self, line: &str, origin: Span) {
        self.origins.push((self.text.len(), origin));
        self.text.extend([line, "\n"]);
    }

    pub fn origin(&self, span: Span) -> Option<Span> {
        let before = &self.origins[..self.origins.partition_point(|&(offset, _)| offset <= span.start)];
        before.last().map(|&(_, origin)| origin)
    }

    /// Checks the grammar. Errors have their places in `original`.
    pub fn load(&self, original: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
        let mut locator = Locator::new(original);
        read_translated(&self.text, limits, &mut |span| Some(locator.locate(self.origin(span)?)))
    }
}
