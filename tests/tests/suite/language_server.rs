//! What a well-behaved client never sends. `tools/editors.py` drives the features with a client of its own.

use crate::editors::parser;
use crate::support::assert_has;
use proptest::prelude::*;
use serde_json::{Value, json};
use std::process::ExitCode;
use tlr_lsp::Server;
use tlr_runtime::Limits;

fn framed(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn request(id: u32, method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }))
}

fn notice(method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "method": method, "params": params }))
}

fn open(text: &str) -> String {
    notice("textDocument/didOpen", json!({ "textDocument": { "uri": "untitled:a", "version": 1, "text": text } }))
}

fn ask(id: u32, method: &str, line: u64, character: u64) -> String {
    let position = json!({ "line": line, "character": character });
    let params = json!({ "textDocument": { "uri": "untitled:a" }, "position": position, "positions": [position] });
    request(id, &format!("textDocument/{method}"), params)
}

fn begin() -> String {
    request(0, "initialize", json!({ "capabilities": {} }))
}

fn small() -> Server<'static> {
    Server::new("small", |question| question.answer(&mut parser()))
}

fn run(server: Server, input: &[String]) -> (ExitCode, Vec<Value>) {
    let mut output = Vec::new();
    let status = server.run_on(std::io::Cursor::new(input.concat()), &mut output);
    let output = String::from_utf8(output).unwrap();
    let bodies = output.split("Content-Length: ").skip(1).map(|message| message.split_once("\r\n\r\n").unwrap().1);
    (status, bodies.map(|body| serde_json::from_str(body).unwrap()).collect())
}

/// The id of each response, with its error's code.
fn replies(messages: &[Value]) -> Value {
    messages
        .iter()
        .filter(|message| message["method"].is_null())
        .map(|it| json!([it["id"], it["error"]["code"]]))
        .collect()
}

#[test]
fn it_outlives_malformed_messages() {
    let input = [
        ask(1, "hover", 0, 0),
        begin(),
        framed("{ not json"),
        framed("[1, 2]"),
        framed("[".repeat(100_000)),
        "no header at all\r\n\r\n".into(),
        "Content-Length: many\r\n\r\n{}".into(),
        framed(json!({ "id": 1.5, "method": "shutdown" })),
        notice("textDocument/didChange", json!({ "textDocument": 3 })),
        ask(2, "hover", 0, 0),
        open("print 1;"),
        request(
            3,
            "textDocument/hover",
            json!({ "textDocument": { "uri": "untitled:a" }, "position": { "line": -1 } }),
        ),
        ask(4, "rename", 0, 0),
        ask(5, "hover", u64::MAX, u64::MAX),
        request(6, "shutdown", Value::Null),
        ask(7, "hover", 0, 0),
        notice("exit", Value::Null),
    ];
    let (status, messages) = run(small(), &input);
    let expected = json!([
        [1, -32002],
        [0, null],
        [null, -32700],
        [null, -32600],
        [null, -32700],
        [1.5, -32600],
        [2, -32602],
        [3, -32602],
        [4, -32601],
        [5, null],
        [6, null],
        [7, -32600]
    ]);
    assert_eq!((status, replies(&messages)), (ExitCode::SUCCESS, expected));
    assert_eq!(run(small(), &[begin(), notice("exit", Value::Null)]).0, ExitCode::FAILURE);
    assert_eq!(run(small(), &[begin(), "Content-Length: 99999999999999999\r\n\r\n{".into()]).0, ExitCode::FAILURE);
}

#[test]
fn it_outlives_a_machine_that_panics() {
    let (_, messages) = run(small(), &[begin(), open("let boom;"), ask(1, "hover", 0, 0)]);
    assert_eq!(replies(&messages), json!([[0, null], [1, -32603]]));
    let published = messages.iter().find(|message| message["method"] == "textDocument/publishDiagnostics").unwrap();
    assert_has(&published["params"]["diagnostics"][0]["message"], "a machine has a bug");

    let (_, messages) =
        run(small(), &[begin(), open("let boom;"), ask(1, "hover", 0, 0), open("let a;"), ask(2, "hover", 0, 0)]);
    assert_eq!(replies(&messages)[2], json!([2, null]));
}

const METHODS: [&str; 6] =
    ["hover", "definition", "completion", "selectionRange", "foldingRange", "semanticTokens/full"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_request_about_any_text_is_answered(
        text in r#"(let a;|print |start S;|S -> |delta |token |[aS1é😀"/*;{}<>#`]|\r\n|\r|\n| ){0,16}"#,
        places in prop::array::uniform6(0..6u64),
    ) {
        for server in [small(), Server::for_grammars(Limits::new())] {
            let range = json!({ "start": { "line": places[0] / 2, "character": places[1] }, "end": { "line": places[2] / 2, "character": places[3] } });
            let change = json!({ "textDocument": { "uri": "untitled:a", "version": 2 }, "contentChanges": [{ "range": range, "text": "\n" }] });
            let mut input = vec![begin(), open(&text), notice("textDocument/didChange", change)];
            input.extend(METHODS.map(|method| ask(1, method, places[4] / 2, places[5])));
            let (_, messages) = run(server, &input);
            prop_assert_eq!(replies(&messages).as_array().unwrap().len(), 7);
            prop_assert!(messages.iter().all(|it| it["error"].is_null() && !it.to_string().contains("panicked")), "{messages:?}");
        }
    }
}
