//! A grammar means the same however it was reached, and in any form of table.

use crate::properties::share_of;
use crate::support::{assert_has, delta, grammar, outcome, parse};
use tlr_runtime::{Delta, Grammar, Limit, Limits, Options, Parser, TableForm, Trees};
use tlr_tests::programs::in_repository;
use tlr_tests::together::{Tally, check_seed};

pub fn data(name: &str) -> String {
    std::fs::read_to_string(in_repository("tests/data/meaning").join(name)).unwrap()
}

/// The parser of a case after its deltas, and the place of each that was refused.
pub fn changed(name: &str, limits: Limits) -> (Parser<'static, Trees>, Vec<usize>) {
    let grammar: Grammar = data(&format!("{name}.tlr")).parse().unwrap();
    let mut parser = grammar.parser().options(Options::new().limits(limits));
    let deltas = Delta::read_all(&data(&format!("{name}.deltas")), &Limits::new()).unwrap();
    let refused = (0..deltas.len()).filter(|&place| parser.apply(&deltas[place]).is_err()).collect();
    (parser, refused)
}

fn saved_and_loaded(grammar: &Grammar) -> Grammar {
    Grammar::from_bytes(&grammar.to_bytes(), &Limits::new()).unwrap()
}

#[test]
fn all_the_features_together_agree_with_the_saved_grammar() {
    let tallies: Vec<_> = (0..share_of(300) as u64).map(check_seed).collect();
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let totals =
        [total(|it| it.accepted), total(|it| it.refused), total(|it| it.sentences), total(|it| it.syntax_errors)];
    assert!(totals.iter().all(|&total| total > share_of(300)), "{totals:?}");
    assert!(
        total(|it| it.conservative) > share_of(300) && total(|it| it.examples) > share_of(10),
        "{}",
        total(|it| it.examples)
    );
}

#[test]
fn a_changed_parser_reads_as_its_saved_grammar_does() {
    let cases: [(&str, &[usize], &str, &str); 8] = [
        ("prec", &[], "- n !", "syntax"),
        ("trace", &[], "b b c", "(S (S) (A b b c))"),
        ("fixedprec", &[], "c a", "(A c a)"),
        ("ambiguous", &[5], "b b a c", "(A b (C b (D a (E) c)))"),
        ("caseless", &[], "ab", "(S (B ab))"),
        ("open_lost", &[], "b", "syntax"),
        ("prec_noload", &[0], "b a a", "(A b a a)"),
        ("plain_noload", &[7], "d c c", "syntax"),
    ];
    for (name, refusals, input, wanted) in cases {
        let (mut live, refused) = changed(name, Limits::new());
        let mut loaded = saved_and_loaded(live.grammar()).parser();
        let [one, other] = [&mut live, &mut loaded].map(|it| it.parse(input).map_err(|error| error.to_string()));
        assert_eq!(one, other, "{name}");
        assert_eq!((&refused[..], &*outcome(live.parse(input))), (refusals, wanted), "{name}");
    }
    assert_has(changed("open_lost", Limits::new()).0.parse("b").unwrap_err(), "expected F (none is declared)");
}

#[test]
fn a_scope_that_has_ended_leaves_no_unfolding_behind() {
    let productions = r#"left 1 "-" "n"; S -> (E ";" | K)*; K -> "{" T "}"; transform T -> "t";
        E -> "-"? "n" | "-" "n" "!";"#;
    let deltas = r#"delta until K { precedence none "n"; }"#;
    assert_eq!(parse(productions, deltas, "- n ! ;"), "syntax");
    assert_eq!(parse(productions, deltas, "{ t } - n ! ;"), "syntax");
    assert_eq!(parse(productions, deltas, "{ t } - n ;"), "(S (K { (T t) }) (E - n) ;)");
}

