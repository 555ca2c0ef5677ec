//! A tree of JSON, by a grammar that is read at run time.

use crate::json::{document, tables_from_text};
use pest::Parser as _;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_runtime::Grammar;

const JSON: &str = r#"start Value;
skip /[ \t\r\n]+/;
token Word = /true|false|null/;
token Number = /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/;
token Text = /"([^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/;
Value -> Word | Number | Text | "[" "]" | "{" "}" | "[" Elements "]" | "{" Members "}";
Elements -> Value | Elements "," Value;
Members -> Text ":" Value | Members "," Text ":" Value;"#;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/json.pest"]
struct Pest;

pub fn compare() {
    let text = document(10_000_000);
    let grammar: Grammar = JSON.parse().expect("it is a grammar");
    let mut sitter = tree_sitter::Parser::new();
    sitter.set_language(&tree_sitter_json::LANGUAGE.into()).expect("the versions fit");
    let [ours, compiled, by_pest] = race(
        7,
        [
            &mut || timed(|| grammar.parser().parse(&text).expect("it is JSON")),
            &mut || timed(|| tables_from_text::Parser::new().parse(&text).expect("it is JSON")),
            &mut || timed(|| Pest::parse(Rule::document, &text).expect("it is JSON")),
        ],
    );
    // It goes last, because whoever allocates after it pays for tidying the millions of nodes that it has freed.
    let mut parse = || sitter.parse(&text, None).filter(|tree| !tree.root_node().has_error()).expect("it is JSON");
    let [by_sitter] = race(7, [&mut || timed(&mut parse)]);
    for peer in [("the macro with `code = never`, no tree", compiled), ("pest", by_pest), ("tree-sitter", by_sitter)] {
        row("A `Tree` of that JSON, by a grammar read at run time", Unit::Seconds, ours, peer);
    }
}
