//! After a scope ends or an inverse is applied, the grammar is as if that delta had not been made.

use crate::properties::for_random_bytes;
use crate::support::{assert_has, delta, grammar, outcome, parse, parser};
use tlr_examples::calc;
use tlr_runtime::{Delta, Grammar, Limits, Options, Trees};
use tlr_tests::dice::Dice;
use tlr_tests::scenario::random_grammar;

#[test]
fn a_lasting_declaration_outlives_the_scope_of_an_earlier_one() {
    let names = grammar(
        r#"scanning keywords; token N = /[a-z]+/; nonterminals V; B -> "{" I* "}";
        S -> I*; I -> D ";" | V ";" | B; transform D -> ("local" | "global" | "hide" | "forget") N;"#,
    );
    let mut parser = names.parser().on_transform(|node, delta| {
        let words: Vec<_> = node.children().filter_map(|child| child.text()).collect();
        match words[0] {
            "local" | "global" => drop(delta.add_plain("V", words[1])),
            _ => drop(delta.remove("V", words[1])),
        }
        if matches!(words[0], "local" | "hide") {
            delta.until("B");
        }
        delta.reconcile();
        Ok(())
    });
    assert!(parser.parse("{ local x; global x; } x;").is_ok());
    assert!(parser.parse("{ local x; } x;").is_err());
    assert!(parser.parse("global x; { hide x; } x;").is_ok());
    assert!(parser.parse("global x; { hide x; forget x; } x;").is_err());
}

const SUMS: &str = r#"S -> (B | D ";" | E ";")*; B -> "{" S "}"; transform D -> "!"; E -> "n" | E "+" E; left 1 "+";"#;

