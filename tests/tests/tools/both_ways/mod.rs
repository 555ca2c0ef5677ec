//! Grammars compiled to code, and to tables alone, do just what the general loop does.
//!
//! The compiler takes a second for each, so a run has a sample. With `TLR_ALL_CASES` set it has every
//! conformance case, and three times the random grammars.

mod cases;
mod valued;

use cases::Case;
use std::process::Command;
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::large::Crate;
use tlr_tests::programs::{in_repository, run};
use tlr_tests::scenario::{contested_grammar, random_deltas, random_grammar};

const CASES_IN_A_CRATE: usize = 40;
/// With so many cases, it pays to optimise the runtime and the macro.
const LEAN_PROFILE: &str =
    "[profile.dev]\ndebug = false\nincremental = false\n[profile.dev.package.\"*\"]\nopt-level = 1\n";

fn wants_all() -> bool {
    std::env::var_os("TLR_ALL_CASES").is_some()
}

fn random(count: usize, make: impl Fn(&mut Dice, u64) -> Option<Case>) -> Vec<Case> {
    let case = |seed| make(&mut Dice::new(&seeded_bytes(seed, 4000)), seed);
    (0..).filter_map(case).take(if wants_all() { 3 * count } else { count }).collect()
}

/// How many inputs were accepted, were refused, and changed the grammar.
fn compare(name: &str, cases: &[Case]) -> [usize; 3] {
    let mut totals = [0; 3];
    for cases in cases.chunks(CASES_IN_A_CRATE) {
        let (mut modules, mut stories, mut lines) = (String::new(), String::new(), String::new());
        for (number, case) in cases.iter().enumerate() {
            modules += &case.modules(number);
            stories += &case.stories(number);
            lines.extend(case.inputs.iter().map(|text| format!("{number}\t{}\n", text.replace('\n', "\\n"))));
        }
        let driver = include_str!("../../../data/both_ways/driver.rs");
        let source = format!("#![allow(warnings)]\n{modules}{driver}fn main() {{ compare(&[{stories}]) }}");
        let manifest = Crate::tlr_dependencies() + if wants_all() { LEAN_PROFILE } else { "" };
        let program = Crate::depending_on(&manifest, name, &source).build("dev");
        let ended = run(&mut Command::new(program), lines.as_bytes());
        assert_eq!(ended.status, Some(0), "{}", ended.err);
        let counts = ended.out.split_whitespace().map(|count| count.parse::<usize>().unwrap());
        totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    }
    totals
}

#[test]
fn conformance_cases() {
    let read = |file| std::fs::read_to_string(in_repository(&format!("tests/data/conformance/{file}.jsonl"))).unwrap();
    let lines = ["named", "random", "progress-only"].map(read).concat();
    let case = |line| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [grammar, deltas, input] = ["grammar", "deltas", "input"].map(|key| case[key].as_str().unwrap());
        let mut case = Case::without_values(grammar, deltas, &mut Dice::new(&seeded_bytes(1, 1000)))?;
        case.inputs.truncate(4);
        case.add_with_errors(input.trim());
        Some(case)
    };
    let cases: Vec<_> = lines.lines().step_by(if wants_all() { 1 } else { 33 }).filter_map(case).collect();
    assert!(cases.len() > if wants_all() { 250 } else { 6 });
    assert!(compare("both-ways-conformance", &cases).iter().all(|&count| count > 10));
}

#[test]
fn random_grammars_with_precedence_and_changes() {
    let cases = random(6, |dice, seed| {
        let model = if seed % 2 == 0 { contested_grammar(dice) } else { random_grammar(dice) };
        let deltas = random_deltas(&model, Dice::new(&seeded_bytes(!seed, 1000))).join("\n");
        let unlabelled = |text: &str| regex::Regex::new(" => `[^`]*`").unwrap().replace_all(text, "").into_owned();
        Case::without_values(&unlabelled(&model.to_string()), &unlabelled(&deltas), dice)
    });
    assert!(compare("both-ways-changes", &cases).iter().all(|&count| count > 10));
}

#[test]
fn random_grammars_with_values_and_unfolding() {
    let [accepted, refused, _] = compare("both-ways-values", &random(10, |dice, _| valued::grammar(dice)));
    assert!(accepted > 50 && refused > 50);
}

#[test]
fn random_sets_of_tokens() {
    let [accepted, refused, _] = compare("both-ways-tokens", &random(5, |dice, _| valued::tokens(dice)));
    assert!(accepted > 50 && refused > 50);
}
