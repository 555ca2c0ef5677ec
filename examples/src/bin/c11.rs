//! `c11 [--typedefs] [--repair] FILE`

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
    /// Reports every syntax error, with the insertions and deletions that get past it
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    reading: Reading,
}

fn report(errors: &[tlr_runtime::Error], path: &str, text: &str) -> String {
    // Drawing an error reads the text up to it, so a flood of them is only listed.
    const MOST_DRAWN: usize = 100;
    let markers = c11::Markers::new(path, text);
    let describe = |(number, error): (usize, &tlr_runtime::Error)| {
        if number < MOST_DRAWN {
            return error.render_by(text, |offset| markers.origin(offset));
        }
        let ((path, line), message) = (markers.origin(error.location().span().start), error.kind().to_string());
        format!("error: {path}:{line}: {}", message.lines().next().unwrap_or_default())
    };
    errors.iter().enumerate().map(describe).collect::<Vec<_>>().join("\n")
}

fn main() -> ExitCode {
    let Arguments { file, typedefs, repair, reading } = Arguments::parse();
    command::run(|out| {
        let text = command::read(&file, reading, &c11::ASIDES)?;
        let (unit, errors) = match repair {
            true => c11::repair(&text),
            false => c11::parse(&text).map_or_else(|error| (None, vec![error]), |unit| (Some(unit), Vec::new())),
        };
        let Some(unit) = unit.filter(|_| errors.is_empty()) else {
            return Err(Failure::Refused(report(&errors, &file.display().to_string(), &text)));
        };
        if typedefs {
            unit.typedef_names().iter().try_for_each(|name| writeln!(out, "{name}"))?;
        }
        // The process is about to end, which frees the tree at once.
        std::mem::forget(unit);
        Ok(())
    })
}
