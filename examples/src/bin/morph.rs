//! `morph FILE`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::{command, morph};

/// Runs a program in morph, a language whose programs define syntax.
#[derive(Parser)]
struct Arguments {
    file: PathBuf,
}

fn main() -> ExitCode {
    let file = Arguments::parse().file;
    command::run(|out| morph::run(&file, &command::read(&file)?, out))
}
