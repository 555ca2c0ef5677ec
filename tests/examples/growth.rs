//! Repeats random kinds of change N and 10 N times, and lists those whose work grows faster. It counts
//! instructions, so it needs valgrind.
//!
//! `cargo run --release --example growth -- FIRST_SEED COUNT`

use std::process::{Command, ExitCode};
use tlr_tests::together::repeat;

const FEW: u64 = 40;
const MOST_GROWTH: f64 = 12.0;
/// With this before a seed and a count, the program only makes those changes.
const ONE_RUN: &str = "--run";

fn instructions(seed: u64, count: u64) -> f64 {
    let profile = std::env::temp_dir().join(format!("tlr-growth-{}", std::process::id()));
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=callgrind"]).arg(format!("--callgrind-out-file={}", profile.display()));
    valgrind.arg(std::env::current_exe().expect("this program has a path"));
    let status = valgrind.args([ONE_RUN, &seed.to_string(), &count.to_string()]).status();
    assert!(status.expect("valgrind is installed").success());
    let report = std::fs::read_to_string(&profile).expect("callgrind wrote it");
    std::fs::remove_file(profile).expect("it can be removed");
    let total = report.lines().find_map(|line| line.strip_prefix("totals: ")).expect("it has a total");
    total.trim().parse().expect("it is a number")
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let is_one_run = arguments.first().is_some_and(|first| first == ONE_RUN);
    let numbers: Result<Vec<u64>, _> = arguments[usize::from(is_one_run)..].iter().map(|word| word.parse()).collect();
    let Ok(&[first, count]) = numbers.as_deref() else {
        eprintln!("usage: growth FIRST_SEED COUNT");
        return ExitCode::from(2);
    };
    if is_one_run {
        repeat(first, count as usize);
        return ExitCode::SUCCESS;
    }
    let mut tried = 0;
    let mut too_fast = 0;
    for seed in first..first + count {
        let Some(description) = repeat(seed, FEW as usize) else { continue };
        let [none, few, many] = [0, FEW, 10 * FEW].map(|count| instructions(seed, count));
        let growth = (many - none) / (few - none);
        tried += 1;
        if growth > MOST_GROWTH {
            println!("seed {seed} takes {growth:.1} times the instructions. {description}\n");
            too_fast += 1;
        }
    }
    println!("{too_fast} of {tried} kinds of change grow too fast");
    if too_fast == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
