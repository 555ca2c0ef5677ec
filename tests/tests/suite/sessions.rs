//! The push interface, and what carries over between inputs.

use crate::support::{assert_has, outcome, parser};
use tlr_examples::calc;
use tlr_runtime::{Expected, Lexeme, Options};

const DECLARING: &str = r#"nonterminals Variable; S -> (Declare | Block | Variable ";")*;
    transform Declare -> "let"; Block -> "{" S "}";"#;

#[test]
fn what_may_come_next_follows_the_grammar() {
    let mut parser = parser(DECLARING, r#"delta { add Variable -> "v"; }"#);
    let mut session = parser.session().unwrap();
    let names = |expected: Vec<Expected>| expected.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
    assert_eq!(names(session.expected().unwrap()), r#"Variable "let" "{" $end"#);
    session.feed_token(Lexeme::literal("let"), 0..3).unwrap();
    assert_eq!(names(session.expected().unwrap()), r#""let" "v" "{" $end"#);
    session.feed_token(Lexeme::literal("v"), 4..5).unwrap();
    assert!(!session.is_complete().unwrap());

    assert!(!session.feed_token(Lexeme::literal("v"), 6..7).unwrap_err().is_incomplete());
    session.feed_token(Lexeme::literal(";"), 6..7).unwrap();
    assert_eq!(outcome(session.finish()), "(S (Declare let) (Variable v) ;)");
}

#[test]
fn incomplete_is_told_from_wrong() {
    let is_incomplete = |text| calc::parser().parse(text).unwrap_err().is_incomplete();
    assert_eq!(["1 +", "{ infixl 1 @ = max; 1 @", "1 + )", "1 1"].map(is_incomplete), [true, true, false, false]);
}

#[test]
fn any_split_of_the_input_gives_the_same_result() {
    let words: Vec<_> =
        "infixl 5 <+> = max ; { prefix 9 ~ = neg ; ~ 1 <+> ~ 2 } + 3 ; 2 <+> 1".split_inclusive(' ').collect();
    for size in 1..words.len() {
        let mut parser = calc::parser();
        let mut session = parser.session().unwrap();
        for piece in words.chunks(size) {
            session.feed(&piece.concat()).unwrap();
            session.expected().unwrap();
        }
        assert_eq!(session.finish(), Ok(vec![2.0, 2.0]));
    }
}

#[test]
fn places_count_on_from_piece_to_piece() {
    let mut parser = calc::parser();
    let mut session = parser.session().unwrap();
    session.feed("1 +\n").unwrap();
    let place = session.feed("  )").unwrap_err().location();
    assert_eq!((place.line(), place.column(), place.span().start), (Some(2), Some(3), 6));
}

#[test]
fn the_grammar_carries_over_only_by_choice() {
    let mut forgetful = calc::parser();
    forgetful.parse("infixl 1 @ = max").unwrap();
    assert!(forgetful.parse("1 @ 2").is_err());

    let mut parser = calc::parser().options(Options::new().keep_grammar(true));
    parser.parse("infixl 1 @ = max").unwrap();
    assert!(parser.parse("{ infixl 1 @ = min; 1 @ )").is_err());
    assert_eq!(parser.parse("1 @ 2"), Ok(vec![2.0]));
    parser.reset();
    assert!(parser.parse("1 @ 2").is_err());
}

#[test]
fn an_error_that_is_not_of_syntax_ends_the_session() {
    let mut parser = calc::parser();
    let mut session = parser.session().unwrap();
    assert_eq!(session.feed("infixl 1 @ = unknown;").unwrap_err().code(), "user");
    assert_eq!(session.feed("1").unwrap_err().code(), "ended");
}

#[test]
fn a_piece_that_begins_after_a_reduction_is_scanned_as_carefully_as_any() {
    let text = r#"start S; scanning keywords; token Name = /[a-z]+/; S -> Head Name | "if"; transform Head -> ":";"#;
    let grammar: tlr_runtime::Grammar = text.parse().unwrap();
    let mut parser = grammar.parser().on_transform(|_, _| Ok(()));
    let mut session = parser.session().unwrap();
    session.feed(":").unwrap();
    assert_eq!(session.expected().unwrap().len(), 1);
    session.feed("if").unwrap();
    assert_eq!(session.finish().unwrap().to_string(), r#"(S (Head ":") (Name "if"))"#);
}

#[test]
fn a_piece_may_end_while_tokens_are_dropped_for_an_error() {
    let productions = r#"token Name = /[a-z]+/; left 1 "+" "-" "*"; S -> (E ";" | error ";")*;
        E -> Name | "(" E ")" | "[" E "]" | "-" E | E "+" E | E "-" E | E "*" E;"#;
    let mut steps = 0;
    let mut parser = parser(productions, "").options(Options::new().repair(true)).observe(move |_| {
        steps += 1;
        assert!(steps < 1000, "it hangs");
    });
    let mut session = parser.session().unwrap();
    session.feed("a ? ? ? ? ? ? ? ? ? ?").unwrap();
    session.feed("; b;").unwrap();
    let recovered = session.recover();
    assert_eq!(recovered.errors.len(), 1);
    assert_has(recovered.value.unwrap(), r#"(error "a ? ? ? ? ? ? ? ? ? ?")"#);
}

#[test]
fn what_is_dropped_keeps_its_text_from_an_earlier_piece() {
    let mut parser =
        parser(r#"nonterminals Variable; S -> ("print" Variable)*;"#, "").options(Options::new().repair(true));
    let mut session = parser.session().unwrap();
    session.feed("print").unwrap();
    assert_eq!(session.recover().value.unwrap().to_string(), r#"(S ($dropped "print"))"#);
}

#[test]
fn a_message_speaks_of_earlier_pieces_while_they_are_recent() {
    let mut parser = parser(r#"token Name = /[a-z]+/; S -> "while" Name* "do" | Name "=";"#, "");
    let mut last_error = |pieces: &[&str]| {
        let mut session = parser.session().unwrap();
        pieces.iter().try_for_each(|piece| session.feed(piece)).unwrap_err()
    };
    assert_has(last_error(&["\n while ", "a ", "="]), "`do` would close the `while` at line 2, column 2");
    assert_has(last_error(&["whlie ", "a do"]), "did you mean `while`, and not `whlie`?");
    assert_has(last_error(&["\n while ", &"a ".repeat(100_000), "="]), "`do` would close the `while` at byte 2");
}
