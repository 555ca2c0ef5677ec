//! JSON beside LALRPOP. Both have the same productions, and actions that allocate nothing, so
//! that the parsers are what is measured.

use logos::Logos;
use std::fmt::Write;
use tlr_benches::report::{Unit, race, row, timed};
use tlr_macros::tlr_grammar;

lalrpop_util::lalrpop_mod!(
    #[allow(warnings)]
    recursive_ascent
);
lalrpop_util::lalrpop_mod!(
    #[allow(warnings)]
    table_driven
);

#[derive(Clone, Copy, Debug, Logos)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token<'i> {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[regex("true|false|null")]
    Word,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    Number(&'i str),
    #[regex(r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    Text(&'i str),
}

/// Depends on every token and on the shape of the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary(u64);

impl Summary {
    pub fn leaf(text: &str) -> Self {
        Self(text.len() as u64 + 1)
    }

    pub fn and(self, next: Self) -> Self {
        Self(self.0.wrapping_mul(31).wrapping_add(next.0))
    }

    pub fn closed(self) -> Self {
        Self(self.0.rotate_left(7))
    }
}

macro_rules! json_grammar {
    ($name:ident, [$($settings:tt)*], $($tokens:tt)*) => {
        #[tlr_grammar(start = Value, $($settings)*)]
        mod $name {
            use super::*;

            $($tokens)*

            #[rule(Value -> Word | "[" "]" | "{" "}")]
            fn empty() -> Summary {
                Summary::leaf("")
            }

            #[rule(Value -> Number | Text)]
            fn scalar(text: &str) -> Summary {
                Summary::leaf(text)
            }

            #[rule(Value -> "[" Elements "]" | "{" Members "}")]
            fn closed(inside: Summary) -> Summary {
                inside.closed()
            }

            #[rule(Elements -> Value)]
            fn first_element(value: Summary) -> Summary {
                value
            }

            #[rule(Elements -> Elements "," Value)]
            fn next_element(all: Summary, next: Summary) -> Summary {
                all.and(next)
            }

            #[rule(Members -> Text ":" Value)]
            fn first_member(key: &str, value: Summary) -> Summary {
                Summary::leaf(key).and(value)
            }

            #[rule(Members -> Members "," Text ":" Value)]
            fn next_member(all: Summary, key: &str, value: Summary) -> Summary {
                all.and(Summary::leaf(key)).and(value)
            }
        }
    };
}

json_grammar! {
    from_tokens,
    [
        tokens = Token<'i>,
        literals(
            "{" = Token::OpenBrace, "}" = Token::CloseBrace, "[" = Token::OpenBracket, "]" = Token::CloseBracket,
            "," = Token::Comma, ":" = Token::Colon,
        )
    ],
    #[token(Word = Token::Word)]
    fn word() {}

    #[token(Number = Token::Number(text))]
    #[token(Text = Token::Text(text))]
    fn spelling(text: &str) -> &str {
        text
    }
}

json_grammar! {
    from_text,
    [skip = r"[ \t\r\n]+"],
    #[token(Word = "true|false|null")]
    fn word() {}

    #[token(Number = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    #[token(Text = r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    fn spelling(text: &str) -> &str {
        text
    }
}

/// Values of random kinds and sizes, so that no branch predictor learns the document.
struct Document {
    text: String,
    seed: u64,
}

impl Document {
    fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) % bound
    }

    fn string(&mut self, longest: u64) {
        self.text.push('"');
        for _ in 0..=self.below(longest) {
            let piece = self.below(200);
            match piece {
                0 => self.text.push_str("\\n"),
                1 => self.text.push('é'),
                _ => self.text.push(char::from(b'a' + (piece % 26) as u8)),
            }
        }
        self.text.push('"');
    }

    fn value(&mut self, depth: u32) {
        match self.below(if depth < 5 { 10 } else { 7 }) {
            0 => {
                let word = ["true", "false", "null"][self.below(3) as usize];
                self.text.push_str(word);
            }
            1..=3 => {
                let number = self.below(1_000_000) as f64 / [1.0, 100.0][self.below(2) as usize];
                write!(self.text, "{number}").expect("a string takes anything");
            }
            4..=6 => self.string(20),
            kind => {
                self.text.push(if kind == 7 { '[' } else { '{' });
                for index in 0..self.below(8) {
                    self.text.push_str(if index > 0 { ", " } else { "" });
                    if kind != 7 {
                        self.string(10);
                        self.text.push_str(": ");
                    }
                    self.value(depth + 1);
                }
                self.text.push(if kind == 7 { ']' } else { '}' });
            }
        }
    }
}

fn document(bytes: usize) -> String {
    let mut document = Document { text: "[0".into(), seed: 1 };
    while document.text.len() < bytes {
        document.text.push_str(",\n");
        document.value(0);
    }
    document.text + "]"
}

pub fn compare() {
    let text = document(10_000_000);
    let scanned =
        || Token::lexer(&text).spanned().map(|(token, span)| token.map(|token| (span.start, token, span.end)));
    let tokens: Vec<_> = scanned().collect::<Result<_, _>>().expect("it is JSON");
    let ready = || tokens.iter().copied();
    let (ascent, table) = (recursive_ascent::ValueParser::new(), table_driven::ValueParser::new());
    let wanted = table.parse(ready()).ok();
    assert!(wanted.is_some());
    let checked = |parse: &dyn Fn() -> Option<Summary>| timed(|| assert_eq!(parse(), wanted));

    let spanned = || ready().map(|(start, token, end)| (token, start..end));
    let [ours, by_ascent, by_table] = race(
        21,
        [
            &mut || checked(&|| from_tokens::Parser::new().parse_tokens(spanned()).ok()),
            &mut || checked(&|| ascent.parse(ready()).ok()),
            &mut || checked(&|| table.parse(ready()).ok()),
        ],
    );
    row("10 MB of JSON, tokens ready", Unit::Seconds, ours, ("LALRPOP, recursive ascent", by_ascent));
    row("10 MB of JSON, tokens ready", Unit::Seconds, ours, ("LALRPOP, table-driven", by_table));

    let [ours, by_table, by_ascent] = race(
        21,
        [
            &mut || checked(&|| from_text::Parser::new().parse(&text).ok()),
            &mut || checked(&|| table.parse(scanned()).ok()),
            &mut || checked(&|| ascent.parse(scanned()).ok()),
        ],
    );
    row("10 MB of JSON, from text", Unit::Seconds, ours, ("LALRPOP, table-driven, with logos", by_table));
    row("10 MB of JSON, from text", Unit::Seconds, ours, ("LALRPOP, recursive ascent, with logos", by_ascent));
}
