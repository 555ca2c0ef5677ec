//! Prints every row of `docs/performance.md`, or the groups that are named as arguments.

mod changes;
mod json;
mod programs;
mod rebuild;
mod tables;

use std::process::Command;
use tlr_benches::growth::{Case, cases};
use tlr_benches::report::{Unit, header, race, row, timed};
use tlr_tests::programs::{cargo, output};

const GROUPS: [(&str, fn()); 10] = [
    ("json", json::compare),
    ("sqlite", programs::sqlite),
    ("tables", tables::compare),
    ("structural", changes::structural),
    ("names", changes::names),
    ("operators", programs::operators),
    ("prolog", programs::prolog),
    ("rebuild", rebuild::compare),
    ("growth", growth),
    ("memory", memory),
];

/// Each sample is a new process. In one, only the smaller input would find its memory already mapped.
fn growth() {
    let sample = |case: usize, size: usize| -> f64 {
        let mut process = Command::new(std::env::current_exe().expect("this program has a path"));
        output(process.args([case, size].map(|number| number.to_string()))).trim().parse().expect("it prints seconds")
    };
    for (number, case) in cases().enumerate() {
        let [small, large] = race(9, [&mut || sample(number, case.size), &mut || sample(number, case.size * 10)]);
        row(&format!("Time, {} {}", case.size * 10, case.name), Unit::Seconds, large, ("a tenth as many", small));
    }
}

fn print_sample(case: &Case, size: usize) {
    // The first run also loads the compiled grammar.
    (case.prepare)(1)();
    println!("{}", timed((case.prepare)(size)));
}

fn memory() {
    print!("{}", output(cargo().args(["run", "--release", "--manifest-path=benches/Cargo.toml", "--bin=memory"])));
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [case, size] = wanted.iter().filter_map(|word| word.parse().ok()).collect::<Vec<usize>>()[..] {
        return print_sample(&cases().nth(case).expect("there is such a case"), size);
    }
    if let Some(unknown) = wanted.iter().find(|name| GROUPS.iter().all(|group| group.0 != *name)) {
        eprintln!("there is no group `{unknown}`; the groups are {}", GROUPS.map(|group| group.0).join(", "));
        std::process::exit(2);
    }
    header();
    for (_, measure) in GROUPS.iter().filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0)) {
        measure();
    }
}
