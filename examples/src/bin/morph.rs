//! `morph FILE`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::reading::Reading;
use tlr_examples::{command, morph};

/// Runs a program in morph, a language whose programs define syntax.
#[derive(Parser)]
struct Arguments {
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { file, reading } = Arguments::parse();
    command::run(|out| morph::run_reading(&file, &command::read(&file, reading, &morph::ASIDES)?, reading, out))
}
