//! The size of tables beside LALRPOP's, of a small program, and the time to build a large lexer.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_runtime::Grammar;
use tlr_tests::large::Crate;
use tlr_tests::programs::{binary, in_package, output};

/// As `tlr check` reports it, without the lexer.
pub fn compiled_table_bytes(grammar: &Path) -> f64 {
    let report = output(Command::new(binary("tlr")).args(["check", "--json"]).arg(grammar));
    let report: serde_json::Value = serde_json::from_str(&report).expect("it is JSON");
    report["tables"]["bytes"].as_f64().expect("it can be compiled")
}

/// The crate rustpython-parser ships the parser that LALRPOP wrote, whose comments list the productions.
pub fn python() {
    let parser = in_package("Cargo.toml", "rustpython-parser", "src/python.rs");
    let parser = fs::read_to_string(parser).expect("it exists");
    let file = tempfile::Builder::new().suffix(".tlr").tempfile().expect("a file can be made");
    fs::write(&file, productions(&parser)).expect("it can be written");
    let cells = |table: &str| {
        let (_, rest) = parser.split_once(&format!("const {table}: &[i16] = &[")).expect("it has that table");
        let lines = rest.lines().take_while(|line| line.trim() != "];");
        lines.map(|line| if line.contains("//") { 0 } else { line.matches(',').count() }).sum::<usize>()
    };
    let theirs = 2 * (cells("__ACTION") + cells("__EOF_ACTION"));
    row(
        "Python: static tables",
        Unit::Bytes,
        compiled_table_bytes(file.path()),
        ("LALRPOP, without gotos", theirs as f64),
    );
}

/// In TLR's notation, with numbers for names.
fn productions(parser: &str) -> String {
    let comments = parser.lines().filter_map(|line| line.trim().strip_prefix("// ")?.rsplit_once(" => ActionFn("));
    let mut rules: Vec<_> = comments.filter_map(|(rule, _)| rule.split_once(" = ")).collect();
    rules.sort_unstable();
    rules.dedup();
    let heads: BTreeMap<_, _> = rules.iter().map(|&(head, _)| head).zip(0..).collect();
    let mut text = format!("start N{};\n", heads["Top"]);
    let mut terminals = BTreeMap::new();
    for (head, body) in rules {
        text += &format!("N{} ->", heads[head]);
        for symbol in symbols(body) {
            let next = terminals.len();
            text += &match heads.get(symbol) {
                Some(number) => format!(" N{number}"),
                None => format!(" \"{}\"", terminals.entry(symbol).or_insert(next)),
            };
        }
        text += ";\n";
    }
    text
}

/// Commas part them, outside quotes and brackets.
fn symbols(body: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let mut is_quoted = false;
    let is_gap = move |character| {
        match character {
            '"' => is_quoted = !is_quoted,
            '<' | '(' if !is_quoted => depth += 1,
            '>' | ')' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && !is_quoted
    };
    body.split(is_gap).map(str::trim).filter(|symbol| !symbol.is_empty())
}

pub fn small() {
    let stripped = |name, source| crate::converted::stripped_size(&Crate::new(name, source).build("release"));
    let with = stripped("tiny", include_str!("../../../programs/src/bin/tiny.rs"));
    let without = stripped("empty", include_str!("../../../programs/src/bin/empty.rs"));
    row("A stripped program with a three-rule grammar", Unit::Bytes, with, ("one without", without));

    let word = |number: u64| (number * 2_654_435_761).to_string().bytes().map(|it| char::from(it + 58)).collect();
    let words: Vec<String> = (1..=1000).map(word).collect();
    let read = |suffix: &str, name: &str| {
        let rules: String = words.iter().map(|word| format!("S -> \"{word}\"{suffix};")).collect();
        let text = format!("start S; token Name = /{name}/; S -> Name; {rules}");
        timed(|| text.parse::<Grammar>().expect("it fits the limits"))
    };
    let [ours, plain] = race(9, [&mut || read("i", r"\p{XID_Start}\p{XID_Continue}*"), &mut || read("", "[a-z]+")]);
    row(
        "Reading 1,000 caseless keywords beside Unicode names",
        Unit::Seconds,
        ours,
        ("exact ones beside ASCII", plain),
    );
}
