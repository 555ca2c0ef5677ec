//! `morph FILE`, or `morph --lsp`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::reading::Reading;
use tlr_examples::{command, morph};

/// Runs a program in morph, a language whose programs define syntax.
#[derive(Parser)]
struct Arguments {
    #[arg(required_unless_present = "lsp")]
    file: Option<PathBuf>,
    /// Serves an editor, on standard input and output
    #[arg(long, conflicts_with = "file")]
    lsp: bool,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { file, reading, .. } = Arguments::parse();
    let Some(file) = file else { return morph::server(reading).run() };
    command::run(|out| morph::run_reading(&file, &command::read(&file, reading, &morph::ASIDES)?, reading, out))
}
