//! Advice can be followed, and what can never be used is warned of.

use crate::properties::for_cases;
use crate::support::{Folder, assert_has, delta, grammar};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use tlr_runtime::{Event, Expected, Grammar, Reason, Warning};
use tlr_tests::dice::Dice;

fn fix(productions: &str) -> String {
    let error = format!("start S; {productions}").parse::<Grammar>().unwrap_err();
    let Reason::Conflict(conflicts) = error.reason() else { panic!("{error}") };
    conflicts[0].fix().into()
}

fn never_finished(grammar: &Grammar) -> Vec<String> {
    let production = |warning| match warning {
        Warning::Unusable(cited) | Warning::Unfinishable(cited) | Warning::Endless(cited) => {
            Some(cited.production().into())
        }
        _ => None,
    };
    grammar.warnings().into_iter().filter_map(production).collect()
}

const BARS: &str = r#"App -> Atom | App Atom; Atom -> "x" | "|" S "|";"#;

#[test]
fn a_production_that_is_begun_and_never_finished_is_named() {
    let cases: [(&str, &[&str]); 6] = [
        (&format!("S -> App %shift; {BARS}"), &[r#"Atom -> "|" S "|""#]),
        (&format!(r#"S -> App %shift | "do" S "end"; {BARS}"#), &[]),
        (r#"left 1 ">"; S -> E %prec 0; E -> "n" | E ">" "n" | "<" S ">";"#, &[r#"E -> "<" S ">""#]),
        // Only one of the two places has the trouble.
        (r#"S -> "(" A "x" ")" | "(" "a" "x" "]" | "[" A "x"; A -> "a" %shift;"#, &[r#"S -> "(" A "x" ")""#]),
        (
            r#"S -> A "x" | B "x" "y"; A -> "a" %priority 1; B -> "a" %priority 0;"#,
            &[r#"S -> B "x" "y""#, r#"B -> "a""#],
        ),
        (r#"nonterminals Name; S -> Name | "[" L; L -> Name L;"#, &[r#"S -> "[" L"#, "L -> Name L"]),
    ];
    for (productions, wanted) in cases {
        assert_eq!(never_finished(&grammar(productions)), wanted, "{productions}");
    }
}

#[test]
fn it_is_also_named_in_a_grammar_that_is_too_large_for_the_exact_search() {
    let forms: String = (0..300).map(|n| format!(r#"Atom -> "@{n}" "x" "end{n}";"#)).collect();
    assert_eq!(never_finished(&grammar(&format!("S -> App %shift; {BARS} {forms}"))), [r#"Atom -> "|" S "|""#]);
}

/// The productions that some input of up to so many tokens has the parser reduce.
fn reduced(grammar: &Grammar, longest: usize) -> BTreeSet<String> {
    let reduced = RefCell::new(BTreeSet::new());
    let mut parser = grammar.parser().observe(|event| {
        if let Event::Reduce { production, .. } = event {
            reduced.borrow_mut().insert(production);
        }
    });
    let mut pending = vec![String::new()];
    while let Some(text) = pending.pop() {
        let mut session = parser.session().unwrap();
        if session.feed(&text).is_ok() && text.len() < 2 * longest {
            let expected = session.expected().unwrap();
            pending.extend(["a", "b"].map(|word| format!("{text}{word} ")));
            if expected.contains(&Expected::End) {
                session.finish().unwrap();
            }
        }
    }
    drop(parser);
    reduced.into_inner()
}

#[test]
fn the_warnings_name_just_the_productions_that_no_input_finishes() {
    let warned = Cell::new(0);
    for_cases(600, |bytes| {
        let mut dice = Dice::new(bytes);
        let mut text = String::from(r#"start S; skip / /; left 1 "a"; right 1 "b"; S -> A "a" | "b" A; A -> "a";"#);
        for _ in 0..3 {
            let body: Vec<_> = (0..1 + dice.below(3)).map(|_| ["S", "A", "\"a\"", "\"b\""][dice.below(4)]).collect();
            let attribute = ["%shift", "%prec 0", "%prec 2", ""][dice.below(4)];
            text += &format!("{} -> {} {attribute};", ["S", "A"][dice.below(2)], body.join(" "));
        }
        let Ok(grammar) = text.parse::<Grammar>() else { return };
        let reduced = reduced(&grammar, 11);
        let wanted: BTreeSet<_> = grammar.productions().filter(|production| !reduced.contains(production)).collect();
        warned.update(|count| count + wanted.len());
        assert_eq!(never_finished(&grammar).into_iter().collect::<BTreeSet<_>>(), wanted, "{text}");
    });
    assert!(warned.get() > 20, "{warned:?}");
}

#[test]
fn no_advice_makes_such_a_production() {
    assert_eq!(fix(&format!("S -> App; {BARS}")), "end the first production with a closing word");
    assert_eq!(grammar(&format!(r#"S -> App "."; {BARS}"#)).warnings(), []);
    let advice = fix(r#"S -> S "+" S | S "+" S "+" "!" | "n";"#);
    assert!(!advice.contains("left 5"), "{advice}");
}

#[test]
fn a_conflict_that_no_input_reaches_is_settled_by_a_mark() {
    let productions = r#"nonassoc 1 "~"; S -> "n" | S "~" S "at" S %prec 1 | S "~" S"#;
    assert_has(fix(&format!("{productions};")), "mark the first one `%shift`");
    assert_eq!(grammar(&format!("{productions} %shift;")).warnings(), []);
}

#[test]
fn a_repetition_is_neither_to_be_closed_nor_to_be_marked() {
    let mut parser = grammar(r#"S -> "n" | "array" A; A -> "[" "]" | "[" S "]" | "[" A "]";"#).parser();
    let refusal = parser.apply(&delta(r#"add S -> "[" S ** "," "]";"#)).unwrap_err();
    assert_has(refusal, "fix: both match the same text in the same place; remove one, or give it a word of its own");

    let optional = r#"S -> "go" | "if" S ("else" S)?"#;
    assert!(fix(&format!("{optional};")).ends_with(r#"mark the production that ends in `("else" S)?` `%shift`"#));
    assert_eq!(grammar(&format!("{optional} %shift;")).warnings(), []);
}

#[test]
fn a_token_that_is_never_scanned_is_named() {
    let cases: [(&str, &[&str]); 9] = [
        (r#"token W = /with/; S -> W "time" | "with" "x";"#, &[r#"W "with""#]),
        (r#"token W = /é|ö/; S -> W "time" | "é" | "ö" "x";"#, &["W"]),
        (r#"token W = /with|out/; S -> W "time" | "with" "x";"#, &[]),
        (r#"token Name = /[a-z]+/; token If = /if/; S -> Name | "(" If;"#, &["If Name"]),
        (r#"token If = /if/; token Name = /[a-z]+/; S -> Name | "(" If;"#, &[]),
        (r#"S -> "ab"i | "(" "AB"i;"#, &[r#""AB"i "ab"i"#]),
        (r#"scanning keywords; token W = /with/; S -> W "time" | "with" "x";"#, &[r#"W "with""#]),
        (r#"scanning keywords; token W = /with/; S -> "(" W "time" | "with" "x";"#, &[]),
        (r#"token W = /with/ verbatim; S -> "(" W | "with" "x";"#, &[]),
    ];
    for (productions, wanted) in cases {
        let shadowed = |warning| match warning {
            Warning::Shadowed { token, winner, .. } => Some(format!("{token} {winner}")),
            _ => None,
        };
        let found: Vec<_> = grammar(productions).warnings().into_iter().filter_map(shadowed).collect();
        assert_eq!(found.len(), wanted.len(), "{productions}: {found:?}");
        assert!(found.iter().zip(wanted).all(|(found, wanted)| found.starts_with(wanted)), "{found:?}");
    }
    let mut parser = grammar(r#"token W = /with/; S -> W;"#).parser();
    parser.apply(&delta(r#"add S -> "with" "x";"#)).unwrap();
    assert_has(&parser.grammar().warnings()[0], "W can never be scanned");
}

#[test]
fn the_command_says_which_deltas_were_left_unused() {
    let folder = Folder::with(&[
        ("g.tlr", &r#"start S; S -> T*; transform T -> "!";"#),
        ("deltas", &"delta { } delta { } delta { }"),
    ]);
    let cases = [
        ("", "warning: deltas: deltas 1 to 3 were left unused, as the parse made no transformative reduction\n"),
        ("!!", "warning: deltas: delta 3 was left unused, as the parse made only 2 transformative reductions\n"),
        ("!!!", ""),
    ];
    for (input, wanted) in cases {
        folder.write("input", input);
        let ended = folder.run("tlr parse g.tlr input --deltas deltas");
        assert_eq!((ended.status, ended.err.as_str()), (Some(0), wanted));
    }
}
