//! Prints every row of `docs/performance.md`, or the groups that are named as arguments.

mod changes;
mod json;
mod programs;
mod rebuild;
mod tables;

use tlr_benches::growth::FAMILIES;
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

fn growth() {
    for family in FAMILIES {
        let [small, large] = [1, 10].map(|times| (family.input)(family.size * times));
        let [small, large] =
            race(9, [&mut || timed(|| (family.parse)(&small)), &mut || timed(|| (family.parse)(&large))]);
        row(
            &format!("Time, {} {}", family.size * 10, family.name),
            Unit::Seconds,
            large,
            ("a tenth as many", small),
            Some(12.0),
        );
    }
}

fn memory() {
    print!("{}", output(cargo().args(["run", "--release", "--manifest-path=benches/Cargo.toml", "--bin=memory"])));
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted.iter().find(|name| GROUPS.iter().all(|group| group.0 != *name)) {
        eprintln!("there is no group `{unknown}`; the groups are {}", GROUPS.map(|group| group.0).join(", "));
        std::process::exit(2);
    }
    header();
    for (_, measure) in GROUPS.iter().filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0)) {
        measure();
    }
}
