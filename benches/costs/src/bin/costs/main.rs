//! Counts what TLR costs, and compares that with `benches/costs.txt`. With `--write` it rewrites that file.

mod measure;

use std::fs;
use std::process::ExitCode;

/// By how much a figure may differ from the recorded one.
const TOLERANCE: f64 = 0.03;

const ADVICE: &str = "\
Trace a loss and mend it. To record a gain, or a loss whose commit says what it buys, run `.ci/costs --write`.";

pub struct Figure {
    pub name: &'static str,
    pub count: u64,
}

fn as_text(toolchain: &str, figures: &[Figure]) -> String {
    let mut text = format!("{toolchain}\n");
    for Figure { name, count } in figures {
        text += &format!("{count:>10}  {name}\n");
    }
    text
}

fn recorded_count(record: &str, name: &str) -> Option<u64> {
    let mut rows = record.lines().filter_map(|line| line.trim_start().split_once("  "));
    rows.find(|&(_, other)| other == name)?.0.parse().ok()
}

/// Prints a line for each figure, and says whether all are as recorded.
fn compare(record: &str, figures: &[Figure]) -> bool {
    let mut all_hold = true;
    for Figure { name, count } in figures {
        let Some(recorded) = recorded_count(record, name) else {
            println!("{count:>10}           {name}: NOT RECORDED");
            all_hold = false;
            continue;
        };
        let change = *count as f64 / recorded as f64 - 1.0;
        // A gain that is not recorded would hide the next loss.
        let verdict = match change {
            _ if change > TOLERANCE => ": WORSE",
            _ if change < -TOLERANCE => ": BETTER, AND NOT RECORDED",
            _ => "",
        };
        println!("{count:>10}  {:>+6.1}%  {name}{verdict}", 100.0 * change);
        all_hold &= verdict.is_empty();
    }
    all_hold
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let writes = arguments == ["--write"];
    if !writes && !arguments.is_empty() {
        eprintln!("usage: costs [--write]");
        return ExitCode::from(2);
    }
    let path = measure::in_repository("benches/costs.txt");
    let toolchain = measure::toolchain();
    let figures = measure::all();
    let record = fs::read_to_string(&path).unwrap_or_default();
    let all_hold = compare(&record, &figures);
    if writes {
        fs::write(&path, as_text(&toolchain, &figures)).expect("the record can be written");
        return ExitCode::SUCCESS;
    }
    if all_hold {
        return ExitCode::SUCCESS;
    }
    let recorded_toolchain = record.lines().next().unwrap_or_default();
    if recorded_toolchain != toolchain {
        eprintln!("The record is of {recorded_toolchain}, and this is {toolchain}.");
    }
    eprintln!("{ADVICE}");
    ExitCode::FAILURE
}
