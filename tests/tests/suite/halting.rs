//! Each way in which a parse could fail to end, and the check that stops it.

use crate::support::{assert_has, grammar, outcome, parse, parse_with, parser};
use std::cell::Cell;
use tlr_runtime::{ConflictKind, Grammar, Options, Reason};

const ENDLESS: &str = r#"S -> A | B; transform A -> C; transform B -> D; C -> "c"; D -> "d";"#;
const FIRST_OF_ENDLESS: &str = r#"delta { add C -> B; remove S -> B; remove C -> "c"; }"#;

#[test]
fn the_papers_endless_parse_is_refused() {
    for strict in [true, false] {
        let options = Options::new().strict(strict);
        assert_eq!(parse_with(options, ENDLESS, FIRST_OF_ENDLESS, "d"), "not-conserved");
        assert_eq!(parse_with(options.progress_only(true), ENDLESS, FIRST_OF_ENDLESS, "d"), "no-progress");
    }
}

fn refusal(productions: &str, deltas: &str, input: &str) -> String {
    let error = parser(productions, deltas).parse(input).unwrap_err();
    assert_eq!(error.code(), "no-progress", "{error}");
    error.to_string()
}

const SUMS: &str = r#"right 1 "+"; S -> S "+" S | X; transform X -> "x";"#;

#[test]
fn precedence_cannot_make_the_stack_unreadable() {
    assert_has(
        refusal(SUMS, r#"delta {} delta {} delta { left 1 "+"; }"#, "x + x + x"),
        "was read as `S \"+\" S \"+\"`",
    );
}

#[test]
fn precedence_cannot_forbid_the_lookahead() {
    assert_has(refusal(SUMS, r#"delta {} delta { nonassoc 1 "+"; }"#, "x + x + x"), "no longer would be");
}

#[test]
fn precedence_cannot_put_more_reductions_before_the_lookahead() {
    assert_has(refusal(SUMS, r#"delta {} delta { left 1 "+"; }"#, "x + x + x"), "after 2 reduction(s) and not 1");
}

#[test]
fn a_long_run_of_reductions_is_compared_too() {
    let deltas = "delta {} ".repeat(99) + r#"delta { add E -> N; add N -> L; replace S -> E "."; remove E -> L; }"#;
    let productions = r#"S -> E "."; E -> L; L -> X L | X; transform X -> "x";"#;
    let options = Options::new().progress_only(true);
    assert_eq!(parse_with(options, productions, &deltas, &("x ".repeat(100) + ".")), "no-progress");
}

#[test]
fn precedence_cannot_hide_a_cycle_or_a_left_recursion() {
    let cycle = r#"A -> B %prec 2; B -> A %prec 2;"#;
    let recursion = r#"A -> E A "b"; E -> %prec 2;"#;
    let base = r#"left 1 "a" "."; S -> T A "."; A -> "a"; transform T -> "t";"#;
    for productions in [cycle, recursion] {
        let error = format!("start S; {base} {productions}").parse::<Grammar>().unwrap_err();
        assert!(matches!(error.reason(), Reason::Conflict(all) if all[0].kind() == ConflictKind::Endless), "{error}");
        let delta: String = productions.split_inclusive(';').map(|production| format!("add {production}")).collect();
        assert_eq!(parse(base, &format!("delta {{ {delta} }}"), "t a ."), "conflict");
    }
}

#[test]
fn a_left_recursion_that_precedence_never_follows_is_allowed() {
    assert_eq!(parse(r#"left 1 "a"; S -> E S "b" | "a"; E -> %prec 0;"#, "", "a"), "(S a)");
}

/// The machine never makes `?` a token, and always leaves one more transformative reduction to make.
#[test]
fn fresh_looks_at_a_bad_token_run_out() {
    let runs = Cell::new(0);
    let mut parser = grammar(r#"S -> N0 "."; transform N0 -> "a";"#).parser().on_transform(|_, delta| {
        let run = runs.replace(runs.get() + 1);
        **delta =
            format!(r#"delta {{ remove S -> N{run} "."; add S -> N{0} "."; add transform N{0} -> N{run}; }}"#, run + 1)
                .parse()?;
        Ok(())
    });
    parser = parser.options(Options::new().progress_only(true));
    assert_eq!(outcome(parser.parse("a ?")), "syntax");
    assert_eq!(runs.get(), 2);
}

/// Each change makes the same text scan as the other token, so no lookahead is ever held.
#[test]
fn fresh_looks_at_a_token_that_keeps_changing_run_out() {
    let runs = Cell::new(0);
    let productions = r#"token Word = /[a-z]+/; S -> N0 Tail; Tail -> Word; transform N0 -> "1";"#;
    let mut parser =
        grammar(productions).parser().options(Options::new().progress_only(true)).on_transform(|_, delta| {
            let run = runs.replace(runs.get() + 1);
            let toggle = [r#"add Tail -> "w";"#, r#"remove Tail -> "w"; remove terminals "w";"#][run % 2];
            let longer = format!("remove S -> N{run} Tail; add S -> N{0} Tail; add transform N{0} -> N{run};", run + 1);
            **delta = format!("delta {{ {toggle} {longer} }}").parse()?;
            Ok(())
        });
    assert_has(parser.parse("1 w").unwrap_err(), "scanned again too often");
    assert_eq!(runs.get(), 3);
}

/// The scope ends, and the lookahead is scanned again, before the token that it declared is read.
#[test]
fn a_scope_that_opens_and_ends_at_one_token_is_not_opened_again() {
    let runs = Cell::new(0);
    let productions = r#"S -> "a" Outer S | "."; Outer -> Inner; transform Inner ->;"#;
    let mut parser = grammar(productions).parser().on_transform(|_, delta| {
        runs.set(runs.get() + 1);
        delta.until("Outer").add_plain("S", "w");
        Ok(())
    });
    assert_eq!(outcome(parser.parse("a w")), "syntax");
    assert_eq!(runs.get(), 1);
}

/// No context-free grammar has this language.
#[test]
fn machines_recognise_as_many_of_three_letters() {
    let grammar = grammar(r#"nonterminals Cs; S -> Both Cs; transform Both -> Nest; Nest -> "a" Nest "b" | "a" "b";"#);
    let mut parser = grammar.parser().on_transform(|both, delta| {
        delta.add_plain("Cs", vec!["c".into(); both.span().range().len() / 2]);
        Ok(())
    });
    for (a, b, c) in (0..216).map(|code| (code / 36, code / 6 % 6, code % 6)) {
        let input = "a".repeat(a) + &"b".repeat(b) + &"c".repeat(c);
        assert_eq!(parser.parse(&input).is_ok(), a > 0 && a == b && b == c, "{input}");
    }
}
