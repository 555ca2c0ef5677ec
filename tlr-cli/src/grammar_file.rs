//! A grammar in any of the three notations.

use crate::failure::Failure;
use crate::files::{File, Settings};
use crate::lalrpop;
use crate::rust_code;
use crate::translation::{Notation, Remark};
use crate::yacc;
use serde_json::json;
use std::path::Path;
use tlr_runtime::__private::comments;
use tlr_runtime::{Grammar, Limits, Location, Locator};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Tlr,
    Yacc,
    Lalrpop,
}

impl Format {
    /// By the name, or else by the text.
    fn of(path: &Path, text: &str, otherwise: Self) -> Self {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
            Some("y" | "yy" | "ypp" | "yxx" | "yacc") => Self::Yacc,
            Some("lalrpop") => Self::Lalrpop,
            Some("tlr") => Self::Tlr,
            _ if text.lines().any(|line| line.trim_end() == "%%") => Self::Yacc,
            _ if lalrpop::has_header(text) => Self::Lalrpop,
            _ => otherwise,
        }
    }
}

pub enum Source {
    Tlr,
    Yacc(Box<yacc::Translation>),
    Lalrpop(Notation),
}

pub struct GrammarFile {
    pub file: File,
    pub source: Source,
    /// What was not honoured.
    pub warnings: Vec<Remark>,
}

impl File {
    pub fn refusal(&self, remark: Remark) -> Failure {
        let (location, message) = (Location::new(&self.text, remark.span), remark.message);
        let json =
            json!({ "kind": "malformed", "message": message, "line": location.line(), "column": location.column() });
        Failure::Refused { message: format!("error: {}: {location}: {message}", self.path), json }
    }

    /// Each with its place.
    pub fn placed(&self, remarks: &[Remark]) -> Vec<String> {
        let mut locator = Locator::new(&self.text);
        remarks.iter().map(|remark| format!("{}: {}", locator.locate(remark.span), remark.message)).collect()
    }
}

impl GrammarFile {
    pub fn read(path: &Path, settings: &Settings, otherwise: Format) -> Result<Self, Failure> {
        let file = File::read(path, settings, |text| match Format::of(path, text, otherwise) {
            Format::Tlr => comments(text),
            Format::Yacc => yacc::passed_over(text),
            Format::Lalrpop => rust_code::comments(text),
        })?;
        let refusal = |remark| file.refusal(remark);
        let (source, warnings) = match Format::of(path, &file.text, otherwise) {
            Format::Tlr => (Source::Tlr, Vec::new()),
            Format::Yacc => {
                let translation =
                    yacc::translate(&file.text, settings.yacc_defaults, &settings.limits).map_err(refusal)?;
                let warnings = translation.grammar.notes.clone();
                (Source::Yacc(Box::new(translation)), warnings)
            }
            Format::Lalrpop => {
                let grammar = lalrpop::Grammar::read(&file.text, &settings.limits).map_err(refusal)?;
                (Source::Lalrpop(grammar.notation(&settings.features)), grammar.notes)
            }
        };
        Ok(Self { file, source, warnings })
    }

    pub fn notation(&self) -> &str {
        match &self.source {
            Source::Tlr => &self.file.text,
            Source::Yacc(translation) => &translation.notation.text,
            Source::Lalrpop(notation) => &notation.text,
        }
    }

    /// What `--yacc-defaults` decided.
    pub fn decisions(&self) -> Vec<String> {
        let Source::Yacc(translation) = &self.source else { return Vec::new() };
        self.file.placed(&translation.decisions)
    }

    pub fn grammar(&self, limits: &Limits) -> Result<Grammar, Failure> {
        let File { path, text, .. } = &self.file;
        let grammar = match &self.source {
            Source::Tlr => Grammar::read(text, limits),
            Source::Yacc(translation) => translation.load(text, limits),
            Source::Lalrpop(notation) => notation.load(text, limits).map_err(|error| error.advising(&lalrpop::advice)),
        };
        grammar.map_err(|error| Failure::grammar(&error, path, text))
    }
}
