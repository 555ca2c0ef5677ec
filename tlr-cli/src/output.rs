//! Writes a new file into a user's project.

use crate::failure::Failure;
use std::fs::OpenOptions;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Output {
    /// Writes to FILE, which must not exist yet, and not to standard output
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Lets --output replace a file
    #[arg(long, requires = "path")]
    force: bool,
}

impl Output {
    /// `source` is the file that `text` was made from.
    pub fn write(&self, text: &str, source: &Path, out: &mut dyn Write) -> Result<(), Failure> {
        let Some(path) = self.path.as_deref() else { return Ok(out.write_all(text.as_bytes())?) };
        let refusal = |why: String| Failure::Unusable(format!("cannot write {}: {why}", path.display()));
        if path.canonicalize().is_ok_and(|path| source.canonicalize().is_ok_and(|source| source == path)) {
            return Err(refusal("it is the grammar that is being converted".into()));
        }
        if let Some(rival) = same_module(path).filter(|rival| rival.exists()) {
            return Err(refusal(format!("{} is a module of the same name; choose another", rival.display())));
        }
        let opened = OpenOptions::new().write(true).create_new(!self.force).create(true).truncate(true).open(path);
        match opened.and_then(|mut file| file.write_all(text.as_bytes())) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(refusal("it exists; choose another name, or replace it with --force".into()))
            }
            written => written.map_err(|error| refusal(error.to_string())),
        }
    }
}

/// Rust refuses a crate that has both `name.rs` and `name/mod.rs`.
fn same_module(path: &Path) -> Option<PathBuf> {
    if path.extension()? != "rs" {
        return None;
    }
    if path.file_stem()? == "mod" {
        return Some(path.parent()?.with_extension("rs"));
    }
    Some(path.with_extension("").join("mod.rs"))
}
