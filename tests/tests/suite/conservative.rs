//! Whether a change leaves old programs alone. `meaning` holds the check to random grammars.

use crate::support::{Folder, assert_has, delta, grammar, outcome, parse_with, parser};
use serde_json::Value;
use tlr_runtime::{Breach, BreachKind, Limit, Limits, Options, Reason, Term, Warning};

/// Each example must be one.
fn breaches(productions: &str, statements: &str) -> Vec<Breach> {
    let mut parser = parser(productions, "");
    let old = parser.grammar().clone();
    let breaches = parser.breaches(&delta(statements)).unwrap();
    assert_eq!(parser.grammar().to_string(), old.to_string(), "asking changes nothing");
    parser.apply(&delta(statements)).unwrap();
    for example in breaches.iter().filter_map(Breach::example) {
        let before = outcome(old.parser().parse(example));
        assert!(before.starts_with('('), "{example}");
        assert_ne!(outcome(parser.parse(example)), before, "{example}");
    }
    breaches
}

#[track_caller]
fn assert_conservative(productions: &str, statements: &str) {
    assert_eq!(breaches(productions, statements), []);
}

#[track_caller]
fn assert_breach(productions: &str, statements: &str, kind: BreachKind, culprit: &str, example: &str) {
    let found = breaches(productions, statements);
    let brief: Vec<_> = found.iter().map(|breach| (breach.kind(), breach.culprit(), breach.example())).collect();
    assert_eq!(brief, [(kind, culprit, Some(example))]);
}

const ALIAS: &str = r#"scanning keywords; token Name = /[a-z]+/; S -> "pick" Name "from" Name Name? Tail; Tail ->;"#;
const ARROW: &str = r#"scanning keywords; token Name = /[a-z]+/; token Op = /[-!>]+/;
    S -> "f" "(" Arg ")"; Arg -> E; E -> Name | E Op Name;"#;
const SUMS: &str = r#"token N = /[0-9]+/; left 1 "+"; left 2 "*"; S -> E; E -> N | E "+" E | E "*" E;"#;

