//! Prints every row of `docs/performance.md`, or the groups that are named as arguments. An
//! argument that is a yacc file gets the rows of the groups `large` and `forms`.

mod changes;
mod changing;
mod converted;
mod editing;
mod extending;
mod first_build;
mod forms;
mod large;
mod library;
mod programs;
mod rebuild;
mod repair;
mod sizes;
mod tables;

use std::path::Path;
use std::process::Command;
use tlr_bench_report::{Unit, header, race, row, timed};
use tlr_benches::growth::{Case, cases};
use tlr_tests::programs::{cargo, output};

const GROUPS: [(&str, fn()); 27] = [
    ("json", || loops(&["json"], false)),
    ("statements", || loops(&["statements"], false)),
    ("lto", || loops(&["json", "statements", "lto"], true)),
    ("trees", || loops(&["trees"], false)),
    ("closures", || loops(&["closures"], false)),
    ("sqlite", programs::sqlite),
    ("tcc", programs::tcc),
    ("changing", changing::compare),
    ("tables", tables::compare),
    ("structural", changes::structural),
    ("forms", forms::compare),
    ("library", library::compare),
    ("extending", extending::compare),
    ("names", changes::names),
    ("operators", programs::operators),
    ("prolog", programs::prolog),
    ("metamath", programs::metamath),
    ("repair", repair::compare),
    ("editing", editing::compare),
    ("first-build", first_build::compare),
    ("rebuild", rebuild::compare),
    ("large", large::compare),
    ("python", sizes::python),
    ("converted", converted::compare),
    ("small", sizes::small),
    ("growth", growth),
    ("memory", memory),
];

fn loops(groups: &[&str], with_lto: bool) {
    let mut command = cargo();
    command.args(["run", "--release", "--manifest-path=benches/loops/Cargo.toml"]);
    if with_lto {
        command.args(["--config=profile.release.lto=true", "--config=profile.release.codegen-units=1"]);
    }
    print!("{}", output(command.arg("--").args(groups)));
}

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

fn memory_program() -> Command {
    let mut command = cargo();
    command.args(["run", "--release", "--manifest-path=benches/Cargo.toml", "--bin=memory", "--"]);
    command
}

fn memory() {
    print!("{}", output(&mut memory_program()));
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [case, size] = wanted.iter().filter_map(|word| word.parse().ok()).collect::<Vec<usize>>()[..] {
        return print_sample(&cases().nth(case).expect("there is such a case"), size);
    }
    let files: Vec<_> =
        wanted.iter().filter(|name| GROUPS.iter().all(|group| group.0 != *name)).map(Path::new).collect();
    if let Some(unknown) = files.iter().find(|file| !file.is_file()) {
        let unknown = unknown.display();
        eprintln!("there is no group or file `{unknown}`; the groups are {}", GROUPS.map(|group| group.0).join(", "));
        std::process::exit(2);
    }
    header();
    for (_, measure) in GROUPS.iter().filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0)) {
        measure();
    }
    for file in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        large::compare_on(&name, file);
        forms::compare_on(&name, file);
    }
}
