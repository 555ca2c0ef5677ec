//! Each part of the notation in the macro, in a grammar's text and in a delta.

use crate::support::{assert_has, grammar, outcome, parse, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::parts::{caseless, either, many, many1, optional, separated, separated1};
use tlr_runtime::{Grammar, Precedence, Term};

#[tlr_grammar(start = Line, start = Sum, skip = r"\s+", left(1, "-"))]
pub mod lines {
    #[token(N = "[0-9]")]
    fn digit(text: &str) -> i32 {
        i32::from(text.as_bytes()[0] - b'0')
    }

    #[rule(Line -> Extend Line)]
    fn extended(line: String) -> String {
        line
    }

    #[rule(Extend -> "!", transform)]
    fn extend() {}

    #[rule(Line -> "a" N? "x"? "y"* "z" N+)]
    fn simple(maybe: Option<i32>, has_x: bool, ys: usize, some: Vec<i32>) -> String {
        format!("{maybe:?} {has_x} {ys} {some:?}")
    }

    #[rule(Line -> "b" N ** "," ";" N ++ "," ";" N **? "," ";" N ++? ",")]
    fn lists(a: Vec<i32>, b: Vec<i32>, c: Vec<i32>, d: Vec<i32>) -> String {
        format!("{a:?} {b:?} {c:?} {d:?}")
    }

    #[rule(Line -> "c" (N ":" N* ";")* ("+" N | "-" N))]
    fn groups(pairs: Vec<(i32, Vec<i32>)>, last: i32) -> String {
        format!("{pairs:?} {last}")
    }

    #[rule(Line -> "d" Wrapped<N> Wrapped<Wrapped<Sum>>)]
    fn instances(a: Vec<i32>, b: Vec<Vec<i32>>) -> String {
        format!("{a:?} {b:?}")
    }

    #[rule(Wrapped<T> -> "[" T ** "," "]")]
    fn wrapped<T>(items: Vec<T>) -> Vec<T> {
        items
    }

    #[rule(Line -> "e" "+" | "e" "-")]
    fn literals(#[literal] first: &str, #[literal] second: &str) -> String {
        format!("{second}{first}")
    }

    #[rule(Sum -> Sum "-" Sum)]
    fn subtract(a: i32, b: i32) -> i32 {
        a - b
    }

    #[rule(Sum -> "-" Sum, prec = 2)]
    fn negate(a: i32) -> i32 {
        -a
    }

    #[rule(Sum -> N | Extend N)]
    fn number(value: i32) -> i32 {
        value
    }
}

use lines::symbols::{Line, N, Sum};

fn extended<'a>(write: impl Fn(&mut lines::Delta<'a>) + 'a) -> lines::Parser<'a> {
    lines::Parser::new().on_extend(move |(), delta| {
        write(delta);
        Ok(())
    })
}

const LINES: [(&str, &str); 8] = [
    ("a 1 x y y z 2 3", "Some(1) true 2 [2, 3]"),
    ("a y z 2", "None false 1 [2]"),
    ("b ; 1 ; ; 2", "[] [1] [] [2]"),
    ("b 1,2 ; 3,4 ; 5,6, ; 7,", "[1, 2] [3, 4] [5, 6] [7]"),
    ("c 1: 2 3; 4:; - 5", "[(1, [2, 3]), (4, [])] 5"),
    ("d [1] [[5 - 3, 1], []]", "[1] [[2, 1], []]"),
    ("e +", "+e"),
    ("e -", "-e"),
];

#[test]
fn the_macro_gives_natural_types_before_and_after_a_change() {
    let mut parser = extended(|delta| {
        delta.add(Line, ("other", N), |_| String::new());
    });
    for (input, value) in LINES {
        assert_eq!(parser.parse(input).unwrap(), value);
        assert_eq!(parser.parse(&format!("! {input}")).unwrap(), value);
    }
}

#[test]
fn a_delta_has_the_same_parts_with_the_same_types() {
    let mut parser = extended(|delta| {
        let body = ("A", optional(N), optional("x"), many("y"), "z", many1(N));
        delta.add(Line, body, |a: Option<i32>, b: bool, c: usize, d: Vec<i32>| format!("{a:?} {b} {c} {d:?}"));
        let body = ("B", separated(N, ","), ";", separated1((N, ":", Sum), ",").allow_trailing());
        delta.add(Line, body, |a: Vec<i32>, b: Vec<(i32, i32)>| format!("{a:?} {b:?}"));
        delta.add(Line, (caseless("both"), either(("+", N), (Sum, "."))), |value: i32| value.to_string());
    });
    assert_eq!(parser.parse("! A x y z 1 2").unwrap(), "None true 1 [1, 2]");
    assert_eq!(parser.parse("! B 1, 2; 3: 9 - 1, 4: 5,").unwrap(), "[1, 2] [(3, 8), (4, 5)]");
    assert_eq!(parser.parse("! BoTh 7 - 2 .").unwrap(), "5");
}

