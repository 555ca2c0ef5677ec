//! Separators of any kind, conditional alternatives, and priorities between reductions.

use crate::support::{Folder, assert_has, delta, grammar, outcome, parse, parse_with, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::{Grammar, Limits, Options, TableForm, Term};

#[test]
fn a_separator_is_any_symbol_group_or_parameter() {
    assert_eq!(parse(r#"S -> L<"a", ",">; L<T, Sep> -> T ** Sep;"#, "", "a , a"), "(S (L<a, ,> a , a))");
    assert_eq!(parse(r#"token Bar = /\|+/; S -> "a" ++? Bar;"#, "", "a || a |"), "(S a (Bar ||) a (Bar |))");
    assert_eq!(parse(r#"S -> "a" ** ("," | "and" "so"?) "!";"#, "", "a , a and so a !"), "(S a , a and so a !)");
    let built = Term::literal("a").separated1_by(Term::literal(",").optional());
    assert_eq!(built.to_string().parse::<Term>().unwrap(), built);
}

#[tlr_grammar(start = Lists, skip = " ", open(Extra: String))]
mod lists {
    #[token(Name = "[a-z]")]
    #[token(Mark = "[;:]")]
    fn text(text: &str) -> String {
        text.into()
    }

    #[rule(Lists -> Name "[" Name **? Mark "]" Name ++ (Mark Mark? | "," Mark Mark?) Extra?)]
    fn lists(before: String, first: Vec<String>, second: Vec<String>, extra: Option<String>) -> String {
        format!("{before} {} {} {}", first.concat(), second.concat(), extra.unwrap_or_default())
    }
}

#[test]
fn the_values_of_separators_are_dropped() {
    use lists::symbols::{Extra, Name};
    let mut parser = lists::Parser::new();
    assert_eq!(parser.parse("x [a; b: c;] d ;; e , : f").unwrap(), "x abc def ");
    assert_eq!(parser.parse("x [] d").unwrap(), "x  d ");

    let mut delta = lists::Delta::new();
    let body = vec![Term::literal("!"), "Name ++? (Mark+)".parse().unwrap(), Term::literal("!")];
    delta.add_dynamic(Extra, body, |_, values| {
        Ok((0..values.count()?).map(|_| values.take(Name)).collect::<Result<_, _>>()?)
    });
    parser.apply(&delta).unwrap();
    assert_eq!(parser.parse("x [a] d ! p ;: q ; !").unwrap(), "x a d pq");
}

const CALLS: &str =
    r#"S -> Stat*; Stat -> Call %prec 0; Prefix -> "f" | Call %prec 2 | "(" Prefix ")"; Call -> Prefix "(" ")";"#;

#[test]
fn the_higher_stated_level_settles_two_reductions() {
    let once = "(Call (Prefix f) ( ))";
    for form in [TableForm::Canonical, TableForm::Merged] {
        let tree = parse_with(Options::new().tables(form), CALLS, "", "f ( ) ( ) f ( )");
        assert_eq!(tree, format!("(S (Stat (Call (Prefix {once}) ( ))) (Stat {once}))"));
    }
    let mut parser = parser(CALLS, "");
    parser.apply(&delta("replace Stat -> Call %prec 3;")).unwrap();
    assert_has(outcome(parser.parse("f ( ) ( f ) ( )")), &format!("(S (Stat {once}) (Stat"));
    for unranked in ["replace Stat -> Call %prec 2;", "replace Stat -> Call;"] {
        assert_eq!(parser.apply(&delta(unranked)).unwrap_err().reason().code(), "conflict");
    }
}

#[test]
fn in_a_yacc_file_it_does_not() {
    let yacc = "%left LOW\n%left HIGH\n%%\ns: a | b; a: 'x' %prec LOW; b: 'x' %prec HIGH;";
    assert_eq!(Folder::with(&[("g.y", &yacc)]).run("tlr check g.y").status, Some(1));
}

const RESTRICTED: &str = r#"
    S -> "if" E<"bare"> "{" "}" | "let" E<"all">;
    E<C> -> "x" | "x" "{" "}" %if C != "bare" | "!" "x" %if C == "bare" | "(" E<"all"> ")";
"#;

#[test]
fn an_alternative_can_depend_on_an_argument() {
    let loaded = Grammar::from_bytes(&grammar(RESTRICTED).to_bytes(), &Limits::new()).unwrap();
    let accepts = |input| loaded.parser().parse(input).is_ok();
    assert_eq!(["if x { }", "if ! x { }", "if ( x { } ) { }", "let x { }"].map(accepts), [true; 4]);
    assert_eq!(["if x { } { }", "let ! x"].map(accepts), [false; 2]);
    assert!(!loaded.has_symbol("bare"));
    assert_has(
        r#"start S; S -> "a" %if C == "x";"#.parse::<Grammar>().unwrap_err(),
        "expected a parameter of the rule",
    );
}
