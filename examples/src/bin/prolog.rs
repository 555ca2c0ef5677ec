//! `prolog [--library DIR]... FILE...`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::command::{self, Failure};
use tlr_examples::prolog::{self, Reader};
use tlr_examples::reading::Reading;

/// Prints each clause of a Prolog file on one line, quoted and without operators.
#[derive(Parser)]
struct Arguments {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Where `library(Name)` is found, for the operators that it exports
    #[arg(long, value_name = "DIR")]
    library: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { files, library, reading } = Arguments::parse();
    command::run(|out| {
        if let Some(missing) = library.iter().find(|directory| !directory.is_dir()) {
            return Err(Failure::Unreadable(format!("error: {} is not a directory", missing.display())));
        }
        let (reader, mut report) = (Reader::reading(library, reading), Vec::new());
        for path in &files {
            let text = command::read(path, reading, &prolog::ASIDES)?;
            let clauses = reader.read(path, &text);
            out.write_all(clauses.printed.as_bytes())?;
            let mut locator = tlr_runtime::Locator::new(&text);
            let faults = clauses.faults.iter();
            report.extend(
                faults.map(|(span, why)| format!("error: {}: {}: {why}", path.display(), locator.locate(*span))),
            );
        }
        if report.is_empty() { Ok(()) } else { Err(Failure::Refused(report.join("\n"))) }
    })
}
