//! Named modules do not disturb each other unannounced.

use crate::support::{assert_has, delta, grammar, outcome, parse};
use tlr_runtime::{Delta, Limits, MalformedKind, Parser, Reason, Trees};

const BASE: &str = r#"S -> "n" | S "-" S; left 1 "-";"#;

fn with(modules: &[(&str, &str)]) -> Parser<'static, Trees> {
    let mut parser = grammar(BASE).parser();
    for (name, statements) in modules {
        parser.apply(Delta::new().load(name, &delta(statements))).unwrap();
    }
    parser
}

#[test]
fn helpers_are_private_unless_they_are_exported() {
    let mut parser = with(&[
        ("a", r#"add S -> "[" List<Item> "]"; add Item -> "a"; add List<T> -> T+;"#),
        (
            "b",
            r#"add S -> "<" List<Item> ">"; add Item -> "b"; add List<T> -> T T; export Open; add S -> Open; nonterminals Open;"#,
        ),
        ("c", r#"add Open -> "c";"#),
        ("a", r#"add Item -> "more";"#),
    ]);
    assert_eq!(outcome(parser.parse("[ a more ]")), "(S [ (`a::List`<`a::Item`> (`a::Item` a) (`a::Item` more)) ])");
    assert_eq!(outcome(parser.parse("c")), "(S (Open c))");
    assert!(parser.parse("< b b >").is_ok() && parser.parse("[ b ]").is_err() && parser.parse("< a a >").is_err());
    assert_has(parser.apply(&delta(r#"add S -> "(" Item;"#)).unwrap_err(), "unknown symbol Item");
}

#[test]
fn modules_are_unloaded_in_any_order() {
    let modules = [
        ("a", r#"add S -> "[" S "]"; left 2 "*"; add S -> S "*" S;"#),
        ("b", r#"add S -> "[" "]"; left 2 "*"; add S -> S "*" "*" S;"#),
        ("c", r#"remove S -> "n"; token N = /[0-9]/; add S -> Own; add Own -> N;"#),
    ];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let (mut parser, mut left) = (with(&modules), modules.to_vec());
        for (name, _) in order.map(|place| modules[place]) {
            parser.apply(Delta::new().unload(name)).unwrap();
            left.retain(|module| module.0 != name);
            assert_eq!(parser.grammar().to_string(), with(&left).grammar().to_string());
        }
    }
    assert_has(with(&[]).apply(Delta::new().unload("a")).unwrap_err(), r#"no module "a" is loaded"#);
}

#[test]
fn a_clash_is_refused_with_both_modules_named() {
    let first = r#"left 2 "*"; add S -> S "*" S | "(" Own T; add Own -> "o"; token T = /t/; terminals "spare";
        export Shared; nonterminals Shared; remove S -> "n";"#;
    let clashes = [
        r#"right 3 "*";"#,
        r#"precedence none "*";"#,
        r#"add S -> S "*" S;"#,
        r#"replace S -> S "*" S => mine;"#,
        r#"remove S -> S "*" S;"#,
        r#"add S -> "n";"#,
        r#"token T = /u/;"#,
        r#"remove terminals T; token T = /u/;"#,
        r#"remove terminals "spare";"#,
        r#"remove nonterminals Shared;"#,
        r#"export Shared; add Shared -> "s";"#,
        r#"add `first::Own` -> "p";"#,
    ];
    for second in clashes {
        let refusal = with(&[("first", first)]).apply(Delta::new().load("second", &delta(second))).unwrap_err();
        assert!(matches!(refusal.reason(), Reason::Malformed(it) if it.kind() == MalformedKind::Clash), "{second}");
        assert_has(refusal, r#"the module "second" clashes with the module "first""#);
    }
    let mut parser = with(&[("first", first)]);
    let refusal = parser.apply(Delta::new().load("second", &delta(r#"right 1 "-";"#))).unwrap_err();
    assert_has(refusal, "clashes with the grammar");
    let refusal = parser.apply(Delta::new().load("second", &delta(r#"add S -> "(" "o" T;"#))).unwrap_err();
    assert_has(&refusal, r#"of the module "first""#);
    assert_has(refusal, r#"of the module "second""#);
    // A plain delta may overwrite.
    parser.apply(&delta(r#"right 3 "*"; replace S -> S "*" S => mine;"#)).unwrap();
}

#[test]
fn a_module_can_be_loaded_or_unloaded_for_a_scope() {
    let blocks = r#"S -> (B | D ";" | I)*; B -> "{" S "}"; transform D -> "!"; I -> "i";"#;
    let load = r#"module m { add I -> "m"; }"#;
    let scoped_load = format!("delta until B {{ {load} }}");
    let scoped_unload = format!("delta {{ {load} }} delta until B {{ unload m; }}");
    assert!(parse(blocks, &scoped_load, "{ !; m }").starts_with("(S"));
    assert_eq!(parse(blocks, &scoped_load, "{ !; } m"), "syntax");
    assert!(parse(blocks, &scoped_unload, "!; { !; } m").starts_with("(S"));
    assert_eq!(parse(blocks, &scoped_unload, "!; { !; m }"), "syntax");
}

#[test]
fn modules_are_printed_saved_and_loaded() {
    let text = r#"delta {
    module "a.b" {
        export Open;
        add Open -> "o";
        then;
        add S -> Open;
        module "inner" {
            add S -> "i";
        }
    }
    unload "inner";
}"#;
    let saved = text.parse::<Delta<Trees>>().unwrap().to_bytes();
    let loaded = Delta::from_bytes(&saved, &Limits::new()).unwrap();
    assert_eq!(loaded.to_string(), text);
    let mut parser = with(&[]);
    parser.apply(&loaded).unwrap();
    assert_eq!([parser.parse("o"), parser.parse("i")].map(outcome), ["(S (Open o))", "syntax"]);
}

#[test]
fn a_typed_module_has_private_helpers_of_its_own_types() {
    use crate::notation::lines::symbols::{Line, N};
    use crate::notation::lines::{Delta, Parser};
    let (mut texts, mut numbers) = (Delta::new(), Delta::new());
    let helper = texts.nonterminal("Helper", Line);
    texts.add(&helper, "t", || "text".to_string());
    texts.add(Line, ("T", &helper), |text| text);
    let helper = numbers.nonterminal("Helper", N);
    numbers.add(&helper, "t", || 7);
    numbers.add(Line, ("U", &helper), |number: i32| number.to_string());

    let mut parser = Parser::new().on_extend(|_, _| Ok(()));
    parser.apply(Delta::new().load("texts", &texts).load("numbers", &numbers)).unwrap();
    assert_eq!(["T t", "U t"].map(|text| parser.parse(text).unwrap()), ["text", "7"]);
}
