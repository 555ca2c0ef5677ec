//! Errors and warnings, as the protocol's diagnostics.

use crate::document::Document;
use serde_json::{Value, json};
use tlr_runtime::{Diagnostic, Label, Span};

/// More than this help nobody, and make an editor slow.
pub const MOST_PROBLEMS: usize = 1000;

#[derive(Clone, Copy)]
pub enum Severity {
    Error = 1,
    Warning = 2,
}

pub struct Problem {
    severity: Severity,
    code: &'static str,
    span: Span,
    message: String,
    related: Vec<Label>,
}

impl Problem {
    pub fn new(severity: Severity, code: &'static str, span: Span, message: String) -> Self {
        Self { severity, code, span, message, related: Vec::new() }
    }

    pub fn error(code: &'static str, diagnostic: &Diagnostic) -> Self {
        let mut problem = Self::new(Severity::Error, code, Span::default(), diagnostic.headline().into());
        if let Some((main, others)) = diagnostic.labels().split_first() {
            problem.span = main.location().span();
            problem.related = others.to_vec();
            if code == "syntax" {
                problem.message += &format!("; {}", main.message());
            }
        }
        for note in diagnostic.notes() {
            problem.message += &format!("\n{note}");
        }
        for fix in diagnostic.fixes() {
            problem.message += &format!("\nhelp: {}", fix.message());
        }
        problem
    }

    pub fn to_json(&self, source: &str, document: &Document) -> Value {
        let related = |label: &Label| {
            let location = match label.file() {
                None => location(document, label.location().span()),
                Some(file) => document.imported(file, label.location()).map(|(file, span)| location(&file, span))?,
            };
            Some(json!({ "location": location, "message": label.message() }))
        };
        json!({
            "range": document.text.range(self.span),
            "severity": self.severity as u8,
            "code": self.code,
            "source": source,
            "message": self.message,
            "relatedInformation": self.related.iter().filter_map(related).collect::<Value>(),
        })
    }
}

pub fn location(document: &Document, span: Span) -> Value {
    json!({ "uri": document.uri, "range": document.text.range(span) })
}