#[test]
fn a_level_or_a_label_that_was_set_after_a_scoped_one_stands() {
    let right = "(E (E n) + (E (E n) + (E n)))";
    let deltas = r#"delta until B { right 2 "+"; } delta { right 2 "+"; }"#;
    assert_has(parse(SUMS, deltas, "{ !; !; } n + n + n;"), right);
    assert!(!parse(SUMS, deltas, "{ !; } n + n + n;").contains(right));

    let mut labelled = parser(SUMS, r#"delta until B { replace E -> "n" => a; } delta { replace E -> "n" => b; }"#);
    labelled.parse("{ !; !; }").unwrap();
    assert_has(labelled.grammar(), r#"E -> "n" => b;"#);
}

#[test]
fn an_action_comes_back_only_if_no_later_one_was_set() {
    use calc::Parser;
    let declare = |parser: &mut Parser<'static>, text| {
        parser.parse(text).unwrap();
        parser.changes()
    };
    let [max, min] = ["infixl 6 + = max", "infixl 6 + = min"].map(|text| declare(&mut calc::parser(), text));
    let mut parser = calc::parser();
    let [undo_max, undo_min] = [max, min].map(|delta| parser.apply(&delta).unwrap());
    let redo_max = parser.apply(&undo_max).unwrap();
    assert_eq!(parser.parse("2 + 3"), Ok(vec![2.0]));
    parser.apply(&undo_min).unwrap();
    assert_eq!(parser.parse("2 + 3"), Ok(vec![5.0]));
    parser.apply(&redo_max).unwrap();
    assert_eq!(parser.parse("2 + 3"), Ok(vec![3.0]));
}

#[test]
fn an_inverse_restores_which_token_wins() {
    let mut parser = grammar(r#"S -> "s";"#).parser();
    parser.apply(&delta("token A = /x+/; add S -> A;")).unwrap();
    parser.apply(&delta("token B = /x+/; add S -> B;")).unwrap();
    let inverse = parser.apply(&delta("remove S -> A; remove terminals A;")).unwrap();
    parser.apply(&inverse).unwrap();
    assert_eq!(outcome(parser.parse("x")), "(S (B x))");
}

#[test]
fn a_delta_can_be_undone_after_another_has_come_to_use_its_symbols() {
    let initial = grammar(r#"S -> "s";"#);
    let mut parser = initial.parser();
    let first = parser.apply(&delta(r#"add S -> "[" S "]"; add Inner -> "i"; token T = /t/;"#)).unwrap();
    let second = parser.apply(&delta(r#"add S -> "[" "]" | "<" Inner T;"#)).unwrap();
    parser.apply(&first).unwrap();
    assert!(parser.parse("[]").is_ok() && parser.parse("[s]").is_err() && parser.parse("< i t").is_err());
    parser.apply(&second).unwrap();
    assert_eq!(parser.grammar().to_string(), initial.to_string());
}

#[test]
fn an_inverse_serves_another_parser_and_a_second_time_as_its_edits() {
    let added = delta(r#"add S -> "t";"#);
    let [mut first, mut second] = [(); 2].map(|()| grammar(r#"S -> "s";"#).parser());
    let inverse = first.apply(&added).unwrap();
    second.apply(&added).unwrap();
    for parser in [&mut first, &mut second] {
        parser.apply(&inverse).unwrap();
        assert!(parser.parse("t").is_err());
        assert_eq!(parser.apply(&inverse).unwrap_err().reason().code(), "malformed");
    }
}

#[test]
fn a_token_is_replaced_in_one_delta_and_comes_back() {
    let mut parser = grammar(r##"token Note = /#.*/; S -> "s" Note?;"##).parser();
    let inverse = parser.apply(&delta("remove terminals Note; token Note = /!.*/;")).unwrap();
    assert_eq!([parser.parse("s !a"), parser.parse("s #a")].map(outcome), ["(S s (Note !a))", "syntax"]);
    parser.apply(&inverse).unwrap();
    assert_eq!([parser.parse("s !a"), parser.parse("s #a")].map(outcome), ["syntax", "(S s (Note #a))"]);
}

#[test]
fn a_compiled_token_keeps_its_function_under_a_new_regex() {
    let mut parser = calc::parser();
    parser.apply(&"delta { remove terminals Number; token Number = /[0-9]+e[0-9]/; }".parse().unwrap()).unwrap();
    assert_eq!(parser.parse("1e2 + 2e1"), Ok(vec![120.0]));
    assert_eq!(parser.parse("12").unwrap_err().code(), "syntax");
}

#[test]
fn a_composed_delta_lets_the_later_token_win_also_once_saved() {
    let mut both = delta("token A = /x+/; add S -> A;");
    both.then(&delta("token B = /x+/; add S -> B;"));
    for delta in [Delta::<Trees>::from_bytes(&both.to_bytes(), &Limits::new()).unwrap(), both] {
        let mut parser = grammar(r#"S -> "s";"#).parser();
        parser.apply(&delta).unwrap();
        assert_eq!(outcome(parser.parse("x")), "(S (B x))");
    }
}

#[test]
fn a_hook_ends_with_its_scope_and_with_a_refusal() {
    let hooked = |length: fn(&str) -> Option<usize>, statements| {
        let mut delta = delta(statements);
        delta.hook("end", length);
        delta
    };
    let mut parser = grammar(r#"token T = /t/ using end; S -> T*;"#).parser().hook("end", |_| Some(1));
    assert!(parser.apply(&hooked(|_| Some(2), "add S -> Unknown;")).is_err());
    let inverse = parser.apply(&hooked(|_| Some(3), "")).unwrap();
    assert_eq!(outcome(parser.parse("ttt")), "(S (T ttt))");
    parser.apply(&inverse).unwrap();
    assert_eq!(outcome(parser.parse("tt")), "(S (T t) (T t))");
}

#[test]
fn the_initial_grammars_repetitions_go_with_their_last_use_and_come_back() {
    let productions = r#"S -> H "a" | "c" "b"? | "d" L<"e">; transform H -> "h"; L<T> -> T+;"#;
    let removal = r#"remove S -> "c" "b"? | "d" L<"e">; remove terminals "b" "e";"#;
    assert_eq!(parse(productions, &format!("delta {{ {removal} }}"), "ha"), "(S (H h) a)");
    let mut parser = grammar(productions).parser();
    let inverse = parser.apply(&delta(removal)).unwrap();
    parser.apply(&inverse).unwrap();
    assert!(parser.parse("c b").is_ok() && parser.parse("d e e").is_ok());
    assert_eq!(parser.grammar().to_string(), grammar(productions).to_string());
}

#[test]
fn a_rule_with_parameters_outlasts_its_scope_only_while_it_is_used() {
    let mut parser = grammar(r#"S -> "s";"#).parser();
    let rule = parser.apply(&delta(r#"add Pair<T> -> T T;"#)).unwrap();
    let user = parser.apply(&delta(r#"add S -> Pair<"p">;"#)).unwrap();
    parser.apply(&rule).unwrap();
    assert!(parser.parse("p p").is_ok());
    parser.apply(&user).unwrap();
    assert_eq!(parser.grammar().to_string(), grammar(r#"S -> "s";"#).to_string());
}

fn assert_leads_to(initial: &Grammar, target: &Grammar) {
    let mut parser = initial.parser();
    let delta = parser.changes_to(target);
    parser.apply(&delta.to_string().parse().unwrap()).unwrap_or_else(|refusal| panic!("{initial}\n{delta}\n{refusal}"));
    let lines = |grammar: &Grammar| {
        let text = grammar.to_string();
        let mut lines: Vec<_> =
            text.lines().filter(|line| !line.starts_with("nonterminals")).map(String::from).collect();
        // Only the order of tokens means something.
        lines.sort_by_key(|line| if line.starts_with("token") { String::new() } else { line.clone() });
        lines
    };
    assert_eq!(lines(parser.grammar()), lines(target), "{delta}");
}

#[test]
fn the_changes_to_another_grammar_can_be_applied() {
    let grammars = [
        r#"S -> "c" "b"? | A; token A = /a+/; token B = /a/; left 1 error;"#,
        r#"S -> B | A; token B = /a/; token A = /a+/; token C = /a|c/;"#,
        r#"S -> L<A> | Gone; token A = /b+/; L<T> -> T | "(" L<T> ")"; Gone -> "g";"#,
        r#"S -> M<"x">; L<T> -> T T; M<T> -> "m" L<T>; skip /#.*/;"#,
        r#"S -> M<"x"> L<"y">; L<T> -> T; M<T> -> "m" L<T>;"#,
    ]
    .map(grammar);
    for initial in &grammars {
        for target in &grammars {
            assert_leads_to(initial, target);
        }
    }
    assert_leads_to(&grammars[0], &grammar(r#"S -> A; A -> "a";"#));

    let mut parser = grammar(r#"S -> D; transform D -> "d"+;"#).parser();
    parser.apply(&parser.changes_to(&grammar(r#"S -> "s";"#))).unwrap();
    assert_eq!(parser.grammar().productions().collect::<Vec<_>>(), [r#"D -> "d"+"#, r#"S -> "s""#]);
}

#[test]
fn so_can_those_between_random_grammars() {
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let mut next = || random_grammar(&mut dice).to_string().replace("transform ", "").parse::<Grammar>().ok();
        let valid: Vec<_> = (0..6).filter_map(|_| next()).collect();
        if let [initial, target, ..] = &valid[..] {
            assert_leads_to(initial, target);
        }
    });
}

#[test]
fn nothing_of_a_scope_whose_end_is_refused_stays() {
    let deltas = r#"
        delta { add E -> "early"; }
        delta until B { remove E -> "n"; add E -> "inner"; }
        delta { add E -> Other; add Other -> "n"; }"#;
    let mut parser = parser(SUMS, deltas).options(Options::new().keep_grammar(true));
    assert_eq!(outcome(parser.parse("!; { !; !; }")), "conflict");
    assert_eq!(outcome(parser.parse("inner;")), "syntax");
    assert_eq!(outcome(parser.parse("n; early;")), "(S (E n) ; (E early) ;)");
}

#[test]
fn a_long_history_is_forgotten_only_as_far_as_it_cannot_be_undone() {
    let mut parser = grammar(r#"S -> "s";"#).parser();
    let first = parser.apply(&delta(r#"add S -> "kept" | "both"; left 1 "kept";"#)).unwrap();
    let mut churn = |rounds: usize| {
        allocation_counter::measure(|| {
            for round in 0..rounds {
                let name = format!(r#""name{round}""#);
                parser.apply(&delta(&format!(r#"add S -> {name}; replace S -> "both"; left 2 "both";"#))).unwrap();
                parser.apply(&delta(&format!("remove S -> {name}; remove terminals {name};"))).unwrap();
            }
        })
    };
    let [_, many] = [500, 5000].map(|rounds| churn(rounds).bytes_current);
    assert!(many < 20_000, "{many} more bytes are held");
    parser.apply(&first).unwrap();
    assert_eq!(parser.grammar().to_string(), grammar(r#"left 2 "both"; S -> "s" | "both";"#).to_string());
}
