//! Errors drawn with their source lines.

use crate::error::{Cited, Error, ErrorKind, GrammarError, Reason, Refusal};
use crate::span::{Location, Span};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use core::fmt::Display;

/// The first mark is the main one. Marks that are not in `text` are left out.
fn draw(path: &str, text: &str, title: &str, marks: &[(Span, &str)], details: Option<&str>) -> String {
    let mut group = Group::with_title(Level::ERROR.primary_title(title));
    let marks: Vec<_> = marks.iter().filter(|(span, _)| text.get(span.range()).is_some()).collect();
    if !marks.is_empty() {
        let annotations = marks.iter().enumerate().map(|(index, &&(span, label))| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(span.range()).label(Some(label).filter(|label| !label.is_empty()))
        });
        group = group.element(Snippet::source(text).path(path).annotations(annotations));
    }
    let mut drawn = Renderer::plain().render(&[group]);
    details.into_iter().for_each(|details| drawn.extend(["\n", details]));
    drawn
}

fn cited(reason: &Reason) -> Vec<&Cited> {
    match reason {
        Reason::Conflict(conflicts) => conflicts.iter().flat_map(|conflict| conflict.productions()).collect(),
        Reason::NotConserved(broken) => broken.iter().map(|broken| broken.production()).collect(),
        _ => Vec::new(),
    }
}

impl Refusal {
    /// The message with the lines of `text`, the input, that it is about.
    pub fn render(&self, path: &str, text: &str) -> String {
        let here = self.location().map(|location| location.span());
        let declared =
            cited(self.reason()).into_iter().filter_map(|cited| Some((cited.declared()?.span(), cited.production())));
        let mut marks: Vec<_> = declared.filter(|&(span, _)| Some(span) != here).collect();
        marks.sort_unstable();
        marks.dedup();
        marks.splice(..0, here.map(|here| (here, "")));
        draw(path, text, &self.title(), &marks, Some(&self.details()))
    }
}

impl<E: Display> Error<E> {
    /// The message with the line of `text`, the input, and a marker under the place.
    pub fn render(&self, path: &str, text: &str) -> String {
        let span = self.location().span();
        match self.kind() {
            ErrorKind::Syntax(error) => {
                let hint = error.hint().map(|hint| alloc::format!("hint: {hint}"));
                draw(path, text, &error.title(), &[(span, &error.expectation())], hint.as_deref())
            }
            ErrorKind::Refused(refusal) => refusal.render(path, text),
            kind @ (ErrorKind::Setup(_) | ErrorKind::Ended) => draw(path, text, &kind.to_string(), &[], None),
            kind => {
                let message = kind.to_string();
                let (title, details) =
                    message.split_once('\n').map_or((&*message, None), |(title, rest)| (title, Some(rest)));
                draw(path, text, title, &[(span, "")], details)
            }
        }
    }
}

impl GrammarError {
    /// The message with the lines of `text`, the grammar or deltas, that it is about.
    pub fn render(&self, path: &str, text: &str) -> String {
        let mark = |location: Location| (location.span(), "");
        let Reason::Conflict(conflicts) = self.reason() else {
            return draw(path, text, &self.reason().to_string(), self.location().map(mark).as_slice(), None);
        };
        let drawn = conflicts.iter().map(|conflict| {
            let marks: Vec<_> = conflict.productions().iter().filter_map(Cited::written).map(mark).collect();
            draw(path, text, &conflict.wording().title, &marks, Some(&conflict.body()))
        });
        drawn.collect::<Vec<_>>().join("\n\n")
    }
}
