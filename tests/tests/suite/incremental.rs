//! Which changes the quick check settles, and that it never accepts a conflict.

use crate::limits::exponential;
use crate::support::{assert_has, delta, grammar, outcome, parser};
use tlr_runtime::{ConflictKind, Delta, Limit, Limits, Options, Reason};

const HOST: &str =
    r#"token Name = /[a-z]+/; S -> (E ";" | "let" Name "=" E ";")*; E -> Name | "(" E ")" | E "+" E; left 1 "+";"#;

/// For each delta in turn: `quick` or `whole` if it is accepted, and else the refusal.
fn checks(productions: &str, deltas: &[&str]) -> Vec<&'static str> {
    let mut parser = grammar(productions).parser();
    let check = |edits: &&str| {
        let before = parser.statistics().fallbacks;
        match parser.apply(&delta(edits)) {
            Err(refusal) => refusal.reason().code(),
            Ok(_) if parser.statistics().fallbacks > before => "whole",
            Ok(_) => "quick",
        }
    };
    deltas.iter().map(check).collect()
}

#[test]
fn the_forms_that_people_write_need_no_whole_check() {
    let forms = [
        r#"add E -> "begin" E "end";"#,
        r#"right 0 "?" ":"; add E -> E "?" E ":" E;"#,
        r#"add E -> "fun" Name+ "=>" E %prec 0;"#,
        r#"add E -> "[" E ** "," "]";"#,
        r#"add E -> "(" E "," E ++ "," ")";"#,
        r#"add E -> "begin" E "catch" E "end";"#,
        r#"add E -> "(" "let" Name "=" E "in" E ")";"#,
        r#"add E -> Name "(" E? ")";"#,
        r#"add E -> Record; add Record -> "{" (Name "=" E) **? ";" "}";"#,
        r#"nonterminals Open; add E -> "@" Open;"#,
        r#"left 7 "+";"#,
        r#"remove E -> "begin" E "end";"#,
    ];
    assert_eq!(checks(HOST, &forms), ["quick"; 12]);
}

