//! Going on after syntax errors and refused deltas.

use crate::properties::for_random_bytes;
use crate::support::{grammar, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::{ErrorKind, Options, UnitSymbol};
use tlr_tests::dice::Dice;

const STATEMENTS: &str = r#"S -> Item*; Item -> Block | Declare | "x" ";" | error ";";
    Block -> "{" Inner* "}"; Inner -> Declare | Use; Use -> "x"; transform Declare -> "!";"#;

fn recover(deltas: &str, input: &str) -> (Option<String>, Vec<usize>) {
    let recovered = parser(STATEMENTS, deltas).recover(input);
    let columns = recovered.errors.iter().map(|error| error.location().column().unwrap()).collect();
    (recovered.value.map(|tree| tree.to_string().replace('"', "")), columns)
}

#[test]
fn one_parse_gives_several_errors_and_a_partial_result() {
    let tree = "(S (Item (error x x ?) ;) (Item x ;) (Item (error }) ;))";
    assert_eq!(recover("", "x x ? ; x ; } ;"), (Some(tree.into()), vec![3, 13]));
    assert_eq!(recover("", "x ; x x"), (None, vec![7]));
}

#[test]
fn errors_soon_after_another_can_be_kept_quiet() {
    let text = "? ; ? ; x ; ? ; x x ; x ; ;";
    let loud = parser(STATEMENTS, "").recover(text);
    assert_eq!(loud.errors.len(), 5);
    for (tokens, offsets) in [(1, &[0, 4, 12, 18, 26][..]), (2, &[0, 12, 18, 26]), (3, &[0, 12, 26]), (4, &[0])] {
        let mut parser = parser(STATEMENTS, "").options(Options::new().quiet_tokens(tokens));
        let whole = parser.recover(text);
        let mut session = parser.recovering_session().unwrap();
        text.split_inclusive(' ').for_each(|piece| session.feed(piece).unwrap());
        for quiet in [whole, session.recover()] {
            assert_eq!(quiet.errors.iter().map(|error| error.location().span().start).collect::<Vec<_>>(), offsets);
            assert_eq!(quiet.value, loud.value);
        }
    }
}

#[test]
fn recovery_can_stop_at_text_that_is_no_token() {
    for repair in [false, true] {
        let mut parser = parser(STATEMENTS, "").options(Options::new().stop_at_invalid_token(true).repair(repair));
        assert!(parser.recover("x x ; x ;").value.is_some());
        for (text, errors, previous_end) in [("x ; ? ; } ;", 1, 3), ("} ? ; } ;", 2, if repair { 0 } else { 1 })] {
            let recovered = parser.recover(text);
            assert_eq!((recovered.value, recovered.errors.len()), (None, errors), "{text}");
            let ErrorKind::Syntax(last) = recovered.errors[errors - 1].kind() else { panic!("{text}") };
            assert_eq!((last.is_invalid_token(), last.previous_end()), (true, previous_end), "{text}");
        }
    }
}

#[test]
fn a_scope_that_recovery_pops_is_undone() {
    let delta = r#"delta until Block { add Item -> "y" ";"; add Use -> "y"; }"#;
    let (tree, columns) = recover(delta, "{ ! y ? ; y ; x ;");
    assert_eq!(columns, [7, 11]);
    assert_eq!(tree.unwrap(), "(S (Item (error { ! y ?) ;) (Item (error y) ;) (Item x ;))");
}

#[test]
fn a_machine_can_report_a_refusal_and_go_on() {
    let mut codes = Vec::new();
    let mut parser = grammar(STATEMENTS).parser().on_transform(|_, delta| {
        delta.add_plain("Item", ("x", ";"));
        codes.extend(delta.try_apply().err().map(|refusal| refusal.reason().code()));
        delta.add_plain("Item", "y");
        Ok(())
    });
    assert!(parser.parse("! y x ;").is_ok());
    drop(parser);
    assert_eq!(codes, ["malformed"]);
}

#[tlr_grammar(start = Items, skip = " ")]
mod typed {
    use tlr_runtime::Span;

    #[token(Word = "[a-z]+")]
    fn word(text: &str) -> String {
        text.into()
    }

    #[rule(Items -> (Item ";")*)]
    fn items(items: Vec<String>) -> Vec<String> {
        items
    }

    #[rule(Item -> Word ++ "," ("=" Word+)?)]
    fn item(words: Vec<String>, more: Option<Vec<String>>) -> String {
        words.concat() + &more.unwrap_or_default().concat()
    }

    #[rule(Item -> "!", transform)]
    fn extend() -> String {
        "!".into()
    }

    #[rule(Item -> error)]
    fn bad(#[span] span: Span) -> String {
        format!("{:?}", span.range())
    }
}

#[test]
fn recovery_keeps_typed_values_in_step_and_a_delta_can_add_a_place_for_it() {
    use typed::symbols::{Item, Word};
    let mut parser = typed::Parser::new().on_extend(|_, delta| {
        delta.add(Item, ("(", Word, UnitSymbol::ERROR, ")"), |word| word + "?");
        Ok(())
    });
    let recovered = parser.recover("a, b = c d , ; e ; ! ; ( f g = ) ; h ;");
    assert_eq!(recovered.value.unwrap(), ["0..12", "e", "!", "f?", "h"]);
    assert_eq!(recovered.errors.len(), 2);
}

#[test]
fn recovery_ends_on_any_input_and_keeps_every_token() {
    let deltas = r#"delta until Block { add Use -> "y" error; } delta until Item { add Inner -> error "x"; }
        delta until Block { remove Use -> "x"; } delta until Inner { add Item -> "y"; }"#;
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let input: String = (0..dice.below(30)).filter_map(|_| dice.pick("{}!xxy;;?".chars())).collect();
        let recovered = parser(STATEMENTS, &deltas.repeat(4)).recover(&input);
        assert_eq!(recovered.errors.is_empty(), parser(STATEMENTS, &deltas.repeat(4)).parse(&input).is_ok());
        assert!(recovered.value.is_some() || !recovered.errors.is_empty());
        if let Some(tree) = recovered.value {
            let leaves = tree.root().walk().filter_map(|visit| match visit {
                tlr_runtime::Visit::Enter(node) => node.text(),
                tlr_runtime::Visit::Leave(_) => None,
            });
            assert_eq!(leaves.collect::<String>(), input);
        }
    });
}
