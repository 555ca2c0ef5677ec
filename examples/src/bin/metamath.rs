//! `metamath [--trees] FILE`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::command::{self, Failure};
use tlr_examples::metamath;
use tlr_examples::reading::Reading;

// Each reduction by a syntax axiom allocates.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Parses each `|-` statement of a Metamath database as a `wff`, by the database's own syntax axioms.
#[derive(Parser)]
struct Arguments {
    /// A `.mm` file
    file: PathBuf,
    /// Prints each statement's label, and then the labels of its tree in postfix order
    #[arg(long)]
    trees: bool,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { file, trees, reading } = Arguments::parse();
    command::run(|out| {
        let text = command::read(&file, reading, &metamath::ASIDES)?;
        let mut written = Ok(());
        let read = metamath::read(&text, &mut |label, tree| {
            if trees && written.is_ok() {
                written = writeln!(out, "{label} {}", tree.collect::<Vec<_>>().join(" "));
            }
        });
        written?;
        read.map_err(|error| Failure::Refused(error.render(&file.display().to_string(), &text)))
    })
}
