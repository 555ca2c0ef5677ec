//! One grammar of JSON: compiled to code, compiled to tables, and read at run time.

macro_rules! json_grammar {
    ($name:ident, $code:ident, $tables:ident) => {
        #[tlr_macros::tlr_grammar(start = Value, code = $code, tables = $tables, skip = r"[ \t\r\n]+")]
        pub mod $name {
            #[token(Word = "true|false|null")]
            #[token(Number = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
            #[token(Text = r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
            fn length(text: &str) -> usize {
                text.len()
            }

            #[rule(Value -> "[" "]" | "{" "}")]
            fn empty() -> usize {
                0
            }

            #[rule(Value -> Word | Number | Text | "[" Elements "]" | "{" Members "}")]
            #[rule(Elements -> Value)]
            #[rule(Members -> Member)]
            fn one(length: usize) -> usize {
                length
            }

            #[rule(Elements -> Elements "," Value)]
            #[rule(Members -> Members "," Member)]
            #[rule(Member -> Text ":" Value)]
            fn two(first: usize, second: usize) -> usize {
                first + second
            }
        }
    };
}

json_grammar!(as_code, automatic, automatic);
json_grammar!(on_tables, never, automatic);
json_grammar!(on_merged_tables, never, merged);

pub const NOTATION: &str = r#"start Value;
skip /[ \t\r\n]+/;
token Word = /true|false|null/;
token Number = /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/;
token Text = /"([^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/;
Value -> Word | Number | Text | "[" "]" | "{" "}" | "[" Elements "]" | "{" Members "}";
Elements -> Value | Elements "," Value;
Members -> Text ":" Value | Members "," Text ":" Value;"#;

/// About a megabyte. A count of instructions does not depend on how well branches are foreseen, so it may repeat itself.
pub fn document() -> String {
    let record = |number: usize| {
        let (name, price) = ("é\\n".repeat(number % 3) + &"x".repeat(number % 17), number as f64 / 8.0);
        format!(r#"{{"id": {number}, "name": "{name}", "tags": [true, null, [], {{}}], "at": {{"price": {price}}}}}"#)
    };
    format!("[{}]", (0..10_000).map(record).collect::<Vec<_>>().join(",\n"))
}
