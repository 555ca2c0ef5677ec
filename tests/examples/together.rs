//! A long run of the generator that draws all the features together. It lists the seeds that fail.
//!
//! `cargo run --release --example together -- FIRST_SEED COUNT`

use std::process::ExitCode;
use tlr_tests::together::check_seed;

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|argument| argument.parse()).collect();
    let Ok(&[first, count]) = numbers.as_deref() else {
        eprintln!("usage: together FIRST_SEED COUNT");
        return ExitCode::from(2);
    };
    let mut failures = 0;
    for seed in first..first + count {
        if std::panic::catch_unwind(|| check_seed(seed)).is_err() {
            eprintln!("seed {seed} fails\n");
            failures += 1;
        }
    }
    println!("{failures} of {count} cases fail");
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
