//! Generated code is clean under strict lints, and no name of the user's disturbs it.

#![forbid(unsafe_code)]
#![deny(clippy::pedantic, clippy::nursery, rust_2018_idioms, unused_qualifications, missing_debug_implementations)]

use tlr_macros::tlr_grammar;

#[tlr_grammar(start = Result, start = Option, skip = " ", context = Parser, error = Box, open(Vec: Vec), code = always)]
mod clashing {
    #[derive(Debug, PartialEq, Eq)]
    pub struct Result(pub usize);
    #[derive(Debug)]
    pub struct Option;
    #[derive(Debug)]
    pub struct Vec;
    #[derive(Debug)]
    pub struct Parser(pub usize);
    #[derive(Debug, PartialEq, Eq)]
    pub struct Box;
    pub struct Ok;
    pub struct Err;
    pub struct Some;
    pub struct None;
    pub struct Default;

    #[token(r#type = "[a-z]+")]
    const fn r#fn(text: &str) -> usize {
        text.len()
    }

    #[rule(Result -> r#type ++ "," Option? Vec*, transform)]
    fn result(
        #[context] parser: &mut Parser,
        lengths: std::vec::Vec<usize>,
        _: std::option::Option<Option>,
        _: std::vec::Vec<Vec>,
    ) -> std::result::Result<Result, Box> {
        parser.0 += 1;
        lengths.into_iter().max().map(Result).ok_or(Box)
    }

    #[rule(Option -> "?")]
    const fn option() -> Option {
        let _ = (Ok, Err, Some, None, Default);
        Option
    }
}

#[tlr_grammar(start = Words, skip = " ", code = always)]
mod borrowing {
    #[token(Word = "[a-z]+")]
    const fn word(text: &str) -> &str {
        text
    }

    #[rule(Words -> Word*)]
    fn words(#[span] span: tlr_runtime::Span, words: Vec<&str>) -> (std::ops::Range<usize>, Vec<&str>) {
        (span.range(), words)
    }
}

#[test]
fn users_items_may_have_the_names_of_the_prelude_and_of_generated_items() {
    let mut parser = clashing::TlrParser::new(clashing::Parser(0)).on_result(|_, _| Ok(()));
    assert_eq!(parser.parse("ab, cde ?"), Ok(clashing::Result(3)));
    assert_eq!(parser.into_context().0, 1);
}

#[test]
fn values_borrow_from_the_input_and_outlive_the_parser() {
    let text = String::from(" ab cd ");
    let words = borrowing::Parser::new().parse(&text);
    assert_eq!(words, Ok((1..6, vec!["ab", "cd"])));
}

#[test]
fn a_parser_builds_nothing_and_does_not_allocate_for_each_token() {
    assert_eq!(allocation_counter::measure(|| drop(borrowing::Parser::new())).count_total, 0);
    for prefix in ["", "infixl 1 @ = max; 0 @"] {
        let allocations = |terms: usize| {
            let text = format!("{prefix} {} 0", "(1 + 2) * 3 -".repeat(terms));
            allocation_counter::measure(|| assert!(tlr_examples::calc::parser().parse(&text).is_ok())).count_total
        };
        // By a thousand terms, the tables that the change left have been replaced by whole ones.
        let [_, few, many] = [1, 1_000, 100_000].map(allocations);
        assert_eq!(few, many);
    }
}
