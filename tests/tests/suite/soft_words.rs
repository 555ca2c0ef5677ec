//! Soft and reserved literals.

use crate::support::{assert_has, delta, grammar, outcome, parse, parse_with, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::{Delta, Grammar, Limits, Options, Span};

const SELECT: &str = r#"
    token Name = /[a-z]+/;
    S -> "select" E* ("from" Name Name?)? Tail; Tail ->;
    E -> Name | E "-" ">" Name | "(" E ")";
"#;
const QUALIFY: &str = r#"soft "qualify"i; add Tail -> "qualify"i E;"#;

const CASES: [(&str, &str); 5] = [
    ("select qualify from t", "(S select (E (Name qualify)) from (Name t) (Tail))"),
    ("select from t qualify", "(S select from (Name t) (Name qualify) (Tail))"),
    ("select from t qualify x", "(S select from (Name t) (Tail qualify (E (Name x))))"),
    ("select from t u qualify qualify", "(S select from (Name t) (Name u) (Tail qualify (E (Name qualify))))"),
    ("select qualify x", "(S select (E (Name qualify)) (E (Name x)) (Tail))"),
];

#[test]
fn a_soft_word_is_read_only_where_the_other_reading_fails_first() {
    for scanning in ["longest", "keywords", "contextual"] {
        let mut changed = parser(&format!(r#"scanning {scanning}; reserved "from"; {SELECT}"#), "");
        changed.apply(&delta(QUALIFY)).unwrap();
        let mut loaded = Grammar::from_bytes(&changed.grammar().to_bytes(), &Limits::new()).unwrap().parser();
        for (input, tree) in CASES {
            assert_eq!(outcome(changed.parse(input)), tree, "{scanning}");
            assert_eq!(outcome(loaded.parse(input)), tree, "{scanning}");
        }
    }
}

#[test]
fn a_symbol_can_be_soft() {
    let productions = format!(r#"{SELECT} soft "->"; Tail -> "->" "!"; E -> E "->" "(" ")";"#);
    assert_eq!(parse(&productions, "", "select ->!"), "(S select (Tail -> !))");
    let arrow = format!(r#"{SELECT} soft "->"; E -> E "->" "(" ")";"#);
    assert_eq!(parse(&arrow, "", "select a->b->()"), "(S select (E (E (E (Name a)) - > (Name b)) -> ( )) (Tail))");
}

#[test]
fn the_other_reading_wins_where_the_look_ahead_ends() {
    let productions = r#"token Name = /[a-z]+/; soft "go"; S -> Name "."* "!" | "go" "."* "?";"#;
    let dots = |count| parse(productions, "", &format!("go {}?", ".".repeat(count)));
    assert!(dots(14).starts_with("(S go ."));
    assert_eq!(dots(15), "syntax");
}

#[test]
fn a_younger_soft_word_gives_way_to_readings_with_an_older_one() {
    let mut parser = parser(r#"token Name = /[a-z]+/; S -> Name Name "!";"#, "");
    parser.apply(&delta(r#"soft "old"; add S -> Name "old" "?";"#)).unwrap();
    parser.apply(&delta(r#"soft "new"; add S -> "new" Name "?";"#)).unwrap();
    let mut loaded = Grammar::from_bytes(&parser.grammar().to_bytes(), &Limits::new()).unwrap().parser();
    for parser in [&mut parser, &mut loaded] {
        assert_eq!(outcome(parser.parse("new old ?")), "(S (Name new) old ?)");
        assert_eq!(outcome(parser.parse("new x ?")), "(S new (Name x) ?)");
    }
}

#[test]
fn a_reserved_word_never_gives_way() {
    for scanning in ["keywords", "contextual"] {
        let productions = format!("scanning {scanning}; {SELECT}");
        assert_eq!(parse(&productions, "", "select select"), "(S select (E (Name select)) (Tail))");
        let reserved = format!(r#"reserved "select"; {productions}"#);
        assert_eq!(parse(&reserved, "", "select select"), "syntax");
        assert_eq!(parse(&reserved, "", "select selected"), "(S select (E (Name selected)) (Tail))");
    }
    let calls = r#"token Call = /[a-z]+/ followed by /\(/; S -> Call "(" | "if" "(";"#;
    assert_eq!(parse(calls, "", "if("), "(S (Call if) ()");
    assert_eq!(parse(&format!(r#"reserved "if"; {calls}"#), "", "if("), "(S if ()");
}

#[test]
fn a_delta_changes_the_strength_of_an_old_literal_and_undoing_restores_it() {
    for word in [r#""go""#, r#""go"i"#] {
        let mut parser = parser(&format!(r#"token Name = /[a-z]+/; S -> Name | {word} "!";"#), "");
        let softened = parser.apply(&delta(&format!("soft {word};"))).unwrap();
        assert_eq!(outcome(parser.parse("go")), "(S (Name go))");
        assert_eq!(outcome(parser.parse("go!")), "(S go !)");
        let hardened = parser.apply(&delta(&format!("remove soft {word};"))).unwrap();
        assert_eq!(hardened.to_string(), format!("delta {{\n    soft {word};\n}}"));
        assert_eq!(outcome(parser.parse("go")), "syntax");
        parser.apply(&hardened).unwrap();
        assert_eq!(outcome(parser.parse("go")), "(S (Name go))");
        parser.apply(&softened).unwrap();
        assert_eq!(outcome(parser.parse("go")), "syntax");
    }
}

#[test]
fn a_soft_word_is_weighed_again_after_a_machine_and_ends_with_its_scope() {
    let productions = r#"token Name = /[a-z]+/; S -> (B | I)*; B -> "(" T I* ")"; transform T -> "!"; I -> Name ";";"#;
    let deltas = r#"delta until B { soft "do"; add I -> "do" Name ";"; }"#;
    assert_eq!(parse(productions, deltas, "(! do x; do;)"), "(S (B ( (T !) (I do (Name x) ;) (I (Name do) ;) )))");
    assert_eq!(parse(productions, deltas, "(!) do x;"), "syntax");

    let before = format!(r#"{productions} soft "do"; I -> "do" Name ";";"#);
    assert_eq!(parse(&before, "", "(! do x;)"), "(S (B ( (T !) (I do (Name x) ;) )))");
    let strict = parse_with(Options::new().strict(true), productions, r#"delta { soft "!"; }"#, "(!)");
    assert_eq!(strict, "malformed");
}

#[test]
fn mistakes_are_named() {
    let refusal = |text: &str| format!("start S; S ->; {text}").parse::<Grammar>().unwrap_err();
    assert_has(refusal("soft Name;"), "expected a literal");
    assert_has(refusal(r#"soft "a"; reserved "a";"#), "cannot be both");
    let mut named = Delta::empty();
    named.soft(tlr_runtime::Term::named("Name"));
    assert_has(parser(SELECT, "").apply(&named).unwrap_err(), "Name is no literal");

    let mut parser = parser(SELECT, "");
    parser.apply(&delta(r#"module "a" { soft "x"; }"#)).unwrap();
    assert_has(parser.apply(&delta(r#"module "b" { reserved "x"; }"#)).unwrap_err(), r#"that one `soft "x"`"#);
    assert!(grammar("soft -> reserved; reserved ->; S -> soft;").has_symbol(tlr_runtime::Term::named("soft")));
}

#[tlr_grammar(start = Line, skip = " ", soft("print"), scanning = keywords, reserved("let"))]
mod from_text {
    #[token(Name = "[a-z]+")]
    fn name() {}

    #[rule(Line -> Name "=" Name | "let" Name)]
    fn assign() -> &'static str {
        "assign"
    }

    #[rule(Line -> "print" Name | "print" "=" "!")]
    fn print() -> &'static str {
        "print"
    }
}

fn spelling<'t>(token: &'t &'static str) -> Option<&'t str> {
    Some(token)
}

#[tlr_grammar(start = Lines, tokens = &'static str, spelling = spelling, soft("print"))]
mod from_tokens {
    use super::spelling;

    #[token(Name = word if word.starts_with(char::is_alphabetic))]
    fn name() {}

    #[rule(Line -> Name "=" Name)]
    fn assign() -> char {
        'a'
    }

    #[rule(Line -> "print" Name | "print" "=" "!")]
    fn print() -> char {
        'p'
    }

    #[rule(Lines -> Line*)]
    fn lines(lines: Vec<char>) -> String {
        lines.into_iter().collect()
    }
}

#[test]
fn they_work_in_the_macro_with_either_lexer() {
    let mut parser = from_text::Parser::new();
    for (input, meaning) in [("print = print", "assign"), ("print print", "print"), ("print = !", "print")] {
        assert_eq!(parser.parse(input).unwrap(), meaning);
    }
    assert!(parser.parse("print let").is_err());

    let words = "print = print print print print = ! a = b".split(' ');
    let tokens = words.enumerate().map(|(place, word)| (word, Span::from(place..place + 1)));
    assert_eq!(from_tokens::Parser::new().parse_tokens(tokens).unwrap(), "appa");
}
