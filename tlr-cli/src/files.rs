//! Reads the files named on the command line.

use crate::failure::Failure;
use std::path::Path;
use tlr_runtime::text::{Decoded, Encoding};
use tlr_runtime::{Limits, Span, TableForm};

/// What all commands share.
#[derive(Clone)]
pub struct Settings {
    pub limits: Limits,
    pub tables: TableForm,
    pub encoding: Encoding,
    pub features: Vec<String>,
    pub yacc_defaults: bool,
}

pub struct File {
    pub path: String,
    pub text: String,
    /// Some bytes could not be decoded, where that does not matter.
    pub has_stand_ins: bool,
}

impl File {
    /// `harmless` gives the parts of the text where bytes that cannot be decoded change nothing.
    pub fn read(path: &Path, settings: &Settings, harmless: impl FnOnce(&str) -> Vec<Span>) -> Result<Self, Failure> {
        let unusable = |why: String| Failure::Unusable(format!("cannot read {}: {why}", path.display()));
        let decoded: Decoded =
            settings.encoding.read(path, &settings.limits).map_err(|error| unusable(error.to_string()))?;
        let has_stand_ins = !decoded.is_whole();
        let undecoded = |error| unusable(format!("{error}, or name its encoding, as in `--encoding latin1`"));
        Ok(Self {
            text: decoded.excusing(harmless).map_err(undecoded)?,
            path: path.display().to_string(),
            has_stand_ins,
        })
    }
}
