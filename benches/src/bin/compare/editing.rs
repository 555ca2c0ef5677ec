//! Text that is being typed: how much a cut line damages, what dense errors cost, and how soon a server answers.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use tlr_bench_report::{Unit, race, row, timed};
use tlr_examples::morph;
use tlr_runtime::Grammar;
use tlr_tests::programs::{binary, in_repository};
use tlr_tests::typing::{LANGUAGES, damaging_cuts, file};

const LINES: usize = 20_000;

fn cut_lines() {
    let mut all = 0;
    let mut harmless = 0;
    for name in LANGUAGES {
        let grammar: Grammar = file(&format!("{name}.tlr")).parse().expect("it is LR(1)");
        let (count, damaging) = damaging_cuts(&grammar, &file(&format!("{name}.txt")));
        all += count;
        harmless += count - damaging.len();
    }
    row(
        "Lines cut short in five languages: those that damage no other item",
        Unit::Count,
        harmless as f64,
        ("all", all as f64),
    );
}

fn dense_errors() {
    let tlr = binary("tlr");
    let input = |name: &str, body: &str| {
        let path = in_repository("benches/target").join(format!("{name}.txt"));
        let text: String = (0..LINES).map(|line| format!("fn f{line}(x, y) = {body}\n")).collect();
        std::fs::write(&path, text).expect("it can be written");
        path
    };
    let repair = |path: &std::path::Path| {
        let mut command = Command::new(&tlr);
        command.arg("parse").arg(in_repository("tests/data/typing/nota.tlr")).arg(path).arg("--repair");
        timed(|| command.stdout(Stdio::null()).stderr(Stdio::null()).status())
    };
    let clean = input("clean", "x + 1 * g(y, 2);");
    let faults = [
        ("no `;`", "x + 1 * g(y, 2)"),
        ("a stray token", "x + = 1 * g(y, 2);"),
        ("unknown forms", "if x then [y | 1] else x <+> y;"),
    ];
    for (fault, body) in faults {
        let faulty = input("faulty", body);
        let [ours, theirs] = race(7, [&mut || repair(&faulty), &mut || repair(&clean)]);
        row(
            &format!("`tlr parse --repair` on 20,000 lines, each with {fault}"),
            Unit::Seconds,
            ours,
            ("without errors", theirs),
        );
    }
}

fn send(to: &mut impl Write, body: serde_json::Value) {
    let body = body.to_string();
    write!(to, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| to.flush()).expect("the server listens");
}

fn receive(from: &mut impl BufRead) -> serde_json::Value {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        assert!(from.read_line(&mut header).expect("it is text") > 0, "the server has ended");
    }
    let length = header.trim_start_matches("Content-Length:").trim().parse().expect("it has one header");
    serde_json::from_reader(from.take(length)).expect("it is JSON")
}

fn edit_to_diagnostics() {
    use serde_json::json;
    let function = |n| {
        format!(
            "fn f{n}(a, b) {{\n    let c = a * {n} + b;\n    if c > 10 {{ return [c, a]; }} else {{ return len([b]); }}\n}}\n"
        )
    };
    let text: String = (0..LINES / 4).map(function).collect();
    let (server_reads, mut requests) = std::io::pipe().expect("there are pipes");
    let (replies, server_writes) = std::io::pipe().expect("there are pipes");
    std::thread::spawn(move || morph::server(Default::default()).run_on(server_reads, server_writes));
    let replies = &mut BufReader::new(replies);
    send(&mut requests, json!({ "id": 0, "method": "initialize", "params": {} }));
    receive(replies);
    send(
        &mut requests,
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": { "uri": "a", "text": text } } }),
    );
    receive(replies);

    // In turn, it takes the `;` from a line in the middle and puts it back.
    let column = text.lines().nth(LINES / 2 + 1).expect("it is there").len() - 1;
    let mut is_whole = true;
    let mut edit = || {
        let place = |character| json!({ "line": LINES / 2 + 1, "character": character });
        let change = json!({ "range": { "start": place(column), "end": place(column + 1) }, "text": if is_whole { "" } else { ";" } });
        is_whole = !is_whole;
        let params = json!({ "textDocument": { "uri": "a" }, "contentChanges": [change] });
        timed(|| {
            send(&mut requests, json!({ "method": "textDocument/didChange", "params": params }));
            assert_eq!(
                receive(replies)["params"]["diagnostics"].as_array().map(Vec::len),
                Some(usize::from(!is_whole))
            );
        })
    };
    let mut parse = || timed(|| morph::check("a".as_ref(), &text).expect("it is a program"));
    let [ours, theirs] = race(9, [&mut || (edit() + edit()) / 2.0, &mut parse]);
    row("From an edit to its diagnostics, on 20,000 lines of morph", Unit::Seconds, ours, ("a plain parse", theirs));
}

pub fn compare() {
    cut_lines();
    dense_errors();
    edit_to_diagnostics();
}
