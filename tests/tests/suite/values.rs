//! Grammars, deltas and trees as values.

use crate::properties::for_random_bytes;
use crate::support::{grammar, outcome};
use std::collections::BTreeSet;
use tlr_examples::calc;
use tlr_runtime::{Delta, Grammar, Trees};
use tlr_tests::dice::Dice;
use tlr_tests::scenario::{random_deltas, random_grammar};

/// The order of the statements is no part of a grammar.
fn statements(grammar: &Grammar) -> BTreeSet<String> {
    grammar.to_string().lines().map(String::from).collect()
}

#[test]
fn deltas_compose_invert_and_print() {
    let composed = std::cell::Cell::new(0);
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let model = random_grammar(&mut dice);
        let Ok(initial) = model.to_string().parse::<Grammar>() else { return };
        let (mut parser, mut whole, mut inverses) = (initial.parser(), Delta::<Trees>::new(), Vec::new());
        for text in random_deltas(&model, dice) {
            let (delta, before): (Delta<Trees>, _) = (text.parse().unwrap(), statements(parser.grammar()));
            assert_eq!(delta.to_string().parse::<Delta<Trees>>().unwrap().to_string(), delta.to_string());
            match parser.apply(&delta) {
                Ok(inverse) => {
                    whole.then(&delta);
                    inverses.push((inverse, before));
                }
                Err(_) => assert_eq!(statements(parser.grammar()), before),
            }
        }
        composed.set(composed.get() + usize::from(inverses.len() > 2));
        let last = statements(parser.grammar());
        assert_eq!(statements(&parser.grammar().to_string().parse().unwrap()), last);
        for delta in [&whole, &parser.changes()] {
            let mut other = initial.parser();
            other.apply(delta).unwrap_or_else(|refusal| panic!("{initial}\n{delta}\n{refusal}"));
            assert_eq!(statements(other.grammar()), last, "{initial}\n{delta}");
        }
        for (inverse, before) in inverses.into_iter().rev() {
            parser.apply(&inverse).unwrap();
            assert_eq!(statements(parser.grammar()), before);
        }
    });
    assert!(composed.get() > 20);
}

#[test]
fn a_machine_switches_a_library_on_and_off() {
    let library: Delta<Trees> = r#"delta { add Item -> "unless" Item; }"#.parse().unwrap();
    let mut undo = None;
    let productions = r#"S -> (Toggle ";" | Item)*; transform Toggle -> "toggle"; Item -> "x";"#;
    let mut parser = grammar(productions).parser().on_transform(move |_, delta| {
        let is_on = undo.is_some();
        delta.then(&undo.take().unwrap_or_else(|| library.clone()));
        undo = Some(delta.try_apply()?).filter(|_| !is_on);
        Ok(())
    });
    assert!(parser.parse("toggle; unless x toggle; x").is_ok());
    assert_eq!(outcome(parser.parse("toggle; toggle; unless x")), "syntax");
}

#[test]
fn the_changes_of_one_parser_serve_another_with_their_closures() {
    let mut first = calc::parser();
    first.parse("infixl 1 @ = max; infixl 6 + = mul").unwrap();
    let mut second = calc::parser();
    second.apply(&first.changes()).unwrap();
    assert_eq!(second.parse("2 + 3 @ 5"), Ok(vec![6.0]));
}

#[test]
fn a_tree_has_symbols_labels_spans_and_text() {
    let tree = grammar(r#"token N = /[0-9]+/; S -> N "+" Rest => add; Rest -> N;"#).parser().parse(" 12 + 3").unwrap();
    let root = tree.root();
    assert_eq!((root.symbol().to_string(), root.label(), root.span().range()), ("S".into(), Some("add"), 1..7));
    assert_eq!(root.children().map(|child| child.text()).collect::<Vec<_>>(), [Some("12"), Some("+"), None]);
    assert_eq!(format!("{tree:#}"), "(S\n  (N \"12\")\n  \"+\"\n  (Rest\n    (N \"3\")))");
}

#[test]
fn one_grammar_serves_many_threads() {
    let loaded = grammar(r#"nonterminals V; token N = /[0-9]+/; S -> D V; transform D -> "let" N;"#);
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let loaded = &loaded;
            scope.spawn(move || {
                for round in 0..50 {
                    let text = format!("infixl {round} op{thread} = max; {thread} op{thread} 3");
                    assert_eq!(calc::parser().parse(&text), Ok(vec![f64::from(thread.max(3))]));
                    assert!(calc::parser().parse(&format!("1 op{} 2", (thread + 1) % 8)).is_err());
                    let mut parser = loaded.parser().on_transform(move |_, delta| {
                        delta.add_plain("V", format!("v{thread}"));
                        Ok(())
                    });
                    assert!(parser.parse(&format!("let 1 v{thread}")).is_ok());
                }
            });
        }
    });
}
