//! Whatever a parser holds under some limits loads under the same ones.

use crate::limits::exponential;
use crate::meaning::changed;
use crate::support::{assert_has, delta, grammar, outcome};
use tlr_runtime::{Grammar, Limit, Limits, LoadError, Options, Reason};

/// The grammar that some changes lead to, which is too large to be checked as a whole.
fn grown(productions: &str, changes: impl IntoIterator<Item = String>, limits: Limits) -> Grammar {
    let mut parser = grammar(productions).parser().options(Options::new().limits(limits));
    for edits in changes {
        parser.apply(&delta(&edits)).unwrap();
    }
    let loaded = Grammar::from_bytes(&parser.grammar().to_bytes(), &limits).unwrap();
    assert_eq!(loaded.productions().collect::<Vec<_>>(), parser.grammar().productions().collect::<Vec<_>>());
    loaded
}

const HOST: &str = r#"token Name = /[a-z]+/; left 1 "+"; S -> (E ";")*; E -> Name | "(" E ")" | E "+" E;"#;

fn form(number: usize) -> String {
    format!(r##"add E -> "@{number}" N{number}; add N{number} -> E "#{number}";"##)
}

#[test]
fn thousands_of_forms_load_and_can_be_read_as_text() {
    let loaded = grown(HOST, (0..3000).map(form), Limits::new());
    for grammar in [loaded.to_string().parse().unwrap(), loaded] {
        let mut parser = grammar.parser();
        assert_eq!(outcome(parser.parse("@2999 a #2999;")), "(S (E @2999 (N2999 (E (Name a)) #2999)) ;)");
        assert!(parser.apply(&delta(r#"add E -> E "*" E;"#)).is_err());
        parser.apply(&delta(&form(3000))).unwrap();
    }
}

#[test]
fn a_large_grammar_loads_with_its_unfolding() {
    let limits = Limits::new().with(Limit::Work, 100_000);
    // In the first the conflict is near all the forms, and in the second it comes late and is far from them.
    let near = r#"add E -> "[" "x"? "y" "]" | "[" "y" "!";"#;
    let far = r#"add S -> "[" "x"? "y" "]" | "[" "y" "!";"#;
    for (conflict, place, input) in [(near, 0, "[ y ! ;"), (far, 40, "[ y !")] {
        let mut changes: Vec<_> = (0..400).map(form).collect();
        changes.insert(place, conflict.into());
        assert!(grown(HOST, changes, limits).parser().parse(input).is_ok());
    }
}

#[test]
fn forms_that_each_need_unfolding_load() {
    let form = |n| format!(r#"add E -> "@{n}" "x{n}"? "y" E "." | "@{n}" "y" "!";"#);
    let mut parser = grown(HOST, (0..400).map(form), Limits::new().with(Limit::Work, 100_000)).parser();
    assert_eq!(outcome(parser.parse("@399 y @7 y ! . ;")), "(S (E @399 y (E @7 y !) .) ;)");
}

#[test]
fn a_grammar_whose_automaton_is_exponential_loads() {
    let mut steps = exponential(14);
    let first = steps.pop();
    let changes = steps.into_iter().rev().chain(first).map(|step| format!("add {step}"));
    let loaded = grown("S -> X0; nonterminals X0;", changes, Limits::new().with(Limit::States, 2000));
    assert!(loaded.parser().parse(&format!("b a {}.", "b ".repeat(13))).is_ok());
}

#[test]
fn tokens_that_are_too_large_together_load() {
    let token =
        |letter: char| format!(r#"token T{letter} = /[a-f]*{letter}[a-f]{{4}}/; add S -> "{letter}:" T{letter};"#);
    let limits = Limits::new().with(Limit::RegexBytes, 60_000);
    let loaded = grown(r#"scanning contextual; S -> "none";"#, ('a'..='f').map(token), limits);
    assert_has(Grammar::read(&loaded.to_string(), &limits).unwrap_err(), "`regex-bytes` limit");
    let mut parser = loaded.parser();
    assert_eq!(outcome(parser.parse("b: abcdef")), "(S b: (Tb abcdef))");
    assert_eq!(outcome(parser.parse("c: abcdef")), "syntax");
    let inverse = parser.apply(&delta(r#"remove S -> "b:" Tb; remove terminals Tb;"#)).unwrap();
    parser.apply(&inverse).unwrap();
    assert_eq!(outcome(parser.parse("b: abcdef")), "(S b: (Tb abcdef))");
}

#[test]
fn an_unfolding_that_grew_change_by_change_loads() {
    let (parser, refused) = changed("room", Limits::new());
    assert_eq!(refused, [0; 0]);
    let saved_by_0_4_1 = include_bytes!("../../data/saved/format-1-large.grammar");
    for bytes in [&parser.grammar().to_bytes()[..], saved_by_0_4_1] {
        let mut loaded = Grammar::from_bytes(bytes, &Limits::new()).unwrap().parser();
        assert_eq!(outcome(loaded.parse("k49 a7 b7 t k49")), "(S k49 (B a7 b7) t k49)");
    }
}

#[test]
fn a_file_with_a_conflict_says_so_and_gives_its_text() {
    let bytes = include_bytes!("../../data/saved/format-1-conflict.grammar");
    let Err(LoadError::Invalid(error)) = Grammar::from_bytes(bytes, &Limits::new()) else { panic!("it loads") };
    assert!(matches!(error.reason(), Reason::Conflict(_)), "{error}");
    let text = Grammar::saved_text(bytes, &Limits::new()).unwrap();
    assert!(text.replace("precedence 0 \"a\";", "").parse::<Grammar>().is_ok(), "{text}");
}
