//! `c11 [--typedefs] FILE`

use clap::Parser;
use std::path::PathBuf;
use std::process::ExitCode;
use tlr_examples::c11;
use tlr_examples::command::{self, Failure};
use tlr_examples::reading::Reading;

// The tree is many small vectors, and the system allocator spends a fifth of the run on them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Parses preprocessed C11, with the extensions that gcc takes by default.
#[derive(Parser)]
struct Arguments {
    /// The output of `gcc -E`
    file: PathBuf,
    /// Prints the typedef names of file scope, one a line
    #[arg(long)]
    typedefs: bool,
    #[command(flatten)]
    reading: Reading,
}

fn main() -> ExitCode {
    let Arguments { file, typedefs, reading } = Arguments::parse();
    command::run(|out| {
        let text = command::read(&file, reading, &c11::ASIDES)?;
        let unit = c11::parse(&text).map_err(|error| {
            let markers = c11::Markers::new(&file.display().to_string(), &text);
            Failure::Refused(error.render_by(&text, |offset| markers.origin(offset)))
        })?;
        if typedefs {
            unit.typedef_names().iter().try_for_each(|name| writeln!(out, "{name}"))?;
        }
        // The process is about to end, which frees the tree at once.
        std::mem::forget(unit);
        Ok(())
    })
}
