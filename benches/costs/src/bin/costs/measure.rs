//! Takes the figures. None of them is a time.

use crate::Figure;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Each argument of the program `workloads`, with the name of its figure.
const WORKLOADS: [(&str, &str); 10] = [
    ("code", "instructions: 1 MB of JSON, as code"),
    ("tables", "instructions: 1 MB of JSON, on tables"),
    ("merged", "instructions: 1 MB of JSON, on merged tables"),
    ("tree", "instructions: 1 MB of JSON, to a tree"),
    ("c", "instructions: SQLite, by c11"),
    ("names", "instructions: 1,000 typedefs, each used"),
    ("forms", "instructions: 200 new statement forms, each used"),
    ("growth", "instructions: 1,000 steps of each of the uses that must stay linear"),
    ("repairs", "instructions: four repairs of C"),
    ("grammar", "instructions: reading and checking c11's grammar"),
];

/// Each package and target that the compiler's work is counted for, with the name of its figure.
const TARGETS: [(&str, &str, &str); 4] = [
    ("tlr-runtime", "--lib", "LLVM instructions: tlr-runtime"),
    ("tlr-macros", "--lib", "LLVM instructions: tlr-macros"),
    ("tlr-bench-programs", "--bin=tiny", "LLVM instructions: a tiny fixed grammar"),
    ("tlr-bench-programs", "--bin=readme", "LLVM instructions: the README's program"),
];

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn output(command: &mut Command) -> String {
    let ended = command.stderr(Stdio::inherit()).output();
    let ended = ended.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    assert!(ended.status.success(), "{command:?} failed");
    String::from_utf8_lossy(&ended.stdout).into_owned()
}

fn cargo(subcommand: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(in_repository("benches")).env("CARGO_INCREMENTAL", "0").args([subcommand, "--quiet"]);
    cargo
}

/// A file beside this program.
fn built(name: &str) -> PathBuf {
    std::env::current_exe().expect("this program has a path").with_file_name(name)
}

pub fn toolchain() -> String {
    let version = output(Command::new("rustc").arg("--version"));
    let host = output(Command::new("rustc").args(["--print", "host-tuple"]));
    format!("{} on {}", version.trim(), host.trim())
}

pub fn all() -> Vec<Figure> {
    output(cargo("build").args(["--release", "--bins", "-p", "tlr-costs", "-p", "tlr-bench-programs"]));
    let c_file = preprocessed_sqlite();
    let mut figures = Vec::new();
    for (work, name) in WORKLOADS {
        figures.push(Figure { name, count: instructions(work, &c_file) });
    }
    let heap = output(&mut Command::new(built("heap"))).trim().parse().expect("it prints a number");
    figures.push(Figure { name: "bytes: peak heap for each typedef", count: heap });
    let added = stripped_size("tiny") - stripped_size("empty");
    figures.push(Figure { name: "bytes: what a tiny fixed grammar adds to a stripped program", count: added });
    for (package, target, name) in TARGETS {
        figures.push(Figure { name, count: llvm_instructions(package, target) });
    }
    figures
}

fn preprocessed_sqlite() -> PathBuf {
    let metadata = output(cargo("metadata").args(["--format-version=1", "--manifest-path=../Cargo.toml"]));
    let metadata: Value = serde_json::from_str(&metadata).expect("it is JSON");
    let mut packages = metadata["packages"].as_array().expect("it lists the packages").iter();
    let package = packages.find(|package| package["name"] == "libsqlite3-sys").expect("the tests depend on it");
    let manifest = Path::new(package["manifest_path"].as_str().expect("it has a manifest"));
    let file = built("sqlite3.i");
    output(Command::new("gcc").args(["-E", "-P", "-o"]).arg(&file).arg(manifest.with_file_name("sqlite3/sqlite3.c")));
    file
}

/// The profile stays beside this program, for `callgrind_annotate`.
fn instructions(work: &str, c_file: &Path) -> u64 {
    let profile = built(&format!("{work}.callgrind"));
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=callgrind", "--toggle-collect=workloads::counted"]);
    valgrind.arg(format!("--callgrind-out-file={}", profile.display()));
    output(valgrind.arg(built("workloads")).arg(work).arg(c_file));
    let profile = fs::read_to_string(profile).expect("callgrind wrote it");
    let total = profile.lines().find_map(|line| line.strip_prefix("totals: ")).expect("it has a total");
    total.trim().parse().expect("it is a number")
}

fn stripped_size(program: &str) -> u64 {
    let stripped = built(&format!("{program}.stripped"));
    output(Command::new("strip").arg("-o").arg(&stripped).arg(built(program)));
    fs::metadata(stripped).expect("it was written").len()
}

/// What rustc hands to LLVM in a debug build, with every generic function instantiated. Build times follow it.
fn llvm_instructions(package: &str, target: &str) -> u64 {
    // Cargo would skip a command that it has run before, and so write no file.
    let file = built(&format!("{}.ll", std::process::id()));
    let mut rustc = cargo("rustc");
    rustc.env("CARGO_PROFILE_DEV_DEBUG", "false").args(["-p", package, target, "--"]);
    rustc.args(["-Cno-prepopulate-passes", "-Ccodegen-units=1"]).arg(format!("--emit=llvm-ir={}", file.display()));
    output(&mut rustc);
    let code = fs::read_to_string(&file).expect("rustc wrote it");
    fs::remove_file(file).expect("it can be removed");
    code.lines().filter(|line| line.starts_with("  ")).count() as u64
}
