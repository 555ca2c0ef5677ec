//! What the example programs share: reading a file, and ending with the right status.

use crate::reading::{Asides, Reading};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

/// Why a program stops early.
#[derive(Debug)]
pub enum Failure {
    /// The input is wrong, and this says why. Status 1.
    Refused(String),
    /// A file cannot be read. Status 2.
    Unreadable(String),
    /// The output cannot be written. Status 2, or 0 for a closed pipe.
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// The text of a file, in whichever way it was saved.
pub fn read(path: &Path, reading: Reading, asides: &Asides) -> Result<String, Failure> {
    reading
        .file(path, asides)
        .map_err(|why| Failure::Unreadable(format!("error: cannot read {}: {why}", path.display())))
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Runs `program` with buffered standard output.
pub fn run(program: impl FnOnce(&mut dyn Write) -> Result<(), Failure>) -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    let result = program(&mut out);
    let (message, status) = match result.and(out.flush().map_err(Failure::from)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) => (format!("error: cannot write the output: {error}"), 2),
        Err(Failure::Unreadable(message)) => (message, 2),
        Err(Failure::Refused(message)) => (message, 1),
    };
    tell(&message);
    ExitCode::from(status)
}