#[test]
fn what_the_quick_check_cannot_tell_goes_to_the_whole_one() {
    let nullable = [r#"add B ->;"#, r#"add B -> "c";"#];
    assert_eq!(checks(r#"S -> "a" B "z"; B -> "b" "b";"#, &nullable), ["whole", "quick"]);
    // The shift beats one of two reductions that have the same lookahead.
    let masked = r#"S -> A "x" | B "x" "y" | "a" "x" "z"; A -> "a" %shift; B -> "a" %prec 2; left 1 "x";"#;
    assert_eq!(checks(masked, &[r#"add S -> "n" "n";"#, r#"remove S -> "a" "x" "z";"#]), ["whole", "conflict"]);
}

#[test]
fn a_conflict_is_found_wherever_the_new_part_of_it_lies() {
    let cases = [
        // A new shift, a new rule, and two old rules that now stand together.
        (r#"S -> A "x"; A -> "a";"#, r#"add A -> "a" "x" "y";"#),
        (r#"S -> "a" "x" "y" | A "x"; A -> "b" "b";"#, r#"add A -> "a";"#),
        (r#"S -> "p" A | "q" B; A -> "a"; B -> "a";"#, r#"add S -> "p" B;"#),
        // A new lookahead: from outside the fork, within it, and through what begins a nonterminal.
        (r#"S -> A; A -> "a" | "a" "x";"#, r#"add S -> "n" A "x";"#),
        (r#"S -> A "y" | "a" "x" | "n" A "x"; A -> "a";"#, r#"add S -> A "x" "x";"#),
        (r#"S -> A B | "a" "x" | "n" A "x"; A -> "a"; B -> "b" "b";"#, r#"add B -> "x";"#),
        // A first left recursion gives its word to both ends of an old fork.
        (r#"S -> A "x" | "h" B "y"; A -> C; B -> C; C -> "g" | D; D -> "h" "g";"#, r#"add C -> C "new";"#),
        // Precedence that no longer decides, and a nonterminal that becomes open.
        (r#"S -> S "+" S | "n"; left 1 "+";"#, r#"precedence 1 "+";"#),
        (r#"S -> S S %prec 1 | "n" | "(" S ")"; left 1 "n" "(";"#, r#"remove S -> "n";"#),
        // Reductions without end that precedence hides.
        (r#"S -> A "x"; A -> "a"; left 1 "x";"#, r#"add A -> B %prec 2; add B -> A %prec 0;"#),
        // A part that nothing reached.
        (r#"S -> "s"; U -> U U | "u";"#, r#"add S -> "n" U;"#),
    ];
    for (productions, edits) in cases {
        assert_eq!(checks(productions, &[edits]), ["conflict"], "{productions} {edits}");
    }
}

#[test]
fn a_lookahead_that_has_gone_is_noticed_when_it_comes_back() {
    let (leak, close) = (r#"A -> "[" C;"#, r#"add C -> A;"#);
    let deltas = [&format!("add {leak}"), &format!("remove {leak}"), close, &format!("add {leak}")];
    let verdicts = checks(r#"S -> A; A -> A "z" | "(" C ")" | "a"; C -> "c" "c";"#, &deltas);
    assert_eq!(verdicts[3], "conflict", "{verdicts:?}");
}

#[test]
fn a_thousand_levels_build_no_automaton() {
    let text: String = (0..1000).map(|n| format!("infixl {n} op{n} = max; 1 op{n} 2 op0 3;")).collect();
    let mut calc = tlr_examples::calc::parser();
    assert_eq!(calc.parse(&text), Ok(vec![3.0; 1000]));
    let work = calc.statistics();
    assert_eq!((work.fallbacks, work.states_built), (0, 0));
    assert!(work.quick_checks > 990, "{work:?}");
}

#[test]
fn whole_tables_come_once_the_input_has_paid_for_them() {
    let states_built = |uses: usize| {
        let mut parser = parser(r#"S -> D E*; E -> "n"; transform D -> "!";"#, r#"delta { add E -> "(" E ")"; }"#);
        parser.parse(&format!("! {}", "( n ) ".repeat(uses))).unwrap();
        parser.statistics().states_built
    };
    assert!(states_built(1000) > states_built(5));
}

#[test]
fn a_grammar_whose_automaton_could_not_be_built_comes_back_for_the_next_input() {
    let mut parser = grammar(r#"S -> X0 | D; nonterminals X0 B; S -> "b" B "b"; transform D -> "!";"#)
        .parser()
        .options(Options::new().limits(Limits::new().with(Limit::States, 2000)).progress_only(true))
        .on_transform(|_, transform| {
            **transform = delta(r#"remove X0 -> "a" X1; remove B ->;"#);
            Ok(())
        });
    parser.apply(&delta(r#"remove S -> "b" B "b"; add S -> "c" B "c"; add B ->;"#)).unwrap();
    let mut steps = exponential(14);
    let first = steps.pop();
    for step in steps.into_iter().rev().chain(first) {
        parser.apply(&delta(&format!("add {step}"))).unwrap();
    }
    assert!(parser.parse("!").is_ok());
    assert!(parser.parse("c c").is_ok() && parser.parse(&format!("b a {}.", "b ".repeat(13))).is_ok());
}

#[test]
fn a_refusal_searches_for_examples_only_when_they_are_asked_for() {
    let mut parser = grammar(HOST).parser();
    let refusal = parser.apply(Delta::new().then(&delta(r#"add E -> E "*" E;"#))).unwrap_err();
    let Reason::Conflict(conflicts) = refusal.reason() else { panic!("{refusal}") };
    let allocations = |ask: &dyn Fn()| allocation_counter::measure(ask).count_total;
    assert_eq!(allocations(&|| assert_eq!(conflicts[0].kind(), ConflictKind::ShiftReduce)), 0);
    // The grammar has moved on, and the examples are still those of the refused one.
    parser.apply(&delta(r#"remove E -> Name; add E -> "n";"#)).unwrap();
    assert!(allocations(&|| assert!(conflicts[0].is_ambiguity())) > 0);
    assert_eq!(allocations(&|| assert!(conflicts[0].is_ambiguity())), 0);
    assert_has(refusal, "`Name * Name * Name` has two meanings");
}

#[test]
fn a_column_that_is_used_again_has_none_of_its_old_transitions() {
    let mut parser = parser(r#"terminals "b"; nonterminals A; S -> "x";"#, "");
    let changes = [
        r#"add S -> "a" "b" "a";"#,
        r#"add S -> "c" "c" ("c" | "a" A?);"#,
        r#"remove S -> "a" "b" "a"; add S -> "c" "c" "a" A? "c";"#,
    ];
    for change in changes {
        parser.apply(&delta(change)).unwrap();
    }
    // A syntax error asks about every column, the free ones too.
    assert_eq!(outcome(parser.parse("c c a b")), "syntax");
    parser.apply(&delta(r#"add S -> "c" "c" "a" A? "b";"#)).unwrap();
    assert_eq!(outcome(parser.parse("c c a b")), "(S c c a b)");
}
