//! Tokens that a regex alone cannot describe: closings, followers and adjacency.

use crate::support::{assert_has, delta, grammar, outcome, parse, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::{Delta, Grammar, Limits, Term, TokenPattern};

const TOKENS: &str = r#"
    skip /\/\*/ to "*/" nested;
    token Quoted = /\$[a-z]*\$/ to same;
    token Raw = /r#'/ to "'#";
    token Call = /[a-z]+/ followed by /\s*\(/;
    token Real = /[0-9]+\./ not followed by /\./;
    token Index = /\[/ adjacent;
"#;
const PLAIN: &str = r"token Name = /[a-z]+/; token Number = /[0-9]+/; token Op = /[*\/+]+/;";
const ITEMS: &str = r#"I -> Quoted | Raw | Call "(" ")" | Real | Name Index "]" | Name | Number | Op | ".." | "[" "]""#;

const CASES: [(&str, &str); 14] = [
    ("a /* b /* c */ d */ e", "(S (I (Name a)) (I (Name e)))"),
    ("/*+ */ + /* /*/ */*/", "(S (I (Op +)))"),
    ("/* /* */", "syntax"),
    ("$a$ x $b$ $a$ $$é$$", "(S (I (Quoted $a$ x $b$ $a$)) (I (Quoted $$é$$)))"),
    ("$a$ x $b$", "syntax"),
    ("r#'a'b'# r", "(S (I (Raw r#'a'b'#)) (I (Name r)))"),
    ("f () g", "(S (I (Call f) ( )) (I (Name g)))"),
    ("1. 2", "(S (I (Real 1.)) (I (Number 2)))"),
    ("1..2", "(S (I (Number 1)) (I ..) (I (Number 2)))"),
    ("1.", "(S (I (Real 1.)))"),
    ("a[]", "(S (I (Name a) (Index [) ]))"),
    ("a []", "(S (I (Name a)) (I [ ]))"),
    ("a/* */[]", "(S (I (Name a)) (I [ ]))"),
    ("[][]", "(S (I [ ]) (I [ ]))"),
];

#[test]
fn they_work_in_a_grammar_in_each_way_of_scanning_and_after_saving() {
    for scanning in ["longest", "keywords", "contextual"] {
        let written = grammar(&format!("scanning {scanning}; {PLAIN} {TOKENS} S -> I*; {ITEMS};"));
        assert_eq!(written.warnings(), []);
        let loaded = Grammar::from_bytes(&written.to_bytes(), &Limits::new()).unwrap();
        assert_eq!(loaded.to_string(), written.to_string());
        for (input, tree) in CASES {
            assert_eq!(outcome(written.parser().parse(input)), tree, "{input}");
            assert_eq!(outcome(loaded.parser().parse(input)), tree, "{input}");
        }
    }
}

#[test]
fn a_delta_adds_them_and_its_inverse_takes_them_away() {
    let mut parser = parser(&format!("{PLAIN} S -> I*; nonterminals I;"), "");
    let inverse = parser.apply(&delta(&format!("{TOKENS} add {ITEMS};"))).unwrap();
    for (input, tree) in CASES {
        assert_eq!(outcome(parser.parse(input)), tree, "{input}");
    }
    parser.apply(&inverse).unwrap();
    assert_eq!(outcome(parser.parse("/* */")), "syntax");
}

#[test]
fn the_builder_says_what_the_notation_does() {
    let mut built = Delta::empty();
    built.skip_like(TokenPattern::new(r"/\*").to_nested("*/"));
    built.token_like("Quoted", TokenPattern::new(r"\$[a-z]*\$").to_same());
    built.token_like("Raw", TokenPattern::new("r#'").to("'#"));
    built.token_like("Call", TokenPattern::new("[a-z]+").followed_by(r"\s*\("));
    built.token_like("Real", TokenPattern::new(r"[0-9]+\.").not_followed_by(r"\."));
    built.token_like("Index", TokenPattern::new(r"\[").adjacent());
    assert_eq!(built.to_string(), delta(TOKENS).to_string());

    built.skip_like(TokenPattern::new("#").adjacent());
    assert_has(parser("S ->;", "").apply(&built).unwrap_err(), "cannot be adjacent");
}

#[test]
fn a_follower_makes_a_token_give_text_back() {
    let productions = r#"skip /--.*/; token Op = /[-@]*@/ not followed by /@/; token Dashes = /=-*/ not followed by /x/;
        S -> (Op | Dashes | "-" | "x")*;"#;
    assert_eq!(parse(productions, "", "=--x"), "(S (Dashes =-) - x)");
}

#[test]
fn a_text_that_is_not_closed_is_incomplete() {
    let mut parser = parser(&format!("{PLAIN} {TOKENS} S -> I*; {ITEMS};"), "");
    for input in ["a /* /* */", "$a$ b", "r#' '"] {
        assert!(parser.parse(input).unwrap_err().is_incomplete(), "{input}");
    }
}

#[test]
fn adjacency_holds_across_the_pieces_of_a_session() {
    for (pieces, tree) in
        [(["a", "", "[]"], CASES[10].1), (["a ", "", "[]"], CASES[11].1), (["a", " ", "[]"], CASES[11].1)]
    {
        let mut parser = parser(&format!("{PLAIN} {TOKENS} S -> I*; {ITEMS};"), "");
        let mut session = parser.session().unwrap();
        for piece in pieces {
            session.feed(piece).unwrap();
        }
        assert_eq!(outcome(session.finish()), tree, "{pieces:?}");
    }
}

#[test]
fn mistakes_are_named() {
    let refusal = |token: &str| format!("start S; {token}; S -> A;").parse::<Grammar>().unwrap_err();
    assert_has(refusal(r#"token A = /a/ to """#), "empty closing text");
    assert_has(refusal("token A = /a/ to /b/"), "expected the closing text");
    assert_has(refusal("token A = /a/ followed by /b*/"), "matches the empty string");
    assert_has(refusal("token A = /a/ not /b/"), "expected `followed by`");
    assert_has(refusal("token A = /a/ to same followed by /b/"), "only one of");
    assert_has(refusal("token A = /a/ using f to same"), "only one of");
}

/// Each would take some 10^10 steps if scanning were quadratic.
#[test]
fn scanning_stays_linear() {
    const N: usize = 150_000;
    let cases = [
        (r#"token A = /a/ followed by /a*b/; S -> (A | "a")*;"#, "a".repeat(N)),
        (r#"token A = /a+/ followed by /b/; S -> (A | "a")*;"#, "a".repeat(N)),
        (r#"scanning contextual; token A = /a/ to "b"; S -> "a"* | "x" A;"#, "a".repeat(N)),
        (r#"token A = /a/ to "b" nested; S -> A;"#, "a".repeat(N) + &"b".repeat(N)),
        (r#"token A = /a+/ to "b" nested; S -> A;"#, "a".repeat(N) + "b"),
    ];
    for (productions, input) in cases {
        assert!(parser(productions, "").parse(&input).is_ok(), "{productions}");
    }
}

#[tlr_grammar(start = Items, skip = r"\s+", skip(r"/\*", to_nested = "*/"), code = always)]
mod compiled {
    #[token(Item = r"\$[a-z]*\$", to = same)]
    #[token(Raw = "'", to = "'")]
    #[token(Call = "[a-z]+", followed_by = r"\s*\(")]
    #[token(Real = r"[0-9]+\.", not_followed_by = r"\.")]
    #[token(Index = r"\[", adjacent)]
    #[token(Other = r"[a-z]+|[0-9]+|[*/+]+|\.\.|[\[(]")]
    fn text(text: &str) -> String {
        text.into()
    }

    #[rule(Word -> Item | Raw | Call | Real | Index)]
    fn special(text: String) -> String {
        format!("<{text}>")
    }

    #[rule(Word -> Other)]
    fn other(text: String) -> String {
        text
    }

    #[rule(Items -> Word*)]
    fn items(words: Vec<String>) -> String {
        words.join(" ")
    }
}

#[test]
fn they_work_in_the_macro_before_and_after_a_change() {
    let input = "f ( /*+ /* */ */ $$a$$ 'b' 1. 1..2 a[ [";
    let words = "<f> ( <$$a$$> <'b'> <1.> 1 .. 2 a <[> [";
    let mut parser = compiled::Parser::new();
    assert_eq!(parser.parse(input).unwrap(), words);
    let mut change = compiled::Delta::empty();
    change.add_plain("Word", vec![Term::literal("!"), Term::named("Other")]);
    parser.apply(&change).unwrap();
    assert_eq!(parser.parse(input).unwrap(), words);
}
