//! Saved grammars and deltas. The files of format 1 must load in every release.

use crate::support::{assert_has, outcome};
use tlr_macros::tlr_grammar;
use tlr_runtime::{Delta, Grammar, Limit, Limits, LoadError, Trees};

const GRAMMAR: &[u8] = include_bytes!("../../data/saved/format-1.grammar");
const DELTA: &[u8] = include_bytes!("../../data/saved/format-1.delta");

#[test]
fn format_1_loads_whole() {
    let grammar = Grammar::from_bytes(GRAMMAR, &Limits::new()).unwrap();
    let delta = Delta::<Trees>::from_bytes(DELTA, &Limits::new()).unwrap();
    assert_eq!(grammar.to_string(), include_str!("../../data/saved/format-1.grammar.txt"));
    assert_eq!(delta.to_string(), include_str!("../../data/saved/format-1.delta.txt").trim_end());

    let mut parser = grammar.parser().hook("line", |text| text.find('\n')).on_transform(move |_, transform| {
        transform.then(&delta);
        Ok(())
    });
    let tree = "(S (Item (Block { (Item (Use USE)) (Item (E (E (N 1)) ^ (E (Hex 0x2))) ;) })))";
    assert_eq!(outcome(parser.parse("{ USE # note\n 1 ^ 0x2; }")), tree);
}

#[test]
fn every_cut_and_every_changed_byte_is_an_error() {
    let load = |bytes: &[u8]| Grammar::from_bytes(bytes, &Limits::new()).unwrap_err();
    for at in 0..GRAMMAR.len() {
        assert_eq!(load(&GRAMMAR[..at]), LoadError::Truncated);
        let mut changed = GRAMMAR.to_vec();
        changed[at] ^= 0x10;
        match (at, load(&changed)) {
            (0..8, LoadError::NotSaved) | (8..12, LoadError::Newer { .. }) | (12..20, LoadError::Truncated) => {}
            (12.., LoadError::Damaged) => {}
            (_, other) => panic!("byte {at}: {other}"),
        }
    }
    assert_eq!(load(&[GRAMMAR, b"more"].concat()), LoadError::Damaged);
    assert_eq!(load(DELTA), LoadError::WrongKind);
    assert_has(
        load(&[&GRAMMAR[..8], &[2], &GRAMMAR[9..]].concat()),
        "has format 2, and this release reads up to format 1",
    );
    assert_has(
        Grammar::from_bytes(GRAMMAR, &Limits::new().with(Limit::FileBytes, 99)).unwrap_err(),
        "`file-bytes` limit",
    );
}

#[tlr_grammar(start = Program, skip = " ")]
mod sums {
    #[token(N = "[0-9]")]
    fn digit(text: &str) -> u32 {
        u32::from(text.as_bytes()[0] - b'0')
    }

    #[rule(Program -> Import* Value)]
    fn program(_: usize, value: u32) -> u32 {
        value
    }

    #[rule(Import -> "import", transform)]
    fn import() {}

    #[rule(Value -> N)]
    fn value(value: u32) -> u32 {
        value
    }
}

#[test]
fn the_grammar_that_a_parse_ended_with_is_saved_and_its_actions_bound_again() {
    use sums::symbols::{N, Value};
    use tlr_runtime::parts::many1;
    let mut parser = sums::Parser::new().on_import(|(), delta| {
        let terms = delta.nonterminal("Terms", Value);
        delta.add(&terms, many1(N), |all: Vec<u32>| all.iter().sum()).label("sum");
        delta.add(Value, ("sum", terms), |sum| sum).label("same");
        Ok(())
    });
    assert_eq!(parser.parse("import sum 1 2"), Ok(3));

    let from_grammar = Grammar::from_bytes(&parser.grammar().to_bytes(), &Limits::new()).unwrap();
    let mut later = sums::Parser::new().on_import(|(), _| Ok(()));
    for mut delta in
        [later.changes_to(&from_grammar), Delta::from_bytes(&parser.changes().to_bytes(), &Limits::new()).unwrap()]
    {
        later.reset();
        assert_eq!(delta.unbound().collect::<std::collections::BTreeSet<_>>(), ["same", "sum"].into());
        assert_has(later.apply(&delta).unwrap_err(), "no action is bound to the name");
        delta.bind("sum", Value, |_, values| (0..values.count()?).map(|_| Ok(values.take(N)?)).sum());
        delta.bind("same", Value, |_, values| Ok(values.take(Value)?));
        later.apply(&delta).unwrap();
        assert_eq!(later.parse("sum 4 5 6"), Ok(15));
    }
}

#[test]
fn grammars_and_deltas_go_through_any_serde_format() {
    let grammar = Grammar::from_bytes(GRAMMAR, &Limits::new()).unwrap();
    let back: Grammar = serde_json::from_str(&serde_json::to_string(&grammar).unwrap()).unwrap();
    assert_eq!(back.to_bytes(), grammar.to_bytes());
    assert_has(serde_json::from_str::<Delta<Trees>>(r#""delta { add }""#).unwrap_err(), "line 1, column 13");
}

#[test]
fn what_is_loaded_saves_as_the_same_bytes() {
    let bytes = r#"start S; left 2 "+"; right 2 "="; S -> S "+" S | "1";"#.parse::<Grammar>().unwrap().to_bytes();
    assert_eq!(Grammar::from_bytes(&bytes, &Limits::new()).unwrap().to_bytes(), bytes);
}
