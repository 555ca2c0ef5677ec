//! Scoped changes, fresh looks, and what they cost.

use crate::support::{assert_has, grammar, parse, parse_with, parser};
use tlr_runtime::{Options, Statistics};

const BLOCKS: &str = r#"S -> Item*; Item -> Block | Declare | "x"; Block -> "{" S "}"; transform Declare -> "!";"#;
const ADD: &str = r#"delta until Block { add Item -> "new" "x"; }"#;

#[test]
fn the_very_next_token_may_be_new_except_in_strict_mode() {
    assert_eq!(parse(BLOCKS, ADD, "! new x"), "(S (Item (Declare !)) (Item new x))");
    assert_eq!(parse_with(Options::new().strict(true), BLOCKS, ADD, "! new x"), "syntax");
    assert_eq!(parse_with(Options::new().strict(true), BLOCKS, ADD, "! x"), "malformed");
}

#[test]
fn inner_syntax_just_after_the_scope_is_a_syntax_error_at_that_token() {
    let error = parser(BLOCKS, ADD).parse("{ ! { new x } new x } new x").unwrap_err();
    assert_eq!((error.code(), error.location().column()), ("syntax", Some(23)));
    assert_has(error, "`new` was declared at line 1, column 3, in a scope that ended at line 1, column 21");
}

#[test]
fn what_a_scope_removed_is_back_for_the_very_next_token() {
    let remove = r#"delta until Block { remove Item -> "x"; remove terminals "x"; }"#;
    assert_eq!(parse(BLOCKS, remove, "{ ! } x"), "(S (Item (Block { (S (Item (Declare !))) })) (Item x))");
    assert_eq!(parse(BLOCKS, remove, "{ ! {} x }"), "syntax");
}

#[test]
fn leaving_a_scope_is_checked() {
    let deltas = r#"delta until Block { remove Item -> "x"; } delta { add Item -> Other; add Other -> "x"; }"#;
    assert_has(parser(BLOCKS, deltas).parse("{ ! ! }").unwrap_err(), "the end of this scope is refused (conflict)");
}

fn work(deltas: &str, input: &str) -> Statistics {
    let mut parser = parser(BLOCKS, deltas);
    parser.parse(input).unwrap();
    parser.statistics()
}

#[test]
fn a_scope_that_was_seen_before_builds_no_state() {
    let [twice, often] = [2, 50].map(|times| work(&ADD.repeat(times), &"{ ! new x } x ".repeat(times)));
    assert_eq!((often.changes, often.structural_changes), (100, 100));
    assert_eq!((often.states_built, often.grammars_checked), (twice.states_built, twice.grammars_checked));
}

#[test]
fn names_change_no_table() {
    let names: String = (0..500).map(|name| format!(r#"delta until Block {{ add Item -> "name{name}"; }}"#)).collect();
    let work = work(&names, &format!("{{ {} name7 name499 }}", "! ".repeat(500)));
    assert_eq!((work.changes, work.structural_changes), (501, 0));
}

#[test]
fn scopes_leave_memory_flat() {
    let peak = |scopes: usize| {
        let text = "{ infixl 3 <+> = max; 1 <+> 2 } +".repeat(scopes) + "0";
        allocation_counter::measure(|| assert!(tlr_examples::calc::parser().parse(&text).is_ok())).bytes_max
    };
    // The first parse also loads the compiled grammar.
    let [_, few, many] = [1, 500, 20_000].map(peak);
    assert_eq!(few, many);
}

#[test]
fn a_machine_sees_the_input_since_the_last_one_and_the_grammar() {
    let mut seen = Vec::new();
    let mut parser = grammar(BLOCKS).parser().on_transform(|_, delta| {
        seen.push((
            delta.text_since_last().map(String::from),
            delta.location().column(),
            delta.grammar().has_symbol("y"),
        ));
        delta.add_plain("Item", "y");
        delta.reconcile();
        Ok(())
    });
    parser.parse("x ! y x !").unwrap();
    drop(parser);
    assert_eq!(seen, [(Some("x !".into()), Some(3), false), (Some(" y x !".into()), Some(9), true)]);
}

#[tlr_macros::tlr_grammar(start = Items, skip = " ", open(Name: i32))]
mod layered {
    #[rule(Items -> Item*)]
    fn items(items: Vec<i32>) -> Vec<i32> {
        items
    }

    #[rule(Item -> "{" Items "}")]
    fn block(items: Vec<i32>) -> i32 {
        items.iter().sum()
    }

    #[rule(Change -> "!", transform)]
    fn change() -> i32 {
        0
    }

    #[rule(Item -> Outer ";" | Change)]
    #[rule(Outer -> Middle)]
    #[rule(Middle -> Inner)]
    #[rule(Inner -> Name)]
    fn same(value: i32) -> i32 {
        value
    }

    #[rule(Inner -> "1")]
    fn one() -> i32 {
        1
    }
}

/// The parser remembers where runs of such productions end.
#[test]
fn a_production_that_only_passed_its_value_on_can_be_given_an_action() {
    use layered::symbols::{Inner, Items, Middle, Name};
    let mut changes = 0;
    let mut parser = layered::Parser::new().on_change(move |_, delta| {
        changes += 1;
        if changes == 1 {
            delta.add(Name, "x", || 2);
        } else {
            delta.until(Items).add(Middle, Inner, |value: i32| value * 10).replace();
        }
        Ok(())
    });
    assert_eq!(parser.parse("! 1; x; { 1; ! 1; x; } 1; x;"), Ok(vec![0, 1, 2, 31, 1, 2]));
}