#[test]
fn a_new_word_that_takes_old_text_is_found_and_a_soft_one_takes_none() {
    let keep = r#"add Tail -> "keep" Name;"#;
    assert_breach(ALIAS, keep, BreachKind::Word, r#""keep""#, "pick a from a keep");
    assert_has(&breaches(ALIAS, keep)[0], r#"soft "keep";"#);
    assert_conservative(ALIAS, &format!(r#"soft "keep"; {keep}"#));
    assert_breach(ARROW, r#"add Arg -> Name "->" E;"#, BreachKind::Word, r#""->""#, "f ( a -> a )");
}

#[test]
fn a_word_matters_only_where_the_way_of_scanning_lets_it_win() {
    let first = r#"add S -> "drop" Name;"#;
    assert_conservative(ALIAS, first);
    assert_breach(&ALIAS.replace("keywords", "longest"), first, BreachKind::Word, r#""drop""#, "pick drop from a");
    assert_breach(ALIAS, &format!(r#"{first} reserved "drop";"#), BreachKind::Word, r#""drop""#, "pick drop from a");
    assert_breach(ALIAS, r#"add Tail -> "pick" "!";"#, BreachKind::Word, r#""pick""#, "pick a from a pick");
    assert_conservative(ALIAS, r#"add Tail -> "!" "pick";"#);
}

#[test]
fn a_longer_token_matters_only_where_its_parts_can_meet() {
    let productions = r#"S -> "<" S ">" | "a" | "a" "-" "b";"#;
    assert_breach(productions, r#"add S -> ">>";"#, BreachKind::Word, r#"">>""#, "< < a >>");
    assert_conservative(productions, r#"add S -> "->";"#);
    assert_conservative(&format!("scanning contextual; {productions}"), r#"add S -> ">>";"#);
    assert_breach(productions, r#"skip /-/ to ";";"#, BreachKind::Word, "/-/", "a - b");
    assert_conservative(productions, r#"skip /#.*/;"#);
}

#[test]
fn tokens_that_depend_on_their_place_are_followed() {
    let calls = r#"token Name = /[a-z]+/; S -> Name+ | Name "(" ")" | "!" Name;"#;
    let open = r#"token Open = /\(/ adjacent;"#;
    assert_breach(calls, &format!(r#"{open} add S -> Name Open "?";"#), BreachKind::Word, "Open", "a( )");
    assert_conservative(calls, &format!(r#"{open} add S -> "!" Name Open;"#));
    assert_breach(calls, r#"token Raw = /[^;]+/ verbatim; add S -> "!" Raw ";";"#, BreachKind::Word, "Raw", "! a");
    assert_conservative(calls, r#"token Raw = /[^;]+/ verbatim; add S -> "?" Raw ";";"#);
}

#[test]
fn precedence_matters_only_where_it_overrules_an_old_action() {
    assert_conservative(SUMS, r#"right 3 "^"; add E -> E "^" E | "(" E ")" | "~" E %prec 9;"#);
    assert_conservative(SUMS, r#"left 10 "*";"#);
    assert_breach(SUMS, r#"right 1 "+";"#, BreachKind::Precedence, r#""+""#, "1 + 1 + 1");
    let ended = r#"left 1 ";"; S -> A ";"; A -> "a" %shift;"#;
    assert_breach(ended, r#"add A -> "a" ";" "b";"#, BreachKind::Precedence, r#"A -> "a" ";" "b""#, "a ;");
}

#[test]
fn a_new_context_can_give_an_old_production_a_lookahead_that_wins() {
    let productions = r#"left 1 "b"; S -> A | "a" "b" "c"; A -> "a" %prec 2;"#;
    assert_breach(productions, r#"add S -> A "b";"#, BreachKind::Precedence, r#"A -> "a""#, "a b c");
    assert_conservative(productions, r#"add S -> "x" A "b";"#);
}

#[test]
fn levels_are_followed() {
    let levels = r#"token N = /[0-9]+/; S -> E; E -> N; E:65 -> E:65 "+" E:66;"#;
    assert_conservative(levels, r#"add E:70 -> E:70 "*" E:71; add E:50 -> E:51 "=" E:51; add E -> "~" E;"#);
    assert_conservative(r#"S -> E; E -> "x" | E "!";"#, r#"add E:1 -> E:1 "+" E:2;"#);
    let moved = breaches(levels, r#"replace E:60 -> E:65 "+" E:66;"#);
    assert_eq!(moved[0].kind(), BreachKind::Removal);
}

#[test]
fn what_is_removed_is_found_unless_nothing_could_use_it() {
    assert_breach(SUMS, r#"remove E -> E "*" E;"#, BreachKind::Removal, r#"E -> E "*" E"#, "1 * 1");
    assert_breach(SUMS, "remove terminals N; token N = /[2-9]+/;", BreachKind::Removal, "N", "1");
    assert_conservative(&format!(r#"{SUMS} U -> "u";"#), r#"remove U -> "u";"#);
    assert_has(&breaches(SUMS, "replace E -> N => other;")[0], "`E -> N` is replaced");
}

#[test]
fn an_old_soft_word_needs_its_other_reading_to_go_on_failing() {
    let productions = r#"token Name = /[a-z]+/; soft "go"; S -> Name "=" Name | "go" "!";"#;
    let found = breaches(productions, r#"add S -> Name "!";"#);
    assert_eq!((found[0].kind(), found[0].culprit()), (BreachKind::Unknown, r#""go""#));
    assert_conservative(productions, r#"soft "!?"; add S -> Name "!?";"#);
    let hard = r#"token Name = /[a-z]+/; S -> Name | "go" "!"?;"#;
    assert_breach(hard, r#"soft "go";"#, BreachKind::Word, r#""go""#, "go");
}

#[test]
fn a_parser_and_a_builder_can_refuse_what_is_not_conservative() {
    let options = Options::new().conservative(true);
    let mut guarded = parser(ALIAS, "").options(options);
    let refusal = guarded.apply(&delta(r#"add Tail -> "keep" Name;"#)).unwrap_err();
    assert!(matches!(refusal.reason(), Reason::NotConservative(breaches) if breaches.len() == 1));
    assert_has(&refusal, "example: `pick a from a keep` is now a syntax error");
    assert!(guarded.parse("pick a from t keep").is_ok());
    guarded.apply(&delta(r#"soft "keep"; add Tail -> "keep" Name;"#)).unwrap();

    let mut builder = grammar(ALIAS).dialect().options(options);
    let hard = builder.load("hard", |delta| _ = delta.add_plain("Tail", ("keep", Term::named("Name"))));
    assert_eq!(hard.unwrap_err().reason().code(), "not-conservative");

    let names = r#"token Name = /[a-z]+/; S -> T (Name | N); transform T -> "!"; N -> "0";"#;
    assert_eq!(parse_with(options, names, r#"delta { add N -> "n"; }"#, "! n"), "not-conservative");
    assert_eq!(parse_with(options, names, r#"delta { add N -> "1"; }"#, "! 1"), "(S (T !) (N 1))");
}

#[test]
fn a_limit_gives_a_no() {
    let found = grammar(SUMS).breaches(&grammar(SUMS), &Limits::new().with(Limit::Work, 10));
    assert_has(&found[0], "`work` limit");
    assert_eq!(grammar(SUMS).breaches(&grammar(SUMS), &Limits::new()), []);
    assert_eq!(grammar(ALIAS).breaches(&grammar(SUMS), &Limits::new())[0].kind(), BreachKind::Unknown);
}

#[test]
fn forms_that_cannot_be_read_get_warnings() {
    let lambda = grammar(&format!(r#"{ARROW} soft "->"; Arg -> Name "->" E;"#)).warnings();
    assert!(matches!(&lambda[..], [Warning::Outvoted { example, .. }] if example == "f ( a -> a )"), "{lambda:?}");
    assert_eq!(grammar(&format!(r#"{ALIAS} soft "keep"; Tail -> "keep" Name?;"#)).warnings(), []);

    let narrow = grammar(r#"S -> E; E -> "x" | E "!"; E:5 -> E:5 "?";"#).warnings();
    assert_has(&narrow[0], r#"`E -> E "!"` has that production's level, so it cannot be `E:5 -> E:5 "?"`"#);
}

#[test]
fn the_command_loads_deltas_and_reports_on_each() {
    let folder = Folder::with(&[
        ("g.tlr", &format!(r"start S; skip /\s+/; {ALIAS}")),
        ("hard.deltas", &r#"delta { add S -> "drop" Name; } delta { add Tail -> "keep" Name; }"#),
        ("soft.deltas", &r#"delta { module "m" { soft "hold"; add Tail -> "hold" Name; } }"#),
        ("bad.deltas", &"delta { add Tail -> Name; }"),
        ("input", &"pick a from t hold b"),
    ]);
    let checked = folder.run("tlr check g.tlr --load hard.deltas --load soft.deltas");
    assert_eq!(checked.status, Some(0));
    assert_has(
        &checked.out,
        "hard.deltas: delta 1: conservative\nhard.deltas: delta 2: not conservative\n  \"keep\" now",
    );
    assert_has(&checked.out, "soft.deltas: delta 1: conservative\ng.tlr: LR(1)");

    let json = |line: &str| serde_json::from_str::<Value>(&folder.run(line).out).unwrap();
    let report = json("tlr check g.tlr --json --load hard.deltas");
    assert_eq!(report["conservative"], false);
    assert_eq!(report["deltas"][1]["breaches"][0]["example"], "pick a from a keep");
    assert_eq!(json("tlr check g.tlr --json --load soft.deltas")["conservative"], true);
    assert_eq!(json("tlr check g.tlr --json --load bad.deltas")["kind"], "conflict");
    assert_eq!(folder.run("tlr check g.tlr --load bad.deltas").status, Some(1));
    assert_eq!(folder.run("tlr check g.tlr --load missing").status, Some(2));

    assert_eq!(folder.run("tlr parse g.tlr input").status, Some(1));
    assert_has(folder.run("tlr parse g.tlr input --load soft.deltas").out, "\"hold\"");
}
