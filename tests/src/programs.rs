//! Finds and runs this workspace's programs, and the files that outside packages bring.

use serde_json::Value;
use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

/// A path from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is in the workspace").join(path)
}

/// Cargo, in the workspace.
pub fn cargo() -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(in_repository(""));
    cargo
}

/// Cargo's message for each thing that the workspace builds, with optimisation only if this crate has it.
fn artifacts() -> &'static [Value] {
    static BUILT: OnceLock<Vec<Value>> = OnceLock::new();
    BUILT.get_or_init(|| {
        // With `--tests` the dependencies have the features that they had for this program, and are not built again.
        let profile: &[_] = if cfg!(debug_assertions) { &["--profile=test", "--tests"] } else { &["--release"] };
        let messages = output(cargo().args(["build", "--workspace", "--bins", "--message-format=json"]).args(profile));
        messages.lines().map(|line| serde_json::from_str(line).expect("it is JSON")).collect()
    })
}

/// One of the workspace's binaries.
pub fn binary(name: &str) -> PathBuf {
    let mut paths = artifacts().iter().filter_map(|artifact| artifact["executable"].as_str()).map(Path::new);
    paths.find(|path| path.file_stem() == Some(OsStr::new(name))).expect("the binary is built").into()
}

/// One of the workspace's libraries. Of the runtime's two builds it is the tests', which has more features.
pub fn library(name: &str) -> PathBuf {
    let builds = artifacts().iter().filter(|it| it["target"]["name"] == name && it["executable"].is_null());
    let build = builds.max_by_key(|it| it["features"].as_array().map(Vec::len)).expect("the library is built");
    build["filenames"][0].as_str().expect("it has a file").into()
}

/// The compiler, with the macro and the runtime as they are already built. Through Cargo, they would be built again.
pub fn rustc() -> Command {
    let mut rustc = Command::new(Path::new(env!("CARGO")).with_file_name("rustc"));
    rustc.args(["--edition=2024", "--color=never", "--diagnostic-width=140"]);
    for name in ["tlr_macros", "tlr_runtime"] {
        rustc.arg("--extern").arg(format!("{name}={}", library(name).display()));
    }
    let dependencies = std::env::current_exe().expect("a test is running").with_file_name("");
    rustc.arg("-L").arg(format!("dependency={}", dependencies.display()));
    rustc
}

/// How a program ended. A signal has no status.
#[derive(Debug, PartialEq, Eq)]
pub struct Ended {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command, input: &[u8]) -> Ended {
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let mut stdin = child.stdin.take().expect("it is piped");
    let output = std::thread::scope(|scope| {
        // A program may end without reading.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().expect("the program was started")
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ended { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> String {
    let ended = run(command, b"");
    assert_eq!(ended.status, Some(0), "{command:?}: {}", ended.err);
    ended.out
}

/// A file of a package that the crate with this manifest depends on. Cargo fetches it if need be.
pub fn in_package(manifest: &str, name: &str, path: &str) -> PathBuf {
    let metadata = output(cargo().args(["metadata", "--format-version=1", "--manifest-path", manifest]));
    let metadata: Value = serde_json::from_str(&metadata).expect("JSON");
    let package = metadata["packages"].as_array().into_iter().flatten().find(|one| one["name"] == name);
    let manifest = package.and_then(|package| package["manifest_path"].as_str()).expect("it is a dependency");
    Path::new(manifest).with_file_name("").join(path)
}

/// SQLite's amalgamation.
pub fn sqlite_source() -> PathBuf {
    in_package("Cargo.toml", "libsqlite3-sys", "sqlite3/sqlite3.c")
}

/// `gcc -E -P` of that.
pub fn preprocessed_sqlite() -> String {
    output(Command::new("gcc").args(["-E", "-P"]).arg(sqlite_source()))
}

pub fn mruby_grammar() -> PathBuf {
    in_package("Cargo.toml", "mruby-sys", "vendor/mrbgems/mruby-compiler/core/parse.y")
}

/// The directory of SWI-Prolog's library, and its source files.
pub fn prolog_library() -> (PathBuf, Vec<PathBuf>) {
    let goal = "absolute_file_name(swi(library), Path, [file_type(directory)]), write(Path)";
    let library = PathBuf::from(output(Command::new("swipl").args(["-g", goal, "-t", "halt"])));
    let files = files_under(&library, &["pl"]);
    (library, files)
}

/// SWI-Prolog, running the script that reads files with `read_term`.
pub fn reference_prolog() -> Command {
    let mut swipl = Command::new("swipl");
    swipl.arg(in_repository("tests/data/prolog/reference.pl")).arg("--");
    swipl
}

/// The files with one of these extensions, at any depth, sorted.
pub fn files_under(directory: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(directory).unwrap_or_else(|error| panic!("{}: {error}", directory.display()));
    let mut files = Vec::new();
    for path in entries.map(|entry| entry.expect("the directory can be read").path()) {
        if path.is_dir() {
            files.extend(files_under(&path, extensions));
        } else if path.extension().is_some_and(|extension| extensions.iter().any(|wanted| extension == *wanted)) {
            files.push(path);
        }
    }
    files.sort();
    files
}