#[test]
fn a_dynamic_action_reads_any_shape_and_a_mismatch_is_an_error() {
    let mut parser = extended(|delta| {
        let pair: Term = r#"(N ("+" | "*") Sum) ** ",""#.parse().unwrap();
        delta.add_dynamic(Line, vec!["P".into(), pair], |_, values| {
            let pairs = (0..values.count()?).map(|_| Ok((values.take(N)?, values.choice()?, values.take(Sum)?)));
            Ok(format!("{:?}", pairs.collect::<Result<Vec<_>, tlr_runtime::Mismatch>>()?))
        });
        delta.add_dynamic(Line, ("Q", N), |_, values| Ok(values.take(Line)?));
    });
    assert_eq!(parser.parse("! P 1 + 2, 3 * 4").unwrap(), "[(1, 0, 2), (3, 1, 4)]");
    let error = parser.parse("! Q 1").unwrap_err();
    assert_eq!(error.code(), "mismatch");
    assert_has(error, "the action of `Line -> \"Q\" N` asks for a value like that of Line");
}

#[test]
fn an_action_whose_types_do_not_fit_is_malformed() {
    let mut parser = extended(|delta| {
        let wrong = delta.nonterminal("Sum", Line);
        delta.add(Line, ("w", wrong), |text| text);
    });
    assert_eq!(parser.parse("! e +").unwrap_err().code(), "malformed");
    let mut parser = extended(|delta| {
        delta.add_plain(Line, ("w", N));
    });
    assert_has(parser.parse("! e +").unwrap_err(), "needs an action");
}

#[test]
fn every_start_symbol_follows_a_change_of_precedence() {
    let mut parser = extended(|delta| {
        delta.precedence("-", Precedence::right(1));
    });
    assert_eq!(parser.starting_at(Sum).parse("- 9 - 3 - 2"), Ok(-14));
    assert_eq!(parser.starting_at(Sum).parse("- ! 9 - 3 - 2"), Ok(-10));
    assert_eq!(parser.starting_at(N).parse("1").unwrap_err().code(), "setup");
}

#[test]
fn a_delta_is_checked_from_every_start_symbol() {
    let productions = r#"start Other; S -> T "."; transform T -> "t"; Other -> "o";"#;
    assert_eq!(parse(productions, "delta { add Other -> Other Other; }", "t ."), "conflict");
}

#[test]
fn a_compiled_grammar_prints_as_text_that_parses_alike() {
    let text = lines::Parser::new().grammar().to_string();
    assert_has(&text, r#"Wrapped<T> -> "[" T ** "," "]" => wrapped;"#);
    let grammar: Grammar = text.parse().unwrap();
    assert_eq!(grammar.to_string(), text);
    let mut parser = grammar.parser().on_transform(|_, _| Ok(()));
    assert!(LINES.iter().all(|(input, _)| parser.parse(input).is_ok()));
    assert_eq!(outcome(parser.parse("d [1] []")), "(Line d (Wrapped<N> [ (N 1) ]) (Wrapped<Wrapped<Sum>> [ ]))");
}

const EXTENSIBLE: &str = r#"S -> (Extend | Item)*; transform Extend -> "!"; Item -> "i"; Pair<A> -> "<" A A ">";"#;

#[test]
fn the_text_of_a_delta_has_all_the_notation() {
    let delta = r#"delta {
        add Item -> "list" "["i Item **? "," "]" | "pair" Pair<Item> | "three" Three<"x"+ , Item>;
        left 1 "+"; add Item -> Item "+" Item | "-" Item %prec 2;
        add Three<A, B> -> A "." B %prec 2;
    }"#;
    assert_eq!(parse(EXTENSIBLE, delta, "! list [i, i,]"), "(S (Extend !) (Item list [ (Item i) , (Item i) , ]))");
    assert_eq!(
        parse(EXTENSIBLE, delta, "! pair <i i>"),
        "(S (Extend !) (Item pair (Pair<Item> < (Item i) (Item i) >)))"
    );
    assert_eq!(
        parse(EXTENSIBLE, delta, "! three x x . i"),
        "(S (Extend !) (Item three (Three<x+, Item> x x . (Item i))))"
    );
    assert_eq!(parse(EXTENSIBLE, delta, "! - i + i"), "(S (Extend !) (Item (Item - (Item i)) + (Item i)))");
}

#[test]
fn removing_a_production_takes_its_repetitions_away() {
    let deltas = r#"delta { add Item -> "(" ("a" | "b"+)? ")"; } delta { remove Item -> "(" ("a" | "b"+)? ")"; remove terminals "(" ")" "a" "b"; }"#;
    let mut parser = parser(EXTENSIBLE, deltas);
    parser.parse("! (b b) ! i").unwrap();
    assert_eq!(parser.grammar().to_string(), grammar(EXTENSIBLE).to_string());
}

#[test]
fn messages_show_repetitions_as_they_were_written() {
    let error = parser(EXTENSIBLE, r#"delta { add Item -> "a" "i" ++ ","; add Item -> ","; }"#).parse("!").unwrap_err();
    assert_has(error, r#"whether Item ends here"#);
    let error = parser(EXTENSIBLE, r#"delta { add Item -> "a" "i"+; }"#).parse("!").unwrap_err();
    assert_has(error, r#"`Item -> "a" "i"+`"#);
}
