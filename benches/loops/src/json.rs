//! JSON beside LALRPOP. Both have the same productions, and a rule that takes a span.

use crate::dice::Dice;
use crate::summary::Summary;
use logos::Logos;
use std::fmt::Write;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_macros::tlr_grammar;
use tlr_runtime::Span;

lalrpop_util::lalrpop_mod!(
    #[allow(warnings)]
    json_recursive_ascent
);
lalrpop_util::lalrpop_mod!(
    #[allow(warnings)]
    json_table_driven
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

macro_rules! json_grammar {
    ($name:ident, [$($settings:tt)*], $($tokens:tt)*) => {
        #[tlr_grammar(start = Value, $($settings)*)]
        pub mod $name {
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
            fn closed(#[span] span: Span, inside: Summary) -> Summary {
                inside.spanning(span.start, span.end)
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

macro_rules! both_inputs {
    ($from_tokens:ident, $from_text:ident, $code:ident) => {
        json_grammar! {
            $from_tokens,
            [
                code = $code,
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
            $from_text,
            [code = $code, skip = r"[ \t\r\n]+"],
            #[token(Word = "true|false|null")]
            fn word() {}

            #[token(Number = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
            #[token(Text = r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
            fn spelling(text: &str) -> &str {
                text
            }
        }
    };
}

both_inputs!(from_tokens, from_text, automatic);
both_inputs!(tables_from_tokens, tables_from_text, never);

/// Values of random kinds and sizes.
struct Document {
    text: String,
    dice: Dice,
}

impl Document {
    fn string(&mut self, longest: u64) {
        self.text.push('"');
        for _ in 0..=self.dice.below(longest) {
            let piece = self.dice.below(200);
            match piece {
                0 => self.text.push_str("\\n"),
                1 => self.text.push('é'),
                _ => self.text.push(char::from(b'a' + (piece % 26) as u8)),
            }
        }
        self.text.push('"');
    }

    fn value(&mut self, depth: u32) {
        match self.dice.below(if depth < 5 { 10 } else { 7 }) {
            0 => {
                let word = self.dice.pick(&["true", "false", "null"]);
                self.text.push_str(word);
            }
            1..=3 => {
                let number = self.dice.below(1_000_000) as f64 / [1.0, 100.0][self.dice.below(2) as usize];
                write!(self.text, "{number}").expect("a string takes anything");
            }
            4..=6 => self.string(20),
            kind => {
                self.text.push(if kind == 7 { '[' } else { '{' });
                for index in 0..self.dice.below(8) {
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

pub fn document(bytes: usize) -> String {
    let mut document = Document { text: "[0".into(), dice: Dice::new() };
    while document.text.len() < bytes {
        document.text.push_str(",\n");
        document.value(0);
    }
    document.text + "]"
}

pub fn compare(built: &str) {
    let text = document(10_000_000);
    let scanned =
        || Token::lexer(&text).spanned().map(|(token, span)| token.map(|token| (span.start, token, span.end)));
    let tokens: Vec<_> = scanned().collect::<Result<_, _>>().expect("it is JSON");
    let ready = || tokens.iter().copied();
    let (ascent, table) = (json_recursive_ascent::ValueParser::new(), json_table_driven::ValueParser::new());
    let wanted = table.parse(ready()).ok();
    assert!(wanted.is_some());
    let checked = |parse: &dyn Fn() -> Option<Summary>| timed(|| assert_eq!(parse(), wanted));

    let spanned = || ready().map(|(start, token, end)| (token, start..end));
    let from_tokens = race(
        21,
        [
            &mut || checked(&|| from_tokens::Parser::new().parse_tokens(spanned()).ok()),
            &mut || checked(&|| ascent.parse(ready()).ok()),
            &mut || checked(&|| tables_from_tokens::Parser::new().parse_tokens(spanned()).ok()),
            &mut || checked(&|| table.parse(ready()).ok()),
        ],
    );
    let from_text = race(
        21,
        [
            &mut || checked(&|| from_text::Parser::new().parse(&text).ok()),
            &mut || checked(&|| ascent.parse(scanned()).ok()),
            &mut || checked(&|| tables_from_text::Parser::new().parse(&text).ok()),
            &mut || checked(&|| table.parse(scanned()).ok()),
        ],
    );
    for (input, lexer, [code, by_ascent, tables, by_table]) in
        [("tokens ready", "", from_tokens), ("from text", ", with logos", from_text)]
    {
        let work = format!("10 MB of JSON, {input}{built}");
        row(&work, Unit::Seconds, code, (&format!("LALRPOP, recursive ascent{lexer}"), by_ascent));
        row(
            &format!("{work}, `code = never`"),
            Unit::Seconds,
            tables,
            (&format!("LALRPOP, table-driven{lexer}"), by_table),
        );
    }
}
