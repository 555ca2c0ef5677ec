//! Errors drawn with their source lines.

use crate::error::{Cited, Error, ErrorKind, GrammarError, Reason, Refusal};
use crate::span::{Location, Span};
use crate::util::{Gather, PutAll, sort};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use core::fmt::Display;

/// For the offset at which a line begins, the file and the line that a reader knows it as.
type Lines<'l> = &'l dyn Fn(usize) -> (String, usize);

/// The marks that lie in one file, with no gap in its lines.
struct Stretch<'m> {
    path: String,
    /// From a line of the text to that of the file.
    shift: usize,
    marks: Vec<(AnnotationKind, Span, &'m str)>,
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

fn line_number(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// The first mark is the main one. Marks that are not in `text` are left out.
fn draw(lines: Lines, text: &str, title: &str, marks: &[(Span, &str)], details: Option<&str>) -> String {
    let mut stretches: Vec<Stretch> = Vec::new();
    for &(span, label) in marks.iter().filter(|(span, _)| text.get(span.range()).is_some()) {
        let (path, line) = lines(line_start(text, span.start));
        let shift = line.wrapping_sub(line_number(text, span.start));
        let kind = if stretches.is_empty() { AnnotationKind::Primary } else { AnnotationKind::Context };
        match stretches.iter_mut().find(|stretch| stretch.path == path && stretch.shift == shift) {
            Some(stretch) => stretch.marks.push((kind, span, label)),
            None => stretches.push(Stretch { path, shift, marks: alloc::vec![(kind, span, label)] }),
        }
    }
    let mut group = Group::with_title(Level::ERROR.primary_title(title));
    for Stretch { path, shift, marks } in &stretches {
        let first = marks.iter().map(|(_, span, _)| span.start).min().unwrap_or_default();
        // A place at the very end is drawn after the last line that has text.
        let from = line_start(text, if first == text.len() { text.trim_end().len() } else { first });
        let annotations = marks.iter().map(|&(kind, span, label)| {
            kind.span(span.start - from..span.end - from).label(Some(label).filter(|label| !label.is_empty()))
        });
        let line = line_number(text, from).wrapping_add_signed(*shift as isize).min(isize::MAX as usize);
        group = group.element(Snippet::source(&text[from..]).path(path).line_start(line).annotations(annotations));
    }
    let mut drawn = Renderer::plain().render(&[group]);
    if let Some(details) = details {
        drawn.push('\n');
        drawn.push_str(details);
    }
    drawn
}

fn in_one_file(path: &str, text: &str) -> impl Fn(usize) -> (String, usize) {
    move |offset| (path.into(), line_number(text, offset))
}

fn cited(reason: &Reason) -> Vec<&Cited> {
    match reason {
        Reason::Conflict(conflicts) => conflicts.iter().flat_map(|conflict| conflict.productions()).gather(),
        Reason::NotConserved(broken) => broken.iter().map(|broken| broken.production()).gather(),
        _ => Vec::new(),
    }
}

impl Refusal {
    /// The message with the lines of `text`, the input, that it is about.
    pub fn render(&self, path: &str, text: &str) -> String {
        self.render_by(text, &in_one_file(path, text))
    }

    fn render_by(&self, text: &str, lines: Lines) -> String {
        let here = self.location().map(|location| location.span());
        let declared =
            cited(self.reason()).into_iter().filter_map(|cited| Some((cited.declared()?.span(), cited.production())));
        let mut marks: Vec<_> = declared.filter(|&(span, _)| Some(span) != here).gather();
        sort(&mut marks);
        marks.dedup();
        marks.splice(..0, here.map(|here| (here, "")));
        draw(lines, text, &self.title(), &marks, Some(&self.details()))
    }
}

impl<E: Display> Error<E> {
    /// The message with the line of `text`, the input, and a marker under the place.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
    /// let drawn = grammar.parser().parse("()").unwrap_err().render("input.txt", "()");
    /// assert!(drawn.contains("--> input.txt:1:2") && drawn.contains("^ expected `x`"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn render(&self, path: &str, text: &str) -> String {
        self.render_by(text, in_one_file(path, text))
    }

    /// The same for a text that was put together from files, as by C's preprocessor. Given the offset at
    /// which a line of `text` begins, `origin` says which file and line that was.
    pub fn render_by(&self, text: &str, origin: impl Fn(usize) -> (String, usize)) -> String {
        let lines = &origin;
        let span = self.location().span();
        match self.kind() {
            ErrorKind::Syntax(error) => {
                let expectation = error.expectation();
                let closing = format!("{} would close this", error.closer());
                let mut marks = alloc::vec![(span, expectation.as_str())];
                marks.put_all(error.opening().map(|opening| (opening.span(), closing.as_str())));
                let notes = error.hint.iter().cloned().chain(error.advice()).map(|note| format!("hint: {note}"));
                let notes = notes.reduce(|all, note| all + "\n" + &note);
                draw(lines, text, &error.title(), &marks, notes.as_deref())
            }
            ErrorKind::Refused(refusal) => refusal.render_by(text, lines),
            kind @ (ErrorKind::Setup(_) | ErrorKind::Ended) => draw(lines, text, &kind.to_string(), &[], None),
            kind => {
                let message = kind.to_string();
                let (title, details) =
                    message.split_once('\n').map_or((&*message, None), |(title, rest)| (title, Some(rest)));
                draw(lines, text, title, &[(span, "")], details)
            }
        }
    }
}

impl GrammarError {
    /// The message with the lines of `text`, the grammar or deltas, that it is about.
    pub fn render(&self, path: &str, text: &str) -> String {
        let lines = &in_one_file(path, text);
        let mark = |location: Location| (location.span(), "");
        let Reason::Conflict(conflicts) = self.reason() else {
            return draw(lines, text, &self.reason().to_string(), self.location().map(mark).as_slice(), None);
        };
        let drawn = conflicts.iter().map(|conflict| {
            let others = conflict.productions().iter().filter(|&it| Some(it) != conflict.subject());
            let marks: Vec<_> =
                conflict.subject().into_iter().chain(others).filter_map(Cited::written).map(mark).gather();
            draw(lines, text, &conflict.wording().title, &marks, Some(&conflict.body()))
        });
        drawn.gather::<Vec<_>>().join("\n\n")
    }
}
