//! `tlr check` and `tlr parse`.

use crate::support::{Folder, assert_has};
use serde_json::{Value, json};
use tlr_tests::programs::run;

fn folder() -> Folder {
    Folder::with(&[
        (
            "g.tlr",
            &r#"start S Other; skip /\s+/; token Spare = /_/; S -> T "a"; transform T -> "t"; Other -> "o"; Lost -> "l";"#,
        ),
        ("bad.tlr", &r#"start E; E -> E "+" E | "1";"#),
        ("deltas", &r#"delta { add S -> T "b"; }"#),
        ("input", &"t b"),
    ])
}

fn json_of(line: &str) -> (Option<i32>, Value) {
    let ended = folder().run(line);
    (ended.status, serde_json::from_str(&ended.out).unwrap())
}

#[test]
fn check_gives_a_verdict_and_warnings() {
    let ended = folder().run("tlr check g.tlr --states");
    assert_eq!((ended.status, &*ended.out), (Some(0), "g.tlr: LR(1), 8 states\n"));
    assert_has(&ended.err, "Lost cannot be reached");
    assert_has(&ended.err, "the token Spare is not used");

    let (status, report) = json_of("tlr check bad.tlr --states --json");
    assert_eq!(
        (status, &report["lr1"], &report["states"], &report["kind"]),
        (Some(1), &json!(false), &json!(5), &json!("conflict"))
    );
    assert_eq!(report["conflicts"][0]["productions"], json!([r#"E -> E "+" E"#]));
}

#[test]
fn parse_prints_a_tree_or_an_error() {
    let (status, tree) = json_of("tlr parse g.tlr input --deltas deltas --json");
    assert_eq!((status, &tree["children"][1]), (Some(0), &json!({ "symbol": "\"b\"", "span": [2, 3], "text": "b" })));
    let (status, error) = json_of("tlr parse g.tlr input --json");
    assert_eq!((status, &error["kind"], &error["expected"]), (Some(1), &json!("syntax"), &json!(["\"a\""])));
    assert_eq!(run(&mut folder().command("tlr parse g.tlr - --start Other"), b"o").out, "(Other\n  \"o\")\n");
}

#[test]
fn the_trace_is_readable_without_json() {
    let trace = "shift \"t\"\nreduce T -> \"t\"\ntransform\n    add S -> T \"b\"\n    conserved 1: S -> T \"a\"\n\
                 shift \"b\"\nreduce S -> T \"b\"\naccept\n";
    assert_eq!(folder().run("tlr parse g.tlr input --deltas deltas --trace").out, trace);
}

#[test]
fn wrong_usage_has_status_2() {
    let lines = ["tlr", "tlr parse g.tlr", "tlr check g.tlr --limit depth=1", "tlr parse g.tlr input --start T"];
    for line in lines.into_iter().chain(["tlr parse g.tlr input --html missing/page.html"]) {
        let ended = folder().run(line);
        assert!(ended.status == Some(2) && ended.out.is_empty() && !ended.err.is_empty(), "{line}: {ended:?}");
    }
}
