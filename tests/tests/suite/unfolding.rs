//! Shorthand, `inline` and `conflicts unfold` put a decision off.

use crate::support::{assert_has, delta, grammar, outcome, parse, parser};
use std::cell::RefCell;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Event, Grammar, Limits, Options, Reason, TableForm};

fn refusal(productions: &str) -> String {
    format!("start S; {productions}").parse::<Grammar>().unwrap_err().to_string()
}

#[test]
fn shorthand_is_not_decided_early() {
    let cases = [
        (r#"S -> "@"* "def" | "def" "!";"#, ["def", "@ @ def", "def !"]),
        (r#"S -> "@"* "def" | "@" "x";"#, ["@ def", "@ @ @ def", "@ x"]),
        (r#"S -> "pub"? "fn" | "pub"? "const"? "x" | "pub" "(" ")";"#, ["fn", "pub const x", "pub ( )"]),
        (r#"S -> ("a" "b")? "c" "d" | "a" "b" "c" "e";"#, ["c d", "a b c d", "a b c e"]),
        (r#"S -> ("a" | "b") "c" "d" | "a" "c" "e";"#, ["a c d", "b c d", "a c e"]),
        (r#"S -> "a"* "b" | "a"+ "c" | "b" "!";"#, ["b", "a a a b", "a a c"]),
        (r#"S -> "x" ** "," "end" | "end" "!";"#, ["end", "x , x end", "end !"]),
    ];
    for (productions, inputs) in cases {
        for input in inputs {
            assert_eq!(parse(productions, "", input), format!("(S {input})"), "{productions}");
        }
        assert_eq!(grammar(productions).warnings(), []);
    }
}

const SET_BUILDER: &str = r#"
    token Name = /[a-z]+/; nonassoc 30 "∈"; right 0 "->";
    S -> E;
    E -> Atom | E "∈" E | "(" Name ":" E ")" "->" E;
    Atom -> Name | "{" E ++ "," "}" | "(" E ":" E ")" | "{" Name "∈" Atom "|" E "}";
"#;

#[test]
fn conflicts_are_unfolded_only_on_request() {
    assert_has(refusal(SET_BUILDER), "cannot tell");
    let productions = format!("conflicts unfold; {SET_BUILDER}");
    let [a, b, c] = ["a", "b", "c"].map(|name| format!("(Atom (Name {name}))"));
    let cases = [
        ("{ a ∈ b }", format!("(E (Atom {{ (E (E {a}) ∈ (E {b})) }}))")),
        ("{ a ∈ b | c }", format!("(E (Atom {{ (Name a) ∈ {b} | (E {c}) }}))")),
        ("( a : b )", format!("(E (Atom ( (E {a}) : (E {b}) )))")),
        ("( a : b ) -> b ∈ c", format!("(E ( (Name a) : (E {b}) ) -> (E (E {b}) ∈ (E {c})))")),
    ];
    for (input, tree) in cases {
        assert_eq!(parse(&productions, "", input), format!("(S {tree})"));
    }
    assert_eq!(parse(&productions, "", "a ∈ b ∈ c"), "syntax");
}

#[test]
fn an_ambiguity_is_reported_in_the_written_productions() {
    for setting in ["", "conflicts unfold;"] {
        let message = refusal(&format!(r#"{setting} S -> "@"* "def" | "def" "!" | E; E -> E E | "x";"#));
        assert_has(&message, "`E -> E E`");
        assert_has(&message, "has two meanings");
        assert!(!message.contains("def"), "{message}");
        assert_has(refusal(&format!(r#"{setting} S -> "a"? "a"?;"#)), "has two meanings");
    }
    let message = refusal(r#"S -> A | "x"; inline A -> "x";"#);
    assert_has(&message, "`\"x\"` has two meanings");
    assert_has(&message, "`S -> A` (line 1 of the grammar) with `A -> \"x\"`");
}

#[test]
fn an_inline_operator_lends_its_level_and_follows_a_change_of_it() {
    let productions = r#"left 1 "+"; left 2 "*"; S -> "n" | S Op S; inline Op -> "+" | "*";"#;
    let (times_first, plus_first) =
        ("(S (S n) (Op +) (S (S n) (Op *) (S n)))", "(S (S (S n) (Op +) (S n)) (Op *) (S n))");
    let mut parser = parser(productions, "");
    assert_eq!(outcome(parser.parse("n + n * n")), times_first);
    parser.apply(&delta(r#"left 3 "+"; left 3 "-"; add inline Op -> "-";"#)).unwrap();
    assert_eq!(outcome(parser.parse("n + n * n")), plus_first);
    assert_eq!(outcome(parser.parse("n - n * n")), plus_first.replace('+', "-"));

    let mut parser =
        self::parser(r#"left 1 "+"; left 2 "*"; S -> "n" | S "+" Note S | S "*" S; inline Note -> | "!";"#, "");
    assert_has(outcome(parser.parse("n + ! n * n")), "(S (S n) * (S n))");
    parser.apply(&delta(r#"left 3 "+";"#)).unwrap();
    assert_has(outcome(parser.parse("n + ! n * n")), "(S (S n) + (Note !) (S n))");
}

#[test]
fn what_must_be_reduced_where_it_ends_is_never_delayed() {
    assert_has(refusal(r#"S -> A; inline transform A -> "a";"#), "cannot be inline: it is transformative");
    assert_has(refusal(r#"inline S -> "a";"#), "its head is a start symbol");
    assert_has(refusal(r#"S -> A; inline A -> "(" B ")"; inline B -> A | "x";"#), "written into itself");
    let late = r#"conflicts unfold; S -> A "x" "y" | "a" "x" "z";"#;
    assert_has(refusal(&format!(r#"{late} transform A -> "a";"#)), "cannot tell whether A ends here");

    let scoped = r#"conflicts unfold; S -> T A "x" "y" | T "a" "x" "z"; transform T -> "!"; A -> "a";"#;
    assert_eq!(parse(scoped, r#"delta { add A -> "b"; }"#, "! b x y"), "(S (T !) (A b) x y)");
    assert_eq!(parse(scoped, r#"delta until A { add A -> "b"; }"#, "! b x y"), "conflict");
    let inline = r#"S -> T A; transform T -> "!"; inline A -> "a";"#;
    assert_eq!(parse(inline, r#"delta until A { add S -> "b"; }"#, "! a"), "malformed");
}

#[test]
fn an_unfolded_production_still_transforms_and_ends_scopes() {
    let productions = r#"S -> B "x"?; B -> "pub"? "{" T "x"? "}" | "{" "}" ; transform T -> "@"? "!" | "!" "?";"#;
    let deltas = r#"delta until B { add S -> B "y"; }"#;
    assert_eq!(parse(productions, deltas, "{ ! x } x"), "(S (B { (T !) x }) x)");
    assert_eq!(parse(productions, deltas, "{ ! x } y"), "syntax");
}

#[test]
fn the_next_input_finds_the_grammar_unfolded_as_it_was() {
    let productions = r#"conflicts unfold; S -> B "b" "c" | T "."; B -> A S "b"; inline B ->; A -> "a" | "a" "b"; transform T -> "!";"#;
    let mut parser = parser(productions, r#"delta { remove B -> A S "b"; }"#);
    parser.apply(&delta(r#"add S -> "z";"#)).unwrap();
    assert!(parser.parse("! .").is_ok());
    assert_eq!(outcome(parser.parse("a b b c b b c")), "(S (B (A a b) (S (B) b c) b) b c)");
}

#[test]
fn hundreds_of_conflicts_are_unfolded_at_once() {
    let forms: String = (0..600).map(|n| format!(r#"S -> "k{n}" "a{n}"? "b" | "k{n}" "b" "!";"#)).collect();
    assert_eq!(parse(&forms, "", "k599 b"), "(S k599 b)");
}

#[test]
fn writing_out_has_a_limit() {
    let text = format!(r#"start S; S -> {}; inline A -> "a" | "b";"#, "A ".repeat(60));
    assert!(matches!(text.parse::<Grammar>().unwrap_err().reason(), Reason::Limit(_)));
}

#[test]
fn the_settings_are_saved() {
    let saved = grammar(&format!(r#"conflicts unfold; {SET_BUILDER} inline Atom -> "0";"#));
    let loaded = Grammar::from_bytes(&saved.to_bytes(), &Limits::new()).unwrap();
    assert_has(&loaded, "conflicts unfold;\n");
    assert_has(&loaded, r#"inline Atom -> "0";"#);
    assert_eq!(loaded.parser().parse("{ a ∈ 0 | 0 }").unwrap(), saved.parser().parse("{ a ∈ 0 | 0 }").unwrap());
}

#[test]
fn events_and_recovery_speak_of_the_written_productions() {
    let reduced = RefCell::new(Vec::new());
    let productions = r#"S -> (I ";" | error ";")*; I -> "@"* L "def" | L "def" "!"; inline L -> "l";"#;
    let mut parser = grammar(productions).parser().observe(|event| {
        if let Event::Reduce { production, .. } = event {
            reduced.borrow_mut().push(production);
        }
    });
    let recovered = parser.recover("l def ; @ @ l ! ;");
    assert_eq!(recovered.errors.len(), 1);
    assert_eq!(outcome(Ok(recovered.value.unwrap())), "(S (I (L l) def) ; (error @ @ l !) ;)");
    assert_eq!(reduced.borrow()[1..4], [r#""@"* ->"#, r#"L -> "l""#, r#"I -> "@"* L "def""#]);
}

#[tlr_grammar(start = Items, skip = " +", conflicts = unfold)]
mod compiled {
    use tlr_runtime::Span;

    #[token(Name = "[a-z]")]
    fn name(text: &str) -> String {
        text.into()
    }

    #[rule(Items -> (Item ";")*)]
    fn items(items: Vec<String>) -> String {
        items.join(" ")
    }

    #[rule(Label -> Name, inline)]
    fn label(#[span] span: Span, name: String) -> String {
        format!("{name}@{:?}", span.range())
    }

    #[rule(Label -> "'" Name)]
    fn quoted_label(name: String) -> String {
        name
    }

    #[rule(Key -> Name)]
    fn key(name: String) -> String {
        name.to_uppercase()
    }

    #[rule(Item -> "#"* Label ":" (Name | "(" Name ")")* "!")]
    fn labelled(hashes: usize, label: String, names: Vec<String>) -> String {
        format!("{hashes}{label}{names:?}")
    }

    #[rule(Item -> "[" (Name "?"?)* "]" | "[" (Name "?"?)+ ")")]
    fn list(names: Vec<(String, bool)>) -> String {
        format!("{names:?}")
    }

    #[rule(Item -> Key ":" ":" Name)]
    fn path(key: String, name: String) -> String {
        key + &name
    }
}

#[test]
fn a_compiled_grammar_is_unfolded_and_can_change() {
    for form in [TableForm::Automatic, TableForm::Merged] {
        let mut parser = compiled::Parser::new().options(Options::new().tables(form));
        let (input, value) = ("a  : b (c) !; ## d :!; e::f;", r#"0a@0..1["b", "c"] 2d@17..18[] Ef"#);
        assert_eq!(parser.parse(input).unwrap(), value);
        assert_has(parser.parse("a : ;").unwrap_err(), "expected `!`, Name, `(` or `:`");
        assert_eq!(parser.parse("'a:!;").unwrap(), "0a[]");
        assert_eq!(parser.parse("[]; [a? b]; [c);").unwrap(), r#"[] [("a", true), ("b", false)] [("c", false)]"#);
        let mut delta = compiled::Delta::new();
        delta.add(compiled::symbols::Item, (compiled::symbols::Name, ":", "?"), |name| name + "?");
        parser.apply(&delta).unwrap();
        assert_eq!(parser.parse(&format!("{input} g:?;")).unwrap(), format!("{value} g?"));
    }
}
