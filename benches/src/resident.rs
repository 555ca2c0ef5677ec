//! The memory of a process.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;
use tlr_tests::programs::run;

/// In bytes, by GNU time.
pub fn peak_resident(program: PathBuf, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> f64 {
    let measured = run(Command::new("time").args(["-f", "%M"]).arg(program).args(arguments), b"");
    measured.err.lines().last().unwrap_or_default().parse::<f64>().expect("GNU time prints kibibytes") * 1024.0
}
