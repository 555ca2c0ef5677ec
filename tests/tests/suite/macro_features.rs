//! Spans of terms, patterns with guards, generics, `cfg`, parts, and the runtime under another name.

use std::fmt::Display;
use tlr_macros::{tlr_grammar, tlr_rules};
use tlr_runtime::{Reduction, Span};

macro_rules! spans {
    ($name:ident, $form:ident) => {
        #[tlr_grammar(start = S, skip = " ", tables = $form)]
        mod $name {
            use tlr_runtime::Span;

            #[rule(S -> "x" F "y")]
            fn outer(#[span(1..1)] gap: Span, inner: Vec<Span>, #[span(3..3)] last: Span) -> Vec<Span> {
                [inner, vec![gap, last]].concat()
            }

            #[rule(F -> "pub"? A "+" A ";"?)]
            fn inner(
                #[span] all: Span,
                _: bool,
                #[span] middle: Span,
                _: bool,
                #[span(0)] first: Span,
                #[span(3)] a: Span,
            ) -> Vec<Span> {
                vec![all, middle, first, a]
            }

            #[rule(A -> "a" "a"?)]
            fn a(_: bool) {}
        }
    };
}

spans!(canonical, canonical);
spans!(merged, merged);

#[test]
fn every_loop_gives_the_spans_of_terms() {
    let (input, expected) = ("x  a + a a   y ", [3..10, 3..10, 1..1, 7..10, 1..3, 14..15].map(Span::from));
    assert_eq!(canonical::Parser::new().parse(input).unwrap(), expected);
    assert_eq!(merged::Parser::new().parse(input).unwrap(), expected);
    assert_eq!(merged::Parser::new().observe(drop).parse(input).unwrap(), expected);
    assert_eq!(merged::Parser::new().parse("x pub a+a ; y").unwrap()[..3], [2..11, 6..9, 2..5].map(Span::from));

    let (mut parser, mut delta) = (canonical::Parser::new(), canonical::Delta::new());
    let spans = |at: Reduction<()>| Ok([0..1, 1..1, 1..2, 2..3].into_iter().filter_map(|it| at.span_of(it)).collect());
    delta.add_with(canonical::symbols::F, ("!", canonical::symbols::A), spans).inline();
    parser.apply(&delta).unwrap();
    assert_eq!(parser.parse("x !  a y").unwrap(), [2..3, 3..5, 5..6, 1..2, 8..8].map(Span::from));
}

enum Token<'i> {
    Word(&'i str),
    Number(i32),
}

#[tlr_grammar(
    start = S,
    tokens = Token<'i>,
    literals("on" = Token::Word("on"), "big" = Token::Number(n) if *n > 99),
    scanning = keywords,
    error = String
)]
mod guarded {
    use super::Token;

    #[token(Upper = Token::Word(text) if text.starts_with('A'))]
    fn upper(text: &str) -> String {
        text.to_lowercase()
    }

    #[token(Name = Token::Word(text))]
    fn name(text: &str) -> String {
        text.into()
    }

    #[token(Number = Token::Number(value))]
    fn number(value: i32) -> String {
        value.to_string()
    }

    #[rule(S -> "on" Name Upper | "big" Number Upper)]
    fn pair(first: String, #[span] _all: tlr_runtime::Span, second: String) -> String {
        first + &second
    }
}

#[test]
fn patterns_have_guards_and_literals_give_way() {
    use Token::{Number, Word};
    let parse = |tokens: [Token<'static>; 3]| {
        let triples = tokens.into_iter().zip(0u32..).map(|(token, at)| Ok::<_, String>((2 * at, token, 2 * at + 1)));
        guarded::Parser::new().parse_tokens(triples).map_err(|error| error.location().span().range())
    };
    assert_eq!(parse([Word("on"), Word("on"), Word("AB")]).unwrap(), "onab");
    assert_eq!(parse([Number(100), Number(200), Word("A")]).unwrap(), "200a");
    assert_eq!(parse([Word("on"), Word("x"), Word("b")]), Err(4..5));
    assert_eq!(parse([Number(9), Number(9), Word("A")]), Err(0..1));
    assert!(guarded::Parser::new().parse_tokens([(0, Word("on"), 1)]).unwrap_err().is_incomplete());
}

#[tlr_grammar(start = List, skip = " ", generics('table, T: Display + Clone, const LEN: usize), context = &'table [T; LEN])]
mod generic {
    use std::fmt::Display;

    #[token(Digit = "[0-9]")]
    fn digit(text: &str) -> &str {
        text
    }

    #[rule(Item -> Digit)]
    fn item<'table, T, const LEN: usize>(#[context] table: &mut &'table [T; LEN], digit: &str) -> &'table T {
        &table[digit.parse::<usize>().unwrap()]
    }

    #[rule(Again -> "!" Item, transform)]
    fn again<T: Display>(item: &T) -> String {
        item.to_string()
    }

    #[rule(List -> Again* Item+)]
    fn list<'table, T>(_: Vec<String>, items: Vec<&'table T>) -> Vec<&'table T> {
        items
    }
}

fn look_up<T: Display + Clone>(table: &[T; 2]) -> Vec<&T> {
    let text = String::from("! 1 1 b 0");
    let mut parser = generic::Parser::new(table).on_again(|word, delta| {
        delta.add(generic::symbols::Item, word.as_str(), || &table[0]);
        Ok(())
    });
    parser.parse(&text).unwrap()
}

#[test]
fn a_grammar_has_parameters_and_its_result_outlives_the_input() {
    assert_eq!(look_up(&['a', 'b']), [&'b', &'a', &'a']);
}

mod renamed {
    pub use {tlr_macros as macros, tlr_runtime as runtime};
}

#[tlr_rules]
mod part {
    #[rule(Item -> "p" Inner)]
    fn in_part(#[span(1)] _at: tlr_runtime::Span, inner: u8) -> u8 {
        inner + 10
    }

    #[cfg(not(test))]
    #[rule(Item -> "q")]
    fn absent() -> NoSuchType {}

    mod inner {
        #[token(Inner = "[0-9]")]
        fn digit(text: &str) -> u8 {
            text.parse().unwrap()
        }
    }
}

#[tlr_grammar(
    start = Items,
    rules(part),
    runtime = crate::macro_features::renamed::runtime,
    macros = crate::macro_features::renamed::macros
)]
mod pieces {
    #[rule(Items -> Item*)]
    fn items(items: Vec<u8>) -> Vec<u8> {
        items
    }

    #[cfg(test)]
    #[rule(Item -> "a")]
    #[cfg_attr(all(test, not(test)), rule(Item -> "b"))]
    #[cfg_attr(test, rule(Item -> "c"))]
    fn present() -> u8 {
        1
    }

    #[cfg(not(test))]
    mod absent {
        #[rule(Item -> "a")]
        fn clash() {}
    }

    mod nested {
        mod deeper {
            #[rule(Item -> "n")]
            fn nested() -> u8 {
                2
            }
        }
    }
}

#[test]
fn rules_come_from_other_modules_and_follow_cfg() {
    let mut parser = pieces::Parser::new();
    assert_eq!(parser.parse("acnp7"), Ok(vec![1, 1, 2, 17]));
    assert!(parser.parse("b").is_err() && parser.parse("q").is_err());
}