#[test]
fn a_literal_that_only_an_unused_repetition_has_is_saved() {
    let mut parser = grammar(r#"token Name = /[a-z]+/; S -> Name | "go"? "!";"#).parser();
    parser.apply(&delta(r#"remove S -> "go"? "!";"#)).unwrap();
    assert_eq!(outcome(parser.parse("go")), "syntax");
    assert_eq!(outcome(saved_and_loaded(parser.grammar()).parser().parse("go")), "syntax");
}

#[test]
fn of_two_caseless_literals_in_one_production_the_first_wins() {
    let mut parser = grammar(r#"S -> "s";"#).parser();
    // The two get the numbers that these leave free, the higher one first.
    let inverse = parser.apply(&delta(r#"add S -> "x" "y";"#)).unwrap();
    parser.apply(&inverse).unwrap();
    parser.apply(&delta(r#"add S -> "ab"i "AB"i?;"#)).unwrap();
    assert_eq!(outcome(parser.parse("AB")), "(S AB)");
    assert_eq!(outcome(saved_and_loaded(parser.grammar()).parser().parse("AB")), "(S AB)");
}

#[test]
fn a_level_that_is_set_and_set_back_is_undone_to_what_it_was() {
    for (levels, edits) in
        [("", r#"right 2 "+"; precedence none "+";"#), (r#"left 1 "+";"#, r#"left 2 "+"; left 1 "+";"#)]
    {
        let mut parser = grammar(&format!(r#"{levels} S -> "+";"#)).parser();
        let before = parser.grammar().precedence("+");
        let inverse = parser.apply(&delta(edits)).unwrap();
        parser.apply(&inverse).unwrap();
        assert_eq!(parser.grammar().precedence("+"), before);
    }
}

#[test]
fn a_repetition_that_nothing_uses_is_in_no_conflict() {
    let mut parser = grammar(r#"S -> "(" B ")" | "[" B? "]"; B -> "b";"#).parser();
    let removal = parser.apply(&delta(r#"remove S -> "[" B? "]";"#)).unwrap();
    parser.apply(&delta("add inline B ->;")).unwrap();
    assert_eq!(outcome(parser.parse("( )")), "(S ( (B) ))");
    assert_eq!(parser.apply(&removal).unwrap_err().reason().code(), "conflict");
}

#[test]
fn the_form_of_the_tables_changes_no_message_and_no_repair() {
    for (name, repairs) in [("msg_forms", false), ("repair_forms", true)] {
        let grammar: Grammar = data(&format!("{name}.tlr")).parse().unwrap();
        let options = Options::new().repair(repairs).limits(Limits::new().with(Limit::RepairSteps, 3000));
        let [canonical, merged] = [TableForm::Canonical, TableForm::Merged].map(|form| {
            let mut parser = grammar.parser().options(options.tables(form)).on_transform(|_, _| Ok(()));
            let recovered = parser.recover(&data(&format!("{name}.txt")));
            (recovered.errors.iter().map(ToString::to_string).collect::<Vec<_>>(), recovered.value)
        });
        assert!(!canonical.0.is_empty());
        assert_eq!(canonical, merged);
    }
}

#[test]
fn a_repair_does_not_depend_on_what_was_declared_first() {
    let mut parser = grammar(r#"terminals "z"; S -> "(" Item ")"; Item -> "y";"#).parser();
    parser.apply(&delta(r#"add Item -> "+" | "z";"#)).unwrap();
    for mut parser in
        [saved_and_loaded(parser.grammar()).parser(), parser].map(|it| it.options(Options::new().repair(true)))
    {
        assert_eq!(parser.recover("( )").value.unwrap().to_string(), r#"(S "(" (Item ($inserted "y")) ")")"#);
    }
}

#[test]
fn a_hopeless_change_is_soon_refused() {
    let refuse = || assert_eq!(changed("slow_refusal", Limits::new()).1, [31]);
    assert!(allocation_counter::measure(refuse).bytes_total < 100 << 20);
}

#[test]
fn one_limit_bounds_all_the_rounds_of_a_change() {
    let forms: String = (0..50).map(|n| format!(r#"S -> "k{n}" S "end{n}";"#)).collect();
    let host = grammar(&format!(r#"conflicts unfold; S -> "s"; {forms}"#));
    // Each link of the chain takes a round, in which the whole grammar is checked.
    let apply = |links: usize, work: usize| {
        let chain: String = (0..links).map(|n| format!("add A{n} -> A{};", n + 1)).collect();
        let edits = format!(r#"add S -> A0 "x" "y" | "a" "x" "z"; {chain} add A{links} -> "a";"#);
        host.parser()
            .options(Options::new().limits(Limits::new().with(Limit::Work, work)))
            .apply(&delta(&edits))
            .map(drop)
    };
    let for_one_round = (0..1 << 18).collect::<Vec<_>>().partition_point(|&work| apply(0, work).is_err());
    let refusal = apply(10, 2 * for_one_round).unwrap_err();
    assert_has(refusal, "the search for a way to decide this later gave up, as the `work` limit");
    assert!(apply(10, 20 * for_one_round).is_ok());
}

/// How many times each delta in turn has the search for an unfolding, or the whole check, look at the grammar.
fn analyses(productions: &str, deltas: &[String]) -> Vec<usize> {
    let mut parser = grammar(productions).parser();
    let count = |edits: &String| {
        let before = parser.statistics().grammars_checked;
        parser.apply(&delta(edits)).unwrap();
        parser.statistics().grammars_checked - before
    };
    deltas.iter().map(count).collect()
}

const UNFOLDED: &str = r#"token Name = /[a-z]+/; nonterminals Variable; left 1 "+";
    S -> Item*; Item -> "pub"? "fn" Name "=" E ";" | "fn" "!" | "print" E ";"; E -> Variable | "(" E ")" | E "+" E;"#;

#[test]
fn a_change_that_is_far_from_an_unfolded_conflict_is_not_searched() {
    let deltas = [
        r#"add Variable -> "x";"#,
        r#"add E -> "[" E ** "," "]";"#,
        r#"left 2 "*"; add E -> E "*" E;"#,
        r#"left 7 "+";"#,
        r#"add Item -> "unless" E "do" E ";";"#,
        r#"remove E -> "[" E ** "," "]"; remove Variable -> "x";"#,
    ];
    assert_eq!(analyses(UNFOLDED, &deltas.map(String::from)), [0; 6]);
    assert_eq!(analyses(UNFOLDED, &[r#"add Item -> "pub" "fn" "?";"#.into()]), [1]);
}

#[test]
fn of_many_forms_near_an_unfolded_conflict_only_the_first_few_are_searched() {
    let productions = format!(r#"{UNFOLDED} E -> "{{" S "}}";"#);
    let kinds: [fn(usize) -> String; 3] = [
        |n| format!(r#"add E -> "@{n}" N{n}; add N{n} -> E "end{n}";"#),
        |n| format!(r#"add E -> "@{n}" "x{n}"? "y{n}" E "."; add E -> "@{n}" "y{n}" "!";"#),
        |n| format!(r#"left {n} "op{n}"; add E -> E "op{n}" E;"#),
    ];
    for kind in kinds {
        let removal =
            |n| kind(n).split_once("add").map(|(_, rest)| format!("add{rest}").replace("add", "remove")).unwrap();
        let deltas: Vec<_> = (0..50).map(kind).chain((10..50).map(removal)).collect();
        assert_eq!(analyses(&productions, &deltas)[10..], [0; 80]);
    }
}
