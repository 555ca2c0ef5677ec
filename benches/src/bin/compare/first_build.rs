//! The processor time of a build from nothing, with all dependencies.

use std::fs;
use std::process::Command;
use tlr_bench_report::{Unit, race, row};
use tlr_tests::large::Crate;
use tlr_tests::programs::{in_repository, output};

const LALRPOP: &str = "lalrpop-util = { version = \"0.23\", features = [\"lexer\", \"unicode\"] }\n\
    [build-dependencies]\nlalrpop = \"0.23\"\n";

const CALCULATOR: &str = r#"grammar;
pub Expr: u32 = { <a:Expr> "+" <b:Atom> => a.saturating_add(b), Atom };
Atom: u32 = { r"[0-9]{1,9}" => <>.parse().unwrap(), "(" <Expr> ")" };
"#;

fn readme_program() -> Crate {
    let readme = fs::read_to_string(in_repository("README.md")).expect("it exists");
    let (_, rest) = readme.split_once("```rust\n").expect("it has a program");
    // As the README says to. So it is the last commit that is measured.
    let repository = format!("{{ git = \"file://{}\" }}", in_repository("").display());
    let dependencies = format!("tlr-macros = {repository}\ntlr-runtime = {repository}\n");
    Crate::depending_on(&dependencies, "readme", rest.split_once("```").expect("the program ends").0)
}

fn lalrpop_calculator() -> Crate {
    let main =
        r#"lalrpop_util::lalrpop_mod!(calc); fn main() { println!("{:?}", calc::ExprParser::new().parse("1")) }"#;
    let calculator = Crate::depending_on(LALRPOP, "calculator", main);
    for (path, text) in
        [("build.rs", "fn main() { lalrpop::process_src().unwrap() }"), ("src/calc.lalrpop", CALCULATOR)]
    {
        fs::write(calculator.directory.join(path), text).expect("the file can be written");
    }
    calculator
}

fn processor_seconds(program: &Crate, profile: &str) -> f64 {
    output(Command::new(env!("CARGO")).arg("fetch").current_dir(&program.directory));
    let target = tempfile::tempdir().expect("a directory can be made");
    let report = target.path().join("time");
    let mut time = Command::new("time");
    time.args(["-f", "%U %S", "-o"]).arg(&report).current_dir(&program.directory);
    output(time.args([env!("CARGO"), "build", "--profile", profile, "--target-dir"]).arg(target.path()));
    let report = fs::read_to_string(report).expect("it was written");
    report.split_whitespace().map(|seconds| seconds.parse::<f64>().expect("it is a number")).sum()
}

pub fn compare() {
    let ours = readme_program();
    let theirs = lalrpop_calculator();
    for (profile, name) in [("dev", "debug"), ("release", "release")] {
        let [ours, theirs] =
            race(3, [&mut || processor_seconds(&ours, profile), &mut || processor_seconds(&theirs, profile)]);
        let work = format!("First {name} build of the README's program, processor time");
        row(&work, Unit::Seconds, ours, ("a LALRPOP calculator", theirs));
    }
}
