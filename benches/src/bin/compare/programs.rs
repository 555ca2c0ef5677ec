//! The examples beside gcc, SWI-Prolog and metamath-knife.

use std::path::Path;
use std::process::{Command, Stdio};
use tlr_bench_report::{Unit, race, row, timed};
use tlr_benches::resident::peak_resident;
use tlr_examples::calc;
use tlr_tests::programs::{
    binary, in_package, output, preprocessed_sqlite, prolog_library, reference_prolog, run, sqlite_source,
};

/// The seconds of a whole process.
pub fn process(command: &mut Command) -> f64 {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    timed(|| assert!(command.status().expect("the program is installed").success(), "{command:?}"))
}

pub fn sqlite() {
    let (text, directory) = (preprocessed_sqlite(), tempfile::tempdir().expect("there is a temporary directory"));
    let file = directory.path().join("sqlite3.i");
    std::fs::write(&file, &text).expect("it can be written");
    let (mut c11, mut gcc) = (Command::new(binary("c11")), Command::new("gcc"));
    c11.arg(&file);
    gcc.args(["-fsyntax-only", "-w"]).arg(&file);
    let [ours, theirs] = race(15, [&mut || process(&mut c11), &mut || process(&mut gcc)]);
    row("`c11` on SQLite, whole process", Unit::Seconds, ours, ("`gcc -fsyntax-only`", theirs));

    let peak = peak_resident(binary("c11"), [&file]);
    row("Its peak resident memory", Unit::Bytes, peak, ("the input", text.len() as f64));
}

pub fn tcc() {
    beside_tcc("SQLite", &sqlite_source(), Path::new("."));
    let mruby = in_package("Cargo.toml", "mruby-sys", "vendor");
    beside_tcc("mruby's `vm.c`", &mruby.join("src/vm.c"), &mruby.join("include"));
    typedefs();
}

fn typedefs() {
    const COUNT: usize = 10_000;
    let directory = tempfile::tempdir().expect("there is a temporary directory");
    let file = directory.path().join("declarations.c");
    let [none, variables, typedefs] = [(0, ""), (COUNT, "extern "), (COUNT, "typedef")].map(|(count, class)| {
        let declarations: String = (0..count).map(|number| format!("{class} int t{number};\n")).collect();
        std::fs::write(&file, format!("typedef int first;\n{declarations}")).expect("it can be written");
        instructions(Command::new(binary("c11")).arg(&file), directory.path())
    });
    let [ours, variable] = [typedefs - variables, variables - none].map(|all| (all / COUNT as f64).round());
    row(
        "A typedef beyond a variable's declaration, in instructions",
        Unit::Count,
        ours,
        ("that declaration", variable),
    );
}

fn beside_tcc(name: &str, source: &Path, headers: &Path) {
    let directory = tempfile::tempdir().expect("there is a temporary directory");
    let file = directory.path().join("preprocessed.c");
    output(Command::new("tcc").args(["-E", "-I"]).arg(headers).arg(source).arg("-o").arg(&file));
    let mut c11 = Command::new(binary("c11"));
    c11.arg(&file);
    let mut tcc = Command::new("tcc");
    tcc.args(["-w", "-c"]).arg(&file).arg("-o").arg(directory.path().join("object"));
    let [ours, theirs] = race(31, [&mut || process(&mut c11), &mut || process(&mut tcc)]);
    row(&format!("`c11` on {name}, whole process"), Unit::Seconds, ours, ("`tcc -c`", theirs));
    let [ours, theirs] = [&c11, &tcc].map(|command| (instructions(command, directory.path()) / 1e6).round());
    row("The same, in millions of instructions", Unit::Count, ours, ("`tcc -c`", theirs));
}

fn instructions(command: &Command, directory: &Path) -> f64 {
    let profile = directory.join("profile");
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=callgrind"]).arg(format!("--callgrind-out-file={}", profile.display()));
    output(valgrind.arg(command.get_program()).args(command.get_args()));
    let profile = std::fs::read_to_string(profile).expect("callgrind wrote it");
    let total = profile.lines().find_map(|line| line.strip_prefix("totals: ")).expect("it has a total");
    total.trim().parse().expect("it is a number")
}

/// The seconds that reading takes inside SWI-Prolog, which leaves out its start, and the number of
/// terms.
fn swipl(files: &[impl AsRef<std::ffi::OsStr>]) -> (f64, usize) {
    let report = output(reference_prolog().arg("time").args(files));
    let (seconds, terms) = report.trim().split_once(' ').expect("it prints two numbers");
    (seconds.parse().expect("a time"), terms.parse().expect("a count"))
}

pub fn operators() {
    operators_on(10);
    operators_on(1000);
}

fn operators_on(levels: usize) {
    let lines =
        |line: &dyn Fn(usize, usize) -> String| (0..1000).map(|name| line(name, name % levels)).collect::<String>();
    let ours = lines(&|name, level| format!("infixl {level} op{name} = max;\n1 op{name} 2;\n"));
    let theirs =
        lines(&|name, level| format!(":- op({}, yfx, op{name}).\n1 op{name} 2.\n", 100 + level * (1000 / levels)));
    let file = tempfile::NamedTempFile::new().expect("there is a temporary directory");
    std::fs::write(&file, theirs).expect("it can be written");
    let [ours, theirs] = race(
        21,
        [&mut || timed(|| assert_eq!(calc::parser().parse(&ours), Ok(vec![2.0; 1000]))), &mut || {
            Some(swipl(&[file.path()])).filter(|read| read.1 == 2000).expect("it reads every term").0
        }],
    );
    let work = format!("`calc`: 1,000 operators on {levels} levels, each declared then used");
    row(&work, Unit::Seconds, ours, ("SWI-Prolog's `op/3` and `read_term`", theirs));
}

pub fn prolog() {
    let (library, files) = prolog_library();
    let mut prolog = Command::new(binary("prolog"));
    prolog.arg("--library").arg(library).args(&files);
    // The library has a clause that needs operators from another package, so the status is 1.
    let (lines, terms) = (run(&mut prolog, b"").out.lines().count(), swipl(&files).1);
    assert!(lines.abs_diff(terms) * 1000 < terms, "{lines} clauses, and {terms} terms");
    prolog.stdout(Stdio::null()).stderr(Stdio::null());
    let [ours, theirs] = race(15, [&mut || timed(|| prolog.status()), &mut || swipl(&files).0]);
    let work = "`prolog` on SWI-Prolog's library, whole process, printing";
    row(work, Unit::Seconds, ours, ("`read_term`, without start or printing", theirs));
}

pub fn metamath() {
    // metamath-knife stops at the first formula that needs one of these. To `metamath` they are a comment.
    const HINTS: &str = "$( $j garden_path ( A => ( ph ; type_conversions; garden_path ( x e. A => ( ph ;
        garden_path { <. => { A ; garden_path { <. <. => { A ; $)";
    let database = std::fs::read_to_string("/usr/share/metamath/databases/set.mm").expect("it is installed");
    let file = tempfile::NamedTempFile::new().expect("there is a temporary directory");
    std::fs::write(&file, database + HINTS).expect("it can be written");
    let (mut ours, mut knife) = (Command::new(binary("metamath")), Command::new("metamath-knife"));
    ours.arg(file.path());
    knife.arg("--parse-stmt").arg(file.path());
    let [ours, theirs] = race(9, [&mut || process(&mut ours), &mut || process(&mut knife)]);
    row("`metamath` on set.mm, whole process", Unit::Seconds, ours, ("`metamath-knife --parse-stmt`", theirs));
}
