//! Reads the files named on the command line.

use crate::failure::Failure;
use crate::yacc::{self, Translation};
use serde_json::json;
use std::path::Path;
use tlr_runtime::{Grammar, Limits, Location};

pub struct File {
    pub path: String,
    pub text: String,
}

impl File {
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Failure> {
        let unusable = |error| Failure::Unusable(format!("cannot read {}: {error}", path.display()));
        Ok(Self { text: tlr_runtime::text::read(path, limits).map_err(unusable)?, path: path.display().to_string() })
    }

    fn is_yacc(&self) -> bool {
        let extension =
            Path::new(&self.path).extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase);
        match extension.as_deref() {
            Some("y" | "yy" | "ypp" | "yxx" | "yacc") => true,
            Some("tlr") => false,
            _ => self.text.lines().any(|line| line.trim_end() == "%%"),
        }
    }

    pub fn yacc(&self, limits: &Limits) -> Result<Translation, Failure> {
        yacc::translate(&self.text, limits).map_err(|error| {
            let location = Location::new(&self.text, error.span);
            let json = json!({ "kind": "malformed", "message": error.message, "line": location.line(), "column": location.column() });
            Failure::Refused { message: format!("error: {}: {location}: {}", self.path, error.message), json }
        })
    }
}

/// A grammar in either notation.
pub struct GrammarFile {
    pub file: File,
    pub translation: Option<Translation>,
}

impl GrammarFile {
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Failure> {
        let file = File::read(path, limits)?;
        Ok(Self { translation: file.is_yacc().then(|| file.yacc(limits)).transpose()?, file })
    }

    pub fn notation(&self) -> &str {
        self.translation.as_ref().map_or(&self.file.text, |translation| &translation.notation)
    }

    pub fn notes(&self) -> Vec<String> {
        let notes = self.translation.iter().flat_map(|translation| &translation.grammar.notes);
        notes.map(|note| format!("{}: {}", Location::new(&self.file.text, note.span), note.message)).collect()
    }

    pub fn grammar(&self, limits: &Limits) -> Result<Grammar, Failure> {
        let grammar = match &self.translation {
            Some(translation) => translation.load(&self.file.text, limits),
            None => Grammar::read(&self.file.text, limits),
        };
        grammar.map_err(|error| Failure::grammar(&error, &self.file.path, &self.file.text))
    }
}
