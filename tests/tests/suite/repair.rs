//! Going on after errors without rules for it, and after failures of the user's code.

use crate::support::{Folder, assert_has, grammar, parser};
use proptest::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;
use tlr_runtime::{Delta, Event, Expected, Failures, Grammar, Lexeme, Limit, Limits, Mend, Options, TableForm};
use tlr_tests::dice::Dice;

fn repairing() -> Options {
    Options::new().repair(true)
}

const BLOCKS: &str = r#"token Name = /[a-z]+/; S -> Statement*;
    Statement -> Name "=" Sum ";" | "while" Sum "do" Statement* "end";
    Sum -> Atom | Sum "+" Atom; Atom -> Name | "(" Sum ")";"#;

fn repaired(options: Options, input: &str) -> (String, usize) {
    let recovered = grammar(BLOCKS).parser().options(options).recover(input);
    (recovered.value.unwrap().to_string(), recovered.errors.len())
}

#[test]
fn one_slip_gives_one_error_and_a_marked_tree() {
    let cases = [
        ("a = (b + c; d = e;", r#"($inserted ")")"#),
        ("a = b + + c;", r#"($dropped "+")"#),
        ("a = ; b = c;", "($inserted Name)"),
        ("while a do b = c; d = e;", r#"($inserted "end")"#),
        ("a = b $ ;", r#"($dropped "$")"#),
        ("a = b; )", r#"($dropped ")")"#),
    ];
    for (input, mark) in cases {
        let (tree, errors) = repaired(repairing(), input);
        assert_eq!((errors, tree.matches("($").count()), (1, 1), "{tree}");
        assert_has(tree, mark);
    }
}

#[test]
fn the_repair_is_reported_and_the_input_can_be_given_back() {
    let input = "a = (b + c; d = = e;";
    let recovered = grammar(BLOCKS).parser().options(repairing().keep_skipped(true)).recover(input);
    let best = |error: &tlr_runtime::Error<_>| match error.kind() {
        tlr_runtime::ErrorKind::Syntax(syntax) => syntax.repairs()[0].mends().to_vec(),
        _ => Vec::new(),
    };
    let wanted = [[Mend::Insert(Expected::Literal(")".into()), 10)], [Mend::Delete((16..17).into())]];
    assert_eq!(recovered.errors.iter().map(best).collect::<Vec<_>>(), wanted);
    assert_eq!(recovered.value.unwrap().unparse(), input);
}

#[test]
fn the_end_of_input_closes_any_depth() {
    let (tree, errors) = repaired(repairing(), &format!("{} a = {} b", "while a do ".repeat(40), "(".repeat(40)));
    assert_eq!((errors, tree.matches("$inserted").count()), (1, 81));
}

#[test]
fn past_the_limit_it_uses_error_productions_or_skips() {
    let few = repairing().limits(Limits::new().with(Limit::RepairSteps, 0));
    let (tree, errors) = repaired(few, "a = b; c = + + + + d; e = f;");
    assert_eq!((errors, tree.matches("(Statement").count(), tree.matches("$dropped").count()), (1, 3, 4));
    let with_rule = grammar(&format!(r#"{BLOCKS} Statement -> error ";";"#));
    assert_has(with_rule.parser().options(few).recover("a = + b; c = d;").value.unwrap(), "(error");
}

#[test]
fn it_follows_changes_of_grammar_and_scopes() {
    let rules = r#"S -> Item*; Item -> Block | On | "x" ";"; Block -> "{" Item* "}"; transform On -> "on";"#;
    let deltas = r#"delta until Block { add Item -> "swap" "x" "," "x" ";"; }"#;
    let recovered = parser(rules, deltas).options(repairing()).recover("{ on swap x x; swap x, x; x; } x x;");
    let tree = recovered.value.unwrap().to_string();
    assert_eq!(recovered.errors.len(), 2);
    assert_has(tree, r#"(Item "swap" "x" ($inserted ",") "x" ";")"#);
}

#[test]
fn tokens_and_sessions_are_repaired_too() {
    let tokens =
        |text: &'static str| text.split(' ').enumerate().map(|(at, word)| (Lexeme::token("Name", word), at..at + 1));
    let mut parser = grammar(BLOCKS).parser().options(repairing());
    let recovered = parser.recover_tokens(tokens("a = ( b ; c = d d ; e = f ;"));
    assert_eq!((recovered.errors.len(), recovered.value.unwrap().root().children().count()), (2, 3));

    let mut session = parser.session().unwrap();
    session.feed("a = (b; c = d;").unwrap();
    assert_eq!(session.take_errors().len(), 1);
    session.feed("while a do e =").unwrap();
    let recovered = session.recover();
    assert_eq!((recovered.errors.len(), recovered.value.unwrap().root().children().count()), (1, 3));

    let mut session = parser.session().unwrap();
    tokens("a = = b ;").for_each(|(token, span)| session.feed_token(token, span).unwrap());
    assert_eq!(session.finish().unwrap_err().code(), "syntax");
}

#[test]
fn the_commands_repair() {
    let text = format!(r"start S; skip /\s+/; {BLOCKS}");
    let folder = Folder::with(&[
        ("g", &text),
        ("i", &"a = (b;\nc = d d;"),
        ("f.i", &"int f(int a {\n  return a + 1\n}\nint b;;\nint c c;"),
    ]);
    let ended = folder.run("tlr parse g i --repair --json");
    assert_eq!(ended.status, Some(1));
    [r#""inserted":true"#, r#""repairs":[[{"insert":"\")\"","at":6}]"#]
        .iter()
        .for_each(|part| assert_has(&ended.out, part));
    let ended = folder.run("c11 --repair f.i");
    assert_eq!((ended.status, ended.err.lines().filter(|line| line.starts_with("error")).count()), (Some(1), 3));
    insta::assert_snapshot!("c11", ended.err);
}

/// Counts those that are alive.
pub struct Value(#[allow(dead_code)] Rc<()>);

#[tlr_macros::tlr_grammar(start = S, skip = " ", context = std::rc::Rc<()>, error = &'static str)]
mod typed {
    use super::Value;
    use std::rc::Rc;

    #[token(Number = "[0-9]")]
    fn number(#[context] alive: &mut Rc<()>, text: &str) -> Result<Value, &'static str> {
        if text == "9" { Err("token") } else { Ok(Value(alive.clone())) }
    }

    #[token(Name = "[a-z]", missing = "?")]
    fn name(text: &str) -> &str {
        text
    }

    #[rule(S -> (Line ";")*)]
    fn lines(lines: Vec<(String, Vec<Value>)>) -> Vec<(String, Vec<Value>)> {
        lines
    }

    #[rule(Line -> Name "=" Checked? Number* "." | Name "(" Checked? Number+ ")")]
    fn line(name: &str, first: Option<Value>, mut rest: Vec<Value>) -> Result<(String, Vec<Value>), &'static str> {
        rest.extend(first);
        if name == "x" { Err("action") } else { Ok((name.into(), rest)) }
    }

    #[rule(Checked -> Number "!"*  ":", inline)]
    fn checked(value: Value, marks: usize) -> Result<Value, &'static str> {
        if marks > 0 { Err("inline") } else { Ok(value) }
    }

    #[rule(Line -> "#" Number "#")]
    fn marked(value: Value) -> (String, Vec<Value>) {
        ("#".into(), vec![value])
    }

    #[rule(Line -> error)]
    fn bad() -> (String, Vec<Value>) {
        ("bad".into(), Vec::new())
    }
}

fn typed_lines(options: Options, input: &str) -> (Option<String>, String) {
    let recovered = typed::Parser::new(Rc::default()).options(options).recover(input);
    let names = recovered.value.map(|lines| lines.into_iter().map(|line| line.0).collect::<Vec<_>>().join(" "));
    (names, recovered.errors.iter().map(|error| error.code()).collect::<Vec<_>>().join(" "))
}

#[test]
fn a_token_with_a_value_is_inserted_only_if_it_can_be_made() {
    assert_eq!(typed_lines(repairing(), "= 1 2 .; b = .;"), (Some("? b".into()), "syntax".into()));
    assert!(!typed_lines(repairing(), "# #; b = .;").0.unwrap().contains('#'));
}

#[test]
fn failures_of_tokens_and_actions_are_recovered_from_when_asked() {
    let input = "a = 1 .; b = 9 .; x = 1 .; c = 1 ! : 2 .; d = .;";
    assert_eq!(typed_lines(Options::new(), input), (None, "user".into()));
    let all = Options::new().recover_from(Failures::All);
    assert_eq!(typed_lines(all, input), (Some("a bad bad bad d".into()), "user user user".into()));
}

#[tlr_macros::tlr_grammar(start = S, error = String, tokens = char, literals("a" = 'a', ";" = ';'))]
mod of_tokens {
    #[rule(S -> (L ";")*)]
    fn lines(count: usize) -> usize {
        count
    }

    #[rule(L -> "a" | error)]
    fn line() {}
}

#[test]
fn so_are_those_of_the_lexer_unless_they_repeat() {
    let lex = |text: &'static str| {
        text.char_indices().map(|(at, it)| (if it == '$' { Err("bad".to_string()) } else { Ok(it) }, at..at + 1))
    };
    let run = |options, text| {
        let recovered = of_tokens::Parser::new().options(options).recover_tokens(lex(text));
        (recovered.value, recovered.errors.iter().map(|error| error.code()).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(run(Options::new(), "a;$;a;aa;"), (Some(4), "user syntax".into()));
    assert_eq!(run(Options::new(), "aa$$;a;"), (Some(2), "syntax user user".into()));
    assert_eq!(run(repairing(), "a;$;a;a;aa$;"), (Some(4), "user syntax user".into()));
    assert_eq!(run(Options::new().recover_from(Failures::Fatal), "a;$;a;"), (None, "user".into()));
    let stuck =
        of_tokens::Parser::new().recover_tokens(std::iter::repeat(Err::<(char, std::ops::Range<usize>), _>("bad")));
    assert_eq!((stuck.value, stuck.errors.len()), (None, 2));
}

fn random_production(dice: &mut Dice) -> String {
    let body: String =
        (0..dice.below(4)).map(|_| [" \"a\"", " \"b\"", " \"c\"", " \"d\"", " S", " A", " B"][dice.below(7)]).collect();
    format!("{} -> \"{}\"{body}", ["S", "A", "B"][dice.below(3)], ["a", "b", "c", "d", "e"][dice.below(5)])
}

/// The terminals that were shifted, if the stack was never popped, and the reductions.
fn trace(grammar: &Grammar, deltas: &str, options: Options, input: &str) -> (bool, usize, Vec<Event>) {
    let (events, mut deltas) = (RefCell::new(Vec::new()), Delta::read_all(deltas, &Limits::new()).unwrap().into_iter());
    let parser = grammar.parser().options(options).observe(|event| events.borrow_mut().push(event));
    let mut parser = parser.on_transform(move |_, delta| {
        **delta = deltas.next().unwrap_or_default();
        drop(delta.try_apply());
        Ok(())
    });
    let recovered = parser.recover(input);
    drop(parser);
    (recovered.value.is_some(), recovered.errors.len(), events.into_inner())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_repaired_input_is_a_sentence_of_the_grammars_then_in_force(bytes in prop::collection::vec(any::<u8>(), 120)) {
        let dice = &mut Dice::new(&bytes);
        let mut text = String::from(r#"start S; skip / /; S -> A "." | T S; A -> "x" | "(" S B ")"; B -> "y"; transform T -> "t";"#);
        for _ in 0..5 {
            let longer = format!("{text} {};", random_production(dice));
            text = if longer.parse::<Grammar>().is_ok() { longer } else { text };
        }
        let delta = |dice: &mut Dice| format!("delta {} {{ add {}; }}", ["", "until A"][dice.below(2)], random_production(dice));
        let deltas: String = (0..3).map(|_| delta(dice)).collect();
        let input: String = (0..dice.below(14)).map(|_| format!("{} ", char::from(b"abcdexyt().?"[dice.below(12)]))).collect();
        let form = [TableForm::Canonical, TableForm::Merged][dice.below(2)];
        let options = Options::new().tables(form).limits(Limits::new().with(Limit::RepairSteps, [300, 5000][dice.below(2)]));
        let grammar: Grammar = text.parse().unwrap();

        let (has_value, errors, events) = trace(&grammar, &deltas, options.repair(true), &input);
        prop_assert_eq!(&trace(&grammar, &deltas, options.repair(true), &input).2, &events);
        prop_assert_eq!(errors == 0, trace(&grammar, &deltas, options, &input).1 == 0);
        if has_value && !events.iter().any(|event| matches!(event, Event::Pop { .. })) {
            let word = |event: &Event| if let Event::Shift { terminal, .. } = event { Some(terminal.replace('"', " ")) } else { None };
            let reduction = |event: Event| if let Event::Reduce { production, .. } = event { Some(production) } else { None };
            let (_, errors, again) = trace(&grammar, &deltas, options, &events.iter().filter_map(word).collect::<String>());
            prop_assert_eq!(errors, 0);
            prop_assert!(again.into_iter().filter_map(reduction).eq(events.into_iter().filter_map(reduction)));
        }
    }

    #[test]
    fn any_input_gives_a_value_and_each_value_is_dropped_once(input in "[ax19=.;:!#()$ ]{0,24}", steps in 0..3000usize, repair: bool) {
        let options = Options::new().repair(repair).recover_from(Failures::All).limits(Limits::new().with(Limit::RepairSteps, steps));
        let alive = Rc::default();
        let mut parser = typed::Parser::new(Rc::clone(&alive)).options(options);
        let value = parser.recover(&input).value;
        let held: usize = value.iter().flatten().map(|line| line.1.len()).sum();
        prop_assert_eq!(Rc::strong_count(&alive), 2 + held);
        prop_assert!(value.is_some() || !repair || typed::Parser::new(Rc::default()).options(repairing()).recover(&input).value.is_none());
    }
}

#[test]
fn a_search_that_can_insert_for_ever_keeps_to_its_limit_in_memory_too() {
    let grammar = grammar(r#"nonterminals Never; terminals "b"; S -> "a" S | "c" Never;"#);
    for text in ["a b b b b", "a a"] {
        let mut parser = grammar.parser().options(Options::new().repair(true));
        let used = allocation_counter::measure(|| assert!(parser.recover(text).value.is_none()));
        assert!(used.bytes_max < 64 << 20, "{used:?}");
    }
}

#[tlr_macros::tlr_grammar(start = Items, skip = " ", code = never)]
mod twins {
    use tlr_runtime::Span;

    #[rule(Item -> "a")]
    fn a(#[span] span: Span) -> (char, Span) {
        ('a', span)
    }

    #[rule(Item -> "b")]
    fn b(#[span] span: Span) -> (char, Span) {
        ('b', span)
    }

    #[rule(Items -> Item*)]
    fn items(items: Vec<(char, Span)>) -> Vec<(char, Span)> {
        items
    }
}

#[test]
fn what_is_read_between_two_deletions_has_its_own_function_and_span() {
    let items = twins::Parser::new().options(Options::new().repair(true)).recover("? b ? a ?").value;
    assert_eq!(items, Some(vec![('b', (2..3).into()), ('a', (6..7).into())]));
}
